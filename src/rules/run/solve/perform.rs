//! What one goal of a search does.

use super::plan::{Step, slot};
use super::search::{Abort, Agenda, Environment, Found, Goal, Solver, Task};
use crate::rules::run::{Case, Stop};
use crate::syntax::{Form, Pattern, Sort, Tree, Unknown};

/// What came of one goal.
pub enum Progress {
    Done,
    Fails,
    Needs(Unknown),
    /// The rest of the agenda was searched in each of its cases. It says whether to stop.
    Branched(bool),
}

impl From<bool> for Progress {
    fn from(holds: bool) -> Self {
        if holds { Self::Done } else { Self::Fails }
    }
}

impl<'a> Solver<'a> {
    /// The tree of a pattern of a plan.
    pub fn build(&mut self, pattern: &Pattern, environment: &[Tree]) -> Tree {
        let definition = &*self.code.definition;
        let Pattern::Node(form, children) = pattern else {
            return pattern.as_variable().map_or_else(
                || definition.grammar.classify(pattern.to_tree()),
                |it| self.store.top(&environment[slot(&it)]).clone(),
            );
        };
        let mut parts: smallvec::SmallVec<[Tree; 4]> =
            children.iter().map(|child| self.build(child, environment)).collect();
        for at in definition.notations.binders(*form, parts.len()) {
            self.name_binder(&parts[at]);
            parts[at] = self.store.resolved(&parts[at]);
            self.store.has_open_binders |= self.store.first_open(&parts[at]).is_some();
        }
        definition.grammar.classify(Tree::node(*form, parts))
    }

    pub fn perform(
        &mut self,
        goal: &Goal<'a>,
        agenda: &mut Agenda<'a>,
        found: Found<'_, 'a>,
    ) -> Result<Progress, Abort> {
        let (step, environment) = match &goal.task {
            Task::Step(step, environment) => (*step, environment),
            Task::Append(parts) => return Ok(self.append(goal, parts, agenda)),
            Task::Member(tree, sort) => {
                return Ok(self
                    .code
                    .definition
                    .grammar
                    .decide(&self.store.resolved(tree), *sort)
                    .map_or_else(Progress::Needs, Progress::from));
            }
            Task::Derived(number) => {
                self.log.derived(*number);
                return Ok(Progress::Done);
            }
        };
        Ok(match step {
            Step::Judge { judgment, parts, is_wanted } => {
                let parts: Vec<Tree> =
                    parts.iter().map(|part| self.build(part, environment)).collect();
                self.judge(goal, (*judgment, &parts, *is_wanted), agenda, found)?
            }
            Step::Unify(left, right) => {
                let [left, right] = [left, right].map(|side| self.build(side, environment));
                self.store.unify(&left, &right).into()
            }
            Step::Fresh(at) => {
                let grammar = &self.code.definition.grammar;
                let unknown = self.store.top(&environment[*at]).as_unknown();
                let like = unknown.and_then(|unknown| {
                    let sort = self.store.sort_of(unknown)?;
                    Some(grammar.name(sort).within(grammar.namespace_of(&grammar.variable(sort))?))
                });
                let new = self
                    .executor
                    .operate(|mut on, _| on.fresh(like))
                    .map_err(|_| Abort::Exhausted)?;
                self.store.unify(&environment[*at], &new).into()
            }
            Step::Compute { case, inputs, outputs } => {
                let answers = match self.compute(case, inputs.iter().map(|at| &environment[*at]))? {
                    Ok(answers) => answers,
                    Err(unknown) => return Ok(Progress::Needs(unknown)),
                };
                let outputs: Vec<Tree> =
                    outputs.iter().map(|output| self.build(output, environment)).collect();
                self.any_of(&outputs, answers, agenda, found)?
            }
            Step::Each { lists, steps } => {
                self.each(goal, (step, environment), lists, steps, agenda)
            }
            Step::Append(parts) => {
                let parts = parts.each_ref().map(|part| self.build(part, environment));
                self.append(goal, &parts, agenda)
            }
        })
    }

    /// Goes on with each of the answers for `outputs`.
    pub fn any_of(
        &mut self,
        outputs: &[Tree],
        answers: Vec<Vec<Tree>>,
        agenda: &Agenda<'a>,
        found: Found<'_, 'a>,
    ) -> Result<Progress, Abort> {
        let unify = |own: &mut Self, answer: &[Tree]| {
            outputs.iter().zip(answer).all(|(a, b)| own.store.unify(a, b))
        };
        if answers.len() < 2 {
            return Ok(answers.first().is_some_and(|only| unify(self, only)).into());
        }
        for answer in answers {
            if self.branch(|own| unify(own, &answer), agenda.clone(), found)? {
                return Ok(Progress::Branched(true));
            }
        }
        Ok(Progress::Branched(false))
    }

