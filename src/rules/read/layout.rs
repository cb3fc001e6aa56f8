//! Lines to sections and entries.
//!
//! A word at the margin opens a section. Each line of a section is an entry, unless it is indented
//! further than the entry above it or plainly goes on with it.

use crate::limits;
use crate::syntax::{
    Diagnostic, Name, Place, Result, Source, Span, Token, spelling::BRACKETS, symbols, tokens,
};
use std::ops::RangeBounds;
use std::sync::Arc;

/// Tokens that neither start nor end an entry.
const CONNECTIVES: [&str; 9] = ["|", "→", "⇒", "↦", "=", "≡", "::=", ",", "where"];

pub struct Section {
    pub title: Token,
    pub entries: Vec<Vec<Token>>,
}

/// What follows the line under some premises, if this is one.
pub fn bar(source: &Source, line: Span) -> Option<Span> {
    let text = source.slice(line);
    let rest = text.trim_start_matches(['-', '─', '—', '–', '━']);
    let is_long = text[..text.len() - rest.len()].chars().count() >= 3;
    is_long.then(|| Span { start: line.end - rest.len() as u32, ..line })
}

/// The lines that hold more than a comment, or may be a bar, each with its indentation and its span after that.
pub fn lines(source: &Source) -> impl Iterator<Item = (usize, Span)> {
    let mut start = 0;
    source.text().split('\n').filter_map(move |line| {
        let (end, text) = (start + line.len(), line.trim_start());
        start = end + 1;
        let is_blank = text.is_empty()
            || text.starts_with('#')
            || (text.starts_with("--") && !text.starts_with("---"));
        (!is_blank)
            .then(|| (columns(&line[..line.len() - text.len()]), Span::new(end - text.len(), end)))
    })
}

fn columns(text: &str) -> usize {
    text.chars().fold(
        0,
        |column, character| if character == '\t' { column / 8 * 8 + 8 } else { column + 1 },
    )
}

/// The sections in `lines`, whose titles stand at column `margin`.
pub fn sections(
    source: &Source,
    lines: impl Iterator<Item = (usize, Span)>,
    margin: usize,
    sigils: Vec<char>,
) -> Result<Vec<Section>> {
    let mut sections: Vec<Section> = Vec::new();
    let (mut entry_column, mut open) = (0, Vec::new());
    for (mut column, span) in lines {
        let is_inference =
            |section: &Section| section.title.is("judgments") || section.title.is("properties");
        if let Some((rest, section)) =
            bar(source, span).zip(sections.last_mut().filter(|it| is_inference(it)))
        {
            close(source, &open)?;
            let line = symbols::symbol("─", Span { end: rest.start, ..span });
            section.entries.push([vec![line], tokens(source, rest)?].concat());
            continue;
        }
        let mut line = unquote(source, tokens(source, span)?)?;
        if (column <= margin || sections.is_empty()) && !line.is_empty() {
            close(source, &open)?;
            sections.push(Section { title: line.remove(0), entries: Vec::new() });
            column += line
                .first()
                .map_or(0, |first| columns(source.slice(Span { end: first.span.start, ..span })));
        }
        let (Some(section), Some(first)) = (sections.last_mut(), line.first()) else { continue };
        let connects = |token: &Token| CONNECTIVES.iter().any(|text| is_bare(source, token, text));
        // Premises and conclusions may be centred.
        let is_indented = column > entry_column && (!is_inference(section) || !open.is_empty());
        match section.entries.last_mut() {
            Some(entry) if is_indented || connects(first) || entry.last().is_some_and(connects) => {
                entry.extend(&line)
            }
            Some(entry) if BRACKETS.iter().any(|(_, closer)| first.is(closer)) => {
                entry.extend(&line)
            }
            _ => {
                close(source, &open)?;
                section.entries.push(line.clone());
                entry_column = column;
            }
        }
        balance(source, &line, &mut open)?;
        if section.entries.last().is_some_and(|entry| entry.len() > limits::ENTRY_TOKENS) {
            let limit = limits::counted(limits::ENTRY_TOKENS as u64, "token");
            return Err(source.error(span, format!("this entry passes the limit of {limit}")));
        }
    }
    close(source, &open)?;
    let entries = sections.iter().flat_map(|section| &section.entries);
    let sigils: Vec<char> =
        entries.flat_map(|entry| declared_sigils(source, entry)).chain(sigils).collect();
    for entry in sections.iter_mut().flat_map(|section| &mut section.entries) {
        *entry = symbols::split_sigils(source, std::mem::take(entry), &sigils);
    }
    Ok(sections)
}

