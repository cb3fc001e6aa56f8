//! Source text to tokens.

use super::{Name, Result, Source, Span, spelling};
use crate::limits;
use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/tokens.pest"]
struct Lexer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word(Name),
    Number(i64),
    /// A symbol, in its canonical spelling.
    Symbol(Name),
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

impl Token {
    /// The text of a word or symbol.
    pub fn name(&self) -> Option<Name> {
        match self.kind {
            TokenKind::Word(name) | TokenKind::Symbol(name) => Some(name),
            TokenKind::Number(_) => None,
        }
    }

    pub fn word(&self) -> Option<Name> {
        if let TokenKind::Word(name) = self.kind { Some(name) } else { None }
    }

    pub fn is(&self, text: &str) -> bool {
        self.name().is_some_and(|name| name.is(text))
    }

    /// Whether no space stands between `previous` and this token.
    pub fn touches(&self, previous: &Self) -> bool {
        previous.span.end == self.span.start
    }
}

/// The tokens of `span`. `λx y.` comes out as `λx. λy.`, and an arrow in place of the dot as a dot.
pub fn tokens(source: &Source, span: Span) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut offset = span.start as usize;
    let mut rest = source.slice(span);
    while let Some(batch) = Lexer::parse(Rule::batch, rest).ok().and_then(|mut pairs| pairs.next())
    {
        let length = batch.as_span().end();
        if length == 0 {
            break;
        }
        for pair in batch.into_inner() {
            let span = Span::new(offset + pair.as_span().start(), offset + pair.as_span().end());
            let kind = match pair.as_rule() {
                Rule::word => TokenKind::Word(Name::new(pair.as_str())),
                Rule::number => TokenKind::Number(number(source, span)?),
                _ => TokenKind::Symbol(Name::new(spelling::canonical(pair.as_str()))),
            };
            push(&mut tokens, Token { kind, span });
        }
        offset += length;
        rest = &rest[length..];
    }
    Ok(tokens)
}

fn push(tokens: &mut Vec<Token>, token: Token) {
    let symbol = |name, span| Token { kind: TokenKind::Symbol(name), span };
    if matches!(token.kind, TokenKind::Symbol(name) if name == Name::DOT || name.is("→")) {
        let start = tokens.iter().rposition(|token| token.word().is_none());
        let start =
            start.filter(|at| tokens[*at].name() == Some(Name::LAMBDA) && at + 1 < tokens.len());
        if let Some(start) = start {
            for name in tokens.split_off(start + 2) {
                tokens.extend([
                    symbol(Name::DOT, name.span),
                    symbol(Name::LAMBDA, name.span),
                    name,
                ]);
            }
            return tokens.push(symbol(Name::DOT, token.span));
        }
    }
    tokens.push(token);
}

fn number(source: &Source, span: Span) -> Result<i64> {
    let text = source.slice(span);
    text.parse().map_err(|_| {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            let limit = limits::thousands(i64::MAX);
            source
                .error(span, "this literal is too large")
                .hint(format!("the limit is {limit} (2⁶³ − 1)"))
        } else {
            source
                .error(span, "a name cannot start with a digit")
                .hint("put a space between a number and a name")
        }
    })
}
