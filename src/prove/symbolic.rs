//! Rules on terms with unknowns. A question that the unknowns decide splits one by the grammar.

use super::Joint;
use crate::rules::{Condition, Relation, Rule, Types};
use crate::syntax::{Bindings, Form, Kind, Origin, Pattern, Variable};
use std::collections::VecDeque;

/// How many splits one inside another a goal may take, and how many in all.
const DEPTH: usize = 6;
const SPLITS: usize = 3_000;

/// Whether something holds of every instance of some terms.
#[derive(Clone, PartialEq)]
pub enum Answer {
    Yes,
    /// It holds of none.
    No,
    /// It depends on the production of this unknown.
    Split(Variable),
    /// It holds only where this unknown is that.
    Only(Variable, Pattern),
    Open,
}

impl FromIterator<Self> for Answer {
    /// A conjunction.
    fn from_iter<I: IntoIterator<Item = Self>>(answers: I) -> Self {
        answers.into_iter().fold(Self::Yes, |all, next| match (all, next) {
            (Self::No, _) | (_, Self::No) => Self::No,
            (Self::Yes, other) | (Self::Open, other @ (Self::Split(_) | Self::Only(..))) => other,
            (first, _) => first,
        })
    }
}

#[derive(Clone)]
enum Hypothesis {
    /// A pattern matches a term. The term may use what earlier hypotheses have bound.
    Matches(Pattern, Pattern),
    Holds(Condition),
}

/// The claim that some rule applies to a state, wherever some hypotheses hold.
#[derive(Clone)]
pub struct Goal {
    state: Vec<Pattern>,
    facts: Vec<Condition>,
    pending: VecDeque<Hypothesis>,
    bindings: Bindings,
    /// Nothing is claimed where this variable of the hypotheses stands for a value.
    unless_value: Option<Variable>,
}

impl Goal {
    pub fn new(state: &[Pattern], facts: &[Condition]) -> Self {
        let (pending, bindings) = Default::default();
        Self { state: state.to_vec(), facts: facts.to_vec(), pending, bindings, unless_value: None }
    }

    pub fn matching(mut self, patterns: &[Pattern], terms: &[Pattern]) -> Self {
        let pairs = patterns.iter().cloned().zip(terms.iter().cloned());
        self.pending.extend(pairs.map(|(pattern, term)| Hypothesis::Matches(pattern, term)));
        self
    }

    /// Supposes that a rule, which has variables of its own, applies to some terms.
    pub fn applying(self, rule: &Rule, terms: &[Pattern]) -> Self {
        let mut goal = self.matching(&rule.left, terms);
        goal.pending.extend(rule.conditions.iter().cloned().map(Hypothesis::Holds));
        goal
    }

    pub fn unless_value(self, variable: Option<Variable>) -> Self {
        Self { unless_value: variable, ..self }
    }

    fn narrow(&mut self, unknown: Variable, image: Pattern) {
        let new = [(unknown, image)];
        let facts = self.facts.iter_mut().flat_map(|fact| [&mut fact.left, &mut fact.right]);
        let pending = self.pending.iter_mut().filter_map(|hypothesis| match hypothesis {
            Hypothesis::Matches(_, term) => Some(term),
            Hypothesis::Holds(_) => None,
        });
        let images = self.bindings.iter_mut().map(|(_, image)| image);
        for term in self.state.iter_mut().chain(facts).chain(pending).chain(images) {
            *term = term.substitute(&new);
        }
    }
}

/// Equality of terms, whatever sorts their calls were given.
pub fn are_same(left: &Pattern, right: &Pattern) -> bool {
    match (left, right) {
        (Pattern::Node(a, left), Pattern::Node(b, right))
        | (Pattern::Call(a, _, left), Pattern::Call(b, _, right)) => {
            a == b && all_same(left, right)
        }
        _ => left == right,
    }
}

pub fn all_same(left: &[Pattern], right: &[Pattern]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(left, right)| are_same(left, right))
}

pub struct Symbolic<'a> {
    pub joint: &'a Joint,
    pub types: Types<'a>,
}

impl<'a> Symbolic<'a> {
    pub fn new(joint: &'a Joint) -> Self {
        Self { joint, types: Types::new(&joint.first.grammar) }
    }

