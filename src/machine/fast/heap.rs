//! Immutable list cells in one array.

use super::code::Label;
use super::word::{Address, NIL, Tag, Word};
use crate::collector::Collector;
use std::ops::Index;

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
    collector: Collector,
}

impl Heap {
    pub fn new() -> Self {
        let mut cells = Vec::with_capacity(32);
        cells.push(Cell { head: Word::pointer(Tag::Call, NIL), next: NIL, scope: 0 });
        Self { cells, collector: Collector::new::<Cell>() }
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
        self.cells.len() >= self.collector.limit
    }

    /// Keeps the cells that the roots lead to, and the one at [`NIL`].
    pub fn collect(&mut self, mut roots: impl FnMut(&mut Collector)) {
        let roots = |collector: &mut Collector| {
            collector.relocate(NIL, 1);
            roots(collector);
        };
        self.collector.collect(&mut self.cells, roots, |Cell { head, next, scope }, collector| {
            Cell { head: head.relocated(collector), next: collector.relocate(next, 1), scope }
        });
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
