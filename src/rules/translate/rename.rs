//! Binders: all different on the way into a translation, and readable on the way out.

use crate::rules::Definition;
use crate::shared::deep;
use crate::syntax::{Language, Name, Notations, Tree};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;

/// How many of `k`, `k1`, `k2` … are tried for a binder before it takes a number that is new.
const TRIES: usize = 12;

/// The binders of a term, numbered in the order in which they are met.
#[derive(Default)]
struct Binders {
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

/// The positions of the binders among the children of a node.
fn binders_of(tree: &Tree, notations: &Notations) -> SmallVec<[usize; 2]> {
    let notation = notations.get(tree.form());
    (0..tree.children().len()).filter(|at| notation.is_some_and(|n| n.is_binder(*at))).collect()
}

fn binds(tree: &Tree, notations: &Notations, binder: usize, body: usize) -> bool {
    notations.get(tree.form()).is_some_and(|notation| notation.binds.contains(&(binder, body)))
}

impl Binders {
    fn of(term: &Tree, notations: &Notations) -> Self {
        let mut binders = Self::default();
        binders.visit(term, notations);
        binders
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
        let (own, first) = (binders_of(tree, notations), self.all.len());
        for at in &own {
            self.add(tree.children()[*at].as_name().unwrap_or_default());
        }
        for (at, child) in tree.children().iter().enumerate().filter(|(at, _)| !own.contains(at)) {
            let over =
                || (first..).zip(&own).filter(|(_, binder)| binds(tree, notations, **binder, at));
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

trait Namer {
    /// A name for the binder with this number. `is_free` says whether one would capture nothing.
    fn name(&mut self, number: usize, old: Name, is_free: impl Fn(Name) -> bool) -> Name;

    fn finish(&self, tree: Tree) -> Tree {
        tree
    }
}

impl<'a, N: Namer> Rebuild<'a, N> {
    /// `free` renames the free variables.
    fn run(
        term: &Tree,
        binders: &'a Binders,
        notations: &'a Notations,
        namer: N,
        free: impl Fn(usize, Name) -> Name,
    ) -> Tree {
        let (names, holders) = (vec![Name::default(); binders.all.len()], FxHashMap::default());
        let mut rebuild =
            Self { binders, notations, namer, names, holders, next_binder: 0, next_variable: 0 };
        for binder in &binders.free {
            rebuild.names[*binder] = free(*binder, binders.all[*binder].name);
            rebuild.holders.insert(rebuild.names[*binder], vec![*binder]);
        }
        rebuild.tree(term)
    }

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
        let own = binders_of(tree, notations);
        self.next_binder += own.len();
        (first..self.next_binder).for_each(|binder| self.choose(binder, first));
        let children = tree.children().iter().enumerate().map(|(at, child)| {
            if let Some(index) = own.iter().position(|binder| *binder == at) {
                return self.namer.finish(Tree::name(self.names[first + index]));
            }
            let over =
                || (first..).zip(&own).filter(|(_, binder)| binds(tree, notations, **binder, at));
            over().for_each(|(binder, _)| {
                self.holders.entry(self.names[binder]).or_default().push(binder)
            });
            let child = deep(|| self.tree(child));
            for (binder, _) in over() {
                self.holders.get_mut(&self.names[binder]).and_then(Vec::pop);
            }
            child
        });
        let node = Tree::node(tree.form(), children);
        self.namer.finish(node)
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

/// What the variables of a program were called.
pub struct Apart {
    /// For each new name, the old one.
    old: FxHashMap<Name, Name>,
    pub free: Vec<Name>,
    /// For each variable that the translation defines, its new name if the program uses it.
    defined: Vec<Option<Name>>,
}

struct Unique<'a>(&'a Definition);

fn unique(number: usize, old: Name) -> Name {
    old.hidden(number as u32 + 1)
}

impl Namer for Unique<'_> {
    fn name(&mut self, number: usize, old: Name, _: impl Fn(Name) -> bool) -> Name {
        unique(number, old)
    }

    fn finish(&self, tree: Tree) -> Tree {
        self.0.grammar.classify(tree)
    }
}

impl Apart {
    /// The program with a new name for each binder, and for each free variable that is `defined`.
    pub fn new(
        definition: &Definition,
        program: &Tree,
        defined: impl Iterator<Item = Name>,
    ) -> (Self, Tree) {
        let binders = Binders::of(program, &definition.notations);
        let defined: Vec<Name> = defined.collect();
        let free = || binders.free.iter().map(|binder| (*binder, binders.all[*binder].name));
        let used = |name: &Name| Some(unique(free().find(|(_, free)| free == name)?.0, *name));
        let all = binders.all.iter().enumerate();
        let apart = Self {
            old: all.map(|(number, binder)| (unique(number, binder.name), binder.name)).collect(),
            free: free().map(|(_, name)| name).filter(|name| !defined.contains(name)).collect(),
            defined: defined.iter().map(used).collect(),
        };
        let rename =
            |number, name| if defined.contains(&name) { unique(number, name) } else { name };
        (apart, Rebuild::run(program, &binders, &definition.notations, Unique(definition), rename))
    }

    /// How many hidden names are taken.
    pub fn count(&self) -> u32 {
        self.old.len() as u32
    }

    pub fn used_definition(&self, position: usize) -> Option<Name> {
        self.defined[position]
    }

    /// A part of the program, as it was written.
    pub fn restore(&self, tree: &Tree) -> Tree {
        match tree.as_name() {
            Some(name) => Tree::name(*self.old.get(&name).unwrap_or(&name)),
            None => tree.map_parts(|part| self.restore(part)),
        }
    }
}

struct Readable<'a> {
    target: &'a Language,
    apart: &'a Apart,
    /// The program's own names, which no other binder takes.
    taken: FxHashSet<Name>,
    /// For each stem, the last name that was made from a new number.
    last: FxHashMap<Name, Name>,
}

impl Namer for Readable<'_> {
    fn name(&mut self, _: usize, hidden: Name, is_free: impl Fn(Name) -> bool) -> Name {
        let suits = |name: &Name| is_free(*name) && self.target.allows_name(*name);
        let own = self.apart.old.get(&hidden).copied().filter(|own| !own.is_hidden());
        let (stem, is_new) =
            (hidden.numbered(0), |name: &Name| !self.taken.contains(name) && suits(name));
        let series = |from: Name| std::iter::successors(Some(from), |name| Some(name.successor()));
        own.filter(suits).or_else(|| series(stem).take(TRIES).find(is_new)).unwrap_or_else(|| {
            let last = self.last.entry(stem).or_insert(stem);
            *last = series(last.successor()).find(is_new).unwrap_or(hidden);
            *last
        })
    }
}

/// A binder of the program gets its name back, and any other the first of `k`, `k1`, `k2` … that
/// captures nothing. It fails with a variable that has lost its binder.
pub fn readable(
    output: &Tree,
    notations: &Notations,
    target: &Language,
    apart: &Apart,
) -> Result<Tree, Name> {
    let binders = Binders::of(output, notations);
    binders
        .free
        .iter()
        .map(|binder| binders.all[*binder].name)
        .find(|name| name.is_hidden())
        .map_or(Ok(()), Err)?;
    let taken = apart.old.values().chain(&target.predefined).copied().collect();
    let namer = Readable { target, apart, taken, last: FxHashMap::default() };
    Ok(Rebuild::run(output, &binders, notations, namer, |_, name| name))
}
