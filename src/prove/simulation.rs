//! A machine against a calculus.
//!
//! Each configuration is read as a closure. A transition either keeps that closure, and then lowers a
//! [`Measure`], or the calculus takes it there by equations and at most one rule. Decomposition is
//! unique, and the machine can move whenever the calculus can. So both take the same rules.

use super::goal::Goal;
use super::measure::Measure;
use super::reading::Reading;
use super::symbolic::{Answer, Symbolic, all_same, fresh_names};
use super::transitions::Transition;
use super::{Joint, Met, Obligation};
use crate::rules::{Condition, Definition, Rule, Stage, derive};
use crate::syntax::{Bindings, Pattern};

/// How many decompositions are tried for one transition.
const DECOMPOSITIONS: usize = 400;

pub struct Simulation {
    pub joint: Joint,
    /// The equations and then the rules, in full and in order of priority.
    pub clauses: Vec<Clause>,
    pub readings: Vec<Reading>,
    pub start: Move,
    pub moves: Vec<Move>,
    pub measure: Measure,
    /// Whether progress holds of every configuration that has the declared sorts.
    pub needs_only_sorts: bool,
}

#[derive(Clone)]
pub struct Clause {
    pub is_equation: bool,
    /// With the file's variables, and with variables of its own.
    pub written: Rule,
    pub rule: Rule,
}

/// A transition, and what the calculus does for it.
#[derive(Clone)]
pub struct Move {
    /// The kind of configuration that it leaves, unless it is the start.
    pub from: Option<usize>,
    pub transition: Transition,
    /// Each clause that applies, with its focus and contexts in the variables of the file.
    pub steps: Vec<(usize, Vec<Pattern>)>,
}

pub(super) struct Prover<'a> {
    pub symbolic: Symbolic<'a>,
    pub clauses: Vec<Clause>,
    pub transitions: Vec<Vec<Transition>>,
    /// From a focus in its contexts to the hole of a frame.
    pub frames: Vec<Rule>,
}

impl Simulation {
    pub(super) fn new(joint: Joint) -> Met<Self> {
        let prover = Prover::new(&joint)?;
        let mut unmet: Option<Box<Obligation>> = None;
        for readings in prover.symbolic.readings()? {
            match prover.under(&readings) {
                Ok((start, moves, measure, needs_only_sorts)) => {
                    let clauses = prover.clauses;
                    return Ok(Self {
                        joint,
                        clauses,
                        readings,
                        start,
                        moves,
                        measure,
                        needs_only_sorts,
                    });
                }
                Err(new) if unmet.as_ref().is_none_or(|old| new.settled > old.settled) => {
                    unmet = Some(new)
                }
                Err(_) => {}
            }
        }
        Err(unmet.unwrap_or_else(|| {
            Obligation::at(&joint.second.place, "this machine has no reading".to_owned())
        }))
    }

    /// The focus and the contexts that a kind of configuration is read as, in its own variables.
    pub fn reading(&self, kind: usize) -> Vec<Pattern> {
        self.readings[kind].of(self.joint.second.configurations[kind].children())
    }
}

impl<'a> Prover<'a> {
    fn new(joint: &'a Joint) -> Met<Self> {
        let (symbolic, calculus) = (Symbolic::new(joint), &joint.first);
        if let Err(error) = derive(calculus, Stage::Refocused) {
            let error =
                error.note("so decomposition is not shown to be unique, or to follow the machine");
            return Err(Obligation::from_error(error, &calculus.place));
        }
        let sections = [(true, &calculus.equations), (false, &calculus.rules)].into_iter();
        let clauses = sections.flat_map(|(is_equation, rules)| {
            Definition::by_priority(rules).map(move |(_, rule)| (is_equation, rule))
        });
        let clauses: Vec<Clause> = (clauses.map(|(is_equation, rule)| {
            let written = symbolic.hoisted(&calculus.in_full(rule));
            Clause { is_equation, rule: symbolic.apart(&written), written }
        }))
        .collect();
        let rules =
            clauses.iter().filter(|clause| !clause.is_equation).map(|clause| clause.rule.clone());
        symbolic.has_no_choice(&rules.collect::<Vec<_>>())?;
        let frames = symbolic.entries().map(|(_, entry)| symbolic.apart(&entry)).collect();
        symbolic.readings()?;
        symbolic.functions_agree()?;
        Ok(Self { transitions: symbolic.transitions(&joint.second)?, symbolic, clauses, frames })
    }

