//! `rhoj judge`

use super::output::{Exit, Failure, LayoutArguments, Output};
use super::{input, load, typesetting::Fragment};
use rhoj::limits;
use rhoj::render::judgment::Shown;
use rhoj::render::latex::Wrapping;
use rhoj::rules::{Answer, Definition, Judge};
use rhoj::syntax::{Layout, Source, Tree};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    /// A proof tree, as a document for pdflatex
    Latex,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    program: input::Program,
    /// A name from `rhoj list`, or a rule file, with judgments [default: the program's `# with:` line, or rhoj-typed]
    #[arg(long, value_name = "FILE")]
    with: Option<String>,
    /// Give up after this many attempts at a rule or a condition
    #[arg(long, value_name = "N", default_value_t = limits::ATTEMPTS)]
    fuel: u64,
    /// How to print the derivation
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    fragment: Fragment,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let wrapping = arguments.fragment.wrapping(arguments.format == Format::Latex)?;
    let source = arguments.program.source()?;
    let file = load::definition(&arguments.program.engine(
        &source,
        arguments.with.as_deref(),
        "rhoj-typed",
    ))?;
    let program = input::read(&source, &file.language()?, true, output)?;
    report(
        &file,
        (&program, &source),
        arguments.fuel,
        (arguments.format, wrapping, arguments.layout.layout()),
        output,
    )
}

pub fn report(
    file: &Arc<Definition>,
    (program, source): (&Tree, &Source),
    attempts: u64,
    (format, wrapping, layout): (Format, Wrapping, Layout),
    output: &mut Output,
) -> Result<Exit, Failure> {
    let language = file.language()?;
    match Judge::new(file).apply(&language.import(program), attempts)? {
        Answer::Holds(derivation) => {
            let shown = Shown::new(file, derivation, layout);
            let text = match format {
                Format::Text => shown.text(),
                Format::Json => format!("{}\n", shown.json()),
                Format::Latex => shown.latex(wrapping),
            };
            output.verdict(&text, Exit::Success)
        }
        Answer::Fails(way) => {
            let shown = Shown::new(file, way, layout);
            let error = shown.failure(&language, source);
            if format == Format::Json {
                output.line(shown.failure_json(&error))?;
            }
            output.error(&error);
            Ok(Exit::Failed)
        }
    }
}
