//! Patterns to tests, and right sides to expressions.
//!
//! A variable is a path into a register, so matching copies nothing. What the grammar settles ahead
//! of time is not tested again: neither the sort of a variable nor the sorts of a new node.

use super::case::{Case, Expression, Guard, Membership, Path, Test, Tests};
use super::{decide::Group, solve::Plan};
use crate::rules::{Condition, Definition, Relation, Rule, Types};
use crate::syntax::{Family, Form, Pattern, Sort, Variable};
use smallvec::SmallVec;
use std::sync::Arc;

/// What every case of one file can call.
pub struct Code {
    pub definition: Arc<Definition>,
    pub functions: Vec<Group>,
    pub statics: Vec<Case>,
    /// For each sort of contexts, its frames. A frame with provisos has a case that checks them.
    pub families: Vec<Option<(Family, Vec<Option<Case>>)>>,
    /// For each judgment, its rules.
    pub plans: Vec<Vec<Plan>>,
}

pub struct Compiler<'a> {
    pub(super) definition: &'a Arc<Definition>,
    pub types: Types<'a>,
    statics: Vec<Case>,
}

/// What happens where two rules of a group apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    First,
    /// It is a mistake, unless the later one gives way.
    Only,
}

/// Where each variable of a rule is.
#[derive(Clone, Default)]
pub(super) struct Places {
    pub paths: Vec<(Variable, Path)>,
    /// The variables that stand for sequences, each with how deeply those are nested.
    pub depths: Vec<(Variable, usize)>,
    /// The patterns that tests alone cannot match, and where each is to be matched.
    pub pending: Vec<(Path, Pattern)>,
    registers: usize,
}

/// What the grammar says of the tree at a path: it matches one of these patterns. Nothing is known
/// if there are none.
#[derive(Clone, Copy, Default)]
pub(super) struct Known<'p> {
    always: &'p [Pattern],
    /// Given that all tests of form pass, in this tree and in the trees around it.
    if_shaped: &'p [Pattern],
}

impl Code {
    /// The frames of every sort of contexts.
    pub fn frames(&self) -> impl Iterator<Item = &Pattern> {
        self.families.iter().flatten().flat_map(|(family, _)| &family.frames)
    }

    pub fn family(&self, sort: Sort) -> Option<&Family> {
        self.families[sort.index()].as_ref().map(|(family, _)| family)
    }
}

impl<'p> Known<'p> {
    fn to_be(patterns: &'p [Pattern]) -> Self {
        Self { always: patterns, if_shaped: patterns }
    }
}

impl Places {
    pub fn find(&self, variable: Variable) -> Option<&Path> {
        self.paths.iter().find(|(bound, _)| *bound == variable).map(|(_, path)| path)
    }

    pub fn next_register(&mut self) -> Path {
        self.registers += 1;
        Path { register: self.registers - 1, steps: SmallVec::new() }
    }

    pub fn bind(&mut self, variable: Variable) {
        let path = self.next_register();
        self.paths.insert(0, (variable, path));
    }
}

impl<'a> Compiler<'a> {
    pub fn new(definition: &'a Arc<Definition>) -> Self {
        Self { definition, types: Types::new(&definition.grammar), statics: Vec::new() }
    }

    pub fn finish(mut self) -> Code {
        let functions = self.definition.functions.iter();
        let functions = functions
            .map(|function| {
                self.group(
                    function.cases.iter().cloned().enumerate(),
                    &function.parameters,
                    Choice::First,
                )
            })
            .collect();
        let (families, plans) = (self.families(), self.plans());
        Code {
            definition: self.definition.clone(),
            functions,
            statics: self.statics,
            families,
            plans,
        }
    }

    /// Rules for registers that are known to match `declared`.
    pub fn group(
        &mut self,
        rules: impl Iterator<Item = (usize, Rule)>,
        declared: &[Pattern],
        choice: Choice,
    ) -> Group {
        let rules: Vec<(usize, Rule)> = rules.collect();
        let mut cases = Vec::new();
        for (at, (position, rule)) in rules.iter().enumerate() {
            let is_rival = |(_, other): &&(usize, Rule)| {
                choice == Choice::Only
                    && !other.is_fallback
                    && !self.types.are_exclusive(rule, other)
            };
            let rivals =
                rules[at + 1..].iter().filter(is_rival).map(|(position, _)| *position).collect();
            cases.push(Case { rivals, ..self.case(*position, rule, declared) });
        }
        Group::new(cases, self.types.grammar)
    }

    pub fn case(&mut self, position: usize, rule: &Rule, declared: &[Pattern]) -> Case {
        let (mut scope, mut tests) = (Places::default(), Tests::new());
        for (at, pattern) in rule.left.iter().enumerate() {
            let known = declared.get(at..=at).unwrap_or_default();
            self.tests(pattern, scope.next_register(), Known::to_be(known), &mut scope, &mut tests);
        }
        let case = Case { rule: position, tests, ..Case::default() };
        let case = self.guarded(case, &rule.conditions, &mut scope);
        self.body(case, &rule.right, scope)
    }

