//! One program on two engines, compared as strongly as the two allow.

use super::{Observation, Tally};
use crate::engine::{About, Converter, Engine, Evaluation, Outcome, Snapshot, Stepper};
use crate::limits;
use crate::rules::Translation;
use crate::syntax::{Diagnostic, Language, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// After each contraction: the same rule, the same focus and the same contexts.
    LockStep,
    /// At the end: the same value or stuck redex, after the same number of steps.
    Results,
    /// At the end: the same data, or a function on both sides, or stuck on both.
    Observations,
}

/// Where one side stands.
#[derive(Clone, Debug)]
pub enum Side {
    /// It contracts this decomposition, by the rule at this position of [`About::rules`].
    Contracts(usize, Snapshot),
    Ends(Evaluation),
}

#[derive(Clone, Debug)]
pub struct Difference {
    /// In lock step, the first step whose rule or result differs, and its rule on the first side.
    pub step: Option<(u64, Option<usize>)>,
    pub sides: [Side; 2],
}

pub struct Pair<'a> {
    pub engines: [&'a dyn Engine; 2],
    pub via: Option<&'a Translation>,
    pub fuel: u64,
    pub comparison: Comparison,
    /// The programs that both sides accept.
    pub language: Language,
    /// For each rule of the first engine, the rule of the second that has its name.
    twins: Vec<Option<usize>>,
}

