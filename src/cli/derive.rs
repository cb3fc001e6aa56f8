//! `rhoj derive`

use super::load;
use super::output::{Exit, Failure, LayoutArguments, Output};
use rhoj::Diagnostic;
use rhoj::render::latex::{Extent, figure};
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
    typesetting: super::typesetting::Typesetting,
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
    let machine = print_machine(&calculus, stage, arguments.layout.layout())?;
    output.write(&match arguments.typesetting.wrapping()? {
        Some(wrapping) => figure(&machine.loaded, Extent::Whole, &[], wrapping)?,
        None => machine.text,
    })?;
    Ok(Exit::Success)
}
