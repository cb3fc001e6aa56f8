//! The search for derivations: depth first, to a depth that grows.
//!
//! A step that cannot go on without an unknown waits for it. When only such steps are left, the
//! unknown is split by the grammar.

use super::perform::Progress;
use super::plan::{Plan, Step};
use super::store::Store;
use super::{Runs, explain::Log};
use crate::rules::run::{Code, End, Executor};
use crate::shared::deep;
use crate::syntax::{Sort, Tree, Unknown, Variable};
use rpds::List;
use std::rc::Rc;

/// The origin of a goal that is no premise of a rule.
const NO_ENTRY: usize = usize::MAX;

/// What each variable of a rule stands for.
pub type Environment = Rc<[Tree]>;

#[derive(Clone)]
pub struct Goal<'a> {
    pub task: Task<'a>,
    /// How many rules lie below it in the derivation.
    pub depth: usize,
    /// The entry of the log that it is a premise of, and the position of that premise.
    pub origin: (usize, Option<usize>),
}

#[derive(Clone)]
pub enum Task<'a> {
    Step(&'a Step, Environment),
    Append([Tree; 3]),
    Member(Tree, Sort),
    /// The premise with this number in the log has been derived.
    Derived(usize),
}

/// The goals that are left, and those that wait for an unknown.
#[derive(Clone, Default)]
pub struct Agenda<'a> {
    pub ready: List<Goal<'a>>,
    waiting: List<(Unknown, Goal<'a>)>,
}

/// Why a search ends early.
pub enum Abort {
    /// It has made all its attempts.
    Exhausted,
    /// A run that it had to know all of used up its fuel.
    Unfinished,
    /// A function or a run met a limit or a mistake.
    Ended(Box<End>),
}

/// Whether the search is to stop.
pub type Outcome = Result<bool, Abort>;
pub type Found<'f, 'a> = &'f mut dyn FnMut(&mut Solver<'a>) -> Outcome;

pub struct Solver<'a> {
    pub code: &'a Code,
    pub store: Store<'a>,
    pub executor: Executor<'a>,
    pub runs: Option<&'a dyn Runs>,
    pub attempts: u64,
    /// The deepest that a derivation may be.
    pub bound: usize,
    /// Whether something was left out, so that a failure shows nothing.
    pub is_cut: bool,
    /// How many unknowns are being split, one inside another.
    pub splits: usize,
    pub log: Log,
    /// If it makes a program: its choices, and the depth after which it prefers short rules.
    pub random: Option<(fastrand::Rng, usize)>,
}

impl<'a> Solver<'a> {
    pub fn new(code: &'a Code, attempts: u64) -> Self {
        let (store, mut executor) = (Store::new(&code.definition), Executor::new(code, Vec::new()));
        executor.is_partial = true;
        let (runs, log, random) = Default::default();
        Self {
            code,
            store,
            executor,
            runs,
            attempts,
            bound: 0,
            is_cut: false,
            splits: 0,
            log,
            random,
        }
    }

    /// The variables of a plan: the given ones, and unknowns.
    pub fn environment(
        &mut self,
        plan: &Plan,
        given: impl IntoIterator<Item = Option<Tree>>,
    ) -> Environment {
        let given = given.into_iter().chain(std::iter::repeat(None));
        let value = |((variable, depth), given): (&(Variable, usize), Option<Tree>)| {
            given.unwrap_or_else(|| self.store.unknown((*depth == 0).then_some(variable.sort)))
        };
        plan.variables.iter().zip(given).map(value).collect()
    }

    /// Tells `found` of each derivation of some steps, perhaps more than once, until it says to stop.
    pub fn search(
        &mut self,
        steps: &'a [(Step, Option<usize>)],
        environment: &Environment,
        found: Found<'_, 'a>,
    ) -> Outcome {
        let (outer, was_cut) = (self.bound, self.is_cut);
        let goal = |(step, at): &'a (Step, Option<usize>)| Goal {
            task: Task::Step(step, environment.clone()),
            depth: 0,
            origin: (NO_ENTRY, *at),
        };
        let agenda = Agenda { ready: steps.iter().map(goal).collect(), waiting: List::new() };
        let mut bound = if self.random.is_some() { 60 } else { 12 };
        let result = loop {
            (self.bound, self.is_cut) = (bound, false);
            match self.branch(|_| true, agenda.clone(), found) {
                Ok(false)
                    if self.is_cut && self.random.is_none() && bound < self.attempts as usize =>
                {
                    bound += bound / 2
                }
                Ok(false) if self.is_cut => break Err(Abort::Exhausted),
                result => break result,
            }
        };
        (self.bound, self.is_cut) = (outer, was_cut);
        result
    }

    /// Goes on with the agenda if `choice` holds, and then takes back all that this did.
    pub fn branch(
        &mut self,
        choice: impl FnOnce(&mut Self) -> bool,
        agenda: Agenda<'a>,
        found: Found<'_, 'a>,
    ) -> Outcome {
        let (mark, entries) = (self.store.mark(), self.log.entries.len());
        let result = if choice(self) { deep(|| self.run(agenda, found)) } else { Ok(false) };
        self.store.undo(mark);
        self.log.entries.truncate(entries);
        result
    }

    fn run(&mut self, mut agenda: Agenda<'a>, found: Found<'_, 'a>) -> Outcome {
        loop {
            self.attempts = self.attempts.checked_sub(1).ok_or(Abort::Exhausted)?;
            for (tree, sort) in self.store.obligations.drain(..) {
                agenda.ready.push_front_mut(Goal {
                    task: Task::Member(tree, sort),
                    depth: 0,
                    origin: (NO_ENTRY, None),
                });
            }
            if agenda.waiting.iter().any(|(unknown, _)| self.store.is_known(*unknown)) {
                for (unknown, goal) in &std::mem::take(&mut agenda.waiting) {
                    match self.store.is_known(*unknown) {
                        true => agenda.ready.push_front_mut(goal.clone()),
                        false => agenda.waiting.push_front_mut((*unknown, goal.clone())),
                    }
                }
            }
            let Some(goal) = agenda.ready.first().cloned() else {
                return match agenda.waiting.last() {
                    Some((unknown, _)) => self.split(*unknown, &agenda, found),
                    None => found(self),
                };
            };
            agenda.ready.drop_first_mut();
            match self.perform(&goal, &mut agenda, found)? {
                Progress::Done => {}
                Progress::Fails => {
                    self.log.fails(&goal, &self.store);
                    return Ok(false);
                }
                Progress::Branched(stops) => return Ok(stops),
                Progress::Needs(unknown) => {
                    let is_urgent = self.random.is_some()
                        && matches!(goal.task, Task::Step(Step::Compute { outputs, .. }, _) if !outputs.is_empty());
                    agenda.waiting.push_front_mut((unknown, goal));
                    if is_urgent {
                        return self.split(unknown, &agenda, found);
                    }
                }
            }
        }
    }
}
