//! One matcher for all rule files: rules compile to decision trees over a stack of registers.

mod admit;
mod builtin;
mod bytecode;
mod calculus;
mod case;
mod choice;
mod compile;
mod decide;
mod end;
mod execute;
mod explain;
mod lower;
mod machine;
mod operations;
mod reducts;
mod running;
mod search;
pub mod solve;
mod stop;
mod stores;
mod unload;

pub use calculus::{Calculus, Reduction};
pub use case::Case;
pub use choice::{Chooser, Move, Node};
pub use compile::{Choice, Code, Compiler};
pub use execute::Executor;
pub use explain::Stuck;
pub use machine::Machine;
pub use reducts::Reduct;
pub use running::Running;
pub use stop::{Spender, Stop};
pub use unload::Unloader;

use crate::syntax::{Diagnostic, Tree, Unknown};

/// How a run ends.
#[derive(Clone, Debug)]
pub enum End {
    /// A value, followed by the final state.
    Value(Vec<Tree>),
    /// A redex followed by its contexts, or else one configuration.
    Stuck(Vec<Tree>),
    Limit(Diagnostic),
    Fault(Fault),
    /// It reached this unknown part of its program.
    Needs(Unknown),
}

/// A mistake in a rule file that a program shows.
#[derive(Clone, Debug)]
pub enum Fault {
    /// Two rules apply, or a closure has two decompositions.
    Ambiguity(Diagnostic),
    /// A rule made a term that is outside the grammar.
    LeavesGrammar(Diagnostic),
    /// The start or a translation has no case for the program.
    Uncovered(Diagnostic),
    /// A function or an equation goes on past the limit on calls.
    Endless(Diagnostic),
    /// A derived machine parts from its calculus.
    Derivation(Diagnostic),
}

impl Fault {
    pub fn error(&self) -> &Diagnostic {
        let (Self::Ambiguity(error)
        | Self::LeavesGrammar(error)
        | Self::Uncovered(error)
        | Self::Endless(error)
        | Self::Derivation(error)) = self;
        error
    }
}
