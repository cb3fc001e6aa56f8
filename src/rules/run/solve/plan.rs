//! Inference rules as steps of a search. What computes is taken out of each pattern into a step.

use super::super::case::{Case, Expression, Guard};
use super::super::compile::{Compiler, Places};
use crate::rules::{Condition, Relation, Rule};
use crate::syntax::{Form, Name, Origin, Pattern, Sort, Variable};

/// In its patterns, the name of a variable has that variable's position as its index.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Each variable as it is written, and how many sequences deep it lies.
    pub variables: Vec<(Variable, usize)>,
    /// The inputs and then the outputs of the conclusion.
    pub head: Vec<Pattern>,
    /// Each with the position of its premise.
    pub steps: Vec<(Step, Option<usize>)>,
    /// How many variables are given or wanted by a condition of a reduction rule.
    pub shared: usize,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// The inputs and then the outputs of a judgment, and whether it must hold.
    Judge {
        judgment: usize,
        parts: Vec<Pattern>,
        is_wanted: bool,
    },
    Unify(Pattern, Pattern),
    /// A case runs on some variables, and its outputs are unified with some patterns.
    Compute {
        case: Case,
        inputs: Vec<usize>,
        outputs: Vec<Pattern>,
    },
    Fresh(usize),
    /// The steps hold at each position of these variables. With each comes the sort of its
    /// elements, unless those are sequences too.
    Each {
        lists: Vec<(usize, Option<Sort>)>,
        steps: Vec<Step>,
    },
    /// The first sequence and then the second make the third.
    Append([Pattern; 3]),
}

pub fn slot(variable: &Variable) -> usize {
    variable.name.index() as usize
}

impl Plan {
    /// How many of its premises are judgments.
    pub fn width(&self) -> usize {
        self.steps
            .iter()
            .filter(|(step, _)| matches!(step, Step::Judge { .. } | Step::Each { .. }))
            .count()
    }
}

struct Planner<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    variables: Vec<(Variable, usize)>,
    /// How many repetitions lie around what is being planned.
    depth: usize,
}

impl Compiler<'_> {
    pub(in super::super) fn plans(&mut self) -> Vec<Vec<Plan>> {
        let judgments = self.definition.judgments.iter();
        judgments
            .map(|judgment| judgment.rules.iter().map(|rule| self.plan(rule, Vec::new())).collect())
            .collect()
    }

    /// `first` are the variables that come first.
    pub(super) fn plan(&mut self, rule: &Rule, first: Vec<(Variable, usize)>) -> Plan {
        let mut planner = Planner { compiler: self, variables: first, depth: 0 };
        let given = planner.variables.len();
        for (variable, depth) in rule.patterns().flat_map(Pattern::depths) {
            match planner.variables.iter().position(|(own, _)| *own == variable) {
                Some(at) if at < given => {}
                Some(at) => planner.variables[at].1 = planner.variables[at].1.min(depth),
                None => planner.variables.push((variable, depth)),
            }
        }
        let (shared, mut before, mut after) = (planner.variables.len(), Vec::new(), Vec::new());
        let mut head: Vec<Pattern> =
            rule.left.iter().map(|part| planner.term(part, &mut before)).collect();
        head.extend(rule.right.iter().map(|part| planner.term(part, &mut after)));
        let mut steps: Vec<_> = before.into_iter().map(|step| (step, None)).collect();
        for (at, condition) in rule.conditions.iter().enumerate() {
            steps.extend(planner.condition(condition).into_iter().map(|step| (step, Some(at))));
        }
        steps.extend(after.into_iter().map(|step| (step, None)));
        Plan { variables: planner.variables, head, steps, shared }
    }

    /// The plan of a rule that has this one premise and no conclusion.
    pub(super) fn plan_condition(
        &mut self,
        condition: &Condition,
        first: Vec<(Variable, usize)>,
    ) -> Plan {
        let empty = Rule::new("", vec![], vec![], &self.definition.place);
        self.plan(&Rule { conditions: vec![condition.clone()], ..empty }, first)
    }

    /// A judgment among the conditions of a reduction rule or a function.
    pub(in super::super) fn judge(&mut self, condition: &Condition, scope: &mut Places) -> Guard {
        let (mut given, mut inputs) = (Vec::new(), Vec::new());
        for variable in condition.left.variables().chain(condition.right.variables()) {
            if let Some(path) =
                scope.find(variable).filter(|_| given.iter().all(|(own, _)| *own != variable))
            {
                given.push((variable, scope.depth(variable)));
                inputs.push(Expression::Get(path.clone()));
            }
        }
        let mut plan = self.plan_condition(condition, given);
        if matches!(condition.relation, Relation::Fails(_)) {
            plan.shared = inputs.len();
        }
        for (variable, depth) in &plan.variables[inputs.len()..plan.shared] {
            scope.bind(*variable);
            scope.depths.push((*variable, *depth));
        }
        Guard::Judge(Box::new(plan), inputs)
    }
}

impl Planner<'_, '_> {
    fn position(&self, variable: Variable) -> usize {
        self.variables.iter().take_while(|(own, _)| *own != variable).count()
    }

    fn numbered(&self, at: usize) -> Pattern {
        let (variable, _) = self.variables[at];
        Pattern::Variable(Variable {
            name: variable.name.made(Origin::Implicit, at as u32),
            ..variable
        })
    }

