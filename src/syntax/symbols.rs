//! Tokens that only some languages have: `Λ` before a name, braces, and `#`.

use super::{
    Form, Item, Name, Notation, Notations, Result, Source, Span, Token, TokenKind, tokens,
};

/// What a rule file writes in quotes, since it has a use of its own for it, and the token that
/// this stands for.
pub const QUOTED: [(&str, &str); 3] = [("{", "❴"), ("}", "❵"), ("#", "#")];

impl Notation {
    /// The letter that touches its binder, like the `Λ` of `Λα. t`.
    pub fn sigil(&self) -> Option<char> {
        let [first, binder, next, ..] = &self.items[..] else { return None };
        let is_shaped = self.is_binder(0)
            && binder.is_slot()
            && !binder.spaced
            && next.token().is_some_and(|token| token.is(".") || token.is(":"));
        let text = first.token().filter(|_| is_shaped)?.stem();
        text.parse().ok().filter(|letter| is_sigil(*letter))
    }
}

pub fn is_sigil(letter: char) -> bool {
    letter.is_alphabetic() && !letter.is_ascii() && letter != 'λ'
}

/// Splits each word that starts with one of `sigils` and stands where a binder would.
pub fn split_sigils(source: &Source, tokens: Vec<Token>, sigils: &[char]) -> Vec<Token> {
    if sigils.is_empty() {
        return tokens;
    }
    let mut split = Vec::with_capacity(tokens.len());
    for (at, token) in tokens.iter().enumerate() {
        let text = source.slice(token.span);
        let binds = tokens.get(at + 1).is_some_and(|next| next.is(".") || next.is(":"));
        match text.strip_prefix(sigils).filter(|name| binds && !name.is_empty()) {
            Some(name) => {
                let (sigil, middle) =
                    (&text[..text.len() - name.len()], token.span.end - name.len() as u32);
                split.push(symbol(sigil, Span { end: middle, ..token.span }));
                let span = Span { start: middle, ..token.span };
                split.push(Token { kind: TokenKind::Word(Name::new(name)), span });
            }
            None => split.push(*token),
        }
    }
    split
}

pub fn symbol(text: &str, span: Span) -> Token {
    Token { kind: TokenKind::Symbol(Name::new(text)), span }
}

impl Notations {
    pub fn sigils(&self) -> Vec<char> {
        self.iter().filter_map(Notation::sigil).collect()
    }

    /// The tokens of a program in this language.
    pub fn tokens_of(&self, source: &Source) -> Result<Vec<Token>> {
        let has = |text| self.has_token(Name::new(text));
        let plain = match has("#") {
            true => with_hashes(source)?,
            false => tokens(source, Span::new(0, source.text().len()))?,
        };
        let plain = split_sigils(source, plain, &self.sigils());
        if !has("❴") && !self.iter().flat_map(|it| &it.items).any(Item::is_sequence) {
            return Ok(plain);
        }
        let own = |text| QUOTED.iter().find(|(plain, own)| *plain == text && has(own));
        let respell = |token: Token| {
            let texts = match source.slice(token.span) {
                "{}" if self.get(Form::EMPTY).is_none() => vec!["{", "}"],
                "[]" | "[ ]" if self.get(Form::HOLE).is_none() => vec!["[", "]"],
                text if own(text).is_some() => vec![text],
                _ => return vec![token],
            };
            let texts = texts.into_iter().map(|text| own(text).map_or(text, |(_, own)| own));
            texts.map(|text| symbol(text, token.span)).collect()
        };
        Ok(plain.into_iter().flat_map(respell).collect())
    }
}

/// Where `#` is a token, only a `# ` at the start of a line starts a comment.
fn with_hashes(source: &Source) -> Result<Vec<Token>> {
    let (mut all, mut next) = (Vec::new(), 0);
    for line in source.text().split('\n') {
        let mut start = next;
        next = start + line.len() + 1;
        if line.trim_start().starts_with("# ") || line.trim() == "#" {
            continue;
        }
        for (count, piece) in line.split("--").next().unwrap_or_default().split('#').enumerate() {
            all.extend((count > 0).then(|| symbol("#", Span::new(start - 1, start))));
            all.extend(tokens(source, Span::new(start, start + piece.len()))?);
            start += piece.len() + 1;
        }
    }
    Ok(all)
}
