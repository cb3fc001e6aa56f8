//! The one interface that commands see, and the catalog that resolves names.

mod builtin;
mod calculus;
mod catalog;
mod file;
mod interface;
mod machine;
mod typed;

pub use builtin::{Builtin, Method};
pub use catalog::Catalog;
pub use file::open;
pub use interface::{
    About, Engine, EngineKind, Evaluation, Explanation, Outcome, RuleInfo, Run, Snapshot, Space,
    State, Stepper, Stepwise, evaluate,
};
pub use typed::{Converter, notations as rhoj_notations, shared as rhoj_shared};