    /// The outputs of a case for each way in which it holds, unless that depends on an unknown.
    fn compute<'t>(
        &mut self,
        case: &Case,
        inputs: impl Iterator<Item = &'t Tree>,
    ) -> Result<Result<Vec<Vec<Tree>>, Unknown>, Abort> {
        let grammar = &self.code.definition.grammar;
        self.executor.stack = inputs.map(|input| self.store.resolved(input)).collect();
        // A matcher does not test a form that the grammar settles.
        let is_settled = |unknown| {
            self.store.sort_of(unknown).is_some_and(|sort| match grammar.alternatives(sort) {
                [first, rest @ ..] => {
                    first.form().is_some() && rest.iter().all(|other| other.form() == first.form())
                }
                [] => false,
            })
        };
        if let Some(unknown) =
            self.executor.stack.iter().find_map(|input| self.store.find(input, &is_settled))
        {
            return Ok(Err(unknown));
        }
        self.executor.next_step();
        let answers = self.executor.ways(case, 0).and_then(|ways| {
            ways.into_iter()
                .map(|way| self.executor.outputs_for(case, 0, way))
                .collect::<Result<Vec<_>, _>>()
        });
        match answers {
            Ok(answers) => {
                let (answers, counts): (Vec<_>, Vec<_>) = answers.into_iter().flatten().unzip();
                self.executor.fresh = counts.into_iter().fold(self.executor.fresh, u32::max);
                Ok(Ok(answers))
            }
            Err(Stop::Needs(unknown)) => Ok(Err(unknown)),
            Err(stop) => Err(Abort::Ended(Box::new(self.executor.end(stop, &[], &[])))),
        }
    }

    /// Takes the first element off some sequences, once one of them is known.
    fn each(
        &mut self,
        goal: &Goal<'a>,
        (step, environment): (&'a Step, &Environment),
        lists: &[(usize, Option<Sort>)],
        steps: &'a [Step],
        agenda: &mut Agenda<'a>,
    ) -> Progress {
        let mut tops = lists.iter().map(|(at, _)| self.store.top(&environment[*at]));
        let Some(known) = tops.find(|top| top.as_unknown().is_none()).cloned() else {
            let first =
                lists.first().and_then(|(at, _)| self.store.top(&environment[*at]).as_unknown());
            return first.map_or(Progress::Fails, Progress::Needs);
        };
        if known.form() != Form::SEQUENCE {
            return (known.form() == Form::NIL
                && lists.iter().all(|(at, _)| self.store.unify(&environment[*at], &known)))
            .into();
        }
        let (mut heads, mut tails) = (environment.to_vec(), environment.to_vec());
        for (at, sort) in lists {
            (heads[*at], tails[*at]) = (self.store.unknown(*sort), self.store.unknown(None));
            if !self.store.unify(
                &environment[*at],
                &Tree::node(Form::SEQUENCE, [heads[*at].clone(), tails[*at].clone()]),
            ) {
                return Progress::Fails;
            }
        }
        let heads: Environment = heads.into();
        let tasks = steps
            .iter()
            .map(|step| Task::Step(step, heads.clone()))
            .chain([Task::Step(step, tails.into())]);
        tasks.rev().for_each(|task| agenda.ready.push_front_mut(Goal { task, ..*goal }));
        Progress::Done
    }

    fn append(
        &mut self,
        goal: &Goal<'a>,
        [front, rest, whole]: &[Tree; 3],
        agenda: &mut Agenda<'a>,
    ) -> Progress {
        let front = self.store.top(front).clone();
        match (front.as_unknown(), front.children()) {
            (Some(unknown), _) => Progress::Needs(unknown),
            (_, [head, tail]) => {
                let more = self.store.unknown(None);
                let task = Task::Append([tail.clone(), rest.clone(), more.clone()]);
                agenda.ready.push_front_mut(Goal { task, ..*goal });
                self.store.unify(whole, &Tree::node(Form::SEQUENCE, [head.clone(), more])).into()
            }
            _ => self.store.unify(rest, whole).into(),
        }
    }
}
