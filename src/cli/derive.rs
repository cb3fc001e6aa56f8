//! `rhoj derive`

use super::load;
use super::output::{Exit, Failure, LayoutArguments, Output};
use rhoj::Diagnostic;
use rhoj::rules::{FileKind, Stage, print_machine};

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
    let stage = if arguments.uncompressed { Stage::Refocused } else { Stage::Pruned };
    output.write(&print_machine(&calculus, stage, arguments.layout.layout())?.text)?;
    Ok(Exit::Success)
}
