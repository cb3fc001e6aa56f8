//! Telling a new keyword from a misspelt non-terminal.

use super::{Reader, layout::Words};
use crate::syntax::{Name, Result, Sort, Token, nearest, spelling::BRACKETS};

/// What non-terminals are often called.
const ROLES: [&str; 14] = [
    "closure", "context", "ctx", "dump", "env", "exp", "expr", "int", "name", "num", "term", "val",
    "value", "var",
];

/// Whether a word is so like a non-terminal that it must be quoted to be a keyword.
pub fn looks_like_metavariable(word: &str, metavariables: &[(Name, Sort)]) -> bool {
    let stem = super::pattern::stem(word);
    let is_letter = stem.chars().count() == 1 && !stem.starts_with(char::is_uppercase);
    is_letter
        || metavariables.iter().map(|(name, _)| name.to_string()).any(|name| {
            let is_slip = name.chars().count() > 2 && strsim::osa_distance(&name, stem) == 1;
            is_slip
                || stem == name
                || stem == name.repeat(2)
                || (name.len() == 1 && stem.eq_ignore_ascii_case(&name))
        })
}

pub fn is_role(word: &str) -> bool {
    ROLES.contains(&word.to_lowercase().as_str())
}

impl<'a> Reader<'a> {
    /// A new word in a production must be quoted, unless it is plainly a keyword.
    pub(super) fn check_keyword(&self, body: Words<'a>, at: usize, word: Name) -> Result<()> {
        let here = body.part(at..=at);
        let (text, letters) = (here.text(), &self.definition.metavariables);
        let is_used = self.uses.get(&word) > Some(&1);
        let why = match text {
            _ if body.is_quoted(at) || self.knows(word) => return Ok(()),
            _ if !is_used => "nothing else in this file uses it",
            _ if looks_like_metavariable(text, letters) => "it looks like one",
            _ if self.stands_for_a_part(body, at) => "it stands where one would",
            _ => return Ok(()),
        };
        let error = here.error(format!("`{word}` is not a non-terminal")).label(why);
        let is_capital = |word: &str| word.starts_with(char::is_uppercase);
        let unknown = self.uses.iter().filter(|(other, uses)| {
            **uses == 1 && !self.knows(**other) && is_capital(other.stem()) == is_capital(text)
        });
        if let Some(slip) =
            nearest(text, unknown.map(|(other, _)| other)).filter(|_| !is_used && text.len() > 3)
        {
            return Err(error.hint(format!("another entry has `{slip}`; spell the two alike")));
        }
        let error = error.suggest(
            text,
            letters.iter().map(|(name, _)| name),
            &format!("declare it with `{word} ::= …`"),
        );
        let unless_quoted = if is_used { "" } else { "use it in a rule or " };
        Err(error.hint(format!("if it is a keyword, {unless_quoted}write \"{word}\"")))
    }

    /// A keyword is a whole production, or starts one, or stands next to a part.
    fn stands_for_a_part(&self, body: Words<'a>, at: usize) -> bool {
        let is_part = |token: &Token| {
            token.is("□") || token.word().is_some_and(|word| self.word(word).is_some())
        };
        let opens =
            |token: &Token| token.is("λ") || BRACKETS.iter().any(|(opener, _)| token.is(opener));
        let closes = |token: &Token| BRACKETS.iter().any(|(_, closer)| token.is(closer));
        let (before, after) = (body.tokens[..at].last(), body.tokens.get(at + 1));
        let leads = after
            .is_some_and(|next| is_part(next) || opens(next) || (at == 0 && next.word().is_some()));
        let follows =
            body.tokens.len() == 1 || before.is_some_and(|last| is_part(last) || closes(last));
        // In a type system, `int` alone is a type.
        let is_type =
            body.tokens.len() == 1 && body.has(0, "int") && !self.entries("judgments").is_empty();
        !leads && !is_type && (!follows || is_role(body.part(at..=at).text()))
    }
}
