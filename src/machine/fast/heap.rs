//! Immutable list cells in one array, and Cheney's copying collector.

use super::code::Label;
use super::word::{Address, NIL, Tag, Word};
use std::ops::Index;

/// Cells to allocate between two collections, at the least. They fit in a level-2 cache.
const HEADROOM: usize = 1 << 14;

/// One link of a substitution, a control context or a dump.
#[derive(Clone, Copy)]
pub struct Cell {
    pub head: Word,
    pub next: Address,
    /// In a substitution, the body that the variable is bound in, which tells its name.
    pub scope: Label,
}

pub struct Heap {
    cells: Vec<Cell>,
    /// The size at which a collection is due. Allocation itself never collects.
    limit: usize,
}

impl Heap {
    pub fn new() -> Self {
        let mut cells = Vec::with_capacity(32);
        cells.push(Cell { head: Word::pointer(Tag::Moved, NIL), next: NIL, scope: 0 });
        Self { cells, limit: HEADROOM }
    }

    #[inline]
    pub fn bind(&mut self, scope: Label, head: Word, next: Address) -> Address {
        let address = self.cells.len() as Address;
        self.cells.push(Cell { head, next, scope });
        address
    }

    #[inline]
    pub fn link(&mut self, head: Word, next: Address) -> Address {
        self.bind(0, head, next)
    }

    /// The value at a de Bruijn index.
    #[inline]
    pub fn lookup(&self, substitution: Address, index: u32) -> Word {
        self[(0..index).fold(substitution, |binding, _| self[binding].next)].head
    }

    /// The word for an integer. A negative one, or one of 2²⁹ or more, takes up to two cells.
    #[inline]
    pub fn store_integer(&mut self, n: i64) -> Word {
        let high = n.cast_unsigned() >> Word::NUMBER_BITS;
        let address = if high == 0 { NIL } else { self.store_high_bits(high) };
        Word::new(Tag::Integer, n as u32 & Word::LARGEST_NUMBER, address)
    }

    #[cold]
    fn store_high_bits(&mut self, bits: u64) -> Address {
        let word = self.store_integer(bits.cast_signed());
        self.link(word, NIL)
    }

    #[inline]
    pub fn integer(&self, word: Word) -> i64 {
        let high = if word.address() == NIL { 0 } else { self.high_bits(word.address()) };
        high << Word::NUMBER_BITS | i64::from(word.number())
    }

    #[cold]
    fn high_bits(&self, address: Address) -> i64 {
        self.integer(self[address].head)
    }

    pub fn is_full(&self) -> bool {
        self.cells.len() >= self.limit
    }

    /// Keeps the cells that the roots lead to. `roots` must pass each of them through
    /// [`Collector::relocate`].
    pub fn collect(&mut self, roots: impl FnOnce(&mut Collector)) {
        // Room for the survivors and their headroom. Pages that stay untouched cost nothing.
        let mut new = Vec::with_capacity(3 * self.cells.len());
        new.push(self[NIL]);
        let mut collector = Collector { old: &mut self.cells, new, visits: 0 };
        roots(&mut collector);
        let mut scanned = 1;
        while let Some(&Cell { head, next, scope }) = collector.new.get(scanned) {
            let head = head.with_address(collector.relocate(head.address()));
            collector.new[scanned] = Cell { head, next: collector.relocate(next), scope };
            scanned += 1;
        }
        // The next collection waits for as many allocations as this one made visits, so each
        // allocation pays a constant share, however many roots there are.
        let headroom = collector.visits.max(HEADROOM);
        self.cells = collector.new;
        self.limit = self.cells.len() + headroom;
    }

    #[cfg(test)]
    pub fn size(&self) -> usize {
        self.cells.len()
    }
}

impl Index<Address> for Heap {
    type Output = Cell;

    #[inline]
    fn index(&self, address: Address) -> &Cell {
        &self.cells[address as usize]
    }
}

/// A collection in progress. The cell at [`NIL`] always says that it has moved to `NIL`.
pub struct Collector<'a> {
    old: &'a mut [Cell],
    new: Vec<Cell>,
    visits: usize,
}

impl Collector<'_> {
    /// The new address of a cell, which is copied on the first visit.
    #[inline]
    pub fn relocate(&mut self, address: Address) -> Address {
        self.visits += 1;
        let cell = &mut self.old[address as usize];
        if cell.head.tag() != Tag::Moved {
            self.new.push(*cell);
            cell.head = Word::pointer(Tag::Moved, (self.new.len() - 1) as Address);
        }
        cell.head.address()
    }
}
