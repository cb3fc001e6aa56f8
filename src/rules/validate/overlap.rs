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
    let shared = Arc::new(definition.clone());
    if definition.kind == FileKind::Calculus {
        witnesses.in_calculus(&shared)
    } else {
        witnesses.in_machine(&shared)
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
            patterns.iter().map(|pattern| pattern.substitute(&bindings)).collect::<Vec<_>>()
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
        for (first, second) in pairs
            .filter(|(first, second)| {
                first.iter().zip(*second).all(|(p, q)| self.types.meets(p, q))
            })
            .take(OVERLAPS)
        {
            let apart = self.types.apart(second);
            let second: Vec<Pattern> =
                second.iter().map(|pattern| pattern.substitute(&apart)).collect();
            for solution in self.types.unify(first, &second).into_iter().take(4) {
                states.extend(self.instances(
                    &first.iter().map(|pattern| pattern.substitute(&solution)).collect::<Vec<_>>(),
                ));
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

    fn in_calculus(&self, definition: &Arc<Definition>) -> Result<()> {
        let calculus = Calculus::new(definition)?;
        let mut sides: Vec<Vec<Pattern>> =
            definition.rules.iter().map(|rule| definition.in_full(rule).left).collect();
        sides.retain(|side| !side.iter().any(Pattern::has_call));
        let mut redexes: Vec<_> =
            sides.iter().filter_map(|side| self.instances(side).into_iter().next()).collect();
        redexes.sort_by_cached_key(|state| size(state));
        let tried = redexes.iter().map(|state| (state, calculus.resume(self.trees(state), false)));
        let mut tried = tried.take_while(|(_, result)| {
            !matches!(result, Err(End::Limit(_) | End::Fault(Fault::Endless(_))))
        });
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
                // A function that does not end is reported when a program calls it.
                Err(End::Limit(_) | End::Fault(Fault::Endless(_))) => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn in_machine(&self, definition: &Arc<Definition>) -> Result<()> {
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
        let machine = Machine::new(definition)?;
        for state in states {
            let Some(mode) = definition.mode(&state[0], self.types) else { continue };
            match machine
                .resume(mode, self.trees(&state)[0].children().to_vec())
                .step()
                .map_err(|end| *end)
            {
                Err(End::Fault(Fault::Ambiguity(error))) => return Err(error),
                Err(End::Limit(_) | End::Fault(Fault::Endless(_))) => break,
                _ => {}
            }
        }
        Ok(())
    }
}
