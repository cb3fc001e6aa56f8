//! Unknown parts of a program. One run of such a program stands for all its completions.
//!
//! An unknown is a name that no program can write, spelt like its non-terminal. It has the sorts that
//! all members of that non-terminal have, so a tree with unknowns has the sorts that it is sure of.

use super::{Grammar, Name, Notations, Origin, Pattern, Sort, Sorts, Tree, View};
use crate::shared::deep;

/// An unknown, by the number that its maker gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unknown(pub u32);

impl Unknown {
    pub fn of(name: Name) -> Option<Self> {
        name.is_from(Origin::Unknown).then(|| Self(name.index()))
    }

    /// `letter` names its non-terminal.
    pub fn to_tree(self, letter: Name) -> Tree {
        Tree::name(letter.made(Origin::Unknown, self.0))
    }
}

impl Tree {
    #[inline]
    pub fn as_unknown(&self) -> Option<Unknown> {
        self.as_name().and_then(Unknown::of)
    }
}

impl Notations {
    /// The unknown of a tree that has the lowest number.
    pub fn first_unknown(&self, tree: &Tree) -> Option<Unknown> {
        self.free_names(tree).iter().filter_map(Unknown::of).min_by_key(|unknown| unknown.0)
    }
}

impl Grammar {
    /// The non-terminal of an unknown that is spelt like `letter`.
    pub fn sort_of_unknown(&self, letter: Name) -> Option<Sort> {
        self.sorts().find(|sort| self.name(*sort).numbered(0) == letter.spelling().numbered(0))
    }

    pub(super) fn sure_sorts(&self, unknown: Name) -> Sorts {
        let Some(sort) = self.sort_of_unknown(unknown) else { return Sorts::NONE };
        self.lattice.get().map_or(sort.into(), |lattice| lattice.supersorts[sort.index()])
    }

    /// Whether every completion of a tree has a sort, or none has; or else an unknown that decides it.
    pub fn decide(&self, tree: &Tree, sort: Sort) -> Result<bool, Unknown> {
        if tree.sorts().contains(sort) {
            return Ok(true);
        }
        if let View::Map(_) = tree.view() {
            return tree.distinct_subtrees().find_map(Tree::as_unknown).map_or(Ok(false), Err);
        }
        tree.as_unknown().map_or(Ok(()), Err)?;
        let (_, productions) = self.tests(tree.form());
        let mut productions = productions.iter().filter(|(_, sorts)| sorts.contains(sort));
        productions.try_fold(false, |_, (production, _)| self.decide_match(tree, production))
    }

    fn decide_match(&self, tree: &Tree, pattern: &Pattern) -> Result<bool, Unknown> {
        if let Some(sort) = pattern.sort() {
            return deep(|| self.decide(tree, sort));
        }
        tree.as_unknown().map_or(Ok(()), Err)?;
        if tree.is_leaf() || pattern.form() != Some(tree.form()) {
            return Ok(pattern.admits(tree));
        }
        let parts = tree.children().iter().zip(pattern.children());
        all_hold(parts.map(|(part, slot)| self.decide_match(part, slot)))
    }
}

/// A conjunction, which is false if one answer is, whatever the others wait for.
pub fn all_hold(answers: impl Iterator<Item = Result<bool, Unknown>>) -> Result<bool, Unknown> {
    let mut all = Ok(true);
    for answer in answers {
        if answer == Ok(false) {
            return answer;
        }
        all = all.and(answer);
    }
    all
}
