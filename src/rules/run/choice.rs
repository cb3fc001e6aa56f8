//! Where a run can go on in several ways.

use super::{Executor, Stop, decide::Group};
use crate::rules::Rule;
use crate::syntax::Tree;

/// A state of a run, apart from the run: a whole closure followed by its empty contexts and its
/// state, or the components of a configuration.
#[derive(Clone, Debug)]
pub struct Node {
    /// A machine's kind of configuration. A result has none.
    pub mode: Option<usize>,
    pub trees: Vec<Tree>,
    /// How many names and locations have been made.
    pub fresh: u32,
}

/// One step from a [`Node`].
#[derive(Clone, Debug)]
pub struct Move {
    pub rule: usize,
    /// In a calculus, the redex followed by its contexts.
    pub redex: Vec<Tree>,
    pub to: Node,
}

/// How a run picks among several steps.
#[derive(Clone, Debug, Default)]
pub enum Chooser {
    #[default]
    First,
    Seeded(fastrand::Rng),
    /// These positions, the next one last. After them it takes the first step.
    Given(Vec<usize>),
}

impl Chooser {
    /// One of `count` positions, unless a given one is too large.
    pub(super) fn pick(&mut self, count: usize) -> Result<usize, super::End> {
        let position = match self {
            Self::Seeded(random) if count > 1 => random.usize(..count),
            Self::Given(positions) if count > 1 => positions.pop().unwrap_or(0),
            _ => 0,
        };
        let title = || format!("there is no choice {}: this step has {count}", position + 1);
        if position < count {
            Ok(position)
        } else {
            Err(super::End::Limit(crate::Diagnostic::new(title())))
        }
    }
}

impl Executor<'_> {
    /// Each rule of the file that can be taken, its outputs and the count of fresh names after it.
    pub(super) fn applicable(
        &mut self,
        group: &Group,
    ) -> Result<Vec<(usize, Vec<Tree>, u32)>, Stop> {
        let definition = &self.code.definition;
        match definition.is_nondeterministic {
            true => self.choices(group, &definition.rules),
            false => self.peek(group).map(Vec::from_iter),
        }
    }

    /// Each different way in which one of `rules` applies. A rule marked `{otherwise}` counts only
    /// if it is the first that does.
    pub(super) fn choices(
        &mut self,
        group: &Group,
        rules: &[Rule],
    ) -> Result<Vec<(usize, Vec<Tree>, u32)>, Stop> {
        let mut kept: Vec<(usize, Vec<Tree>, u32)> = Vec::new();
        for way in self.all(group)? {
            let counts =
                !rules[way.0].is_fallback || kept.first().is_none_or(|first| first.0 == way.0);
            kept.extend((counts && !kept.contains(&way)).then_some(way));
        }
        Ok(kept)
    }
}
