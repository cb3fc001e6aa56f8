//! The garbage collector of the two heaps that are arrays: `fast`'s, and the bytecode's.
//!
//! Their cells never change, so each points only to earlier ones. One pass from the top then marks
//! all that is live, and one from the bottom slides it together, in place. For the same reason, most
//! collections need not look at what an earlier one kept.

use crate::limits::reservation::{grow, reserve_ahead};

/// Bytes to allocate between two collections, at the least. They fit in a level-2 cache.
const NURSERY: usize = 256 << 10;
/// The bytes that a growing array asks for at once, so that it is copied only while it is small.
/// Past a gibibyte the binary's allocator gives no large pages.
const RESERVED: usize = 768 << 20;

/// How much an array may grow before all its cells get another look, if most lived at the last one.
/// Otherwise it may double.
const GROWTH: usize = 3;

fn is_most(live: usize, size: usize) -> bool {
    live > size / 4 * 3
}

pub struct Collector {
    /// The cells that fill [`NURSERY`].
    nursery: usize,
    /// The size at which a collection is due. Allocation itself never collects.
    pub limit: usize,
    /// The cells that are kept without a look, and how many there may be before all get one.
    old: usize,
    old_limit: usize,
    /// For each 64 cells above the old ones: which are live, and the new address of the first.
    blocks: Vec<(u64, u32)>,
    is_marking: bool,
    visits: usize,
}

impl Collector {
    /// A collector for cells of type `T`.
    pub fn new<T>() -> Self {
        let nursery = NURSERY / size_of::<T>();
        Self {
            nursery,
            limit: nursery,
            old: 0,
            old_limit: nursery,
            blocks: Vec::new(),
            is_marking: false,
            visits: 0,
        }
    }

    /// Whether the next collection looks at every cell.
    pub fn is_whole_due(&self) -> bool {
        self.old > self.old_limit
    }

    /// Puts that off if nearly all of `size` cells are known to be `live`, and says whether it did.
    pub fn postpone_whole(&mut self, live: usize, size: usize) -> bool {
        if is_most(live, size) {
            self.old_limit = GROWTH * live + self.nursery;
        }
        is_most(live, size)
    }

    /// Keeps the cells that the roots lead to. `roots` and `update` must pass each pointer through
    /// [`Self::relocate`], and are called once to mark and once to move. It gives the address below
    /// which nothing moved.
    pub fn collect<T: Copy>(
        &mut self,
        cells: &mut Vec<T>,
        mut roots: impl FnMut(&mut Self),
        update: impl Fn(T, &mut Self) -> T,
    ) -> usize {
        if self.is_whole_due() {
            self.old = 0;
        }
        self.blocks.clear();
        self.blocks.resize((cells.len() - self.old).div_ceil(64), (0, 0));
        (self.is_marking, self.visits) = (true, 0);
        roots(self);
        // Each allocation pays a constant share of visiting the roots, however many there are.
        let headroom = self.visits.max(self.nursery);
        for block in (0..self.blocks.len()).rev() {
            // A cell may mark more of its own block.
            let mut seen = 0;
            while let mut unseen @ 1.. = self.blocks[block].0 & !seen {
                seen |= unseen;
                while unseen != 0 {
                    update(cells[self.old + 64 * block + unseen.trailing_zeros() as usize], self);
                    unseen &= unseen - 1;
                }
            }
        }
        self.is_marking = false;
        // What lies below the first dead cell stays where it is.
        let (is_whole, dense) =
            (self.old == 0, self.blocks.iter().take_while(|(live, _)| *live == u64::MAX).count());
        self.blocks.drain(..dense);
        self.old += 64 * dense;
        let (unmoved, mut top) = (self.old, self.old);
        for block in 0..self.blocks.len() {
            self.blocks[block].1 = top as u32;
            let mut live = self.blocks[block].0;
            while live != 0 {
                cells[top] =
                    update(cells[self.old + 64 * block + live.trailing_zeros() as usize], self);
                (top, live) = (top + 1, live & (live - 1));
            }
        }
        roots(self);
        if is_whole {
            let growth = if is_most(top, cells.len()) { GROWTH } else { 2 };
            self.old_limit = growth * top + self.nursery;
        }
        cells.truncate(top);
        (self.old, self.limit) = (top, top + headroom);
        // Growing copies the array, and pages that stay untouched cost nothing. If this much
        // cannot be had, the array grows as usual.
        if cells.capacity() < self.limit + self.nursery {
            if top > 4 * self.nursery {
                reserve_ahead(cells, RESERVED / size_of::<T>());
            }
            reserve_ahead(cells, 16 * self.limit);
            grow(cells, headroom + self.nursery);
        }
        unmoved
    }

    /// The address of the `length` cells, at most 64, that are at `address` now.
    #[inline(always)]
    pub fn relocate(&mut self, address: u32, length: usize) -> u32 {
        self.visits += 1;
        let Some(young) = (address as usize).checked_sub(self.old).filter(|_| length > 0) else {
            return address;
        };
        if self.is_marking {
            let bits = ((1u128 << length) - 1) << (young % 64);
            self.blocks[young / 64].0 |= bits as u64;
            if bits >> 64 != 0 {
                self.blocks[young / 64 + 1].0 |= (bits >> 64) as u64;
            }
            return address;
        }
        let (live, first) = self.blocks[young / 64];
        first + (live & ((1 << (young % 64)) - 1)).count_ones()
    }
}
