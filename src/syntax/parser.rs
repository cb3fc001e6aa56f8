//! Tokens to phrases, by precedence, following a table of notations.

use super::spelling::{SYMBOLS, is_closer};
use super::{
    Diagnostic, Form, Item, Name, Notation, Notations, Result, Source, Span, Token, TokenKind,
    level, lexer,
};
use crate::limits::{self, thousands};
use crate::shared::deep;
use smallvec::{SmallVec, smallvec};

/// A tree that knows where each of its parts was written.
#[derive(Debug)]
pub struct Phrase {
    pub span: Span,
    pub shape: Shape,
}

#[derive(Debug)]
pub enum Shape {
    Number(i64),
    Word(Name),
    Node(Form, Vec<Phrase>),
}

impl Phrase {
    /// The elements of a sequence. Any other phrase is its own one element.
    pub fn elements(&self) -> Vec<&Self> {
        let (mut all, mut rest) = (Vec::new(), self);
        while let Shape::Node(Form::SEQUENCE, cell) = &rest.shape {
            all.push(&cell[0]);
            rest = &cell[1];
        }
        all.extend((!matches!(rest.shape, Shape::Node(Form::NIL, _))).then_some(rest));
        all
    }
}

impl Drop for Phrase {
    fn drop(&mut self) {
        if let Shape::Node(_, children) = &mut self.shape {
            deep(|| children.clear());
        }
    }
}

/// Reads all of `tokens` as one phrase. `end` is where to point if there are none.
pub fn parse(source: &Source, tokens: &[Token], end: u32, notations: &Notations) -> Result<Phrase> {
    let end = tokens.last().map_or(end, |token| token.span.end);
    let mut parser = Parser { source, tokens, next: 0, end, notations, depth: 0 };
    let phrase = parser.phrase(level::OPEN)?;
    match parser.peek() {
        None => Ok(phrase),
        Some(token) => Err(parser.stray(token)),
    }
}

type Candidates<'a> = SmallVec<[&'a Notation; 4]>;

