//! The machine before compression.
//!
//! `eval` goes into a closure and `return` comes out of its contexts, as decomposition does. A redex
//! that is found on the way out goes to `contract`. Each contractum goes back to `eval` in its own
//! contexts, which is what plugging and decomposing again would come to.

use super::{CONTRACT, Draft, EVAL, Mode, RETURN, Transition};
use crate::rules::{Definition, Frame, Rule};
use crate::syntax::{Pattern, Place, Result};

fn with(first: &Pattern, rest: &[Pattern]) -> Vec<Pattern> {
    [std::slice::from_ref(first), rest].concat()
}

/// The components of `return` for a layer: its context, the value, and all that lies further out.
fn returning(layer: usize, value: &Pattern, contexts: &[Pattern]) -> Vec<Pattern> {
    with(&contexts[layer], &with(value, &contexts[layer + 1..]))
}

impl Draft<'_> {
    fn add(
        &mut self,
        name: &str,
        from: (usize, Vec<Pattern>),
        to: (Option<usize>, Vec<Pattern>),
        place: &Place,
    ) {
        let rule = Rule::new(name, from.1, to.1, place);
        self.transitions.push(Transition { from: Some(from.0), to: to.0, rule, origin: None });
    }

    pub(super) fn refocus(&mut self) -> Result<()> {
        let calculus = self.calculus;
        let (c, v, place) =
            (self.types.fresh(self.focus), self.types.fresh(self.values), &calculus.place);
        let contexts: Vec<Pattern> =
            calculus.registers().map(|sort| calculus.unmentioned(sort)).collect();
        let letters: Vec<_> =
            calculus.layers.iter().map(|layer| calculus.grammar.name(*layer)).collect();
        let emptied = |count: usize| {
            [
                calculus.layers[..count].iter().map(|layer| calculus.initial(*layer)).collect(),
                contexts[count..].to_vec(),
            ]
            .concat()
        };
        for name in ["eval", "contract"] {
            self.modes.push(Mode {
                name: name.to_owned(),
                components: with(&c, &contexts),
                reading: with(&c, &contexts),
            });
        }
        for (layer, letter) in letters.iter().enumerate() {
            let name =
                if letters.len() == 1 { "return".to_owned() } else { format!("return{letter}") };
            self.modes.push(Mode {
                name,
                components: returning(layer, &v, &contexts),
                reading: with(&v, &emptied(layer)),
            });
        }
        self.check_conditions()?;

        self.add(
            "Value",
            (EVAL, with(&v, &contexts)),
            (Some(RETURN), returning(0, &v, &contexts)),
            place,
        );
        let equations = Definition::by_priority(&calculus.equations).map(|(_, rule)| (None, rule));
        for (position, rule) in equations
            .chain(Definition::by_priority(&calculus.rules).map(|(at, rule)| (Some(at), rule)))
        {
            let mut rule = calculus.in_full(rule);
            if rule.name.is_empty() {
                rule.name = "Equation".to_owned();
            }
            let is_direct = !calculus
                .frames
                .iter()
                .any(|frame| self.types.fits(&rule.left[0], &frame.fill(c.clone())));
            let is_returned_to = calculus
                .frames
                .iter()
                .any(|frame| self.types.meets(&rule.left[0], &frame.fill(v.clone())));
            let origin = position.map(|at| (at, rule.left.clone()));
            for (mode, _) in [(EVAL, is_direct), (CONTRACT, is_returned_to)]
                .into_iter()
                .filter(|(_, is_needed)| *is_needed)
            {
                self.transitions.push(Transition {
                    from: Some(mode),
                    to: Some(EVAL),
                    rule: rule.clone(),
                    origin: origin.clone(),
                });
            }
        }
        for (number, frame) in (1..).zip(&calculus.frames) {
            let [inner, outer] = calculus.around(frame);
            if !calculus.frames.iter().any(|first| {
                self.waits_for(frame, first)
                    && self.types.fits(&frame.fill(c.clone()), &first.fill(c.clone()))
            }) {
                self.add(
                    &format!("Push{number}"),
                    (EVAL, with(&frame.fill(c.clone()), &outer)),
                    (Some(EVAL), with(&c, &inner)),
                    &frame.place,
                );
            }
            self.pop(&format!("Pop{number}"), frame);
        }
        for (layer, letter) in letters.iter().enumerate() {
            let from = (RETURN + layer, returning(layer, &v, &emptied(layer + 1)));
            if layer + 1 < letters.len() {
                self.add(
                    &format!("End{letter}"),
                    from,
                    (Some(RETURN + layer + 1), returning(layer + 1, &v, &contexts)),
                    place,
                );
            } else {
                self.add("Halt", from, (None, vec![v.clone()]), place);
            }
        }
        Ok(())
    }

    /// Whether `later` asks for a value in the hole of `first`.
    fn waits_for(&self, later: &Frame, first: &Frame) -> bool {
        later.closure.form() == first.closure.form()
            && self.is_value(&later.closure.children()[first.hole])
    }

    /// A value comes back to a frame. The node is then a value, or has a further frame, or is a redex.
    fn pop(&mut self, name: &str, frame: &Frame) {
        let calculus = self.calculus;
        let layer =
            calculus.layers.iter().position(|layer| *layer == frame.layer).unwrap_or_default();
        let (v, [inner, outer]) = (self.types.fresh(self.values), calculus.around(frame));
        let (left, node) = (returning(layer, &v, &inner), with(&frame.fill(v.clone()), &outer));

        let whole = self.types.fresh(self.values);
        let mut options = vec![(with(&whole, &outer), RETURN, returning(0, &whole, &outer))];
        for next in
            calculus.frames.iter().filter(|next| next.closure.form() == frame.closure.form())
        {
            if !self.is_value(&node[0].children()[next.hole]) {
                let (c, [inner, outer]) = (self.types.fresh(self.focus), calculus.around(next));
                let (from, to) = (with(&next.fill(c.clone()), &outer), with(&c, &inner));
                let apart = self.types.apart(&from);
                let [from, to] = [from, to].map(|side| {
                    side.iter().map(|part| part.substitute(&apart)).collect::<Vec<_>>()
                });
                options.push((from, EVAL, to));
            }
        }
        let certain =
            options.iter().position(|(pattern, ..)| self.types.subsumes(pattern, &node).is_some());
        for (pattern, mode, right) in certain.map_or(&options[..], |at| &options[at..=at]) {
            for solution in self.types.unify(&node, pattern) {
                let [left, right] = [&left, right]
                    .map(|side| side.iter().map(|part| part.substitute(&solution)).collect());
                self.add(name, (RETURN + layer, left), (Some(*mode), right), &frame.place);
            }
        }
        if certain.is_none()
            && self.leaving(CONTRACT).any(|rule| self.meets(&rule.rule.left, &node))
        {
            self.add(name, (RETURN + layer, left), (Some(CONTRACT), node), &frame.place);
        }
    }

    /// The machine looks at a node again only when a value comes back to it. So nothing may depend
    /// on what is in the hole of a frame before that is a value.
    fn check_conditions(&self) -> Result<()> {
        let calculus = self.calculus;
        for frame in &calculus.frames {
            let rules = calculus
                .equations
                .iter()
                .chain(&calculus.rules)
                .map(|rule| (rule.left[0].clone(), &rule.place, "this left side"));
            let values = self
                .types
                .grammar
                .alternatives(self.values)
                .iter()
                .map(|value| (self.types.instance(value), &frame.place, "the value"));
            let others = calculus
                .frames
                .iter()
                .filter(|other| other.hole != frame.hole && !self.waits_for(frame, other));
            let others = others.map(|other| {
                (other.fill(self.types.fresh(self.focus)), &other.place, "this frame")
            });
            for (pattern, place, what) in rules.chain(values).chain(others) {
                let node = self.types.instance(&frame.fill(self.types.fresh(self.focus)));
                let holes = self
                    .types
                    .unify(std::slice::from_ref(&pattern), std::slice::from_ref(&node))
                    .into_iter()
                    .map(|solution| node.children()[frame.hole].substitute(&solution));
                if let Some(part) = holes.into_iter().find(|part| !self.is_value(part)) {
                    let [pattern, part, frame] =
                        [&pattern, &part, &frame.closure].map(|pattern| calculus.show(pattern));
                    let error = place.error(format!("refocusing does not apply: {what} `{pattern}` matches before `{part}` is a value"));
                    let note = format!(
                        "`{part}` is in the hole of the frame `{frame}`, and a machine comes back to a frame only with a value"
                    );
                    return Err(error.note(note).hint(
                        "ask for a value there, or match on the contexts, as in `r, C → c, □`",
                    ));
                }
            }
        }
        Ok(())
    }
}
