//! The end of a run, in words.

use super::Names;
use crate::engine::{About, Converter, Engine, Evaluation, Outcome, rhoj_notations, rhoj_shared};
use crate::limits::{counted, thousands};
use crate::reduction::{Closure, ControlContext, Dump, Redex, Substitution, Value};
use crate::syntax::{Diagnostic, Layout, Name, Notations, Sort, Tree, print};
use std::fmt;

/// A tree followed by the definitions of the names in it, one to a line unless the layout is flat.
pub fn standalone(tree: &Tree, about: &About, layout: Layout) -> String {
    with_definitions(tree, &about.notations, &about.shared, layout)
}

fn with_definitions(
    tree: &Tree,
    notations: &Notations,
    shared: &[(Sort, Name)],
    layout: Layout,
) -> String {
    let mut tree = tree.clone();
    let definitions = Names::new(shared).abbreviate([&mut tree]);
    let mut text = print(&tree, notations, layout).text;
    let is_flat = layout.width == Layout::FLAT.width;
    for (index, definition) in definitions.iter().enumerate() {
        let lead = match (is_flat, index) {
            (true, 0) => " where ",
            (true, _) => ", ",
            (false, 0) => "\n  where ",
            (false, _) => "\n        ",
        };
        let name = layout.spell(&format!("{} = ", definition.name));
        let margin = 8 + name.chars().count();
        let body = print(&definition.body, notations, layout.narrowed(margin)).text;
        text.extend([lead, &name, &body.replace('\n', &format!("\n{:margin$}", ""))]);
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
        Outcome::Limit(error) | Outcome::Fault(error) => {
            error.clone().note(format!("after {steps}"))
        }
    })
}

/// Each type displays in the paper's notation, followed by the substitutions and dumps that it names.
macro_rules! display {
    ($($type:ty => $tree:expr,)*) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                let tree: fn(&mut Converter, &Self) -> Tree = $tree;
                let layout = formatter.width().map_or(Layout::FLAT, Layout::width);
                let tree = tree(&mut Converter::default(), self);
                formatter.write_str(&with_definitions(&tree, &rhoj_notations(), &rhoj_shared(), layout))
            }
        }
    )*};
}

display! {
    Closure => Converter::closure,
    Value => Converter::value,
    Redex => |converter, redex| converter.closure(&redex.clone().into()),
    Substitution => Converter::substitution,
    ControlContext => Converter::context,
    Dump => Converter::dump,
}
