//! Inference rules and properties: premises over a bar, or after `where`.

use super::{Reader, judgment::declaration, layout::Words};
use crate::rules::{Condition, Property, Rule};
use crate::syntax::{Diagnostic, Result, Variable};

/// One rule, as it is laid out.
struct Block<'a> {
    name: Words<'a>,
    premises: Vec<Words<'a>>,
    conclusion: Words<'a>,
}

/// The parts of a line that three or more spaces, or a tab, set apart.
fn apart(line: Words) -> Vec<Words> {
    let is_wide = |at: &usize| {
        let gap = line.source.slice(crate::syntax::Span {
            start: line.tokens[at - 1].span.end,
            end: line.tokens[*at].span.start,
        });
        (gap.len() >= 3 || gap.contains('\t')) && !gap.contains('\n')
    };
    let (mut start, ends) = (0, line.groups().skip(1).map(|group| group.start).filter(is_wide));
    ends.chain([line.tokens.len()])
        .map(|end| line.part(std::mem::replace(&mut start, end)..end))
        .collect()
}

impl<'a> Reader<'a> {
    fn blocks(&self, section: &str) -> Result<Vec<Block<'a>>> {
        let (mut blocks, mut premises) = (Vec::new(), Vec::<Words>::new());
        let mut lines = self
            .entries(section)
            .into_iter()
            .filter(|line| declaration(*line).is_none())
            .peekable();
        while let Some(line) = lines.next() {
            let is_bar = |line: &Words| line.has(0, "─");
            match line.labelled() {
                _ if is_bar(&line) => {
                    let after = line.part(1..);
                    let name = after.labelled().0.or((!after.tokens.is_empty()).then_some(after));
                    let first = premises.first().and_then(|first| first.labelled().0);
                    if name.is_none() && first.is_some() {
                        premises[0] = premises[0].labelled().1;
                    }
                    let name = name.or(first).ok_or_else(|| {
                        line.error("this rule has no name")
                            .hint("put it after the bar, like `(App)`")
                    })?;
                    let conclusion =
                        lines.next().ok_or_else(|| line.error("this rule has no conclusion"))?;
                    let premises = premises
                        .drain(..)
                        .filter(|line| !line.tokens.is_empty())
                        .flat_map(apart)
                        .collect();
                    blocks.push(Block { name, premises, conclusion });
                }
                // A name before premises has a bar without one under them.
                (Some(name), rest)
                    if premises.is_empty()
                        && !lines
                            .peek()
                            .is_some_and(|next| is_bar(next) && next.tokens.len() == 1) =>
                {
                    let (conclusion, after) = rest
                        .find("where")
                        .next()
                        .map_or((rest, None), |at| (rest.part(..at), Some(rest.part(at + 1..))));
                    blocks.push(Block { name, premises: Vec::from_iter(after), conclusion });
                }
                _ => premises.push(line),
            }
        }
        premises.first().map_or(Ok(blocks), |line| {
            let error = line.error("this is no rule, and no bar stands under it");
            Err(error.hint("declare a judgment like `Γ ⊢ t : τ {out τ}`, and write a rule like `(Name) conclusion where premises`"))
        })
    }

    /// Any variable may be unknown here, so none needs to be bound.
    fn unified(&self, name: Words<'a>, lines: &[Words<'a>], place: Words<'a>) -> Result<Rule> {
        let read = |(words, is_repeated): (Words<'a>, bool)| -> Result<Condition> {
            let words_used = words
                .tokens
                .iter()
                .filter(|_| !words.has(1, "fresh"))
                .filter_map(|token| token.word());
            let all: Vec<Variable> =
                words_used.filter_map(|word| self.word(word)?.as_variable()).collect();
            let one = self.premise(words, &all)?;
            if is_repeated { self.repeated(one, words) } else { Ok(one) }
        };
        let conditions = lines
            .iter()
            .flat_map(|line| self.between_commas(*line))
            .map(read)
            .collect::<Result<_>>()?;
        Ok(Rule { conditions, ..Rule::new(name.text(), Vec::new(), Vec::new(), &place.place()) })
    }

    /// A rule with an inherited name takes that one's place.
    pub(super) fn inferences(&mut self) -> Result<()> {
        Diagnostic::gather(self.blocks("judgments")?.into_iter().map(
            |Block { name, premises, conclusion }| {
                let unknown = || {
                    conclusion
                        .error("this is no judgment")
                        .hint("declare its form first, like `Γ ⊢ t : τ {out τ}`")
                };
                let own = self.judgment(conclusion, false).ok_or_else(unknown)??;
                let [left, right] = [&own.left, &own.right].map(|side| side.children().to_vec());
                let rule = Rule { left, right, ..self.unified(name, &premises, conclusion)? };
                let rules =
                    &mut self.definition.judgments[own.judgment().ok_or_else(unknown)?.0].rules;
                match rules.iter_mut().find(|old| old.name == rule.name) {
                    Some(old) if old.place.is_beside(&rule.place) => {
                        return Err(name
                            .error("this name is used twice")
                            .note(format!("it is first used at {}", old.place)));
                    }
                    Some(old) => *old = rule,
                    None => rules.push(rule),
                }
                Ok(())
            },
        ))
    }

    pub(super) fn properties(&mut self) -> Result<()> {
        let blocks = self.blocks("properties")?;
        if !blocks.is_empty() {
            self.declare_runs()?;
        }
        Diagnostic::gather(blocks.into_iter().map(|Block { name, premises, conclusion }| {
            let alternatives = if self.knows(crate::Name::new("or")) {
                conclusion.split("∨")
            } else {
                conclusion.split("or")
            };
            let conclusions =
                alternatives.into_iter().map(|words| self.unified(name, &[words], conclusion));
            let property = Property {
                conclusions: conclusions.collect::<Result<_>>()?,
                premises: self.unified(name, &premises, conclusion)?,
            };
            self.definition.properties.retain(|old| old.premises.name != property.premises.name);
            self.definition.properties.push(property);
            Ok(())
        }))
    }
}
