//! Text as it comes out of a PDF, a word processor or an input method.
//!
//! A file that can be read as it stands keeps its meaning, since any of these characters may be a
//! symbol of its own. Only one that cannot is read again, with the usual characters in their place.

use super::{Result, Source};
use unicode_normalization::UnicodeNormalization;

/// Each usual spelling, after those that look like it. Longer ones come first.
const LOOK_ALIKES: [(&[&str], &str); 13] = [
    (&["7−→", "7→", "⟼", "↣"], "↦"),
    (&["−→", "–>", "—>", "⟶", "➝", "➔", "⭢"], "→"),
    (&["=⇒", "⟹", "⇨"], "⇒"),
    (&["[·]", "[⋅]", "[∙]", "[•]", "☐", "◻", "▢", "⬜"], "□"),
    (&["∣", "│", "ǀ", "¦"], "|"),
    (&["–", "—", "‐", "‑", "‒"], "-"),
    (&["“", "”", "„", "‟", "«", "»"], "\""),
    (&["‹", "❬", "⧼"], "⟨"),
    (&["›", "❭", "⧽"], "⟩"),
    (&["〚"], "⟦"),
    (&["〛"], "⟧"),
    (&["⩴", "∷="], "::="),
    (&["⋯"], "…"),
];

/// Italic, bold and full-width characters, and ligatures.
fn is_styled(character: char) -> bool {
    matches!(character, '\u{1d400}'..='\u{1d7ff}' | 'ℎ' | '\u{ff01}'..='\u{ff5e}' | 'ﬀ'..='ﬆ')
}

/// One spelling for each letter, accent and prime, and spaces for the tabs at the start of a line.
fn plain_letters(text: &str) -> String {
    let indents = text.lines().map(|line| line.len() - line.trim_start_matches(' ').len());
    let tab = " ".repeat(indents.filter(|count| *count > 0).min().unwrap_or(8));
    let mut plain = String::with_capacity(text.len());
    for character in text.nfc() {
        let is_indent = || plain.chars().rev().find(|it| *it != ' ').is_none_or(|it| it == '\n');
        match character {
            '\'' | '’' | 'ʹ' | 'ʼ' | '´' => plain.push('′'),
            '″' => plain.push_str("′′"),
            '\t' if is_indent() => plain.push_str(&tab),
            '\u{ad}' => {}
            _ if is_styled(character) => plain.extend(character.nfkc()),
            _ => plain.push(character),
        }
    }
    plain
}

impl Source {
    /// Reads this text, or else one with plain letters, or else one with the usual symbols too. A
    /// symbol that `is_own` stays. The error is that of the last text.
    pub fn read_tidily<T>(
        &self,
        is_own: impl Fn(&str) -> bool,
        mut read: impl FnMut(&Self) -> Result<T>,
    ) -> Result<T> {
        let symbols = |text: &str| {
            let all = LOOK_ALIKES
                .iter()
                .flat_map(|(alikes, usual)| alikes.iter().map(move |it| (it, usual)));
            all.filter(|(alike, _)| !is_own(alike))
                .fold(plain_letters(text), |text, (alike, usual)| text.replace(alike, usual))
        };
        let (mut result, mut last) = (read(self), None::<Self>);
        for change in [&plain_letters as &dyn Fn(&str) -> String, &symbols] {
            let Err(error) = &result else { break };
            let tidy = self.changed(change);
            // A mistake in another file is not mended here.
            if error.is_in(self) && tidy.text() != last.as_ref().unwrap_or(self).text() {
                // The same mistake is shown in the text as it was written.
                let same = |new: &super::Diagnostic| {
                    new.position() == error.position()
                        && plain_letters(error.title()) == plain_letters(new.title())
                };
                result = read(&tidy).map_err(|new| if same(&new) { error.clone() } else { new });
                last = Some(tidy);
            }
        }
        result
    }
}

/// `\lambda x` as `λx`, unless `lambda` is a name that the text uses.
pub(super) fn without_latex(text: String) -> String {
    let commands = text.matches("\\lambda ").count();
    let code = text.lines().map(|line| line.split('#').next().unwrap_or(line));
    let is_name =
        || code.map(|line| line.replace("\\lambda ", "")).any(|line| line.contains("lambda"));
    let binds = |rest: &str| {
        rest.trim_start().starts_with(|first: char| first.is_alphabetic() || first == '_')
    };
    if commands == 0 || is_name() || !text.split("\\lambda ").skip(1).all(binds) {
        text
    } else {
        text.replace("\\lambda ", "λ")
    }
}