/// The `Λ` of each `Λα` in an entry that goes on to say `{binds α …}`.
fn declared_sigils(source: &Source, entry: &[Token]) -> Vec<char> {
    let binders = entry.windows(2).filter(|pair| pair[0].is("binds"));
    let sigil = |binder: &Token| {
        let words = entry
            .iter()
            .filter_map(|word| source.slice(word.span).strip_suffix(source.slice(binder.span)));
        words
            .filter_map(|first| first.parse().ok())
            .filter(|first| symbols::is_sigil(*first))
            .collect::<Vec<_>>()
    };
    binders.flat_map(|pair| sigil(&pair[1])).collect()
}

/// Makes `"word"` one token, whose span holds the quotes.
fn unquote(source: &Source, line: Vec<Token>) -> Result<Vec<Token>> {
    let (mut rest, mut plain) = (&line[..], Vec::new());
    loop {
        rest = match rest {
            [] => return Ok(plain),
            [open, inner, close, rest @ ..]
                if open.is("\"") && close.is("\"") && inner.name().is_some() =>
            {
                let span = open.span.to(close.span);
                let own = symbols::QUOTED.iter().find(|(text, _)| inner.is(text));
                plain.push(
                    own.map_or(Token { span, ..*inner }, |(_, own)| symbols::symbol(own, span)),
                );
                rest
            }
            [hash, rest @ ..] if hash.is("\"#\"") => {
                plain.push(symbols::symbol("#", hash.span));
                rest
            }
            [open, ..] if open.is("\"") => {
                return Err(source.error(open.span, "quotes must hold one word or symbol"));
            }
            [token, rest @ ..] => {
                plain.push(*token);
                rest
            }
        };
    }
}

/// Whether a token is written `"like this"`, which makes it a plain word or symbol of the language.
fn is_quoted(source: &Source, token: &Token) -> bool {
    source.slice(token.span).starts_with('"')
}

fn is_bare(source: &Source, token: &Token, text: &str) -> bool {
    token.is(text) && !is_quoted(source, token)
}

fn balance(source: &Source, line: &[Token], open: &mut Vec<(Token, &'static str)>) -> Result<()> {
    for token in line {
        if let Some((_, closer)) = BRACKETS.iter().find(|(opener, _)| token.is(opener)) {
            open.push((*token, closer));
        } else if BRACKETS.iter().any(|(_, closer)| token.is(closer)) {
            let error =
                || source.error(token.span, format!("unexpected `{}`", source.slice(token.span)));
            match open.pop() {
                Some((_, closer)) if token.is(closer) => {}
                Some((_, closer)) => return Err(error().label(format!("expected `{closer}`"))),
                None => return Err(error().label("no bracket is open here")),
            }
        }
    }
    Ok(())
}

fn close(source: &Source, open: &[(Token, &str)]) -> Result<()> {
    open.last().map_or(Ok(()), |(token, closer)| {
        let error = source.error(token.span, "this bracket is not closed");
        Err(error.hint(format!("add `{closer}`, or indent the lines that go on with this entry")))
    })
}

/// Part of an entry.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub source: &'a Arc<Source>,
    pub tokens: &'a [Token],
    /// Where to point if there are no tokens.
    pub end: u32,
}

impl<'a> Words<'a> {
    pub fn span(self) -> Span {
        let ends = self.tokens.first().zip(self.tokens.last());
        ends.map_or(Span { start: self.end, end: self.end }, |(first, last)| {
            first.span.to(last.span)
        })
    }

    pub fn place(self) -> Place {
        Place { source: self.source.clone(), span: self.span() }
    }

