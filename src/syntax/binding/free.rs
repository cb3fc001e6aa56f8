//! Free names, of trees and of patterns.

use super::NameSet;
use crate::shared::deep;
use crate::syntax::{Name, Notations, Pattern, Tree, Variable, View};

impl Notations {
    /// The free names of a tree. Each node finds them once and keeps them, so a tree must be asked
    /// under the binders of one language only: that which built or imported it.
    pub fn free_names(&self, tree: &Tree) -> NameSet {
        let Some(known) = tree.known_names() else {
            let mut names = NameSet::default();
            tree.as_name().into_iter().for_each(|name| names.insert(name));
            return names;
        };
        known.get_or_init(|| deep(|| self.find_free_names(tree))).clone()
    }

    fn find_free_names(&self, tree: &Tree) -> NameSet {
        if let View::Map(_) = tree.view() {
            let parts = tree.parts().map(|part| self.free_names(part));
            return parts.fold(NameSet::default(), NameSet::union);
        }
        let (mut all, mut leaves) = (NameSet::default(), smallvec::SmallVec::<[Name; 2]>::new());
        for scoped in self.scoped(tree.form(), tree.children()) {
            let mut bound = scoped.names();
            if let Some(name) = scoped.part.as_name() {
                leaves.extend(bound.all(|binder| binder != name).then_some(name));
            } else if !scoped.part.is_leaf() {
                let mut names = self.free_names(scoped.part);
                bound.for_each(|name| names.remove(name));
                all = all.union(names);
            }
        }
        leaves.into_iter().for_each(|name| all.insert(name));
        all
    }

    #[inline]
    pub fn is_free(&self, name: Name, tree: &Tree) -> bool {
        match tree.known_names().map(|known| known.get()) {
            None => tree.as_name() == Some(name),
            Some(Some(names)) => names.contains(name),
            Some(None) => self.free_names(tree).contains(name),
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
