//! Every limit, in one place. `docs/command-line.md` lists them for users.

pub mod reservation;

use crate::syntax::Diagnostic;

/// Bytes in one program or rule file.
pub const SOURCE_BYTES: usize = 32 << 20;
/// Levels of parentheses, λ, `let` and other forms around any point of a program.
pub const NESTING: usize = 100_000;
/// Arguments in one application, or operands in one chain of operators.
pub const ARGUMENTS: usize = 1_000_000;
/// Nodes in a term at the prompt, once named terms are substituted into it.
pub const NAMED_NODES: usize = 1_000_000;
/// Tokens in one entry of a rule file. This bounds the depth of every pattern.
pub const ENTRY_TOKENS: usize = 1_000;
/// Entries in one rule file.
pub const ENTRIES: usize = 2_000;
/// Files in one chain of `extends`.
pub const EXTENDS: usize = 64;
/// Non-terminals in one grammar.
pub const SORTS: usize = 200;
/// Calls of a rule file's functions and equations within one step, before the allowance below.
pub const CALLS: u64 = 1_000_000;
/// Further calls allowed for each node of the program and each step already taken.
pub const CALLS_PER_NODE: u64 = 20;
/// Transitions between two contractions of a machine that is checked in lock step.
pub const SEARCH: u64 = 10_000_000;
/// Steps of a trace, and of each program in a check, unless `--fuel` says otherwise.
pub const TRACE_FUEL: u64 = 1_000;
/// Steps of an evaluation, unless `--fuel` says otherwise.
pub const EVAL_FUEL: u64 = 20_000_000;
/// States of a graph, unless `--fuel` says otherwise.
pub const GRAPH_FUEL: u64 = 100_000;
/// Rules and conditions that the search for one derivation may try.
pub const ATTEMPTS: u64 = 1_000_000;
/// The part of the machine's memory, or of its control group's, that a command may fill, in percent.
pub const MEMORY_PERCENT: u64 = 75;
/// The environment variable that sets another limit on memory, in MiB.
pub const MEMORY_VARIABLE: &str = "RHOJ_MEMORY";

/// The error for a result that does not fit in an integer.
pub fn overflow() -> Diagnostic {
    Diagnostic::new("integer overflow").note("the limit of integers is −2⁶³ to 2⁶³ − 1")
}

/// Writes a number with commas between thousands.
pub fn thousands(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Writes a count with its noun: `1 step`, `1,000 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}
