//! Capture-avoiding substitution. It keeps sharing, and skips every part that lacks the names.

use super::{Binding, Scoped};
use crate::shared::deep;
use crate::syntax::{Builder, Form, Key, Name, Parts, Tree, Trees};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Results are remembered once this many nodes were met. Fewer are cheaper to copy again.
const SMALL: usize = 32;

/// Different names, each with what takes its place.
type Replacements<T> = SmallVec<[(Name, T); 2]>;

impl Binding<'_> {
    /// `term{x0 ↦ v0, x1 ↦ v1}`, all at once. Of two equal names, the later one counts. A binder that
    /// would capture is renamed.
    pub fn substitute(self, term: &Tree, pairs: impl IntoIterator<Item = (Name, Tree)>) -> Tree {
        self.substitute_in(&mut Trees(self.grammar), term, pairs)
    }

    pub fn substitute_in<B: Builder>(
        self,
        terms: &mut B,
        term: &B::Term,
        pairs: impl IntoIterator<Item = (Name, B::Term)>,
    ) -> B::Term {
        let mut replacements = Replacements::new();
        for (name, value) in pairs {
            replacements.retain(|(old, _)| *old != name);
            replacements.extend((terms.as_name(&value) != Some(name)).then_some((name, value)));
        }
        let (levels, done) = (smallvec::smallvec![replacements], FxHashMap::default());
        Substitution { binding: self, terms, levels, met: 0, done }.term(term, 0)
    }
}

struct Substitution<'a, B: Builder> {
    binding: Binding<'a>,
    terms: &'a mut B,
    /// The replacements at the top, and those that shadowing and renaming make of them.
    levels: SmallVec<[Replacements<B::Term>; 1]>,
    met: usize,
    /// What became of each node, at each of those levels.
    done: FxHashMap<(Key, usize), B::Term>,
}

impl<B: Builder> Substitution<'_, B> {
    #[inline]
    fn term(&mut self, term: &B::Term, level: usize) -> B::Term {
        let (notations, replacements) = (self.binding.notations, &self.levels[level]);
        match replacements.iter().find(|(x, _)| notations.is_free_in(self.terms, *x, term)) {
            None => term.clone(),
            Some((_, value)) if self.terms.is_leaf(term) => value.clone(),
            Some(_) => deep(|| self.node(term, level)),
        }
    }

    fn node(&mut self, node: &B::Term, level: usize) -> B::Term {
        self.met += 1;
        if self.met > SMALL
            && let Some(new) = self.done.get(&(self.terms.key(node), level))
        {
            return new.clone();
        }
        let (form, old) = (self.terms.form(node), self.terms.parts(node));
        let mut new = Parts::new();
        if self.binding.notations.binds(form).is_empty() {
            for (at, part) in old.iter().enumerate() {
                let is_key = form == Form::MAP && at % 2 == 0;
                new.push(if is_key { part.clone() } else { self.term(part, level) });
            }
        } else {
            new = self.under_binders(form, &old, level);
        }
        let new = self.terms.node(form, new);
        if self.met > SMALL {
            self.done.insert((self.terms.key(node), level), new.clone());
        }
        new
    }

    fn under_binders(&mut self, form: Form, old: &[B::Term], level: usize) -> Parts<B::Term> {
        let notations = self.binding.notations;
        let mut new: Parts<_> = old.iter().cloned().collect();
        for binder in notations.binders(form, old.len()) {
            for name in self.terms.names(&old[binder]) {
                if self.captures((form, old), binder, name, level) {
                    let (unused, binding) = (self.unused(name, &new, level), self.binding);
                    let renaming = [(name, self.terms.name(unused))];
                    new[binder] = binding.substitute_in(self.terms, &new[binder], renaming);
                }
            }
        }
        for scoped in notations.scoped(form, old) {
            let inner = self.level_under(&scoped, old, &new, level);
            new[scoped.position] = self.term(scoped.part, inner);
        }
        new
    }

    /// Whether a value that has this binder's name would come into its scope.
    fn captures(
        &mut self,
        (form, children): (Form, &[B::Term]),
        binder: usize,
        bound: Name,
        level: usize,
    ) -> bool {
        let Self { binding, terms, levels, .. } = self;
        let enters = |terms: &mut B, name: Name| {
            binding.notations.scoped(form, children).any(|scoped| {
                scoped.over.contains(&binder)
                    && scoped.binders().all(|binder| !terms.names(binder).contains(&name))
                    && binding.notations.is_free_in(terms, name, scoped.part)
            })
        };
        let mut pairs = levels[level].iter();
        pairs.any(|(x, value)| is_spelt_in(*binding, *terms, bound, value) && enters(terms, *x))
    }

    /// The first of `x1`, `x2` … that is in none of these children of a node, and in no value.
    fn unused(&mut self, old: Name, children: &[B::Term], level: usize) -> Name {
        let Self { binding, terms, levels, .. } = self;
        let taken = || children.iter().chain(levels[level].iter().map(|(_, value)| value));
        let mut name = old.series().next().unwrap_or(old);
        while binding.notations.has_token(name.spelling())
            || taken().any(|term| is_spelt_in(*binding, *terms, name, term))
        {
            name = name.successor();
        }
        name
    }

    /// The replacements under some binders, which were `old` and are now `new`.
    fn level_under(
        &mut self,
        scoped: &Scoped<B::Term>,
        old: &[B::Term],
        new: &[B::Term],
        level: usize,
    ) -> usize {
        let Self { binding, terms, levels, .. } = self;
        let names = |at: &usize| terms.names(&old[*at]).into_iter().zip(terms.names(&new[*at]));
        let names: Parts<(Name, Name)> = scoped.over.iter().flat_map(names).collect();
        let is_replaced = |name: &Name| levels[level].iter().any(|(x, _)| x == name);
        if names.iter().all(|(old, new)| old == new && !is_replaced(old)) {
            return level;
        }
        let mut inner = levels[level].clone();
        for (old, new) in names {
            inner.retain(|(other, _)| *other != old);
            inner.extend((old != new).then(|| (old, terms.name(new))));
        }
        inner.retain(|(name, _)| binding.notations.is_free_in(*terms, *name, scoped.part));
        let key = |(name, value): &(Name, B::Term)| (*name, terms.key(value));
        let is_same = |other: &Replacements<_>| other.iter().map(key).eq(inner.iter().map(key));
        let mut recent = levels.iter().enumerate().rev().take(16);
        let known = recent.find(|(_, other)| is_same(other)).map(|(at, _)| at);
        known.unwrap_or_else(|| {
            levels.push(inner);
            levels.len() - 1
        })
    }
}

/// Whether a name spelt like this one is free in a term. Other namespaces count too, since a reader
/// may have only the spelling to go by.
fn is_spelt_in<B: Builder>(binding: Binding, terms: &mut B, name: Name, term: &B::Term) -> bool {
    let mut alike =
        [name].into_iter().chain(binding.grammar.namespaces().map(|it| name.within(it)));
    alike.any(|name| binding.notations.is_free_in(terms, name, term))
}
