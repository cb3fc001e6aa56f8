//! Tokens to patterns, and what a word in one means.

use super::{Reader, layout::Words};
use crate::syntax::{
    Diagnostic, Form, Kind, Name, Pattern, Phrase, Result, Shape, Sort, Token, Variable, parse,
};

pub(super) const BRACES: &str =
    "write `σ{l}` and `σ{l ↦ v}` for a map, or `t{x ↦ v}` for a substitution";

/// A metavariable without its number and primes: `t` for `t1′`.
fn unnumbered(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_numeric() || "'′’″".contains(c))
}

/// The same without its subscript too: `t` for `t_body`.
pub fn stem(word: &str) -> &str {
    match word.split_once('_') {
        Some((stem, _)) if !stem.is_empty() => unnumbered(stem),
        _ => unnumbered(word),
    }
}

impl<'a> Reader<'a> {
    /// The sort that a metavariable ranges over.
    pub(super) fn sort_of(&self, word: Name) -> Option<Sort> {
        let find =
            |name: Name| self.definition.metavariables.iter().find(|(letter, _)| *letter == name);
        let letter = find(word).or_else(|| {
            let text = word.to_string();
            find(Name::new(unnumbered(&text))).or_else(|| find(Name::new(stem(&text))))
        });
        letter.map(|(_, sort)| *sort)
    }

    /// The meaning of a word that is not a keyword. All primes are one prime.
    pub(super) fn word(&self, name: Name) -> Option<Pattern> {
        if self.definition.notations.has_token(name) {
            return None;
        }
        if self.definition.predefined.iter().any(|(predefined, _)| *predefined == name) {
            return Some(Pattern::Name(name));
        }
        let plain = Name::new(&name.to_string().replace(['\'', '’'], "′").replace('″', "′′"));
        Some(Pattern::Variable(Variable { name: plain, sort: self.sort_of(name)? }))
    }

    pub(super) fn knows(&self, word: Name) -> bool {
        self.definition.notations.has_token(word) || self.word(word).is_some()
    }

    pub(super) fn one_sort(&self, words: Words) -> Result<Sort> {
        let sort = if let [only] = words.tokens {
            only.word().and_then(|word| self.sort_of(word))
        } else {
            None
        };
        sort.ok_or_else(|| {
            let letters = self.definition.metavariables.iter().map(|(name, _)| name);
            words.error(format!("`{}` is not a non-terminal", words.text())).suggest(
                words.text(),
                letters,
                "declare it under `syntax`",
            )
        })
    }

    /// What `words` say, with sugar and calls still as plain nodes. An unknown word is never a literal.
    pub(super) fn phrase(&self, words: Words) -> Result<Pattern> {
        let notations = &self.definition.notations;
        if let Some(at) =
            words.tokens.iter().position(|token| token.word().is_some_and(|word| !self.knows(word)))
        {
            let word = words.part(at..=at);
            let keywords = notations.tokens().filter(|token| {
                token.stem().starts_with(char::is_alphabetic) && token.stem().len() > 2
            });
            let known = self.definition.metavariables.iter().map(|(name, _)| *name).chain(keywords);
            let error = word
                .error(format!("`{}` is not a non-terminal, a keyword or a function", word.text()));
            return Err(error.suggest(
                word.text(),
                known,
                if self.definition.route.is_some() {
                    "a new variable needs a letter too, as in `x, k : name`"
                } else {
                    "declare it under `syntax` or `functions`"
                },
            ));
        }
        let phrase = parse(words.source, words.tokens, words.end, notations);
        phrase.map(|phrase| self.convert(&phrase)).map_err(|error| {
            let is_update = |part: &[Token]| {
                part[0].is("[") && ["↦", "/", ":="].iter().any(|sign| part[2].is(sign))
            };
            if words.tokens.windows(3).any(is_update) { error.hint(BRACES) } else { error }
        })
    }

    fn convert(&self, phrase: &Phrase) -> Pattern {
        match &phrase.shape {
            Shape::Number(n) => Pattern::Integer(*n),
            Shape::Word(name) => self.word(*name).unwrap_or(Pattern::Name(*name)),
            Shape::Node(Form::SEQUENCE, _) => {
                let mut elements: Vec<Pattern> = Vec::new();
                for element in phrase.elements().into_iter().map(|element| self.convert(element)) {
                    let repeated = elements.pop_if(|_| element.form() == Some(Form::ELISION));
                    elements
                        .push(repeated.map_or(element, |it| Pattern::Node(Form::EACH, vec![it])));
                }
                Pattern::sequence(elements)
            }
            Shape::Node(form, children) => {
                Pattern::Node(*form, children.iter().map(|child| self.convert(child)).collect())
            }
        }
    }

    /// Something to match against: it computes nothing.
    pub(super) fn pattern(&self, words: Words) -> Result<Pattern> {
        self.inert(self.phrase(words)?, words)
    }

    pub(super) fn inert(&self, pattern: Pattern, words: Words) -> Result<Pattern> {
        if pattern.subpatterns().any(|part| part.form().is_some_and(|form| self.computes(form))) {
            let error = words
                .error("a pattern cannot compute")
                .label("this has a call, arithmetic or a substitution");
            return Err(error.hint("match a variable, and compute in a `where` condition"));
        }
        self.calls(&self.expand(&pattern, words)?, words)
    }

    /// Something to build, which may call functions. A translation's output keeps its sugar.
    pub(super) fn expression(&self, words: Words) -> Result<Pattern> {
        let phrase = self.phrase(words)?;
        let plain =
            if self.definition.route.is_some() { phrase } else { self.expand(&phrase, words)? };
        self.calls(&plain, words)
    }

    pub(super) fn unbound(
        &self,
        variable: Variable,
        words: Words,
        bound: impl Iterator<Item = Variable>,
    ) -> Diagnostic {
        let is_it = |word: Name| self.word(word) == Some(Pattern::Variable(variable));
        let at = words.tokens.iter().position(|token| token.word().is_some_and(is_it));
        let error = at
            .map_or(words, |at| words.part(at..=at))
            .error(format!("the left side does not bind `{}`", variable.name));
        let mut alike: Vec<String> = bound
            .filter(|other| other.sort == variable.sort)
            .map(|other| format!("`{}`", other.name))
            .collect();
        alike.dedup();
        error.label("not bound here").hint(match self.definition.grammar.kind(variable.sort) {
            _ if !alike.is_empty() => format!("did you mean {}?", alike.join(" or ")),
            Kind::Name(_) | Kind::Location => {
                format!("for a new one, add `where {} fresh`", variable.name)
            }
            _ => format!("match it on the left, or compute it with `where … = {}`", variable.name),
        })
    }
}
