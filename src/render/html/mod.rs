//! A trace as one page that loads nothing. This side writes the data, whose types are in
//! `data.js`, and the script draws it.

mod graph;
mod stacks;

use super::{Step, TraceFormat, TraceOptions, failure};
use crate::engine::{Catalog, Converter, Engine, EngineKind, Evaluation, Outcome};
use crate::rules::Definition;
use crate::syntax::{Layout, Result, Sort, Source, Tree};
use graph::{Graph, Id};
use serde_json::{Value, json};
use stacks::Stacks;
use std::collections::BTreeMap;

/// The modules of the script, each after those that it imports.
const MODULES: [&str; 5] = [
    include_str!("data.js"),
    include_str!("terms.js"),
    include_str!("panels.js"),
    include_str!("plot.js"),
    include_str!("page.js"),
];

const STYLES: [&str; 3] =
    [include_str!("page.css"), include_str!("navigation.css"), include_str!("step.css")];

/// How many characters of the program the page quotes. They are the last, since definitions come first.
const QUOTED: usize = 10_000;

/// It needs no [`Step::closure`]: the script plugs the one closure that it shows.
pub struct Page<'a> {
    engine: &'a dyn Engine,
    layout: Layout,
    stacks: Stacks,
    graph: Graph<'a>,
    /// For each node that is a stack and not empty: its rest, its entry, and in a context its frame
    /// and the contexts that it saves.
    cells: BTreeMap<Id, Vec<Id>>,
    /// Each kind of state: its heading and its labels.
    modes: Vec<(Option<String>, Vec<String>)>,
    /// The steps so far as JSON, with a comma before each.
    steps: String,
    /// What is known before the run.
    about: Value,
}

impl<'a> Page<'a> {
    pub fn new(engine: &'a dyn Engine, program: &Source, options: TraceOptions) -> Result<Self> {
        let (about, layout) = (engine.about(), options.layout);
        let is_machine = about.kind == EngineKind::Machine;
        let twin;
        let definition: &Definition = match engine.definition() {
            Some(definition) => definition,
            None => {
                twin = Catalog::definition(if is_machine { "stackless" } else { "rhoj" })?;
                &twin
            }
        };
        let stacks = Stacks::new(definition);
        let labels = |test: &dyn Fn(Sort) -> bool| -> Vec<String> {
            let panels = stacks.panels.iter().filter(|(_, sort)| test(*sort));
            panels.map(|(label, _)| layout.spell(label)).collect()
        };
        let rules = about.rules.iter().map(|info| {
            let rule = definition.rules.iter().find(|rule| rule.name == info.name);
            let effect = rule.map(|rule| stacks.effect(definition, rule)).unwrap_or_default();
            json!({
                "name": layout.spell(&info.name),
                "text": layout.spell(&info.text),
                "captures": labels(&|sort| effect.captures.contains(&sort)),
                "jumps": effect.jumps,
            })
        });
        let tells_answer =
            |line: &&str| line.trim_start_matches(['#', '-', ' ']).starts_with("expect:");
        let lines: Vec<&str> = program.text().lines().filter(|line| !tells_answer(line)).collect();
        let text = lines.join("\n");
        let text = text.trim();
        let quoted = match text.char_indices().nth_back(QUOTED) {
            Some((start, _)) => format!("… {}", &text[start..]),
            None => text.to_owned(),
        };
        let known = json!({
            "engine": about.name,
            "description": definition.about,
            "program": layout.spell(&quoted),
            "isMachine": is_machine,
            "angles": [layout.spell("⟨"), layout.spell("⟩")],
            "layers": about.layers,
            "panels": labels(&|_| true),
            "stacks": labels(&|sort| stacks.is_stack(sort)),
            "dump": labels(&|sort| Some(sort) == stacks.dump).first(),
            "rules": rules.collect::<Vec<_>>(),
        });
        let shared = if options.inline { &[][..] } else { &about.shared };
        Ok(Self {
            engine,
            layout,
            stacks,
            graph: Graph::new(&about.notations, shared, layout),
            cells: BTreeMap::new(),
            modes: Vec::new(),
            steps: String::new(),
            about: known,
        })
    }

