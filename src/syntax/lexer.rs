//! Source text to tokens.

use super::{Diagnostic, Name, Result, Source, Span, spelling};
use crate::limits;
use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/tokens.pest"]
struct Lexer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word(Name),
    /// Digits. 2⁶³, which must touch a `-` before it, is held as −2⁶³.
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
                Rule::number => TokenKind::Number(number(source, span, tokens.last())?),
                _ => TokenKind::Symbol(Name::new(spelling::canonical(pair.as_str()))),
            };
            push(&mut tokens, Token { kind, span });
        }
        offset += length;
        rest = &rest[length..];
    }
    Ok(tokens)
}

/// Whether `left` and `right`, with nothing between them, read as other tokens than they do apart.
pub(super) fn glues(left: &str, right: &str) -> bool {
    let shifted = token_ends(right).map(|end| left.len() + end);
    !token_ends(left).chain(shifted).eq(token_ends(&[left, right].concat()))
}

/// Where each token of a short text ends.
fn token_ends(text: &str) -> impl Iterator<Item = usize> {
    let batches = Lexer::parse(Rule::batch, text).into_iter().flatten();
    batches.flat_map(|batch| batch.into_inner()).map(|token| token.as_span().end())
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

fn number(source: &Source, span: Span, previous: Option<&Token>) -> Result<i64> {
    let text = source.slice(span);
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        let error = source.error(span, "a name cannot start with a digit");
        return Err(error.hint("put a space between a number and a name"));
    }
    let is_signed = || previous.is_some_and(|sign| sign.is("-") && sign.span.end == span.start);
    match text.parse() {
        Ok(number) => Ok(number),
        Err(_) if is_signed() && text.parse() == Ok(i64::MIN.unsigned_abs()) => Ok(i64::MIN),
        Err(_) if is_signed() => Err(too_large(source, span).note("the least integer is −2⁶³")),
        Err(_) => Err(too_large(source, span)),
    }
}

pub(super) fn too_large(source: &Source, span: Span) -> Diagnostic {
    let limit = limits::thousands(i64::MAX);
    source.error(span, "this literal is too large").hint(format!("the limit is {limit} (2⁶³ − 1)"))
}
