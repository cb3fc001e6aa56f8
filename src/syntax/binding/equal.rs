//! Equality up to the names of binders.

use super::Binding;
use crate::shared::deep;
use crate::syntax::{Builder, Form, Key, Name, Origin, Parts, Scoped, Tree, Trees};
use rustc_hash::FxHashSet;

impl Binding<'_> {
    /// Whether two trees differ at most in the names of their binders. Shared parts are compared once.
    #[inline]
    pub fn equal(self, left: &Tree, right: &Tree) -> bool {
        left == right || (!left.is_leaf() && self.equal_in(&mut Trees(self.grammar), left, right))
    }

    pub fn equal_in<B: Builder>(self, terms: &mut B, left: &B::Term, right: &B::Term) -> bool {
        Comparison { binding: self, terms, equal: FxHashSet::default() }.terms(left, right, 0)
    }
}

struct Comparison<'a, B> {
    binding: Binding<'a>,
    terms: &'a mut B,
    equal: FxHashSet<[Key; 2]>,
}

impl<B: Builder> Comparison<'_, B> {
    /// `renamed` counts the binders around the terms that were given a common name.
    fn terms(&mut self, left: &B::Term, right: &B::Term, renamed: u32) -> bool {
        let keys @ [(form, _), (other, _)] = [left, right].map(|term| self.terms.key(term));
        if keys[0] == keys[1] || self.equal.contains(&keys) {
            return true;
        }
        if form != other || self.terms.is_leaf(left) || self.terms.is_leaf(right) {
            return false;
        }
        let (left, right) = (self.terms.parts(left), self.terms.parts(right));
        let are_equal =
            left.len() == right.len() && deep(|| self.parts(form, &left, &right, renamed));
        self.equal.extend(are_equal.then_some(keys));
        are_equal
    }

    fn parts(&mut self, form: Form, left: &[B::Term], right: &[B::Term], renamed: u32) -> bool {
        let binding = self.binding;
        let [left, right] = [left, right].map(|parts| binding.notations.scoped(form, parts));
        left.zip(right).all(|(one, other)| {
            let names = |side: &Scoped<B::Term>| -> Parts<_> {
                side.binders().map(|binder| self.terms.names(binder)).collect()
            };
            let (these, those) = (names(&one), names(&other));
            if these == those {
                return self.terms(one.part, other.part, renamed);
            }
            if these.iter().zip(&those).any(|(these, those)| these.len() != those.len()) {
                return false;
            }
            let common = (renamed..).zip(these.iter().flatten()).map(|(index, name)| {
                self.terms.name(name.made(Origin::Apart, Name::INDICES - 1 - index))
            });
            let common: Parts<_> = common.collect();
            let [one, other] = [(one, these), (other, those)].map(|(side, names)| {
                let pairs = names.into_iter().flatten().zip(common.iter().cloned());
                binding.substitute_in(self.terms, side.part, pairs)
            });
            self.terms(&one, &other, renamed + common.len() as u32)
        })
    }
}
