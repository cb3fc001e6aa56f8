//! Rules and their conditions.

use crate::syntax::{Pattern, Place, Sort, Variable};

/// A rule, a transition, an equation, a case of a function, or any other clause of a file.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Empty if it has none.
    pub name: String,
    pub left: Vec<Pattern>,
    pub right: Vec<Pattern>,
    /// In a calculus, the sort of each context or piece of state that follows the focus.
    pub contexts: Vec<Sort>,
    pub conditions: Vec<Condition>,
    /// Whether it gives way to the other rules that match.
    pub is_fallback: bool,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub left: Pattern,
    pub relation: Relation,
    /// For `=` and `≠`, a pattern that may have new variables.
    pub right: Pattern,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    /// Both sides are the variable that gets a new name or location.
    Fresh,
    /// A name, and a term that has it free.
    FreeIn,
    NotFreeIn,
    /// A key, and a set that has it.
    In,
    NotIn,
    /// The inputs and the outputs of the judgment at this position.
    Holds(u8),
    Fails(u8),
}

impl Relation {
    /// Whether it holds between two integers in this order, if it compares integers.
    #[inline]
    pub fn holds(self, order: std::cmp::Ordering) -> Option<bool> {
        match self {
            Self::Less => Some(order.is_lt()),
            Self::AtMost => Some(order.is_le()),
            Self::Unequal => Some(order.is_ne()),
            Self::Equal => Some(order.is_eq()),
            _ => None,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "≠",
            Self::Less => "<",
            Self::AtMost => "≤",
            Self::Fresh => "fresh",
            Self::FreeIn | Self::In => "∈",
            Self::NotFreeIn | Self::NotIn => "∉",
            Self::Holds(_) => "",
            Self::Fails(_) => "not ",
        }
    }
}

impl Condition {
    /// What it asks of each element, if it is written `condition, …`.
    pub fn element(&self) -> Option<Self> {
        let [left, right] = [&self.left, &self.right].map(|side| side.element().clone());
        self.left.is_repetition().then_some(Self { left, right, ..*self })
    }

    pub fn fresh(variable: Variable) -> Self {
        let [left, right] = [variable; 2].map(Pattern::Variable);
        Self { left, relation: Relation::Fresh, right }
    }
}

impl Rule {
    pub fn new(name: &str, left: Vec<Pattern>, right: Vec<Pattern>, place: &Place) -> Self {
        let (contexts, conditions) = (Vec::new(), Vec::new());
        Self {
            name: name.to_owned(),
            left,
            right,
            contexts,
            conditions,
            is_fallback: false,
            place: place.clone(),
        }
    }

    /// Every pattern: the left side, the conditions and the right side.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let conditions =
            self.conditions.iter().flat_map(|condition| [&condition.left, &condition.right]);
        self.left.iter().chain(conditions).chain(&self.right)
    }

    /// The rule with each pattern changed, in the order of [`Self::patterns`].
    pub fn map(&self, mut change: impl FnMut(&Pattern) -> Pattern) -> Self {
        let left = self.left.iter().map(&mut change).collect();
        let condition = |old: &Condition| Condition {
            left: change(&old.left),
            relation: old.relation,
            right: change(&old.right),
        };
        let conditions = self.conditions.iter().map(condition).collect();
        Self {
            name: self.name.clone(),
            left,
            right: self.right.iter().map(change).collect(),
            contexts: self.contexts.clone(),
            conditions,
            is_fallback: self.is_fallback,
            place: self.place.clone(),
        }
    }

    /// The variables that the left side and the conditions bind.
    pub fn bound(&self) -> Vec<Variable> {
        let binds = |condition: &&Condition| {
            matches!(condition.relation, Relation::Equal | Relation::Fresh | Relation::Holds(_))
        };
        let matched = self.conditions.iter().filter(binds).map(|condition| &condition.right);
        self.left.iter().chain(matched).flat_map(Pattern::free_variables).collect()
    }

    /// Whether it applies to everything that its left side matches.
    pub fn is_total(&self) -> bool {
        self.conditions.is_empty() && !self.right.iter().any(Pattern::has_call)
    }

    /// Its name, or else its place.
    pub fn title(&self) -> String {
        if self.name.is_empty() { format!("the one at {}", self.place) } else { self.name.clone() }
    }
}
