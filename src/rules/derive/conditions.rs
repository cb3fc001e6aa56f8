//! When refocusing applies.
//!
//! After a step, the literal run plugs the contractum and decomposes the whole closure again. The
//! machine goes on where it is. They agree if that decomposition must come back through the same
//! frames, and if the machine can find the first frame of every node.

use super::Draft;
use crate::rules::Frame;
use crate::syntax::{Diagnostic, Pattern, Place, Result};
use std::slice::from_ref;

pub(super) fn refusal(place: &Place, why: String) -> Diagnostic {
    place.error(format!("refocusing does not apply: {why}"))
}

impl Draft<'_> {
    pub(super) fn check_conditions(&self) -> Result<()> {
        self.calculus.frames.iter().try_for_each(|frame| {
            self.hole_is_unseen(frame)?;
            self.has_one_context(frame)?;
            self.waits_not_for_itself(frame)
        })
    }

    /// Whether `later` asks for a value in the hole of `first`.
    pub(super) fn waits_for(&self, later: &Frame, first: &Frame) -> bool {
        later.closure.form() == first.closure.form()
            && self.is_value(&later.closure.children()[first.hole])
    }

    fn filled(&self, frame: &Frame) -> Pattern {
        self.types.instance(&frame.fill(self.types.fresh(self.focus)))
    }

    /// The machine looks at a node again only when a value comes back to it. So nothing may depend
    /// on what is in the hole of a frame before that is a value.
    fn hole_is_unseen(&self, frame: &Frame) -> Result<()> {
        let (calculus, types) = (self.calculus, &self.types);
        let rules = calculus.equations.iter().chain(&calculus.rules);
        let rules = rules.map(|rule| (rule.left[0].clone(), &rule.place, "this left side"));
        let values = types.grammar.alternatives(self.values).iter();
        let values = values.map(|value| (types.instance(value), &frame.place, "the value"));
        let others = (calculus.frames.iter())
            .filter(|other| other.hole != frame.hole && !self.waits_for(frame, other))
            .map(|other| (other.fill(types.fresh(self.focus)), &other.place, "this frame"));
        for (pattern, place, what) in rules.chain(values).chain(others) {
            let node = self.filled(frame);
            let solutions = types.unify(from_ref(&pattern), from_ref(&node));
            let mut holes = solutions.iter().map(|all| node.children()[frame.hole].substitute(all));
            let Some(part) = holes.find(|part| !self.is_value(part)) else { continue };
            let [pattern, part, frame] =
                [&pattern, &part, &frame.closure].map(|pattern| calculus.show(pattern));
            return Err(refusal(
                place,
                format!("{what} `{pattern}` matches before `{part}` is a value"),
            )
            .note(format!(
                "`{part}` is in the hole of the frame `{frame}`, and a machine comes back to a \
                 frame only with a value"
            ))
            .hint("ask for a value there, or match on the contexts, as in `r, C → c, □`"));
        }
        Ok(())
    }

    /// Two frames that fit one node at one hole must make the same contexts of it.
    fn has_one_context(&self, frame: &Frame) -> Result<()> {
        let clashes = |other: &&Frame| {
            other.hole == frame.hole
                && (other.layer, other.shape.form()) != (frame.layer, frame.shape.form())
                && self.types.meets(&self.filled(frame), &self.filled(other))
        };
        self.calculus.frames.iter().find(clashes).map_or(Ok(()), |other| {
            let [one, other] = [frame, other].map(|frame| self.calculus.show(&frame.shape));
            Err(refusal(&frame.place, format!("`{one}` and `{other}` stand for the same frame")))
        })
    }

    /// The machine enters a node by a frame that waits for no other.
    fn waits_not_for_itself(&self, frame: &Frame) -> Result<()> {
        let frames = &self.calculus.frames;
        let mut awaited = vec![frame];
        for _ in frames {
            let is_awaited = |first: &&Frame| awaited.iter().any(|f| self.waits_for(f, first));
            awaited = frames.iter().filter(is_awaited).collect();
        }
        if awaited.is_empty() {
            return Ok(());
        }
        let frame_text = self.calculus.show(&frame.closure);
        let why = format!("`{frame_text}` waits for frames that wait for each other");
        Err(refusal(&frame.place, why).hint("let one of them take any closure beside its hole"))
    }
}
