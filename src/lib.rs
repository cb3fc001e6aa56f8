//! A workbench for reduction semantics, built around the λρ̂J-calculus of Danvy and Millikin: the
//! λ-calculus with closures and Landin's J operator.
//!
//! [`workbench`] loads any rule file, and runs, checks, proves and derives it. [`reduction`] is λρ̂J
//! itself in typed Rust, where a step of reduction is decompose, contract and plug:
//!
//! ```
//! use rhoj::Term;
//! use rhoj::reduction::{Closure, Decomposition, contract, decompose, plug};
//!
//! let program: Term = "succ (J succ 0)".parse()?;
//! let mut closure = Closure::from(program);
//! let mut rules = Vec::new();
//! let value = loop {
//!     match decompose(closure) {
//!         Decomposition::Value(value) => break value,
//!         Decomposition::Redex(redex, context, dump) => {
//!             let step = contract(redex, context, dump)?;
//!             rules.push(step.rule.to_string());
//!             closure = plug(step.contractum, step.context, step.dump);
//!         }
//!     }
//! };
//! assert_eq!(rules.join(" "), "Prop Prop Prop Var J BetaSA BetaPC BetaSucc");
//! assert_eq!(value.to_string(), "1");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The library does no I/O and does not panic on any input. What these pages show is its stable
//! interface. The modules that they hide serve the `rhoj` command, and may change in any release.

#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

#[warn(missing_docs)]
pub mod reduction;
#[warn(missing_docs)]
pub mod workbench;

#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod machine;
#[doc(hidden)]
pub mod prove;
#[doc(hidden)]
pub mod render;
#[doc(hidden)]
pub mod rules;
#[doc(hidden)]
pub mod shared;
#[doc(hidden)]
pub mod syntax;

mod collector;
mod term;

#[doc(inline)]
pub use {
    shared::Shared,
    syntax::{Diagnostic, Name},
    term::Term,
};
