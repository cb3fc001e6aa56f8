//! The transitions of a machine, by the kind of configuration that they leave.

use super::symbolic::Symbolic;
use super::{Met, Obligation};
use crate::rules::{Definition, Rule};
use crate::syntax::{Bindings, Pattern};

#[derive(Clone)]
pub struct Transition {
    /// Its position in the file.
    pub position: usize,
    pub to: Option<usize>,
    /// With the file's variables, and with variables of its own.
    pub written: Rule,
    pub rule: Rule,
}

impl Symbolic<'_> {
    /// No two of these rules may apply together, unless one gives way.
    pub fn has_no_choice(&self, rules: &[Rule]) -> Met<()> {
        let rules: Vec<&Rule> = rules.iter().filter(|rule| !rule.is_fallback).collect();
        for (at, rule) in rules.iter().enumerate() {
            if let Some(rival) =
                rules[..at].iter().find(|rival| !self.types.are_exclusive(rule, rival))
            {
                return Err(Obligation::at(
                    &rule.place,
                    format!("{} and {} may both apply", rival.name, rule.name),
                ));
            }
        }
        Ok(())
    }

    /// For each kind of configuration of a machine, its transitions in order of priority. Their sides
    /// are lists of components, and each comes with the kind that it leads to.
    pub fn transitions(&self, machine: &Definition) -> Met<Vec<Vec<Transition>>> {
        let leaving = |kind: &Pattern| {
            let mut all = Vec::new();
            for (position, written) in Definition::by_priority(&machine.rules)
                .filter(|(_, rule)| self.types.meets(&rule.left[0], kind))
            {
                let solutions = if self.types.fits(&written.left[0], kind) {
                    vec![Bindings::new()]
                } else {
                    self.types.unify(&written.left, &[self.types.instance(kind)])
                };
                if self.types.is_inexact.take() {
                    return Err(Obligation::at(
                        &written.place,
                        "no pattern describes where this applies".to_owned(),
                    ));
                }
                all.extend(solutions.iter().map(|solution| {
                    let mut transition = self.transition(machine, position, written);
                    transition.written = transition.written.map(|part| part.substitute(solution));
                    transition.written.left = transition.written.left[0].children().to_vec();
                    Transition { rule: self.apart(&transition.written), ..transition }
                }));
            }
            self.has_no_choice(
                &all.iter().map(|transition| transition.rule.clone()).collect::<Vec<_>>(),
            )
            .map(|()| all)
        };
        machine.configurations.iter().map(leaving).collect()
    }

    /// A transition or the start, with the components of its right side.
    pub fn transition(&self, machine: &Definition, position: usize, written: &Rule) -> Transition {
        let to = machine.mode(&written.right[0], &self.types);
        let right =
            if to.is_some() { written.right[0].children().to_vec() } else { written.right.clone() };
        let written = self.hoisted(&Rule { right, ..written.clone() });
        Transition { position, to, rule: self.apart(&written), written }
    }
}
