//! Judgments: finding a derivation, by unification and search.

mod claim;
mod explain;
mod perform;
mod plan;
mod rules;
mod search;
mod split;
mod store;

pub use claim::{Claim, Runs, Tested};
pub use plan::Plan;

use super::{Code, Compiler, End, Executor, Stop, case::Expression};
use crate::limits;
use crate::rules::{Condition, Definition, Relation};
use crate::syntax::{Diagnostic, Form, Pattern, Result, Tree};
use search::{Abort, Solver};
use std::sync::Arc;

/// How many searches may lie inside each other.
const NESTING: u32 = 1_000;

pub(super) fn undecided(attempts: u64) -> Diagnostic {
    let title = format!(
        "the search for a derivation is undecided within its limit of {}",
        limits::counted(attempts, "attempt")
    );
    Diagnostic::new(title).note("the judgment may or may not hold").hint("a rule that applies to its own conclusion, such as subsumption, lets a search go on for ever")
}

impl Abort {
    fn error(self, attempts: u64) -> Diagnostic {
        match self {
            Self::Ended(end) => match *end {
                End::Limit(error) => error,
                End::Fault(fault) => fault.error().clone(),
                _ => undecided(attempts),
            },
            _ => undecided(attempts),
        }
    }
}

impl Executor<'_> {
    /// The further variables of a plan, for each different derivation from these first ones.
    pub(super) fn derivations(
        &mut self,
        plan: &Plan,
        inputs: &[Expression],
        base: usize,
    ) -> std::result::Result<Vec<Vec<Tree>>, Stop> {
        let given = inputs
            .iter()
            .map(|input| self.value(input, base))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        self.known(&given).map_err(Stop::Needs)?;
        // A function may have a judgment as a condition, which may call the function.
        self.nesting =
            Some(self.nesting + 1).filter(|nesting| *nesting < NESTING).ok_or(Stop::Undecided)?;
        let (mut solver, mut answers) = (Solver::new(self.code, limits::ATTEMPTS), Vec::new());
        (solver.executor.fresh, solver.executor.nesting) = (self.fresh, self.nesting);
        self.nesting -= 1;
        let environment = solver.environment(plan, given.into_iter().map(Some));
        let wanted = &environment[inputs.len()..plan.shared];
        let result = solver.search(&plan.steps, &environment, &mut |own| {
            if !wanted.iter().all(|tree| own.complete(tree)) {
                return Err(Abort::Exhausted);
            }
            let answer: Vec<Tree> = wanted.iter().map(|tree| own.store.resolved(tree)).collect();
            answers.extend((!answers.contains(&answer)).then_some(answer));
            Ok(wanted.is_empty())
        });
        self.fresh = solver.executor.fresh;
        match result {
            Ok(_) => Ok(answers),
            Err(Abort::Exhausted | Abort::Unfinished) => Err(Stop::Undecided),
            Err(Abort::Ended(end)) => {
                self.ended = Some(end);
                Err(Stop::Ended)
            }
        }
    }
}

/// A judgment or another premise, with trees for its sides. An unknown in one may be anything.
#[derive(Clone, Debug)]
pub struct Instance {
    pub relation: Relation,
    pub sides: [Tree; 2],
    /// The name of the rule that concludes it, and how many rules lie below that.
    pub rule: String,
    pub depth: usize,
}

pub enum Answer {
    /// The derivation, with each conclusion before its premises.
    Holds(Vec<Instance>),
    /// The conclusions on the way to the deepest premise that failed, and last that premise.
    Fails(Vec<Instance>),
}

/// The judgments of a file.
pub struct Judge {
    code: Code,
}

impl Judge {
    pub fn new(definition: &Arc<Definition>) -> Self {
        Self { code: Compiler::new(definition).finish() }
    }

    /// Applies the main judgment to a program that is imported.
    pub fn apply(&self, program: &Tree, attempts: u64) -> Result<Answer> {
        let definition = &self.code.definition;
        let (judgment, inputs) = definition.main_judgment(program).ok_or_else(|| {
            definition.lacks(
                "judgment of a program",
                "declare one whose input is a program, like `⊢ t : τ {out τ}`",
            )
        })?;
        let (own, mut compiler) = (&definition.judgments[judgment], Compiler::new(definition));
        let slots = |is_out| {
            Pattern::Node(
                Form::PARTS,
                own.side(is_out).map(|slot| compiler.types.instance(slot)).collect(),
            )
        };
        let goal = Condition {
            left: slots(false),
            relation: Relation::Holds(judgment as u8),
            right: slots(true),
        };
        let plan = compiler.plan_condition(&goal, Vec::new());
        let (mut solver, mut derivation) = (Solver::new(&self.code, attempts), None);
        solver.log.begun = Some(Vec::new());
        let environment = solver.environment(&plan, inputs.into_iter().map(Some));
        let mut keep = |own: &mut Solver| {
            let instance = |entry: &explain::Entry| {
                self.conclusion(
                    entry,
                    entry.parts.iter().map(|part| own.store.resolved(part)).collect(),
                )
            };
            derivation = Some(own.log.entries.iter().map(instance).collect());
            Ok(true)
        };
        solver
            .search(&plan.steps, &environment, &mut keep)
            .map_err(|abort| abort.error(attempts))?;
        if let Some(derivation) = derivation {
            return Ok(Answer::Holds(derivation));
        }
        let failure = solver.log.failure.unwrap_or(explain::Failure {
            way: Vec::new(),
            premise: Some(0),
            values: environment.to_vec(),
        });
        let (premises, plan) = match failure.way.last() {
            Some(last) => (
                &definition.judgments[last.judgment].rules[last.rule].conditions[..],
                &self.code.plans[last.judgment][last.rule],
            ),
            None => (std::slice::from_ref(&goal), &plan),
        };
        let premise = failure.premise.and_then(|at| premises.get(at)).map(|it| {
            let Condition { left, relation, right } = it.element().unwrap_or_else(|| it.clone());
            let sides = [left, right].map(|side| plan.instance(&side, &failure.values));
            Instance { relation, sides, rule: String::new(), depth: failure.way.len() }
        });
        Ok(Answer::Fails(
            failure
                .way
                .iter()
                .map(|entry| self.conclusion(entry, entry.parts.clone()))
                .chain(premise)
                .collect(),
        ))
    }

    fn conclusion(&self, entry: &explain::Entry, mut inputs: Vec<Tree>) -> Instance {
        let judgment = &self.code.definition.judgments[entry.judgment];
        let outputs = inputs.split_off(judgment.side(false).count());
        Instance {
            relation: Relation::Holds(entry.judgment as u8),
            sides: [inputs, outputs].map(|parts| Tree::node(Form::PARTS, parts)),
            rule: judgment.rules[entry.rule].name.clone(),
            depth: entry.depth,
        }
    }
}
