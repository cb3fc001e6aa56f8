//! A draft as a definition that reads as if a person had written it.

use super::conditions::refusal;
use super::{Derivation, Draft, Mode, Transition};
use crate::rules::{Condition, Definition, FileKind, Relation, Rule};
use crate::syntax::{Form, Name, Notation, Pattern, Result};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The form of each mode that a run can reach.
type Forms = BTreeMap<Mode, Form>;

fn side(forms: &Forms, mode: Option<Mode>, parts: &[Pattern]) -> Vec<Pattern> {
    match mode.and_then(|mode| forms.get(&mode)) {
        Some(form) => vec![Pattern::Node(*form, parts.to_vec())],
        None => parts.to_vec(),
    }
}

impl Draft<'_> {
    pub(super) fn assemble(mut self) -> Result<Derivation> {
        let calculus = self.calculus;
        let mut machine = Definition {
            kind: FileKind::Machine,
            name: format!("{}-derived", calculus.name),
            about: format!("The abstract machine of {}, derived by refocusing", calculus.name),
            cite: Vec::new(),
            base: None,
            layers: Vec::new(),
            frames: Vec::new(),
            kinds: Vec::new(),
            nestings: Vec::new(),
            provisos: Vec::new(),
            state: Vec::new(),
            starts: Vec::new(),
            unloads: Vec::new(),
            threaded: calculus.final_state(),
            functions: std::mem::take(&mut self.functions),
            judgments: if calculus.runs_judgments() {
                calculus.judgments.clone()
            } else {
                Vec::new()
            },
            properties: Vec::new(),
            equations: Vec::new(),
            rules: Vec::new(),
            ..calculus.clone()
        };
        let (forms, readings) = self.declare_configurations(&mut machine);
        self.transitions.sort_by_key(|transition| transition.from);
        let mut roles = Vec::new();
        for at in 0..self.transitions.len() {
            let transition = self.with_priority(at, &forms)?;
            let Transition { from, to, rule, role } =
                transition.substitute(&calculus.readable(transition.rule.patterns()));
            let (left, right) = (side(&forms, from, &rule.left), side(&forms, to, &rule.right));
            let mut rule = Rule { left, right, contexts: Vec::new(), ..rule };
            while machine.rules.iter().any(|other| other.name == rule.name) {
                rule.name.push('′');
            }
            if from.is_some() {
                machine.rules.push(rule);
                roles.push(role);
            } else {
                machine.starts.push(rule);
            }
        }
        Ok(Derivation { machine: Arc::new(machine), grammar: self.grammar, roles, readings })
    }

    /// Gives the form and the reading of each.
    fn declare_configurations(&self, machine: &mut Definition) -> (Forms, Vec<Vec<Pattern>>) {
        let mut modes: Vec<Mode> = self.transitions.iter().filter_map(|one| one.to).collect();
        modes.sort_unstable();
        modes.dedup();
        let declare = |mode: Mode| {
            let shape = &self.shapes[mode.index()];
            let mut name = shape.name.clone();
            while machine.notations.has_token(Name::new(&name))
                || machine.metavariables.iter().any(|(letter, _)| letter.is(&name))
                || machine.predefined.iter().any(|(variable, _)| variable.is(&name))
            {
                name.push('_');
            }
            let slots = vec!["<c>"; shape.components.len()].join(", ");
            let mut notation = Notation::sketch(&format!("{name} ({slots})"));
            notation.items[1].spaced = false;
            let (form, names) = (notation.form, self.calculus.readable(shape.components.iter()));
            machine.notations.insert(notation);
            let components = Pattern::substitute_all(&shape.components, &names);
            machine.configurations.push(Pattern::Node(form, components));
            ((mode, form), Pattern::substitute_all(&shape.reading, &names))
        };
        modes.into_iter().map(declare).unzip()
    }

    /// A transition that gives way to the earlier ones. `{otherwise}` says so, but would also hide
    /// that two rules of the calculus overlap. So one that has a rival says it with conditions.
    fn with_priority(&self, at: usize, forms: &Forms) -> Result<Transition> {
        let mut transition = self.transitions[at].clone();
        let own = &self.transitions[at];
        let mut earlier = self.transitions[..at].iter().filter(|other| {
            other.from == own.from && self.types.meet_all(&other.rule.left, &own.rule.left)
        });
        let has_rival = self.transitions.iter().any(|other| self.are_rivals(own, other));
        transition.rule.is_fallback = !has_rival && earlier.next().is_some();
        for other in earlier.filter(|other| {
            has_rival
                && !self.are_rivals(own, other)
                && !self.types.are_exclusive(&own.rule, &other.rule)
        }) {
            if !other.rule.is_total() {
                let why = format!("{} may overlap with another rule", own.rule.name);
                return Err(refusal(&own.rule.place, why)
                    .note(format!("it also gives way to {}, which can fail", other.rule.title()))
                    .hint("mark the rule that gives way `{otherwise}`"));
            }
            let pattern =
                Pattern::substitute_all(&other.rule.left, &self.types.apart(&other.rule.left));
            let [left, right] =
                [&own.rule.left, &pattern].map(|all| side(forms, own.from, all).remove(0));
            transition
                .rule
                .conditions
                .insert(0, Condition { left, relation: Relation::Unequal, right });
        }
        Ok(transition)
    }
}
