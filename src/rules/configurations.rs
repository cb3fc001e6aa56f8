//! The kinds of configuration of a machine, and what a run ends with.

use super::{Definition, FileKind, Rule, Types};
use crate::syntax::{Kind, Name, Pattern, Sort};

impl Definition {
    /// The kind of configuration that a side of a transition is, if it is one and not a result.
    /// Where several hold it, that is the narrowest.
    pub fn mode(&self, side: &Pattern, types: &Types) -> Option<usize> {
        let alike = || {
            self.configurations.iter().enumerate().filter(|(_, mode)| mode.form() == side.form())
        };
        let holding = alike().filter(|(_, mode)| types.fits(side, mode));
        let is_narrower = |new, old| types.fits(new, old) && !types.fits(old, new);
        let narrowest =
            holding.reduce(|old, new| if is_narrower(new.1, old.1) { new } else { old });
        let meeting = || alike().find(|(_, mode)| types.meets(side, mode));
        narrowest.or_else(meeting).or_else(|| alike().next()).map(|(at, _)| at)
    }

    /// The position of the last component of a configuration whose non-terminal has this letter.
    pub fn component(&self, configuration: &Pattern, letter: Name) -> Option<usize> {
        let is_it =
            |part: &Pattern| part.sort().is_some_and(|sort| self.grammar.name(sort) == letter);
        configuration.children().iter().rposition(is_it)
    }

    /// The transitions that end a run.
    fn halts(&self) -> Vec<&Rule> {
        let types = Types::new(&self.grammar);
        self.rules.iter().filter(|rule| self.mode(&rule.right[0], &types).is_none()).collect()
    }

    /// What a run can end with.
    pub fn results(&self) -> Vec<Pattern> {
        match self.kind {
            FileKind::Machine => self.halts().iter().map(|halt| halt.right[0].clone()).collect(),
            _ => self.values.iter().map(|values| self.grammar.variable(*values)).collect(),
        }
    }

    /// What follows the value at the end of a run. In a machine, that is the declared state and
    /// each map that every last configuration has.
    pub fn final_state(&self) -> Vec<Sort> {
        if self.kind != FileKind::Machine {
            return self.state.iter().map(|(sort, _)| *sort).collect();
        }
        let halts = self.halts();
        let is_last = |kind: &&Pattern| halts.iter().any(|halt| halt.left[0].form() == kind.form());
        let is_state = |sort: &Sort| {
            (self.threaded.contains(sort) || matches!(self.grammar.kind(*sort), Kind::Map(..)))
                && (self.configurations.iter().filter(is_last))
                    .all(|kind| self.component(kind, self.grammar.name(*sort)).is_some())
        };
        self.grammar.sorts().filter(is_state).collect()
    }
}