    fn under(&self, readings: &[Reading]) -> Met<(Move, Vec<Move>, Measure, bool)> {
        let mut moves = Vec::new();
        let settle = |settled: usize| {
            move |unmet: Box<Obligation>| Box::new(Obligation { settled, ..*unmet })
        };
        let mut unmet = None;
        for (from, leaving) in self.transitions.iter().enumerate() {
            for at in 0..leaving.len() {
                match self.simulate(readings, from, at) {
                    Ok(found) => moves.push(found),
                    Err(new) => unmet = unmet.or(Some(new)),
                }
            }
        }
        let all = settle(moves.len());
        unmet.map_or(Ok(()), Err).map_err(all)?;
        let start = self.start(readings).map_err(all)?;
        let measure = Measure::new(&self.symbolic, readings, &moves).map_err(all)?;
        let needs_only_sorts = self.makes_progress(readings, &start).map_err(all)?;
        Ok((start, moves, measure, needs_only_sorts))
    }

    fn start(&self, readings: &[Reading]) -> Met<Move> {
        let (Joint { first, second, .. }, symbolic) = (self.symbolic.joint, &self.symbolic);
        let differs =
            |place| Obligation::at(place, format!("this is not the start of {}", first.name));
        let (Ok(ours), Ok(theirs)) = (first.start_in_full(), second.start()) else {
            return Err(differs(&second.place));
        };
        let (ours, transition) =
            (symbolic.apart(&symbolic.hoisted(&ours)), symbolic.transition(second, 0, theirs));
        let (written, bindings) = (&transition.written, &mut Bindings::new());
        let are_alike = symbolic.applies(&ours, &written.left, &written.conditions, bindings)
            == Answer::Yes
            && symbolic.applies(
                &transition.rule,
                &ours.left,
                &ours.conditions,
                &mut Bindings::new(),
            ) == Answer::Yes
            && fresh_names(&ours) == fresh_names(written);
        let from = Pattern::substitute_all(&ours.right, bindings);
        let to = transition.to.map(|to| readings[to].of(&written.right));
        let steps = to
            .filter(|_| are_alike)
            .and_then(|to| self.path(from, &to, &written.conditions, false));
        let is_certain = |steps: &Vec<_>| {
            steps.iter().all(|(clause, at): &(usize, Vec<Pattern>)| {
                self.overtaker(*clause, at, written, &[]).is_none()
            })
        };
        let steps = steps.filter(is_certain).ok_or_else(|| differs(&theirs.place))?;
        Ok(Move { from: None, transition, steps })
    }

