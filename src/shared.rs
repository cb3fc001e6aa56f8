//! The pointer that all deep, shared data is made of.

use std::cell::Cell;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

/// The stack that one level of a recursion may use.
const RED_ZONE: usize = 256 << 10;
/// The size of each further stack segment.
const SEGMENT: usize = 16 << 20;

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    if has_room() { level() } else { on_new_segment(level) }
}

#[inline]
fn has_room() -> bool {
    stacker::remaining_stack().is_some_and(|room| room >= RED_ZONE)
}

#[cold]
#[inline(never)]
fn on_new_segment<R>(level: impl FnOnce() -> R) -> R {
    stacker::grow(SEGMENT, level)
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
    pub fn take(self) -> T
    where
        T: Clone,
    {
        // A field cannot move out of a type with `Drop`. This round trip moves the pointer.
        let node = Rc::clone(&self.0);
        drop(self);
        Rc::try_unwrap(node).map_or_else(|node| node.content.clone(), |node| node.content)
    }

    /// Whether another pointer leads to the same node.
    pub(crate) fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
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

    #[inline(never)]
    fn empty_if_out_of_room(&mut self) {
        if !has_room()
            && let Some(node) = Rc::get_mut(&mut self.0)
        {
            on_new_segment(|| node.content = T::default());
        }
    }

    #[inline(never)]
    fn compare_and_remember(&self, other: &Self) -> bool
    where
        T: PartialEq,
    {
        let equal = deep(|| **self == **other);
        if equal {
            // The older class wins, as more nodes are likely to be in it.
            let class = match (self.0.class.get(), other.0.class.get()) {
                (_, 0) => self.identity(),
                (0, class) => class,
                (left, right) => left.min(right),
            };
            self.0.class.set(class);
            other.0.class.set(class);
        }
        equal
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
        // With room on the stack, `Rc` drops the content as soon as this returns.
        if Rc::strong_count(&self.0) == 1 {
            self.empty_if_out_of_room();
        }
    }
}

impl<T: Default + PartialEq> PartialEq for Shared<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let class = self.0.class.get();
        Rc::ptr_eq(&self.0, &other.0)
            || (class != 0 && class == other.0.class.get())
            || self.compare_and_remember(other)
    }
}

impl<T: Default + Eq> Eq for Shared<T> {}

impl<T: Default + fmt::Debug> fmt::Debug for Shared<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| (**self).fmt(formatter))
    }
}
