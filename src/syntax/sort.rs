//! Non-terminals by number, and sets of them that fit in half a word.

use rustc_hash::FxHashMap;
use std::sync::{LazyLock, PoisonError, RwLock};

/// A non-terminal, by its position in a [`Grammar`](super::Grammar).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub u8);

/// A set of sorts. If all are among the first 31, it has a bit for each. Any other set is
/// [`Self::WIDE`] and a position in one table, so that every tree stays two words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sorts(u32);

type Bits = [u128; 2];

#[derive(Default)]
struct Table {
    sets: Vec<Bits>,
    positions: FxHashMap<Bits, u32>,
}

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(RwLock::default);

impl Sorts {
    pub const NONE: Self = Self(0);
    const WIDE: u32 = 1 << 31;

    #[inline]
    pub fn contains(self, sort: Sort) -> bool {
        if self.0 < Self::WIDE {
            u64::from(self.0) >> sort.0.min(32) & 1 == 1
        } else {
            self.has_wide(sort)
        }
    }

    pub fn meets(self, other: Self) -> bool {
        self.bits().into_iter().zip(other.bits()).any(|(own, other)| own & other != 0)
    }

    pub fn includes(self, other: Self) -> bool {
        self.bits().into_iter().zip(other.bits()).all(|(own, other)| own & other == other)
    }

    #[cold]
    fn has_wide(self, sort: Sort) -> bool {
        self.bits()[sort.index() / 128] >> (sort.index() % 128) & 1 == 1
    }

    #[inline]
    fn bits(self) -> Bits {
        if self.0 < Self::WIDE {
            return [self.0.into(), 0];
        }
        TABLE.read().unwrap_or_else(PoisonError::into_inner).sets[(self.0 - Self::WIDE) as usize]
    }

    #[cold]
    fn wide(bits: Bits) -> Self {
        let known =
            TABLE.read().unwrap_or_else(PoisonError::into_inner).positions.get(&bits).copied();
        Self(
            Self::WIDE
                + known.unwrap_or_else(|| {
                    let Table { sets, positions } =
                        &mut *TABLE.write().unwrap_or_else(PoisonError::into_inner);
                    *positions.entry(bits).or_insert_with(|| {
                        sets.push(bits);
                        sets.len() as u32 - 1
                    })
                }),
        )
    }
}

impl Sort {
    /// Its position, for tables.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl From<Sort> for Sorts {
    #[inline]
    fn from(sort: Sort) -> Self {
        match sort.0 {
            ..31 => Self(1 << sort.0),
            31..128 => Self::wide([1 << sort.0, 0]),
            _ => Self::wide([0, 1 << (sort.0 - 128)]),
        }
    }
}

impl FromIterator<Sort> for Sorts {
    fn from_iter<I: IntoIterator<Item = Sort>>(sorts: I) -> Self {
        let mut bits: Bits = [0; 2];
        sorts.into_iter().for_each(|sort| bits[sort.index() / 128] |= 1 << (sort.index() % 128));
        if bits[0] < Self::WIDE.into() && bits[1] == 0 {
            Self(bits[0] as u32)
        } else {
            Self::wide(bits)
        }
    }
}

impl<S: Into<Sorts>> std::ops::BitOr<S> for Sorts {
    type Output = Self;

    #[inline]
    fn bitor(self, other: S) -> Self {
        let other = other.into();
        if self.0 | other.0 < Self::WIDE {
            return Self(self.0 | other.0);
        }
        let (own, other) = (self.bits(), other.bits());
        Self::wide([own[0] | other[0], own[1] | other[1]])
    }
}
