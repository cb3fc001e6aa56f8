//! The end of a run, in words.

use super::Names;
use crate::engine::{About, Converter, Engine, Evaluation, Outcome};
use crate::limits::{counted, thousands};
use crate::rules::Definition;
use crate::syntax::{Diagnostic, Layout, Name, Notations, Sort, Tree, print};

/// A tree followed by the definitions of the names in it, one to a line unless the layout is flat.
pub fn standalone(tree: &Tree, about: &About, layout: Layout) -> String {
    labelled(vec![(String::new(), tree.clone())], about, layout)
}

/// The letter of each piece of the final state.
pub(super) fn state_letters(file: &Definition) -> impl Iterator<Item = String> {
    file.final_state().into_iter().map(|sort| file.grammar.name(sort).to_string())
}

/// A value, and under it each piece of the final state.
pub fn with_state(engine: &dyn Engine, result: Vec<Tree>, layout: Layout) -> String {
    let file = (result.len() > 1).then(|| engine.rule_file()).flatten();
    let letters = file.iter().flat_map(|file| state_letters(file));
    labelled(
        [String::new()].into_iter().chain(letters).zip(result).collect(),
        engine.about(),
        layout,
    )
}

/// Trees under their labels, and then the definitions of the names in them.
pub fn labelled(rows: Vec<(String, Tree)>, about: &About, layout: Layout) -> String {
    with_definitions(rows, &about.notations, &about.shared, layout)
}

pub(super) fn with_definitions(
    mut rows: Vec<(String, Tree)>,
    notations: &Notations,
    shared: &[(Sort, Name)],
    layout: Layout,
) -> String {
    let mut names = Names::new(shared, notations);
    let definitions = names.abbreviate_lazily(rows.iter_mut().map(|(_, tree)| tree));
    let leads = if layout.width == Layout::FLAT.width {
        [", ", " where ", ", "]
    } else {
        ["\n", "\n  where ", "\n        "]
    };
    let mut text = String::new();
    let mut add = |lead: &str, label: &str, tree: &Tree| {
        let label =
            if label.is_empty() { String::new() } else { layout.spell(&format!("{label} = ")) };
        let margin = lead.strip_prefix('\n').map_or(0, str::len) + label.chars().count();
        let body = print(tree, notations, layout.narrowed(margin)).text;
        text.extend([lead, &label, &body.replace('\n', &format!("\n{:margin$}", ""))]);
    };
    for (index, (label, tree)) in rows.iter().enumerate() {
        add(if index == 0 { "" } else { leads[0] }, label, tree);
    }
    for (index, definition) in definitions.enumerate() {
        add(leads[if index == 0 { 1 } else { 2 }], &definition.name.to_string(), &definition.body);
    }
    text
}

/// What to tell a user whose run gave no value.
pub fn failure(engine: &dyn Engine, evaluation: &Evaluation, layout: Layout) -> Option<Diagnostic> {
    const LINES: usize = 12;
    let steps = counted(evaluation.steps, "step");
    Some(match &evaluation.outcome {
        Outcome::Value(_) => return None,
        Outcome::Stuck(at) => {
            let why = engine.explain(&at.trees(&mut Converter::default()));
            let focus = standalone(&why.focus, engine.about(), layout.narrowed(20));
            let mut lines: Vec<&str> = focus.lines().take(LINES + 1).collect();
            if let Some(last) = lines.get_mut(LINES) {
                *last = "…";
            }
            let error =
                Diagnostic::new(format!("stuck after {steps}: {}", layout.spell(&why.reason)))
                    .note(layout.spell(&format!("stuck at {}", lines.join("\n"))));
            why.notes.iter().fold(error, |error, note| error.note(layout.spell(note)))
        }
        Outcome::Fuel => {
            let more = evaluation.steps.saturating_mul(10).max(1_000);
            Diagnostic::new(format!("out of fuel after {steps}")).hint(format!(
                "the program may not terminate; `--fuel {more}` allows {} steps",
                thousands(more)
            ))
        }
        Outcome::Needs(_) => Diagnostic::new(format!("an unknown part is reached after {steps}")),
        Outcome::Limit(error) => error.clone().note(format!("after {steps}")),
        Outcome::Fault(fault) => fault.error().clone().note(format!("after {steps}")),
    })
}