    /// The nodes of the parts of a state.
    fn state(&mut self, labels: &[String], trees: &[Tree]) -> Vec<Id> {
        let ids = trees.iter().map(|tree| self.graph.add(tree)).collect();
        // A calculus's focus has no panel, whatever its label.
        let focus = usize::from(self.engine.about().kind == EngineKind::Calculus);
        let mut pending: Vec<(Sort, Tree)> = (labels.iter().zip(trees).skip(focus))
            .filter_map(|(label, tree)| {
                let (_, sort) = self.stacks.panels.iter().find(|(known, _)| known == label)?;
                Some((*sort, tree.clone()))
            })
            .collect();
        while let Some((sort, tree)) = pending.pop() {
            let id = self.graph.add(&tree);
            if !self.cells.contains_key(&id)
                && let Some(cell) = self.stacks.top(&tree, sort)
            {
                let saved = cell.saved.iter().map(|(_, context)| context);
                let parts = [&cell.rest, &cell.entry].into_iter().chain(&cell.frame).chain(saved);
                self.cells.insert(id, parts.map(|part| self.graph.add(part)).collect());
                pending.extend(cell.saved.into_iter().chain([(sort, cell.rest)]));
            }
        }
        ids
    }

    fn ending(&mut self, evaluation: &Evaluation) -> Value {
        let (outcome, value) = match &evaluation.outcome {
            Outcome::Value(value) => ("value", Some(value.focus(&mut Converter::default()))),
            Outcome::Stuck(_) => ("stuck", None),
            Outcome::Fuel => ("out of fuel", None),
            Outcome::Limit(_) | Outcome::Fault(_) | Outcome::Needs(_) => ("error", None),
        };
        let error = failure(self.engine, evaluation, Layout { width: 80, ..self.layout });
        json!({
            "outcome": outcome,
            "value": value.map(|value| self.graph.add(&value)),
            "message": error.map(|error| error.render(false)),
        })
    }
}

impl TraceFormat for Page<'_> {
    fn step(&mut self, step: Step) -> String {
        self.graph.trim();
        let (labels, trees): (Vec<String>, Vec<Tree>) = step.state.parts.into_iter().unzip();
        let (before, after) = (self.state(&labels, &step.contracted), self.state(&labels, &trees));
        let mode = (step.state.heading, labels);
        let known = self.modes.iter().position(|other| *other == mode);
        let position = known.unwrap_or(self.modes.len());
        self.modes.extend(known.is_none().then_some(mode));
        self.steps += &format!(",{}", json!([step.number, step.rule, position, after, before]));
        String::new()
    }

    fn end(&mut self, evaluation: Option<&Evaluation>) -> String {
        let mut run = self.about.take();
        run["end"] = evaluation.map(|evaluation| self.ending(evaluation)).into();
        let spell = |text: &String| self.layout.spell(text);
        run["modes"] = (self.modes.iter())
            .map(|(heading, labels)| {
                let labels: Vec<String> = labels.iter().map(spell).collect();
                json!({"heading": heading.as_ref().map(spell), "labels": labels})
            })
            .collect();
        run["cells"] = json!(self.cells);
        run["graph"] = self.graph.finish();
        let steps = self.steps.trim_start_matches(',');
        let data = format!("{{\"run\":{run},\"steps\":[{steps}]}}");
        // Modules in one script share its scope.
        let script: Vec<&str> = (MODULES.iter().flat_map(|module| module.lines()))
            .filter(|line| !line.starts_with("import "))
            .map(|line| line.trim_start_matches("export "))
            .collect();
        assemble(include_str!("page.html"), &STYLES.concat(), &script.join("\n"), &data)
    }
}

/// Fills the placeholders of a page. The data goes in last, so that nothing in it is taken for one.
pub(super) fn assemble(page: &str, style: &str, script: &str, data: &str) -> String {
    // In JSON a `<` can only be inside a string, and only a `<` can end a script.
    let data = format!(">{}<", data.replace('<', "\\u003c"));
    page.replacen("/* style */", style, 1).replacen("/* script */", script, 1).replacen(
        ">\"data\"<",
        &data,
        1,
    )
}