impl<'a> Pair<'a> {
    pub fn new(engines: [&'a dyn Engine; 2], via: Option<&'a Translation>, fuel: u64) -> Self {
        let [left, right] = engines.map(Engine::about);
        let comparison = if via.is_some() || left.family.is_none() || left.family != right.family {
            Comparison::Observations
        } else if left.rules.is_empty() || right.rules.is_empty() {
            Comparison::Results
        } else {
            Comparison::LockStep
        };
        let language = match via {
            Some(via) => via.source.shared_with(&left.language),
            None => left.language.shared_with(&right.language),
        };
        let twin = |name: &str| right.rules.iter().position(|rule| rule.name == name);
        let twins = left.rules.iter().map(|rule| twin(&rule.name)).collect();
        Self { engines, via, fuel, comparison, language, twins }
    }

    pub fn abouts(&self) -> [&'a About; 2] {
        self.engines.map(Engine::about)
    }

    /// Runs a program on both sides, and counts it.
    pub fn compare(
        &self,
        program: &Tree,
        tally: &mut Tally,
    ) -> Result<[Evaluation; 2], Box<Difference>> {
        tally.programs += 1;
        let steppers = || self.engines[0].stepper(program).zip(self.engines[1].stepper(program));
        let ends = match (self.comparison == Comparison::LockStep).then(steppers).flatten() {
            Some(steppers) => self.lock_step(steppers.into(), tally)?,
            None => self.to_the_end(program, tally)?,
        };
        tally.count(&ends);
        for end in &ends {
            if let (Outcome::Limit(error), None) = (&end.outcome, &tally.first_limit) {
                tally.first_limit = Some((self.language.show(program), error.clone()));
            }
        }
        Ok(ends)
    }

    fn lock_step(
        &self,
        mut steppers: [Box<dyn Stepper + '_>; 2],
        tally: &mut Tally,
    ) -> Result<[Evaluation; 2], Box<Difference>> {
        let (converter, abouts) = (&mut Converter::default(), self.abouts());
        let (mut steps, mut last) = (0, None);
        loop {
            let left = contraction(&mut *steppers[0], abouts[0], steps, &mut tally.fired[0]);
            let right = contraction(&mut *steppers[1], abouts[1], steps, &mut tally.fired[1]);
            let step = match (left, right) {
                (Side::Contracts(rule, here), Side::Contracts(twin, there))
                    if here.equals(&there, converter) =>
                {
                    if steps == self.fuel {
                        // This contraction only shows that the fuel is not enough.
                        tally.fired[0][rule] -= 1;
                        tally.fired[1][twin] -= 1;
                        return Ok([0, 1].map(|_| Evaluation { outcome: Outcome::Fuel, steps }));
                    }
                    (steps, last) = (steps + 1, Some(rule));
                    converter.trim();
                    if self.twins[rule] == Some(twin) {
                        continue;
                    }
                    [Side::Contracts(rule, here), Side::Contracts(twin, there)]
                }
                (Side::Ends(left), Side::Ends(right)) if self.end_alike(&left, &right) => {
                    return Ok([left, right]);
                }
                (Side::Ends(end), Side::Contracts(..)) | (Side::Contracts(..), Side::Ends(end))
                    if matches!(end.outcome, Outcome::Limit(_)) =>
                {
                    return Ok([end.clone(), end]);
                }
                sides => sides.into(),
            };
            return Err(Box::new(Difference { step: Some((steps, last)), sides: step }));
        }
    }

    fn to_the_end(
        &self,
        program: &Tree,
        tally: &mut Tally,
    ) -> Result<[Evaluation; 2], Box<Difference>> {
        let mut run = |side: usize, program: &Tree| {
            evaluate_counting(self.engines[side], program, self.fuel, &mut tally.fired[side])
        };
        let left = run(0, program);
        let right = match self.via.map(|via| via.apply(program)) {
            None => run(1, program),
            Some(Ok(translated)) => run(1, &translated),
            Some(Err(end)) => Evaluation { outcome: end.into(), steps: 0 },
        };
        if self.end_alike(&left, &right) {
            return Ok([left, right]);
        }
        Err(Box::new(Difference { step: None, sides: [left, right].map(Side::Ends) }))
    }

    /// Whether nothing tells two ends apart. Fuel and limits never do.
    fn end_alike(&self, left: &Evaluation, right: &Evaluation) -> bool {
        let converter = &mut Converter::default();
        let [about, other] = self.abouts();
        // A machine file counts transitions, and the others count contractions.
        let counts_alike = || {
            [about, other]
                .iter()
                .flat_map(|about| &about.rules)
                .all(|rule| rule.is_counted == rule.contracts)
        };
        match (&left.outcome, &right.outcome, self.comparison) {
            (Outcome::Fault(_), ..) | (_, Outcome::Fault(_), _) => false,
            (Outcome::Fuel | Outcome::Limit(_), ..) | (_, Outcome::Fuel | Outcome::Limit(_), _) => {
                true
            }
            (here, there, Comparison::Observations) => {
                Observation::of(here, about) == Observation::of(there, other)
            }
            _ if left.steps != right.steps && counts_alike() => false,
            (Outcome::Stuck(here), Outcome::Stuck(there), Comparison::Results) => {
                here.focus(converter) == there.focus(converter)
            }
            (Outcome::Value(here), Outcome::Value(there), _)
            | (Outcome::Stuck(here), Outcome::Stuck(there), _) => here.equals(there, converter),
            _ => false,
        }
    }

    /// Fails if the two sides have no program in common.
    pub fn ensure_programs(&self, count: u64) -> Result<(), Diagnostic> {
        let [left, right] = self.abouts().map(|about| &about.name);
        if count > 0 {
            Ok(())
        } else {
            Err(Diagnostic::new(format!("{left} and {right} have no program in common")))
        }
    }
}

/// Runs one side to its end. The step that shows that the fuel is not enough stays out of `fired`.
fn evaluate_counting(
    engine: &dyn Engine,
    program: &Tree,
    fuel: u64,
    fired: &mut [u64],
) -> Evaluation {
    let mut run = engine.run(program);
    let mut outcome = fuel.checked_sub(1).map_or(Outcome::Fuel, |until| run.advance(until, fired));
    if matches!(outcome, Outcome::Fuel) {
        let mut beyond = vec![0; fired.len()];
        outcome = run.advance(fuel, &mut beyond);
        for ((count, more), rule) in fired.iter_mut().zip(beyond).zip(&engine.about().rules) {
            *count += if rule.is_counted { 0 } else { more };
        }
    }
    Evaluation::within(fuel, outcome, run.steps())
}

/// Takes one side to its next contraction, or to its end.
fn contraction(stepper: &mut dyn Stepper, about: &About, steps: u64, fired: &mut [u64]) -> Side {
    for _ in 0..limits::SEARCH {
        match stepper.step() {
            Ok(rule) => {
                fired[rule] += 1;
                if let Some(at) =
                    about.rules[rule].contracts.then(|| stepper.contracted()).flatten()
                {
                    return Side::Contracts(rule, at);
                }
            }
            Err(outcome) => return Side::Ends(Evaluation { outcome, steps }),
        }
    }
    let limit = limits::counted(limits::SEARCH, "transition");
    let outcome =
        Outcome::Limit(Diagnostic::new(format!("no redex was found within the limit of {limit}")));
    Side::Ends(Evaluation { outcome, steps })
}
