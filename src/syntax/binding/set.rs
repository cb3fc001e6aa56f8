//! Sets of names that a node and its parent can share.

use crate::syntax::Name;
use smallvec::SmallVec;
use std::rc::Rc;

/// The most names that are kept in a plain list.
const FEW: usize = 6;

/// Adding to a large set copies little of it, so the sets of all the nodes of a term take space
/// nearly linear in the term.
#[derive(Clone)]
pub struct NameSet(Rc<Members>);

#[derive(Clone)]
enum Members {
    Few(SmallVec<[Name; FEW]>),
    Many(rpds::RedBlackTreeSet<u64>),
}

impl Default for NameSet {
    fn default() -> Self {
        thread_local!(static EMPTY: NameSet = NameSet(Rc::new(Members::Few(SmallVec::new()))));
        EMPTY.with(Self::clone)
    }
}

impl NameSet {
    pub fn len(&self) -> usize {
        match &*self.0 {
            Members::Few(names) => names.len(),
            Members::Many(names) => names.size(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn contains(&self, name: Name) -> bool {
        match &*self.0 {
            Members::Few(names) => names.contains(&name),
            Members::Many(names) => names.contains(&name.to_bits()),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Name> {
        let (few, many) = match &*self.0 {
            Members::Few(names) => (&names[..], None),
            Members::Many(names) => (&[][..], Some(names)),
        };
        few.iter().copied().chain(many.into_iter().flatten().map(|bits| Name::from_bits(*bits)))
    }

    pub(super) fn insert(&mut self, name: Name) {
        if self.contains(name) {
            return;
        }
        let members = Rc::make_mut(&mut self.0);
        match members {
            Members::Few(names) if names.len() < FEW => names.push(name),
            Members::Few(names) => {
                *members = Members::Many(names.iter().chain([&name]).map(|x| x.to_bits()).collect())
            }
            Members::Many(names) => names.insert_mut(name.to_bits()),
        }
    }

    pub(super) fn remove(&mut self, name: Name) {
        if !self.contains(name) {
            return;
        }
        if self.len() == 1 {
            return *self = Self::default();
        }
        match Rc::make_mut(&mut self.0) {
            Members::Few(names) => names.retain(|other| *other != name),
            Members::Many(names) => drop(names.remove_mut(&name.to_bits())),
        }
    }

    pub(super) fn union(self, other: Self) -> Self {
        let (mut larger, smaller) =
            if self.len() < other.len() { (other, self) } else { (self, other) };
        if !smaller.is_empty() && !Rc::ptr_eq(&larger.0, &smaller.0) {
            smaller.iter().for_each(|name| larger.insert(name));
        }
        larger
    }
}
