//! The transitions that a run can take.

use super::{Draft, Transition};
use crate::rules::{Definition, Function, Rule, Types};

/// The functions of a calculus, without the inherited cases that an extension has shadowed.
pub fn without_hidden_cases(calculus: &Definition) -> Vec<Function> {
    let types = Types::new(&calculus.grammar);
    let live = |function: &Function| {
        let mut cases: Vec<Rule> = Vec::new();
        for case in &function.cases {
            let hides = |earlier: &Rule| types.hides(earlier, case);
            if types.meet_all(&case.left, &function.parameters) && !cases.iter().any(hides) {
                cases.push(case.clone());
            }
        }
        Function { cases, ..function.clone() }
    };
    calculus.functions.iter().map(live).collect()
}

impl Draft<'_> {
    pub(super) fn drop_dead_transitions(&mut self) {
        let live = self.live(&Types::new(&self.grammar), &self.unhidden());
        self.transitions = live.into_iter().cloned().collect();
    }

    /// The positions of the transitions, other than the start, that no earlier one hides.
    pub(super) fn unhidden(&self) -> Vec<usize> {
        let all = &self.transitions;
        let is_unhidden = |at: &usize| {
            let transition @ Transition { from, rule, .. } = &all[*at];
            !all[..*at].iter().any(|earlier| {
                earlier.from == *from
                    && earlier.rule.is_total()
                    && self.types.hides(&earlier.rule, rule)
                    && !self.are_rivals(earlier, transition)
            })
        };
        (1..all.len()).filter(is_unhidden).collect()
    }

    /// The least set that holds the start, and each of the `unhidden` transitions that can follow one
    /// of the set. `types` must hold of every configuration.
    pub(super) fn live(&self, types: &Types, unhidden: &[usize]) -> Vec<&Transition> {
        let all = &self.transitions;
        let is_possible =
            |at: &usize| types.meet_all(&all[*at].rule.left, self.components(all[*at].from));
        let mut unreached: Vec<usize> = unhidden.iter().copied().filter(is_possible).collect();
        let (mut reached, mut next) = (vec![0], 0);
        while let Some(Transition { to, rule, .. }) = reached.get(next).map(|at| &all[*at]) {
            let follows = |at: &mut usize| {
                all[*at].from == *to && self.types.meet_all(&all[*at].rule.left, &rule.right)
            };
            reached.extend(unreached.extract_if(.., follows));
            next += 1;
        }
        reached.sort_unstable();
        reached.into_iter().map(|at| &all[at]).collect()
    }
}
