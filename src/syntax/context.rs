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

    /// Each way to see `node` as an instance of `shape` with something in its hole.
    pub fn splits(&self, shape: &Pattern, node: &Tree) -> Vec<(Tree, Tree)> {
        let slots = shape.children();
        let Some(at) = slots.iter().position(Pattern::has_hole) else {
            return vec![(self.classify(Tree::HOLE), node.clone())];
        };
        let candidates = match shape.form() {
            Some(Form::SEGMENTS) => self.segments(node),
            form if form == Some(node.form()) => vec![node.clone()],
            _ => Vec::new(),
        };
        let fits = |node: &Tree| {
            let mut parts = slots.iter().zip(node.children()).enumerate();
            parts.all(|(position, (slot, part))| position == at || slot.admits(part))
        };
        let ways = |node: Tree| {
            let inner = self.splits(&slots[at], &node.children()[at]).into_iter();
            inner.map(move |(frame, inner)| (self.classify(node.with_child(at, frame)), inner))
        };
        candidates.into_iter().filter(fits).flat_map(ways).collect()
    }

    /// A sequence, split at each of its elements.
    fn segments(&self, mut rest: &Tree) -> Vec<Tree> {
        let (mut front, mut all) = (Vec::new(), Vec::new());
        while let (Form::SEQUENCE, [head, tail]) = (rest.form(), rest.children()) {
            let parts = [self.sequence(&front), head.clone(), tail.clone()];
            all.push(Tree::node(Form::SEGMENTS, parts));
            front.push(head.clone());
            rest = tail;
        }
        all
    }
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
