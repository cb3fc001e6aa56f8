//! Finite maps, as persistent Patricia tries on the bits of their keys, highest first.
//!
//! A map has one child, its trie. That is vacant, an entry (a key and its image) or a branch: a key
//! with the prefix of all its keys, and a trie for each next digit. Keys that were made one after
//! another are neighbours, so a run of updates copies the same few branches, which die young.

use super::{Heap, Word};
use smallvec::SmallVec;

const DIGIT_BITS: u32 = 3;
const DIGITS: usize = 1 << DIGIT_BITS;
const ENTRY: usize = 2;
const BRANCH: usize = 1 + DIGITS;

/// The position of the digit that a branch goes by. It stands in place of the sorts.
fn shift(branch: Word) -> u32 {
    u32::from((branch.header() >> Word::SORTS_AT) as u8)
}

/// Which child of a branch holds a key with these bits.
fn slot(bits: u64, shift: u32) -> usize {
    1 + (bits >> shift) as usize % DIGITS
}

impl Heap<'_> {
    /// The keys of one map are all integers, all names or all locations, so these tell them apart.
    #[inline(always)]
    fn bits(&self, key: Word) -> u64 {
        let wide = Some(key).filter(|key| key.arity() > 0).and_then(|key| self.as_integer(key));
        wide.unwrap_or(key.payload().cast_signed().into()).cast_unsigned()
    }

    fn trie(&self, map: Word) -> Word {
        if map.tag() == Word::MAP { self.child(map, 0) } else { Word::default() }
    }

    #[inline]
    pub(super) fn entry(&self, map: Word, key: Word) -> Option<Word> {
        let (mut trie, bits) = (self.trie(map), self.bits(key));
        while trie.arity() == BRANCH {
            trie = self.child(trie, slot(bits, shift(trie)) as u8);
        }
        let own = self.child(trie, 0);
        (trie.arity() == ENTRY && own.tag() == key.tag() && self.bits(own) == bits).then_some(trie)
    }

    pub(super) fn each_entry(&self, map: Word, mut visit: impl FnMut(Word)) {
        let mut pending = vec![self.trie(map)];
        while let Some(trie) = pending.pop() {
            match trie.arity() {
                ENTRY => visit(trie),
                BRANCH => pending.extend(self.children(trie)[1..].iter().rev()),
                _ => {}
            }
        }
    }

    pub(super) fn entries(&self, map: Word) -> Vec<Word> {
        let mut all = Vec::new();
        self.each_entry(map, |entry| all.push(entry));
        all
    }

    /// The map of some keys, each before its image.
    pub(super) fn map(&mut self, parts: &[Word]) -> Word {
        let entries = parts.as_chunks().0.iter();
        entries.fold(Word::default(), |map, [key, image]| self.updated(map, *key, *image))
    }

    /// As [`Grammar::update`](crate::syntax::Grammar::update).
    pub(super) fn updated(&mut self, map: Word, key: Word, image: Word) -> Word {
        let entry = self.allocate(0, &[key, image]);
        let trie = self.inserted(self.trie(map), self.bits(key), entry);
        let new = self.allocate(Word::MAP.into(), &[trie]);
        let mut header = new.header();
        for &[keys, images, bits] in self.legend.maps() {
            let fits =
                |[key, image]: [Word; 2]| key.header() & keys != 0 && image.header() & images != 0;
            let was_one = map.tag() != Word::MAP || map.header() & bits == bits;
            let is_one = || self.entries(new).into_iter().all(|entry| fits(self.two(entry, 0)));
            if fits([key, image]) && (was_one || (self.entry(map, key).is_some() && is_one())) {
                header |= bits;
            }
        }
        Word::new(header, new.payload())
    }

    /// Copies the branches above the key, from the innermost out.
    fn inserted(&mut self, mut trie: Word, bits: u64, entry: Word) -> Word {
        let mut above = SmallVec::<[Word; 12]>::new();
        let mut new = entry;
        while trie.arity() > 0 {
            let sample = self.child(trie, 0);
            let difference = self.bits(sample) ^ bits;
            if trie.arity() == BRANCH && difference >> shift(trie) < DIGITS as u64 {
                above.push(trie);
                trie = self.child(trie, slot(bits, shift(trie)) as u8);
                continue;
            }
            if let Some(highest) = difference.checked_ilog2() {
                let (own, mut children) =
                    (highest - highest % DIGIT_BITS, [Word::default(); BRANCH]);
                children[0] = sample;
                children[slot(bits ^ difference, own)] = trie;
                children[slot(bits, own)] = entry;
                new = self.allocate(own << Word::SORTS_AT, &children);
            }
            break;
        }
        above.iter().rfold(new, |inner, branch| {
            let (from, to) = (branch.payload() as usize, self.size());
            self.words.extend_from_within(from..from + BRANCH);
            self.words[to + slot(bits, shift(*branch))] = inner;
            Word::new(branch.header(), to as u32)
        })
    }

    /// A map with the entries that pass a test, and with the sorts that it had.
    pub(super) fn retain(&mut self, map: Word, test: &mut impl FnMut(Word) -> bool) -> Word {
        let trie = self.retained(self.trie(map), test);
        if trie == self.trie(map) { map } else { self.allocate(map.header(), &[trie]) }
    }

    fn retained(&mut self, trie: Word, test: &mut impl FnMut(Word) -> bool) -> Word {
        let Ok(old) = <[Word; BRANCH]>::try_from(self.children(trie)) else {
            return if trie.arity() == ENTRY && test(trie) { trie } else { Word::default() };
        };
        let mut new = old;
        new[1..].iter_mut().for_each(|inner| *inner = self.retained(*inner, test));
        let mut left = new[1..].iter().filter(|inner| inner.arity() > 0);
        match (left.next(), left.next()) {
            _ if new == old => trie,
            (only, None) => only.copied().unwrap_or_default(),
            _ => self.allocate(trie.header(), &new),
        }
    }
}