    /// Adds the guards for what is left of the patterns so far, and then for some conditions.
    pub(super) fn guarded(
        &mut self,
        mut case: Case,
        conditions: &[Condition],
        scope: &mut Places,
    ) -> Case {
        self.lower(scope, &mut case.guards);
        case.blame.resize(case.guards.len(), None);
        for (at, condition) in (0..).zip(conditions) {
            case.guards.push(self.guard(condition, scope));
            self.lower(scope, &mut case.guards);
            case.blame.resize(case.guards.len(), Some(at));
        }
        case.searches = case
            .guards
            .iter()
            .any(|guard| matches!(guard, Guard::Search { .. } | Guard::Judge(..)));
        case
    }

    /// A name that a translation introduces is made new by the innermost static λ around all its uses.
    pub(super) fn body(&mut self, mut case: Case, outputs: &[Pattern], mut scope: Places) -> Case {
        fn sites(pattern: &Pattern, variable: Variable) -> Vec<&Pattern> {
            match pattern {
                Pattern::Variable(_) | Pattern::Call(Form::STATIC_LAMBDA, ..) => pattern
                    .free_variables()
                    .contains(&variable)
                    .then_some(pattern)
                    .into_iter()
                    .collect(),
                _ => pattern.children().iter().flat_map(|child| sites(child, variable)).collect(),
            }
        }
        for variable in outputs.iter().flat_map(Pattern::free_variables) {
            let uses =
                || outputs.iter().flat_map(|output| sites(output, variable)).collect::<Vec<_>>();
            if scope.find(variable).is_none() && !matches!(uses()[..], [Pattern::Call(..)]) {
                case.guards.push(Guard::Fresh(Some(variable.name)));
                case.blame.push(None);
                scope.bind(variable);
            }
        }
        Case {
            outputs: outputs.iter().map(|output| self.expression(output, &scope)).collect(),
            ..case
        }
    }

    /// Adds the tests that the tree at `path` must pass, other than those that are known to hold.
    pub(super) fn tests(
        &self,
        pattern: &Pattern,
        path: Path,
        known: Known,
        scope: &mut Places,
        tests: &mut Tests,
    ) {
        let (form, children) = match pattern {
            Pattern::Variable(variable) => {
                let is_implied = !known.if_shaped.is_empty()
                    && known.if_shaped.iter().all(|option| self.types.fits(option, pattern));
                match scope.find(*variable) {
                    Some(first) => return tests.push((path, Test::Equal(first.clone()))),
                    None if is_implied => {}
                    None => tests.push((path.clone(), Test::Sort(variable.sort))),
                }
                return scope.paths.push((*variable, path));
            }
            Pattern::Integer(n) => return tests.push((path, Test::Integer(*n))),
            Pattern::Name(name) => return tests.push((path, Test::Name(*name))),
            Pattern::Call(..) => return self.defer(pattern, path, scope, tests),
            Pattern::Node(form, children) => (*form, children),
        };
        let [mut any, mut likely] = [known.always, known.if_shaped].map(|options| {
            options.iter().flat_map(|option| self.types.grammar.unfold(option)).collect::<Vec<_>>()
        });
        if any.is_empty() || any.iter().any(|option| option.form() != Some(form)) {
            tests.push((path.clone(), Test::Form(form)));
        }
        any.retain(|option| option.form() == Some(form));
        likely.retain(|option| self.has_shape(option, pattern));
        for (at, child) in children.iter().enumerate() {
            let inner = |options: &[&Pattern]| {
                options
                    .iter()
                    .filter_map(|option| option.children().get(at).cloned())
                    .collect::<Vec<_>>()
            };
            // The parts before a hole may leave no production that has anything else there.
            let has_hole = |option: &&Pattern| {
                let mut before = option.children().iter().zip(&children[..at]);
                !before.all(|(slot, part)| self.has_shape(slot, part))
                    || option.children().get(at) == Some(child)
            };
            if *child == Pattern::constant(Form::HOLE)
                && !any.is_empty()
                && any.iter().all(has_hole)
            {
                continue;
            }
            let steps = path.steps.iter().copied().chain([at as u16]).collect();
            self.tests(
                child,
                Path { steps, ..path },
                Known { always: &inner(&any), if_shaped: &inner(&likely) },
                scope,
                tests,
            );
        }
    }

    /// Whether an instance of `option` can have the forms of `pattern`, whatever its sorts.
    fn has_shape(&self, option: &Pattern, pattern: &Pattern) -> bool {
        let Pattern::Node(form, children) = pattern else { return true };
        self.types.grammar.unfold(option).iter().any(|option| {
            self.types.grammar.heads(option).contains(form)
                && option
                    .children()
                    .iter()
                    .zip(children)
                    .all(|(inner, child)| self.has_shape(inner, child))
        })
    }

