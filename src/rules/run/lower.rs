//! Patterns for sequences and contexts, as guards.

use super::case::{Case, Each, Expression, Guard, Path, Test, Tests, Way};
use super::compile::{Compiler, Known, Places};
use crate::rules::{Condition, Rule};
use crate::syntax::{Family, Form, Pattern, Variable};

impl Places {
    pub fn depth(&self, variable: Variable) -> usize {
        self.depths.iter().rfind(|(own, _)| *own == variable).map_or(0, |(_, depth)| *depth)
    }
}

impl Compiler<'_> {
    /// `x, …` is one test, if its sort has no other elements. Any other call is left for a guard.
    pub(super) fn defer(&self, call: &Pattern, path: Path, scope: &mut Places, tests: &mut Tests) {
        match (call, call.element().as_variable()) {
            (Pattern::Call(_, sort, _), Some(variable))
                if scope.find(variable).is_none()
                    && self
                        .types
                        .grammar
                        .element(*sort)
                        .is_some_and(|slot| self.types.fits(slot, call.element())) =>
            {
                tests.push((path.clone(), Test::Sort(*sort)));
                scope.paths.push((variable, path));
                scope.depths.push((variable, 1));
            }
            _ => scope.pending.push((path, call.clone())),
        }
    }

    /// Adds a guard for each pattern that is pending, and for those inside it.
    pub(super) fn lower(&mut self, scope: &mut Places, guards: &mut Vec<Guard>) {
        while !scope.pending.is_empty() {
            let (subject, call) = scope.pending.remove(0);
            let way = match (&call, call.children()) {
                (Pattern::Call(Form::CONCAT, ..), _) => Way::Sequence,
                (Pattern::Call(Form::PLUG, ..), [context, _])
                    if let Some(sort) = context.sort() =>
                {
                    Way::Term(sort)
                }
                (Pattern::Call(Form::NEST, ..), [_, inner]) => Way::Stack(inner.sort()),
                _ => {
                    guards.push(Guard::Each(self.each(
                        Some((subject, call.element())),
                        &[],
                        &[],
                        scope,
                    )));
                    continue;
                }
            };
            let tests = [0, 1].map(|at| {
                let mut tests = Tests::new();
                self.tests(
                    &call.children()[at],
                    scope.next_register(),
                    Known::default(),
                    scope,
                    &mut tests,
                );
                tests
            });
            guards.push(Guard::Search { subject, way, tests });
        }
    }

    /// The expression for `element, …`.
    pub(super) fn sequence(&mut self, element: &[Pattern], scope: &Places) -> Expression {
        match element[0].as_variable().and_then(|variable| scope.find(variable)) {
            Some(path) => Expression::Get(path.clone()),
            None => Expression::Each(self.each(None, &[], element, &mut scope.clone())),
        }
    }

    /// Matches each element of a subject, checks conditions or builds outputs, for each position of
    /// the sequences in them. What it binds gets a register.
    pub(super) fn each(
        &mut self,
        subject: Option<(Path, &Pattern)>,
        conditions: &[Condition],
        outputs: &[Pattern],
        scope: &mut Places,
    ) -> Box<Each> {
        let (mut inner, mut operands, mut case) = (Places::default(), Vec::new(), Case::default());
        let sides = conditions.iter().flat_map(|condition| [&condition.left, &condition.right]);
        let patterns = subject.iter().map(|(_, pattern)| *pattern).chain(sides).chain(outputs);
        for (variable, around) in patterns.flat_map(Pattern::depths) {
            if let Some(path) = scope.find(variable).filter(|_| inner.find(variable).is_none()) {
                let is_walked = scope.depth(variable) > around;
                operands.push((Expression::Get(path.clone()), is_walked));
                inner.bind(variable);
                inner.depths.push((variable, scope.depth(variable) - usize::from(is_walked)));
            }
        }
        if let Some((path, pattern)) = subject {
            operands.push((Expression::Get(path), true));
            self.tests(
                pattern,
                inner.next_register(),
                Known::default(),
                &mut inner,
                &mut case.tests,
            );
        }
        let case = self.guarded(case, conditions, &mut inner);
        let mut outputs = outputs.to_vec();
        for (variable, _) in &inner.paths {
            if scope.find(*variable).is_none() {
                outputs.push(Pattern::Variable(*variable));
                scope.bind(*variable);
                scope.depths.push((*variable, inner.depth(*variable) + 1));
            }
        }
        Box::new(Each { operands, case: self.body(case, &outputs, inner) })
    }

    pub(super) fn families(&mut self) -> Vec<Option<(Family, Vec<Option<Case>>)>> {
        let definition = self.definition;
        let mut proviso = |frame: &Pattern| {
            let conditions = Some(definition.provisos_of(frame)).filter(|all| !all.is_empty())?;
            let rule = Rule::new("", vec![frame.clone()], Vec::new(), &definition.place);
            Some(self.case(0, &Rule { conditions, ..rule }, &[]))
        };
        let family = |sort| {
            let family = definition.grammar.family(sort)?;
            let cases = family.frames.iter().map(&mut proviso).collect();
            Some((family, cases))
        };
        definition.grammar.sorts().map(family).collect()
    }
}
