//! A 128-bit hash of a state, which ignores the names of binders, of fresh names and of locations.
//!
//! A bound name counts as its distance to its binder. Fresh names and locations are numbered as
//! they are met, and the cells of a store are visited in that order. The numbering is one to one,
//! so two states with one hash are equal but for a collision.

use crate::rules::Node;
use crate::shared::deep;
use crate::syntax::{Form, Key, Map, Name, Notations, Tree, View};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_128;

/// A shared part with at least this many nodes is hashed only once.
const REMEMBERED: u32 = 12;

#[derive(Clone, Copy)]
struct Print {
    hash: u128,
    nodes: u32,
    /// Whether it depends on the numbering of this state.
    is_numbered: bool,
    /// A binder over a hole binds outside the tree, so its name matters.
    has_hole: bool,
}

impl Print {
    fn leaf(kind: usize, bits: u64) -> Self {
        Self {
            hash: (kind as u128) << 64 | u128::from(bits),
            nodes: 1,
            is_numbered: false,
            has_hole: false,
        }
    }

    fn of(form: Form, parts: &[Self]) -> Self {
        let mut bytes = SmallVec::<[u8; 96]>::from_slice(&(form.index() as u16).to_le_bytes());
        let mut whole = Self::leaf(0, 0);
        for part in parts {
            bytes.extend_from_slice(&part.hash.to_le_bytes());
            whole.nodes = whole.nodes.saturating_add(part.nodes);
            whole.is_numbered |= part.is_numbered;
            whole.has_hole |= part.has_hole;
        }
        Self { hash: xxh3_128(&bytes), ..whole }
    }
}

/// The kinds of leaf that are no form.
const BOUND: usize = 1 << 16;
const MADE: usize = 2 << 16;

pub struct Fingerprints<'a> {
    notations: &'a Notations,
    /// The parts that hash alike in every state. Each is kept, so that its key stays its own.
    settled: FxHashMap<Key, (Tree, Print)>,
    numbered: FxHashMap<Key, Print>,
    numbers: FxHashMap<Key, u64>,
    met: Vec<Key>,
    scope: Vec<Name>,
    /// How many nodes were looked at so far.
    pub work: u64,
}

impl<'a> Fingerprints<'a> {
    pub fn new(notations: &'a Notations) -> Self {
        let (settled, numbered, numbers, met, scope) = Default::default();
        Self { notations, settled, numbered, numbers, met, scope, work: 0 }
    }

    pub fn of(&mut self, node: &Node) -> u128 {
        self.numbered.clear();
        self.numbers.clear();
        self.met.clear();
        let mode = Print::leaf(BOUND, node.mode.map_or(u64::MAX, |mode| mode as u64));
        let parts: SmallVec<[Print; 4]> =
            node.trees.iter().map(|tree| self.tree(tree)).chain([mode]).collect();
        Print::of(Form::GROUP, &parts).hash
    }

    fn tree(&mut self, tree: &Tree) -> Print {
        if tree.is_leaf() {
            return self.leaf(tree);
        }
        let is_kept =
            tree.is_shared() && self.scope.iter().all(|name| !self.notations.is_free(*name, tree));
        let known = || {
            self.settled.get(&tree.key()).map(|(_, print)| print).or(self.numbered.get(&tree.key()))
        };
        if let Some(print) = is_kept.then(known).flatten() {
            return *print;
        }
        let print = deep(|| match tree.view() {
            View::Map(map) => self.map(map),
            _ => self.node(tree),
        });
        match (is_kept && print.nodes >= REMEMBERED, print.is_numbered) {
            (true, true) => drop(self.numbered.insert(tree.key(), print)),
            (true, false) => drop(self.settled.insert(tree.key(), (tree.clone(), print))),
            _ => {}
        }
        print
    }

    fn leaf(&mut self, leaf: &Tree) -> Print {
        let (form, bits) = leaf.key();
        if let Some(distance) =
            self.scope.iter().rev().position(|name| leaf.as_name() == Some(*name))
        {
            return Print::leaf(BOUND, distance as u64);
        }
        if !leaf.is_made_up() {
            return Print { has_hole: form == Form::HOLE, ..Print::leaf(form.index(), bits) };
        }
        let number = *self.numbers.entry(leaf.key()).or_insert_with(|| {
            self.met.push(leaf.key());
            self.met.len() as u64
        });
        let space = leaf.as_name().map_or(0, |name| 1 + usize::from(name.namespace().0));
        Print { is_numbered: true, ..Print::leaf(MADE + space, number) }
    }

    fn node(&mut self, node: &Tree) -> Print {
        let mut parts = SmallVec::<[Print; 4]>::new();
        self.work += 1;
        for scoped in self.notations.scoped(node.form(), node.children()) {
            let outer = self.scope.len();
            self.scope.extend(scoped.names());
            let part = self.tree(scoped.part);
            self.scope.truncate(outer);
            for binder in scoped.binders() {
                let length = || Print::leaf(BOUND, binder.names().count() as u64);
                parts.push(if part.has_hole { self.tree(binder) } else { length() });
            }
            parts.push(part);
        }
        Print::of(node.form(), &parts)
    }

    /// Written keys come first, then the cells in the order in which they are reached. Of the cells
    /// that nothing reaches, the one with the least hash is next.
    fn map(&mut self, map: &Map) -> Print {
        let mut cells: Vec<Print> = Vec::with_capacity(map.size());
        cells.extend(map.values().filter(|(key, _)| !key.is_made_up()).map(|cell| self.cell(cell)));
        let mut next = 0;
        while cells.len() < map.size() {
            if next == self.met.len() {
                let unmet: Vec<_> = map
                    .values()
                    .filter(|(key, _)| key.is_made_up() && !self.numbers.contains_key(&key.key()))
                    .collect();
                let mut ranked: Vec<_> =
                    unmet.into_iter().map(|cell| (self.tentative(cell), cell)).collect();
                ranked.sort_by_key(|(hash, _)| *hash);
                ranked.iter().for_each(|(_, (key, _))| self.number(key));
            }
            cells.extend(map.get(&self.met[next]).map(|cell| self.cell(cell)));
            next += 1;
        }
        cells.sort_unstable_by_key(|cell| cell.hash);
        Print::of(Form::MAP, &cells)
    }

    fn number(&mut self, key: &Tree) {
        self.met.push(key.key());
        self.numbers.insert(key.key(), self.met.len() as u64);
    }

    fn cell(&mut self, (key, image): &(Tree, Tree)) -> Print {
        Print::of(Form::PAIR, &[self.leaf(key), self.tree(image)])
    }

    /// The hash that a cell would have if it came next.
    fn tentative(&mut self, cell: &(Tree, Tree)) -> u128 {
        let (count, numbered) = (self.met.len(), std::mem::take(&mut self.numbered));
        let hash = self.cell(cell).hash;
        for key in self.met.drain(count..) {
            self.numbers.remove(&key);
        }
        self.numbered = numbered;
        hash
    }
}
