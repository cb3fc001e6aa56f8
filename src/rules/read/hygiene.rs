//! Sugar in rules. Its own names become variables, with the conditions that keep them its own.

use super::{Reader, layout::Words};
use crate::limits;
use crate::rules::{Condition, Relation, Rule};
use crate::syntax::{Bindings, Origin, Pattern, Result, Variable};

impl Reader<'_> {
    /// A pattern without its sugar. Each use of sugar has its own names to itself.
    pub(super) fn expand(&self, pattern: &Pattern, words: Words) -> Result<Pattern> {
        let Pattern::Node(form, children) = pattern else { return Ok(pattern.clone()) };
        if *form == crate::syntax::Form::ARITHMETIC {
            return Ok(pattern.clone());
        }
        let children = children.iter().map(|child| self.expand(child, words));
        let children = children.collect::<Result<Vec<_>>>()?;
        let expanded =
            match self.definition.sugar.iter().find(|sugar| sugar.short.form() == Some(*form)) {
                Some(sugar) => {
                    let own = sugar.own_names().into_iter().map(|variable| {
                        self.own_names.set(self.own_names.get() + 1);
                        let name = variable.name.made(Origin::Sugar, self.own_names.get());
                        (variable, Pattern::Variable(Variable { name, ..variable }))
                    });
                    sugar.long.substitute(
                        &sugar.short.variables().zip(children).chain(own).collect::<Bindings>(),
                    )
                }
                None => Pattern::Node(*form, children),
            };
        if expanded.subpatterns().nth(limits::ENTRY_TOKENS).is_some() {
            return Err(
                words.error("without its sugar, this passes the limit on the size of an entry")
            );
        }
        Ok(expanded)
    }

    /// Where a rule matches sugar, its own name must be free in none of the parts in its scope.
    /// Where a rule builds sugar, the name is fresh.
    pub(super) fn hygienic(&self, mut rule: Rule) -> Rule {
        let mut conditions: Vec<Condition> =
            rule.left.iter().flat_map(|side| self.unused_own_names(side)).collect();
        let mut known = Rule { conditions: Vec::new(), ..rule.clone() };
        for mut condition in std::mem::take(&mut rule.conditions) {
            let bound = known.bound();
            let is_pattern =
                condition.right.variables().any(|part| !is_own(part) && !bound.contains(&part));
            conditions.extend(fresh_own_names(
                [&condition.left].into_iter().chain((!is_pattern).then_some(&condition.right)),
            ));
            let unused = match condition.relation {
                Relation::Equal if is_pattern => self.unused_own_names(&condition.right),
                // No condition can follow a mismatch, so only the sugar itself matches here.
                Relation::Unequal if is_pattern => {
                    let constant = |own: Variable| Pattern::Name(own.name.made(Origin::Sugar, 0));
                    condition.right = condition.right.rewrite(&mut |part| {
                        part.as_variable().filter(|part| is_own(*part)).map(constant)
                    });
                    Vec::new()
                }
                _ => Vec::new(),
            };
            known.conditions.push(condition.clone());
            conditions.extend([condition].into_iter().chain(unused));
        }
        conditions.extend(fresh_own_names(rule.right.iter()));
        rule.conditions = conditions;
        self.definition.with_readable_names(rule)
    }

    fn unused_own_names(&self, pattern: &Pattern) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for (part, binders) in self.definition.notations.occurrences(pattern) {
            for own in binders
                .into_iter()
                .filter(|binder| !is_own(part) && binder.as_variable().is_some_and(is_own))
            {
                conditions.push(Condition {
                    left: own.clone(),
                    relation: Relation::NotFreeIn,
                    right: Pattern::Variable(part),
                });
            }
        }
        conditions
    }
}

/// Whether a variable stands for a name that only the long form of some sugar has.
pub(super) fn is_own(variable: Variable) -> bool {
    variable.name.is_from(Origin::Sugar)
}

fn fresh_own_names<'p>(patterns: impl Iterator<Item = &'p Pattern>) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for condition in patterns
        .flat_map(Pattern::variables)
        .filter(|variable| is_own(*variable))
        .map(Condition::fresh)
    {
        if !conditions.contains(&condition) {
            conditions.push(condition);
        }
    }
    conditions
}
