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

/// The position of the highest digit in which two keys differ, given the bits in which they do.
fn shift_for(difference: u64) -> u32 {
    (difference | 1).ilog2() / DIGIT_BITS * DIGIT_BITS
}

/// Whether an entry can be in a kind of map.
fn fits([key, image]: [Word; 2], [keys, images, _]: &[u32; 3]) -> bool {
    key.header() & keys != 0 && image.header() & images != 0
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

    pub(super) fn trie(&self, map: Word) -> Word {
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

    pub(super) fn each_entry(&self, trie: Word, mut visit: impl FnMut(Word)) {
        let mut pending = vec![trie];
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
        self.each_entry(self.trie(map), |entry| all.push(entry));
        all
    }

    /// The tries for each next digit, if this is a branch.
    pub(super) fn branches(&self, trie: Word) -> &[Word] {
        if trie.arity() == BRANCH { &self.children(trie)[1..] } else { &[] }
    }

    /// The map of some different keys, each before its image. `node` makes each node of its trie.
    pub(super) fn map(
        &mut self,
        parts: &[Word],
        node: &mut impl FnMut(&mut Self, u32, &[Word]) -> Word,
    ) -> Word {
        let mut entries = parts.as_chunks().0.to_vec();
        entries.sort_unstable_by_key(|[key, _]| self.bits(*key));
        let kinds =
            self.legend.maps().iter().filter(|kind| entries.iter().all(|it| fits(*it, kind)));
        let header = kinds.fold(Word::MAP.into(), |header, [.., bits]| header | bits);
        let trie = self.sorted_trie(&entries, node);
        self.allocate(header, &[trie])
    }

    fn sorted_trie(
        &mut self,
        entries: &[[Word; 2]],
        node: &mut impl FnMut(&mut Self, u32, &[Word]) -> Word,
    ) -> Word {
        let [[first, _], .., [last, _]] = entries else {
            return entries.first().map_or(Word::default(), |entry| node(self, 0, entry));
        };
        let (own, mut children) =
            (shift_for(self.bits(*first) ^ self.bits(*last)), [Word::default(); BRANCH]);
        children[0] = *first;
        let mut rest = entries;
        for (at, child) in children.iter_mut().enumerate().skip(1) {
            let count = rest.partition_point(|[key, _]| slot(self.bits(*key), own) <= at);
            *child = self.sorted_trie(&rest[..count], node);
            rest = &rest[count..];
        }
        node(self, own << Word::SORTS_AT, &children)
    }

    /// As [`Grammar::update`](crate::syntax::Grammar::update).
    pub(super) fn updated(&mut self, map: Word, key: Word, image: Word) -> Word {
        let entry = self.allocate(0, &[key, image]);
        let trie = self.inserted(self.trie(map), self.bits(key), entry);
        let new = self.allocate(Word::MAP.into(), &[trie]);
        let mut header = new.header();
        for kind @ &[.., bits] in self.legend.maps() {
            let was_one = map.tag() != Word::MAP || map.header() & bits == bits;
            let is_one =
                || self.entries(new).into_iter().all(|entry| fits(self.two(entry, 0), kind));
            if fits([key, image], kind) && (was_one || (self.entry(map, key).is_some() && is_one()))
            {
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
            if difference != 0 {
                let (own, mut children) = (shift_for(difference), [Word::default(); BRANCH]);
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
