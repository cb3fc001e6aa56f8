//! A trace as LaTeX.

use super::{CELL_BYTES, Wrapping, characters::prose, math, name, row, words};
use crate::engine::{Converter, Engine, EngineKind, Evaluation, Outcome};
use crate::render::{Definition, Names, Step, TraceFormat, TraceOptions, failure};
use crate::syntax::{Layout, Tree};

pub struct Latex<'a> {
    engine: &'a dyn Engine,
    options: TraceOptions,
    wrapping: Wrapping,
    names: Names,
    /// What goes before the first row, until it is written.
    opening: String,
}

impl<'a> Latex<'a> {
    pub fn new(engine: &'a dyn Engine, options: TraceOptions, wrapping: Wrapping) -> Self {
        let about = engine.about();
        let mut opening = wrapping.opening(&format!("A trace on {}", about.name), &[]);
        // Rows stream, so the columns are as wide as any row could need.
        let labels = about.rules.iter().map(|rule| label("", &name(&rule.name)));
        for label in labels.chain([label("", "value")]).filter(|label| label.len() < CELL_BYTES) {
            opening += &format!("\\rhojfit\\rhojlabel{{{label}\\quad}}\n");
        }
        opening += "\\rhojfit\\rhojleft{$\\Rightarrow\\;$}\n";
        Self { engine, options, wrapping, names: options.names(about), opening }
    }

    /// Names what the trees share, and gives the rows that define the new names.
    fn abbreviate(&mut self, rows: &mut [(String, Tree)]) -> String {
        let definitions = self.names.abbreviate(rows.iter_mut().map(|(_, tree)| tree));
        let define = |(index, Definition { name, body }): (usize, &Definition)| {
            let lead = if index == 0 { words("where ") } else { words("\\phantom{where }") };
            format!(
                "\\nopagebreak[3]{}",
                row("", "", &(lead + &self.equation(&name.to_string(), body)))
            )
        };
        definitions.iter().enumerate().map(define).collect()
    }

    fn tree(&self, tree: &Tree) -> String {
        math::tree(tree, &self.engine.about().notations)
    }

    fn equation(&self, name: &str, tree: &Tree) -> String {
        format!("{} = {}", math::formula(name, &self.engine.about().notations), self.tree(tree))
    }
}

fn label(number: &str, rule: &str) -> String {
    format!("\\rhojstep{{{number}}}{rule}")
}

impl TraceFormat for Latex<'_> {
    fn step(&mut self, step: Step) -> String {
        let about = self.engine.about();
        let mut rows = step.rows(about, self.options);
        let definitions = self.abbreviate(&mut rows);
        let is_machine = about.kind == EngineKind::Machine;
        let (label, arrow) = match step.rule.map(|rule| name(&about.rules[rule].name)) {
            Some(rule) if is_machine => (label(&step.number.to_string(), &rule), "\\Rightarrow\\;"),
            Some(rule) => (label(&step.number.to_string(), &rule), "\\rightarrow\\;"),
            None => (String::new(), ""),
        };
        let mut parts: Vec<String> = Vec::new();
        let mut state = String::new();
        for (name, tree) in &rows {
            if is_machine || name.is_empty() {
                parts.push(self.tree(tree));
            } else {
                state += &format!("\\nopagebreak[3]{}", row("", "", &self.equation(name, tree)));
            }
        }
        let mut main = parts.join(",\\ ");
        if parts.len() > 1 || step.state.heading.is_some() {
            let heading = math::formula(&step.state.heading.unwrap_or_default(), &about.notations);
            main = format!("{heading}\\langle {main}\\rangle");
        }
        [std::mem::take(&mut self.opening), row(&label, arrow, &main), state, definitions].concat()
    }

    fn gap(&mut self) -> String {
        std::mem::take(&mut self.opening) + &row("", "", "\\vdots")
    }

    fn end(&mut self, evaluation: Option<&Evaluation>) -> String {
        let last = match evaluation {
            Some(Evaluation { outcome: Outcome::Value(value), .. }) => {
                let mut rows = [(String::new(), value.focus(&mut Converter::default()))];
                let definitions = self.abbreviate(&mut rows);
                row(&label("", "value"), "", &self.tree(&rows[0].1)) + &definitions
            }
            _ => (evaluation.and_then(|end| failure(self.engine, end, Layout::FLAT)))
                .map(|error| format!("\\medskip\\noindent {}\\par\n", prose(error.title())))
                .unwrap_or_default(),
        };
        std::mem::take(&mut self.opening) + &last + self.wrapping.closing()
    }
}
