//! Giving each part of a closure a component of its own.
//!
//! If one production of closures is left, as `t[s]` is in λρ̂J, the substitution so becomes an
//! environment.

use super::{Draft, Mode, Transition};
use crate::rules::{Condition, Relation};
use crate::syntax::{Bindings, Form, Pattern};

impl Draft<'_> {
    /// Unfolds `contract`, if all its redexes have one form.
    pub(super) fn unfold_redexes(&mut self) {
        if let [form] = self.contracted_forms()[..]
            && self.unfold(Mode::Contract, form)
            && form == Form::APPLY
        {
            self.shapes[Mode::Contract.index()].name = "apply".to_owned();
        }
    }

    /// Unfolds `eval`, if narrowing has left one production.
    pub(super) fn unfold_closures(&mut self) {
        let [only @ Pattern::Node(form, _)] = &self.grammar.productions(self.focus).to_vec()[..]
        else {
            return;
        };
        let specialised = |draft: &Self| {
            let all = draft.transitions.iter().map(|old| draft.specialised(old, only));
            all.collect::<Option<Vec<_>>>().map(|all| all.concat())
        };
        if self.types.grammar.productions(self.focus).len() > 1 && self.attempt(specialised) {
            self.unfold(Mode::Eval, *form);
        }
    }

    /// A transition for a machine whose closures all have one production.
    fn specialised(&self, transition: &Transition, only: &Pattern) -> Option<Vec<Transition>> {
        let variables = transition.rule.patterns().flat_map(Pattern::variables);
        let closures = variables.filter(|variable| variable.sort == self.focus);
        let closures: Bindings = closures.map(|part| (part, self.types.instance(only))).collect();
        if transition.splits_a_repeat(&closures) {
            return None;
        }
        let mut transition = transition.substitute(&closures);
        // A closure that a call gives, or a variable of a narrower sort, is taken apart by a condition.
        if transition.to == Some(Mode::Eval) && transition.rule.right[0].sort().is_some() {
            let right = self.types.instance(only);
            let left = std::mem::replace(&mut transition.rule.right[0], right.clone());
            transition.rule.conditions.push(Condition { left, relation: Relation::Equal, right });
        }
        if transition.from != Some(Mode::Eval) {
            return Some(vec![transition]);
        }
        let solutions = self.types.unify(&transition.rule.left[..1], &[self.types.instance(only)]);
        let instance = |all| (!transition.splits_a_repeat(all)).then(|| transition.substitute(all));
        solutions.iter().map(instance).collect()
    }

    /// Puts the children of a mode's first component in its place, if that always has this form.
    fn unfold(&mut self, mode: Mode, form: Form) -> bool {
        let arriving = self.transitions.iter().filter(|transition| transition.to == Some(mode));
        let arriving: Vec<&Pattern> =
            arriving.map(|transition| &transition.rule.right[0]).collect();
        let leaving = self.leaving(mode).map(|transition| &transition.rule.left[0]);
        let is_uniform = leaving.chain(arriving.clone()).all(|node| node.form() == Some(form));
        let (Some(first), true) = (arriving.first(), is_uniform) else { return false };
        let component = |at: usize| {
            let parts: Vec<&Pattern> = arriving.iter().map(|node| &node.children()[at]).collect();
            Some(self.types.fresh(self.types.smallest_around(&parts)?))
        };
        let components: Option<Vec<_>> = (0..first.children().len()).map(component).collect();
        let Some(components) = components else { return false };
        let shape = &mut self.shapes[mode.index()];
        shape.reading[0] = Pattern::Node(form, components.clone());
        shape.components.splice(..1, components);
        for Transition { from, to, rule, .. } in &mut self.transitions {
            for (end, side) in [(*from, &mut rule.left), (*to, &mut rule.right)] {
                if end == Some(mode) {
                    side.splice(..1, side[0].children().to_vec());
                }
            }
        }
        true
    }
}
