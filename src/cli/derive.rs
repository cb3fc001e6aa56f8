//! `rhoj derive`

use super::load;
use super::output::{Exit, Failure, LayoutArguments, Output};
use rhoj::Diagnostic;
use rhoj::render::machine_file;
use rhoj::rules::{FileKind, Stage, derive};

#[derive(clap::Args)]
pub struct Arguments {
    /// A name from `rhoj list`, or a rule file
    #[arg(value_name = "CALCULUS", value_hint = clap::ValueHint::FilePath)]
    calculus: String,
    /// Print the machine as refocusing leaves it, before its transitions are compressed
    #[arg(long)]
    uncompressed: bool,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let calculus = load::definition(&arguments.calculus)?;
    if calculus.kind != FileKind::Calculus {
        let error = Diagnostic::new(format!("{} is a {}", calculus.name, calculus.kind.word()));
        return Err(error.hint("only a calculus has a machine to derive").into());
    }
    let stage = if arguments.uncompressed { Stage::Refocused } else { Stage::Compressed };
    output.write(&machine_file(&derive(&calculus, stage)?, arguments.layout.layout()))?;
    Ok(Exit::Success)
}
