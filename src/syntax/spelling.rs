//! The ASCII spelling of every symbol.

use super::Name;

/// Each symbol with its ASCII spelling. `tokens.pest` reads each spelling as one token.
pub const SYMBOLS: &[(&str, &str)] = &[
    ("λ̄", "\\\\"),
    ("λ", "\\"),
    ("→", "->"),
    ("⇒", "=>"),
    ("↦", "|->"),
    ("≡", "==="),
    ("≠", "/="),
    ("≤", "<="),
    ("≥", ">="),
    ("…", "..."),
    ("□", "[]"),
    ("•", "<>"),
    ("∅", "{}"),
    ("·", "::"),
    ("∘", "<.>"),
    ("⟨", "<|"),
    ("⟩", "|>"),
    ("⌜", "{|"),
    ("⌝", "|}"),
    ("⟦", "[|"),
    ("⟧", "|]"),
    ("′", "'"),
];

/// The brackets, which rule files keep balanced.
pub const BRACKETS: &[(&str, &str)] =
    &[("(", ")"), ("[", "]"), ("{", "}"), ("⟨", "⟩"), ("⌜", "⌝"), ("⟦", "⟧"), ("❴", "❵")];

pub(super) fn is_opener(token: Name) -> bool {
    BRACKETS.iter().any(|(opener, _)| token.is(opener))
}

pub(super) fn is_closer(token: Name) -> bool {
    BRACKETS.iter().any(|(_, closer)| token.is(closer))
}

/// The symbol that `text` spells, also when it was pasted from a PDF.
pub fn canonical(text: &str) -> &str {
    match text {
        "𝜆" | "𝛌" | "𝝀" => "λ",
        "[ ]" => "□",
        "’" => "′",
        "−" => "-",
        "⋅" => "·",
        "◦" => "∘",
        "\u{2329}" | "\u{3008}" => "⟨",
        "\u{232a}" | "\u{3009}" => "⟩",
        _ => SYMBOLS.iter().find(|(_, ascii)| *ascii == text).map_or(text, |(symbol, _)| symbol),
    }
}

/// `text` in ASCII. A character without a spelling of its own becomes `\u{3b1}`.
pub fn ascii(text: &str) -> String {
    let mut spelt = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let symbol = SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol));
        match symbol {
            Some((_, ascii)) => spelt.push_str(ascii),
            None if first.is_ascii() => spelt.push(first),
            None => spelt.extend(first.escape_unicode()),
        }
        rest = &rest[symbol.map_or(first.len_utf8(), |(symbol, _)| symbol.len())..];
    }
    spelt
}

/// `text` in ASCII, with no symbol respelt: it reads back as the same characters.
pub(super) fn escape(text: &str) -> String {
    let escape = |c: char| if c.is_ascii() { c.to_string() } else { c.escape_unicode().collect() };
    text.chars().map(escape).collect()
}

/// Replaces each `\u{3b1}` by the character outside ASCII that it names.
pub(super) fn unescape(text: &str) -> String {
    let mut pieces = text.split("\\u{");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let escape = piece.split_once('}').and_then(|(digits, rest)| {
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            (!character.is_ascii()).then_some((character, rest))
        });
        match escape {
            Some((character, rest)) => {
                plain.push(character);
                plain.push_str(rest);
            }
            None => plain.extend(["\\u{", piece]),
        }
    }
    plain
}
