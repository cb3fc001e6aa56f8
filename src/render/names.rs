//! Names for what a state shares.
//!
//! Unfolded into trees, substitutions and dumps grow exponentially, so each gets a name and is
//! defined once. Names go by structure, in order of first appearance: an engine that rebuilds its
//! contexts prints what one that keeps them prints.

use crate::shared::deep;
use crate::syntax::{Form, Name, Sort, Tree};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};

/// Anything else is named too if it is repeated and has more nodes than this.
const LARGE: u64 = 200;

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub body: Tree,
}

pub struct Names {
    /// Each sort that gets names, with its next name.
    shared: Vec<(Sort, Name)>,
    next_large: Name,
    /// Everything that has a name, by its hash.
    named: FxHashMap<u64, Vec<(Tree, Name)>>,
    /// The measure of everything that has a name, by its key.
    known: FxHashMap<(Form, u64), Measure>,
    batch: Batch,
}

/// What one call of [`Names::abbreviate`] has found.
#[derive(Default)]
struct Batch {
    measures: FxHashMap<(Form, u64), Measure>,
    /// How many distinct parents each large tree has, by its hash.
    uses: FxHashMap<u64, u32>,
    new: Vec<(Name, Tree)>,
}

#[derive(Clone, Copy)]
struct Measure {
    hash: u64,
    /// The number of nodes, where a member of a shared sort counts as one.
    size: u64,
}

impl Names {
    pub fn new(shared: &[(Sort, Name)]) -> Self {
        Self {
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
        let trees: Vec<_> = trees.into_iter().collect();
        for tree in &trees {
            self.measure(tree);
        }
        for tree in trees {
            *tree = self.tree(tree);
        }
        let mut definitions = Vec::new();
        while let Some((name, tree)) = self.batch.new.get(definitions.len()).cloned() {
            definitions.push(Definition { name, body: self.body(&tree) });
        }
        self.batch = Batch::default();
        definitions
    }

    fn shared_sort(&self, tree: &Tree) -> Option<usize> {
        self.shared.iter().position(|(sort, _)| tree.sorts().contains(*sort))
    }

    fn measure(&mut self, tree: &Tree) -> Measure {
        let (mut hasher, key) = (FxHasher::default(), tree.key());
        if tree.is_leaf() {
            key.hash(&mut hasher);
            return Measure { hash: hasher.finish(), size: 1 };
        }
        if let Some(measure) = self.known.get(&key).or_else(|| self.batch.measures.get(&key)) {
            return *measure;
        }
        let parts: Vec<Measure> = deep(|| tree.parts().map(|part| self.measure(part)).collect());
        (tree.form(), parts.iter().map(|part| part.hash).collect::<Vec<_>>()).hash(&mut hasher);
        let (hash, size) =
            (hasher.finish(), parts.iter().fold(1, |all, part| part.size.saturating_add(all)));
        if size > LARGE && !self.batch.uses.contains_key(&hash) {
            self.batch.uses.insert(hash, 0);
            for part in parts.iter().filter(|part| part.size > LARGE) {
                *self.batch.uses.entry(part.hash).or_default() += 1;
            }
        }
        let measure =
            Measure { hash, size: if self.shared_sort(tree).is_some() { 1 } else { size } };
        self.batch.measures.insert(key, measure);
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
            self.batch.new.push((name, tree.clone()));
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
