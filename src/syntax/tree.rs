//! Untyped trees: programs, closures, contexts and configurations of any language.

use super::{Form, Name, Sorts};
use crate::shared::{Shared, deep};
use std::fmt;

/// A finite map, from a leaf to that leaf and its image.
pub type Map = rpds::RedBlackTreeMap<(Form, u64), (Tree, Tree)>;

/// A tree, in two words. Beside its form it carries the non-terminals that it belongs to, as bits,
/// so that "is this a value?" costs nothing. Equality ignores them.
#[derive(Clone)]
pub struct Tree(Cell);

#[derive(Clone)]
enum Cell {
    Leaf(Form, Sorts, u64),
    One(Form, Sorts, Shared<[Tree; 1]>),
    Two(Form, Sorts, Shared<[Tree; 2]>),
    Three(Form, Sorts, Shared<[Tree; 3]>),
    Many(Form, Sorts, Shared<Vec<Tree>>),
    Map(Form, Sorts, Shared<Map>),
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
        Self(Cell::Map(Form::MAP, Sorts::NONE, map.into()))
    }

    #[inline]
    pub fn constant(form: Form) -> Self {
        Self(Cell::Leaf(form, Sorts::NONE, 0))
    }

    #[inline]
    pub fn node(form: Form, children: impl IntoIterator<Item = Self>) -> Self {
        let (mut rest, none) = (children.into_iter(), Sorts::NONE);
        let Some(a) = rest.next() else { return Self::constant(form) };
        let Some(b) = rest.next() else { return Self(Cell::One(form, none, [a].into())) };
        let Some(c) = rest.next() else { return Self(Cell::Two(form, none, [a, b].into())) };
        let Some(d) = rest.next() else { return Self(Cell::Three(form, none, [a, b, c].into())) };
        Self(Cell::Many(form, none, Shared::new([a, b, c, d].into_iter().chain(rest).collect())))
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
            return &**children;
        }
        match &self.0 {
            Cell::One(.., children) => &**children,
            Cell::Three(.., children) => &**children,
            Cell::Many(.., children) => children,
            _ => &[],
        }
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        match &self.0 {
            Cell::Leaf(Form::INTEGER, _, bits) => View::Integer(bits.cast_signed()),
            Cell::Leaf(Form::NAME, _, bits) => View::Name(Name::from_bits(*bits)),
            Cell::Leaf(Form::LOCATION, _, number) => View::Location(*number),
            Cell::Map(.., map) => View::Map(map),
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

    pub fn is_leaf(&self) -> bool {
        matches!(self.0, Cell::Leaf(..))
    }

    /// A key for maps and caches: two trees with the same key are equal, and equal leaves have the
    /// same key.
    pub fn key(&self) -> (Form, u64) {
        let number = match &self.0 {
            Cell::Leaf(.., bits) => *bits,
            Cell::One(.., shared) => shared.identity(),
            Cell::Two(.., shared) => shared.identity(),
            Cell::Three(.., shared) => shared.identity(),
            Cell::Many(.., shared) => shared.identity(),
            Cell::Map(.., shared) => shared.identity(),
        };
        (self.form(), number)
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
        self.with_child(self.hole().unwrap_or_default(), inner)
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
