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
    program: input::Program,
    /// A name from `rhoj list`, or a rule file
    #[arg(long, value_name = "ENGINE", default_value = "fast")]
    with: String,
    /// Give up after this many steps [default: 20000000], or states if there is a choice [default: 100000]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    layout: LayoutArguments,
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let engine = &*load::engine(&arguments.with)?;
    let program = arguments.program.read(&engine.about().language)?;
    if engine.about().is_nondeterministic {
        let style = (arguments.format, arguments.layout.layout());
        return super::graph::results(engine, (&program, arguments.fuel), style, output, || false);
    }
    let evaluation =
        evaluate(engine, &program, arguments.fuel.unwrap_or(limits::EVAL_FUEL), || false);
    report(engine, &evaluation, arguments.format, arguments.layout.layout(), output)
}

pub fn report(
    engine: &dyn Engine,
    evaluation: &Evaluation,
    format: Format,
    layout: Layout,
    output: &mut Output,
) -> Result<Exit, Failure> {
    let text = match (format, &evaluation.outcome) {
        (Format::Json, _) => {
            render::json::evaluation(engine, evaluation, layout).map(|record| record.to_string())
        }
        (Format::Text, Outcome::Value(value)) => Some(render::standalone(
            &value.focus(&mut Converter::default()),
            engine.about(),
            layout,
        )),
        (Format::Text, _) => None,
    };
    text.map_or(Ok(()), |text| output.line(text))?;
    Ok(output.conclude(engine, evaluation, layout))
}

/// Runs a program in slices of time, and shows progress between them. A run that `is_cancelled`
/// ends as if out of fuel.
pub fn evaluate(
    engine: &dyn Engine,
    program: &Tree,
    fuel: u64,
    is_cancelled: impl Fn() -> bool,
) -> Evaluation {
    let progress = Progress::steps(engine.about(), fuel);
    let (mut run, mut fired) = (engine.run(program), vec![0; engine.about().rules.len()]);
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
