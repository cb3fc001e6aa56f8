//! Testing one engine against another: enumerate, generate, compare, shrink and report.

mod typed;

pub use typed::TypedPrograms;
