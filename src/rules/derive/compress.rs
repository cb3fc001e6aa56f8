//! Taking transitions ahead of time.

use super::{Draft, Mode, Role, Transition};
use crate::syntax::{Form, Pattern};

/// How often one transition may take in another, and how large its right side may grow. Equations
/// can loop, and the limit on calls counts a transition once.
const REPEATS: usize = 3;
const NODES: usize = 100;

impl Draft<'_> {
    /// Each transition goes on through those after it that are certain, and that contract nothing.
    pub(super) fn compress(&mut self) {
        for at in 0..self.transitions.len() {
            let mut uses = vec![0; self.transitions.len()];
            uses[at] = REPEATS;
            while let Some((next, right)) =
                self.next(&self.transitions[at]).filter(|(next, _)| uses[*next] < REPEATS)
            {
                uses[next] += 1;
                let to = self.transitions[next].to;
                (self.transitions[at].to, self.transitions[at].rule.right) = (to, right);
            }
        }
    }

    /// The position of the transition that is sure to follow, and where the two lead. It is the
    /// first that can match, it matches every instance, and it cannot fail.
    fn next(&self, transition: &Transition) -> Option<(usize, Vec<Pattern>)> {
        let (mode, right) = (transition.to?, &transition.rule.right);
        let matching: Vec<(usize, &Transition)> = (self.transitions.iter().enumerate())
            .filter(|(_, next)| next.from == Some(mode))
            .filter(|(_, next)| self.types.meet_all(&next.rule.left, right))
            .collect();
        let (position, next) = match matching[..] {
            // A node that may be a value can as well be entered: its parts come back, and it is one.
            [(_, value), push @ (_, Transition { role: Role::Push, .. }), ..]
                if value.role == Role::Search && !self.is_value(&right[0]) =>
            {
                push
            }
            _ => *matching.first()?,
        };
        if next.role.rule().is_some() || !next.rule.is_total() || next.to.is_none() {
            return None;
        }
        let bindings = self.types.subsumes(&next.rule.left, right)?;
        // A call is neither dropped nor made twice.
        let uses = |side: &[Pattern], variable| {
            side.iter().flat_map(Pattern::variables).filter(|used| *used == variable).count()
        };
        let keeps_calls = bindings.iter().filter(|(_, image)| image.has_call()).all(|(part, _)| {
            uses(&next.rule.left, *part) == 1 && uses(&next.rule.right, *part) == 1
        });
        let new = Pattern::substitute_all(&next.rule.right, &bindings);
        let is_small = new.iter().flat_map(Pattern::subpatterns).nth(NODES).is_none();
        (keeps_calls && is_small).then_some((position, new))
    }

    /// The forms of the redexes that a contractum can be at once. They keep a configuration.
    pub(super) fn contracted_forms(&self) -> Vec<Form> {
        let is_direct = |transition: &&Transition| {
            let is_pop =
                matches!(transition.from, Some(Mode::Return(_))) && transition.role == Role::Search;
            transition.to == Some(Mode::Contract) && !is_pop
        };
        let redexes = self.transitions.iter().filter(is_direct).map(|direct| &direct.rule.right[0]);
        let mut forms: Vec<Form> =
            redexes.flat_map(|node| self.types.grammar.heads(node)).collect();
        forms.sort_unstable();
        forms.dedup();
        forms
    }

    /// The transitions, with any other redex contracted by the one that finds it.
    pub(super) fn inlined(&self) -> Option<Vec<Transition>> {
        let kept = self.contracted_forms();
        let is_kept = |side: &[Pattern]| {
            self.types.grammar.heads(&side[0]).iter().any(|form| kept.contains(form))
        };
        let mut all = Vec::new();
        for (at, transition) in self.transitions.iter().enumerate() {
            match (transition.from, transition.to) {
                (Some(Mode::Contract), _) if !is_kept(&transition.rule.left) => {}
                (_, Some(Mode::Contract)) if !is_kept(&transition.rule.right) => {
                    all.extend(self.fused(transition, &self.transitions[at + 1..])?);
                }
                _ => all.push(transition.clone()),
            }
        }
        Some(all)
    }

    /// A transition that finds a redex, with each rule that may contract it. Where none does, the
    /// machine must be stuck, so none of the `later` transitions may match, unless it finds a redex too.
    fn fused(&self, finder: &Transition, later: &[Transition]) -> Option<Vec<Transition>> {
        let takes_over = |other: &Transition| {
            other.from == finder.from
                && other.to != finder.to
                && self.types.meet_all(&other.rule.left, &finder.rule.left)
        };
        if later.iter().any(takes_over) {
            return None;
        }
        let finder = finder.substitute(&self.types.apart(finder.rule.patterns()));
        let mut all = Vec::new();
        for rule in self.leaving(Mode::Contract) {
            let mut both = Transition { from: finder.from, ..rule.clone() };
            both.rule.left = finder.rule.left.clone();
            for solution in self.types.unify(&rule.rule.left, &finder.rule.right) {
                if rule.splits_a_repeat(&solution) {
                    return None;
                }
                all.push(both.substitute(&solution));
            }
        }
        Some(all)
    }
}
