//! `rhoj prove`

use super::load;
use super::output::{Exit, Failure, LayoutArguments, Output};
use rhoj::Diagnostic;
use rhoj::check::Pair;
use rhoj::engine::open;
use rhoj::limits;
use rhoj::prove::{coq, prove, refute};
use rhoj::render::{proof::Finding, shell};
use rhoj::rules::{FileKind, Stage, print_machine};
use rhoj::syntax::Layout;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// A certificate for Coq 8.16
    Coq,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A calculus or a machine [default: rhoj]
    #[arg(long, value_name = "ENGINE")]
    with: Option<String>,
    /// The machine to compare it with [default: stackless, or the derived machine of --with]
    #[arg(long, value_name = "MACHINE")]
    against: Option<String>,
    /// How to print the proof
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let with = arguments.with.as_deref().unwrap_or("rhoj");
    let against = arguments.against.as_deref().or(arguments.with.is_none().then_some("stackless"));
    let first = load::definition(with)?;
    let second = match against {
        Some(name) => Ok(load::definition(name)?),
        None if first.kind == FileKind::Calculus => {
            print_machine(&first, Stage::Pruned, Layout::FLAT).map(|printed| printed.loaded)
        }
        None => {
            let error = Diagnostic::new(format!(
                "{} is a {}, so no machine is derived from it",
                first.name,
                first.kind.word()
            ));
            return Err(error.hint("name the other side with --against").into());
        }
    };
    let attempt = match &second {
        Ok(second) => prove(&first, second),
        Err(error) => Err(rhoj::prove::Obligation::from_error(error.clone(), &first.place)),
    };
    // Without a machine, the calculus is tested against itself, which shows two decompositions.
    let second = second.unwrap_or_else(|_| first.clone());
    let engines = [open(&first)?, open(&second)?];
    let finding = match attempt {
        Ok(proof) => Finding::Proved(proof),
        Err(unmet) => {
            let pair = Pair::new([&*engines[0], &*engines[1]], None, limits::TRACE_FUEL);
            let search = Box::new(refute(pair, &unmet)?);
            Finding::Unproved(unmet, search)
        }
    };
    let against = against.or((second.name == first.name).then_some(with));
    let command = shell::command("check", &[("with", Some(with)), ("against", against)]);
    let exit = if matches!(finding, Finding::Proved(_)) { Exit::Success } else { Exit::Failed };
    let text = match (arguments.format, &finding) {
        (Format::Text, _) => finding.text(&command, arguments.layout.layout()),
        (Format::Json, _) => format!("{}\n", finding.json([&first.name, &second.name])),
        (Format::Coq, Finding::Proved(proof)) => match coq::certificate(proof) {
            Ok(certificate) => certificate,
            Err(error) => {
                output.error(&error);
                return Ok(Exit::Failed);
            }
        },
        (Format::Coq, _) => {
            output.aside(finding.text(&command, arguments.layout.layout()).trim_end());
            String::new()
        }
    };
    output.verdict(&text, exit)
}
