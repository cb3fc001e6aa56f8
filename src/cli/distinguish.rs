//! `rhoj distinguish`

use super::output::{Exit, Failure, Format, LayoutArguments, Output};
use super::progress::{Progress, Threads};
use super::{input, load};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use rhoj::check::Search;
use rhoj::limits;
use rhoj::render::distinguish::{json, text};
use rhoj::syntax::{Diagnostic, Language, Result, Scope, Source, Tree};
use std::path::{Path, PathBuf};

#[derive(Args)]
#[command(override_usage = "rhoj distinguish [OPTIONS] <PROGRAM|-e TERM> <PROGRAM|-e TERM>")]
pub struct Arguments {
    #[command(flatten)]
    programs: InOrder,
    /// A name from `rhoj list`, or a rule file [default: fast]
    #[arg(long, value_name = "ENGINE")]
    with: Option<String>,
    /// Try every context of at most this many nodes, of which the hole is one [default: what a few
    /// seconds allow]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    size: Option<u32>,
    /// Give up on a program after this many steps
    #[arg(long, value_name = "N", default_value_t = limits::TRACE_FUEL)]
    fuel: u64,
    #[command(flatten)]
    threads: Threads,
    /// How to print the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> std::result::Result<Exit, Failure> {
    let with = arguments.with.as_deref();
    let engine = &*load::engine(with.unwrap_or("fast"))?;
    let [left, right] =
        arguments.programs.two()?.map(|source| term(&engine.about().language, &source));
    let size = arguments.size.map(|size| size as usize);
    let search = Search::new(engine, [left?, right?], size, arguments.fuel)?;
    arguments.threads.start()?;
    let finding = search.run(|count| {
        let progress = Progress::programs(count);
        move |more| progress.add(more)
    })?;
    let layout = arguments.layout.layout();
    let report = match arguments.format {
        Format::Text => text(&search, &finding, with, layout),
        Format::Json => format!("{}\n", json(&search, &finding, with, layout)),
    };
    output.verdict(&report, finding.distinction.map_or(Exit::Success, |_| Exit::Failed))
}

/// An open term would be stuck at its variable in every context, so it is an error.
fn term(language: &Language, source: &Source) -> Result<Tree> {
    language.read(source, Scope::CLOSED).map_err(|error| match language.read(source, Scope::Open) {
        Ok(_) => error.note(
            "a context binds no variable of the terms, but it supplies arguments to a λ around both",
        ),
        Err(_) => error,
    })
}

#[derive(Args)]
struct Programs {
    /// A file, or `-` for standard input
    #[arg(value_name = "PROGRAM", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// A program itself
    #[arg(short = 'e', long = "expression", value_name = "TERM", allow_hyphen_values = true)]
    terms: Vec<String>,
}

enum Given {
    File(PathBuf),
    Term(String),
}

/// [`Programs`] in the order of the command line, which a derived parser forgets.
struct InOrder(Vec<Given>);

impl InOrder {
    fn two(&self) -> Result<[Source; 2]> {
        let source = |given: &Given| match given {
            Given::File(path) => input::program_file(path),
            Given::Term(text) => input::expression(text),
        };
        match &self.0[..] {
            [Given::File(left), Given::File(right)] if left == right && left == Path::new("-") => {
                Err(Diagnostic::new("only one of the programs can come from standard input"))
            }
            [left, right] => Ok([source(left)?, source(right)?]),
            all => {
                Err(Diagnostic::new(format!("distinguish takes two programs, not {}", all.len()))
                    .hint("give each as a file, as `-`, or as -e 'TERM'"))
            }
        }
    }
}

impl FromArgMatches for InOrder {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let Programs { files, terms } = Programs::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let files = places("files").zip(files.into_iter().map(Given::File));
        let mut all: Vec<_> =
            places("terms").zip(terms.into_iter().map(Given::Term)).chain(files).collect();
        all.sort_by_key(|(place, _)| *place);
        Ok(Self(all.into_iter().map(|(_, given)| given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args for InOrder {
    fn augment_args(command: Command) -> Command {
        Programs::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Programs::augment_args_for_update(command)
    }
}
