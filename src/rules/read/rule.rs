//! Rules, transitions, equations, starts and the cases of functions.

use super::{Reader, layout::Words};
use crate::rules::{Condition, FileKind, Function, Relation, Rule, Types};
use crate::syntax::{Diagnostic, Kind, Notations, Pattern, Result, Sort, Variable};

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
    /// Signatures, and then cases. A file's cases go before those that it inherits.
    pub(super) fn functions(&mut self) -> Result<()> {
        let mut entries = self.entries("functions");
        if self.definition.kind == FileKind::Translation {
            entries.extend(self.entries("equations"));
        }
        let colon = |entry: &Words| {
            entry
                .find(":")
                .last()
                .filter(|at| at + 2 == entry.tokens.len() && entry.find("=").next().is_none())
        };
        for (entry, at) in entries.iter().filter_map(|entry| Some((*entry, colon(entry)?))) {
            let (left, result) = entry.around(at);
            let (call, sort) = (self.declare(left)?, self.one_sort(result)?);
            let grammar = &self.definition.grammar;
            let mut data = grammar
                .sorts()
                .flat_map(|sort| grammar.productions(sort))
                .flat_map(Pattern::subpatterns);
            let is_new = !data.any(|part| part.form() == call.form())
                && call.children().iter().all(|part| part.sort().is_some());
            let (Pattern::Node(form, parameters), true) = (call, is_new) else {
                return Err(left
                    .error(
                        "a function needs a name of its own, and a non-terminal for each argument",
                    )
                    .hint("write it like `lookup(x, s) : v`"));
            };
            self.definition.functions.retain(|old| old.form() != form);
            self.definition.functions.push(Function {
                signature: Pattern::Call(form, sort, parameters),
                cases: Vec::new(),
                place: entry.place(),
            });
        }
        let mut cases = Vec::new();
        for entry in entries.into_iter().filter(|entry| colon(entry).is_none()) {
            let called = std::cell::Cell::new(0);
            let case = self.rule(entry, &["="], |left| {
                let hint = "give the function a signature first, like `lookup(x, s) : v`";
                let call = self.phrase(left).map_err(|error| {
                    if left
                        .tokens
                        .first()
                        .is_some_and(|first| first.name().is_some_and(|name| self.knows(name)))
                    {
                        error
                    } else {
                        error.hint(hint)
                    }
                })?;
                let function = self
                    .definition
                    .functions
                    .iter()
                    .position(|function| Some(function.form()) == call.form());
                called
                    .set(function.ok_or_else(|| {
                        left.error("this is not a call of a function").hint(hint)
                    })?);
                call.children().iter().map(|argument| self.inert(argument.clone(), left)).collect()
            })?;
            cases.push((called.get(), self.with_one_result(case)?));
        }
        for (function, case) in cases.into_iter().rev() {
            self.definition.functions[function].cases.insert(0, case);
        }
        Ok(())
    }

    fn with_one_result(&self, rule: Rule) -> Result<Rule> {
        if rule.right.len() == 1 {
            Ok(rule)
        } else {
            Err(rule.place.error("this has more than one result").hint("put the parts in brackets"))
        }
    }

    /// The start, the equations and the rules. One with an inherited name takes that one's place.
    pub(super) fn rules(&mut self) -> Result<()> {
        let kind = self.definition.kind;
        let grammar = self.definition.grammar.clone();
        let types = Types::new(&grammar);
        let sections = [
            ("start", &["↦", "→", "⇒"][..]),
            ("equations", &["="]),
            ("rules", &["→", "⇒"]),
            ("transitions", &["⇒", "→"]),
        ];
        for (title, arrows) in sections
            .into_iter()
            .filter(|(title, _)| kind != FileKind::Translation || *title == "start")
        {
            for entry in self.entries(title) {
                let mut rule = self.rule(entry, arrows, |left| {
                    left.split(",").into_iter().map(|part| self.pattern(part)).collect()
                })?;
                if title == "start"
                    && (rule.left.len() != 1 || rule.left[0].as_variable().is_none())
                {
                    return Err(entry
                        .error("a start has one non-terminal on its left: that of programs")
                        .hint("write it like `t ↦ t[∅]`"));
                }
                if title == "start"
                    && !rule.name.is_empty()
                    && (rule.name != "dynamic" || kind != FileKind::Translation)
                {
                    return Err(
                        entry.error("only a translation has a second start, named `(dynamic)`")
                    );
                }
                if title.starts_with(['r', 't']) && rule.name.is_empty() {
                    return Err(entry
                        .error("this rule has no name")
                        .hint("start it with a name in parentheses, like `(Beta)`"));
                }
                if kind == FileKind::Calculus && title != "start" {
                    rule.contexts = self.contexts_of(&rule, &types)?;
                } else if rule.left.len() + rule.right.len() != 2 {
                    return Err(entry
                        .error("each side must be one term or configuration")
                        .hint("put its components in brackets, like `⟨t, s, C⟩`"));
                }
                let definition = &mut self.definition;
                let list = match title {
                    "start" => &mut definition.starts,
                    "equations" => &mut definition.equations,
                    _ => &mut definition.rules,
                };
                let is_same = |old: &Rule| {
                    old.name == rule.name
                        && (title == "start"
                            || !rule.name.is_empty()
                            || old.left == rule.left && !old.place.is_beside(&rule.place))
                };
                match list.iter_mut().find(|old| is_same(old)) {
                    Some(old) if old.place.is_beside(&rule.place) => {
                        return Err(entry
                            .error("this name is used twice")
                            .note(format!("it is first used at {}", old.place)));
                    }
                    Some(old) => *old = rule,
                    None => list.push(rule),
                }
            }
        }
        Ok(())
    }

    /// Which context or state each part after the focus is: the next one that it can match.
    fn contexts_of(&self, rule: &Rule, types: &Types) -> Result<Vec<Sort>> {
        let names = || {
            self.definition
                .registers()
                .map(|sort| types.grammar.name(sort).to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        if rule.left.len() != rule.right.len() {
            let error = rule.place.error(format!(
                "the left side has {} parts and the right side has {}",
                rule.left.len(),
                rule.right.len()
            ));
            return Err(
                error.hint("name the same contexts on both sides, as in `r, C, D → c, C, D`")
            );
        }
        let mut rest: Vec<Sort> = self.definition.registers().collect();
        let mut next = |part: &Pattern| {
            let exact = rest.iter().position(|sort| part.sort() == Some(*sort));
            let at = exact.or_else(|| {
                rest.iter().position(|sort| types.meets(part, &types.grammar.variable(*sort)))
            });
            rest.drain(..=at?).next_back()
        };
        let error = |part| {
            rule.place
                .error(format!(
                    "`{}` is not a context that can stand here",
                    self.definition.show(part)
                ))
                .hint(format!("after the focus come, in this order, any of: {}", names()))
        };
        rule.left[1..].iter().map(|part| next(part).ok_or_else(|| error(part))).collect()
    }

    /// `(Name) left → right where conditions {otherwise}`
    fn rule(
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
            .or_else(|| body.find("if").next().filter(|_| !self.knows(crate::Name::new("if"))));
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
            let condition = self.condition(words, &bound(&rule))?;
            rule.conditions.push(condition);
        }
        self.check_variables(&mut rule, right).map(|()| rule)
    }

    fn condition(&self, words: Words<'a>, bound: &[Variable]) -> Result<Condition> {
        if words.tokens.len() == 2 && words.has(1, "fresh") {
            let left = self.phrase(words.part(..1))?;
            let is_new = |variable: Variable| {
                !bound.contains(&variable)
                    && matches!(
                        self.definition.grammar.kind(variable.sort),
                        Kind::Name | Kind::Location
                    )
            };
            let error = || words.error("only a new variable for a name or a location can be fresh");
            return left
                .as_variable()
                .is_some_and(is_new)
                .then(|| Condition { right: left.clone(), left, relation: Relation::Fresh })
                .ok_or_else(error);
        }
        use Relation::*;
        let relations =
            [("=", Equal), ("≠", Unequal), ("<", Less), ("≤", AtMost), (">", Less), ("≥", AtMost)];
        let relation = |at: usize| relations.iter().find(|(symbol, _)| words.has(at, symbol));
        let unbound = |pattern: &Pattern| {
            pattern.free_variables().into_iter().find(|variable| !bound.contains(variable))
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
                .hint("use `=`, `≠`, `<`, `≤`, `>`, `≥`, or `x fresh`")
        };
        at_any(
            words,
            words.groups().map(|group| group.start).filter(|at| relation(*at).is_some()),
            read,
            missing,
        )
    }

    /// Every variable on the right must be bound. In a translation, a name that is not is fresh,
    /// and the output must bind it.
    pub(super) fn check_variables(&self, rule: &mut Rule, right: Words) -> Result<()> {
        let (known, notations) = (bound(rule), &self.definition.notations);
        let is_introduced = |variable: &Variable| {
            self.definition.route.is_some()
                && !rule.right.iter().any(|side| escapes(side, *variable, notations))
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

    pub(super) fn remove_rules(&mut self, entry: Words<'a>) -> Result<()> {
        for item in entry.split(",") {
            let name = item.text().trim_start_matches('(').trim_end_matches(')');
            let definition = &mut self.definition;
            let names = definition.rules.iter().chain(&definition.equations).map(|rule| &rule.name);
            if name.is_empty() || !names.clone().any(|known| known == name) {
                let hint = "name an inherited rule, or a production as in `t ::= J`";
                return Err(item
                    .error(format!("there is no rule `{name}` to remove"))
                    .suggest(name, names, hint));
            }
            definition.rules.retain(|rule| rule.name != name);
            definition.equations.retain(|rule| rule.name != name);
        }
        Ok(())
    }
}

/// Whether `variable` occurs outside the scope of every binder of its name.
fn escapes(pattern: &Pattern, variable: Variable, notations: &Notations) -> bool {
    let (Pattern::Node(form, children) | Pattern::Call(form, _, children)) = pattern else {
        return pattern.as_variable() == Some(variable);
    };
    let is_hidden = |at| {
        notations.get(*form).is_some_and(|notation| {
            let is_it = |binder: usize| children[binder].as_variable() == Some(variable);
            notation.is_binder(at) || notation.binders_over(at).any(is_it)
        })
    };
    children
        .iter()
        .enumerate()
        .any(|(at, child)| !is_hidden(at) && escapes(child, variable, notations))
}

/// The variables that the left side and the conditions bind.
fn bound(rule: &Rule) -> Vec<Variable> {
    let binding = rule
        .conditions
        .iter()
        .filter(|condition| matches!(condition.relation, Relation::Equal | Relation::Fresh));
    rule.left
        .iter()
        .chain(binding.map(|condition| &condition.right))
        .flat_map(Pattern::free_variables)
        .collect()
}
