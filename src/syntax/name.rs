//! Names of variables, and the text of tokens.

use super::interner::Interner;
use std::fmt;
use std::sync::LazyLock;

static STEMS: LazyLock<Interner> = LazyLock::new(|| Interner::new(&["succ", "λ", "."]));

/// A variable's name. Copying and comparing it cost what they cost for an integer.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Name {
    stem: u32,
    /// The number that the name ends in, or zero. Renaming changes only this.
    index: u32,
}

/// Indices from here up cannot be written in a program.
const HIDDEN: u32 = 1 << 30;

impl Name {
    pub(crate) const SUCC: Self = Self { stem: 0, index: 0 };
    pub(crate) const LAMBDA: Self = Self { stem: 1, index: 0 };
    pub(crate) const DOT: Self = Self { stem: 2, index: 0 };

    /// The name spelt `text`.
    pub fn new(text: &str) -> Self {
        let digits = &text[text.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
        let digits = digits.trim_start_matches('0');
        match digits.parse() {
            Ok(index) if index < HIDDEN => {
                Self { stem: STEMS.number(&text[..text.len() - digits.len()]), index }
            }
            _ => Self { stem: STEMS.number(text), index: 0 },
        }
    }

    /// The name without the number it ends in.
    pub(crate) fn stem(self) -> &'static str {
        STEMS.text(self.stem)
    }

    /// `k`, `k1`, `k2` and so on.
    pub(crate) fn numbered(self, index: u32) -> Self {
        Self { index, ..self }
    }

    /// `s1` after `s0`, `s2` after `s1`, and so on.
    pub(crate) fn successor(self) -> Self {
        match self.index {
            0 => Self::new(self.stem().trim_end_matches('0')).numbered(1),
            index => self.numbered(index + 1),
        }
    }

    /// A name like this one that no program contains.
    pub(crate) fn hidden(self, index: u32) -> Self {
        self.numbered(HIDDEN.saturating_add(index))
    }

    pub(crate) fn is_hidden(self) -> bool {
        self.index >= HIDDEN
    }

    /// Whether this is the name spelt `text`, which does not end in a digit.
    pub(crate) fn is(self, text: &str) -> bool {
        self.index == 0 && self.stem() == text
    }

    pub(super) fn to_bits(self) -> u64 {
        u64::from(self.stem) << 32 | u64::from(self.index)
    }

    pub(super) fn from_bits(bits: u64) -> Self {
        Self { stem: (bits >> 32) as u32, index: bits as u32 }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.stem())?;
        match self.index {
            0 => Ok(()),
            HIDDEN => formatter.write_str("°"),
            index if index > HIDDEN => write!(formatter, "°{}", index - HIDDEN),
            index => write!(formatter, "{index}"),
        }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
