//! Spaces between tokens that the lexer would otherwise read as one: `~ ~x`, or `- -x`.

use crate::syntax::{lexer, spelling};
use std::cell::RefCell;

/// The end of what was printed so far.
#[derive(Default)]
pub struct Spacing {
    /// The last two tokens, as far as they touch what comes next. No more are needed: the longest
    /// tokens that others add up to are like `...`, which takes three.
    recent: RefCell<[String; 2]>,
}

impl Spacing {
    /// Takes note of a space, or of anything else that no token reaches across.
    pub fn space(&self) {
        self.recent.borrow_mut().iter_mut().for_each(String::clear);
    }

    /// Takes note of `text`, and gives what must stand before it.
    pub fn before(&self, text: &str) -> &'static str {
        let [older, last] = &mut *self.recent.borrow_mut();
        let ends = last.chars().next_back().zip(text.chars().next());
        let may_glue = ends.is_some_and(|(left, right)| !are_apart(left, right));
        let glues = |gap: &str| {
            let left = spelling::unescape(&format!("{older}{last}{gap}"));
            lexer::glues(&left, &spelling::unescape(text))
        };
        // Even `[ ]` is one token.
        let gap = ["", " "].into_iter().find(|gap| !may_glue || !glues(gap)).unwrap_or("  ");
        std::mem::swap(older, last);
        if !may_glue || !gap.is_empty() {
            older.clear();
        }
        text.clone_into(last);
        gap
    }
}

/// The common pairs of characters that always have the end of a token between them. They spare a
/// call of the lexer. In ASCII, `\u{3b1}` is a letter that starts with `\` and ends with `}`.
fn are_apart(left: char, right: char) -> bool {
    let is_separator = |c| matches!(c, ' ' | '(' | ')' | ',');
    let ends_word = |c| matches!(c, '.' | '[' | ']' | 'λ' | '⟨' | '⟩' | '⌜' | '⌝');
    is_separator(left)
        || is_separator(right)
        || (left.is_ascii_alphanumeric() && ends_word(right))
        || (right.is_ascii_alphanumeric() && (ends_word(left) || left == '\\'))
}