    /// A new variable, which lies `deeper` than what is being planned.
    fn temporary(&mut self, sort: Sort, deeper: usize) -> usize {
        let name = Name::new("result").made(Origin::Apart, self.variables.len() as u32);
        self.variables.push((Variable { name, sort }, self.depth + deeper));
        self.variables.len() - 1
    }

    /// A pattern without calls, which equals `pattern` after `steps`.
    fn term(&mut self, pattern: &Pattern, steps: &mut Vec<Step>) -> Pattern {
        pattern.rewrite(&mut |part| match part {
            Pattern::Variable(variable) => Some(self.numbered(self.position(*variable))),
            Pattern::Call(Form::EACH, sort, element) => {
                let element_sort = self.compiler.types.smallest_around(&[&element[0]]);
                let list = self.temporary(
                    element_sort.unwrap_or(*sort),
                    1 + usize::from(element_sort.is_none()),
                );
                steps.push(self.each(&[&element[0]], list, |own| {
                    let mut inner = Vec::new();
                    let term = own.term(&element[0], &mut inner);
                    [vec![Step::Unify(own.numbered(list), term)], inner].concat()
                }));
                Some(self.numbered(list))
            }
            Pattern::Call(Form::CONCAT, sort, parts) => {
                let (whole, mut inner) = (self.temporary(*sort, 0), Vec::new());
                let [front, rest] = [0, 1].map(|at| self.term(&parts[at], &mut inner));
                steps.extend(
                    [Step::Append([front, rest, self.numbered(whole)])].into_iter().chain(inner),
                );
                Some(self.numbered(whole))
            }
            Pattern::Call(_, sort, _) => {
                let result = self.temporary(*sort, 0);
                steps.push(self.compute(
                    &[part],
                    Vec::new(),
                    vec![part.clone()],
                    vec![self.numbered(result)],
                ));
                Some(self.numbered(result))
            }
            _ => None,
        })
    }

    /// The variables from `first_new` on are those that planning the inner steps makes.
    fn each(
        &mut self,
        patterns: &[&Pattern],
        first_new: usize,
        plan: impl FnOnce(&mut Self) -> Vec<Step>,
    ) -> Step {
        self.depth += 1;
        let steps = plan(self);
        self.depth -= 1;
        let written =
            patterns.iter().flat_map(|pattern| pattern.variables()).map(|it| self.position(it));
        let mut lists: Vec<usize> = written
            .chain(first_new..self.variables.len())
            .filter(|at| self.variables[*at].1 > self.depth)
            .collect();
        lists.sort_unstable();
        lists.dedup();
        let element = |at: usize| {
            (at, Some(self.variables[at].0.sort).filter(|_| self.variables[at].1 == self.depth + 1))
        };
        Step::Each { lists: lists.into_iter().map(element).collect(), steps }
    }

    /// A case on the variables of `read`, with these conditions and this right side.
    fn compute(
        &mut self,
        read: &[&Pattern],
        conditions: Vec<Condition>,
        right: Vec<Pattern>,
        outputs: Vec<Pattern>,
    ) -> Step {
        let mut inputs: Vec<usize> =
            read.iter().flat_map(|it| it.variables()).map(|it| self.position(it)).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let mut scope = Places::default();
        for (variable, depth) in inputs.iter().map(|at| self.variables[*at]) {
            scope.bind(variable);
            scope.depths.push((variable, depth.saturating_sub(self.depth)));
        }
        let case = self.compiler.guarded(Case::default(), &conditions, &mut scope);
        Step::Compute { case: self.compiler.body(case, &right, scope), inputs, outputs }
    }

    fn condition(&mut self, condition: &Condition) -> Vec<Step> {
        let (Condition { left, relation, right }, mut steps) = (condition, Vec::new());
        if let Some(each) = condition.element() {
            return vec![
                self.each(&[left, right], self.variables.len(), |own| own.condition(&each)),
            ];
        }
        let is_context =
            |part: &Pattern| matches!(part, Pattern::Call(Form::PLUG | Form::NEST, ..));
        match (condition.judgment(), relation, left.as_variable()) {
            (Some((judgment, is_wanted)), ..) => {
                let mut after = Vec::new();
                let mut parts: Vec<Pattern> =
                    left.children().iter().map(|it| self.term(it, &mut steps)).collect();
                parts.extend(
                    right
                        .children()
                        .iter()
                        .map(|it| self.term(it, if is_wanted { &mut after } else { &mut steps })),
                );
                steps.extend([Step::Judge { judgment, parts, is_wanted }].into_iter().chain(after));
            }
            (_, Relation::Fresh, Some(variable)) => {
                steps.push(Step::Fresh(self.position(variable)))
            }
            (_, Relation::Equal, _) if right.subpatterns().any(is_context) && !right.computes() => {
                let found: Vec<Pattern> = right.variables().map(Pattern::Variable).collect();
                let outputs = found.iter().map(|it| self.term(it, &mut steps)).collect();
                steps.push(self.compute(&[left], vec![condition.clone()], found, outputs));
            }
            (_, Relation::Equal, _) => {
                let [left, right] = [left, right].map(|side| self.term(side, &mut steps));
                steps.insert(0, Step::Unify(left, right));
            }
            _ => steps.push(self.compute(
                &[left, right],
                vec![condition.clone()],
                Vec::new(),
                Vec::new(),
            )),
        }
        steps
    }
}