    /// Whether a call can lack a value.
    fn is_partial(&self, call: &Pattern) -> bool {
        let Pattern::Call(form, _, operands) = call else { return false };
        let may_be_zero = || !matches!(operands[1], Pattern::Integer(n) if n != 0);
        *form == Form::LOOK_UP
            || ([Form::DIVIDE, Form::REMAINDER].contains(form) && may_be_zero())
            || [&self.joint.first, &self.joint.second]
                .iter()
                .any(|file| file.function(*form).is_some())
    }

    /// A rule in which each call that can fail is a condition of its own.
    pub fn hoisted(&self, rule: &Rule) -> Rule {
        let mut conditions = Vec::new();
        for Condition { left, relation, right } in &rule.conditions {
            let left = match left {
                Pattern::Call(form, sort, operands) if *relation == Relation::Equal => {
                    Pattern::Call(
                        *form,
                        *sort,
                        operands.iter().map(|part| self.hoist(part, &mut conditions)).collect(),
                    )
                }
                _ => self.hoist(left, &mut conditions),
            };
            let right = self.hoist(right, &mut conditions);
            conditions.push(Condition { left, relation: *relation, right });
        }
        let right = rule.right.iter().map(|part| self.hoist(part, &mut conditions)).collect();
        Rule { right, conditions, ..rule.clone() }
    }

    fn hoist(&self, term: &Pattern, conditions: &mut Vec<Condition>) -> Pattern {
        term.rewrite(&mut |part| {
            let Pattern::Call(form, sort, operands) = part else { return None };
            let left = Pattern::Call(
                *form,
                *sort,
                operands.iter().map(|part| self.hoist(part, conditions)).collect(),
            );
            if !self.is_partial(part) {
                return Some(left);
            }
            let known =
                conditions.iter().find(|old| old.relation == Relation::Equal && old.left == left);
            Some(known.map(|old| old.right.clone()).unwrap_or_else(|| {
                let right = self.types.fresh(*sort);
                conditions.push(Condition {
                    left,
                    relation: Relation::Equal,
                    right: right.clone(),
                });
                right
            }))
        })
    }

    /// A rule with variables of its own. Those that only a `≠` has stand for anything, so all rules
    /// name them alike.
    pub fn apart(&self, rule: &Rule) -> Rule {
        let bound = rule.bound();
        let uses = || rule.patterns().flat_map(Pattern::variables);
        let rename = |variable: Variable| {
            let is_wildcard = !bound.contains(&variable)
                && uses().filter(|other| *other == variable).count() == 1;
            let name = self.types.grammar.name(variable.sort).made(Origin::Apart, 0);
            (
                variable,
                if is_wildcard {
                    Pattern::Variable(Variable { name, ..variable })
                } else {
                    self.types.fresh(variable.sort)
                },
            )
        };
        let names: Bindings = uses().map(rename).collect();
        rule.map(|pattern| pattern.substitute(&names))
    }

    pub fn matches(&self, pattern: &Pattern, term: &Pattern, bindings: &mut Bindings) -> Answer {
        let types = &self.types;
        if let Some(variable) = pattern.as_variable() {
            return match bindings.iter().find(|(bound, _)| *bound == variable) {
                Some((_, image)) => self.equals(image, term),
                None => {
                    bindings.push((variable, term.clone()));
                    self.has_sort(term, pattern)
                }
            };
        }
        match (pattern, term) {
            (Pattern::Call(..), _) => self.equals(&pattern.substitute(bindings), term),
            _ if !types.meets(pattern, term) => Answer::No,
            (Pattern::Node(_, patterns), Pattern::Node(_, terms)) => {
                self.match_all(patterns, terms, bindings)
            }
            (_, Pattern::Variable(unknown))
                if types.grammar.productions(unknown.sort).is_empty() =>
            {
                Answer::Only(*unknown, pattern.clone())
            }
            (_, Pattern::Variable(unknown)) => Answer::Split(*unknown),
            (_, Pattern::Call(..)) => Answer::Open,
            _ => Answer::Yes,
        }
    }

    pub fn match_all(
        &self,
        patterns: &[Pattern],
        terms: &[Pattern],
        bindings: &mut Bindings,
    ) -> Answer {
        patterns
            .iter()
            .zip(terms)
            .map(|(pattern, term)| self.matches(pattern, term, bindings))
            .collect()
    }

