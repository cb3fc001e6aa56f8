//! Names in 32 bits, and the free names of nodes.

use crate::syntax::{Name, NameSet, Origin};
use rustc_hash::FxHashMap;

/// The number of a fresh name has this bit, the position of its stem, and its index.
const FRESH: u32 = 1 << 31;
const INDEX_BITS: u32 = 27;
const STEMS: usize = 1 << (31 - INDEX_BITS);

/// A number for each name. A run may make millions of fresh ones, so those take no room here.
#[derive(Clone, Default)]
pub struct Names {
    listed: Vec<Name>,
    numbers: FxHashMap<Name, u32>,
    stems: Vec<Name>,
}

impl Names {
    pub fn number(&mut self, name: Name) -> u32 {
        if name.is_from(Origin::Fresh) && name.index() < 1 << INDEX_BITS {
            let stem = name.made(Origin::Fresh, 0);
            if self.stems.len() < STEMS && !self.stems.contains(&stem) {
                self.stems.push(stem);
            }
            if let Some(at) = self.stems.iter().position(|other| *other == stem) {
                return FRESH | (at as u32) << INDEX_BITS | name.index();
            }
        }
        *self.numbers.entry(name).or_insert_with(|| {
            self.listed.push(name);
            self.listed.len() as u32 - 1
        })
    }

    #[inline]
    pub fn name(&self, number: u32) -> Name {
        match number.checked_sub(FRESH) {
            None => self.listed[number as usize],
            Some(own) => self.stems[(own >> INDEX_BITS) as usize]
                .made(Origin::Fresh, own % (1 << INDEX_BITS)),
        }
    }
}

const PAGE: usize = 256;

/// The free names of the nodes that were asked, by address. Only a page with such a node takes room.
#[derive(Default)]
pub struct FreeNames(Vec<Option<Box<[Option<NameSet>; PAGE]>>>);

impl FreeNames {
    #[inline]
    pub fn get(&self, address: usize) -> Option<&NameSet> {
        self.0.get(address / PAGE)?.as_ref()?[address % PAGE].as_ref()
    }

    pub fn insert(&mut self, address: usize, names: NameSet) {
        self.0.resize(self.0.len().max(address / PAGE + 1), None);
        let page = self.0[address / PAGE].get_or_insert_with(|| Box::new([const { None }; PAGE]));
        page[address % PAGE] = Some(names);
    }

    /// Forgets the nodes from this address up.
    pub fn truncate(&mut self, address: usize) {
        self.0.truncate(address / PAGE + 1);
        if let Some(Some(page)) = self.0.get_mut(address / PAGE) {
            page[address % PAGE..].fill(None);
        }
    }
}
