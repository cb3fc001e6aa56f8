//! Names for what a state shares.
//!
//! Unfolded into trees, substitutions and dumps grow exponentially, so each gets a name and is
//! defined once. Names go by structure, in order of first appearance: an engine that rebuilds its
//! contexts prints what one that keeps them prints.

use crate::syntax::{Form, Key, Legible, Name, Notations, Sort, Tree};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash, Hasher};

/// Anything else is named too if it is repeated and has more nodes than this.
const LARGE: u64 = 200;
/// A tree with at most this many nodes is measured again rather than remembered.
const SMALL: u64 = 12;

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub body: Tree,
}

pub struct Names {
    notations: Notations,
    legible: Legible,
    /// Each sort that gets names, with its next name.
    shared: Vec<(Sort, Name)>,
    next_large: Name,
    /// Everything that has a name, by its hash.
    named: FxHashMap<u64, SmallVec<[(Tree, Name); 1]>>,
    /// The measure of everything that has a name, by its key.
    known: FxHashMap<Key, Measure>,
    batch: Batch,
}

/// What one call of [`Names::abbreviate`] has found.
#[derive(Default)]
struct Batch {
    measures: FxHashMap<Key, Measure>,
    /// How many distinct parents each large tree has, by its hash.
    uses: FxHashMap<u64, u32>,
    /// What has a name, and no definition yet.
    new: VecDeque<(Name, Tree)>,
}

/// The definitions of the new names of a batch, which ends with the last of them.
pub(super) struct Definitions<'a>(&'a mut Names);

impl Iterator for Definitions<'_> {
    type Item = Definition;

    fn next(&mut self) -> Option<Definition> {
        let Some((name, tree)) = self.0.batch.new.pop_front() else {
            self.0.batch = Batch::default();
            return None;
        };
        let mut body = self.0.body(&tree);
        self.0.legible.apply(&mut [&mut body], &self.0.notations);
        Some(Definition { name, body })
    }
}

#[derive(Clone, Copy)]
struct Measure {
    hash: u64,
    /// The number of nodes, where a member of a shared sort counts as one.
    size: u64,
}

impl Names {
    pub fn new(shared: &[(Sort, Name)], notations: &Notations) -> Self {
        Self {
            notations: notations.clone(),
            legible: Legible::default(),
            shared: shared.to_vec(),
            next_large: Name::new("$1"),
            named: FxHashMap::default(),
            known: FxHashMap::default(),
            batch: Batch::default(),
        }
    }

