//! Unknowns with what they are found to be, and unification.

use crate::rules::{Definition, Types};
use crate::shared::deep;
use crate::syntax::{Form, Sort, Sorts, Tree, Unknown, View};

/// A tree that must have a sort, where its unknowns have yet to show that it has.
pub type Obligation = (Tree, Sort);

pub struct Store<'a> {
    definition: &'a Definition,
    types: Types<'a>,
    /// The sort of each unknown, unless it is a sequence of anything, and what it stands for.
    cells: Vec<(Option<Sort>, Option<Tree>)>,
    trail: Vec<usize>,
    pub obligations: Vec<Obligation>,
    /// Whether some binder was unknown when it was built. Free names do not show such an unknown.
    pub has_open_binders: bool,
}

/// A state of the store to come back to.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl<'a> Store<'a> {
    pub fn new(definition: &'a Definition) -> Self {
        let (cells, trail, obligations) = Default::default();
        Self {
            definition,
            types: Types::new(&definition.grammar),
            cells,
            trail,
            obligations,
            has_open_binders: false,
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.cells.len(), self.trail.len())
    }

    pub fn undo(&mut self, Mark(cells, trail): Mark) {
        self.trail.drain(trail..).for_each(|at| self.cells[at].1 = None);
        self.cells.truncate(cells);
        self.obligations.clear();
    }

    pub fn unknown(&mut self, sort: Option<Sort>) -> Tree {
        self.cells.push((sort, None));
        let sorts = sort.map_or(Sorts::NONE, |sort| self.types.supersorts(sort));
        Unknown(self.cells.len() as u32 - 1).to_tree(crate::Name::default()).sorted(sorts)
    }

    pub fn sort_of(&self, Unknown(at): Unknown) -> Option<Sort> {
        self.cells[at as usize].0
    }

    pub fn is_known(&self, Unknown(at): Unknown) -> bool {
        self.cells[at as usize].1.is_some()
    }

    /// The top of a tree, as far as it is known.
    pub fn top<'t>(&'t self, mut tree: &'t Tree) -> &'t Tree {
        while let Some(known) =
            tree.as_unknown().and_then(|it| self.cells[it.0 as usize].1.as_ref())
        {
            tree = known;
        }
        tree
    }

    /// Whether a tree is a leaf, or is sure to have no unknown. Only a shared node is worth asking.
    fn is_plain(&self, tree: &Tree) -> bool {
        tree.is_leaf()
            || (!self.has_open_binders
                && tree.is_shared()
                && self.definition.notations.first_unknown(tree).is_none())
    }

    /// A tree with all that is known filled in.
    pub fn resolved(&self, tree: &Tree) -> Tree {
        let tree = self.top(tree);
        if self.is_plain(tree) {
            tree.clone()
        } else {
            self.definition.grammar.classify(tree.map_parts(|part| self.resolved(part)))
        }
    }

    /// The first unknown of a tree that is still open.
    pub fn first_open(&self, tree: &Tree) -> Option<Unknown> {
        self.find(tree, &|_| true)
    }

    /// The first unknown of a tree that is still open and that `is_wanted`.
    pub fn find(&self, tree: &Tree, is_wanted: &dyn Fn(Unknown) -> bool) -> Option<Unknown> {
        match self.top(tree) {
            tree if self.is_plain(tree) => tree.as_unknown().filter(|it| is_wanted(*it)),
            tree => deep(|| tree.parts().find_map(|part| self.find(part, is_wanted))),
        }
    }

    pub fn bind(&mut self, unknown: Unknown, tree: Tree) -> bool {
        let fits = self.sort_of(unknown).is_none_or(|sort| self.require(&tree, sort));
        if !fits || self.find(&tree, &|other| other == unknown).is_some() {
            return false;
        }
        self.cells[unknown.0 as usize].1 = Some(tree);
        self.trail.push(unknown.0 as usize);
        true
    }

    /// Whether a tree may have a sort. If that is still open, it becomes an obligation.
    pub fn require(&mut self, tree: &Tree, sort: Sort) -> bool {
        if tree.sorts().contains(sort) {
            return true;
        }
        let tree = self.resolved(tree);
        let answer = self.definition.grammar.decide(&tree, sort);
        self.obligations.extend(answer.is_err().then_some((tree, sort)));
        answer != Ok(false)
    }

    pub fn unify(&mut self, left: &Tree, right: &Tree) -> bool {
        let (left, right) = (self.top(left).clone(), self.top(right).clone());
        let is_wider = |own| self.sort_of(own).is_none_or(|sort| right.sorts().contains(sort));
        match (left.as_unknown(), right.as_unknown()) {
            _ if left.key() == right.key() => true,
            (Some(own), other) if other.is_none() || is_wider(own) => self.bind(own, right),
            (_, Some(own)) => self.bind(own, left),
            _ if left.is_leaf() || left.form() != right.form() => false,
            _ => deep(|| self.unify_nodes(&left, &right)),
        }
    }

    fn unify_nodes(&mut self, left: &Tree, right: &Tree) -> bool {
        if let (View::Map(one), View::Map(other)) = (left.view(), right.view()) {
            return one.size() == other.size()
                && left.parts().zip(right.parts()).all(|(a, b)| self.unify(a, b));
        }
        let (binding, form) = (self.definition.binding(), left.form());
        let is_open = |binder: &Tree| self.first_open(binder).is_some();
        let differ = |at: usize| {
            let [one, other] = [left, right].map(|node| self.resolved(&node.children()[at]));
            !is_open(&one) && !is_open(&other) && one != other
        };
        if form == Form::PARTS
            || !binding.notations.binders(form, left.children().len()).any(differ)
        {
            return left.children().iter().zip(right.children()).all(|(a, b)| self.unify(a, b));
        }
        // Terms are equal up to α, so the one side takes the binders of the other.
        let (left, right) = (self.resolved(left), self.resolved(right));
        let parts = binding
            .notations
            .scoped(form, left.children())
            .zip(binding.notations.scoped(form, right.children()));
        parts.into_iter().all(|(one, other)| {
            let is_apart = one.names().all(|name| {
                other.names().any(|own| own == name) || !binding.notations.is_free(name, other.part)
            });
            let names = one.binders().flat_map(Tree::elements).cloned();
            is_apart
                && one.names().count() == other.names().count()
                && self.unify(one.part, &binding.substitute(other.part, other.names().zip(names)))
        })
    }
}
