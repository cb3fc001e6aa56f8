//! Two rules for one redex, and two decompositions of one closure.
//!
//! Unification finds where two left sides or frames overlap. Small members of that overlap are then
//! really run, so side conditions count, and every error comes with a witness.

use crate::rules::{Calculus, Definition, End, Fault, FileKind, Machine, Types};
use crate::syntax::{Pattern, Result, Tree};
use std::sync::Arc;

/// How many overlaps of one file are tried.
const OVERLAPS: usize = 500;

pub fn check(definition: &Definition, types: &Types) -> Result<()> {
    let conditions = definition.rules.iter().flat_map(|rule| &rule.conditions);
    let parts = conditions
        .flat_map(|condition| [&condition.left, &condition.right])
        .flat_map(Pattern::subpatterns);
    let bounds =
        parts.filter_map(|part| if let Pattern::Integer(n) = part { Some(*n) } else { None });
    let integers: Vec<i64> = bounds
        .flat_map(|n| [n.saturating_sub(1), n, n.saturating_add(1)])
        .filter(|n| *n > 2)
        .collect();
    let witnesses = Witnesses { definition, types, members: types.members(&integers) };
    if definition.kind == FileKind::Calculus {
        witnesses.in_calculus()
    } else {
        witnesses.in_machine()
    }
}

struct Witnesses<'a> {
    definition: &'a Definition,
    types: &'a Types<'a>,
    members: Vec<Vec<Pattern>>,
}

fn size(state: &[Pattern]) -> usize {
    state.iter().flat_map(Pattern::subpatterns).count()
}

/// Whether a step was given up. A function that does not end is reported when a program calls it.
fn is_given_up(end: &End) -> bool {
    matches!(end, End::Limit(_) | End::Fault(Fault::Endless(_)))
}

impl Witnesses<'_> {
    /// The smallest instance of some patterns, and those that differ from it in one variable.
    fn instances(&self, patterns: &[Pattern]) -> Vec<Vec<Pattern>> {
        let variables = || patterns.iter().flat_map(Pattern::variables);
        let members = |variable: crate::syntax::Variable| {
            self.members[variable.sort.index()].iter().map(move |member| (variable, member.clone()))
        };
        let smallest: Vec<_> =
            variables().filter_map(|variable| members(variable).next()).collect();
        let changes =
            variables().flat_map(|variable| members(variable).skip(1).take(12)).take(60).map(Some);
        let instance = |change: Option<_>| {
            let bindings: Vec<_> = change.into_iter().chain(smallest.iter().cloned()).collect();
            Pattern::substitute_all(patterns, &bindings)
        };
        let all = [None].into_iter().chain(changes).map(instance);
        all.filter(|state| state.iter().flat_map(Pattern::variables).next().is_none()).collect()
    }

    /// Small states that two of `sides` match, smallest first.
    fn overlaps(&self, sides: &[Vec<Pattern>]) -> Vec<Vec<Pattern>> {
        let pairs = sides
            .iter()
            .enumerate()
            .flat_map(|(at, first)| sides[at + 1..].iter().map(move |second| (first, second)));
        let mut states = Vec::new();
        let meeting = pairs.filter(|(first, second)| self.types.meet_all(first, second));
        for (first, second) in meeting.take(OVERLAPS) {
            let second = Pattern::substitute_all(second, &self.types.apart(second));
            for solution in self.types.unify(first, &second).into_iter().take(4) {
                states.extend(self.instances(&Pattern::substitute_all(first, &solution)));
            }
        }
        states.sort_by_cached_key(|state| size(state));
        states
    }

    fn trees(&self, state: &[Pattern]) -> Vec<Tree> {
        state
            .iter()
            .map(|pattern| {
                pattern.instantiate(&mut |_| Tree::HOLE, &|tree| {
                    self.definition.grammar.classify(tree)
                })
            })
            .collect()
    }

    fn in_calculus(&self) -> Result<()> {
        let definition = self.definition;
        let calculus = Calculus::new(&Arc::new(definition.clone()))?;
        let mut sides: Vec<Vec<Pattern>> =
            definition.rules.iter().map(|rule| definition.in_full(rule).left).collect();
        sides.retain(|side| !side.iter().any(Pattern::has_call));
        let mut redexes: Vec<_> =
            sides.iter().filter_map(|side| self.instances(side).into_iter().next()).collect();
        redexes.sort_by_cached_key(|state| size(state));
        let tried = redexes.iter().map(|state| (state, calculus.resume(self.trees(state), false)));
        let mut tried = tried.take_while(|(_, result)| !result.as_ref().is_err_and(is_given_up));
        if let Some(redex) = tried.find_map(|(state, result)| result.ok().map(|_| state[0].clone()))
        {
            let contexts = || definition.registers().map(|sort| definition.unmentioned(sort));
            sides.extend(
                definition.frames.iter().filter(|frame| frame.is_direct()).map(|frame| {
                    [frame.fill(redex.clone())].into_iter().chain(contexts()).collect()
                }),
            );
        }
        for state in self.overlaps(&sides) {
            match calculus.resume(self.trees(&state), false) {
                Err(End::Fault(Fault::Ambiguity(error))) => return Err(error),
                Err(end) if is_given_up(&end) => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn in_machine(&self) -> Result<()> {
        let definition = self.definition;
        let sides: Vec<_> = definition
            .rules
            .iter()
            .filter(|rule| !rule.is_fallback && !rule.left[0].has_call())
            .map(|rule| rule.left.clone())
            .collect();
        let states = self.overlaps(&sides);
        if states.is_empty() {
            return Ok(());
        }
        let machine = Machine::new(&Arc::new(definition.clone()))?;
        for state in states {
            let Some(mode) = definition.mode(&state[0], self.types) else { continue };
            match machine
                .resume(mode, self.trees(&state)[0].children().to_vec())
                .step()
                .map_err(|end| *end)
            {
                Err(End::Fault(Fault::Ambiguity(error))) => return Err(error),
                Err(end) if is_given_up(&end) => break,
                _ => {}
            }
        }
        Ok(())
    }
}
