//! `rhoj eval`

use super::output::{Exit, Failure, Format, LayoutArguments, Output};
use super::{input, load, progress::Progress};
use rhoj::engine::{Converter, Engine, Evaluation, Outcome};
use rhoj::syntax::{Layout, Tree};
use rhoj::{limits, render};
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: input::Subject<Arguments>,
    /// Give up after this many steps [default: 20000000], or states if there is a choice [default: 100000]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Read a term from each line that starts at the margin, after any definitions
    #[arg(long)]
    each_line: bool,
    /// Also print the final state, such as a store
    #[arg(long)]
    state: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    layout: LayoutArguments,
}

impl input::DefaultEngine for Arguments {
    const NAME: &str = "fast";
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let (source, with) = arguments.subject.open()?;
    let engine = &*load::engine(&with)?;
    let (language, layout) = (&engine.about().language, arguments.layout.layout());
    let lines = if arguments.each_line { language.each_line(&source)? } else { vec![source] };
    let programs =
        lines.into_iter().map(|line| input::read(&line, language, !arguments.each_line, output));
    let programs = programs.collect::<Result<Vec<_>, _>>()?;
    if arguments.state && engine.about().is_nondeterministic {
        output.aside(
            "warning: `--state` shows nothing where there are choices; `rhoj graph` shows states",
        );
    }
    let mut first_failure = None;
    for program in programs {
        let exit = if engine.about().is_nondeterministic {
            super::graph::results(
                engine,
                (&program, arguments.fuel),
                (arguments.format, layout),
                output,
                || false,
            )?
        } else {
            let evaluation = evaluate(
                engine,
                &program,
                (arguments.fuel.unwrap_or(limits::EVAL_FUEL), arguments.state),
                || false,
            );
            report(engine, &evaluation, (arguments.format, arguments.state), layout, output)?
        };
        first_failure = first_failure.or(Some(exit).filter(|exit| *exit != Exit::Success));
    }
    Ok(first_failure.unwrap_or(Exit::Success))
}

pub fn report(
    engine: &dyn Engine,
    evaluation: &Evaluation,
    (format, shows_state): (Format, bool),
    layout: Layout,
    output: &mut Output,
) -> Result<Exit, Failure> {
    let result = match &evaluation.outcome {
        Outcome::Value(value) if shows_state || format == Format::Text => {
            value.trees(&mut Converter::default())
        }
        _ => Vec::new(),
    };
    let text = match (format, result.first()) {
        (Format::Json, _) => {
            render::json::evaluation(engine, evaluation, layout).map(|mut record| {
                if shows_state {
                    record["state"] = render::json::state(engine, &result, layout);
                }
                record.to_string()
            })
        }
        (Format::Text, Some(_)) if shows_state => Some(render::with_state(engine, result, layout)),
        (Format::Text, value) => {
            value.map(|value| render::standalone(value, engine.about(), layout))
        }
    };
    text.map_or(Ok(()), |text| output.line(text))?;
    Ok(output.conclude(engine, evaluation, layout))
}

/// Runs a program in slices of time, and shows progress between them. A run that `is_cancelled`
/// ends as if out of fuel.
pub fn evaluate(
    engine: &dyn Engine,
    program: &Tree,
    (fuel, shows_state): (u64, bool),
    is_cancelled: impl Fn() -> bool,
) -> Evaluation {
    let progress = Progress::steps(engine.about(), fuel);
    let (mut run, mut fired) = (engine.run(program), vec![0; engine.about().rules.len()]);
    if !shows_state {
        run.forget_unreachable();
    }
    let mut slice = 16;
    loop {
        let start = Instant::now();
        let outcome = run.advance(run.steps().saturating_add(slice).min(fuel), &mut fired);
        if !matches!(outcome, Outcome::Fuel) || run.steps() > fuel || is_cancelled() {
            return Evaluation::within(fuel, outcome, run.steps());
        }
        slice =
            if start.elapsed() < Duration::from_millis(50) { slice * 2 } else { slice.div_ceil(2) };
        progress.set(run.steps());
    }
}
