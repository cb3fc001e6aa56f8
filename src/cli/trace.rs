//! `rhoj trace`

use super::output::{Exit, Failure, LayoutArguments, Output};
use super::{input, load, progress::Progress, typesetting::Fragment};
use rhoj::engine::{About, Engine, Evaluation};
use rhoj::limits;
use rhoj::render::latex::Latex;
use rhoj::render::{Event, Selection, Trace, TraceFormat, TraceOptions};
use rhoj::render::{html::Page, json, text::Text};
use rhoj::rules::Chooser;
use rhoj::syntax::{Diagnostic, Result};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    /// One record for each step, then the result
    Json,
    /// A page to step through, which loads nothing
    Html,
    /// A document for pdflatex
    Latex,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: input::Subject<Arguments>,
    /// Give up after this many steps
    #[arg(long, value_name = "N", default_value_t = limits::TRACE_FUEL)]
    fuel: u64,
    /// How to print the trace
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    fragment: Fragment,
    /// Show only the steps of these rules, such as `J,BetaPC`
    #[arg(long, visible_alias = "rule", value_name = "RULES", value_delimiter = ',')]
    rules: Vec<String>,
    /// Show only these steps: `7`, `3..9`, `3..` or `..9`, with both ends included
    #[arg(long, value_name = "RANGE", value_parser = range)]
    steps: Option<RangeInclusive<u64>>,
    /// Where there are several steps, pick at random from this seed [default: the first]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Or pick these, counting from 1, as `rhoj graph` gives them
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "seed")]
    choices: Vec<NonZeroUsize>,
    #[command(flatten)]
    layout: LayoutArguments,
    /// Show the control context and the dump apart, after each step
    #[arg(long)]
    contexts: bool,
    /// Write substitutions and dumps out, in place of their names
    #[arg(long)]
    inline: bool,
    /// Show each configuration of a machine on one line
    #[arg(long)]
    compact: bool,
}

impl input::DefaultEngine for Arguments {
    const NAME: &str = "reduce";
}

pub fn run(arguments: &Arguments, output: &mut Output) -> std::result::Result<Exit, Failure> {
    let wrapping = arguments.fragment.wrapping(arguments.format == Format::Latex)?;
    let (source, with) = arguments.subject.open()?;
    let engine = &*traceable(load::engine(&with)?, output)?;
    let about = engine.about();
    let program = input::read(&source, &about.language, true, output)?;
    let selection = Selection {
        steps: arguments.steps.clone().unwrap_or(Selection::ALL.steps),
        rules: arguments.rules.iter().map(|name| rule(about, name)).collect::<Result<_>>()?,
    };
    let options = TraceOptions {
        layout: arguments.layout.layout(),
        colour: output.colour,
        contexts: arguments.contexts,
        inline: arguments.inline,
        compact: arguments.compact,
    };
    let mut trace = Trace::new(engine, &program, arguments.fuel, selection)?;
    let mut format: Box<dyn TraceFormat> = match arguments.format {
        Format::Text => Box::new(Text::new(about, options)),
        Format::Json => Box::new(json::Lines::new(engine, options)),
        Format::Latex => Box::new(Latex::new(engine, options, wrapping)),
        Format::Html => {
            trace = trace.without_closures(&program);
            Box::new(Page::new(engine, &source, options)?)
        }
    };
    let trace = trace.choosing(match arguments.seed {
        Some(seed) => Chooser::Seeded(fastrand::Rng::with_seed(seed)),
        None => {
            Chooser::Given(arguments.choices.iter().rev().map(|choice| choice.get() - 1).collect())
        }
    });
    let evaluation =
        stream(trace, &mut *format, &Progress::steps(about, arguments.fuel), output, || false)?;
    Ok(evaluation.map_or(Exit::Success, |end| output.conclude(engine, &end, options.layout)))
}

/// `fast` shows no steps, so `refocus`, which takes the same ones, stands in for it.
pub fn traceable(engine: Box<dyn Engine>, output: &mut Output) -> Result<Box<dyn Engine>> {
    if engine.about().is_interpreted || engine.about().name != "fast" {
        return Ok(engine);
    }
    output.aside("note: fast shows no steps, so this is the trace of refocus");
    load::engine("refocus")
}

/// Writes a trace as it runs, until it ends or `is_cancelled`.
pub fn stream(
    mut trace: Trace,
    format: &mut dyn TraceFormat,
    progress: &Progress,
    output: &mut Output,
    is_cancelled: impl Fn() -> bool,
) -> std::result::Result<Option<Evaluation>, Failure> {
    let (mut flushed, mut evaluation) = (Instant::now(), None);
    for number in (0..).take_while(|_| !is_cancelled()) {
        match trace.advance() {
            Event::Shown(step) => {
                let gap = if step.skipped > 0 { format.gap() } else { String::new() };
                progress.aside(|| output.write(&(gap + &format.step(step))))?
            }
            Event::Skipped => {}
            Event::End(end) => {
                evaluation = Some(end);
                break;
            }
        }
        if flushed.elapsed() > Duration::from_millis(100) {
            output.flush()?;
            progress.set(number);
            flushed = Instant::now();
        }
    }
    progress.clear();
    if trace.skipped() > 0 {
        output.write(&format.gap())?;
    }
    output.write(&format.end(evaluation.as_ref()))?;
    Ok(evaluation)
}

fn rule(about: &About, name: &str) -> Result<usize> {
    let names: Vec<&str> = about.rules.iter().map(|rule| rule.name.as_str()).collect();
    names.iter().position(|known| *known == name).ok_or_else(|| {
        let error = Diagnostic::new(format!("{} has no rule `{name}`", about.name));
        error.suggest(name, &names, &format!("its rules are {}", names.join(", ")))
    })
}

fn range(text: &str) -> std::result::Result<RangeInclusive<u64>, String> {
    let (first, last) =
        text.split_once("..").or_else(|| text.split_once('-')).unwrap_or((text, text));
    let bound = |text: &str, default| match text.trim_start_matches('=') {
        "" => Ok(default),
        digits => digits.parse().map_err(|_| "write a range of steps, such as 3..9".to_owned()),
    };
    let range = bound(first, 0)?..=bound(last, u64::MAX)?;
    if range.is_empty() { Err("the range ends before it starts".to_owned()) } else { Ok(range) }
}
