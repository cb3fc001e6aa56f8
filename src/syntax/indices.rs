//! De Bruijn indices: integers that count the binders between a use and its binder, from zero.

use super::{Language, Tree};
use crate::shared::deep;

impl Language {
    /// The first index of a program without sugar that points past all its binders.
    pub fn loose_index(&self, program: &Tree) -> Option<i64> {
        self.indices?;
        self.loose_under(program, 0, self.holds_index(&self.grammar.variable(self.sort)))
    }

    fn holds_index(&self, slot: &super::Pattern) -> bool {
        self.grammar.unfold(slot).iter().any(|option| option.sort() == self.indices)
    }

    fn loose_under(&self, tree: &Tree, binders: i64, is_index: bool) -> Option<i64> {
        if let Some(index) = tree.as_integer() {
            return (is_index && !(0..binders).contains(&index)).then_some(index);
        }
        let sorts = self.grammar.reachable(self.sort);
        tree.children().iter().enumerate().find_map(|(at, child)| {
            let is_index = child.is_leaf()
                && self.grammar.slots(&sorts, tree.form(), at).iter().any(|s| self.holds_index(s));
            let binders = binders + self.notations.indices_over(tree.form(), at) as i64;
            deep(|| self.loose_under(child, binders, is_index))
        })
    }
}
