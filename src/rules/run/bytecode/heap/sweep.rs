//! Dropping the cells of a store that nothing leads to.

use super::{Heap, Word};
use crate::syntax::{Origin, Terms};

/// A set of nodes, by address.
pub(super) struct Marks {
    bits: Vec<u64>,
    /// How many children they have in all.
    pub words: usize,
}

impl Marks {
    fn contains(&self, node: Word) -> bool {
        self.bits[node.payload() as usize / 64] >> (node.payload() % 64) & 1 == 1
    }

    /// Says whether the node is new here.
    fn insert(&mut self, node: Word) -> bool {
        let is_new = !self.contains(node);
        self.bits[node.payload() as usize / 64] |= 1 << (node.payload() % 64);
        self.words += if is_new { node.arity() } else { 0 };
        is_new
    }
}

impl Heap<'_> {
    /// Whether a rule can have this key only by finding it in a term.
    #[inline(always)]
    fn is_made_up(&self, key: Word) -> bool {
        key.tag() == Word::LOCATION
            || self.as_name(&key).is_some_and(|name| name.is_from(Origin::Fresh))
    }

    /// Drops each entry of the components at `stores` whose key is made up, and is in no other
    /// component and in no entry that stays. One entry always stays, so that `∅` matches as before.
    pub fn sweep(&mut self, components: &mut [Word], stores: &[usize]) {
        if !stores.is_empty() {
            let live = self.reachable(components, stores);
            self.keep(&live, components, stores);
        }
    }

    pub(super) fn reachable(&self, components: &[Word], stores: &[usize]) -> Marks {
        let (mut live, mut pending) =
            (Marks { bits: vec![0; self.size().div_ceil(64)], words: 0 }, Vec::new());
        for (at, component) in components.iter().enumerate() {
            if !stores.contains(&at) {
                pending.push(*component);
                continue;
            }
            self.each_entry(self.trie(*component), |entry| {
                pending.extend((!self.is_made_up(self.child(entry, 0))).then_some(entry));
            });
        }
        while let Some(word) = pending.pop() {
            if self.is_made_up(word) {
                pending.extend(stores.iter().filter_map(|at| self.entry(components[*at], word)));
            } else if word.arity() > 0 && live.insert(word) {
                for child in self.children(word).iter().rev() {
                    if child.arity() > 0 || self.is_made_up(*child) {
                        pending.push(*child);
                    }
                }
            }
        }
        live
    }

    pub(super) fn keep(&mut self, live: &Marks, components: &mut [Word], stores: &[usize]) {
        for at in stores {
            let mut is_first = true;
            let mut stays = |entry| std::mem::take(&mut is_first) || live.contains(entry);
            components[*at] = self.retain(components[*at], &mut stays);
        }
    }
}
