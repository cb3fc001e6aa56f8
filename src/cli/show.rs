//! `rhoj show`

use super::load;
use super::output::{Exit, Failure, Output};
use super::typesetting::{Fragment, needs_latex};
use rhoj::render::latex::{Extent, figure};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The file itself, to copy and edit
    Text,
    /// A figure, as a document for pdflatex
    Latex,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A name from `rhoj list`, or a rule file
    #[arg(value_name = "NAME", value_hint = clap::ValueHint::FilePath)]
    name: String,
    /// How to print it
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    fragment: Fragment,
    /// With --format latex, show only what an extension changes
    #[arg(long)]
    changes: bool,
    /// With --format latex, show only these sections and rules, such as `syntax,BetaPC`
    #[arg(long, value_name = "PARTS", value_delimiter = ',')]
    only: Vec<String>,
    /// Write every symbol in ASCII
    #[arg(long)]
    ascii: bool,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let is_latex = arguments.format == Format::Latex;
    let wrapping = arguments.fragment.wrapping(is_latex)?;
    needs_latex("--changes", arguments.changes, is_latex)?;
    needs_latex("--only", !arguments.only.is_empty(), is_latex)?;
    let extent = if arguments.changes { Extent::Changes } else { Extent::Whole };
    let definition = load::definition(&arguments.name)?;
    let text = definition.place.source.text().trim_end();
    match arguments.format {
        Format::Text if arguments.ascii => output.line(rhoj::syntax::spelling::ascii(text))?,
        Format::Text => output.line(text)?,
        Format::Latex => output.write(&figure(&definition, extent, &arguments.only, wrapping)?)?,
    }
    Ok(Exit::Success)
}
