//! What follows `where`.

use super::{Reader, clause::at_any, hygiene::is_own, layout::Words};
use crate::rules::{Condition, Relation};
use crate::syntax::{Form, Kind, Name, Pattern, Result, Variable};

impl<'a> Reader<'a> {
    /// `condition, …`, which holds of each element of the sequences in it.
    pub(super) fn repeated(&self, one: Condition, words: Words) -> Result<Condition> {
        if one.relation == Relation::Fresh {
            let error = words.error("a sequence of fresh names cannot be made at once");
            return Err(error.hint("call a function that makes one, as in `new(x) = y, …`"));
        }
        let (left, right) = (self.each_of(one.left, words)?, self.each_of(one.right, words)?);
        Ok(Condition { left, right, ..one })
    }

    pub(super) fn condition(&self, words: Words<'a>, bound: &[Variable]) -> Result<Condition> {
        if words.tokens.len() == 2 && words.has(1, "fresh") {
            let left = self.phrase(words.part(..1))?;
            let is_new = |variable: Variable| {
                !bound.contains(&variable)
                    && matches!(
                        self.definition.grammar.kind(variable.sort),
                        Kind::Name(_) | Kind::Location
                    )
            };
            let error = || words.error("only a new variable for a name or a location can be fresh");
            return left
                .as_variable()
                .filter(|variable| is_new(*variable))
                .map(Condition::fresh)
                .ok_or_else(error);
        }
        if let Some(condition) = self.membership(words, bound)? {
            return Ok(condition);
        }
        use Relation::*;
        let relations =
            [("=", Equal), ("≠", Unequal), ("<", Less), ("≤", AtMost), (">", Less), ("≥", AtMost)];
        let relation = |at: usize| relations.iter().find(|(symbol, _)| words.has(at, symbol));
        let unbound = |pattern: &Pattern| {
            pattern
                .free_variables()
                .into_iter()
                .find(|variable| !bound.contains(variable) && !is_own(*variable))
        };
        let read = |at, mut sides: (Words<'a>, Words<'a>)| {
            let (symbol, relation) = *relation(at).unwrap_or(&relations[0]);
            let is_match = matches!(relation, Equal | Unequal);
            if [">", "≥"].contains(&symbol)
                || (is_match && unbound(&self.expression(sides.0)?).is_some())
            {
                sides = (sides.1, sides.0);
            }
            let (left, mut right) = (self.expression(sides.0)?, self.expression(sides.1)?);
            if let Some(variable) =
                unbound(&left).or(unbound(&right).filter(|_| !is_match || right.computes()))
            {
                return Err(self.unbound(variable, words, bound.iter().copied()));
            }
            if unbound(&right).is_some() {
                right = self.pattern(sides.1)?;
            }
            Ok(Condition { left, relation, right })
        };
        let missing = || {
            words
                .error("this is not a condition")
                .hint("use `=`, `≠`, `<`, `≤`, `>`, `≥`, `x ∉ fv(t)`, `x ∈ X`, or `x fresh`")
        };
        at_any(
            words,
            words.groups().map(|group| group.start).filter(|at| relation(*at).is_some()),
            read,
            missing,
        )
    }

    /// `x ∈ fv(t)`, `x ∉ bv(E)`, `l ∈ dom(σ)` or `x ∈ X`, if that is what the words say.
    fn membership(&self, words: Words<'a>, bound: &[Variable]) -> Result<Option<Condition>> {
        let Some(is_in) = [true, false]
            .into_iter()
            .zip(["∈", "∉"])
            .find(|(_, sign)| words.has(1, sign) && !self.knows(Name::new(sign)))
            .map(|it| it.0)
        else {
            return Ok(None);
        };
        let (left, set) = (self.expression(words.part(..1))?, words.part(2..));
        let grammar = &self.definition.grammar;
        let form = self.phrase(set)?.form().filter(|form| self.definition.is_structural(*form));
        let (relations, right) = match form {
            Some(Form::FREE) if !grammar.is_name(&left) => {
                return Err(words.part(..1).error("only a name can be free in a term"));
            }
            Some(Form::FREE) => {
                ([Relation::NotFreeIn, Relation::FreeIn], self.expression(set.part(1..))?)
            }
            // These need no letter for their sets.
            Some(form @ (Form::BOUND | Form::DOMAIN)) if let Some(sort) = left.sort() => {
                let operands = vec![self.expression(set.part(1..))?];
                ([Relation::NotIn, Relation::In], Pattern::Call(form, sort, operands))
            }
            _ => match self.expression(set)? {
                right
                    if right
                        .sort()
                        .is_some_and(|sort| matches!(grammar.kind(sort), Kind::Map(..))) =>
                {
                    ([Relation::NotIn, Relation::In], right)
                }
                _ => {
                    return Err(set
                        .error("this is not a set")
                        .hint("for a sequence, write `x ≠ y, …`"));
                }
            },
        };
        let relation = relations[usize::from(is_in)];
        let is_unbound = |variable: &Variable| !bound.contains(variable) && !is_own(*variable);
        let unbound = left.variables().chain(right.variables()).find(is_unbound);
        match unbound {
            Some(variable) => Err(self.unbound(variable, words, bound.iter().copied())),
            None => Ok(Some(Condition { left, relation, right })),
        }
    }
}
