//! Contexts as data. A context is a stack of frames, innermost on top: `C[frame]`.
//!
//! The productions of its sort say where the hole of each frame is. That may be at any depth.

use super::{Builder, Form, Grammar, Parts, Pattern, Sort, Sorts, Terms, Tree};
use smallvec::smallvec;

/// A node around a hole.
pub struct Level<T> {
    pub form: Form,
    pub children: Parts<T>,
    /// The position of the child that gives way to what is in the hole.
    pub hole: usize,
}

/// The frames that can lie in a context of some sort.
#[derive(Clone, Debug)]
pub struct Family {
    /// The sorts of the stacks that such a context starts with.
    pub prefixes: Sorts,
    pub frames: Vec<Pattern>,
    pub empty: Form,
}

impl Grammar {
    /// There is one if every member of the sort is a stack of frames.
    pub fn family(&self, sort: Sort) -> Option<Family> {
        let (mut prefixes, mut frames, mut empty) = (Sorts::from(sort), Vec::new(), None);
        let mut pending = vec![sort];
        while let Some(next) = pending.pop() {
            for production in self.alternatives(next) {
                match (production.form()?, production.children()) {
                    (form, []) if empty.is_none_or(|old| old == form) => empty = Some(form),
                    (Form::INDEX, [outer, frame]) if frame.has_hole() => {
                        let outer = outer.sort()?;
                        pending.extend((!prefixes.contains(outer)).then_some(outer));
                        prefixes = prefixes | outer;
                        frames.extend((!frames.contains(frame)).then(|| frame.clone()));
                    }
                    _ => return None,
                }
            }
        }
        let is_context = !frames.is_empty();
        empty.filter(|_| is_context).map(|empty| Family { prefixes, frames, empty })
    }
}

/// Each way to see `node` as an instance of `shape` with something in its hole.
pub fn splits<B: Builder>(terms: &mut B, shape: &Pattern, node: &B::Term) -> Vec<[B::Term; 2]> {
    let slots = shape.children();
    let (Some(form), Some(hole)) = (shape.form(), slots.iter().position(Pattern::has_hole)) else {
        return vec![[terms.constant(Form::HOLE), node.clone()]];
    };
    let candidates = match form {
        Form::SEGMENTS => segments(terms, node),
        _ if form == terms.form(node) => vec![terms.parts(node).iter().cloned().collect()],
        _ => Vec::new(),
    };
    let mut all = Vec::new();
    for mut children in candidates {
        let mut parts = slots.iter().zip(&children).enumerate();
        if parts.all(|(at, (slot, part))| at == hole || terms.admits(slot, part)) {
            for [frame, inner] in splits(terms, &slots[hole], &children[hole]) {
                children[hole] = frame;
                all.push([terms.node(form, children.clone()), inner]);
            }
        }
    }
    all
}

/// Each element of a sequence, between those before it and those after it.
fn segments<B: Builder>(terms: &mut B, sequence: &B::Term) -> Vec<Parts<B::Term>> {
    let (mut front, mut all, mut rest) = (Vec::new(), Vec::new(), sequence.clone());
    while terms.form(&rest) == Form::SEQUENCE {
        let [head, tail] = terms.pair(&rest);
        all.push(smallvec![terms.sequence(&front), head.clone(), tail.clone()]);
        front.push(head);
        rest = tail;
    }
    all
}

/// The nodes on the way to the hole of `frame`, which is an instance of `shape`. The outermost comes
/// first.
pub fn levels<T: Terms>(terms: &T, mut shape: &Pattern, frame: &T::Term) -> Vec<Level<T::Term>> {
    let (mut levels, mut node) = (Vec::new(), frame.clone());
    while let Some(hole) = shape.children().iter().position(Pattern::has_hole) {
        let (form, children) =
            (terms.form(&node), Parts::from_iter(terms.parts(&node).iter().cloned()));
        (shape, node) = (&shape.children()[hole], children[hole].clone());
        let cell = |head: &T::Term, tail: &T::Term, hole| Level {
            form: Form::SEQUENCE,
            children: smallvec![head.clone(), tail.clone()],
            hole,
        };
        match (form, &children[..]) {
            (Form::SEGMENTS, [front, own, rest]) => {
                levels.extend(terms.elements(front).iter().map(|head| cell(head, own, 1)));
                levels.push(cell(own, rest, 0));
            }
            _ => levels.push(Level { form, children, hole }),
        }
    }
    levels
}

/// `frame`, which is an instance of `shape`, with `inner` in its hole.
pub fn fill<B: Builder>(
    terms: &mut B,
    shape: &Pattern,
    frame: &B::Term,
    inner: B::Term,
) -> B::Term {
    levels(terms, shape, frame).into_iter().rfold(inner, |inner, mut level| {
        level.children[level.hole] = inner;
        terms.node(level.form, level.children)
    })
}

impl Tree {
    /// The frames of a context, innermost first, each with the context outside it.
    pub fn stack(&self) -> impl Iterator<Item = (&Self, &Self)> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let (Form::INDEX, [outer, frame]) = (rest.form(), rest.children()) else { return None };
            rest = outer;
            Some((frame, outer))
        })
    }
}
