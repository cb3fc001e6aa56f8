//! `rhoj translate`

use super::output::{Exit, Failure, LayoutArguments, Output};
use super::{input, load};
use rhoj::syntax::print;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    program: input::Program,
    /// A name from `rhoj list`, or a rule file
    #[arg(long, value_name = "TRANSLATION", value_hint = clap::ValueHint::FilePath)]
    via: String,
    /// Give a function of the continuation, in place of the output for the empty context
    #[arg(long)]
    dynamic: bool,
    /// Apply the program in this file, such as an evaluator, to the output
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    apply: Option<PathBuf>,
    #[command(flatten)]
    typesetting: super::typesetting::Typesetting,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let translation =
        load::translation(&arguments.via, arguments.dynamic, arguments.apply.as_deref())?;
    let result = translation.read(&arguments.program.source()?)?;
    if let Some(wrapping) = arguments.typesetting.wrapping()? {
        let title = format!("A translation by {}", translation.name());
        output.write(&rhoj::render::latex::term(
            &title,
            &result,
            &translation.target.notations,
            wrapping,
        ))?;
        return Ok(Exit::Success);
    }
    let text = print(&result, &translation.target.notations, arguments.layout.layout()).text;
    drop(result);
    translation.check_output(&text)?;
    output.line(text)?;
    Ok(Exit::Success)
}
