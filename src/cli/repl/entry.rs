//! Where an entry of several lines ends.

use super::command::Command;
use rhoj::limits;
use rhoj::syntax::{Notations, Result, Source, Span, Token, parse, tokens};

#[derive(Default)]
pub struct Entry {
    pub text: String,
    /// How many parentheses are open.
    depth: isize,
}

impl Entry {
    /// Adds a line, and tells whether the entry needs another.
    pub fn goes_on_after(&mut self, line: &str, notations: &Notations) -> bool {
        let is_first = self.text.is_empty();
        self.text.extend([if is_first { "" } else { "\n" }, line]);
        let term = match Command::split(&self.text) {
            _ if self.text.len() > limits::SOURCE_BYTES => None,
            Ok((Command::Define, definition)) => definition.split_once('=').map(|(_, term)| term),
            Ok((Command::Eval | Command::Trace | Command::Step | Command::Judge, term)) => {
                Some(term).filter(|term| !is_empty(term))
            }
            _ => None,
        };
        let (Some(term), Ok((_, new))) = (term, lex(line)) else { return false };
        let count = |symbol| new.iter().filter(|token| token.is(symbol)).count().cast_signed();
        self.depth += count("(") - count(")");
        // Most further lines show by themselves that more must follow, so a long entry is not
        // parsed again at each.
        let is_open = self.depth > 0 || new.last().is_none_or(|last| needs_more(last, notations));
        (is_open && !is_first) || stops_short(term, notations)
    }
}

/// Whether there is nothing but spaces and comments.
pub fn is_empty(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    lines.all(|line| line.is_empty() || line.starts_with('#') || line.starts_with("--"))
}

pub fn source(text: &str) -> Result<Source> {
    Source::new("<input>", text)
}

pub fn lex(text: &str) -> Result<(Source, Vec<Token>)> {
    let source = source(text)?;
    let tokens = tokens(&source, Span::new(0, source.text().len()))?;
    Ok((source, tokens))
}

/// Whether this is a token like `in`, which ends no form.
fn needs_more(token: &Token, notations: &Notations) -> bool {
    token.name().is_some_and(|name| {
        let mut ends = notations.iter().filter_map(|notation| notation.items.last()?.token());
        notations.has_token(name) && !ends.any(|end| end == name)
    })
}

/// Whether the first thing wrong with a term is that it ends.
fn stops_short(term: &str, notations: &Notations) -> bool {
    let Ok((source, tokens)) = lex(term) else { return false };
    let end = tokens.last().map_or(0, |token| token.span.end);
    let (_, line, column) = source.position(Span { start: end, end });
    parse(&source, &tokens, end, notations)
        .is_err_and(|error| error.position() == Some((line, column)))
}
