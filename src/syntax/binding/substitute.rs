//! Capture-avoiding substitution. It keeps sharing, and skips every part that lacks the names.

use super::{Binding, Scoped};
use crate::shared::deep;
use crate::syntax::{Form, Name, Tree, View};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Different names, each with what takes its place.
type Replacements = SmallVec<[(Name, Tree); 2]>;

impl Binding<'_> {
    /// `term{x0 ↦ v0, x1 ↦ v1}`, all at once. Of two equal names, the later one counts. A binder that
    /// would capture is renamed.
    pub fn substitute(self, term: &Tree, pairs: impl IntoIterator<Item = (Name, Tree)>) -> Tree {
        let mut replacements = Replacements::new();
        for (name, value) in pairs {
            replacements.retain(|(old, _)| *old != name);
            replacements.push((name, value));
        }
        replacements.retain(|(name, value)| value.as_name() != Some(*name));
        let levels = smallvec::smallvec![replacements];
        Substitution { binding: self, levels, done: FxHashMap::default() }.tree(term, 0)
    }
}

struct Substitution<'a> {
    binding: Binding<'a>,
    /// The replacements at the top, and those that shadowing and renaming make of them.
    levels: SmallVec<[Replacements; 1]>,
    /// What became of each shared node, at each of those levels.
    done: FxHashMap<((Form, u64), usize), Tree>,
}

impl Substitution<'_> {
    fn tree(&mut self, tree: &Tree, level: usize) -> Tree {
        let notations = self.binding.notations;
        let Some((_, value)) = self.levels[level].iter().find(|(x, _)| notations.is_free(*x, tree))
        else {
            return tree.clone();
        };
        if tree.is_leaf() {
            return value.clone();
        }
        let key = tree.is_shared().then(|| (tree.key(), level));
        if let Some(new) = key.and_then(|key| self.done.get(&key)) {
            return new.clone();
        }
        let new = self.binding.grammar.classify(deep(|| match tree.view() {
            View::Map(_) => tree.map_parts(|image| self.tree(image, level)),
            _ => self.node(tree, level),
        }));
        self.done.extend(key.map(|key| (key, new.clone())));
        new
    }

    fn node(&mut self, node: &Tree, level: usize) -> Tree {
        let (notations, old) = (self.binding.notations, node.children());
        let mut new: SmallVec<[Tree; 4]> = old.iter().cloned().collect();
        for binder in notations.binders(node.form(), old.len()) {
            for name in old[binder].names().filter(|name| self.captures(node, binder, *name, level))
            {
                let unused = self.unused(name, &new, level);
                new[binder] = new[binder].map_names(&mut |x| if x == name { unused } else { x });
            }
        }
        for scoped in notations.scoped(node.form(), old) {
            let inner = self.level_under(&scoped, old, &new, level);
            new[scoped.position] = self.tree(scoped.part, inner);
        }
        Tree::node(node.form(), new)
    }

    /// Whether a name spelt like this one is free in `tree`. Other namespaces count too, since a
    /// reader may have only the spelling to go by.
    fn is_spelt_in(&self, name: Name, tree: &Tree) -> bool {
        let Binding { notations, grammar } = self.binding;
        notations.is_free(name, tree)
            || grammar.namespaces().any(|other| notations.is_free(name.within(other), tree))
    }

    /// Whether a value that has this binder's name would come into its scope.
    fn captures(&self, node: &Tree, binder: usize, bound: Name, level: usize) -> bool {
        let (notations, children) = (self.binding.notations, node.children());
        let enters = |name: Name| {
            notations.scoped(node.form(), children).any(|scoped| {
                scoped.over.contains(&binder)
                    && scoped.names().all(|other| other != name)
                    && notations.is_free(name, scoped.part)
            })
        };
        self.levels[level].iter().any(|(x, value)| self.is_spelt_in(bound, value) && enters(*x))
    }

    /// The first of `x1`, `x2` … that is in none of these children of a node, and in no value.
    fn unused(&self, old: Name, children: &[Tree], level: usize) -> Name {
        let values = || self.levels[level].iter().map(|(_, value)| value);
        let mut name = old.series().next().unwrap_or(old);
        while self.binding.notations.has_token(name.spelling())
            || children.iter().chain(values()).any(|tree| self.is_spelt_in(name, tree))
        {
            name = name.successor();
        }
        name
    }

    /// The replacements under some binders, which were `old` and are now `new`.
    fn level_under(
        &mut self,
        scoped: &Scoped<Tree>,
        old: &[Tree],
        new: &[Tree],
        level: usize,
    ) -> usize {
        let is_replaced = |tree: &Tree| {
            tree.names().any(|name| self.levels[level].iter().any(|(x, _)| name == *x))
        };
        if scoped.over.iter().all(|at| old[*at] == new[*at] && !is_replaced(&old[*at])) {
            return level;
        }
        let mut inner = self.levels[level].clone();
        for (old, new) in
            scoped.over.iter().flat_map(|at| old[*at].elements().zip(new[*at].elements()))
        {
            inner.retain(|(other, _)| Some(*other) != old.as_name());
            inner.extend(old.as_name().filter(|_| old != new).map(|name| (name, new.clone())));
        }
        inner.retain(|(name, _)| self.binding.notations.is_free(*name, scoped.part));
        let recent = self.levels.iter().enumerate().rev().take(16);
        let known = recent.into_iter().find(|(_, other)| **other == inner).map(|(at, _)| at);
        known.unwrap_or_else(|| {
            self.levels.push(inner);
            self.levels.len() - 1
        })
    }
}
