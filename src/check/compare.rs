//! One program on two engines.

use super::{Comparison, Observation, Pair};
use crate::engine::{Converter, Engine, Evaluation, Outcome, Snapshot};
use crate::rules::Fault;
use crate::syntax::{Form, Name, Tree, Unknown};

/// A side that alone does not finish gets this many times the fuel.
const PATIENCE: u64 = 100;
/// The same if it can only run literally, at a cost that grows with its term.
const LITERAL_PATIENCE: u64 = 3;

/// For each side, the uses of each of its rules.
pub type Fired = [Vec<u64>; 2];

/// Where one side stands.
#[derive(Clone, Debug)]
pub enum Side {
    /// It contracts by the rule at this position of its [`About`](crate::engine::About), and may
    /// show the decomposition.
    Contracts(usize, Option<Snapshot>),
    Ends(Evaluation),
    /// Its state after the first of these steps comes again after the second.
    Loops(u64, u64),
    /// All its ends, which lack that of the other side.
    Results(Vec<Evaluation>),
    /// What the variables of a property stand for where it fails.
    Witness(Vec<(Name, Tree)>),
}

#[derive(Clone, Debug)]
pub struct Difference {
    /// In lock step, the first step whose rule or result differs, and its rule on the first side.
    pub step: Option<(u64, Option<usize>)>,
    pub sides: [Side; 2],
}

impl Difference {
    /// The mistakes in rule files that the sides ended with.
    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.sides.iter().filter_map(|side| match side {
            Side::Ends(Evaluation { outcome: Outcome::Fault(fault), .. }) => Some(fault),
            _ => None,
        })
    }

    /// The function or equation that does not end, if a side met one.
    pub fn endless(&self) -> Option<&Fault> {
        self.faults().find(|fault| matches!(fault, Fault::Endless(_)))
    }
}

/// Why a comparison did not pass.
pub enum Halt {
    Differs(Box<Difference>),
    Needs(Unknown),
}

impl Halt {
    pub(super) fn at_the_end(sides: [Side; 2]) -> Self {
        Self::Differs(Box::new(Difference { step: None, sides }))
    }

    /// Passes an end on, unless it waits for an unknown.
    pub(super) fn unless_needed(end: Evaluation) -> Result<Evaluation, Self> {
        if let Outcome::Needs(unknown) = end.outcome { Err(Self::Needs(unknown)) } else { Ok(end) }
    }
}

