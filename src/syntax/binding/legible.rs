//! Names that a reader can type, in place of those that a run made up.

use crate::syntax::{Key, Name, Notations, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

/// A renaming that keeps different names different, and so changes no term's meaning. It holds for
/// all the trees of one text, such as a trace.
///
/// A made-up name gets a written one that occurs nowhere else. So does a binder that is spelt like a
/// constant of the run, as in `λSUCC. SUCC`.
#[derive(Default)]
pub struct Legible {
    /// By spelling. Most names stand for themselves.
    renamed: FxHashMap<Name, Name>,
    taken: FxHashSet<Name>,
    /// For each stem, the last name that was given out.
    last: FxHashMap<Name, Name>,
    renames_any: bool,
}

impl Legible {
    pub fn apply(&mut self, trees: &mut [&mut Tree], notations: &Notations) {
        let mut illegible = Vec::new();
        for tree in trees.iter().flat_map(|tree| tree.distinct_subtrees()) {
            match tree.as_name().map(Name::spelling) {
                Some(name) if self.renamed.contains_key(&name) => {}
                Some(name)
                    if name.is_written()
                        && !notations.has_token(name)
                        && self.taken.insert(name) =>
                {
                    self.renamed.insert(name, name);
                }
                name => illegible.extend(name),
            }
        }
        for name in illegible {
            if !self.renamed.contains_key(&name) {
                let new = self.unused(name, notations);
                self.renamed.insert(name, new);
                self.renames_any = true;
            }
        }
        let done = &mut FxHashMap::default();
        for tree in trees.iter_mut().filter(|_| self.renames_any) {
            **tree = self.tree(tree, done);
        }
    }

    fn unused(&mut self, old: Name, notations: &Notations) -> Name {
        let stem = old.numbered(0);
        let new = self.last.entry(stem).or_insert(stem);
        while notations.has_token(*new) || !self.taken.insert(*new) {
            *new = new.successor();
        }
        *new
    }

    /// A part without such names stays the node that it was.
    fn tree(&self, tree: &Tree, done: &mut FxHashMap<Key, Tree>) -> Tree {
        tree.map_leaves(done, &mut |leaf| {
            let old = leaf.as_name()?;
            let new = self.renamed.get(&old.spelling())?.within(old.namespace());
            (new != old).then(|| Tree::name(new).sorted(leaf.sorts()))
        })
    }
}
