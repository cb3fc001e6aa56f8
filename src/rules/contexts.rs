//! The frames of a calculus, and the contexts and state that follow the focus of its rules.

use super::{Condition, Definition, Rule};
use crate::syntax::{Form, Origin, Pattern, Place, Result, Sort, Variable};

/// A production of a kind of context, such as `let x = E in E′[x]`.
#[derive(Clone, Debug)]
pub struct Nesting {
    pub kind: Sort,
    pub pattern: Pattern,
    pub place: Place,
}

/// A production of a context, other than the empty one.
#[derive(Clone, Debug)]
pub struct Frame {
    pub layer: Sort,
    /// The production, such as `C[c □]` or `C · D`, with no variable twice.
    pub shape: Pattern,
    /// What it puts around the closure in its hole, such as `c □` or `⟨□⟩`.
    pub closure: Pattern,
    /// The position of the child of that which is the hole, or holds it.
    pub hole: usize,
    pub place: Place,
}

impl Frame {
    /// Whether the hole is a child of its closure.
    pub fn is_direct(&self) -> bool {
        self.closure.children()[self.hole].form() == Some(Form::HOLE)
    }

    /// For a direct frame. [`Definition::filled`] takes any.
    pub fn fill(&self, inner: Pattern) -> Pattern {
        self.closure.with_child(self.hole, inner)
    }
}

impl Definition {
    /// A frame with `inner` in its hole.
    pub fn filled(&self, frame: &Pattern, inner: &Pattern) -> Pattern {
        frame.rewrite(&mut |part| match (part.form()?, part.children()) {
            (Form::HOLE, _) => Some(inner.clone()),
            (Form::SEGMENTS, [front, own, rest]) => {
                let cell = vec![self.filled(own, inner), rest.clone()];
                Some(
                    self.call(
                        Form::CONCAT,
                        vec![front.clone(), Pattern::Node(Form::SEQUENCE, cell)],
                    ),
                )
            }
            _ => None,
        })
    }

    /// What a node must meet to have this frame, in the frame's own variables.
    pub fn provisos_of(&self, frame: &Pattern) -> Vec<Condition> {
        let Some((own, all)) = self.provisos.iter().find(|(own, _)| own.is_like(frame)) else {
            return Vec::new();
        };
        let names: Vec<_> = own.variables().zip(frame.variables().map(Pattern::Variable)).collect();
        let rule = Rule { conditions: all.clone(), ..Rule::new("", vec![], vec![], &self.place) };
        rule.map(|pattern| pattern.substitute(&names)).conditions
    }

    /// The sorts of a calculus's contexts and state.
    pub fn registers(&self) -> impl Iterator<Item = Sort> {
        self.layers.iter().copied().chain(self.state.iter().map(|(sort, _)| *sort))
    }

    /// The empty context of a layer, or the first value of a piece of state.
    pub fn initial(&self, register: Sort) -> Pattern {
        let given =
            self.state.iter().find(|(sort, _)| *sort == register).map(|(_, initial)| initial);
        let empty = || self.grammar.alternatives(register).iter().find(|p| p.children().is_empty());
        given.or_else(empty).cloned().unwrap_or(Pattern::constant(Form::HOLE))
    }

    /// The variable for a context that a rule does not mention.
    pub fn unmentioned(&self, sort: Sort) -> Pattern {
        Pattern::Variable(Variable {
            name: self.grammar.name(sort).made(Origin::Implicit, 0),
            sort,
        })
    }

    /// A rule of a calculus with every context and piece of state on both sides.
    pub fn in_full(&self, rule: &Rule) -> Rule {
        let side = |side: &[Pattern]| {
            let part = |sort| {
                rule.contexts
                    .iter()
                    .position(|other| *other == sort)
                    .and_then(|at| side.get(at + 1))
            };
            let rest = self
                .registers()
                .map(|sort| part(sort).cloned().unwrap_or_else(|| self.unmentioned(sort)));
            side.iter().take(1).cloned().chain(rest).collect()
        };
        Rule {
            left: side(&rule.left),
            right: side(&rule.right),
            contexts: self.registers().collect(),
            ..rule.clone()
        }
    }

    /// How many layers lie inside that of a frame.
    pub fn depth(&self, frame: &Frame) -> usize {
        self.layers.iter().take_while(|layer| **layer != frame.layer).count()
    }

    /// The contexts and state around a closure that is in `frame`, and around the frame itself.
    pub fn around(&self, frame: &Frame) -> [Vec<Pattern>; 2] {
        let saved = |sort| match frame.shape.children() {
            [outer, own] if *own == frame.closure && sort == frame.layer => Some(outer.clone()),
            _ => frame.shape.subpatterns().find(|part| part.sort() == Some(sort)).cloned(),
        };
        let depth = self.depth(frame);
        let both = self.registers().enumerate().map(|(at, sort)| {
            match saved(sort).filter(|_| at <= depth) {
                Some(outer) if at == depth => (frame.shape.clone(), outer),
                Some(outer) => (self.initial(sort), outer),
                None => (self.unmentioned(sort), self.unmentioned(sort)),
            }
        });
        both.unzip::<_, _, Vec<_>, Vec<_>>().into()
    }

    /// The start, with the first contexts and state of a calculus.
    pub fn start_in_full(&self) -> Result<Rule> {
        let mut start = self.start()?.clone();
        start.right.extend(self.registers().map(|sort| self.initial(sort)));
        Ok(start)
    }
}
