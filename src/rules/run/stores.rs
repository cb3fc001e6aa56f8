//! The maps whose unreachable cells no rule can see.
//!
//! Such a store is a component of the configuration and never a part of a term or a result. Rules
//! pass it on, update it, and ask it for one key at a time. So a cell whose key no rule can come by
//! makes no difference to the run.

use crate::rules::{Condition, Definition, Relation, Rule};
use crate::syntax::{Form, Kind, Pattern, Sort};

pub fn private_stores(definition: &Definition) -> Vec<Sort> {
    let grammar = &definition.grammar;
    let is_private = |store: &Sort| {
        let Kind::Map(keys, _) = grammar.kind(*store) else { return false };
        let has_keys = |other: Sort| matches!(grammar.kind(other), Kind::Map(own, _) if grammar.kind(*own) == grammar.kind(*keys));
        let is_apart = |other: Sort| {
            other == *store || !(has_keys(other) || grammar.contained(other).contains(*store))
        };
        let uses = Uses { definition, store: *store };
        let cases = definition.functions.iter().flat_map(|function| &function.cases);
        grammar.sorts().all(is_apart)
            && definition.rules.iter().all(|rule| uses.in_transition(rule))
            && cases.into_iter().all(|case| uses.in_rule(case, &case.left, &case.right))
    };
    grammar.sorts().filter(is_private).collect()
}

/// Each method says whether every use of the store in something is one of those above.
struct Uses<'a> {
    definition: &'a Definition,
    store: Sort,
}

impl Uses<'_> {
    fn is_store(&self, pattern: &Pattern) -> bool {
        pattern.sort() == Some(self.store)
    }

    fn in_transition(&self, rule: &Rule) -> bool {
        let is_configuration = |side: &Pattern| {
            self.definition.configurations.iter().any(|kind| kind.form() == side.form())
        };
        let (left, right) = (rule.left[0].children(), &rule.right[0]);
        match is_configuration(right) {
            true => self.in_rule(rule, left, right.children()),
            false => !self.is_store(right) && self.in_rule(rule, left, &rule.right),
        }
    }

    /// A variable for a store that is matched twice would compare two stores.
    fn in_rule(&self, rule: &Rule, left: &[Pattern], right: &[Pattern]) -> bool {
        let named =
            rule.conditions.iter().filter(|it| it.relation == Relation::Equal).map(|it| &it.right);
        let bound: Vec<_> = left.iter().chain(named).filter(|it| self.is_store(it)).collect();
        let is_new = |(at, store): (usize, &&Pattern)| {
            store.as_variable().is_some() && !bound[..at].contains(store)
        };
        bound.iter().enumerate().all(is_new)
            && left.iter().chain(right).all(|part| self.in_pattern(part))
            && rule.conditions.iter().all(|condition| self.in_condition(condition))
    }

    fn in_condition(&self, Condition { left, relation, right }: &Condition) -> bool {
        let is_plain = |side| !self.is_store(side) && self.in_pattern(side);
        match (relation, right) {
            (Relation::Equal, _) if self.is_store(right) => self.in_pattern(left),
            (Relation::In | Relation::NotIn, Pattern::Call(Form::DOMAIN, _, map)) => {
                is_plain(left) && self.in_pattern(&map[0])
            }
            _ => is_plain(left) && is_plain(right),
        }
    }

    fn in_pattern(&self, pattern: &Pattern) -> bool {
        pattern.children().iter().enumerate().all(|(at, part)| {
            let may_be_store = match pattern {
                Pattern::Call(form, ..) if self.definition.function(*form).is_some() => true,
                Pattern::Call(Form::LOOK_UP | Form::UPDATE, ..) => at == 0,
                _ => false,
            };
            (may_be_store || !self.is_store(part)) && self.in_pattern(part)
        })
    }
}
