//! The program on which a check fails, and where each side stands.

use super::{failure, shell, standalone};
use crate::check::{Counterexample, Pair, Side};
use crate::engine::{Converter, Engine, Outcome};
use crate::limits::{self, counted};
use crate::syntax::{Layout, Tree, pad, print};
use unicode_width::UnicodeWidthStr;

/// The command that shows the failure again. `command` names the two sides as the user did.
pub(super) fn reproduction(
    pair: &Pair,
    found: &Counterexample,
    command: &str,
    layout: Layout,
) -> String {
    let fuel = if pair.fuel == limits::TRACE_FUEL {
        String::new()
    } else {
        format!(" --fuel {}", pair.fuel)
    };
    match found.file.as_ref().filter(|file| found.expected.is_some() && !file.starts_with('<')) {
        Some(file) => format!("{command}{fuel} {}", shell::path(file)),
        None => {
            let expect = found.expected.iter().map(|answer| format!("# expect: {answer}\n"));
            let program = expect
                .chain([print(&found.program, &pair.language.notations, layout.flat()).text])
                .collect::<String>();
            format!("{command}{fuel} -e {}", shell::quoted(&program))
        }
    }
}

/// Where one side stands, in lines.
pub(super) fn side(engine: &dyn Engine, side: &Side, layout: Layout) -> String {
    let (about, converter) = (engine.about(), &mut Converter::default());
    let parts = |trees: Vec<Tree>| {
        let names = std::iter::once("redex").chain(about.contexts.iter().map(String::as_str));
        super::result::labelled(names.map(str::to_owned).zip(trees).collect(), about, layout)
    };
    let end = match side {
        Side::Contracts(rule, at) => {
            let state = at.as_ref().map(|at| format!("\n{}", parts(at.trees(converter))));
            return format!("goes on by {}{}", about.rules[*rule].name, state.unwrap_or_default());
        }
        Side::Loops(first, again) => {
            return format!(
                "never ends\nits state after step {first}\ncomes again after step {again}"
            );
        }
        Side::Results(ends) => {
            let end = |end: &crate::engine::Evaluation| match &end.outcome {
                Outcome::Value(at) => {
                    super::result::with_state(engine, at.trees(&mut Converter::default()), layout)
                }
                _ => "stuck".to_owned(),
            };
            let all: std::collections::BTreeSet<String> = ends.iter().map(end).collect();
            let title = if all.is_empty() { "never ends" } else { "has only these ends" };
            return all.into_iter().fold(title.to_owned(), |text, end| text + "\n" + &end);
        }
        Side::Witness(values) => {
            let rows = values.iter().map(|(name, tree)| (name.to_string(), tree.clone()));
            return super::result::labelled(rows.collect(), about, layout);
        }
        Side::Ends(end) => end,
    };
    let steps = counted(end.steps, "step");
    match &end.outcome {
        Outcome::Value(at) => format!(
            "gives a value after {steps}\n{}",
            super::result::with_state(engine, at.trees(converter), layout)
        ),
        Outcome::Stuck(at) => {
            let why = engine.explain(&at.trees(converter));
            let state = match at.trees(converter) {
                trees if trees.len() > 1 => parts(trees),
                _ => standalone(&why.focus, about, layout),
            };
            format!("is stuck after {steps}\n{}\n{state}", why.reason)
        }
        _ => failure(engine, end, layout)
            .map(|error| format!("stops after {steps}\n{}", error.title()))
            .unwrap_or_default(),
    }
}

fn side_by_side(left: &str, right: &str) -> String {
    const ROWS: usize = 20;
    let width = left.lines().take(ROWS).map(str::width).max().unwrap_or_default();
    let rows = left.lines().count().max(right.lines().count());
    let (mut left, mut right) = (left.lines(), right.lines());
    let lines = (0..rows.min(ROWS)).map(|_| {
        let line = format!(
            "  {}  |  {}",
            pad(left.next().unwrap_or_default(), width),
            right.next().unwrap_or_default()
        );
        line.trim_end().to_owned() + "\n"
    });
    lines.chain((rows > ROWS).then(|| "  …\n".to_owned())).collect()
}

pub(super) fn counterexample(
    pair: &Pair,
    found: &Counterexample,
    command: &str,
    layout: Layout,
) -> String {
    let nodes = counted(found.size as u64, "node");
    let origin = found.file.as_ref().map(|file| format!(", from {file}")).unwrap_or_default();
    let title = match &found.expected {
        Some(answer) => format!("This program{origin}, should give {answer}"),
        None if found.smallest_over.is_some() => {
            format!("A smallest counterexample, of {nodes}{origin}")
        }
        None => format!("A counterexample, shrunk to {nodes}{origin}"),
    };
    let program = print(&found.program, &pair.language.notations, layout.narrowed(2))
        .text
        .replace('\n', "\n  ");
    let place = match found.difference.step {
        Some((step, Some(rule))) => {
            format!("The sides part at step {step}, {}", pair.abouts()[0].rules[rule].name)
        }
        Some(_) => "The sides part before the first step".to_owned(),
        None if pair.is_alone => "Two of its runs end like this".to_owned(),
        None => "The sides end like this".to_owned(),
    };
    let column = Layout { width: layout.width / 2, ..layout }.narrowed(4);
    let [left, right] = [0, 1].map(|at| {
        let text = side(pair.engines[at], &found.difference.sides[at], column);
        layout.spell(&format!("{} {text}", pair.abouts()[at].name))
    });
    let faults = found.difference.faults().next().map(|fault| format!("\n{}\n", fault.error()));
    let searched = found.smallest_over.iter().filter(|_| found.size > 1).map(|literals| {
        let literals: Vec<String> = literals.iter().map(i64::to_string).collect();
        format!("Every smaller program with literals from {{{}}} passes.\n", literals.join(", "))
    });
    let place = searched.collect::<String>() + &place;
    let why = if pair.claim.is_some() {
        let values = side(pair.engines[0], &found.difference.sides[0], layout.narrowed(2))
            .replace('\n', "\n  ");
        let values = (!values.is_empty() && faults.is_none())
            .then(|| format!("\nThe premises hold, and no conclusion does, with\n\n  {values}\n"));
        values.or(faults).unwrap_or_default()
    } else {
        format!("\n{place}:\n\n{}{}", side_by_side(&left, &right), faults.unwrap_or_default())
    };
    let report = layout.spell(&format!("\n{title}:\n\n  {program}\n{why}"));
    format!("{report}\nTo reproduce it:\n\n  {}\n", reproduction(pair, found, command, layout))
}
