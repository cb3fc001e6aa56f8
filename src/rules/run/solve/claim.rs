//! A property, tested on one program, and programs that meet its premises.

use super::plan::{Plan, Step};
use super::search::{Abort, Solver};
use crate::rules::run::{Code, Compiler, End};
use crate::rules::{AboutRuns, Definition, Rule};
use crate::syntax::{Diagnostic, Name, Pattern, Result, Tree};
use fastrand::Rng;
use std::sync::Arc;

/// The attempts that the making of one program may take.
const MAKING: u64 = 1_500;

/// What a property can ask about the runs of its file.
pub trait Runs {
    /// The outputs for these inputs, and whether those are all.
    fn answers(
        &self,
        about: AboutRuns,
        inputs: &[Tree],
    ) -> std::result::Result<(Vec<Vec<Tree>>, bool), Box<End>>;
}

pub struct Claim {
    pub name: String,
    code: Code,
    /// The program is the first variable of each.
    premises: Plan,
    conclusions: Vec<Plan>,
}

pub enum Tested {
    /// The program does not meet the premises.
    Unmet,
    Holds,
    /// What the variables of the premises stand for where no conclusion holds.
    Fails(Vec<(Name, Tree)>),
    /// A run used up its fuel.
    Unfinished,
    Ended(End),
}

impl Claim {
    /// A property numbers its fresh names from here, far from those that its runs make.
    pub const FIRST_FRESH: u32 = Name::INDICES / 2;

    pub fn new(definition: &Arc<Definition>, name: &str) -> Result<Self> {
        let names = || definition.properties.iter().map(|property| &property.premises.name);
        let property =
            definition
                .properties
                .iter()
                .find(|property| property.premises.name == name)
                .ok_or_else(|| {
                    let all = names().cloned().reduce(|all, next| format!("{all}, {next}"));
                    let hint = all.map_or("state one under `properties`".to_owned(), |all| {
                        format!("its properties are {all}")
                    });
                    Diagnostic::new(format!("{} has no property `{name}`", definition.name))
                        .suggest(name, names(), &hint)
                })?;
        let (programs, mut compiler) = (definition.program_sort()?, Compiler::new(definition));
        let mut variables = [&property.premises]
            .into_iter()
            .chain(&property.conclusions)
            .flat_map(Rule::patterns)
            .flat_map(Pattern::variables);
        let program = variables.find(|variable| variable.sort == programs).ok_or_else(|| {
            let letter = definition.grammar.name(programs);
            property
                .premises
                .place
                .error(format!("{name} says nothing of a program"))
                .hint(format!("its first `{letter}` stands for one"))
        })?;
        let premises = compiler.plan(&property.premises, vec![(program, 0)]);
        let shared = &premises.variables[..premises.shared];
        let conclusions =
            property.conclusions.iter().map(|rule| compiler.plan(rule, shared.to_vec())).collect();
        Ok(Self { name: name.to_owned(), code: compiler.finish(), premises, conclusions })
    }

    pub fn definition(&self) -> &Arc<Definition> {
        &self.code.definition
    }

    /// Tests a program that is imported. `uses` counts the inference rules that derive its premises.
    pub fn test(&self, program: &Tree, runs: &dyn Runs, attempts: u64, uses: &mut [u64]) -> Tested {
        let (mut solver, mut is_met, mut witness) =
            (Solver::new(&self.code, attempts), false, Vec::new());
        (solver.runs, solver.executor.fresh) = (Some(runs), Self::FIRST_FRESH);
        let environment = solver.environment(&self.premises, [Some(program.clone())]);
        let shared = &environment[..self.premises.shared];
        let first_rule =
            |judgment: usize| self.code.plans[..judgment].iter().map(Vec::len).sum::<usize>();
        let result = solver.search(&self.premises.steps, &environment, &mut |own| {
            if !std::mem::replace(&mut is_met, true) {
                own.log
                    .entries
                    .iter()
                    .for_each(|entry| uses[first_rule(entry.judgment) + entry.rule] += 1);
            }
            // What the premises leave open may be anything, so any instance must pass.
            let (mark, mut holds) = (own.store.mark(), Ok(false));
            if !shared.iter().all(|tree| own.complete(tree)) {
                return Err(Abort::Exhausted);
            }
            for plan in &self.conclusions {
                let environment = own.environment(plan, shared.iter().cloned().map(Some));
                holds = match (own.search(&plan.steps, &environment, &mut |_| Ok(true)), holds) {
                    (Ok(false), earlier) => earlier,
                    (result, _) => result,
                };
                if matches!(holds, Ok(true)) {
                    break;
                }
            }
            if matches!(holds, Ok(false)) {
                let names = self.premises.variables.iter().map(|(variable, _)| variable.name);
                witness =
                    names.zip(shared.iter().map(|tree| own.store.resolved(tree))).skip(1).collect();
            }
            own.store.undo(mark);
            holds.map(|holds| !holds)
        });
        match result {
            Ok(true) => Tested::Fails(witness),
            Ok(false) if is_met => Tested::Holds,
            Ok(false) => Tested::Unmet,
            Err(Abort::Unfinished) => Tested::Unfinished,
            Err(Abort::Exhausted) => Tested::Ended(End::Limit(super::undecided(attempts))),
            Err(Abort::Ended(end)) => Tested::Ended(*end),
        }
    }

    /// The premises before the first one about runs.
    fn static_premises(&self) -> &[(Step, Option<usize>)] {
        let is_static = |(step, _): &&(Step, _)| !matches!(step, Step::Judge { judgment, .. } if self.code.definition.judgments[*judgment].about_runs.is_some());
        &self.premises.steps[..self.premises.steps.iter().take_while(is_static).count()]
    }

    /// Whether a program that is imported is soon seen to meet those premises.
    pub fn admits(&self, program: &Tree) -> bool {
        let mut solver = Solver::new(&self.code, 10 * MAKING);
        let environment = solver.environment(&self.premises, [Some(program.clone())]);
        matches!(solver.search(self.static_premises(), &environment, &mut |_| Ok(true)), Ok(true))
    }

    /// A program from a random derivation of those premises, if one is found soon.
    pub fn program(&self, random: &mut Rng) -> Option<Tree> {
        let (mut solver, mut program) = (Solver::new(&self.code, MAKING), None);
        solver.random = Some((random.fork(), [1, 2, 2, 3, 3, 3, 4, 4, 5, 6][random.usize(..10)]));
        let environment = solver.environment(&self.premises, []);
        let mut keep = |own: &mut Solver| {
            program = own.complete(&environment[0]).then(|| own.store.resolved(&environment[0]));
            Ok(true)
        };
        solver.search(self.static_premises(), &environment, &mut keep).ok().and(program)
    }
}
