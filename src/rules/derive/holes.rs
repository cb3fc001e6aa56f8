//! What a pattern can have in the hole of a frame, at any depth and in a sequence.

use super::{Draft, conditions::refusal};
use crate::rules::Frame;
use crate::syntax::{Form, Pattern, Result};

impl Draft<'_> {
    /// Patterns that cover all that an instance of `pattern` can have in the hole of `frame`.
    pub(super) fn in_hole(&self, pattern: &Pattern, frame: &Pattern) -> Vec<Pattern> {
        let Some(at) = frame.children().iter().position(Pattern::has_hole) else {
            return vec![pattern.clone()];
        };
        let inner = |part: &Pattern| self.in_hole(part, &frame.children()[at]);
        if frame.form() == Some(Form::SEGMENTS) {
            return self.elements(pattern).into_iter().flat_map(inner).collect();
        }
        // No value has a context around something that is not one.
        let provisos = self.calculus.provisos_of(frame);
        let is_searched = |slot: &Pattern| {
            provisos.iter().any(|it| {
                it.left == *slot
                    && it.right.children().last().is_some_and(|inner| self.is_never_value(inner))
            })
        };
        let fits = |option: &&Pattern| {
            let mut parts = option.children().iter().zip(frame.children()).enumerate();
            option.form() == frame.form()
                && parts.all(|(position, (part, slot))| {
                    position == at
                        || (self.types.meets(part, slot)
                            && !(is_searched(slot) && self.is_value(part)))
                })
        };
        self.types
            .grammar
            .unfold(pattern)
            .iter()
            .filter(fits)
            .flat_map(|node| inner(&node.children()[at]))
            .collect()
    }

    fn elements<'p>(&'p self, list: &'p Pattern) -> Vec<&'p Pattern> {
        match list {
            Pattern::Node(Form::SEQUENCE, cell) => {
                [vec![&cell[0]], self.elements(&cell[1])].concat()
            }
            Pattern::Call(Form::CONCAT, _, parts) => {
                parts.iter().flat_map(|part| self.elements(part)).collect()
            }
            Pattern::Call(Form::EACH, _, each) => vec![&each[0]],
            _ => {
                list.sort().and_then(|sort| self.types.grammar.element(sort)).into_iter().collect()
            }
        }
    }

    pub(super) fn is_never_value(&self, pattern: &Pattern) -> bool {
        !self.types.meets(pattern, &self.types.grammar.variable(self.values))
    }

    /// Whether a machine never has to go into this frame of an instance of `pattern`.
    pub(super) fn is_done(&self, pattern: &Pattern, frame: &Pattern) -> bool {
        self.in_hole(pattern, frame).iter().all(|part| self.is_value(part))
    }

    /// The hole of each frame of a value holds a value, and no other node has two frames to go into.
    pub(super) fn has_one_way_in(&self, frame: &Frame) -> Result<()> {
        let (calculus, any) = (self.calculus, self.types.fresh(self.focus));
        let own = calculus.show(&frame.closure);
        if let Some(value) = self
            .types
            .grammar
            .alternatives(self.values)
            .iter()
            .find(|it| !self.is_done(it, &frame.closure))
        {
            let why = format!(
                "`{}` is a value before the hole of `{own}` holds one",
                calculus.show(value)
            );
            return Err(refusal(&frame.place, why));
        }
        let is_ordered = |list: &Pattern| match (list.form(), list.children()) {
            (Some(Form::SEGMENTS), [front, element, rest]) => [front, rest]
                .iter()
                .any(|side| self.elements(side).iter().all(|it| self.is_done(it, element))),
            _ => true,
        };
        let waits = |later: &Frame, first: &Frame| {
            let parts = self.in_hole(&calculus.filled(&later.closure, &any), &first.closure);
            let provisos = calculus.provisos_of(&later.closure);
            parts
                .iter()
                .all(|part| self.is_value(part) || provisos.iter().any(|it| it.left == *part))
        };
        let is_rival = |other: &&Frame| {
            let [ours, theirs] = [frame, other].map(|it| calculus.around(it)[1].clone());
            let is_same = frame.layer == other.layer && frame.closure.is_like(&other.closure);
            self.types.meet_all(&ours, &theirs)
                && if is_same {
                    !frame.closure.subpatterns().all(is_ordered)
                } else {
                    !waits(frame, other) && !waits(other, frame)
                }
        };
        calculus.frames.iter().find(is_rival).map_or(Ok(()), |other| {
            let why = format!(
                "one node may have both `{own}` and `{}` to go into",
                calculus.show(&other.closure)
            );
            Err(refusal(&frame.place, why)
                .hint("ask for a value where the other part is reduced first"))
        })
    }
}
