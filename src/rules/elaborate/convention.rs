//! The variable convention: no rule depends on how a program spelt its binders.

use crate::rules::{Condition, Definition, Relation, Rule, Types};
use crate::syntax::{Form, Notations, Pattern, Variable};

pub fn apply(definition: &mut Definition) {
    let types = Types::new(&definition.grammar);
    let renamed = |rule: &Rule| {
        let new = with_shared_binders(rule, &definition.notations, &types)?;
        Some(definition.with_readable_names(new))
    };
    let clauses: Vec<Option<Rule>> = definition.clauses().map(renamed).collect();
    for (old, new) in
        definition.clauses_mut().zip(clauses).filter_map(|(old, new)| Some((old, new?)))
    {
        *old = new;
    }
}

/// A left side such as `same (λx. t0) (λx. t1)` matches any two λs. They are given one fresh name.
fn with_shared_binders(rule: &Rule, notations: &Notations, types: &Types) -> Option<Rule> {
    let binders: Vec<&Pattern> =
        rule.left.iter().flat_map(|side| notations.binders_in(side)).collect();
    let uses: Vec<_> = rule.left.iter().flat_map(|side| notations.occurrences(side)).collect();
    let is_shared = |binder: &&&Pattern| {
        let is_bound = |(used, over): &(Variable, Vec<&Pattern>)| {
            Pattern::Variable(*used) != ***binder || over.contains(binder)
        };
        binders.iter().filter(|other| other == binder).count() > 1 && uses.iter().all(is_bound)
    };
    let binder = binders.iter().find(is_shared)?.as_variable()?;
    let mut renamer =
        Renamer { notations, types, binder, conditions: vec![Condition::fresh(binder)] };
    let left = rule.left.iter().map(|side| renamer.pattern(side, None)).collect();
    let conditions = [renamer.conditions, rule.conditions.clone()].concat();
    let new = Rule { left, conditions, ..rule.clone() };
    Some(with_shared_binders(&new, notations, types).unwrap_or(new))
}

/// Matches each binder `x` as a new `x′`, and each `t` in its scope as a `t′` with `t′{x′ ↦ x} = t`.
struct Renamer<'a> {
    notations: &'a Notations,
    types: &'a Types<'a>,
    binder: Variable,
    conditions: Vec<Condition>,
}

impl Renamer<'_> {
    /// `matched` stands for the nearest such binder around the pattern.
    fn pattern(&mut self, pattern: &Pattern, matched: Option<&Pattern>) -> Pattern {
        let binder = Pattern::Variable(self.binder);
        match (pattern, matched) {
            (_, Some(matched)) if *pattern == binder => matched.clone(),
            (Pattern::Variable(Variable { sort, .. }), Some(matched)) => {
                let part = self.types.fresh(*sort);
                let left = Pattern::Call(
                    Form::SUBSTITUTION,
                    *sort,
                    vec![part.clone(), matched.clone(), binder],
                );
                self.conditions.push(Condition {
                    left,
                    relation: Relation::Equal,
                    right: pattern.clone(),
                });
                part
            }
            (Pattern::Node(form, old), _) => {
                let mut new = old.clone();
                for at in self.notations.binders(*form, old.len()).filter(|at| old[*at] == binder) {
                    new[at] = self.types.fresh(self.binder.sort);
                }
                for scoped in self.notations.scoped(*form, old) {
                    let nearest = scoped
                        .over
                        .iter()
                        .rfind(|at| old[**at] == binder)
                        .map(|at| new[*at].clone());
                    new[scoped.position] = self.pattern(scoped.part, nearest.as_ref().or(matched));
                }
                Pattern::Node(*form, new)
            }
            _ => pattern.clone(),
        }
    }
}
