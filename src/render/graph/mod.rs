//! A graph of reductions, as text, as JSON and for Graphviz.

mod page;
mod picture;

pub use page::page;

use super::{TraceOptions, result::labelled, standalone, text::Text, trace::mark_redex};
use crate::engine::{Converter, Outcome, Space};
use crate::graph::{Extent, Graph};
use crate::limits::{counted, thousands};
use crate::rules::{Move, Node};
use crate::syntax::Layout;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Text lists this many results and stuck states, and this many steps of the way to each.
const LISTED: usize = 20;
const STEPS: usize = 24;
/// A state in a picture shows this many characters.
const LABEL: usize = 48;

pub struct View<'a> {
    pub space: &'a dyn Space,
    pub graph: &'a Graph,
    pub layout: Layout,
}

impl View<'_> {
    fn state(&self, state: u32, layout: Layout) -> String {
        let state = self.space.describe(&self.graph.states[state as usize]);
        let heading = state.heading.map(|heading| layout.spell(&heading) + " ").unwrap_or_default();
        heading + &labelled(state.parts, self.space.about(), layout)
    }

    /// The start of a state, without the definitions of what it shares.
    fn label(&self, state: u32) -> String {
        let text = self.state(state, self.layout.flat());
        let text = text.split(" where ").next().unwrap_or_default();
        match text.char_indices().nth(LABEL) {
            Some((end, _)) => format!("{} {}", &text[..end], self.layout.spell("…")),
            None => text.to_owned(),
        }
    }

    fn rule(&self, edge: usize) -> String {
        self.layout.spell(&self.space.about().rules[self.graph.edges[edge].rule as usize].name)
    }

    /// Each value as it is printed, with the nearest state that has it.
    pub fn results(&self) -> BTreeMap<String, u32> {
        let value = |(state, outcome): &(u32, Outcome)| {
            let Outcome::Value(value) = outcome else { return None };
            Some((
                standalone(
                    &value.focus(&mut Converter::default()),
                    self.space.about(),
                    self.layout.flat(),
                ),
                *state,
            ))
        };
        self.graph.ends.iter().rev().filter_map(value).fold(
            BTreeMap::new(),
            |mut all, (text, state)| {
                all.insert(text, state);
                all
            },
        )
    }

    /// Each stuck state, and why it is.
    fn stuck(&self) -> impl Iterator<Item = (u32, String)> {
        self.graph.ends.iter().filter_map(|(state, outcome)| {
            let Outcome::Stuck(at) = outcome else { return None };
            Some((
                *state,
                self.layout.spell(&self.space.explain(&at.trees(&mut Converter::default())).reason),
            ))
        })
    }

    fn kind(&self, state: u32) -> Option<&'static str> {
        let at = self.graph.ends.binary_search_by_key(&state, |(own, _)| *own).ok()?;
        Some(if matches!(self.graph.ends[at].1, Outcome::Value(_)) { "value" } else { "stuck" })
    }

    pub fn summary(&self) -> String {
        let Graph { states, edges, extent, .. } = self.graph;
        let counts = format!(
            "{} and {}",
            counted(states.len() as u64, "state"),
            counted(edges.len() as u64, "step")
        );
        let cycle = match self.graph.is_cyclic() {
            Some(true) => ", with a cycle",
            Some(false) => ", without a cycle",
            None => "",
        };
        match extent {
            Extent::Whole => format!("{counts}{cycle}."),
            Extent::Depth => {
                format!("{counts} within the depth{cycle}. Nothing is claimed about the rest.")
            }
            Extent::Fuel => format!(
                "{counts} so far{cycle}. There are more, and nothing is claimed about them."
            ),
        }
    }

    fn way(&self, state: u32) -> String {
        let way = self.graph.way_to(state);
        let mut rules: Vec<String> = way.iter().take(STEPS).map(|edge| self.rule(*edge)).collect();
        rules.extend((way.len() > STEPS).then(|| self.layout.spell("…")));
        let choices: Vec<String> = self.graph.choices(&way).iter().map(usize::to_string).collect();
        let choices = (1..=STEPS)
            .contains(&choices.len())
            .then(|| format!("  (--choices {})", choices.join(",")));
        let rules = if rules.is_empty() { String::new() } else { format!(": {}", rules.join(" ")) };
        format!(
            "    in {}{rules}{}\n",
            counted(way.len() as u64, "step"),
            choices.unwrap_or_default()
        )
    }

    pub fn text(&self) -> String {
        let list = |title: String, count: usize, entries: &mut dyn Iterator<Item = String>| {
            let more = count
                .checked_sub(LISTED + 1)
                .map(|more| format!("  and {} more\n", thousands(more + 1)));
            format!(
                "\n{title}:\n{}{}",
                entries.take(LISTED).collect::<String>(),
                more.unwrap_or_default()
            )
        };
        let (results, mut text) = (self.results(), self.summary() + "\n");
        let stuck =
            self.graph.ends.iter().filter(|(_, end)| matches!(end, Outcome::Stuck(_))).count();
        if !results.is_empty() {
            let mut entries =
                results.iter().map(|(value, state)| format!("  {value}\n{}", self.way(*state)));
            text += &list(counted(results.len() as u64, "result"), results.len(), &mut entries);
        } else if self.graph.extent == Extent::Whole {
            text += "\nNo run gives a result.\n";
        }
        if stuck > 0 {
            let mut entries = self.stuck().map(|(state, why)| {
                format!(
                    "  {}\n    {why}\n{}",
                    self.state(state, self.layout.flat()),
                    self.way(state)
                )
            });
            text += &list(counted(stuck as u64, "stuck state"), stuck, &mut entries);
        }
        text
    }

    pub fn json(&self) -> Value {
        let way = |state: u32| {
            let way = self.graph.way_to(state);
            json!({"rules": way.iter().map(|edge| self.rule(*edge)).collect::<Vec<_>>(), "choices": self.graph.choices(&way)})
        };
        let results = self.results();
        let stuck = self.stuck().map(|(state, why)| json!({"state": self.state(state, self.layout.flat()), "reason": why, "way": way(state)}));
        let reduct = |edge: usize| json!({"rule": self.rule(edge), "state": self.state(self.graph.edges[edge].to, self.layout.flat())});
        json!({
            "results": results.keys().collect::<Vec<_>>(),
            "states": self.graph.states.len(),
            "cyclic": self.graph.is_cyclic(),
            "edges": self.graph.edges.len(),
            "complete": self.graph.extent == Extent::Whole,
            "ways": results.values().map(|state| way(*state)).collect::<Vec<_>>(),
            "stuck": stuck.collect::<Vec<_>>(),
            "reducts": self.graph.leaving(0).map(reduct).collect::<Vec<_>>(),
        })
    }

    pub fn dot(&self) -> String {
        // Graphviz reads entities and backslashes in a label.
        let quoted = |text: &str| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
        };
        let mut text = format!(
            "digraph reductions {{\n  label={};\n  node [shape=box, style=rounded];\n",
            quoted(&self.summary())
        );
        for state in 0..self.graph.states.len() as u32 {
            let style = match self.kind(state) {
                Some("value") => ", peripheries=2, color=darkgreen",
                Some(_) => ", shape=octagon, color=red",
                None => "",
            };
            text += &format!("  {state} [label={}{style}];\n", quoted(&self.label(state)));
        }
        for (at, edge) in self.graph.edges.iter().enumerate() {
            text +=
                &format!("  {} -> {} [label={}];\n", edge.from, edge.to, quoted(&self.rule(at)));
        }
        text + "}\n"
    }
}

/// The steps from one state, numbered. Each shows the state with its redex marked, and the reduct.
pub fn reducts(space: &dyn Space, from: &Node, moves: &[Move], options: TraceOptions) -> String {
    let (about, mut text) = (space.about(), String::new());
    let mut format = Text::new(about, options);
    for (number, step) in (1..).zip(moves) {
        let (number, rule) = (format!("{number}"), &about.rules[step.rule].name);
        let after = space.describe(&step.to);
        let Some(contexts) = step.redex.get(1..) else {
            text += &format.entry(&number, rule, after.heading.as_deref(), after.parts);
            continue;
        };
        let marked = mark_redex(&from.trees[0], &space.frames(contexts));
        text += &format.entry(&number, rule, None, vec![(String::new(), marked)]);
        text += &format.entry("", "→", None, after.parts);
    }
    text
}