    fn equals(&self, left: &Pattern, right: &Pattern) -> Answer {
        // Trees that are equal up to α may differ, so only leaves take each other's place.
        let is_leaf = |unknown: &Variable| {
            matches!(
                self.types.grammar.kind(unknown.sort),
                Kind::Integer | Kind::Name(_) | Kind::Location
            )
        };
        match (left, right) {
            _ if are_same(left, right) => Answer::Yes,
            _ if !self.types.meets(left, right) => Answer::No,
            (Pattern::Variable(unknown), other) | (other, Pattern::Variable(unknown))
                if is_leaf(unknown)
                    && !other.has_call()
                    && self.types.fits_sort(other, unknown.sort) =>
            {
                Answer::Only(*unknown, other.clone())
            }
            _ => Answer::Open,
        }
    }

    /// `any` is a variable of the sort.
    fn has_sort(&self, term: &Pattern, any: &Pattern) -> Answer {
        let (types, grammar) = (&self.types, self.types.grammar);
        match term {
            _ if types.fits(term, any) => Answer::Yes,
            _ if !types.meets(term, any) => Answer::No,
            Pattern::Variable(unknown) if !grammar.productions(unknown.sort).is_empty() => {
                Answer::Split(*unknown)
            }
            Pattern::Node(..) => {
                let options = grammar.unfold(any).iter().filter(|option| option.form().is_some());
                let mut answers = options.map(|option| {
                    self.matches(&types.instance(option), term, &mut Bindings::new())
                });
                answers.find(|answer| matches!(answer, Answer::Split(_))).unwrap_or(Answer::Open)
            }
            _ => Answer::Open,
        }
    }

    /// Whether a rule applies to a state of which some facts are known. Only a yes is certain.
    pub fn applies(
        &self,
        rule: &Rule,
        state: &[Pattern],
        facts: &[Condition],
        bindings: &mut Bindings,
    ) -> Answer {
        let mut fresh = facts.iter().filter(|fact| fact.relation == Relation::Fresh);
        let mut answer = self.match_all(&rule.left, state, bindings);
        for condition in &rule.conditions {
            if answer != Answer::Yes {
                break;
            }
            answer = match condition.relation {
                Relation::Fresh => fresh.next().map_or(Answer::Open, |made| {
                    self.matches(&condition.left, &made.left, bindings)
                }),
                _ => self.follows(condition, facts, bindings),
            };
        }
        answer
    }

    fn follows(
        &self,
        condition: &Condition,
        facts: &[Condition],
        bindings: &mut Bindings,
    ) -> Answer {
        let Condition { left, relation, right } = condition;
        let (left, other) = (left.substitute(bindings), right.substitute(bindings));
        let is_symmetric = matches!(relation, Relation::Equal | Relation::Unequal);
        let alike = || facts.iter().filter(|fact| fact.relation == *relation);
        let is_it = |fact: &Condition| {
            are_same(&fact.left, &left) && are_same(&fact.right, &other)
                || is_symmetric && are_same(&fact.left, &other) && are_same(&fact.right, &left)
        };
        let is_true = match (&left, &other) {
            (Pattern::Integer(a), Pattern::Integer(b)) => relation.holds(a.cmp(b)) == Some(true),
            _ => *relation == Relation::Unequal && !self.types.meets(&left, &other),
        };
        if is_true || alike().any(is_it) {
            return Answer::Yes;
        }
        match (relation, alike().find(|fact| left.has_call() && are_same(&fact.left, &left))) {
            (Relation::Equal, Some(fact)) => self.matches(right, &fact.right, bindings),
            (Relation::Equal, None) if !self.is_partial(&left) => {
                self.matches(right, &left, bindings)
            }
            _ => Answer::Open,
        }
    }

    /// Shows that one of the rules applies in every case of a goal, or gives a state where it may not.
    pub fn meet(&self, goal: Goal, rules: &[&Rule]) -> Result<(), Vec<Pattern>> {
        self.meet_within(goal, rules, DEPTH, &mut { SPLITS })
    }

