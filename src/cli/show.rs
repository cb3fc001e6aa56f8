//! `rhoj show`

use super::load;
use super::output::{Exit, Failure, Output};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The file itself, to copy and edit
    Text,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A name from `rhoj list`, or a rule file
    #[arg(value_name = "NAME", value_hint = clap::ValueHint::FilePath)]
    name: String,
    /// How to print it
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Write every symbol in ASCII
    #[arg(long)]
    ascii: bool,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let definition = load::definition(&arguments.name)?;
    let text = definition.place.source.text().trim_end();
    match arguments.format {
        Format::Text if arguments.ascii => output.line(rhoj::syntax::spelling::ascii(text))?,
        Format::Text => output.line(text)?,
    }
    Ok(Exit::Success)
}
