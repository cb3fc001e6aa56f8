//! What a search keeps for its reader: the derivation so far, and the deepest premise that failed.

use super::plan::Plan;
use super::search::{Goal, Task};
use super::store::Store;
use crate::syntax::{Pattern, Tree};

/// One use of a rule.
#[derive(Clone)]
pub struct Entry {
    pub judgment: usize,
    pub rule: usize,
    pub depth: usize,
    /// The inputs and then the outputs.
    pub parts: Vec<Tree>,
    parent: usize,
}

/// A premise that had no derivation.
pub struct Failure {
    /// The rules that lead to it, outermost first. It is a premise of the last.
    pub way: Vec<Entry>,
    pub premise: Option<usize>,
    /// What the variables of that last rule stood for.
    pub values: Vec<Tree>,
}

#[derive(Default)]
pub struct Log {
    /// Parents come before their premises.
    pub entries: Vec<Entry>,
    /// If it looks for failures: for each premise that was begun, whether it was ever derived.
    pub begun: Option<Vec<bool>>,
    pub failure: Option<Failure>,
}

impl Log {
    pub fn begin(&mut self) -> Option<usize> {
        let begun = self.begun.as_mut()?;
        begun.push(false);
        Some(begun.len() - 1)
    }

    pub fn derived(&mut self, number: usize) {
        self.begun.iter_mut().for_each(|begun| begun[number] = true);
    }

    pub fn applies(&mut self, goal: &Goal, (judgment, rule): (usize, usize), parts: &[Tree]) {
        self.entries.push(Entry {
            judgment,
            rule,
            depth: goal.depth,
            parts: parts.to_vec(),
            parent: goal.origin.0,
        });
    }

    /// Every rule has been tried on a premise.
    pub fn exhausted(&mut self, number: Option<usize>, goal: &Goal, store: &Store) {
        if number.zip(self.begun.as_ref()).is_some_and(|(number, begun)| !begun[number]) {
            self.fails(goal, store);
        }
    }

    pub fn fails(&mut self, goal: &Goal, store: &Store) {
        let Task::Step(_, environment) = &goal.task else { return };
        if self.begun.is_none()
            || self.failure.as_ref().is_some_and(|old| old.way.len() >= goal.depth)
        {
            return;
        }
        let resolved = |trees: &[Tree]| trees.iter().map(|tree| store.resolved(tree)).collect();
        let way = std::iter::successors(self.entries.get(goal.origin.0), |entry| {
            self.entries.get(entry.parent)
        });
        let mut way: Vec<Entry> =
            way.map(|entry| Entry { parts: resolved(&entry.parts), ..*entry }).collect();
        way.reverse();
        self.failure = Some(Failure { way, premise: goal.origin.1, values: resolved(environment) });
    }
}

impl Plan {
    /// A pattern of its rule, with what its variables stand for. A sequence stays as it is written.
    pub fn instance(&self, pattern: &Pattern, values: &[Tree]) -> Tree {
        let mut value = |variable| match self
            .variables
            .iter()
            .position(|(own, depth)| *own == variable && *depth == 0)
        {
            Some(at) => values[at].clone(),
            None => Tree::name(variable.name),
        };
        pattern.instantiate(&mut value, &crate::rules::Definition::as_written)
    }
}
