//! Memory that is asked for ahead of need, and that a run can do without.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_FORBIDDEN: AtomicBool = AtomicBool::new(false);
thread_local!(static IS_UNDER_WAY: Cell<bool> = const { Cell::new(false) });

/// Makes room for `count` more items, if that can be had and costs nothing while it is untouched.
pub(crate) fn reserve_ahead<T>(items: &mut Vec<T>, count: usize) {
    if !IS_FORBIDDEN.load(Relaxed) {
        attempt(|| items.try_reserve(count).is_ok());
    }
}

/// Makes room for `count` more items. It doubles a full array, or grows it by less if it must.
pub(crate) fn grow<T>(items: &mut Vec<T>, count: usize) {
    for part in [1, 2, 4, 8] {
        let more = count.max(items.len() / part);
        if items.capacity() - items.len() >= count
            || attempt(|| items.try_reserve_exact(more).is_ok())
        {
            return;
        }
    }
}

fn attempt(allocate: impl FnOnce() -> bool) -> bool {
    IS_UNDER_WAY.set(true);
    let is_granted = allocate();
    IS_UNDER_WAY.set(false);
    is_granted
}

/// For a process whose untouched pages count against a limit.
pub fn forbid() {
    IS_FORBIDDEN.store(true, Relaxed);
}

/// Whether this thread can do without what it is allocating. This does not allocate.
pub fn is_under_way() -> bool {
    IS_UNDER_WAY.get()
}
