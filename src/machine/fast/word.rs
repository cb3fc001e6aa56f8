//! Values and frames in 64 bits.

use crate::collector::Collector;

/// The position of a cell in the heap.
pub type Address = u32;

/// The empty substitution, the empty control context and the empty dump.
pub const NIL: Address = 0;

/// What the number and the address of a [`Word`] mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// `n`: its low bits, and a cell that holds the others unless they are all zero.
    Integer,
    /// `SUCC`
    Succ,
    /// `(λx. t)[s]`: the label of `t`, and `s`.
    Function,
    /// `⌜D⌝`: the address is `D`.
    StateAppender,
    /// `⌜D⌝ ∘ v`: a cell that holds `v` and is followed by `D`.
    ProgramClosure,
    /// `t[s]`, not evaluated yet: the label of `t`, and `s`.
    Closure,
    /// A call that has not returned. In a dump, the address is the caller's control context.
    Call,
}

/// A 32-bit address, a 29-bit number and a 3-bit tag.
///
/// Every word has an address, if only [`NIL`], so the collector treats them all alike.
#[derive(Clone, Copy)]
pub struct Word(u64);

impl Word {
    pub const NUMBER_BITS: u32 = 29;
    pub const LARGEST_NUMBER: u32 = (1 << Self::NUMBER_BITS) - 1;

    pub const fn new(tag: Tag, number: u32, address: Address) -> Self {
        Self((address as u64) << 32 | (number << 3 | tag as u32) as u64)
    }

    /// A word without a number.
    pub const fn pointer(tag: Tag, address: Address) -> Self {
        Self::new(tag, 0, address)
    }

    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Integer,
            1 => Tag::Succ,
            2 => Tag::Function,
            3 => Tag::StateAppender,
            4 => Tag::ProgramClosure,
            5 => Tag::Closure,
            _ => Tag::Call,
        }
    }

    pub fn number(self) -> u32 {
        self.0 as u32 >> 3
    }

    pub fn address(self) -> Address {
        (self.0 >> 32) as Address
    }

    pub fn with_address(self, address: Address) -> Self {
        Self(u64::from(address) << 32 | u64::from(self.0 as u32))
    }

    #[inline]
    pub fn relocated(self, collector: &mut Collector) -> Self {
        self.with_address(collector.relocate(self.address(), 1))
    }
}
