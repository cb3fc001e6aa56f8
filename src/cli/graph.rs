//! `rhoj graph`, and `eval` where there is a choice.

use super::output::{self, Exit, Failure, LayoutArguments, Output};
use super::{input, load, progress::Progress};
use rhoj::engine::{self, Engine, Evaluation, Outcome, Space};
use rhoj::graph::{Bounds, Extent, Graph};
use rhoj::limits::{self, counted};
use rhoj::render::graph::{View, page, reducts};
use rhoj::render::{TraceOptions, shell};
use rhoj::syntax::{Diagnostic, Layout, Tree};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// For Graphviz
    Dot,
    /// A picture to explore, which loads nothing
    Html,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: input::Subject<Arguments>,
    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = limits::GRAPH_FUEL)]
    fuel: u64,
    /// Go at most this many steps from the start. 1 lists the one-step reducts
    #[arg(long, value_name = "N")]
    depth: Option<u64>,
    /// How to print the graph
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    layout: LayoutArguments,
}

impl input::DefaultEngine for Arguments {
    const NAME: &str = "rhoj";
}

pub fn run(arguments: &Arguments, output: &mut Output) -> Result<Exit, Failure> {
    let (source, with) = arguments.subject.open()?;
    let mut engine = load::engine(&with)?;
    if let Some(twin) = engine.rule_file().filter(|_| engine.space().is_none()) {
        engine = engine::open(&twin)?;
    }
    let (space, layout) = (space(&*engine)?, arguments.layout.layout());
    let program = input::read(&source, &engine.about().language, true, output)?;
    let bounds = Bounds { states: arguments.fuel, depth: arguments.depth, work: None };
    let graph = match explore(space, &program, bounds, || false) {
        Ok(graph) => graph,
        Err(end) => return Ok(output.conclude(space, &end, layout)),
    };
    let view = View { space, graph: &graph, layout };
    let text = match (arguments.format, space.moves(&graph.states[0])) {
        (Format::Text, Ok(moves)) if arguments.depth == Some(1) => {
            let options = TraceOptions { colour: output.colour, ..TraceOptions::plain(layout) };
            reducts(space, &graph.states[0], &moves, options)
        }
        (Format::Text, _) => view.text(),
        (Format::Json, _) => format!("{}\n", view.json()),
        (Format::Dot, _) => view.dot(),
        (Format::Html, _) => {
            let trace = shell::command("trace", &[("with", Some(&with))]);
            page(&view, &format!("{trace} {}", arguments.subject.program.quoted()))
        }
    };
    output.write(&text)?;
    Ok(conclude(&graph, output).unwrap_or(Exit::Success))
}

pub fn space(engine: &dyn Engine) -> Result<&dyn Space, Diagnostic> {
    engine
        .space()
        .ok_or_else(|| Diagnostic::new(format!("{} shows no states", engine.about().name)))
}

fn explore(
    space: &dyn Space,
    program: &Tree,
    bounds: Bounds,
    is_cancelled: impl Fn() -> bool,
) -> Result<Graph, Evaluation> {
    let progress = Progress::states(bounds.states);
    Graph::explore(space, program, bounds, &|states| {
        progress.set(states);
        !is_cancelled()
    })
}

/// Says so if the fuel was not enough.
fn conclude(graph: &Graph, output: &mut Output) -> Option<Exit> {
    (graph.extent == Extent::Fuel).then(|| {
        let states = graph.states.len() as u64;
        let error = Diagnostic::new(format!("out of fuel after {}", counted(states, "state")));
        output.error(
            &error
                .hint(format!("there may be no end to them; `--fuel {}` allows more", states * 10)),
        );
        Exit::Fuel
    })
}

/// Prints every result of a program.
pub fn results(
    engine: &dyn Engine,
    (program, fuel): (&Tree, Option<u64>),
    (format, layout): (output::Format, Layout),
    output: &mut Output,
    is_cancelled: impl Fn() -> bool,
) -> Result<Exit, Failure> {
    let (space, bounds) = (
        space(engine)?,
        Bounds { states: fuel.unwrap_or(limits::GRAPH_FUEL), depth: None, work: None },
    );
    let graph = match explore(space, program, bounds, is_cancelled) {
        Ok(graph) => graph,
        Err(end) => return Ok(output.conclude(engine, &end, layout)),
    };
    let results: Vec<String> =
        View { space, graph: &graph, layout }.results().into_keys().collect();
    let is_value = |end: &Evaluation| matches!(end.outcome, Outcome::Value(_));
    let (values, stuck): (Vec<_>, Vec<_>) = graph.evaluations(space).partition(is_value);
    if format == output::Format::Json {
        let unfinished = Evaluation { outcome: Outcome::Fuel, steps: graph.edges.len() as u64 };
        let nearest = values.first().or(stuck.first()).filter(|_| graph.extent == Extent::Whole);
        let mut record =
            rhoj::render::json::evaluation(engine, nearest.unwrap_or(&unfinished), layout)
                .unwrap_or_default();
        if results.len() > 1 {
            record["value"].take();
        }
        record["results"] = results.clone().into();
        output.line(record)?;
    } else {
        results.iter().try_for_each(|result| output.line(result))?;
    }
    Ok(match (conclude(&graph, output), &results[..], stuck.first()) {
        (Some(exit), ..) => exit,
        (_, [], Some(stuck)) => output.conclude(engine, stuck, layout),
        (_, [], None) => {
            output.error(&Diagnostic::new("every run goes on for ever"));
            Exit::Fuel
        }
        _ => {
            let others = [
                (!stuck.is_empty(), "get stuck"),
                (graph.is_cyclic() == Some(true), "go on for ever"),
            ];
            for (_, what) in others.into_iter().filter(|(holds, _)| *holds) {
                output.aside(&format!("warning: other runs {what}; `rhoj graph` shows them"));
            }
            Exit::Success
        }
    })
}
