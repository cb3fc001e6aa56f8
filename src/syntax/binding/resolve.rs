//! Which namespace each name of a program is in. Its place in the grammar says.

use crate::shared::deep;
use crate::syntax::{Language, Name, Namespace, Pattern, Tree};
use smallvec::SmallVec;

impl Language {
    /// The program with each name in the namespace of its place. Where a place takes names of
    /// several, as after `t t | t τ`, the innermost binder of that spelling decides.
    pub fn resolve(&self, program: &Tree) -> Tree {
        if self.grammar.namespaces().next().is_none() {
            return program.clone();
        }
        self.resolve_as(program, &[&self.grammar.variable(self.sort)], &mut Vec::new())
    }

    fn resolve_as(&self, tree: &Tree, expected: &[&Pattern], scope: &mut Vec<Name>) -> Tree {
        let options = expected.iter().flat_map(|pattern| self.grammar.unfold(pattern));
        if let Some(name) = tree.as_name() {
            let spaces: SmallVec<[Namespace; 2]> =
                options.filter_map(|option| self.grammar.namespace_of(option)).collect();
            let mut named = spaces.iter().map(|space| name.within(*space));
            let binders = scope.iter().rev().filter(|_| spaces.len() > 1);
            let bound = binders.copied().find(|x| named.clone().any(|name| name == *x));
            return Tree::name(bound.or_else(|| named.next()).unwrap_or(name.spelling()));
        }
        if tree.is_leaf() {
            return tree.clone();
        }
        let short = self.sugar_for(tree.form()).map(|sugar| &sugar.short);
        let nodes: Vec<&Pattern> =
            options.chain(short).filter(|option| option.form() == Some(tree.form())).collect();
        let slots = |at: usize| {
            let mut slots: Vec<&Pattern> = Vec::new();
            for slot in nodes.iter().map(|node| &node.children()[at]) {
                slots.extend((!slots.contains(&slot)).then_some(slot));
            }
            slots
        };
        let mut children = tree.children().to_vec();
        for at in self.notations.binders(tree.form(), children.len()) {
            children[at] = self.resolve_as(&children[at], &slots(at), &mut Vec::new());
        }
        for scoped in self.notations.scoped(tree.form(), tree.children()) {
            let (at, outer) = (scoped.position, scope.len());
            scope.extend(scoped.over.iter().flat_map(|binder| children[*binder].names()));
            children[at] = deep(|| self.resolve_as(scoped.part, &slots(at), scope));
            scope.truncate(outer);
        }
        Tree::node(tree.form(), children)
    }
}
