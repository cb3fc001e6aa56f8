//! What `prove` found, as text and as JSON.

use super::counterexample;
use crate::check::{Pair, Report};
use crate::prove::{Move, Obligation, Proof, Simulation, Splitting};
use crate::syntax::{Layout, pad};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

/// A proof, or else what it lacks and the search for a counterexample.
pub enum Finding<'a> {
    Proved(Proof),
    Unproved(Box<Obligation>, Box<(Pair<'a>, Report)>),
}

type Rows = Vec<[String; 2]>;

fn table(rows: &Rows) -> String {
    let width = rows.iter().map(|[left, _]| left.width()).max().unwrap_or_default();
    rows.iter().map(|[left, right]| format!("  {}  {right}\n", pad(left, width))).collect()
}

fn meaning(proof: &Simulation, one: &Move) -> String {
    let step = |(clause, _): &(usize, _)| {
        let clause = &proof.clauses[*clause];
        format!(
            "{} {}",
            if clause.is_equation { "equation" } else { "rule" },
            clause.written.title()
        )
    };
    match (&one.steps[..], one.transition.to) {
        ([], Some(_)) => "silent".to_owned(),
        ([], None) => "the value".to_owned(),
        (steps, _) => steps.iter().map(step).collect::<Vec<_>>().join(", then "),
    }
}

/// How each configuration is read, and what each transition is.
fn argument(proof: &Proof) -> [Rows; 2] {
    match proof {
        Proof::Simulation(proof) => {
            let (calculus, machine) = (&proof.joint.first, &proof.joint.second);
            let mut notations = calculus.clone();
            machine
                .notations
                .iter()
                .for_each(|notation| notations.notations.insert(notation.clone()));
            let kinds = machine.configurations.iter().enumerate();
            let mut moves: Vec<&Move> = proof.moves.iter().collect();
            moves.sort_by_key(|one| one.transition.position);
            let mut lines: Rows = moves
                .iter()
                .map(|one| [one.transition.written.name.clone(), meaning(proof, one)])
                .collect();
            lines.dedup();
            [
                kinds
                    .map(|(at, kind)| [machine.show(kind), notations.show_all(&proof.reading(at))])
                    .collect(),
                lines,
            ]
        }
        Proof::Splitting(proof) => {
            let Splitting { joint, links, pieces } = &**proof;
            let link = |(ours, theirs): &(usize, usize)| {
                [
                    joint.first.show(&joint.first.configurations[*ours]),
                    joint.second.show(&joint.second.configurations[*theirs]),
                ]
            };
            [
                links.iter().map(link).collect(),
                pieces
                    .iter()
                    .map(|(name, pieces)| [name.clone(), pieces.join(", then ")])
                    .collect(),
            ]
        }
    }
}

fn proved(proof: &Proof) -> String {
    let [readings, transitions] = argument(proof).map(|rows| table(&rows));
    match proof {
        Proof::Simulation(proof) => {
            let (calculus, machine) = (&proof.joint.first.name, &proof.joint.second.name);
            format!(
                "Proved: for every program, {calculus} and {machine} take the same rules to the same value,\n\
                 get stuck together, or both run for ever.\n\n\
                 A configuration is read as a closure, plugged into its contexts:\n\n{readings}\n\
                 Each transition keeps that closure, or is what {calculus} does to it:\n\n{transitions}\n\
                 Decomposition is unique. Each silent transition lowers a measure of the search that is left.\n\
                 The machine can move whenever {calculus} can.\n"
            )
        }
        Proof::Splitting(proof) => {
            let (coarse, fine) = (&proof.joint.first.name, &proof.joint.second.name);
            format!(
                "Proved: for every program, {coarse} and {fine} give the same value,\n\
                 get stuck together, or both run for ever.\n\n\
                 A configuration of {coarse} is one of {fine}:\n\n{readings}\n\
                 Each transition of {coarse} is some of {fine}:\n\n{transitions}\n\
                 Where {coarse} is stuck, {fine} soon is.\n"
            )
        }
    }
}

impl Finding<'_> {
    fn verdict(&self) -> &'static str {
        match self {
            Self::Proved(_) => "proved",
            Self::Unproved(_, search) if search.1.counterexample.is_some() => "refuted",
            Self::Unproved(..) => "unknown",
        }
    }

    /// `command` is the `rhoj check` of the same two sides.
    pub fn text(&self, command: &str, layout: Layout) -> String {
        let (unmet, (pair, report)) = match self {
            Self::Proved(proof) => return layout.spell(&proved(proof)),
            Self::Unproved(unmet, search) => (unmet, &**search),
        };
        let [left, right] = pair.abouts().map(|about| &about.name);
        let error = layout.spell(&unmet.error.to_string());
        match &report.counterexample {
            Some(found) => {
                let culprit =
                    unmet.transition.as_ref().map(|name| format!(", at the transition {name}"));
                let witness = counterexample::counterexample(pair, found, command, layout);
                format!(
                    "Refuted: {left} and {right} differ{}.\n\n{error}\n{witness}",
                    culprit.unwrap_or_default()
                )
            }
            None => format!(
                "Unknown: no proof was found for {left} and {right}, and no counterexample either.\n\n{error}\n\n\
                 To test them further:\n\n  {command}\n"
            ),
        }
    }

    pub fn json(&self, names: [&str; 2]) -> Value {
        let mut record = json!({"verdict": self.verdict(), "counterexample": null, "with": names[0], "against": names[1]});
        match self {
            Self::Proved(proof) => {
                let [readings, transitions] = argument(proof);
                record["readings"] = readings
                    .iter()
                    .map(|[kind, reading]| json!({"configuration": kind, "is": reading}))
                    .collect();
                record["transitions"] = transitions
                    .iter()
                    .map(|[name, meaning]| json!({"name": name, "is": meaning}))
                    .collect();
            }
            Self::Unproved(unmet, search) => {
                let (pair, report) = &**search;
                record["counterexample"] = json!(
                    report.counterexample.as_ref().map(|found| pair.language.show(&found.program))
                );
                record["transition"] = json!(unmet.transition);
                record["obligation"] =
                    json!({"text": unmet.error.title(), "place": unmet.place.to_string()});
            }
        }
        record
    }
}
