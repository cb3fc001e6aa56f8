//! Testing one engine against another: enumerate, generate, compare, shrink and report. Also
//! testing one term against another, in contexts.
//!
//! This is testing within stated bounds, not proof. A [`Report`] says what was covered.

mod compare;
mod distinguish;
mod enumerate;
mod generate;
mod observe;
mod plan;
mod report;
mod search;
mod shrink;
mod typed;

pub use compare::{Comparison, Difference, Pair, Side};
pub use distinguish::{Distinction, Finding, Search, Tried};
pub use enumerate::Programs;
pub use generate::Generator;
pub use observe::Observation;
pub use plan::{Case, Check, Shard};
pub use report::{Counterexample, Report, Tally, Verdict};
pub use search::{Progress, Summary, first};
pub use typed::TypedPrograms;
