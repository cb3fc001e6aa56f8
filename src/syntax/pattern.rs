//! Trees with variables: productions, and the two sides of a rule.

use super::{Form, Name, Sort, Tree};
use smallvec::{SmallVec, smallvec};

/// A metavariable such as `t1`, which stands for any member of its sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: Name,
    pub sort: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Variable(Variable),
    Integer(i64),
    Name(Name),
    Node(Form, Vec<Pattern>),
    /// A function of the rule file, or a built-in one, with the sort of its result.
    Call(Form, Sort, Vec<Pattern>),
}

/// What each variable stands for.
pub type Bindings = Vec<(Variable, Pattern)>;

impl Pattern {
    pub fn constant(form: Form) -> Self {
        Self::Node(form, Vec::new())
    }

    pub fn as_variable(&self) -> Option<Variable> {
        if let Self::Variable(variable) = self { Some(*variable) } else { None }
    }

    /// The sort of a variable or a call.
    pub fn sort(&self) -> Option<Sort> {
        match self {
            Self::Variable(Variable { sort, .. }) | Self::Call(_, sort, _) => Some(*sort),
            _ => None,
        }
    }

    /// Whether the two differ at most in the names of their variables.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Variable(a), Self::Variable(b)) => a.sort == b.sort,
            (Self::Node(a, left), Self::Node(b, right)) => {
                a == b && left.iter().zip(right).all(|(p, q)| p.is_like(q))
            }
            _ => self == other,
        }
    }

    /// The variables that no static λ binds, once for each use.
    pub fn free_variables(&self) -> Vec<Variable> {
        match self {
            Self::Variable(variable) => vec![*variable],
            Self::Call(Form::STATIC_LAMBDA, _, parts) if let [parameter, body] = &parts[..] => body
                .free_variables()
                .into_iter()
                .filter(|variable| parameter.as_variable() != Some(*variable))
                .collect(),
            _ => self.children().iter().flat_map(Self::free_variables).collect(),
        }
    }

    /// The form that every instance has at its top, if there is one.
    pub fn form(&self) -> Option<Form> {
        match self {
            Self::Integer(_) => Some(Form::INTEGER),
            Self::Name(_) => Some(Form::NAME),
            Self::Node(form, _) => Some(*form),
            Self::Variable(_) | Self::Call(..) => None,
        }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Node(_, children) | Self::Call(_, _, children) => children,
            _ => &[],
        }
    }

    /// The same pattern with another child at `position`.
    pub fn with_child(&self, position: usize, child: Self) -> Self {
        let mut changed = self.clone();
        if let Self::Node(_, children) = &mut changed
            && let Some(old) = children.get_mut(position)
        {
            *old = child;
        }
        changed
    }

    /// Every subpattern, parents first and left to right.
    pub fn subpatterns(&self) -> impl Iterator<Item = &Self> {
        let mut pending: SmallVec<[&Self; 16]> = smallvec![self];
        std::iter::from_fn(move || {
            let pattern = pending.pop()?;
            pending.extend(pattern.children().iter().rev());
            Some(pattern)
        })
    }

    /// Every occurrence of a variable, left to right.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.subpatterns().filter_map(Self::as_variable)
    }

    pub fn has_call(&self) -> bool {
        self.subpatterns().any(|pattern| matches!(pattern, Self::Call(..)))
    }

    /// Whether it has a call that a pattern cannot have.
    pub fn computes(&self) -> bool {
        self.subpatterns().any(|part| matches!(part, Self::Call(form, ..) if !form.is_searched()))
    }

    /// Replaces each subpattern for which `change` has a replacement, outermost first.
    pub fn rewrite(&self, change: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        change(self).unwrap_or_else(|| {
            let children = self.children().iter().map(|child| child.rewrite(change)).collect();
            match self {
                Self::Node(form, _) => Self::Node(*form, children),
                Self::Call(form, sort, _) => Self::Call(*form, *sort, children),
                leaf => leaf.clone(),
            }
        })
    }

    /// The same pattern in a grammar that numbers its sorts otherwise.
    pub fn map_sorts(&self, moved: &impl Fn(Sort) -> Sort) -> Self {
        let children = self.children().iter().map(|child| child.map_sorts(moved)).collect();
        match self {
            Self::Variable(variable) => {
                Self::Variable(Variable { sort: moved(variable.sort), ..*variable })
            }
            Self::Node(form, _) => Self::Node(*form, children),
            Self::Call(form, sort, _) => Self::Call(*form, moved(*sort), children),
            leaf => leaf.clone(),
        }
    }

    pub fn substitute(&self, bindings: &[(Variable, Self)]) -> Self {
        self.rewrite(&mut |pattern| {
            let variable = pattern.as_variable()?;
            bindings.iter().find(|(bound, _)| *bound == variable).map(|(_, image)| image.clone())
        })
    }

    pub fn substitute_all(patterns: &[Self], bindings: &[(Variable, Self)]) -> Vec<Self> {
        patterns.iter().map(|pattern| pattern.substitute(bindings)).collect()
    }

    /// The tree that `node` builds, with `variable` giving the tree of each variable.
    pub fn instantiate(
        &self,
        variable: &mut impl FnMut(Variable) -> Tree,
        node: &impl Fn(Tree) -> Tree,
    ) -> Tree {
        match self {
            Self::Variable(found) => variable(*found),
            Self::Integer(n) => node(Tree::integer(*n)),
            Self::Name(name) => node(Tree::name(*name)),
            Self::Node(form, children) | Self::Call(form, _, children) => node(Tree::node(
                *form,
                children.iter().map(|child| child.instantiate(variable, node)),
            )),
        }
    }

    /// The pattern as a tree to print, with each variable as its name.
    pub fn to_tree(&self) -> Tree {
        self.instantiate(&mut |variable| Tree::name(variable.name), &|tree| tree)
    }

    /// Whether `tree` is an instance. Variables only test sorts, so they may repeat freely.
    #[inline]
    pub fn admits(&self, tree: &Tree) -> bool {
        match self {
            Self::Variable(variable) => tree.sorts().contains(variable.sort),
            Self::Integer(n) => tree.as_integer() == Some(*n),
            Self::Name(name) => tree.as_name() == Some(*name),
            Self::Node(form, children) => {
                *form == tree.form() && Self::admit_all(children, tree.children())
            }
            Self::Call(..) => false,
        }
    }

    pub fn admit_all(patterns: &[Self], trees: &[Tree]) -> bool {
        patterns.iter().zip(trees).all(|(pattern, tree)| pattern.admits(tree))
    }
}
