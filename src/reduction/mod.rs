//! The λρ̂J-calculus, as in §6.3 of Danvy and Millikin's *A Rational Deconstruction of Landin's J
//! Operator*.
//!
//! One step of reduction is [`decompose`], then [`contract`], then [`plug`]. Each line of the
//! paper's grammar is one `enum`, and each rule is one arm of [`contract`].
//!
//! The printed calculus has no closure that marks where a control context ends and the dump
//! begins, so plugging would forget it. [`Closure::Delimited`], written `⟨c⟩`, is that mark.

mod contract;
mod decompose;
mod grammar;
mod plug;

pub use contract::{Contraction, Rule, Stuck, contract};
pub use decompose::{Decomposition, decompose, refocus};
pub use grammar::{Closure, ControlContext, Dump, Redex, Substitution, Value};
pub use plug::plug;
