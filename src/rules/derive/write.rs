//! A draft as a definition that reads as if a person had written it.

use super::{Derivation, Draft, Transition};
use crate::rules::{Definition, FileKind, Rule};
use crate::syntax::{Form, Name, Notation, Pattern};
use std::sync::Arc;

impl Draft<'_> {
    pub(super) fn write(mut self) -> Derivation {
        self.drop_dead_transitions();
        let calculus = self.calculus;
        let mut machine = Definition {
            kind: FileKind::Machine,
            name: format!("{}-derived", calculus.name),
            about: format!("The abstract machine of {}, derived by refocusing", calculus.name),
            cite: Vec::new(),
            base: None,
            layers: Vec::new(),
            frames: Vec::new(),
            state: Vec::new(),
            starts: Vec::new(),
            equations: Vec::new(),
            rules: Vec::new(),
            ..calculus.clone()
        };
        let (mut forms, mut readings, mut origins) =
            (vec![Form::HOLE; self.modes.len()], Vec::new(), Vec::new());
        for (at, mode) in self
            .modes
            .iter()
            .enumerate()
            .filter(|(at, _)| self.transitions.iter().any(|t| t.to == Some(*at)))
        {
            let mut name = mode.name.clone();
            while machine.notations.has_token(Name::new(&name))
                || machine.metavariables.iter().any(|(letter, _)| letter.is(&name))
            {
                name.push('_');
            }
            let notation = Notation::sketch(&format!(
                "{name}({})",
                vec!["<c>"; mode.components.len()].join(", ")
            ));
            forms[at] = notation.form;
            machine.notations.insert(notation);
            let names = calculus.readable(mode.components.iter());
            machine
                .configurations
                .push(Pattern::Node(forms[at], mode.components.clone()).substitute(&names));
            readings.push(mode.reading.iter().map(|part| part.substitute(&names)).collect());
        }
        self.transitions.sort_by_key(|transition| transition.from);
        for (at, transition) in self.transitions.iter().enumerate() {
            let Transition { from, to, rule, origin } =
                transition.substitute(&calculus.readable(transition.rule.patterns()));
            let side = |mode: Option<usize>, parts: &[Pattern]| {
                mode.map_or(parts.to_vec(), |mode| vec![Pattern::Node(forms[mode], parts.to_vec())])
            };
            let is_fallback = self.transitions[..at]
                .iter()
                .any(|earlier| earlier.from == from && self.meets(&earlier.rule.left, &rule.left));
            let mut rule = Rule {
                left: side(from, &rule.left),
                right: side(to, &rule.right),
                contexts: Vec::new(),
                is_fallback,
                ..rule
            };
            while machine.rules.iter().any(|other| other.name == rule.name) {
                rule.name.push('′');
            }
            if from.is_some() {
                machine.rules.push(rule);
                origins.push(origin);
            } else {
                machine.starts.push(rule);
            }
        }
        Derivation { machine: Arc::new(machine), grammar: self.grammar, origins, readings }
    }

    /// Drops the transitions that an earlier one hides, and those from a mode that nothing leads to.
    fn drop_dead_transitions(&mut self) {
        let is_dead = |all: &[Transition], at: usize| {
            let Transition { from, rule, .. } = &all[at];
            let hides = |earlier: &Transition| {
                earlier.from == *from
                    && earlier.rule.is_total()
                    && self.types.subsumes(&earlier.rule.left, &rule.left).is_some()
            };
            let slots = from.map_or(&[][..], |mode| &self.modes[mode].components);
            from.is_some()
                && (all[..at].iter().any(hides)
                    || !all.iter().any(|other| other.to == *from && other.from != *from)
                    || !self.meets(&rule.left, slots))
        };
        let mut all = self.transitions.clone();
        while let Some(at) = (0..all.len()).find(|at| is_dead(&all, *at)) {
            all.remove(at);
        }
        self.transitions = all;
    }
}
