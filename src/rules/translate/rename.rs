//! Binders: all different on the way into a translation, and readable on the way out.

use crate::rules::Definition;
use crate::syntax::{Binders, Language, Name, Namer, Notations, Origin, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many of `k`, `k1`, `k2` … are tried for a binder before it takes a number that is new.
const TRIES: usize = 12;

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
    old.spelling().made(Origin::Apart, number as u32)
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
    /// That keeps its namespaces apart, so the equations need only one.
    pub fn new(
        definition: &Definition,
        program: &Tree,
        defined: impl Iterator<Item = Name>,
    ) -> (Self, Tree) {
        let binders = Binders::of(program, &definition.notations);
        let defined: Vec<Name> = defined.collect();
        let free = || binders.free().map(|(number, name)| (number, name.spelling()));
        let used = |name: &Name| Some(unique(free().find(|(_, free)| free == name)?.0, *name));
        let all = binders.names().enumerate();
        let apart = Self {
            old: all.map(|(number, name)| (unique(number, name), name.spelling())).collect(),
            free: free().map(|(_, name)| name).filter(|name| !defined.contains(name)).collect(),
            defined: defined.iter().map(used).collect(),
        };
        let rename = |_, name: Name| {
            let name = name.spelling();
            defined.contains(&name).then(|| used(&name)).flatten().unwrap_or(name)
        };
        (apart, binders.rename(program, &definition.notations, Unique(definition), rename))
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
        let own = self.apart.old.get(&hidden).copied().filter(|own| own.is_written());
        let (stem, is_new) =
            (hidden.numbered(0), |name: &Name| !self.taken.contains(name) && suits(name));
        own.filter(suits).or_else(|| stem.series().take(TRIES).find(is_new)).unwrap_or_else(|| {
            let last = self.last.entry(stem).or_insert(stem);
            *last = last.successor().series().find(is_new).unwrap_or(hidden);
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
    binders.free().map(|(_, name)| name).find(|name| !name.is_written()).map_or(Ok(()), Err)?;
    let taken = apart.old.values().chain(&target.predefined).copied().collect();
    let namer = Readable { target, apart, taken, last: FxHashMap::default() };
    Ok(binders.rename(output, notations, namer, |_, name| name))
}
