//! What rules and the cases of functions share: two sides, conditions, and their variables.

use super::{Reader, layout::Words};
use crate::rules::Rule;
use crate::syntax::{Diagnostic, Name, Pattern, Result, Variable, spelling};

/// Reads `words` at each of `positions` in turn, since a language may use a separator as a token too.
pub(super) fn at_any<'a, T>(
    words: Words<'a>,
    positions: impl Iterator<Item = usize>,
    read: impl Fn(usize, (Words<'a>, Words<'a>)) -> Result<T>,
    missing: impl FnOnce() -> Diagnostic,
) -> Result<T> {
    let mut first = None;
    for result in positions.take(20).map(|at| read(at, words.around(at))) {
        match result {
            Ok(found) => return Ok(found),
            Err(error) => first = first.or(Some(error)),
        }
    }
    Err(first.unwrap_or_else(missing))
}

fn missing_arrow(entry: Words, arrow: &str) -> Diagnostic {
    let title = format!("expected `{arrow}`, or `{}`", spelling::ascii(arrow));
    let after = entry.source.text()[entry.span().end as usize..].trim_start();
    let hint = if after.starts_with("-->") {
        "`--` starts a comment"
    } else {
        "indent a line further to go on with the entry above it"
    };
    // `=` has no second spelling.
    entry.error(title.replace(", or `=`", "")).hint(hint)
}

impl<'a> Reader<'a> {
    /// `(Name) left → right where conditions {otherwise}`
    pub(super) fn clause(
        &self,
        entry: Words<'a>,
        arrows: &[&'a str],
        left_side: impl Fn(Words<'a>) -> Result<Vec<Pattern>>,
    ) -> Result<Rule> {
        let (body, attributes) = entry.attributes();
        if let Some(other) = attributes.iter().find(|attribute| attribute.text() != "otherwise") {
            return Err(other.error("only a production has this attribute"));
        }
        let (label, body) = body.labelled();
        let start = body
            .find("where")
            .next()
            .or_else(|| body.find("if").next().filter(|_| !self.knows(Name::new("if"))));
        let (sides, conditions) =
            start.map_or((body, None), |at| (body.part(..at), Some(body.part(at + 1..))));
        let positions = arrows.iter().flat_map(|arrow| sides.find(arrow));
        let read_sides = |_, (left, right): (Words<'a>, Words<'a>)| {
            let patterns = left_side(left)?;
            let results = right.split(",").into_iter().map(|part| self.expression(part));
            let name = label.map_or("", Words::text);
            Ok((Rule::new(name, patterns, results.collect::<Result<_>>()?, &entry.place()), right))
        };
        let (mut rule, right) =
            at_any(sides, positions, read_sides, || missing_arrow(entry, arrows[0]))?;
        rule.is_fallback = !attributes.is_empty();
        for (words, is_repeated) in conditions.into_iter().flat_map(|all| self.between_commas(all))
        {
            let bound = rule.bound();
            let one = self.premise(words, &bound)?;
            let is_unbound = |input: &Variable| one.judgment().is_some() && !bound.contains(input);
            if let Some(input) = one.left.variables().find(is_unbound) {
                return Err(self.unbound(input, words, bound.into_iter()));
            }
            rule.conditions.push(if is_repeated { self.repeated(one, words)? } else { one });
        }
        let rule = self.hygienic(rule);
        self.check_variables(&rule, right)?;
        self.check_repetitions(&rule).map(|()| rule)
    }

    /// Every variable on the right must be bound. In a translation, a name that is not is fresh,
    /// and the output must bind it.
    pub(super) fn check_variables(&self, rule: &Rule, right: Words) -> Result<()> {
        let (known, notations) = (rule.bound(), &self.definition.notations);
        let is_introduced = |variable: &Variable| {
            self.definition.route.is_some()
                && rule.right.iter().flat_map(|side| notations.occurrences(side)).all(
                    |(used, binders)| {
                        used != *variable || binders.contains(&&Pattern::Variable(used))
                    },
                )
        };
        match rule
            .right
            .iter()
            .flat_map(Pattern::free_variables)
            .find(|variable| !known.contains(variable) && !is_introduced(variable))
        {
            Some(variable) => Err(self.unbound(variable, right, known.into_iter())),
            None => Ok(()),
        }
    }
}
