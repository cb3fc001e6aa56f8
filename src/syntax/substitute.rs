//! Capture-avoiding substitution, for the binders that a language declares.

use super::{Grammar, Name, Notations, Sort, Tree};
use crate::shared::deep;
use rustc_hash::FxHashSet;

/// `term{name ↦ value}`. A closed value is marked, so that no later substitution looks into it.
pub fn substitute(
    notations: &Notations,
    grammar: &Grammar,
    term: &Tree,
    name: &Tree,
    value: &Tree,
) -> Tree {
    let Some(name) = name.as_name() else { return term.clone() };
    let free = notations.free_variables(value);
    let value = if free.is_empty() {
        value.clone().sorted(value.sorts() | Sort::CLOSED)
    } else {
        value.clone()
    };
    Substitution { notations, grammar, name, value, free }
        .within(term)
        .unwrap_or_else(|| term.clone())
}

struct Substitution<'a> {
    notations: &'a Notations,
    grammar: &'a Grammar,
    name: Name,
    value: Tree,
    free: Vec<Name>,
}

impl Substitution<'_> {
    /// The first of `x1`, `x2` … that is free neither in the value nor in these children of a node.
    fn rename(&self, old: Name, children: &[Tree]) -> Name {
        let notations = self.notations;
        let free: FxHashSet<Name> = children
            .iter()
            .flat_map(|child| notations.free_variables(child))
            .chain(self.free.iter().copied())
            .collect();
        let mut names = std::iter::successors(Some(old), |name| Some(name.successor()));
        names
            .find(|name| *name != self.name && !free.contains(name) && !notations.has_token(*name))
            .unwrap_or(old)
    }

    /// The new tree, if anything changes.
    fn within(&mut self, tree: &Tree) -> Option<Tree> {
        if tree.is_leaf() || tree.sorts().contains(Sort::CLOSED) {
            return (tree.as_name() == Some(self.name)).then(|| self.value.clone());
        }
        let Self { notations, grammar, .. } = *self;
        let notation = notations.get(tree.form())?;
        let mut changed: Option<Vec<Tree>> = None;
        for at in (0..tree.children().len()).filter(|at| !notation.is_binder(*at)) {
            let children = changed.as_deref().unwrap_or(tree.children());
            if notation.binders_over(at).any(|binder| children[binder].as_name() == Some(self.name))
            {
                continue;
            }
            let captures = |binder: &usize| {
                children[*binder].as_name().is_some_and(|name| self.free.contains(&name))
            };
            for binder in notation.binders_over(at).filter(captures).collect::<Vec<_>>() {
                let children = changed.get_or_insert_with(|| tree.children().to_vec());
                let new = Tree::name(self.rename(children[binder].as_name()?, children))
                    .sorted(children[binder].sorts());
                let old = std::mem::replace(&mut children[binder], new.clone());
                for (_, body) in notation.binds.iter().filter(|(other, _)| *other == binder) {
                    children[*body] = substitute(notations, grammar, &children[*body], &old, &new);
                }
            }
            if let Some(child) =
                deep(|| self.within(&changed.as_deref().unwrap_or(tree.children())[at]))
            {
                changed.get_or_insert_with(|| tree.children().to_vec())[at] = child;
            }
        }
        Some(grammar.classify(Tree::node(tree.form(), changed?)))
    }
}
