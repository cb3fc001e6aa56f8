//! Sugar, and taking it out of a program.
//!
//! It is hygienic. A name that only the long form binds is one that no program can write, and a
//! name that the long form leaves free means what it means outside the whole program.

use super::{Form, Language, Name, Origin, Pattern, Tree, Variable};

/// A form that abbreviates another: `let x = t0 in t1 ≡ (λx. t1) t0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sugar {
    /// One form, with a different variable for each child.
    pub short: Pattern,
    /// What it stands for, without sugar. A variable that the short form lacks is a name of its own.
    pub long: Pattern,
}

impl Sugar {
    /// The variables that only the long form has, once each.
    pub fn own_names(&self) -> Vec<Variable> {
        let mut own = Vec::new();
        for variable in self.long.variables() {
            if !own.contains(&variable) && self.short.variables().all(|other| other != variable) {
                own.push(variable);
            }
        }
        own
    }
}

impl Language {
    pub fn sugar_for(&self, form: Form) -> Option<&Sugar> {
        self.sugar.iter().find(|sugar| sugar.short.form() == Some(form))
    }

    pub(super) fn without_sugar(&self, program: &Tree) -> Tree {
        let mut outer = Vec::new();
        let plain = self.expand_all(program, &mut outer);
        // Substitution renames each binder of the program that stands in the way.
        let pair =
            |name: Name| (name.marked(Origin::Outer), self.grammar.classify(Tree::name(name)));
        if outer.is_empty() {
            plain
        } else {
            self.binding().substitute(&plain, outer.into_iter().map(pair))
        }
    }

    /// `outer` gathers the names that some sugar left free.
    fn expand_all(&self, tree: &Tree, outer: &mut Vec<Name>) -> Tree {
        let tree = tree.map_parts(|child| self.expand_all(child, outer));
        self.expand(tree, &mut |name| {
            outer.extend((!outer.contains(&name)).then_some(name));
            name.marked(Origin::Outer)
        })
    }

    /// Removes sugar from the top of a tree whose children have none, and gives the tree its sorts.
    /// `free` says what becomes of a name that the sugar uses without binding it.
    pub(super) fn expand(&self, tree: Tree, free: &mut impl FnMut(Name) -> Name) -> Tree {
        let Some(sugar) = self.sugar_for(tree.form()) else { return self.grammar.classify(tree) };
        let is_bound =
            |name| self.notations.binders_in(&sugar.long).any(|x| *x == Pattern::Name(name));
        let mut leaf = |leaf: &Pattern| match leaf {
            Pattern::Name(name) if !is_bound(*name) => Some(Tree::name(free(*name))),
            Pattern::Variable(Variable { name, .. }) => self
                .grammar
                .namespace_of(leaf)
                .map(|space| Tree::name(name.within(space).marked(Origin::Sugar))),
            _ => None,
        };
        self.build(&sugar.long, &mut |part| {
            let position = sugar.short.children().iter().position(|child| child == part);
            let given = position.map(|at| tree.children()[at].clone());
            given.or_else(|| Some(self.grammar.classify(leaf(part)?)))
        })
    }

    fn build(&self, long: &Pattern, given: &mut impl FnMut(&Pattern) -> Option<Tree>) -> Tree {
        given(long).unwrap_or_else(|| {
            self.grammar.classify(match long {
                Pattern::Node(form, parts) => {
                    Tree::node(*form, parts.iter().map(|part| self.build(part, given)))
                }
                leaf => leaf.to_tree(),
            })
        })
    }
}
