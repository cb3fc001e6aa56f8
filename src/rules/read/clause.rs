//! What rules and the cases of functions share: two sides, conditions, and their variables.

use super::{Reader, hygiene::is_own, layout::Words};
use crate::rules::{Condition, Relation, Rule};
use crate::syntax::{Diagnostic, Kind, Name, Pattern, Result, Variable};

/// Reads `words` at each of `positions` in turn, since a language may use a separator as a token too.
fn at_any<'a, T>(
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
        let label = body.groups().next().filter(|group| body.has(0, "(") && group.len() > 2);
        let label = label.map(|group| body.part(1..group.end - 1)).filter(|label| {
            !label.text().contains([' ', '(', ',', '[']) && label.tokens[0].word().is_some()
        });
        let body = body.part(label.map_or(0, |label| label.tokens.len() + 2)..);
        let start = body
            .find("where")
            .next()
            .or_else(|| body.find("if").next().filter(|_| !self.knows(Name::new("if"))));
        let (sides, conditions) =
            start.map_or((body, None), |at| (body.part(..at), Some(body.part(at + 1..))));
        let positions = arrows.iter().flat_map(|arrow| sides.find(arrow));
        let missing = || {
            entry
                .error(
                    format!(
                        "expected `{}`, or `{}`",
                        arrows[0],
                        crate::syntax::spelling::ascii(arrows[0])
                    )
                    .replace(", or `=`", ""),
                )
                .hint(
                    if self.source.text()[entry.span().end as usize..]
                        .trim_start()
                        .starts_with("-->")
                    {
                        "`--` starts a comment"
                    } else {
                        "indent a line further to go on with the entry above it"
                    },
                )
        };
        let (mut rule, right) = at_any(
            sides,
            positions,
            |_, (left, right)| {
                let (patterns, results) = (
                    left_side(left)?,
                    right.split(",").into_iter().map(|part| self.expression(part)),
                );
                Ok((
                    Rule::new(
                        label.map_or("", Words::text),
                        patterns,
                        results.collect::<Result<_>>()?,
                        &entry.place(),
                    ),
                    right,
                ))
            },
            missing,
        )?;
        rule.is_fallback = !attributes.is_empty();
        for words in conditions.into_iter().flat_map(|all| all.split(",")) {
            let condition = self.condition(words, &rule.bound())?;
            rule.conditions.push(condition);
        }
        let rule = self.hygienic(rule);
        self.check_variables(&rule, right).map(|()| rule)
    }

    fn condition(&self, words: Words<'a>, bound: &[Variable]) -> Result<Condition> {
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
        if let Some(condition) = self.freeness(words, bound)? {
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
                unbound(&left).or(unbound(&right).filter(|_| !is_match || right.has_call()))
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
                .hint("use `=`, `≠`, `<`, `≤`, `>`, `≥`, `x ∉ fv(t)`, or `x fresh`")
        };
        at_any(
            words,
            words.groups().map(|group| group.start).filter(|at| relation(*at).is_some()),
            read,
            missing,
        )
    }

    /// `x ∈ fv(t)` or `x ∉ fv(t)`, if that is what the words say.
    fn freeness(&self, words: Words<'a>, bound: &[Variable]) -> Result<Option<Condition>> {
        let relation = [Relation::FreeIn, Relation::NotFreeIn]
            .into_iter()
            .find(|relation| words.has(1, relation.symbol()));
        let is_call = words.has(2, "fv") && words.has(3, "(") && !self.knows(Name::new("fv"));
        let Some(relation) = relation.filter(|_| is_call) else { return Ok(None) };
        let (left, right) = (self.expression(words.part(..1))?, self.expression(words.part(3..))?);
        if !self.definition.grammar.is_name(&left) {
            return Err(words.part(..1).error("only a name can be free in a term"));
        }
        let is_unbound = |variable: &Variable| !bound.contains(variable) && !is_own(*variable);
        let unbound = left.variables().chain(right.variables()).find(is_unbound);
        match unbound {
            Some(variable) => Err(self.unbound(variable, words, bound.iter().copied())),
            None => Ok(Some(Condition { left, relation, right })),
        }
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
