//! Showing that some rule applies in every case, by splitting unknowns by the grammar.

use super::symbolic::{Answer, Symbolic, are_same, is_fresh};
use crate::rules::{Condition, Function, Relation, Rule};
use crate::syntax::{Bindings, Form, Kind, Origin, Pattern, Variable};
use std::collections::VecDeque;

/// How many splits one inside another a goal may take, and how many in all.
const DEPTH: usize = 6;
const SPLITS: usize = 3_000;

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

impl Symbolic<'_> {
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
            let made = rule.conditions.iter().filter(|condition| is_fresh(condition));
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
        let takes = |function: &&Function| {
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
}
