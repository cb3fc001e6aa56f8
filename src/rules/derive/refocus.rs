//! The machine before compression.
//!
//! `eval` goes into a closure and `return` comes out of its contexts, as decomposition does. A redex
//! that is found on the way out goes to `contract`. Each contractum goes back to `eval` in its own
//! contexts, which is what plugging and decomposing again would come to.

use super::{Draft, Mode, Role, Shape, Transition};
use crate::rules::{Definition, Frame, Rule};
use crate::syntax::{Pattern, Place};

pub(super) fn with(first: &Pattern, rest: &[Pattern]) -> Vec<Pattern> {
    [std::slice::from_ref(first), rest].concat()
}

/// A mode, or none after the last transition, with its components.
type Side = (Option<Mode>, Vec<Pattern>);

pub(super) fn eval(closure: &Pattern, contexts: &[Pattern]) -> Side {
    (Some(Mode::Eval), with(closure, contexts))
}

/// `return` for a layer has its context, the value, and all that lies further out.
pub(super) fn returning(layer: usize, value: &Pattern, contexts: &[Pattern]) -> Side {
    (Some(Mode::Return(layer)), with(&contexts[layer], &with(value, &contexts[layer + 1..])))
}

impl Draft<'_> {
    pub(super) fn refocus(&mut self) {
        let calculus = self.calculus;
        let (c, v) = (self.types.fresh(self.focus), self.types.fresh(self.values));
        self.begin(&c, &v);
        self.place_rules();
        for (number, frame) in (1..).zip(&calculus.frames) {
            let (node, [inner, outer]) = (frame.fill(c.clone()), calculus.around(frame));
            let follows = |first: &Frame| {
                self.waits_for(frame, first) && self.types.fits(&node, &first.fill(c.clone()))
            };
            if !calculus.frames.iter().any(follows) {
                let (from, to) = (eval(&node, &outer), eval(&c, &inner));
                self.add(&format!("Push{number}"), Role::Push, from, to, &frame.place);
            }
            self.pop(&format!("Pop{number}"), frame);
        }
        self.end(&v);
    }

    /// Declares the modes, and lets a value return.
    pub(super) fn begin(&mut self, c: &Pattern, v: &Pattern) {
        let (contexts, place) = (self.emptied(0), &self.calculus.place);
        self.declare_modes(c, v);
        self.add("Value", Role::Search, eval(v, &contexts), returning(0, v, &contexts), place);
    }

    /// Lets a value leave each layer that is empty.
    pub(super) fn end(&mut self, v: &Pattern) {
        let (calculus, contexts) = (self.calculus, self.emptied(0));
        for (layer, sort) in calculus.layers.iter().enumerate() {
            let (name, to) = if layer + 1 < calculus.layers.len() {
                let letter = calculus.grammar.name(*sort);
                (format!("End{letter}"), returning(layer + 1, v, &contexts))
            } else {
                ("Halt".to_owned(), (None, vec![v.clone()]))
            };
            let from = returning(layer, v, &self.emptied(layer + 1));
            self.add(&name, Role::Search, from, to, &calculus.place);
        }
    }

    pub(super) fn add(&mut self, name: &str, role: Role, from: Side, to: Side, place: &Place) {
        let rule = Rule::new(name, from.1, to.1, place);
        self.transitions.push(Transition::new(from.0, to.0, rule, role));
    }

    /// Any contexts and state in which the innermost `count` layers are empty.
    fn emptied(&self, count: usize) -> Vec<Pattern> {
        let calculus = self.calculus;
        let register = |(at, sort)| {
            if at < count { calculus.initial(sort) } else { calculus.unmentioned(sort) }
        };
        calculus.registers().enumerate().map(register).collect()
    }

    fn declare_modes(&mut self, c: &Pattern, v: &Pattern) {
        let (contexts, layers) = (self.emptied(0), &self.calculus.layers);
        for name in ["eval", "contract"] {
            let (components, reading) = (with(c, &contexts), with(c, &contexts));
            self.shapes.push(Shape { name: name.to_owned(), components, reading });
        }
        for (layer, sort) in layers.iter().enumerate() {
            let letter = self.calculus.grammar.name(*sort);
            self.shapes.push(Shape {
                name: if layers.len() == 1 { "return".into() } else { format!("return{letter}") },
                components: returning(layer, v, &contexts).1,
                reading: with(v, &self.emptied(layer)),
            });
        }
    }

    /// The equations and then the rules, in order of priority.
    pub(super) fn rules_in_full(&self) -> Vec<(Rule, Role)> {
        let calculus = self.calculus;
        let equations = Definition::by_priority(&calculus.equations).map(|(_, rule)| {
            let name = if rule.name.is_empty() { "Equation".to_owned() } else { rule.name.clone() };
            (Rule { name, ..calculus.in_full(rule) }, Role::Equation)
        });
        let rules = Definition::by_priority(&calculus.rules).map(|(at, rule)| {
            let rule = calculus.in_full(rule);
            (rule.clone(), Role::Contraction(at, rule.left))
        });
        equations.chain(rules).collect()
    }

    /// `contract` has each rule whose redex a frame can complete. `eval` has all the rules, but for
    /// those that it can leave to `contract`: every redex of such a rule has a frame, and no rule
    /// that stays in `eval` could take one first.
    fn place_rules(&mut self) {
        let calculus = self.calculus;
        let rules = self.rules_in_full();
        let left = |at: usize| &rules[at].0.left;
        let mut in_eval: Vec<usize> =
            (0..rules.len()).filter(|at| !self.is_entered(&left(*at)[0])).collect();
        while let Some(exposed) = (0..rules.len()).find(|at| {
            !in_eval.contains(at)
                && in_eval.iter().any(|other| self.types.meet_all(left(*at), left(*other)))
        }) {
            in_eval.push(exposed);
        }
        let v = self.types.fresh(self.values);
        for (at, (rule, role)) in rules.iter().enumerate() {
            let completes = |frame: &Frame| self.types.meets(&rule.left[0], &frame.fill(v.clone()));
            let modes = [
                in_eval.contains(&at).then_some(Mode::Eval),
                calculus.frames.iter().any(completes).then_some(Mode::Contract),
            ];
            let placed = |mode| Transition::new(mode, Some(Mode::Eval), rule.clone(), role.clone());
            self.transitions.extend(modes.into_iter().filter(Option::is_some).map(placed));
        }
    }

    /// A value comes back to a frame. The node is then a value, or has a further frame, or is a redex.
    fn pop(&mut self, name: &str, frame: &Frame) {
        let calculus = self.calculus;
        let (v, [inner, outer]) = (self.types.fresh(self.values), calculus.around(frame));
        let left = returning(calculus.depth(frame), &v, &inner);
        let node = with(&frame.fill(v), &outer);

        let whole = self.types.fresh(self.values);
        let mut options = vec![(with(&whole, &outer), returning(0, &whole, &outer))];
        let is_next = |next: &&Frame| {
            next.closure.form() == frame.closure.form()
                && !self.is_value(&node[0].children()[next.hole])
        };
        for next in calculus.frames.iter().filter(is_next) {
            let (c, [inner, outer]) = (self.types.fresh(self.focus), calculus.around(next));
            let (from, to) = (with(&next.fill(c.clone()), &outer), with(&c, &inner));
            let apart = self.types.apart(&from);
            let [from, to] = [from, to].map(|side| Pattern::substitute_all(&side, &apart));
            options.push((from, (Some(Mode::Eval), to)));
        }
        let certain =
            options.iter().position(|(pattern, _)| self.types.subsumes(pattern, &node).is_some());
        for (pattern, right) in certain.map_or(&options[..], |at| &options[at..=at]) {
            for solution in self.types.unify(&node, pattern) {
                let [left, right] = [&left, right]
                    .map(|(mode, side)| (*mode, Pattern::substitute_all(side, &solution)));
                self.add(name, Role::Search, left, right, &frame.place);
            }
        }
        let contracts = |rule: &Transition| self.types.meet_all(&rule.rule.left, &node);
        if certain.is_none() && self.leaving(Mode::Contract).any(contracts) {
            self.add(name, Role::Search, left, (Some(Mode::Contract), node), &frame.place);
        }
    }
}
