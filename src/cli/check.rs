//! `rhoj check`

use super::output::{Exit, Failure, Format, LayoutArguments, Output};
use super::{input, load, progress::Progress};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use rhoj::check::{Case, Check, Comparison, Mutation, Pair, Shard, Verdict};
use rhoj::engine::{Engine, open};
use rhoj::limits;
use rhoj::render::check::{add_score, json, mutants, text};
use rhoj::render::shell;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Programs, or folders of .lam programs. A line `# expect: 7` in one is checked too
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// A program itself
    #[arg(short = 'e', long = "expression", value_name = "TERM", allow_hyphen_values = true)]
    terms: Vec<String>,
    /// The engine to test [default: reduce]
    #[arg(long, value_name = "ENGINE")]
    with: Option<String>,
    /// The engine to compare it with [default: machine, or the derived machine of a calculus file.
    /// Without it, a nondeterministic file is searched for a program with two results]
    #[arg(long, value_name = "ENGINE")]
    against: Option<String>,
    /// Run each program on the first engine and its translation on the second, which default to
    /// the two languages of the translation
    #[arg(long, value_name = "TRANSLATION")]
    via: Option<String>,
    /// Apply the program in this file, such as an evaluator, to each translation
    #[arg(long, value_name = "FILE", requires = "via", value_hint = clap::ValueHint::FilePath)]
    apply: Option<PathBuf>,
    /// Demand this level of agreement [default: what can be observed, or lock step within one calculus]
    #[arg(long, value_name = "LEVEL", value_parser = comparison())]
    compare: Option<Comparison>,
    /// Test this property of the first engine, in place of a comparison
    #[arg(long, value_name = "NAME", requires = "with", conflicts_with_all = ["against", "via", "compare"])]
    property: Option<String>,
    /// Also count the small edits of the second side, or of the translation, that the check catches
    #[arg(long)]
    mutants: bool,
    /// Try every closed program of at most this many nodes
    #[arg(long, value_name = "N")]
    size: Option<usize>,
    /// Try this many larger programs
    #[arg(long, value_name = "N")]
    random: Option<u64>,
    /// Choose another series of random programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give up on a program after this many steps
    #[arg(long, value_name = "N", default_value_t = limits::TRACE_FUEL)]
    fuel: u64,
    /// Take only the Ith of N even shares of the programs, or of the mutants, counting from 1
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1")]
    shard: Shard,
    #[command(flatten)]
    threads: super::progress::Threads,
    /// How to print the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let function = arguments.apply.as_deref();
    let via =
        arguments.via.as_ref().map(|name| load::translation(name, false, function)).transpose()?;
    let left = match (&arguments.with, &via) {
        (Some(name), _) => load::engine(name)?,
        (None, Some(via)) => open(&via.route.from)?,
        (None, None) => load::engine("reduce")?,
    };
    let right = match (&arguments.against, &via) {
        (Some(name), _) => Some(load::engine(name)?),
        (None, Some(via)) => Some(open(&via.route.to)?),
        (None, None) if arguments.property.is_some() => None,
        (None, None) => counterpart(&*left)?,
    };
    let pair =
        Pair::new([&*left, right.as_deref().unwrap_or(&*left)], via.as_ref(), arguments.fuel);
    let claim = arguments
        .property
        .as_ref()
        .map(|name| rhoj::rules::Claim::new(&load::rule_file(&*left)?, name))
        .transpose()?;
    let pair = claim.as_ref().map_or(pair, |claim| Pair::testing(&*left, claim, arguments.fuel));
    let pair = arguments.compare.into_iter().try_fold(pair, Pair::demanding)?;

    let mut cases = Vec::new();
    for path in input::program_paths(&arguments.files)? {
        cases.push(Case::read(&pair, &input::program_file(&path)?)?);
    }
    for term in &arguments.terms {
        cases.push(Case::read(&pair, &input::expression(term)?)?);
    }
    arguments.threads.start()?;
    let shard = if arguments.mutants { Shard::WHOLE } else { arguments.shard };
    let check =
        Check::new(&pair, cases, (arguments.size, arguments.random), arguments.seed, shard)?;
    let progress = Progress::programs(check.length());
    let report = check.run(&|count| progress.add(count));
    progress.clear();

    if let Some(error) = report.mistake(&pair) {
        return Err(error.into());
    }

    let mut score = None;
    if arguments.mutants && report.verdict() == Verdict::Agree {
        let mutation = Mutation::new(&check, arguments.shard)?;
        let progress = Progress::programs(mutation.length());
        score = Some(mutation.run(&|count| progress.add(count))?);
    }

    let function = function.map(|path| path.to_string_lossy());
    let options = [
        ("with", arguments.with.as_deref()),
        ("against", arguments.against.as_deref()),
        ("via", arguments.via.as_deref()),
        ("apply", function.as_deref()),
        ("compare", arguments.compare.map(Comparison::name)),
        ("property", arguments.property.as_deref()),
    ];
    let command = shell::command("check", &options);
    let exit = if report.verdict() == Verdict::Agree { Exit::Success } else { Exit::Failed };
    let layout = arguments.layout.layout();
    let text = match arguments.format {
        Format::Text => {
            text(&pair, &report, &command, layout)
                + &score.map(|score| mutants(&score, layout)).unwrap_or_default()
        }
        Format::Json => {
            let mut record = json(&pair, &report, &command);
            if arguments.mutants {
                add_score(&mut record, score.as_ref());
            }
            format!("{record}\n")
        }
    };
    output.verdict(&text, exit)
}

/// What an engine is compared with by default. One that has choices is compared with itself.
fn counterpart(engine: &dyn Engine) -> rhoj::syntax::Result<Option<Box<dyn Engine>>> {
    let hint =
        "or name an engine with --against; the file itself there tests unique decomposition alone";
    let machine = || {
        engine
            .derived()
            .unwrap_or_else(|| load::engine("machine"))
            .map_err(|error| error.hint(hint))
    };
    (!engine.about().is_nondeterministic).then(machine).transpose()
}

/// The report of a check with the default bounds, for an engine and the name that it was loaded by.
pub fn briefly(
    (left, name): (&dyn Engine, &str),
    against: Option<&str>,
    fuel: u64,
    layout: rhoj::syntax::Layout,
) -> rhoj::syntax::Result<String> {
    let right = against.map_or_else(|| counterpart(left), |name| load::engine(name).map(Some))?;
    let pair = Pair::new([left, right.as_deref().unwrap_or(left)], None, fuel);
    let report = Check::new(&pair, Vec::new(), (None, None), 0, Shard::WHOLE)?.run(&|_| {});
    report.mistake(&pair).map_or(Ok(()), Err)?;
    let command = shell::command("check", &[("with", Some(name)), ("against", against)]);
    Ok(text(&pair, &report, &command, layout))
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers =
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    match numbers {
        Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
        _ => Err("write I/N with I from 1 to N, such as 1/4"),
    }
}

fn comparison() -> impl TypedValueParser<Value = Comparison> {
    PossibleValuesParser::new(Comparison::ALL.map(Comparison::name)).try_map(|name| {
        Comparison::ALL.into_iter().find(|level| level.name() == name).ok_or("no such level")
    })
}
