//! What can cut a case short.

use crate::rules::Definition;
use crate::syntax::{Place, Sort, Unknown};

/// Why a case gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The left side does not match.
    Mismatch,
    /// The condition at this position is false.
    Condition(u16),
    /// [`Executor::undefined`](super::Executor::undefined) has no value.
    Undefined,
    /// Two sequences that go together differ in length.
    Lengths,
    /// A case of the function at this position matches in two ways, with different results.
    Answers(u16),
    /// The search for a derivation reached its limit.
    Undecided,
    /// The search for a derivation met [`Executor::ended`](super::Executor::ended).
    Ended,
    Overflow,
    /// The calls that one step may make are used up.
    Calls,
    /// A substitution made [`Executor::undefined`](super::Executor::undefined), which lacks this sort.
    LeavesGrammar(Sort),
    /// [`Executor::rule`](super::Executor::rule) applies, and so does the one at this position.
    Overlap(u16),
    /// What happens depends on this part of the program.
    Needs(Unknown),
}

impl Stop {
    /// Whether another case may be tried.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Mismatch | Self::Condition(_) | Self::Undefined | Self::Lengths)
    }
}

/// What a call was last spent on, by its position in the definition.
#[derive(Clone, Copy)]
pub enum Spender {
    Start,
    Case(usize, usize),
    Equation(usize),
    Transition(usize),
}

impl Spender {
    /// Its place, and what to call it.
    pub fn describe(self, definition: &Definition) -> (&Place, String) {
        let (place, what) = match self {
            Self::Case(function, at) => {
                let function = &definition.functions[function];
                let call = definition.show(&function.signature());
                return (&function.cases[at].place, format!("the function `{call}`"));
            }
            Self::Equation(at) => (&definition.equations[at].place, "this equation"),
            Self::Transition(at) => (&definition.rules[at].place, "this equation"),
            Self::Start => {
                (definition.start().map_or(&definition.place, |start| &start.place), "this start")
            }
        };
        (place, what.to_owned())
    }
}
