//! Testing one engine against another: enumerate, generate, compare, shrink and report. Also
//! testing one term against another, in contexts.
//!
//! This is testing within stated bounds, not proof. A [`Report`] says what was covered.

mod compare;
mod distinguish;
mod enumerate;
mod generate;
mod lock_step;
mod minimise;
mod mutants;
mod observe;
mod pair;
mod plan;
mod property;
mod report;
mod results;
mod search;
mod shrink;
mod sweep;

pub use compare::{Difference, Fired, Halt, Side};
pub use distinguish::{Distinction, Finding, Search, Tried};
pub use enumerate::Programs;
pub use generate::Generator;
pub use mutants::{Mutation, Score, Survivor};
pub use observe::{Observation, Observer};
pub use pair::{Comparison, Pair};
pub use plan::{Case, Check};
pub use report::{Counterexample, Doubt, OneSided, Report, Tally, Verdict};
pub use search::{Progress, Shard, Summary, first};