    fn meet_within(
        &self,
        mut goal: Goal,
        rules: &[&Rule],
        depth: usize,
        splits: &mut usize,
    ) -> Result<(), Vec<Pattern>> {
        let blocked = self.assume(&mut goal);
        let known: Vec<Variable> = goal
            .facts
            .iter()
            .flat_map(|fact| [&fact.left, &fact.right])
            .flat_map(Pattern::variables)
            .filter(|part| !part.name.is_from(Origin::Apart))
            .collect();
        let is_absurd = goal
            .facts
            .iter()
            .any(|one| goal.facts.iter().any(|other| self.types.contradict(one, other, &known)));
        let hole = goal.bindings.iter().find(|(bound, _)| Some(*bound) == goal.unless_value);
        let values = self.joint.first.values.map(|values| self.types.grammar.variable(values));
        let is_excused = hole.zip(values).map(|((_, hole), values)| self.has_sort(hole, &values));
        let answers = rules.iter().map(|rule| {
            // A fresh name can always be had.
            let made =
                rule.conditions.iter().filter(|condition| condition.relation == Relation::Fresh);
            let made =
                made.filter_map(|condition| self.types.fresh(condition.left.sort()?).as_variable());
            let facts: Vec<Condition> =
                goal.facts.iter().cloned().chain(made.map(Condition::fresh)).collect();
            self.applies(rule, &goal.state, &facts, &mut Bindings::new())
        });
        let answers: Vec<Answer> = answers.chain(is_excused).collect();
        if blocked == Answer::No || is_absurd || answers.contains(&Answer::Yes) {
            return Ok(());
        }
        let wanted = [blocked].into_iter().chain(answers).find_map(|answer| {
            if let Answer::Split(unknown) = answer { Some(unknown) } else { None }
        });
        let Some(unknown) = wanted.filter(|_| depth > 0 && *splits > 0) else {
            return Err(goal.state);
        };
        *splits -= 1;
        self.types.grammar.productions(unknown.sort).iter().try_for_each(|production| {
            let mut case = goal.clone();
            case.narrow(unknown, self.types.instance(production));
            self.meet_within(case, rules, depth - 1, splits)
        })
    }

    /// Takes in hypotheses until one is false or needs a split. To forget one is always sound.
    fn assume(&self, goal: &mut Goal) -> Answer {
        while let Some(hypothesis) = goal.pending.pop_front() {
            let (pattern, term) = match hypothesis {
                Hypothesis::Matches(pattern, term) => (pattern, term.substitute(&goal.bindings)),
                Hypothesis::Holds(Condition { left, relation, right }) => {
                    let left = left.substitute(&goal.bindings);
                    if relation != Relation::Equal || (left.has_call() && !self.is_partial(&left)) {
                        goal.facts.push(Condition {
                            left,
                            relation,
                            right: right.substitute(&goal.bindings),
                        });
                        continue;
                    }
                    (right, self.value_of(left, &mut goal.facts))
                }
            };
            let mut bindings = goal.bindings.clone();
            let answer = self.matches(&pattern, &term, &mut bindings);
            if matches!(answer, Answer::Yes | Answer::Open) {
                goal.bindings = bindings;
                continue;
            }
            goal.pending.push_front(Hypothesis::Matches(pattern, term));
            let Answer::Only(unknown, image) = answer else { return answer };
            goal.narrow(unknown, image);
        }
        Answer::Yes
    }

    /// What a term gives. For a call, that is an unknown of the narrowest sort that is certain.
    fn value_of(&self, term: Pattern, facts: &mut Vec<Condition>) -> Pattern {
        let Pattern::Call(form, sort, operands) = &term else { return term };
        if let Some(fact) = facts
            .iter()
            .find(|fact| fact.relation == Relation::Equal && are_same(&fact.left, &term))
        {
            return fact.right.clone();
        }
        let takes = |function: &&crate::rules::Function| {
            operands.iter().zip(&function.parameters).all(|(p, q)| self.types.fits(p, q))
        };
        let map =
            operands.first().and_then(Pattern::sort).map(|sort| self.types.grammar.kind(sort));
        let right =
            self.types.fresh(match (self.joint.second.function(*form).filter(takes), map) {
                (Some(function), _) => function.result,
                (_, Some(Kind::Map(_, images))) if *form == Form::LOOK_UP => *images,
                _ => *sort,
            });
        facts.push(Condition { left: term, relation: Relation::Equal, right: right.clone() });
        right
    }

    /// Some terms as a message shows them.
    pub fn show(&self, file: &crate::rules::Definition, terms: &[Pattern]) -> String {
        file.show_all(&Pattern::substitute_all(terms, &file.readable(terms.iter())))
    }
}