    fn simulate(&self, readings: &[Reading], from: usize, at: usize) -> Met<Move> {
        let (calculus, symbolic) = (&self.symbolic.joint.first, &self.symbolic);
        let transition @ Transition { written, .. } = &self.transitions[from][at];
        let before = readings[from].of(&written.left);
        let after = match transition.to {
            Some(to) => readings[to].of(&written.right),
            None => {
                let state = before[1 + calculus.layers.len()..].to_vec();
                [written.right.clone(), symbolic.empty_contexts(), state].concat()
            }
        };
        let is_result = transition.to.is_some() || symbolic.is_value(&after[0]);
        let path = self.path(before.clone(), &after, &written.conditions, true).filter(|steps| {
            let made = steps.iter().map(|(clause, _)| fresh_names(&self.clauses[*clause].rule));
            is_result && made.sum::<usize>() == fresh_names(written)
        });
        let Some(steps) = path else {
            let mut unmet = Obligation::of(
                written,
                format!("{} does not do what {} does", calculus.name, written.name),
            );
            let names = calculus.readable(before.iter().chain(&after));
            let [before, after] = [before, after].map(|side| {
                symbolic.joint.second.show_all(&Pattern::substitute_all(&side, &names))
            });
            unmet.error =
                unmet.error.note(format!("it goes from `{before}`")).note(format!("to `{after}`"));
            return Err(unmet);
        };
        let stronger = self.transitions[from]
            .iter()
            .enumerate()
            .filter(|(other, rival)| *other < at || (*other > at && !rival.rule.is_fallback));
        let stronger: Vec<&Rule> = stronger.map(|(_, rival)| &rival.rule).collect();
        for (clause, redex) in &steps {
            if let Some(other) = self.overtaker(*clause, redex, written, &stronger) {
                return Err(Obligation::of(
                    written,
                    format!("{} may apply where {other}", written.name),
                ));
            }
        }
        Ok(Move { from: Some(from), transition: transition.clone(), steps })
    }

    /// What the calculus may do at a redex in place of a clause, where none of the `stronger`
    /// transitions applies.
    fn overtaker(
        &self,
        clause: usize,
        redex: &[Pattern],
        transition: &Rule,
        stronger: &[&Rule],
    ) -> Option<String> {
        let (symbolic, goal) =
            (&self.symbolic, || Goal::new(&transition.left, &transition.conditions));
        let value = symbolic.types.fresh(symbolic.joint.first.values?);
        if symbolic.meet(goal().matching(&[value], redex), stronger).is_err() {
            return Some("its redex is a value".to_owned());
        }
        let own = &self.clauses[clause];
        let mut earlier =
            self.clauses[..clause].iter().filter(|other| other.is_equation || own.rule.is_fallback);
        let found = earlier
            .find(|other| symbolic.meet(goal().applying(&other.rule, redex), stronger).is_err());
        found.map(|other| format!("{} comes first", other.written.title()))
    }

    /// The fewest clauses that lead from one focus in its contexts to another, each at some
    /// decomposition. At most one is a rule.
    fn path(
        &self,
        from: Vec<Pattern>,
        to: &[Pattern],
        facts: &[Condition],
        may_contract: bool,
    ) -> Option<Vec<(usize, Vec<Pattern>)>> {
        let apply = |rule: &Rule, state: &[Pattern]| {
            let bindings = &mut Bindings::new();
            (self.symbolic.applies(rule, state, facts, bindings) == Answer::Yes)
                .then(|| Pattern::substitute_all(&rule.right, bindings))
        };
        let pops: Vec<Rule> = self
            .frames
            .iter()
            .map(|push| Rule { left: push.right.clone(), right: push.left.clone(), ..push.clone() })
            .collect();
        let mut pending = std::collections::VecDeque::from([(from, Vec::new(), may_contract)]);
        let mut seen: Vec<(Vec<Pattern>, bool)> = Vec::new();
        while let Some((state, steps, may_contract)) =
            pending.pop_front().filter(|_| seen.len() < DECOMPOSITIONS)
        {
            if all_same(&state, to) {
                return Some(steps);
            }
            if seen.iter().any(|old| (&old.0, old.1) == (&state, may_contract)) {
                continue;
            }
            for moved in pops.iter().chain(&self.frames).filter_map(|frame| apply(frame, &state)) {
                pending.push_front((moved, steps.clone(), may_contract));
            }
            for (at, clause) in self
                .clauses
                .iter()
                .enumerate()
                .filter(|(_, clause)| clause.is_equation || may_contract)
            {
                let longer = || [&steps[..], &[(at, state.clone())]].concat();
                pending.extend(
                    apply(&clause.rule, &state)
                        .map(|next| (next, longer(), may_contract && clause.is_equation)),
                );
            }
            seen.push((state, may_contract));
        }
        None
    }
}
