//! What binders, sequences, contexts and maps need of a term, whatever holds it.
//!
//! Each operation on them is written once, against these traits. [`Trees`] is one representation,
//! and the heap of a long run is the other.

use super::{Form, Grammar, Name, NameSet, Pattern, Sort, Tree, View};
use smallvec::{SmallVec, smallvec};
use std::borrow::Cow;
use std::ops::Deref;

pub type Parts<T> = SmallVec<[T; 4]>;

/// Terms with the same key are equal, and equal leaves have the same key.
pub type Key = (Form, u64);

/// A way to take terms apart.
pub trait Terms {
    type Term: Clone;

    fn form(&self, term: &Self::Term) -> Form;

    fn key(&self, term: &Self::Term) -> Key;

    fn is_leaf(&self, term: &Self::Term) -> bool;

    fn as_name(&self, term: &Self::Term) -> Option<Name>;

    /// The children of a node, or each key of a map before its image.
    fn parts<'t>(&self, term: &'t Self::Term) -> impl Deref<Target = [Self::Term]> + use<'t, Self>;

    /// The children of a node that has two.
    fn pair(&self, node: &Self::Term) -> [Self::Term; 2];

    /// The free names of a node, if they were remembered.
    fn known_names<'t>(&'t self, node: &'t Self::Term) -> Option<&'t NameSet>;

    fn remember_names(&mut self, node: &Self::Term, names: NameSet);

    /// The elements of a sequence. Any other term is its own one element.
    fn elements(&self, term: &Self::Term) -> Parts<Self::Term> {
        let (mut all, mut rest) = (Parts::new(), term.clone());
        while self.form(&rest) == Form::SEQUENCE {
            let [head, tail] = self.pair(&rest);
            all.push(head);
            rest = tail;
        }
        all.extend((self.form(&rest) != Form::NIL).then_some(rest));
        all
    }

    /// The names that a binder binds: one, or a sequence.
    fn names(&self, binder: &Self::Term) -> Parts<Name> {
        match self.as_name(binder) {
            Some(name) => smallvec![name],
            None => self.elements(binder).iter().filter_map(|name| self.as_name(name)).collect(),
        }
    }

    /// The frames of a context, innermost first.
    fn frames(&self, context: &Self::Term) -> Vec<Self::Term> {
        let (mut all, mut rest) = (Vec::new(), context.clone());
        while self.form(&rest) == Form::INDEX {
            let [outer, frame] = self.pair(&rest);
            all.push(frame);
            rest = outer;
        }
        all
    }
}

/// A way to make terms, each with its sorts.
pub trait Builder: Terms {
    /// The term that has this form and these [`Terms::parts`].
    fn node(&mut self, form: Form, parts: Parts<Self::Term>) -> Self::Term;

    fn name(&mut self, name: Name) -> Self::Term;

    fn location(&mut self, number: u32) -> Self::Term;

    fn has_sort(&self, term: &Self::Term, sort: Sort) -> bool;

    /// As [`Pattern::admits`].
    fn admits(&self, pattern: &Pattern, term: &Self::Term) -> bool;

    /// `map{key}`
    fn image(&self, map: &Self::Term, key: &Self::Term) -> Option<Self::Term>;

    /// `map{key ↦ image}`
    fn update(&mut self, map: &Self::Term, key: &Self::Term, image: &Self::Term) -> Self::Term;

    fn constant(&mut self, form: Form) -> Self::Term {
        self.node(form, Parts::new())
    }

    /// The sequence of `front` and then all of `rest`.
    fn prefixed(&mut self, front: &[Self::Term], rest: Self::Term) -> Self::Term {
        let cell =
            |tail, head: &Self::Term| self.node(Form::SEQUENCE, smallvec![head.clone(), tail]);
        front.iter().rfold(rest, cell)
    }

    fn sequence(&mut self, elements: &[Self::Term]) -> Self::Term {
        let nil = self.constant(Form::NIL);
        self.prefixed(elements, nil)
    }

    /// The context `outer` with these frames inside it. They are given innermost first.
    fn nested(&mut self, outer: Self::Term, frames: &[Self::Term]) -> Self::Term {
        let push =
            |outer, frame: &Self::Term| self.node(Form::INDEX, smallvec![outer, frame.clone()]);
        frames.iter().rfold(outer, push)
    }
}

/// Terms as [`Tree`]s. It takes a grammar to make any.
pub struct Trees<G = ()>(pub G);

impl<G> Terms for Trees<G> {
    type Term = Tree;

    fn form(&self, tree: &Tree) -> Form {
        tree.form()
    }

    fn key(&self, tree: &Tree) -> Key {
        tree.key()
    }

    fn is_leaf(&self, tree: &Tree) -> bool {
        tree.is_leaf()
    }

    fn as_name(&self, tree: &Tree) -> Option<Name> {
        tree.as_name()
    }

    fn parts<'t>(&self, tree: &'t Tree) -> impl Deref<Target = [Tree]> + use<'t, G> {
        match tree.form() {
            Form::MAP => Cow::Owned(tree.parts().cloned().collect()),
            _ => Cow::Borrowed(tree.children()),
        }
    }

    fn pair(&self, node: &Tree) -> [Tree; 2] {
        [0, 1].map(|at| node.children()[at].clone())
    }

    fn known_names<'t>(&'t self, node: &'t Tree) -> Option<&'t NameSet> {
        node.known_names()?.get()
    }

    fn remember_names(&mut self, node: &Tree, names: NameSet) {
        if let Some(known) = node.known_names() {
            known.get_or_init(|| names);
        }
    }
}

impl Builder for Trees<&Grammar> {
    fn node(&mut self, form: Form, parts: Parts<Tree>) -> Tree {
        self.0.classify(Tree::from_parts(form, parts))
    }

    fn name(&mut self, name: Name) -> Tree {
        self.0.classify(Tree::name(name))
    }

    fn location(&mut self, number: u32) -> Tree {
        self.0.classify(Tree::location(number.into()))
    }

    fn has_sort(&self, tree: &Tree, sort: Sort) -> bool {
        tree.sorts().contains(sort)
    }

    fn admits(&self, pattern: &Pattern, tree: &Tree) -> bool {
        pattern.admits(tree)
    }

    fn image(&self, map: &Tree, key: &Tree) -> Option<Tree> {
        let View::Map(map) = map.view() else { return None };
        map.get(&key.key()).map(|(_, image)| image.clone())
    }

    fn update(&mut self, map: &Tree, key: &Tree, image: &Tree) -> Tree {
        self.0.update(map, key, image)
    }
}
