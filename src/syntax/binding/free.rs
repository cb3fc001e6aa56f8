//! Free names, of trees and of patterns.

use super::NameSet;
use crate::shared::deep;
use crate::syntax::{Name, Notations, Parts, Pattern, Terms, Tree, Trees, Variable};

impl Notations {
    /// The free names of a tree. Each node finds them once and keeps them, so a tree must be asked
    /// under the binders of one language only: that which built or imported it.
    pub fn free_names(&self, tree: &Tree) -> NameSet {
        self.free_names_in(&mut Trees(()), tree)
    }

    pub fn free_names_in<T: Terms>(&self, terms: &mut T, term: &T::Term) -> NameSet {
        if terms.is_leaf(term) {
            let mut names = NameSet::default();
            terms.as_name(term).into_iter().for_each(|name| names.insert(name));
            return names;
        }
        terms.known_names(term).cloned().unwrap_or_else(|| {
            let names = deep(|| self.find_free_names(terms, term));
            terms.remember_names(term, names.clone());
            names
        })
    }

    fn find_free_names<T: Terms>(&self, terms: &mut T, node: &T::Term) -> NameSet {
        let (mut all, mut leaves, parts) = (NameSet::default(), Parts::new(), terms.parts(node));
        for scoped in self.scoped(terms.form(node), &parts) {
            let bound: Parts<Name> = scoped.binders().flat_map(|it| terms.names(it)).collect();
            if let Some(name) = terms.as_name(scoped.part) {
                leaves.extend((!bound.contains(&name)).then_some(name));
            } else if !terms.is_leaf(scoped.part) {
                let mut names = self.free_names_in(terms, scoped.part);
                bound.into_iter().for_each(|name| names.remove(name));
                all = all.union(names);
            }
        }
        leaves.into_iter().for_each(|name| all.insert(name));
        all
    }

    #[inline]
    pub fn is_free(&self, name: Name, tree: &Tree) -> bool {
        self.is_free_in(&mut Trees(()), name, tree)
    }

    #[inline]
    pub fn is_free_in<T: Terms>(&self, terms: &mut T, name: Name, term: &T::Term) -> bool {
        if terms.is_leaf(term) {
            return terms.as_name(term) == Some(name);
        }
        match terms.known_names(term) {
            Some(names) => names.contains(name),
            None => self.free_names_in(terms, term).contains(name),
        }
    }

    /// Each variable of a pattern that is not a binder, with the binders whose scope it is in.
    pub fn occurrences<'p>(&self, pattern: &'p Pattern) -> Vec<(Variable, Vec<&'p Pattern>)> {
        let (Pattern::Node(form, children) | Pattern::Call(form, _, children)) = pattern else {
            return pattern
                .as_variable()
                .map(|variable| (variable, Vec::new()))
                .into_iter()
                .collect();
        };
        let mut all = Vec::new();
        for scoped in self.scoped(*form, children) {
            for (variable, inner) in self.occurrences(scoped.part) {
                all.push((
                    variable,
                    scoped.binders().flat_map(Pattern::listed).chain(inner).collect(),
                ));
            }
        }
        all
    }

    /// Each binder of a pattern.
    pub fn binders_in<'p>(&self, pattern: &'p Pattern) -> impl Iterator<Item = &'p Pattern> {
        pattern.subpatterns().filter_map(|node| Some((node.form()?, node.children()))).flat_map(
            move |(form, children)| {
                self.binders(form, children.len()).flat_map(|at| children[at].listed())
            },
        )
    }
}
