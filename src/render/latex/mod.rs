//! Traces and rule files as LaTeX, for pdflatex and the packages of a base installation.

mod characters;
mod figure;
mod inference;
mod math;
mod trace;

pub use figure::{Extent, figure};
pub use inference::derivation;
pub use trace::Latex;

use characters::prose;

/// How much surrounds a trace or a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    Document,
    /// To `\input`. It has no title.
    Fragment,
}

impl Wrapping {
    /// What goes before the rows. A document starts with a title, and with `notes` under it.
    fn opening(self, title: &str, notes: &[String]) -> String {
        const PREAMBLE: &str = "\\documentclass{article}\n\\usepackage[margin=25mm]{geometry}\n\
                                \\usepackage{amssymb}\n\\begin{document}\n";
        let macros = include_str!("macros.tex");
        if self == Self::Fragment {
            return macros.to_owned();
        }
        let notes = notes.iter().filter(|note| !note.is_empty());
        let notes: String = notes.map(|note| format!("{}\\par\n", prose(note))).collect();
        let title = prose(title);
        format!(
            "{PREAMBLE}{macros}\n{{\\Large\\bfseries {title}\\par}}\\smallskip\n{notes}\\bigskip\n"
        )
    }

    fn closing(self) -> &'static str {
        match self {
            Self::Document => "\\endgroup\n\\end{document}\n",
            Self::Fragment => "\\endgroup\\rhojend\n",
        }
    }
}

/// One term, such as the output of a translation.
pub fn term(
    title: &str,
    tree: &crate::syntax::Tree,
    notations: &crate::syntax::Notations,
    wrapping: Wrapping,
) -> String {
    wrapping.opening(title, &[]) + &row("", "", &math::tree(tree, notations)) + wrapping.closing()
}

/// TeX cannot measure a box of more than 16,383 points. This much source stays below that.
const CELL_BYTES: usize = 1_000;

/// A label in text, then math that is set flush right, then math that breaks over lines.
/// Each line of `rest` must have balanced braces.
fn row(label: &str, left: &str, rest: &str) -> String {
    /// TeX holds a whole paragraph in its memory, which is fixed.
    const PARAGRAPH_LINES: usize = 200;
    if label.len() > CELL_BYTES {
        // Between the dollars it is text again, which can break.
        return format!("\\rhojmore{{${label}${{}}}}\n{}", row("", left, rest));
    }
    if left.len() > CELL_BYTES {
        return row(label, "", &format!("{left}\n{rest}"));
    }
    let lines: Vec<&str> = rest.lines().collect();
    let paragraphs: Vec<String> = lines.chunks(PARAGRAPH_LINES).map(|all| all.join("\n")).collect();
    format!("\\rhojrow{{{label}}}{{{left}}}{{{}}}\n", paragraphs.join("}\n\\rhojmore{"))
}

/// The name of a rule.
fn name(text: &str) -> String {
    format!("\\rhojname{{{}}}", prose(text))
}

/// Words within a formula.
fn words(text: &str) -> String {
    format!("\\mbox{{{text}}}")
}
