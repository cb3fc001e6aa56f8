//! The pointer that all deep, shared data is made of.

use std::cell::Cell;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 16 << 20, level)
}

/// A reference-counted pointer for data that may be millions of levels deep and, unfolded into a
/// tree, exponentially large.
///
/// Dropping it never overflows the stack, and `==` takes time linear in the shared size: nodes
/// that were found equal remember it.
pub struct Shared<T: Default>(Rc<Node<T>>);

struct Node<T> {
    /// Nodes with the same non-zero class are equal.
    class: Cell<u64>,
    content: T,
}

impl<T: Default> Shared<T> {
    /// Moves `content` behind a new pointer.
    #[inline]
    pub fn new(content: T) -> Self {
        Self(Rc::new(Node { class: Cell::new(0), content }))
    }

    /// The content: moved out if this is the only pointer to it, and cloned otherwise.
    #[inline]
    pub fn take(mut self) -> T
    where
        T: Clone,
    {
        match Rc::get_mut(&mut self.0) {
            Some(node) => std::mem::take(&mut node.content),
            None => T::clone(&self),
        }
    }

    /// A key for caches: two nodes with the same identity are equal.
    pub(crate) fn identity(&self) -> u64 {
        thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
        if self.0.class.get() == 0 {
            LAST.set(LAST.get() + 1);
            self.0.class.set(LAST.get());
        }
        self.0.class.get()
    }
}

impl<T: Default> From<T> for Shared<T> {
    #[inline]
    fn from(content: T) -> Self {
        Self::new(content)
    }
}

impl<T: Default> Clone for Shared<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<T: Default> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0.content
    }
}

impl<T: Default> Drop for Shared<T> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn release<T: Default>(content: &mut T) {
            deep(|| *content = T::default());
        }
        if let Some(node) = Rc::get_mut(&mut self.0) {
            release(&mut node.content);
        }
    }
}

impl<T: Default + PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        let (left, right) = (&self.0.class, &other.0.class);
        if Rc::ptr_eq(&self.0, &other.0) || (left.get() != 0 && left.get() == right.get()) {
            return true;
        }
        let equal = deep(|| **self == **other);
        if equal {
            let class = self.identity().min(other.identity());
            left.set(class);
            right.set(class);
        }
        equal
    }
}

impl<T: Default + Eq> Eq for Shared<T> {}

impl<T: Default + fmt::Debug> fmt::Debug for Shared<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| (**self).fmt(formatter))
    }
}
