//! Traces, graphs, results, reports and rule files as text, JSON, LaTeX or HTML.

pub mod check;
mod counterexample;
pub mod distinguish;
pub mod graph;
pub mod html;
pub mod json;
pub mod judgment;
pub mod latex;
mod names;
pub mod proof;
mod result;
pub mod shell;
pub mod text;
mod trace;
mod typed;

pub use names::{Definition, Names};
pub use result::{failure, labelled, standalone, with_state};
pub use trace::{Event, Selection, Step, Trace, TraceFormat, TraceOptions};
