//! Abstract machines for λρ̂J.
//!
//! They share the data types of [`reduction`](crate::reduction) and none of its transitions, so
//! that checking one against the other means something.

pub mod fast;
mod stackless;

pub use stackless::{Configuration, Transition};
