//! From a calculus to its abstract machine, by the method of Danvy and Nielsen.
//!
//! [`refocus`] fuses plugging with the next decomposition. [`compress`] takes ahead of time the
//! transitions that need no test. [`prune`] drops what can then no longer happen, and gives each part
//! of a configuration a component of its own. A transition never takes in a second contraction, so the
//! machine can be compared with the calculus step by step.

mod compress;
mod prune;
mod refocus;
mod write;

use super::{Definition, Rule, Types};
use crate::syntax::{Bindings, Grammar, Pattern, Result, Sort};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Refocused,
    Compressed,
}

pub struct Derivation {
    /// The machine, with the whole grammar of the calculus.
    pub machine: Arc<Definition>,
    /// The part of that grammar that the machine needs.
    pub grammar: Grammar,
    /// For each transition that contracts: the rule, and its redex and contexts.
    pub origins: Vec<Option<Origin>>,
    /// For each kind of configuration, the focus and contexts that it stands for.
    pub readings: Vec<Vec<Pattern>>,
}

type Origin = (usize, Vec<Pattern>);

/// Fails, and names the condition, if refocusing does not apply.
pub fn derive(calculus: &Definition, stage: Stage) -> Result<Derivation> {
    let types = Types::new(&calculus.grammar);
    let (focus, values) = (calculus.closure_sort()?, calculus.value_sort()?);
    let start =
        Transition { from: None, to: Some(EVAL), rule: calculus.start_in_full()?, origin: None };
    let grammar = calculus.grammar.clone();
    let mut draft = Draft {
        calculus,
        types,
        focus,
        values,
        grammar,
        modes: Vec::new(),
        transitions: vec![start],
    };
    draft.refocus()?;
    if stage == Stage::Compressed {
        draft.compress();
        draft.inline_contractions();
        draft.compress();
        draft.prune();
    }
    if draft.types.is_inexact.get() {
        let error = calculus.place.error("refocusing does not apply: two non-terminals overlap in a way that no pattern describes");
        return Err(error.hint("make one include the other, or make them disjoint"));
    }
    Ok(draft.write())
}

/// The first modes. One for each layer of context follows them.
const EVAL: usize = 0;
const CONTRACT: usize = 1;
const RETURN: usize = 2;

struct Draft<'a> {
    calculus: &'a Definition,
    types: Types<'a>,
    /// The sorts of closures and of values.
    focus: Sort,
    values: Sort,
    grammar: Grammar,
    modes: Vec<Mode>,
    /// In order of priority. The start comes first.
    transitions: Vec<Transition>,
}

/// A kind of configuration.
struct Mode {
    name: String,
    components: Vec<Pattern>,
    reading: Vec<Pattern>,
}

#[derive(Clone)]
struct Transition {
    /// The start comes from no mode, and the last transition leads to none.
    from: Option<usize>,
    to: Option<usize>,
    /// Its sides are lists of components.
    rule: Rule,
    origin: Option<Origin>,
}

impl Transition {
    fn substitute(&self, bindings: &Bindings) -> Self {
        let all = |patterns: &[Pattern]| {
            patterns.iter().map(|pattern| pattern.substitute(bindings)).collect()
        };
        let origin = self.origin.as_ref().map(|(rule, redex)| (*rule, all(redex)));
        Self { rule: self.rule.map(|pattern| pattern.substitute(bindings)), origin, ..*self }
    }
}

impl Draft<'_> {
    fn meets(&self, left: &[Pattern], right: &[Pattern]) -> bool {
        left.iter().zip(right).all(|(p, q)| self.types.meets(p, q))
    }

    fn is_value(&self, pattern: &Pattern) -> bool {
        self.types.fits_sort(pattern, self.values)
    }

    fn leaving(&self, mode: usize) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(move |transition| transition.from == Some(mode))
    }
}
