//! One matcher for all rule files: rules compile to decision trees over a stack of registers.

mod builtin;
mod bytecode;
mod calculus;
mod compile;
mod decide;
mod execute;
mod explain;
mod machine;
mod stop;

pub use calculus::{Calculus, Reduction};
pub use compile::{Case, Code, Compiler};
pub use execute::Executor;
pub use explain::Stuck;
pub use machine::{Machine, Running};
pub use stop::{Spender, Stop};

use crate::syntax::{Diagnostic, Tree};

/// How a run ends.
#[derive(Clone, Debug)]
pub enum End {
    Value(Tree),
    /// A redex followed by its contexts, or else one configuration.
    Stuck(Vec<Tree>),
    Limit(Diagnostic),
    /// The file is ambiguous at this point.
    Fault(Diagnostic),
}
