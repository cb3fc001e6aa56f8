//! Results and traces as JSON.

use super::{Names, Step, TraceFormat, TraceOptions, result::state_letters, standalone};
use crate::engine::{Converter, Engine, Evaluation, Outcome};
use crate::syntax::{Layout, Tree, print};
use serde_json::{Map, Value, json};

/// The record of `eval`, which also ends a trace. A run that passed a limit has none.
pub fn evaluation(engine: &dyn Engine, evaluation: &Evaluation, layout: Layout) -> Option<Value> {
    let show = |tree: &Tree| standalone(tree, engine.about(), layout.flat());
    let (steps, converter) = (evaluation.steps, &mut Converter::default());
    Some(match &evaluation.outcome {
        Outcome::Value(value) => {
            json!({"outcome": "value", "value": show(&value.focus(converter)), "steps": steps})
        }
        Outcome::Stuck(at) => {
            let why = engine.explain(&at.trees(converter));
            json!({"outcome": "stuck", "value": null, "steps": steps, "redex": show(&why.focus), "reason": why.reason})
        }
        Outcome::Fuel => json!({"outcome": "fuel", "value": null, "steps": steps}),
        Outcome::Limit(_) | Outcome::Fault(_) | Outcome::Needs(_) => return None,
    })
}

/// Each piece of the final state under its letter. `result` starts with the value.
pub fn state(engine: &dyn Engine, result: &[Tree], layout: Layout) -> Value {
    let (file, flat) = (engine.rule_file(), layout.flat());
    let letters = file.iter().flat_map(|file| state_letters(file));
    letters.zip(result.iter().skip(1).map(|tree| standalone(tree, engine.about(), flat))).collect()
}

/// A record as any reader can take it. An integer that a double cannot hold becomes a string. If
/// `ascii` is set, all text is respelt but a command, which is escaped.
pub fn portable(line: &str, ascii: bool) -> Option<String> {
    fn change(value: Value, ascii: bool) -> Value {
        let spell = |text: String| Layout { ascii, ..Layout::FLAT }.spell(&text);
        match value {
            Value::Number(number) if number.as_i128().is_some_and(|n| n.abs() > 1 << 53) => {
                number.to_string().into()
            }
            Value::String(text) => spell(text).into(),
            Value::Array(all) => all.into_iter().map(|item| change(item, ascii)).collect(),
            Value::Object(all) => all
                .into_iter()
                .map(|(key, item)| (spell(key.clone()), change(item, ascii && key != "reproduce")))
                .collect(),
            other => other,
        }
    }
    let has_long_number =
        || line.split(|it: char| !it.is_ascii_digit()).any(|digits| digits.len() > 15);
    let record = ((ascii && !line.is_ascii()) || has_long_number())
        .then(|| serde_json::from_str(line).ok())??;
    let escape = |unit: u16| {
        if unit < 128 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") }
    };
    let text = change(record, ascii).to_string();
    Some(if ascii { text.encode_utf16().map(escape).collect() } else { text })
}

/// JSON Lines: one record for each step.
pub struct Lines<'a> {
    engine: &'a dyn Engine,
    layout: Layout,
    names: Names,
}

impl<'a> Lines<'a> {
    pub fn new(engine: &'a dyn Engine, options: TraceOptions) -> Self {
        let layout = options.layout.flat();
        Self { engine, layout, names: options.names(engine.about()) }
    }
}

impl TraceFormat for Lines<'_> {
    fn step(&mut self, mut step: Step) -> String {
        let about = self.engine.about();
        let Some(rule) = step.rule.map(|rule| &about.rules[rule]) else { return String::new() };
        let mut redex = step.contracted.into_iter().next();
        let parts = step.state.parts.iter_mut().map(|(_, tree)| tree);
        let definitions =
            self.names.abbreviate(redex.iter_mut().chain(&mut step.closure).chain(parts));
        let show = |tree: &Tree| Value::from(print(tree, &about.notations, self.layout).text);
        let object = |parts: &[(String, Tree)]| {
            parts
                .iter()
                .map(|(name, tree)| (self.layout.spell(name), show(tree)))
                .collect::<Map<_, _>>()
        };
        let mut record = json!({"step": step.number, "rule": rule.name});
        match (&redex, &step.closure, step.state.parts.split_first()) {
            (Some(redex), Some(closure), Some(((_, contractum), contexts))) => {
                record["redex"] = show(redex);
                record["contractum"] = show(contractum);
                record["contexts"] = object(contexts).into();
                record["closure"] = show(closure);
            }
            _ => {
                record["contraction"] = rule.contracts.into();
                record["mode"] = step.state.heading.into();
                record["configuration"] = object(&step.state.parts).into();
            }
        }
        if step.skipped > 0 {
            record["skipped"] = step.skipped.into();
        }
        if about.is_nondeterministic {
            record["choices"] = step.choices.into();
        }
        let names: Vec<_> =
            definitions.into_iter().map(|new| (new.name.to_string(), new.body)).collect();
        record["names"] = object(&names).into();
        format!("{record}\n")
    }

    fn end(&mut self, end: Option<&Evaluation>) -> String {
        let record = end.and_then(|end| evaluation(self.engine, end, self.layout));
        record.map(|record| format!("{record}\n")).unwrap_or_default()
    }
}
