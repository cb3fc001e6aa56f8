//! Applying the rules of a judgment.

use super::perform::Progress;
use super::plan::{Plan, slot};
use super::search::{Abort, Agenda, Found, Goal, Outcome, Solver, Task};
use crate::syntax::{Pattern, Tree};

impl<'a> Solver<'a> {
    pub(super) fn judge(
        &mut self,
        goal: &Goal<'a>,
        (judgment, parts, is_wanted): (usize, &[Tree], bool),
        agenda: &Agenda<'a>,
        found: Found<'_, 'a>,
    ) -> Result<Progress, Abort> {
        let own = &self.code.definition.judgments[judgment];
        let (inputs, outputs) = parts.split_at(own.side(false).count());
        let mut needed = inputs.iter().filter(|_| !is_wanted || own.about_runs.is_some());
        if let Some(unknown) = needed.find_map(|input| self.store.first_open(input)) {
            return Ok(Progress::Needs(unknown));
        }
        if !is_wanted {
            let was_cut = std::mem::take(&mut self.is_cut);
            let (mark, random) = (self.store.mark(), self.random.take());
            let holds =
                self.judge(goal, (judgment, parts, true), &Agenda::default(), &mut |_| Ok(true));
            self.store.undo(mark);
            self.random = random;
            let holds = matches!(holds?, Progress::Done | Progress::Branched(true));
            let is_open = !holds && self.is_cut;
            self.is_cut = was_cut || is_open;
            return Ok((!holds && !is_open).into());
        }
        if let Some((about, runs)) = own.about_runs.zip(self.runs) {
            let inputs: Vec<Tree> = inputs.iter().map(|input| self.store.resolved(input)).collect();
            let (answers, is_whole) = runs.answers(about, &inputs).map_err(Abort::Ended)?;
            return match self.any_of(outputs, answers, agenda, found)? {
                Progress::Fails | Progress::Branched(false) if !is_whole => Err(Abort::Unfinished),
                progress => Ok(progress),
            };
        }
        if goal.depth >= self.bound {
            self.is_cut = true;
            return Ok(Progress::Branched(false));
        }
        let (plans, number) = (&self.code.plans[judgment], self.log.begin());
        for rule in self.order(plans, goal.depth) {
            if self.apply(goal, (judgment, rule, number), parts, agenda, found)? {
                return Ok(Progress::Branched(true));
            }
        }
        self.log.exhausted(number, goal, &self.store);
        Ok(Progress::Branched(false))
    }

    /// `number` is that of the premise in the log.
    fn apply(
        &mut self,
        goal: &Goal<'a>,
        (judgment, rule, number): (usize, usize, Option<usize>),
        parts: &[Tree],
        agenda: &Agenda<'a>,
        found: Found<'_, 'a>,
    ) -> Outcome {
        let (plan, mark) = (&self.code.plans[judgment][rule], self.store.mark());
        let mut given = vec![None; plan.variables.len()];
        let matches = plan
            .head
            .iter()
            .zip(parts)
            .all(|(pattern, part)| self.meets(plan, pattern, part, &mut given));
        let result = if matches {
            let (environment, mut agenda, entry) =
                (self.environment(plan, given), agenda.clone(), self.log.entries.len());
            let steps =
                plan.steps.iter().map(|(step, at)| (Task::Step(step, environment.clone()), *at));
            for (task, at) in steps.chain(number.map(|number| (Task::Derived(number), None))).rev()
            {
                agenda.ready.push_front_mut(Goal {
                    task,
                    depth: goal.depth + 1,
                    origin: (entry, at),
                });
            }
            let record = |own: &mut Self| {
                own.log.applies(goal, (judgment, rule), parts);
                true
            };
            self.branch(record, agenda, found)
        } else {
            Ok(false)
        };
        self.store.undo(mark);
        result
    }

    /// Unifies a pattern of a conclusion with a tree, and builds it only where the tree is unknown.
    fn meets(
        &mut self,
        plan: &Plan,
        pattern: &Pattern,
        tree: &Tree,
        given: &mut [Option<Tree>],
    ) -> bool {
        let tree = self.store.top(tree).clone();
        match pattern {
            Pattern::Variable(variable) => match &given[slot(variable)] {
                Some(old) => self.store.unify(old, &tree),
                None if plan.variables[slot(variable)].1 > 0
                    || tree.sorts().contains(variable.sort) =>
                {
                    given[slot(variable)] = Some(tree);
                    true
                }
                None if tree.as_unknown().is_none() => {
                    self.store.require(given[slot(variable)].insert(tree), variable.sort)
                }
                None => {
                    let narrower =
                        given[slot(variable)].insert(self.store.unknown(Some(variable.sort)));
                    self.store.unify(&tree, narrower)
                }
            },
            Pattern::Node(form, children)
                if tree.as_unknown().is_none() && !self.repeats_binder(pattern, given) =>
            {
                *form == tree.form()
                    && children
                        .iter()
                        .zip(tree.children())
                        .all(|(child, part)| self.meets(plan, child, part, given))
            }
            _ => {
                for variable in pattern.variables() {
                    let sort = (plan.variables[slot(&variable)].1 == 0).then_some(variable.sort);
                    given[slot(&variable)].get_or_insert_with(|| self.store.unknown(sort));
                }
                let known: Vec<Tree> =
                    given.iter().map(|value| value.clone().unwrap_or_default()).collect();
                let built = self.build(pattern, &known);
                self.store.unify(&built, &tree)
            }
        }
    }

    /// Whether a node binds a name that is already known, so that it must match up to α.
    fn repeats_binder(&self, node: &Pattern, given: &[Option<Tree>]) -> bool {
        let (notations, children) = (&self.code.definition.notations, node.children());
        let mut binders =
            node.form().into_iter().flat_map(|form| notations.binders(form, children.len()));
        binders
            .any(|at| children[at].as_variable().is_some_and(|name| given[slot(&name)].is_some()))
    }

    /// The order in which to try some rules. Making a program, it is random, and favours rules with
    /// many premises at first and with few later.
    fn order(&mut self, plans: &[Plan], depth: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..plans.len()).collect();
        if let Some((random, deepest)) = &mut self.random {
            order.sort_by_cached_key(|at| match (plans[*at].width() as u32, depth < *deepest) {
                (width, true) => random.u32(..1 << 16) / (1 + 2 * width.min(3)),
                (width, false) => width << 16 | random.u32(..1 << 16),
            });
        }
        order
    }
}