    pub fn text(self) -> &'a str {
        self.source.slice(self.span())
    }

    pub fn error(self, title: impl Into<String>) -> Diagnostic {
        self.source.error(self.span(), title)
    }

    pub fn part(self, range: impl RangeBounds<usize>) -> Self {
        let bounds = (range.start_bound().cloned(), range.end_bound().cloned());
        let before = if let std::ops::Bound::Included(start) = bounds.0 {
            start.checked_sub(1)
        } else {
            None
        };
        let end = before
            .and_then(|at| self.tokens.get(at))
            .map_or(self.span().start, |token| token.span.end);
        Self { tokens: self.tokens.get(bounds).unwrap_or_default(), end, ..self }
    }

    /// Whether the token at `position` is `text`, without quotes.
    pub fn has(self, position: usize, text: &str) -> bool {
        self.tokens.get(position).is_some_and(|token| is_bare(self.source, token, text))
    }

    /// Whether the token at `position` is in quotes.
    pub fn is_quoted(self, position: usize) -> bool {
        self.tokens.get(position).is_some_and(|token| is_quoted(self.source, token))
    }

    /// The tokens outside brackets and the outermost bracketed groups, as ranges.
    pub fn groups(self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let (mut start, mut depth) = (0, 0);
        self.tokens.iter().enumerate().filter_map(move |(at, token)| {
            let text = token.name().map_or("", Name::stem);
            depth += BRACKETS
                .iter()
                .map(|(opener, closer)| i32::from(text == *opener) - i32::from(text == *closer))
                .sum::<i32>();
            (depth == 0).then(|| std::mem::replace(&mut start, at + 1)..at + 1)
        })
    }

    /// The positions of `text` outside brackets.
    pub fn find(self, text: &'a str) -> impl Iterator<Item = usize> {
        self.groups().map(|group| group.start).filter(move |at| self.has(*at, text))
    }

    /// The name in `(Name) …`, and the rest.
    pub fn labelled(self) -> (Option<Self>, Self) {
        let group = self.groups().next().filter(|group| self.has(0, "(") && group.len() > 2);
        let label = group.map(|group| self.part(1..group.end - 1)).filter(|label| {
            !label.text().contains([' ', '(', ',', '[']) && label.tokens[0].word().is_some()
        });
        (label, self.part(label.map_or(0, |label| label.tokens.len() + 2)..))
    }

    /// Whether it is just `…`.
    pub fn is_ellipsis(self) -> bool {
        self.tokens.len() == 1 && self.has(0, "…")
    }

    /// What stands between its commas, and whether each part is followed by `, …`.
    pub fn items(self) -> Vec<(Self, bool)> {
        let mut items: Vec<(Self, bool)> = Vec::new();
        for part in self.split(",") {
            match items.last_mut() {
                Some((_, is_repeated @ false)) if part.is_ellipsis() => *is_repeated = true,
                _ => items.push((part, false)),
            }
        }
        items
    }

    /// What stands before and after the token at `position`.
    pub fn around(self, position: usize) -> (Self, Self) {
        (self.part(..position), self.part(position + 1..))
    }

    pub fn split(self, separator: &'a str) -> Vec<Self> {
        let mut start = 0;
        let ends = self.find(separator).chain([self.tokens.len()]);
        ends.map(|end| self.part(std::mem::replace(&mut start, end + 1)..end)).collect()
    }

    /// The rest, and the insides of the closing groups such as `{left 6}`.
    pub fn attributes(self) -> (Self, Vec<Self>) {
        const WORDS: [&str; 6] = ["binds", "left", "right", "none", "delimiter", "otherwise"];
        let groups: Vec<_> = self.groups().collect();
        let is_attribute =
            |at: usize| self.has(at, "{") && WORDS.iter().any(|word| self.has(at + 1, word));
        let found: Vec<_> =
            groups.iter().rev().take_while(|group| is_attribute(group.start)).collect();
        let rest = self.part(..found.last().map_or(self.tokens.len(), |group| group.start));
        (rest, found.iter().rev().map(|group| self.part(group.start + 1..group.end - 1)).collect())
    }
}
