//! What a terminal, a pipe or a file gives the prompt.

use rhoj::Diagnostic;

pub enum Input {
    Text(String),
    /// Input that is no text. More may follow.
    Unreadable(Diagnostic),
    /// Ctrl-C at the prompt.
    Interrupted,
    End,
}
