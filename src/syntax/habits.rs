//! Programs as other tools have them: definitions without `in`, a term on each line, `fun x ->`.

use super::{Diagnostic, Form, Language, Name, Scope, Source, Span, Token, TokenKind};

/// The tokens of a program, cut wherever a line starts at the margin outside all parentheses.
fn paragraphs<'t>(source: &Source, tokens: &'t [Token]) -> Vec<&'t [Token]> {
    let mut depth = 0;
    let goes_on = |last: &Token, next: &Token| {
        depth += i32::from(last.is("(")) - i32::from(last.is(")"));
        let is_at_margin = source.text()[..next.span.start as usize].ends_with('\n');
        depth > 0
            || !is_at_margin
            || next.span == last.span
            || next.is("in")
            || last.is("in")
            || last.is("=")
    };
    tokens.chunk_by(goes_on).collect()
}

/// If a paragraph is `let x = t` or `x = t`, whether it has its `let`.
fn definition(paragraph: &[Token]) -> Option<bool> {
    let count = |word| paragraph.iter().filter(|token| token.is(word)).count();
    match paragraph {
        [first, ..] if first.is("let") => (count("let") > count("in")).then_some(true),
        [name, sign, ..] if name.word().is_some() && sign.is("=") => Some(false),
        _ => None,
    }
}

impl Language {
    /// The tokens with the `let` and `in` that the definitions at the margin lack, if there are any.
    pub(super) fn with_definitions(&self, source: &Source, tokens: &[Token]) -> Option<Vec<Token>> {
        self.notations.get(Form::LET)?;
        let (paragraphs, mut all) = (paragraphs(source, tokens), Vec::new());
        let word = |text, at: u32| Token {
            kind: TokenKind::Word(Name::new(text)),
            span: Span { start: at, end: at },
        };
        for pair in paragraphs.windows(2) {
            all.extend(
                (definition(pair[0]) == Some(false)).then(|| word("let", pair[0][0].span.start)),
            );
            all.extend(pair[0]);
            all.extend(definition(pair[0]).map(|_| word("in", pair[1][0].span.start)));
        }
        all.extend(*paragraphs.last()?);
        (all.len() > tokens.len()).then_some(all)
    }

    /// A program for each term at the margin, with the definitions before it. Lines keep their numbers.
    pub fn each_line(&self, source: &Source) -> super::Result<Vec<Source>> {
        let tokens = self.notations.tokens_of(source)?;
        let (mut definitions, mut programs) = (Vec::new(), Vec::new());
        for paragraph in paragraphs(source, &tokens) {
            let span = paragraph[0].span.to(paragraph[paragraph.len() - 1].span);
            match definition(paragraph).filter(|_| self.notations.get(Form::LET).is_some()) {
                Some(_) => definitions.push(span),
                None => programs.push(source.only(&[&definitions[..], &[span]].concat())),
            }
        }
        Ok(programs)
    }

    /// What a program that can be read may not mean as it seems to.
    pub fn warnings(&self, source: &Source, is_one_term: bool) -> Vec<String> {
        /// Larger programs were not typed by hand.
        const BYTES: usize = 20_000;
        let tokens = (source.text().len() < BYTES)
            .then(|| self.notations.tokens_of(source).ok())
            .flatten()
            .unwrap_or_default();
        let swallows = |token: &&Token| {
            let rest = source.text()[token.span.end as usize..].strip_prefix("--");
            rest.is_some_and(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
        };
        let comment = tokens.iter().find(swallows).map(|token| {
            let (file, line, _) = source.position(token.span);
            format!("the `--` at {file}:{line} starts a comment; to subtract a negative number, write `- -`")
        });
        let lines = (is_one_term && !tokens.is_empty())
            .then(|| self.each_line(source).ok())
            .flatten()
            .unwrap_or_default();
        let is_list =
            lines.len() > 1 && lines.iter().all(|line| self.read(line, Scope::CLOSED).is_ok());
        let list = is_list.then(|| {
            format!(
                "the lines of {} are read as one term; for a term on each, use `eval --each-line`",
                source.name()
            )
        });
        comment.into_iter().chain(list).collect()
    }

    /// The error for `lambda x.` or `fun x ->`, if a program that cannot be parsed has one.
    pub(super) fn foreign_lambda(&self, source: &Source, tokens: &[Token]) -> Option<Diagnostic> {
        self.notations.get(Form::LAMBDA)?;
        tokens.iter().enumerate().find_map(|(at, word)| {
            let is_one = ["lambda", "fun", "fn", "function"].iter().any(|it| word.is(it))
                && !self.notations.has_token(word.word()?);
            let names =
                tokens[at + 1..].iter().take_while(|name| is_one && name.word().is_some()).count();
            let dot = tokens
                .get(at + 1 + names)
                .filter(|dot| names > 0 && [".", "→", "⇒", ":"].iter().any(|it| dot.is(it)))?;
            let binders = source.slice(tokens[at + 1].span.to(tokens[at + names].span));
            let error = source.error(
                word.span.to(dot.span),
                format!("`{}` does not make a function here", source.slice(word.span)),
            );
            Some(error.hint(format!("write `λ{binders}.`, or `\\{binders}.`")))
        })
    }
}
