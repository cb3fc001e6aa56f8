//! Dropping the productions of closures that a compressed machine never builds.
//!
//! A production goes if the narrower grammar is an invariant of the machine: all that a transition or
//! a function builds stays in it, and each pattern takes the same trees of it as before.

use super::Draft;
use crate::rules::{Function, Relation, Rule, Types};
use crate::syntax::{Form, Grammar, Kind, Pattern, Sort, Sorts};
use std::collections::VecDeque;

impl Draft<'_> {
    pub(super) fn narrow(&mut self) {
        let narrowed = self.holders_of_closures();
        if self.calculus.program_sort().is_ok_and(|programs| narrowed.contains(programs)) {
            return;
        }
        // Most productions go, so many are tried at once. A single one that fails is tried again
        // later, until all that are left have failed in a row.
        let all: Vec<_> = self.grammar.productions(self.focus).iter().rev().cloned().collect();
        let (mut waiting, mut failures, unhidden) =
            (VecDeque::from([&all[..]]), 0, self.unhidden());
        while failures < waiting.len()
            && let Some(some) = waiting.pop_front()
        {
            let grammar = self.without(some);
            if let Some(functions) = self.functions_under(&grammar, narrowed, &unhidden) {
                (self.grammar, self.functions, failures) = (grammar, functions, 0);
            } else if some.len() > 1 {
                let (first, second) = some.split_at(some.len() / 2);
                waiting.push_front(second);
                waiting.push_front(first);
            } else {
                waiting.push_back(some);
                failures += 1;
            }
        }
        self.drop_dead_transitions();
    }

    /// The sorts whose members can hold a closure.
    fn holders_of_closures(&self) -> Sorts {
        let grammar = self.types.grammar;
        grammar.sorts().filter(|sort| grammar.contained(*sort).contains(self.focus)).collect()
    }

    fn without(&self, productions: &[Pattern]) -> Grammar {
        self.grammar.changed(|sort, kind| match kind {
            Kind::Productions(all) if sort == self.focus => Kind::Productions(
                all.iter().filter(|kept| !productions.contains(kept)).cloned().collect(),
            ),
            other => other.clone(),
        })
    }

    /// The functions without their dead cases, if `grammar` is an invariant.
    fn functions_under(
        &self,
        grammar: &Grammar,
        narrowed: Sorts,
        unhidden: &[usize],
    ) -> Option<Vec<Function>> {
        let (whole, narrow) = (&self.types, Types::new(grammar));
        let closure = grammar.variable(self.focus);
        let invariant = Invariant { functions: &self.functions, whole, narrow, narrowed };
        let narrow = &invariant.narrow;
        let transitions_keep_it = narrow.meets(&closure, &closure)
            && self.live(narrow, unhidden).iter().all(|transition| {
                let [from, to] = [transition.from, transition.to].map(|end| self.components(end));
                invariant.is_kept_by(&transition.rule, from, to)
            });
        let live_cases = |function: &Function| {
            let Function { parameters, result, cases, .. } = function;
            let cases = cases.iter().filter(|case| narrow.meet_all(&case.left, parameters));
            let cases: Vec<Rule> = cases.cloned().collect();
            let keeps_it =
                |case: &Rule| invariant.is_kept_by(case, parameters, &[grammar.variable(*result)]);
            (!cases.is_empty() && cases.iter().all(keeps_it))
                .then(|| Function { cases, ..function.clone() })
        };
        transitions_keep_it.then(|| self.functions.iter().map(live_cases).collect())?
    }
}

struct Invariant<'a> {
    functions: &'a [Function],
    whole: &'a Types<'a>,
    narrow: Types<'a>,
    /// The sorts that may have lost members.
    narrowed: Sorts,
}

impl Invariant<'_> {
    /// Whether a rule that is given trees of the narrow sorts `given` builds those of `wanted`.
    fn is_kept_by(&self, rule: &Rule, given: &[Pattern], wanted: &[Pattern]) -> bool {
        let matches = rule.conditions.iter().filter_map(|condition| {
            let is_match = matches!(condition.relation, Relation::Equal | Relation::Unequal);
            is_match.then_some((&condition.left, &condition.right))
        });
        let mut tests = given.iter().zip(&rule.left).chain(matches);
        rule.right.iter().zip(wanted).all(|(part, slot)| self.narrow.fits(part, slot))
            && rule.patterns().flat_map(Pattern::subpatterns).all(|part| self.is_kept_in(part))
            && tests.all(|(known, test)| self.is_transparent(known, test, &mut Vec::new()))
    }

    /// Whether a call is given operands of the narrow sorts, so that its result has one.
    fn is_kept_in(&self, call: &Pattern) -> bool {
        let Pattern::Call(form, sort, operands) = call else { return true };
        let function = self.functions.iter().find(|function| function.form == *form);
        match (function, *form, self.narrow.grammar.kind(*sort)) {
            (Some(function), ..) => {
                operands.iter().zip(&function.parameters).all(|(p, q)| self.narrow.fits(p, q))
            }
            (_, Form::UPDATE, Kind::Map(_, images)) => self.narrow.fits_sort(&operands[2], *images),
            (_, Form::SUBSTITUTION, _) => !self.narrowed.contains(*sort),
            _ => true,
        }
    }

    /// Whether each narrow instance of `known` that matches `test` in the whole grammar does so in
    /// the narrow one too. It is a greatest fixed point, so a question that is `open` holds.
    fn is_transparent(
        &self,
        known: &Pattern,
        test: &Pattern,
        open: &mut Vec<[Pattern; 2]>,
    ) -> bool {
        let Self { whole, narrow, narrowed, .. } = self;
        if !test.variables().any(|part| narrowed.contains(part.sort))
            || !whole.meets(known, test)
            || narrow.fits(known, test)
            || open.iter().any(|[old, other]| old == known && other == test)
        {
            return true;
        }
        open.push([known.clone(), test.clone()]);
        let kind = |sort: Option<Sort>| sort.map(|sort| (sort, whole.grammar.kind(sort)));
        match (kind(known.sort()), kind(test.sort())) {
            (Some((sort, Kind::Productions(_))), _) => {
                let members = narrow.grammar.alternatives(sort);
                members.iter().all(|member| self.is_transparent(member, test, open))
            }
            (_, Some((sort, Kind::Productions(_)))) => {
                let options = whole.grammar.alternatives(sort).iter();
                options.filter(|option| whole.meets(known, option)).all(|option| {
                    narrow.grammar.alternatives(sort).contains(option)
                        && self.is_transparent(known, option, open)
                })
            }
            (Some((_, Kind::Map(_, images))), Some((_, Kind::Map(_, tested)))) => {
                let [images, tested] = [images, tested].map(|sort| whole.grammar.variable(*sort));
                self.is_transparent(&images, &tested, open)
            }
            _ => {
                let mut parts = known.children().iter().zip(test.children());
                parts.all(|(known, test)| self.is_transparent(known, test, open))
            }
        }
    }
}
