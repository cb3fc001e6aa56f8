//! Stepping forward and back through one run.

use super::lines::is_interrupted;
use rhoj::engine::Evaluation;
use rhoj::render::{Event, Trace, TraceFormat, text::Text};

/// A trace that runs only as far as it is looked at, and keeps what it printed.
pub struct Walk<'a> {
    trace: Trace<'a>,
    text: Text<'a>,
    /// The start, each step so far, and last the value.
    entries: Vec<String>,
    end: Option<Evaluation>,
    /// How many entries lie behind, the current one among them.
    passed: usize,
}

impl<'a> Walk<'a> {
    /// It stands before the start.
    pub fn new(trace: Trace<'a>, text: Text<'a>) -> Self {
        Self { trace, text, entries: Vec::new(), end: None, passed: 0 }
    }

    /// The next entry, unless the run is over or Ctrl-C was pressed.
    pub fn forward(&mut self) -> Option<&str> {
        while self.passed == self.entries.len() && self.end.is_none() {
            match self.trace.advance() {
                Event::Shown(step) => self.entries.push(self.text.step(step)),
                Event::Skipped => {}
                Event::End(end) => self.entries.push(self.text.end(Some(self.end.insert(end)))),
            }
        }
        let entry = self.entries.get(self.passed).filter(|_| !is_interrupted())?;
        self.passed += 1;
        Some(entry)
    }

    /// The entry so many before the current one, or else the start.
    pub fn back(&mut self, count: u64) -> &str {
        self.passed = self.passed.saturating_sub(count.try_into().unwrap_or(usize::MAX)).max(1);
        self.entries.get(self.passed - 1).map_or("", String::as_str)
    }

    /// How the run ended, if the walk stands there.
    pub fn end(&self) -> Option<&Evaluation> {
        self.end.as_ref().filter(|_| self.passed == self.entries.len())
    }
}
