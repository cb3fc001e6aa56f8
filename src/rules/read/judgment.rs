//! The forms of judgments, and their uses.
//!
//! A form is not a notation of terms. Its words and symbols are found first, and then each stretch
//! between them is read as a term, so `Γ ⊢ λx : τ. t : σ` needs no precedence.

use super::{Reader, layout::Words};
use crate::limits;
use crate::rules::{AboutRuns, Condition, FileKind, Judgment, Relation};
use crate::syntax::{Diagnostic, Form, Item, Name, Part, Pattern, Result, Variable};

/// The form in `Γ ⊢ t : τ {out τ}`, and the names after `out`.
pub(super) fn declaration(entry: Words) -> Option<(Words, Words)> {
    let last = entry
        .groups()
        .last()
        .filter(|last| entry.has(last.start, "{") && entry.has(last.start + 1, "out"))?;
    Some((entry.part(..last.start), entry.part(last.start + 2..last.end - 1)))
}

impl<'a> Reader<'a> {
    pub(super) fn declare_judgments(&mut self) -> Result<()> {
        for (form, outputs) in self.entries("judgments").into_iter().filter_map(declaration) {
            let mut judgment = Judgment {
                items: vec![],
                slots: vec![],
                rules: vec![],
                about_runs: None,
                place: form.place(),
            };
            let outputs = if outputs.tokens.is_empty() { Vec::new() } else { self.names(outputs)? };
            let is_out = |word| outputs.iter().any(|(name, _)| self.word(*name) == self.word(word));
            for (at, token) in form.tokens.iter().enumerate() {
                let (here, spaced) =
                    (form.part(at..=at), at > 0 && !token.touches(&form.tokens[at - 1]));
                let name = token
                    .name()
                    .ok_or_else(|| here.error("a number cannot be part of a judgment's form"))?;
                let slot =
                    token.word().filter(|_| !form.is_quoted(at)).and_then(|word| self.word(word));
                judgment.items.push(Item {
                    part: slot.as_ref().map_or(Part::Token(name, name.to_string()), |_| {
                        Part::Slot(name.to_string())
                    }),
                    spaced,
                });
                judgment.slots.extend(slot.map(|slot| (slot, is_out(name))));
            }
            if judgment.side(true).count() != outputs.len()
                || judgment.items.iter().all(Item::is_slot)
            {
                let error = form.error(
                    "a judgment needs a word or symbol, and one slot for each name after `out`",
                );
                return Err(error.hint("write it like `Γ ⊢ t : τ {out τ}`, or `τ0 <: τ1 {out}`"));
            }
            self.add_judgment(judgment)?;
        }
        Ok(())
    }

    /// One that is written like an earlier one, with the same sorts, keeps its place and its rules.
    fn add_judgment(&mut self, judgment: Judgment) -> Result<()> {
        let is_same = |old: &&mut Judgment| match judgment.about_runs {
            Some(_) => old.about_runs == judgment.about_runs,
            None => {
                old.items.iter().map(Item::token).eq(judgment.items.iter().map(Item::token))
                    && old
                        .slots
                        .iter()
                        .zip(&judgment.slots)
                        .all(|(old, new)| old.0.is_like(&new.0) && old.1 == new.1)
            }
        };
        let all = &mut self.definition.judgments;
        if let Some(old) = all.iter_mut().find(is_same) {
            (old.items, old.slots) = (judgment.items, judgment.slots);
        } else if all.len() < limits::SORTS {
            all.push(judgment);
        } else {
            return Err(judgment
                .place
                .error(format!("this passes the limit of {} judgments", limits::SORTS)));
        }
        Ok(())
    }

    /// `t →* c`, `c → c′`, `t gives v` and `t gets stuck`. Any state follows its closure or value.
    pub(super) fn declare_runs(&mut self) -> Result<()> {
        let file = &self.definition;
        let any = file.grammar.variable(file.program_sort()?);
        let count = if file.kind == FileKind::Calculus { file.state.len() } else { 0 };
        let state = vec!["_"; 1 + count].join(" , ");
        let forms = [
            (AboutRuns::Reaches, format!("_ → * {state}"), 1),
            (AboutRuns::Steps, format!("{state} → {state}"), 1 + count),
            (AboutRuns::Gives, "_ gives _".to_owned(), 1),
            (AboutRuns::Sticks, "_ gets stuck".to_owned(), 1),
        ];
        for (about, form, inputs) in forms {
            let item = |(at, text): (usize, &str)| Item {
                part: if text == "_" {
                    Part::Slot(String::new())
                } else {
                    Part::Token(Name::new(text), text.to_owned())
                },
                spaced: at > 0 && ![",", "*"].contains(&text),
            };
            let items: Vec<Item> = form.split(' ').enumerate().map(item).collect();
            let slots =
                (0..form.matches('_').count()).map(|at| (any.clone(), at >= inputs)).collect();
            self.add_judgment(Judgment {
                items,
                slots,
                rules: Vec::new(),
                about_runs: Some(about),
                place: self.definition.place.clone(),
            })?;
        }
        Ok(())
    }