    /// Puts names in place of what `trees` share, and gives the definitions of the new ones.
    pub fn abbreviate<'a>(
        &mut self,
        trees: impl IntoIterator<Item = &'a mut Tree>,
    ) -> Vec<Definition> {
        self.abbreviate_lazily(trees).collect()
    }

    /// The same, but each definition is built when it is asked for, so they need not all be held.
    pub(super) fn abbreviate_lazily<'a>(
        &mut self,
        trees: impl IntoIterator<Item = &'a mut Tree>,
    ) -> Definitions<'_> {
        let mut trees: Vec<_> = trees.into_iter().collect();
        for tree in &trees {
            self.measure(tree);
        }
        for tree in &mut trees {
            **tree = self.tree(tree);
        }
        self.legible.apply(&mut trees, &self.notations);
        Definitions(self)
    }

    fn shared_sort(&self, tree: &Tree) -> Option<usize> {
        self.shared.iter().position(|(sort, _)| tree.sorts().contains(*sort))
    }

    /// This does not recurse: a value can be millions of levels deep.
    fn measure(&mut self, tree: &Tree) -> Measure {
        if let Some(measure) = self.recall(tree) {
            return measure;
        }
        // A task is a tree and, once it was entered, where the measures of its parts start.
        let mut tasks: SmallVec<[(&Tree, Option<usize>); 16]> = SmallVec::new();
        let mut measures: SmallVec<[Measure; 16]> = SmallVec::new();
        tasks.extend(tree.parts().map(|part| (part, None)));
        tasks.reverse();
        while let Some((tree, start)) = tasks.pop() {
            if let Some(start) = start {
                let measure = self.combine(tree, &measures[start..]);
                measures.truncate(start);
                measures.push(measure);
            } else if let Some(measure) = self.recall(tree) {
                measures.push(measure);
            } else {
                tasks.push((tree, Some(measures.len())));
                let first = tasks.len();
                tasks.extend(tree.parts().map(|part| (part, None)));
                tasks[first..].reverse();
            }
        }
        self.combine(tree, &measures)
    }

    /// The measure of a leaf, or one that was kept.
    fn recall(&self, tree: &Tree) -> Option<Measure> {
        let key = tree.key();
        if tree.is_leaf() {
            return Some(Measure { hash: FxBuildHasher.hash_one(key), size: 1 });
        }
        self.batch.measures.get(&key).or_else(|| self.known.get(&key)).copied()
    }

    /// The measure of a tree, from those of its parts.
    fn combine(&mut self, tree: &Tree, parts: &[Measure]) -> Measure {
        let mut hasher = FxHasher::default();
        (tree.form(), parts.len()).hash(&mut hasher);
        parts.iter().for_each(|part| part.hash.hash(&mut hasher));
        let (hash, size) =
            (hasher.finish(), parts.iter().fold(1, |all, part| part.size.saturating_add(all)));
        if size > LARGE && !self.batch.uses.contains_key(&hash) {
            self.batch.uses.insert(hash, 0);
            for part in parts.iter().filter(|part| part.size > LARGE) {
                *self.batch.uses.entry(part.hash).or_default() += 1;
            }
        }
        let is_shared = self.shared_sort(tree).is_some();
        let measure = Measure { hash, size: if is_shared { 1 } else { size } };
        if is_shared || size > SMALL {
            self.batch.measures.insert(tree.key(), measure);
        }
        measure
    }

    fn needs_name(&mut self, tree: &Tree) -> bool {
        let Measure { hash, size } = self.measure(tree);
        let is_repeated =
            || self.named.contains_key(&hash) || self.batch.uses.get(&hash) > Some(&1);
        !tree.is_leaf() && (self.shared_sort(tree).is_some() || (size > LARGE && is_repeated()))
    }

    fn tree(&mut self, tree: &Tree) -> Tree {
        if !self.needs_name(tree) {
            return self.body(tree);
        }
        let (measure, sort) = (self.measure(tree), self.shared_sort(tree));
        let alike = self.named.entry(measure.hash).or_default();
        let name = alike.iter().find(|(other, _)| other == tree).map(|(_, name)| *name);
        let name = name.unwrap_or_else(|| {
            let next = sort.map_or(&mut self.next_large, |sort| &mut self.shared[sort].1);
            let name = std::mem::replace(next, next.successor());
            alike.push((tree.clone(), name));
            self.known.insert(tree.key(), measure);
            self.batch.new.push_back((name, tree.clone()));
            name
        });
        Tree::node(Form::LABEL, [Tree::name(name)])
    }

    /// A tree with its parts abbreviated. A context, which is kept innermost frame first as
    /// `□[f □][□ 1]`, is turned into `f (□ 1)`.
    fn body(&mut self, tree: &Tree) -> Tree {
        let (mut rest, mut filled) = (tree, Tree::HOLE);
        while let (Form::INDEX, [outer, frame]) = (rest.form(), rest.children())
            && let (Form::HOLE | Form::INDEX, Some(hole)) = (outer.form(), frame.hole())
        {
            (rest, filled) = (outer, frame.with_child(hole, filled));
            if self.needs_name(rest) {
                break;
            }
        }
        let turned = match (rest.form(), filled.form()) {
            (_, Form::HOLE) => tree.clone(),
            (Form::HOLE, _) => filled,
            _ => Tree::node(Form::INDEX, [rest.clone(), filled]),
        };
        turned.map_parts(|part| self.tree(part))
    }
}
