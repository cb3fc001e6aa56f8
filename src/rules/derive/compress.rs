//! Taking transitions ahead of time.

use super::{CONTRACT, Draft, EVAL, RETURN, Transition};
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

    /// The position of the transition that is sure to follow, and where the two lead.
    fn next(&self, transition: &Transition) -> Option<(usize, Vec<Pattern>)> {
        let (mode, right) = (transition.to?, &transition.rule.right);
        let mut rivals =
            self.leaving(mode).filter(|next| self.meets(&next.rule.left, right)).peekable();
        // A node that may be a value can as well be entered: its parts come back, and it is one.
        rivals.next_if(|first| {
            mode == EVAL
                && self.is_value(&first.rule.left[0])
                && !self.is_value(&right[0])
                && self.is_entered(&right[0])
        });
        let next = rivals
            .next()
            .filter(|next| next.origin.is_none() && next.rule.is_total() && next.to.is_some())?;
        let bindings = self.types.subsumes(&next.rule.left, right)?;
        // A call is neither dropped nor made twice.
        let uses = |variable| {
            next.rule
                .right
                .iter()
                .flat_map(Pattern::variables)
                .filter(|used| used == variable)
                .count()
        };
        let keeps_calls =
            bindings.iter().all(|(variable, image)| !image.has_call() || uses(variable) == 1);
        let new: Vec<Pattern> =
            next.rule.right.iter().map(|part| part.substitute(&bindings)).collect();
        let position = self.transitions.iter().position(|other| std::ptr::eq(other, next))?;
        (keeps_calls && new.iter().flat_map(Pattern::subpatterns).nth(NODES).is_none())
            .then_some((position, new))
    }

    fn is_entered(&self, node: &Pattern) -> bool {
        self.calculus
            .frames
            .iter()
            .any(|frame| self.types.fits(node, &frame.fill(self.types.fresh(self.focus))))
    }

    /// The forms of the redexes that a contractum can be at once. They keep a configuration.
    pub(super) fn contracted_forms(&self) -> Vec<Form> {
        let direct = self
            .transitions
            .iter()
            .filter(|t| t.to == Some(CONTRACT) && (t.from < Some(RETURN) || t.origin.is_some()));
        let mut forms: Vec<Form> =
            direct.filter_map(|transition| transition.rule.right[0].form()).collect();
        forms.sort_unstable();
        forms.dedup();
        forms
    }

    /// Any other redex is contracted by the transition that finds it.
    pub(super) fn inline_contractions(&mut self) {
        let kept = self.contracted_forms();
        let is_kept = |side: &[Pattern]| {
            self.types.grammar.heads(&side[0]).iter().any(|form| kept.contains(form))
        };
        let inlined = |transition: &Transition| match (transition.from, transition.to) {
            (Some(CONTRACT), _) if !is_kept(&transition.rule.left) => Vec::new(),
            (from, Some(CONTRACT)) if !is_kept(&transition.rule.right) => {
                let finder = transition.substitute(&self.types.apart(transition.rule.patterns()));
                let fused = self.leaving(CONTRACT).flat_map(|rule| {
                    let mut both = Transition { from, ..rule.clone() };
                    both.rule.left = finder.rule.left.clone();
                    self.types
                        .unify(&rule.rule.left, &finder.rule.right)
                        .into_iter()
                        .map(move |solution| both.substitute(&solution))
                });
                fused.collect()
            }
            _ => vec![transition.clone()],
        };
        self.transitions = self.transitions.iter().flat_map(inlined).collect();
    }
}
