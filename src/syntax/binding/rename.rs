//! Giving every binder of a term a new name, in one pass.

use super::Scoped;
use crate::shared::deep;
use crate::syntax::{Name, Notations, Tree};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// The binders of a term, numbered in the order in which they are met.
#[derive(Default)]
pub struct Binders {
    all: Vec<Binder>,
    /// For each variable from left to right, the number of its binder.
    variables: Vec<usize>,
    /// The binders of the free variables, which enclose everything.
    free: Vec<usize>,
    in_scope: FxHashMap<Name, Vec<usize>>,
}

struct Binder {
    name: Name,
    /// Positions in [`Binders::variables`]: those that it binds, and all that lie in its scope.
    uses: Vec<usize>,
    scope: Option<Range<usize>>,
}

/// The position and the name of each binder among the children of a node.
fn own_binders(node: &Tree, notations: &Notations) -> SmallVec<[(usize, Name); 2]> {
    let positions = notations.binders(node.form(), node.children().len());
    positions.flat_map(|at| node.children()[at].names().map(move |name| (at, name))).collect()
}

impl Binders {
    pub fn of(term: &Tree, notations: &Notations) -> Self {
        let mut binders = Self::default();
        binders.visit(term, notations);
        binders
    }

    /// The name of each binder, by its number.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.all.iter().map(|binder| binder.name)
    }

    /// The number and the name of each free variable, in order of first use.
    pub fn free(&self) -> impl Iterator<Item = (usize, Name)> {
        self.free.iter().map(|binder| (*binder, self.all[*binder].name))
    }

    /// Builds `term`, whose binders these are, with the names that `namer` chooses. `free` renames
    /// the free variables.
    pub fn rename(
        &self,
        term: &Tree,
        notations: &Notations,
        namer: impl Namer,
        free: impl Fn(usize, Name) -> Name,
    ) -> Tree {
        let (names, holders) = (self.names().collect(), FxHashMap::default());
        let mut rebuild = Rebuild {
            binders: self,
            notations,
            namer,
            names,
            holders,
            next_binder: 0,
            next_variable: 0,
        };
        for (binder, name) in self.free() {
            rebuild.names[binder] = free(binder, name);
            rebuild.holders.insert(rebuild.names[binder], vec![binder]);
        }
        rebuild.tree(term)
    }

    fn add(&mut self, name: Name) -> usize {
        self.all.push(Binder { name, uses: Vec::new(), scope: None });
        self.all.len() - 1
    }

    fn visit(&mut self, tree: &Tree, notations: &Notations) {
        if let Some(name) = tree.as_name() {
            let known = self.in_scope.get(&name).and_then(|binders| binders.last().copied());
            let binder = known.unwrap_or_else(|| {
                let binder = self.add(name);
                self.free.push(binder);
                self.in_scope.insert(name, vec![binder]);
                binder
            });
            self.all[binder].uses.push(self.variables.len());
            return self.variables.push(binder);
        }
        let (own, first) = (own_binders(tree, notations), self.all.len());
        for (_, name) in &own {
            self.add(*name);
        }
        for Scoped { part: child, over, .. } in notations.scoped(tree.form(), tree.children()) {
            let over = || (first..).zip(&own).filter(|(_, (binder, _))| over.contains(binder));
            let start = self.variables.len();
            for (binder, _) in over() {
                self.in_scope.entry(self.all[binder].name).or_default().push(binder);
            }
            deep(|| self.visit(child, notations));
            for (binder, _) in over() {
                let Binder { name, scope, .. } = &mut self.all[binder];
                self.in_scope.get_mut(name).and_then(Vec::pop);
                scope.get_or_insert(start..start).end = self.variables.len();
            }
        }
    }
}

/// Builds a term again, with the names that a [`Namer`] gives its binders.
struct Rebuild<'a, N> {
    binders: &'a Binders,
    notations: &'a Notations,
    namer: N,
    names: Vec<Name>,
    /// For each name, the binders in scope that have it, innermost last.
    holders: FxHashMap<Name, Vec<usize>>,
    next_binder: usize,
    next_variable: usize,
}

pub trait Namer {
    /// A name for the binder with this number. `is_free` says whether one would capture nothing.
    fn name(&mut self, number: usize, old: Name, is_free: impl Fn(Name) -> bool) -> Name;

    fn finish(&self, tree: Tree) -> Tree {
        tree
    }
}

impl<N: Namer> Rebuild<'_, N> {
    fn tree(&mut self, tree: &Tree) -> Tree {
        if tree.as_name().is_some() {
            let binder = self.binders.variables[self.next_variable];
            self.next_variable += 1;
            self.next_binder = self.next_binder.max(binder + 1);
            return self.namer.finish(Tree::name(self.names[binder]));
        }
        if tree.is_leaf() {
            return self.namer.finish(tree.clone());
        }
        let (notations, first) = (self.notations, self.next_binder);
        let own = own_binders(tree, notations);
        self.next_binder += own.len();
        (first..self.next_binder).for_each(|binder| self.choose(binder, first));
        let mut children: SmallVec<[Tree; 4]> = tree.children().iter().cloned().collect();
        let mut names = self.names[first..].iter().copied();
        for at in notations.binders(tree.form(), children.len()) {
            let renamed = children[at].map_names(&mut |old| names.next().unwrap_or(old));
            children[at] = self.finish_all(&renamed);
        }
        for Scoped { position, part, over, .. } in notations.scoped(tree.form(), tree.children()) {
            let over = || (first..).zip(&own).filter(|(_, (binder, _))| over.contains(binder));
            for (binder, _) in over() {
                self.holders.entry(self.names[binder]).or_default().push(binder);
            }
            children[position] = deep(|| self.tree(part));
            for (binder, _) in over() {
                self.holders.get_mut(&self.names[binder]).and_then(Vec::pop);
            }
        }
        let node = Tree::node(tree.form(), children);
        self.namer.finish(node)
    }

    fn finish_all(&self, binder: &Tree) -> Tree {
        self.namer.finish(binder.map_parts(|part| self.finish_all(part)))
    }

    /// A name is free if the innermost binder that has it is not used in the new scope. The
    /// binders from `first` on belong to one node, and must differ.
    fn choose(&mut self, binder: usize, first: usize) {
        let Binder { name, scope, .. } = &self.binders.all[binder];
        let scope = scope.clone().unwrap_or_default();
        let is_free = |name| {
            let holder = self.holders.get(&name).and_then(|holders| holders.last());
            let uses = holder.map_or(&[][..], |holder| &self.binders.all[*holder].uses);
            let next = uses.get(uses.partition_point(|at| *at < scope.start));
            next.is_none_or(|at| *at >= scope.end) && !self.names[first..binder].contains(&name)
        };
        self.names[binder] = self.namer.name(binder, *name, is_free);
    }
}
