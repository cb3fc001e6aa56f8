//! Refocusing for several kinds of context, sequences and context patterns.
//!
//! The sorts of the stack say which frames the machine may push, as in the generalized refocusing of
//! Biernacka, Charatonik and Zielińska. When a value comes back to a frame, the machine looks at the
//! whole node again. A redex that has a non-value in the hole of a frame, such as `reset F[shift t]`,
//! is met at that non-value: its rule matches the frames around it on the stack.

use super::conditions::refusal;
use super::refocus::{eval, returning, with};
use super::{Draft, Mode, Role, Transition};
use crate::rules::{Condition, Frame, Relation, Rule};
use crate::syntax::{Form, Pattern, Result};

fn has_plug(pattern: &Pattern) -> bool {
    pattern.subpatterns().any(|part| matches!(part, Pattern::Call(Form::PLUG, ..)))
}

impl Draft<'_> {
    pub(super) fn refocus_generally(&mut self) -> Result<()> {
        let calculus = self.calculus;
        calculus.frames.iter().try_for_each(|frame| self.has_one_way_in(frame))?;
        let (c, v) = (self.types.fresh(self.focus), self.types.fresh(self.values));
        self.begin(&c, &v);
        for (rule, role) in self.rules_in_full() {
            self.add_where_met(rule, &role)?;
        }
        for (number, frame) in (1..).zip(&calculus.frames) {
            let (push, pop) = self.push_and_pop(frame, &c, &v);
            self.add_push(Rule { name: format!("Push{number}"), ..push }, frame)?;
            let [from, to] = [
                returning(calculus.depth(frame), &v, &pop.left),
                eval(&pop.right[0], &pop.right[1..]),
            ];
            self.add(&format!("Pop{number}"), Role::Search, from, to, &frame.place);
        }
        self.end(&v);
        let cases = self.functions.iter().flat_map(|function| &function.cases);
        let mut searching =
            cases.chain(self.transitions.iter().map(|it| &it.rule)).filter(|rule| {
                rule.left.iter().chain(rule.conditions.iter().map(|it| &it.right)).any(has_plug)
            });
        match searching.next().filter(|_| !calculus.provisos.is_empty()) {
            Some(rule) => Err(refusal(
                &rule.place,
                "a machine cannot search a term for a frame that holds a context".into(),
            )),
            None => Ok(()),
        }
    }

    /// From a node to the closure in its hole, and from the contexts there to the node with a value.
    fn push_and_pop(&self, frame: &Frame, c: &Pattern, v: &Pattern) -> (Rule, Rule) {
        let (calculus, grammar) = (self.calculus, self.types.grammar);
        let [inner, outer] = calculus.around(frame);
        let list = |variable: crate::syntax::Variable| {
            let element = self.types.instance(&grammar.spelt_out(grammar.element(variable.sort)?));
            Some((variable, Pattern::Call(Form::EACH, variable.sort, vec![element])))
        };
        let lists: Vec<_> = frame.closure.variables().filter_map(list).collect();
        let node = |hole| with(&calculus.filled(&frame.closure, hole), &outer);
        let mut push = Rule::new("", node(c), with(c, &inner), &frame.place);
        push.conditions.push(Condition {
            left: c.clone(),
            relation: Relation::Unequal,
            right: v.clone(),
        });
        let mut searched = Vec::new();
        for proviso in calculus.provisos_of(&frame.closure) {
            match proviso.left.as_variable().filter(|_| proviso.relation == Relation::Equal) {
                Some(variable) => searched.push((variable, proviso.right)),
                None => push.conditions.push(proviso),
            }
        }
        let pop = Rule::new("", inner, node(v), &frame.place);
        (
            push.map(|it| it.substitute(&searched).substitute(&lists)),
            pop.map(|it| it.substitute(&lists)),
        )
    }

    fn add_push(&mut self, push: Rule, frame: &Frame) -> Result<()> {
        if self.calculus.provisos_of(&frame.closure).is_empty() {
            self.add_in_eval(push, &Role::Push);
            return Ok(());
        }
        self.add_where_met(push, &Role::Push)
    }

    fn add_in_eval(&mut self, rule: Rule, role: &Role) {
        self.transitions.push(Transition::new(
            Some(Mode::Eval),
            Some(Mode::Eval),
            rule,
            role.clone(),
        ));
    }

    /// Adds a rule at each place where the machine can stand when it applies.
    fn add_where_met(&mut self, mut rule: Rule, role: &Role) -> Result<()> {
        let (calculus, focus) = (self.calculus, rule.left[0].clone());
        if let Pattern::Call(Form::PLUG, _, parts) = &focus {
            let stack = calculus.call(Form::NEST, vec![rule.left[1].clone(), parts[0].clone()]);
            let is_met = self.is_never_value(&parts[1]) || has_plug(&parts[1]);
            let inside = Some(stack)
                .filter(|_| is_met)
                .and_then(|stack| self.moved(&rule, &parts[1], stack));
            return self.add_where_met(inside.ok_or_else(|| self.unmet(&rule, &parts[1]))?, role);
        }
        let can_enter =
            |frame: &&Frame| self.types.meet_all(&rule.left[1..], &calculus.around(frame)[1]);
        let mut open: Vec<&Frame> = calculus
            .frames
            .iter()
            .filter(can_enter)
            .filter(|it| !self.is_done(&focus, &it.closure))
            .collect();
        // The frames of a context pattern lead to its hole, and no other frame leads to a redex.
        if has_plug(&focus) {
            open.retain(|frame| self.in_hole(&focus, &frame.closure).iter().any(has_plug));
        }
        let Some(frame) = open.first() else {
            self.add_in_eval(rule, role);
            return Ok(());
        };
        let unmet = || self.unmet(&rule, &self.in_hole(&focus, &frame.closure)[0]);
        let is_one = open.iter().all(|other| other.closure.is_like(&frame.closure));
        let (around, part) = split(&focus, &frame.closure).filter(|_| is_one).ok_or_else(unmet)?;
        let stack = Pattern::Node(Form::INDEX, vec![rule.left[1].clone(), around]);
        let inside = self
            .moved(&rule, &part, stack)
            .filter(|_| part.as_variable().is_none())
            .ok_or_else(unmet)?;
        if !self.is_never_value(&part) && !has_plug(&part) {
            let right = self.types.fresh(self.values);
            rule.conditions.insert(0, Condition { left: part, relation: Relation::Equal, right });
            self.add_in_eval(rule, role);
        }
        self.add_where_met(inside, role)
    }

    /// The rule at a part of its redex, if the machine must come there with this stack.
    fn moved(&self, rule: &Rule, part: &Pattern, stack: Pattern) -> Option<Rule> {
        let is_reached = self.types.fits_sort(&stack, self.calculus.layers[0]) && !rule.is_fallback;
        let left = [&[part.clone(), stack], &rule.left[2..]].concat();
        is_reached.then(|| Rule { left, ..rule.clone() })
    }

    fn unmet(&self, rule: &Rule, part: &Pattern) -> crate::syntax::Diagnostic {
        let why = format!("{} matches before `{}` is a value", rule.name, self.calculus.show(part));
        refusal(&rule.place, why).note("a machine would not be sure to stop at this redex")
    }
}

/// `pattern` as an instance of `frame`, and what it has in the hole, if it spells out the way there.
fn split(pattern: &Pattern, frame: &Pattern) -> Option<(Pattern, Pattern)> {
    let Some(at) = frame.children().iter().position(Pattern::has_hole) else {
        return Some((frame.clone(), pattern.clone()));
    };
    let child = pattern.children().get(at).filter(|_| pattern.form() == frame.form())?;
    let (inner, part) = split(child, &frame.children()[at])?;
    Some((pattern.with_child(at, inner), part))
}