struct Parser<'a> {
    source: &'a Source,
    tokens: &'a [Token],
    next: usize,
    end: u32,
    notations: &'a Notations,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a Token> {
        self.tokens.get(self.next)
    }

    /// The span of the next token, or the empty span at the end.
    fn here(&self) -> Span {
        self.peek().map_or(Span { start: self.end, end: self.end }, |token| token.span)
    }

    /// Whether no space stands before the next token.
    fn touches(&self) -> bool {
        self.peek()
            .zip(self.tokens[..self.next].last())
            .is_some_and(|(next, last)| next.touches(last))
    }

    /// A phrase whose operators all have level `lowest` or above.
    fn phrase(&mut self, lowest: u8) -> Result<Phrase> {
        if self.depth > limits::NESTING {
            let title = format!("this passes the nesting limit of {}", thousands(limits::NESTING));
            return Err(self.source.error(self.here(), title));
        }
        self.depth += 1;
        let phrase = deep(|| self.chain(lowest));
        self.depth -= 1;
        phrase
    }

    /// An operand, and the operators and arguments that follow it.
    fn chain(&mut self, lowest: u8) -> Result<Phrase> {
        let start = self.here();
        let (mut left, mut left_level) = self.operand()?;
        for count in 0.. {
            let candidates = self.continuations();
            let Some(&first) = candidates.first().filter(|first| first.level >= lowest) else {
                break;
            };
            if count == limits::ARGUMENTS {
                let limit = thousands(limits::ARGUMENTS);
                let title =
                    format!("this passes the limit of {limit} arguments in one application");
                return Err(self.source.error(self.here(), title));
            }
            if left_level == first.level && left_level < self.notations.slot_level(first, 0) {
                let title = format!("`{}` does not associate", self.source.slice(self.here()));
                let note = format!("it has level {}, as the operator before it has", first.level);
                return Err(self
                    .source
                    .error(self.here(), title)
                    .note(note)
                    .hint("add parentheses"));
            }
            (left, left_level) = self.complete(candidates, vec![left], start)?;
        }
        Ok(left)
    }

    /// The notations that could take what was just read as their first child.
    fn continuations(&self) -> Candidates<'a> {
        let Some(token) = self.peek() else { return smallvec![] };
        let touches = self.touches();
        let following = token.name().map_or(&[][..], |name| self.notations.following(name)).iter();
        let infix: Candidates =
            following.map(|n| &**n).filter(|n| touches || !n.is_subscript()).collect();
        let starts_operand = match token.kind {
            TokenKind::Number(_) => true,
            TokenKind::Word(word) if !self.notations.has_token(word) => true,
            TokenKind::Word(name) | TokenKind::Symbol(name) => {
                !self.notations.leading(name).is_empty()
            }
        };
        match self.notations.get(Form::APPLY) {
            Some(application) if infix.is_empty() && starts_operand => smallvec![application],
            _ => infix,
        }
    }

    fn operand(&mut self) -> Result<(Phrase, u8)> {
        let span = self.here();
        let shape = match self.peek().map(|token| token.kind) {
            Some(TokenKind::Number(i64::MIN)) => return Err(lexer::too_large(self.source, span)),
            Some(TokenKind::Number(n)) => Shape::Number(n),
            Some(TokenKind::Word(word)) if !self.notations.has_token(word) => Shape::Word(word),
            Some(TokenKind::Word(name) | TokenKind::Symbol(name))
                if !self.notations.leading(name).is_empty() =>
            {
                let candidates = self.notations.leading(name).iter().map(|n| &**n).collect();
                return self.complete(candidates, Vec::new(), span);
            }
            _ => return Ok((self.negative_literal()?, level::ATOM)),
        };
        self.next += 1;
        Ok((Phrase { span, shape }, level::ATOM))
    }

    /// A `-` that touches a number, where a term must start and no notation does.
    fn negative_literal(&mut self) -> Result<Phrase> {
        if let [sign, digits, ..] = &self.tokens[self.next..]
            && let TokenKind::Number(n) = digits.kind
            && sign.is("-")
            && digits.touches(sign)
        {
            self.next += 2;
            let shape = Shape::Number(n.wrapping_neg());
            return Ok(Phrase { span: sign.span.to(digits.span), shape });
        }
        Err(self.expected("a term"))
    }

    /// Reads the rest of one of the `candidates`, which agree on everything read so far.
    fn complete(
        &mut self,
        mut candidates: Candidates<'a>,
        mut children: Vec<Phrase>,
        start: Span,
    ) -> Result<(Phrase, u8)> {
        let mut index = children.len();
        let notation = loop {
            let next = self.peek().and_then(Token::name);
            let takes_next =
                |n: &Notation| next.is_some() && n.items.get(index).and_then(Item::token) == next;
            let takes_child = |n: &Notation| n.items.get(index).is_some_and(Item::is_slot);
            // `⟦t⟧(κ)` goes on, and `⟦t⟧ (x)` is an application.
            let is_argument = next.is_some_and(|next| next.is("("))
                && !self.touches()
                && candidates.iter().any(|n| n.items.len() == index);
            if !is_argument && candidates.iter().any(|n| takes_next(n)) {
                candidates.retain(|n| takes_next(n));
                self.next += 1;
            } else if candidates.iter().any(|n| n.items.get(index).is_some_and(Item::is_sequence)) {
                index += self.sequence(&mut candidates, index, &mut children)? - 1;
            } else if let Some(&notation) = candidates.iter().find(|n| takes_child(n)) {
                candidates.retain(|n| takes_child(n));
                children.push(self.child(notation, index, children.len())?);
            } else if let Some(&finished) = candidates.iter().find(|n| n.items.len() == index) {
                break finished;
            } else {
                return Err(self.unfinished(&candidates, index, start));
            }
            index += 1;
        };
        if let Some(inner) = (notation.form == Form::GROUP).then(|| children.pop()).flatten() {
            return Ok((inner, level::ATOM));
        }
        children.shrink_to_fit();
        let span = self.tokens[..self.next].last().map_or(start, |last| start.to(last.span));
        Ok((Phrase { span, shape: Shape::Node(notation.form, children) }, notation.level))
    }

    /// Reads elements with commas between them, and gives the number of items that they fill. They
    /// are a sequence unless a candidate has exactly that many children, and no comma follows them.
    fn sequence(
        &mut self,
        candidates: &mut Candidates<'a>,
        index: usize,
        children: &mut Vec<Phrase>,
    ) -> Result<usize> {
        let takes_list = |n: &Notation| n.items.get(index).is_some_and(Item::is_sequence);
        let notation = candidates.iter().copied().find(|n| takes_list(n)).unwrap_or(candidates[0]);
        let closer = notation.items.get(index + 1).and_then(Item::token);
        let (mut elements, mut is_fixed) = (Vec::new(), false);
        while self.peek().is_some_and(|token| token.name() != closer) {
            let span = self.here();
            elements.push(match self.take("…") {
                true => Phrase { span, shape: Shape::Node(Form::ELISION, Vec::new()) },
                false => self.child(notation, index, children.len())?,
            });
            if !self.take(",") {
                let is_dots = |it: &Phrase| matches!(it.shape, Shape::Node(Form::ELISION, _));
                is_fixed = !elements.iter().any(is_dots);
                break;
            }
        }
        let (next, count) = (self.peek().and_then(Token::name), elements.len());
        if is_fixed && candidates.iter().any(|n| n.lists(index, count, next)) {
            candidates.retain(|n| n.lists(index, count, next));
            children.extend(elements);
            return Ok(2 * count - 1);
        }
        candidates.retain(|n| takes_list(n));
        let nil = Phrase { span: self.here(), shape: Shape::Node(Form::NIL, Vec::new()) };
        children.push(elements.into_iter().rfold(nil, |tail, head| Phrase {
            span: head.span.to(tail.span),
            shape: Shape::Node(Form::SEQUENCE, vec![head, tail]),
        }));
        Ok(1)
    }

    /// Passes over the next token, if it is `text`.
    fn take(&mut self, text: &str) -> bool {
        let is_next = self.peek().is_some_and(|token| token.is(text));
        self.next += usize::from(is_next);
        is_next
    }

    fn child(&mut self, notation: &Notation, index: usize, position: usize) -> Result<Phrase> {
        if notation.is_binder(position) && index > 0 {
            let span = self.here();
            let word = self.peek().and_then(Token::word);
            let Some(name) = word.filter(|word| !self.notations.has_token(*word)) else {
                let error = self.expected("a name");
                return Err(match word {
                    Some(word) => error.hint(format!("`{word}` is reserved; choose another name")),
                    None => error.hint(format!("this form is written `{notation}`")),
                });
            };
            self.next += 1;
            return Ok(Phrase { span, shape: Shape::Word(name) });
        }
        let (outer, lowest) = (self.notations, self.notations.slot_level(notation, index));
        if notation.form == Form::ARITHMETIC {
            self.notations = Notations::arithmetic();
        }
        let child = self.phrase(lowest);
        self.notations = outer;
        child
    }

    fn found(&self) -> String {
        let text = self.source.slice(self.here());
        match text.chars().next() {
            None => "nothing more".to_owned(),
            Some(first) if first.is_control() => {
                format!("the character U+{:04X}", u32::from(first))
            }
            Some(first)
                if !first.is_ascii() && !first.is_alphabetic() && !self.is_known_symbol(text) =>
            {
                format!("`{text}` (U+{:04X})", u32::from(first))
            }
            Some(_) => format!("`{}`", &text[..text.floor_char_boundary(40)]),
        }
    }

    fn is_known_symbol(&self, text: &str) -> bool {
        self.notations.has_token(Name::new(text))
            || SYMBOLS.iter().any(|(symbol, _)| *symbol == text)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let title = format!("expected {what}, found {}", self.found());
        self.source.error(self.here(), title).label(format!("expected {what}"))
    }

    fn unfinished(&self, candidates: &[&Notation], index: usize, start: Span) -> Diagnostic {
        let mut tokens: Vec<Name> =
            candidates.iter().filter_map(|n| n.items.get(index)?.token()).collect();
        tokens.sort_by_key(Name::to_string);
        tokens.dedup();
        let list = |items: Vec<String>| items.join(" or ");
        let error = self.expected(&list(tokens.iter().map(|token| format!("`{token}`")).collect()));
        let next = self.peek().and_then(Token::name);
        let is_miscounted = next.is_some_and(|next| {
            tokens.iter().any(|token| {
                (token.is(",") && is_closer(next)) || (is_closer(*token) && next.is(","))
            })
        });
        let written = list(candidates.iter().map(|n| format!("`{n}`")).collect());
        let (_, line, column) = self.source.position(start);
        match candidates {
            [first, ..] if first.form == Form::GROUP && !is_miscounted => {
                error.hint(format!("the `(` at line {line}, column {column} is not closed"))
            }
            _ if is_miscounted => error.hint(format!("wrong number of arguments: write {written}")),
            _ => error.hint(format!("this form is written {written}")),
        }
    }

    /// A token after a complete phrase.
    fn stray(&self, token: &Token) -> Diagnostic {
        let error = self.source.error(token.span, format!("unexpected {}", self.found()));
        let owner =
            self.notations.iter().find(|n| n.items.iter().any(|item| item.token() == token.name()));
        match owner {
            Some(owner) if owner.form == Form::GROUP => error.label("no `(` is open here"),
            Some(owner) => error.hint(format!("{} belongs in `{owner}`", self.found())),
            None if token.is("→") || token.name() == Some(Name::DOT) => error,
            None => error.label("not part of this language"),
        }
    }
}