    fn guard(&mut self, condition: &Condition, scope: &mut Places) -> Guard {
        if let Some(each) = condition.element() {
            return Guard::Each(self.each(None, &[each], &[], scope));
        }
        let Condition { left, relation, right } = condition;
        if condition.judgment().is_some() {
            return self.judge(condition, scope);
        }
        if let (Relation::Fresh, Some(variable)) = (relation, left.as_variable()) {
            scope.bind(variable);
            return Guard::Fresh(
                self.types.grammar.namespace_of(left).map(|space| variable.name.within(space)),
            );
        }
        let value = self.expression(left, scope);
        if right.variables().all(|variable| scope.find(variable).is_some()) {
            let right = match (relation, right) {
                (Relation::In | Relation::NotIn, Pattern::Call(Form::DOMAIN, _, map))
                    if self.definition.is_structural(Form::DOMAIN) =>
                {
                    &map[0]
                }
                _ => right,
            };
            return Guard::Compare(value, *relation, self.expression(right, scope));
        }
        if *relation == Relation::Unequal && right.has_call() {
            let matching = Condition { relation: Relation::Equal, ..condition.clone() };
            return Guard::Not(
                self.guarded(Case::default(), &[matching], &mut scope.clone()).guards,
            );
        }
        let (mut tests, bound, known) =
            (Tests::new(), scope.paths.len(), std::slice::from_ref(left));
        self.tests(right, scope.next_register(), Known::to_be(known), scope, &mut tests);
        if *relation == Relation::Unequal {
            scope.paths.truncate(bound);
        }
        Guard::Match { value, tests, is_wanted: *relation == Relation::Equal }
    }

    pub(super) fn expression(&mut self, pattern: &Pattern, scope: &Places) -> Expression {
        let definition = self.definition;
        let mut operands = || self.expressions(pattern.children(), scope);
        match pattern {
            Pattern::Variable(variable) => scope
                .find(*variable)
                .map_or(Expression::Name(variable.name), |path| Expression::Get(path.clone())),
            Pattern::Integer(n) => Expression::Integer(*n),
            Pattern::Name(name) => Expression::Name(*name),
            Pattern::Node(form, _) => {
                let children = operands();
                Expression::Node(*form, self.membership(*form, pattern), children)
            }
            Pattern::Call(Form::STATIC_LAMBDA, ..) => self.static_function(pattern, scope),
            Pattern::Call(Form::EACH, _, element) => self.sequence(element, scope),
            Pattern::Call(form, sort, _)
                if *form == Form::SUBSTITUTION || definition.is_structural(*form) =>
            {
                Expression::Structural(*form, *sort, operands())
            }
            Pattern::Call(form, ..) => match (
                operands(),
                self.definition.functions.iter().position(|function| function.form == *form),
            ) {
                (arguments, Some(function)) => Expression::Call(function, arguments),
                (mut inner, None) if *form == Form::ARITHMETIC && inner.len() == 1 => {
                    inner.remove(0)
                }
                (operands, None) => match (*form, <[Expression; 2]>::try_from(operands.clone())) {
                    (Form::STATIC_APPLY, Ok(both)) => Expression::Apply(Box::new(both)),
                    _ => Expression::Builtin(*form, operands),
                },
            },
        }
    }

    fn expressions(&mut self, patterns: &[Pattern], scope: &Places) -> Vec<Expression> {
        patterns.iter().map(|pattern| self.expression(pattern, scope)).collect()
    }

    fn membership(&self, form: Form, node: &Pattern) -> Membership {
        let (always, tests) = self.types.grammar.tests(form);
        let sure = tests
            .iter()
            .filter(|(test, _)| self.types.fits(node, test))
            .fold(always, |all, (_, sorts)| all | *sorts);
        let open = tests
            .iter()
            .filter(|(test, sorts)| !sure.includes(*sorts) && self.types.meets(node, test));
        Membership(sure, open.cloned().collect())
    }

    fn static_function(&mut self, function: &Pattern, scope: &Places) -> Expression {
        let (mut inner, mut captured) = (Places::default(), Vec::new());
        for variable in function.free_variables() {
            if let Some(path) = scope.find(variable).filter(|_| inner.find(variable).is_none()) {
                captured.push(Expression::Get(path.clone()));
                inner.bind(variable);
                inner.depths.push((variable, scope.depth(variable)));
            }
        }
        let (parameter, body) = function.children().split_at(1);
        // `κ : static` does not say what a function takes, so its argument is tested on each call.
        let mut tests = Tests::new();
        self.tests(&parameter[0], inner.next_register(), Known::default(), &mut inner, &mut tests);
        let case = self.body(Case { tests, ..Case::default() }, body, inner);
        self.statics.push(case);
        captured.insert(0, Expression::Integer(self.statics.len() as i64 - 1));
        Expression::Node(
            Form::STATIC_CLOSURE,
            self.membership(Form::STATIC_CLOSURE, function),
            captured,
        )
    }
}
