//! Rules on terms with unknowns. Where those decide a question, the answer names one to split.

use super::Joint;
use crate::rules::{Condition, Definition, Frame, Relation, Rule, Types};
use crate::syntax::{Bindings, Form, Kind, Origin, Pattern, Variable};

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

pub fn is_fresh(condition: &Condition) -> bool {
    condition.relation == Relation::Fresh
}

/// How many names and locations a rule makes.
pub fn fresh_names(rule: &Rule) -> usize {
    rule.conditions.iter().filter(|condition| is_fresh(condition)).count()
}

pub struct Symbolic<'a> {
    pub joint: &'a Joint,
    pub types: Types<'a>,
}

impl<'a> Symbolic<'a> {
    pub fn new(joint: &'a Joint) -> Self {
        Self { joint, types: Types::new(&joint.first.grammar) }
    }

    /// Whether every instance of a term is a value of the calculus.
    pub fn is_value(&self, term: &Pattern) -> bool {
        self.joint.first.values.is_some_and(|values| self.types.fits_sort(term, values))
    }

    /// The empty context of each layer of the calculus.
    pub fn empty_contexts(&self) -> Vec<Pattern> {
        let calculus = &self.joint.first;
        calculus.layers.iter().map(|layer| calculus.initial(*layer)).collect()
    }

    /// For each frame of the calculus, the rule from a focus in its contexts to the hole of that frame.
    pub fn entries(&self) -> impl Iterator<Item = (&Frame, Rule)> {
        let calculus = &self.joint.first;
        calculus.frames.iter().filter_map(|frame| {
            let (hole, [inner, outer]) =
                (self.types.fresh(calculus.closures?), calculus.around(frame));
            let outside = [vec![frame.fill(hole.clone())], outer].concat();
            Some((frame, Rule::new("", outside, [vec![hole], inner].concat(), &frame.place)))
        })
    }

    /// Whether a call can lack a value.
    pub fn is_partial(&self, call: &Pattern) -> bool {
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

    fn match_all(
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
    pub fn has_sort(&self, term: &Pattern, any: &Pattern) -> Answer {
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
        let mut fresh = facts.iter().filter(|fact| is_fresh(fact));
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

    /// Some terms as a message shows them.
    pub fn show(&self, file: &Definition, terms: &[Pattern]) -> String {
        file.show_all(&Pattern::substitute_all(terms, &file.readable(terms.iter())))
    }
}