    /// The use of a judgment that `words` are, if they have the words and symbols of one.
    pub(super) fn judgment(
        &self,
        words: Words<'a>,
        in_property: bool,
    ) -> Option<Result<Condition>> {
        let all = (0..=u8::MAX)
            .zip(&self.definition.judgments)
            .filter(|(_, own)| in_property || own.about_runs.is_none());
        let types = crate::rules::Types::new(&self.definition.grammar);
        let (mut error, mut ill_sorted) = (None::<Diagnostic>, None);
        for (at, judgment) in all {
            for stretches in stretches(&judgment.items, words) {
                let parts = match stretches
                    .into_iter()
                    .map(|part| self.expression(part))
                    .collect::<Result<Vec<_>>>()
                {
                    Ok(parts) => parts,
                    Err(new) => {
                        error = error.or(Some(new));
                        continue;
                    }
                };
                let pairs = || parts.iter().zip(&judgment.slots);
                let side = |is_out| {
                    Pattern::Node(
                        Form::PARTS,
                        pairs()
                            .filter(|(_, slot)| slot.1 == is_out)
                            .map(|(part, _)| part.clone())
                            .collect(),
                    )
                };
                let condition = Condition {
                    left: side(false),
                    relation: Relation::Holds(at),
                    right: side(true),
                };
                if judgment.about_runs.is_some()
                    || pairs().all(|(part, (slot, _))| types.meets(part, slot))
                {
                    return Some(Ok(condition));
                }
                ill_sorted = ill_sorted.or(Some(condition));
            }
        }
        ill_sorted.map(Ok).or(error.map(Err))
    }

    /// A judgment, perhaps after `not`, or any other condition.
    pub(super) fn premise(&self, words: Words<'a>, bound: &[Variable]) -> Result<Condition> {
        let in_property = self.definition.judgments.iter().any(|own| own.about_runs.is_some())
            && self
                .entries("properties")
                .iter()
                .any(|entry| entry.tokens.as_ptr_range().contains(&words.tokens.as_ptr()));
        let negated =
            words.has(0, "not").then(|| self.judgment(words.part(1..), in_property)).flatten();
        let judged = match negated {
            Some(Ok(condition @ Condition { relation: Relation::Holds(at), .. })) => {
                Some(Ok(Condition { relation: Relation::Fails(at), ..condition }))
            }
            _ => self.judgment(words, in_property),
        };
        match judged {
            Some(Ok(condition)) => Ok(condition),
            Some(Err(error)) => self.condition(words, bound).map_err(|_| error),
            None => self.condition(words, bound),
        }
    }

    /// The conditions in a list, and whether each is followed by `, …`. A comma may also be part of
    /// a judgment, so the longest stretch that is one stays whole.
    pub(super) fn between_commas(&self, mut words: Words<'a>) -> Vec<(Words<'a>, bool)> {
        if self.definition.judgments.is_empty() {
            return words.items();
        }
        let mut all: Vec<(Words, bool)> = Vec::new();
        loop {
            let ends: Vec<usize> = words.find(",").chain([words.tokens.len()]).collect();
            let is_one = |end: &usize| {
                [0, 1].into_iter().any(|from| {
                    (from == 0 || words.has(0, "not"))
                        && matches!(self.judgment(words.part(from..*end), true), Some(Ok(_)))
                })
            };
            let end = ends.iter().copied().take(6).filter(is_one).last().unwrap_or(ends[0]);
            match all.last_mut() {
                Some((_, is_repeated)) if words.part(..end).is_ellipsis() => *is_repeated = true,
                _ => all.push((words.part(..end), false)),
            }
            if end == words.tokens.len() {
                return all;
            }
            words = words.part(end + 1..);
        }
    }
}

/// Each way to find the tokens of a form in `words`, outside the brackets of its parts.
fn stretches<'a>(items: &[Item], words: Words<'a>) -> Vec<Vec<Words<'a>>> {
    /// No more ways than this are tried.
    const WAYS: usize = 50;
    match items.split_first().map(|(first, rest)| (first.token(), rest)) {
        None => Vec::from_iter(words.tokens.is_empty().then(Vec::new)),
        Some((Some(token), rest))
            if words.tokens.first().and_then(|it| it.name()) == Some(token) =>
        {
            stretches(rest, words.part(1..))
        }
        Some((Some(_), _)) => Vec::new(),
        Some((None, rest)) => {
            let with = |end: usize| {
                stretches(rest, words.part(end..))
                    .into_iter()
                    .map(move |later| [vec![words.part(..end)], later].concat())
            };
            words.groups().map(|group| group.end).flat_map(with).take(WAYS).collect()
        }
    }
}
