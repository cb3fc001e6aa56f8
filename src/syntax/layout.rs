//! The width and the alphabet of a text, whether or not it holds a tree.

use super::spelling;
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub width: usize,
    pub ascii: bool,
}

impl Layout {
    /// Everything on one line.
    pub const FLAT: Self = Self { width: usize::MAX / 4, ascii: false };

    pub fn width(width: usize) -> Self {
        Self { width, ascii: false }
    }

    /// One line, in the same alphabet.
    pub fn flat(self) -> Self {
        Self { ascii: self.ascii, ..Self::FLAT }
    }

    /// The layout of what stands after a margin.
    pub fn narrowed(self, margin: usize) -> Self {
        Self { width: self.width.saturating_sub(margin).max(10), ..self }
    }

    /// `text` in this layout's alphabet.
    pub fn spell(self, text: &str) -> String {
        if self.ascii { spelling::ascii(text) } else { text.to_owned() }
    }
}

/// `text` with spaces after it, up to a width.
pub fn pad(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}
