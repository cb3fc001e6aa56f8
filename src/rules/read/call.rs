//! The parts of an expression that compute.

use super::{Reader, layout::Words, pattern::BRACES};
use crate::rules::elaborate::{Estimate, call_sort};
use crate::syntax::{Form, Kind, Notation, Pattern, Result, Sort};

/// The most pairs in one `t{x ↦ v, y ↦ w}`.
const PAIRS: usize = 8;

impl Reader<'_> {
    /// Lets the file write `t{x ↦ v, y ↦ w}`, unless it has a form of its own that is written so.
    pub(super) fn declare_substitutions(&mut self) {
        let arrows = self.sections.iter().flat_map(|section| &section.entries);
        let arrows = arrows.map(|entry| entry.iter().filter(|token| token.is("↦")).count());
        for pairs in 2..=arrows.max().unwrap_or(0).min(PAIRS) {
            let notation = Notation::replacing(pairs);
            if self.definition.notations.get(notation.form).is_none() {
                self.definition.notations.insert(notation);
            }
        }
    }

    fn is_replacement(&self, form: Form) -> bool {
        let Some(notation) = self.definition.notations.get(form) else { return false };
        let pairs = notation
            .items
            .iter()
            .filter(|item| item.token().is_some_and(|token| token.is("↦")))
            .count();
        let grammar = &self.definition.grammar;
        let is_data = || !grammar.slots(&grammar.sorts().collect::<Vec<_>>(), form, 0).is_empty();
        form == Form::UPDATE || (pairs > 1 && Notation::replacing(pairs).form == form && !is_data())
    }

    pub(super) fn computes(&self, form: Form) -> bool {
        let statics = [Form::STATIC_LAMBDA, Form::STATIC_APPLY];
        [Form::ARITHMETIC, Form::LOOK_UP].contains(&form)
            || (self.definition.route.is_some() && statics.contains(&form))
            || self.definition.function(form).is_some()
            || self.is_replacement(form)
    }

    /// Turns the nodes that compute into calls, each with the sort of its result.
    pub(super) fn calls(&self, pattern: &Pattern, words: Words) -> Result<Pattern> {
        let Pattern::Node(form, children) = pattern else { return Ok(pattern.clone()) };
        if *form == Form::ARITHMETIC {
            return self.arithmetic(pattern, words);
        }
        let operands = children.iter().map(|child| self.calls(child, words));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        let kind =
            operands.first().and_then(Pattern::sort).map(|sort| self.definition.grammar.kind(sort));
        let is_map = matches!(kind, Some(Kind::Map(..)));
        match &operands[..] {
            _ if *form == Form::APPLY && is_map => {
                Err(words.error("a map cannot be applied").hint(BRACES))
            }
            _ if !self.computes(*form) => Ok(Pattern::Node(*form, operands)),
            [first, pairs @ ..]
                if self.is_replacement(*form) && self.definition.function(*form).is_none() =>
            {
                let update =
                    |map, pair: &[Pattern]| self.call(Form::UPDATE, [&[map], pair].concat(), words);
                let updated = pairs.chunks(2).try_fold(first.clone(), update);
                let has_names =
                    pairs.iter().step_by(2).all(|key| self.definition.grammar.is_name(key));
                if updated.is_err() && has_names {
                    self.call(Form::SUBSTITUTION, operands, words)
                } else {
                    updated
                }
            }
            _ => self.call(*form, operands, words),
        }
    }

    fn call(&self, form: Form, operands: Vec<Pattern>, words: Words) -> Result<Pattern> {
        if let Some(sort) = call_sort(&self.definition, form, &operands, Estimate::Loose) {
            return Ok(Pattern::Call(form, sort, operands));
        }
        let hint = match form {
            Form::SUBSTITUTION => "a non-terminal must hold the term that is substituted in",
            Form::STATIC_LAMBDA => "declare a letter for static functions, as in `κ : static`",
            _ => BRACES,
        };
        let call = self.definition.show(&Pattern::Node(form, operands));
        Err(words.error(format!("`{call}` has no sort")).hint(hint))
    }

    fn arithmetic(&self, braces: &Pattern, words: Words) -> Result<Pattern> {
        fn calls(pattern: &Pattern, sort: Sort) -> Pattern {
            let Pattern::Node(form, operands) = pattern else { return pattern.clone() };
            Pattern::Call(
                *form,
                sort,
                operands.iter().map(|operand| calls(operand, sort)).collect(),
            )
        }
        let grammar = &self.definition.grammar;
        let is_integer = |part: &Pattern| {
            part.sort().is_none_or(|sort| *grammar.kind(sort) == Kind::Integer)
                && !matches!(part, Pattern::Name(_))
        };
        match grammar.first_of_kind(&Kind::Integer) {
            Some(sort) if braces.subpatterns().all(is_integer) => Ok(calls(braces, sort)),
            _ => Err(words
                .error("arithmetic in `{ }` needs integers")
                .hint("match the operands with a letter declared as `n : integer`")),
        }
    }
}
