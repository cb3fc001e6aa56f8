//! The names of variables. A text is written with its variables named apart, as in
//! `λx_7. λx_2. x_2`, and in such a way that it means the same without the numbers.

use fastrand::Rng;

/// Variables, labels and type variables share these few spellings, so that they often clash.
pub const NAMES: [&str; 3] = ["x", "y", "z"];

pub fn variable(random: &mut Rng) -> String {
    format!("{}_{}", super::pick(random, &NAMES), random.u16(..))
}

/// The text without the numbers that keep its variables apart.
pub fn clashing(text: &str) -> String {
    text.split('_')
        .enumerate()
        .map(|(at, piece)| if at == 0 { piece } else { piece.trim_start_matches(char::is_numeric) })
        .collect()
}

/// A rule file or a program, in two spellings that differ only in their bound variables.
pub struct Text {
    pub clashing: String,
    pub apart: String,
}

impl Text {
    pub fn new(apart: String) -> Self {
        Self { clashing: clashing(&apart), apart }
    }
}
