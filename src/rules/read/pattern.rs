//! Tokens to patterns, and what a word in one means.

use super::{Reader, layout::Words};
use crate::rules::Types;
use crate::syntax::{
    Diagnostic, Form, Kind, Name, Pattern, Phrase, Result, Shape, Sort, Token, Variable, parse,
};

const BRACES: &str = "write `σ{l}` and `σ{l ↦ v}` for a map, or `t{x ↦ v}` for a substitution";

/// A metavariable without its number, primes and subscript: `t` for `t1′` and `t_body`.
pub fn stem(word: &str) -> &str {
    let word =
        word.split_once('_').map_or(word, |(stem, _)| if stem.is_empty() { word } else { stem });
    word.trim_end_matches(|c: char| c.is_numeric() || "'′’″".contains(c))
}

impl<'a> Reader<'a> {
    /// The sort that a metavariable ranges over.
    pub(super) fn sort_of(&self, word: Name) -> Option<Sort> {
        let find =
            |name: Name| self.definition.metavariables.iter().find(|(letter, _)| *letter == name);
        let text = word.to_string();
        let bare = || {
            find(Name::new(text.trim_end_matches(|c: char| c.is_numeric() || "'′’″".contains(c))))
        };
        find(word).or_else(bare).or_else(|| find(Name::new(stem(&text)))).map(|(_, sort)| *sort)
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
        self.expand(&pattern, words)
    }

    /// Something to build, which may call functions. A translation's output keeps its sugar.
    pub(super) fn expression(&self, words: Words) -> Result<Pattern> {
        let phrase = self.phrase(words)?;
        let plain =
            if self.definition.route.is_some() { phrase } else { self.expand(&phrase, words)? };
        self.calls(&plain, words)
    }

    fn expand(&self, pattern: &Pattern, words: Words) -> Result<Pattern> {
        let Pattern::Node(form, children) = pattern else { return Ok(pattern.clone()) };
        let children =
            children.iter().map(|child| self.expand(child, words)).collect::<Result<Vec<_>>>()?;
        let expanded =
            match self.definition.sugar.iter().find(|sugar| sugar.short.form() == Some(*form)) {
                Some(sugar) => sugar
                    .long
                    .substitute(&sugar.short.variables().zip(children).collect::<Vec<_>>()),
                None => Pattern::Node(*form, children),
            };
        if expanded.subpatterns().nth(crate::limits::ENTRY_TOKENS).is_some() {
            return Err(
                words.error("without its sugar, this passes the limit on the size of an entry")
            );
        }
        Ok(expanded)
    }

    fn computes(&self, form: Form) -> bool {
        let statics = [Form::STATIC_LAMBDA, Form::STATIC_APPLY];
        [Form::ARITHMETIC, Form::LOOK_UP, Form::UPDATE].contains(&form)
            || (self.definition.route.is_some() && statics.contains(&form))
            || self.definition.functions.iter().any(|function| function.form() == form)
    }

    fn first_of_kind(&self, kind: &Kind) -> Option<Sort> {
        self.definition.grammar.sorts().find(|sort| self.definition.grammar.kind(*sort) == kind)
    }

    /// Turns the nodes that compute into calls, each with the sort of its result.
    fn calls(&self, pattern: &Pattern, words: Words) -> Result<Pattern> {
        let Pattern::Node(form, children) = pattern else { return Ok(pattern.clone()) };
        let grammar = &self.definition.grammar;
        if *form == Form::ARITHMETIC {
            let is_integer = |part: &Pattern| {
                part.sort().is_none_or(|sort| *grammar.kind(sort) == Kind::Integer)
                    && !matches!(part, Pattern::Name(_))
            };
            let sort = self
                .first_of_kind(&Kind::Integer)
                .filter(|_| pattern.subpatterns().all(is_integer));
            let error = || {
                words
                    .error("arithmetic in `{ }` needs integers")
                    .hint("match the operands with a letter declared as `n : integer`")
            };
            return Ok(arithmetic(pattern, sort.ok_or_else(error)?));
        }
        let children =
            children.iter().map(|child| self.calls(child, words)).collect::<Result<Vec<_>>>()?;
        let kind = children.first().and_then(Pattern::sort).map(|sort| grammar.kind(sort));
        if *form == Form::APPLY && matches!(kind, Some(Kind::Map(..))) {
            return Err(words.error("a map cannot be applied").hint(BRACES));
        }
        if !self.computes(*form) {
            return Ok(Pattern::Node(*form, children));
        }
        let is_map = |sort: &Sort| {
            matches!((grammar.kind(*sort), &children[..]), (Kind::Map(key, image), [_, first, second])
   if Types::new(grammar).fits_sort(first, *key) && Types::new(grammar).fits_sort(second, *image))
        };
        let map = match children.first() {
            Some(empty) if empty.form() == Some(Form::EMPTY) => grammar.sorts().find(is_map),
            first => first.and_then(Pattern::sort),
        };
        let map = map.map(|sort| (sort, grammar.kind(sort)));
        let declared = self.definition.functions.iter().find(|function| function.form() == *form);
        let (sort, hint) = match (*form, map, &children[..]) {
            _ if declared.is_some() => {
                (declared.and_then(|function| function.signature.sort()), "")
            }
            (Form::LOOK_UP, Some((_, Kind::Map(_, image))), _) => (Some(*image), ""),
            (Form::UPDATE, Some((sort, Kind::Map(..))), _) => (Some(sort), ""),
            (Form::UPDATE, _, [term, name, value]) if Types::is_name(grammar, name) => (
                Types::new(grammar).smallest_around(&[term, value]),
                "one non-terminal must hold both the term and what is substituted in it",
            ),
            (Form::STATIC_LAMBDA, ..) => (
                self.first_of_kind(&Kind::Static),
                "declare a letter for static functions, as in `κ : static`",
            ),
            (Form::STATIC_APPLY, ..) => {
                (self.definition.route.as_ref().map(|route| route.target), "")
            }
            _ => (None, BRACES),
        };
        let is_substitution = *form == Form::UPDATE && !matches!(map, Some((_, Kind::Map(..))));
        let call = Pattern::Call(
            if is_substitution { Form::SUBSTITUTION } else { *form },
            sort.unwrap_or(Sort(0)),
            children,
        );
        let error =
            || words.error(format!("`{}` has no sort", self.definition.show(&call))).hint(hint);
        if sort.is_some() { Ok(call) } else { Err(error()) }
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
            Kind::Name | Kind::Location => {
                format!("for a new one, add `where {} fresh`", variable.name)
            }
            _ => format!("match it on the left, or compute it with `where … = {}`", variable.name),
        })
    }
}

fn arithmetic(pattern: &Pattern, sort: Sort) -> Pattern {
    let Pattern::Node(form, operands) = pattern else { return pattern.clone() };
    Pattern::Call(*form, sort, operands.iter().map(|operand| arithmetic(operand, sort)).collect())
}
