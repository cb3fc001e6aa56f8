//! All that depends on binders: free names, substitution, equality up to α, and renaming.
//!
//! A notation says which of its children bind in which. [`Notations::scoped`] is the one reading of
//! that, for trees, patterns and phrases alike. Where two binders of one node have the same name,
//! the later one shadows the earlier. A binder is a name or a sequence of names.

mod equal;
mod free;
mod legible;
mod rename;
mod resolve;
mod set;
mod substitute;

pub use legible::Legible;
pub use rename::{Binders, Namer};
pub use set::NameSet;

use super::{Form, Grammar, Name, Notations, Tree};
use smallvec::SmallVec;

/// What it takes to build terms under binders: who binds what, and the sorts of new nodes.
#[derive(Clone, Copy)]
pub struct Binding<'a> {
    pub notations: &'a Notations,
    pub grammar: &'a Grammar,
}

/// A child that is not a binder.
pub struct Scoped<'a, T> {
    pub position: usize,
    pub part: &'a T,
    /// The positions of the binders whose scope it is in, from left to right.
    pub over: SmallVec<[usize; 2]>,
    siblings: &'a [T],
}

impl<'a, T> Scoped<'a, T> {
    pub fn binders(&self) -> impl Iterator<Item = &'a T> {
        let siblings = self.siblings;
        self.over.iter().map(move |at| &siblings[*at])
    }
}

impl Scoped<'_, Tree> {
    /// The names that are bound over it, from left to right.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.binders().flat_map(Tree::names)
    }
}

impl Notations {
    fn binds(&self, form: Form) -> &[(usize, usize)] {
        self.get(form).map_or(&[], |notation| &notation.binds)
    }

    /// Whether the child at `position` of `form` is a name that the form binds.
    pub fn is_binder(&self, form: Form, position: usize) -> bool {
        self.binds(form).iter().any(|(binder, _)| *binder == position)
    }

    /// The positions of the binders among the `arity` children of `form`.
    pub fn binders(&self, form: Form, arity: usize) -> impl Iterator<Item = usize> {
        (0..arity).filter(move |position| self.is_binder(form, *position))
    }

    /// The children of a node that are not binders, each with the binders over it.
    pub fn scoped<'a, T>(
        &self,
        form: Form,
        children: &'a [T],
    ) -> impl Iterator<Item = Scoped<'a, T>> {
        let parts = children.iter().enumerate().filter(move |(at, _)| !self.is_binder(form, *at));
        parts.map(move |(position, part)| {
            let binds = self.binds(form).iter().filter(|(_, body)| *body == position);
            let over = binds.map(|(binder, _)| *binder).collect();
            Scoped { position, part, over, siblings: children }
        })
    }
}