impl Pair<'_> {
    /// Runs a program on both sides.
    pub fn compare(&self, program: &Tree, fired: &mut Fired) -> Result<[Evaluation; 2], Halt> {
        if let Some(claim) = self.claim {
            return self.test(claim, program, fired);
        }
        if self.has_choices() {
            return self.compare_results(program, fired);
        }
        let steppers = || self.engines[0].stepper(program).zip(self.engines[1].stepper(program));
        if let Some(steppers) = (self.comparison == Comparison::LockStep).then(steppers).flatten() {
            return self.lock_step(steppers.into(), fired);
        }
        let ends = self.judge(self.to_the_end(program, fired)?)?;
        self.try_stronger(program, &ends);
        Ok(ends)
    }

    /// How the sides differ on a program without unknowns, if they do.
    pub fn difference(&self, program: &Tree) -> Option<Difference> {
        match self.compare(program, &mut self.unfired()) {
            Err(Halt::Differs(difference)) => Some(*difference),
            _ => None,
        }
    }

    pub(super) fn unfired(&self) -> Fired {
        let [left, right] = self.abouts().map(|about| about.rules.len());
        [left, self.claim.map_or(right, |claim| claim.definition().inferences().count())]
            .map(|count| vec![0; count])
    }

    /// Applies a program that gives a function to a few arguments, and so on `depth` times. It gives
    /// an application on which the sides differ.
    pub(super) fn probe(&self, program: &Tree, ends: &[Evaluation; 2], depth: u8) -> Option<Tree> {
        let gives_function = self.observers[0].of(&ends[0].outcome) == Some(Observation::Function);
        if depth == 0 || !gives_function || self.is_family {
            return None;
        }
        let x = Tree::name(Name::new("x"));
        let identity = Tree::node(Form::LAMBDA, [x.clone(), x]);
        let names = self.language.predefined.iter().take(1).map(|name| Tree::name(*name));
        let arguments = [Tree::integer(0), Tree::integer(5), identity].into_iter().chain(names);
        let calls = arguments.map(|argument| Tree::node(Form::APPLY, [program.clone(), argument]));
        calls.filter(|call| self.language.accepts(call)).find_map(|call| {
            match self.compare(&call, &mut self.unfired()) {
                Ok(ends) => self.probe(&call, &ends, depth - 1),
                Err(_) => Some(call),
            }
        })
    }

    /// Passes two ends on, unless they differ at the demanded level.
    pub(super) fn judge(&self, ends: [Evaluation; 2]) -> Result<[Evaluation; 2], Halt> {
        if self.end_alike(&ends, self.comparison) {
            Ok(ends)
        } else {
            Err(Halt::at_the_end(ends.map(Side::Ends)))
        }
    }

    /// The program that the second side runs, or how that side ends if there is none.
    pub(super) fn translated(&self, program: &Tree) -> Result<Tree, Evaluation> {
        let Some(via) = self.via else { return Ok(program.clone()) };
        via.apply(program).map_err(|end| Evaluation { outcome: end.into(), steps: 0 })
    }

    fn to_the_end(&self, program: &Tree, fired: &mut Fired) -> Result<[Evaluation; 2], Halt> {
        let mut run = |side: usize, program: &Tree| {
            Halt::unless_needed(evaluate_counting(
                self.engines[side],
                program,
                self.fuel,
                &mut fired[side],
            ))
        };
        let left = run(0, program)?;
        let translated = match self.translated(program) {
            Ok(translated) => translated,
            Err(end) => return Ok([left, end]),
        };
        let mut ends = [left, run(1, &translated)?];
        let Some(slow) = Evaluation::one_sided(&ends) else { return Ok(ends) };
        let (engine, program) = (self.engines[slow], [program, &translated][slow]);
        if matches!(ends[1 - slow].outcome, Outcome::Value(_))
            && let Some(repetition) = repetition(engine, program, self.fuel.saturating_mul(2))
        {
            let mut sides = ends.map(Side::Ends);
            sides[slow] = repetition;
            return Err(Halt::at_the_end(sides));
        }
        let mut run = engine.run(program);
        let fuel =
            self.fuel.saturating_mul(if run.refocus() { PATIENCE } else { LITERAL_PATIENCE });
        let outcome = run.advance(fuel, &mut vec![0; fired[slow].len()]);
        ends[slow] = Halt::unless_needed(Evaluation::within(fuel, outcome, run.steps()))?;
        Ok(ends)
    }

    /// Gives up each level above the demanded one that this program fails.
    fn try_stronger(&self, program: &Tree, ends: &[Evaluation; 2]) {
        if self.held() > self.comparison && !self.end_alike(ends, Comparison::Results) {
            self.weaken(self.comparison);
        }
        if self.held() == Comparison::LockStep && ends.iter().all(Evaluation::is_finished) {
            let [left, right] = self.engines.map(|engine| engine.tuned_stepper(program));
            let holds =
                |steppers: (_, _)| self.lock_step(steppers.into(), &mut self.unfired()).is_ok();
            if !left.zip(right).is_some_and(holds) {
                self.weaken(Comparison::Results);
            }
        }
    }

    /// Whether nothing tells two ends apart at a level. Fuel and limits never do.
    pub(super) fn end_alike(&self, [left, right]: &[Evaluation; 2], level: Comparison) -> bool {
        use Fault::Uncovered;
        let observed = || {
            let [here, there] = [(0, left), (1, right)].map(|(side, end)| {
                self.observers[side].with_state(&end.outcome, &self.state[side])
            });
            here == there
        };
        // A machine file counts transitions, and the others count contractions.
        let counts_alike = || {
            let mut rules = self.abouts().into_iter().flat_map(|about| &about.rules);
            rules.all(|rule| rule.is_counted == rule.contracts)
        };
        let converter = &mut Converter::default();
        match (&left.outcome, &right.outcome) {
            (Outcome::Fault(Uncovered(_)), Outcome::Fault(Uncovered(_))) => true,
            (Outcome::Fault(_), _) | (_, Outcome::Fault(_)) => false,
            _ if !left.is_finished() || !right.is_finished() => true,
            (here, there) if self.is_family && level > Comparison::Observations => {
                (left.steps == right.steps || !counts_alike())
                    && match (here, there) {
                        (Outcome::Stuck(here), Outcome::Stuck(there))
                            if level == Comparison::Results =>
                        {
                            here.focus(converter) == there.focus(converter)
                        }
                        (Outcome::Value(here), Outcome::Value(there))
                        | (Outcome::Stuck(here), Outcome::Stuck(there)) => {
                            here.equals(there, converter)
                        }
                        _ => false,
                    }
            }
            (Outcome::Value(here), Outcome::Value(there))
                if self.observes_whole || level > Comparison::Observations =>
            {
                let has_state = !self.state[0].is_empty();
                self.are_equal([here, there]) && (!has_state || observed())
            }
            _ => observed(),
        }
    }
}

/// Looks for a state that comes twice within some steps, by Brent's method.
fn repetition(engine: &dyn Engine, program: &Tree, steps: u64) -> Option<Side> {
    let (mut stepper, converter) = (engine.refocused(program)?, &mut Converter::default());
    let mut marked = (0, stepper.state(converter));
    for step in 1..=steps {
        stepper.step().ok()?;
        let state = stepper.state(converter);
        if state == marked.1 {
            return Some(Side::Loops(marked.0, step));
        }
        if step.is_power_of_two() {
            marked = (step, state);
        }
    }
    None
}

/// Runs one side to its end. The step that shows that the fuel is not enough stays out of `fired`.
pub(super) fn evaluate_counting(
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
