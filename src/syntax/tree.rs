//! Untyped trees: programs, closures, contexts and configurations of any language.

use super::{Form, Key, Name, NameSet, Origin, Sorts};
use crate::shared::{Shared, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::fmt;

/// A finite map, from a leaf to that leaf and its image.
pub type Map = rpds::RedBlackTreeMap<Key, (Tree, Tree)>;

/// A tree, in two words. Beside its form it carries the non-terminals that it belongs to, as bits,
/// so that "is this a value?" costs nothing. Equality ignores them.
#[derive(Clone)]
pub struct Tree(Cell);

#[derive(Clone)]
enum Cell {
    Leaf(Form, Sorts, u64),
    One(Form, Sorts, Shared<Body<[Tree; 1]>>),
    Two(Form, Sorts, Shared<Body<[Tree; 2]>>),
    Three(Form, Sorts, Shared<Body<[Tree; 3]>>),
    Many(Form, Sorts, Shared<Body<Vec<Tree>>>),
    Map(Form, Sorts, Shared<Body<Map>>),
}

/// The parts of a node, and its free names once they were asked for.
#[derive(Default)]
struct Body<P> {
    parts: P,
    free: OnceCell<NameSet>,
}

impl<P: PartialEq> PartialEq for Body<P> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

#[inline]
fn body<P: Default>(parts: P) -> Shared<Body<P>> {
    Shared::new(Body { parts, free: OnceCell::new() })
}

/// Applies an expression to the body of any cell that has one.
macro_rules! with_body {
    ($cell:expr, $body:ident => $some:expr, $leaf:pat => $none:expr) => {
        match $cell {
            Cell::Leaf(_, _, $leaf) => $none,
            Cell::One(.., $body) => $some,
            Cell::Two(.., $body) => $some,
            Cell::Three(.., $body) => $some,
            Cell::Many(.., $body) => $some,
            Cell::Map(.., $body) => $some,
        }
    };
}

/// The top of a [`Tree`], to match on.
#[derive(Debug)]
pub enum View<'a> {
    Integer(i64),
    Name(Name),
    Location(u64),
    Map(&'a Map),
    Node(Form, &'a [Tree]),
}

/// Matches every kind of cell.
macro_rules! any_cell {
    ($($field:pat),*) => {
        Cell::Leaf($($field),*) | Cell::One($($field),*) | Cell::Two($($field),*)
            | Cell::Three($($field),*) | Cell::Many($($field),*) | Cell::Map($($field),*)
    };
}

impl Tree {
    pub const HOLE: Self = Self(Cell::Leaf(Form::HOLE, Sorts::NONE, 0));

    #[inline]
    pub fn integer(n: i64) -> Self {
        Self(Cell::Leaf(Form::INTEGER, Sorts::NONE, n.cast_unsigned()))
    }

    #[inline]
    pub fn name(name: Name) -> Self {
        Self(Cell::Leaf(Form::NAME, Sorts::NONE, name.to_bits()))
    }

    pub fn location(number: u64) -> Self {
        Self(Cell::Leaf(Form::LOCATION, Sorts::NONE, number))
    }

    pub fn map(map: Map) -> Self {
        Self(Cell::Map(Form::MAP, Sorts::NONE, body(map)))
    }

    #[inline]
    pub fn constant(form: Form) -> Self {
        Self(Cell::Leaf(form, Sorts::NONE, 0))
    }

    #[inline]
    pub fn node(form: Form, children: impl IntoIterator<Item = Self>) -> Self {
        let (mut rest, none) = (children.into_iter(), Sorts::NONE);
        let Some(a) = rest.next() else { return Self::constant(form) };
        let Some(b) = rest.next() else { return Self(Cell::One(form, none, body([a]))) };
        let Some(c) = rest.next() else { return Self(Cell::Two(form, none, body([a, b]))) };
        let Some(d) = rest.next() else { return Self(Cell::Three(form, none, body([a, b, c]))) };
        Self(Cell::Many(form, none, body([a, b, c, d].into_iter().chain(rest).collect())))
    }

    /// The node or map that has these [`Self::parts`].
    pub fn from_parts(form: Form, parts: impl IntoIterator<Item = Self>) -> Self {
        if form != Form::MAP {
            return Self::node(form, parts);
        }
        let mut parts = parts.into_iter();
        let entries = std::iter::from_fn(|| parts.next().zip(parts.next()));
        Self::map(entries.map(|(key, image)| (key.key(), (key, image))).collect())
    }

    /// The same tree, as a member of exactly these sorts.
    #[inline]
    pub fn sorted(mut self, new: Sorts) -> Self {
        let (any_cell!(_, sorts, _)) = &mut self.0;
        *sorts = new;
        self
    }

    #[inline]
    pub fn form(&self) -> Form {
        let (any_cell!(form, _, _)) = &self.0;
        *form
    }

    #[inline]
    pub fn sorts(&self) -> Sorts {
        let (any_cell!(_, sorts, _)) = &self.0;
        *sorts
    }

    #[inline]
    pub fn children(&self) -> &[Self] {
        // Most nodes have two children, and a test is cheaper than a jump table.
        if let Cell::Two(.., children) = &self.0 {
            return &children.parts;
        }
        match &self.0 {
            Cell::One(.., children) => &children.parts,
            Cell::Three(.., children) => &children.parts,
            Cell::Many(.., children) => &children.parts,
            _ => &[],
        }
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        match &self.0 {
            Cell::Leaf(Form::INTEGER, _, bits) => View::Integer(bits.cast_signed()),
            Cell::Leaf(Form::NAME, _, bits) => View::Name(Name::from_bits(*bits)),
            Cell::Leaf(Form::LOCATION, _, number) => View::Location(*number),
            Cell::Map(.., map) => View::Map(&map.parts),
            _ => View::Node(self.form(), self.children()),
        }
    }

    #[inline]
    pub fn as_name(&self) -> Option<Name> {
        if let View::Name(name) = self.view() { Some(name) } else { None }
    }

    #[inline]
    pub fn as_integer(&self) -> Option<i64> {
        if let View::Integer(n) = self.view() { Some(n) } else { None }
    }

    /// Whether it is a location or a fresh name, whose number means nothing.
    pub fn is_made_up(&self) -> bool {
        self.form() == Form::LOCATION
            || self.as_name().is_some_and(|name| name.is_from(Origin::Fresh))
    }

    pub fn is_leaf(&self) -> bool {
        matches!(self.0, Cell::Leaf(..))
    }

    /// A key for maps and caches: two trees with the same key are equal, and equal leaves have the
    /// same key.
    pub fn key(&self) -> Key {
        (self.form(), with_body!(&self.0, body => body.identity(), bits => *bits))
    }

    /// Whether a walk should remember this node, since it may be met again. A map always may: maps
    /// share entries, so an image that holds it is met from each of them.
    pub fn is_shared(&self) -> bool {
        self.form() == Form::MAP || with_body!(&self.0, body => body.is_shared(), _ => false)
    }

    /// Where a node keeps its free names. A leaf keeps none.
    #[inline]
    pub(super) fn known_names(&self) -> Option<&OnceCell<NameSet>> {
        with_body!(&self.0, body => Some(&body.free), _ => None)
    }

    /// The children, or the keys and images of a map.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let map = if let View::Map(map) = self.view() { Some(map.values()) } else { None };
        self.children()
            .iter()
            .chain(map.into_iter().flatten().flat_map(|(key, image)| [key, image]))
    }

    /// The same node or map, with `change` applied to each child or image. It has no sorts.
    pub fn map_parts(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self.view() {
            _ if self.is_leaf() => self.clone(),
            View::Map(map) => Self::map(
                map.iter().map(|(at, (key, image))| (*at, (key.clone(), change(image)))).collect(),
            ),
            _ => deep(|| Self::node(self.form(), self.children().iter().map(change))),
        }
    }

    /// The same node with another child at `position`. It has no sorts.
    pub fn with_child(&self, position: usize, child: Self) -> Self {
        let mut child = Some(child);
        let children = self.children().iter().enumerate();
        Self::node(
            self.form(),
            children
                .map(|(at, old)| child.take_if(|_| at == position).unwrap_or_else(|| old.clone())),
        )
    }

    /// The position of the child `□`, if this is a frame.
    pub fn hole(&self) -> Option<usize> {
        self.children().iter().position(|child| child.form() == Form::HOLE)
    }

    /// This frame with `inner` in its hole. It has no sorts.
    pub fn fill(&self, inner: Self) -> Self {
        self.hole().map_or_else(|| self.clone(), |hole| self.with_child(hole, inner))
    }

    /// The same tree with other leaves, where `change` has any, and with the sorts that it had.
    /// `done` keeps what is shared, and a part without such leaves stays the node that it was.
    pub fn map_leaves(
        &self,
        done: &mut FxHashMap<Key, Self>,
        change: &mut impl FnMut(&Self) -> Option<Self>,
    ) -> Self {
        if self.is_leaf() {
            return change(self).unwrap_or_else(|| self.clone());
        }
        if let Some(new) = done.get(&self.key()) {
            return new.clone().sorted(self.sorts());
        }
        let parts: Vec<Self> =
            deep(|| self.parts().map(|part| part.map_leaves(done, change)).collect());
        let is_same = parts.iter().map(Self::key).eq(self.parts().map(Self::key));
        let new = if is_same { self.clone() } else { Self::from_parts(self.form(), parts) };
        done.insert(self.key(), new.clone());
        new.sorted(self.sorts())
    }

    /// Every subtree, also inside maps, parents first and left to right. A shared node comes once.
    pub fn distinct_subtrees(&self) -> impl Iterator<Item = &Self> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            let tree = std::iter::from_fn(|| pending.pop())
                .find(|tree| !tree.is_shared() || seen.insert(tree.key()))?;
            let first = pending.len();
            pending.extend(tree.parts());
            pending[first..].reverse();
            Some(tree)
        })
    }

    /// Every subtree, parents first and left to right. A shared one comes once for each use.
    pub fn subtrees(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let tree = pending.pop()?;
            pending.extend(tree.children().iter().rev());
            Some(tree)
        })
    }
}

impl Default for Tree {
    #[inline]
    fn default() -> Self {
        Self::HOLE
    }
}

impl PartialEq for Tree {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.form() == other.form()
            && match (&self.0, &other.0) {
                (Cell::Leaf(.., a), Cell::Leaf(.., b)) => a == b,
                (Cell::One(.., a), Cell::One(.., b)) => a == b,
                (Cell::Two(.., a), Cell::Two(.., b)) => a == b,
                (Cell::Three(.., a), Cell::Three(.., b)) => a == b,
                (Cell::Many(.., a), Cell::Many(.., b)) => a == b,
                (Cell::Map(.., a), Cell::Map(.., b)) => a == b,
                _ => false,
            }
    }
}

impl Eq for Tree {}

impl fmt::Debug for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| self.view().fmt(formatter))
    }
}
