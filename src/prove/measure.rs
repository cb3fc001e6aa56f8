//! A number that every silent transition lowers, so that a machine cannot search for ever.
//!
//! It is a rank for the kind of configuration, the size of a focus that is still to be entered, and
//! for each frame a weight and the sizes of its parts that are not yet values.

use super::reading::Reading;
use super::symbolic::Symbolic;
use super::{Met, Move, Obligation};
use crate::rules::{Frame, Rule};
use crate::syntax::{Form, Pattern, Sort};

/// The weights of a node, and of a frame or a part that waits in one.
pub const NODE: i64 = 400;
pub const FRAME: i64 = 20;

pub struct Measure {
    pub ranks: Vec<i64>,
    /// For each kind of configuration, whether the size of its focus counts.
    pub is_sized: Vec<bool>,
}

/// A constant, and multiples of what is unknown: the size of a term, or its work as a layer.
#[derive(Default)]
struct Sum {
    constant: i64,
    terms: Vec<((Pattern, Option<Sort>), i64)>,
}

/// The frames of one layer that have one form and one hole, with any term for each of their parts.
pub struct Shape {
    pub layer: Sort,
    pub pattern: Pattern,
    /// Its variables for contexts, and for the parts that wait.
    pub contexts: Vec<Pattern>,
    pub waiting: Vec<Pattern>,
    /// What it puts around the hole.
    pub frame: Frame,
}

/// One shape for all the frames that differ only in the sorts of their parts.
pub fn shapes(symbolic: &Symbolic) -> Vec<Shape> {
    let (calculus, types) = (&symbolic.joint.first, &symbolic.types);
    let key = |frame: &Frame| (frame.layer, frame.closure.form(), frame.hole);
    let mut shapes: Vec<Shape> = Vec::new();
    for frame in &calculus.frames {
        let (Some(closures), false) =
            (calculus.closures, shapes.iter().any(|old| key(&old.frame) == key(frame)))
        else {
            continue;
        };
        let (mut general, mut waiting) = (frame.clone(), Vec::new());
        for (at, part) in
            frame.closure.children().iter().enumerate().filter(|(at, _)| *at != frame.hole)
        {
            let any = if frame.shape.form() == Some(Form::INDEX) {
                types.fresh(closures)
            } else {
                part.clone()
            };
            general.closure = general.closure.with_child(at, any.clone());
            let mut alike = calculus.frames.iter().filter(|other| key(other) == key(frame));
            waiting.extend(
                alike.any(|other| !symbolic.is_value(&other.closure.children()[at])).then_some(any),
            );
        }
        if frame.shape.children().get(1) == Some(&frame.closure) {
            general.shape = frame.shape.with_child(1, general.closure.clone());
        }
        let saved = &calculus.layers[..=calculus.depth(frame)];
        let contexts = saved
            .iter()
            .filter_map(|layer| frame.shape.subpatterns().find(|part| part.sort() == Some(*layer)));
        shapes.push(Shape {
            layer: frame.layer,
            pattern: general.shape.clone(),
            contexts: contexts.cloned().collect(),
            waiting,
            frame: general,
        });
    }
    shapes
}

impl Sum {
    fn unknown(&mut self, key: (Pattern, Option<Sort>), factor: i64) {
        match self.terms.iter_mut().find(|(old, _)| *old == key) {
            Some((_, own)) => *own += factor,
            None => self.terms.push((key, factor)),
        }
    }

    fn size(&mut self, term: &Pattern, factor: i64) {
        if term.sort().is_some() {
            return self.unknown((term.clone(), None), factor);
        }
        self.constant += factor;
        term.children().iter().for_each(|part| self.size(part, factor));
    }

    fn work(&mut self, context: &Pattern, layer: Sort, shapes: &[Shape], sign: i64) {
        let found = shapes
            .iter()
            .filter(|shape| shape.layer == layer)
            .find_map(|shape| Some((shape, parts(&shape.pattern, context)?)));
        let Some((shape, parts)) = found else {
            if !context.children().is_empty() || context.sort().is_some() {
                self.unknown((context.clone(), Some(layer)), sign);
            }
            return;
        };
        self.constant += sign * FRAME * (1 + shape.waiting.len() as i64);
        shape.waiting.iter().for_each(|part| self.size(&part.substitute(&parts), sign * NODE));
        for (part, layer) in shape.contexts.iter().filter_map(|part| Some((part, part.sort()?))) {
            self.work(&part.substitute(&parts), layer, shapes, sign);
        }
    }
}

/// What the variables of a shape stand for in a term, whatever their sorts.
fn parts(shape: &Pattern, term: &Pattern) -> Option<crate::syntax::Bindings> {
    if let Some(variable) = shape.as_variable() {
        return Some(vec![(variable, term.clone())]);
    }
    let inner =
        shape.children().iter().zip(term.children()).map(|(shape, term)| parts(shape, term));
    (shape.form() == term.form())
        .then(|| inner.collect::<Option<Vec<_>>>().map(|all| all.concat()))?
}

impl Measure {
    pub(super) fn new(symbolic: &Symbolic, readings: &[Reading], moves: &[Move]) -> Met<Self> {
        let calculus = &symbolic.joint.first;
        let silent = moves.iter().filter(|one| one.steps.is_empty());
        let silent: Vec<_> = silent
            .filter_map(|one| Some((one.from?, one.transition.to?, &one.transition.written)))
            .collect();
        let is_sized: Vec<bool> = (readings.iter().enumerate())
            .map(|(kind, reading)| {
                !symbolic.is_value(&reading.closure[0])
                    && moves.iter().any(|one| one.from == Some(kind) && one.steps.is_empty())
            })
            .collect();
        let shapes = shapes(symbolic);
        let endless = |rule: &Rule| {
            Obligation::of(rule, format!("{} contracts nothing, and may go on for ever", rule.name))
        };
        let mut drops = Vec::new();
        for (from, to, rule) in &silent {
            let mut sum = Sum::default();
            for (kind, side, sign) in [(*from, &rule.left, 1), (*to, &rule.right, -1)] {
                let closure = readings[kind].of(side);
                sum.size(&closure[0], sign * NODE * i64::from(is_sized[kind]));
                calculus
                    .layers
                    .iter()
                    .zip(&closure[1..])
                    .for_each(|(layer, context)| sum.work(context, *layer, &shapes, sign));
            }
            if sum.terms.iter().any(|(_, factor)| *factor < 0) {
                return Err(endless(rule));
            }
            drops.push(sum.constant);
        }
        // The least ranks with `rank(from) + drop > rank(to)`, by Bellman and Ford. A result has rank 0.
        let mut ranks = vec![1; readings.len()];
        for round in 0.. {
            let mut raised = None;
            for ((from, to, rule), drop) in silent.iter().zip(&drops) {
                if ranks[*from] + drop <= ranks[*to] {
                    (ranks[*from], raised) = (ranks[*to] - drop + 1, Some(rule));
                }
            }
            match raised {
                Some(rule) if round > readings.len() => return Err(endless(rule)),
                Some(_) => {}
                None => break,
            }
        }
        Ok(Self { ranks, is_sized })
    }
}
