//! Progress on standard error, for a terminal only.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rhoj::engine::About;
use std::time::{Duration, Instant};

/// A bar that stays away from work that ends quickly, and clears itself when it is dropped.
pub struct Progress {
    start: Instant,
    bar: ProgressBar,
}

impl Progress {
    fn new(template: &str, length: u64) -> Self {
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { start: Instant::now(), bar }
    }

    /// For the steps of one run.
    pub fn steps(about: &About, fuel: u64) -> Self {
        let advice = match about.name.as_str() {
            "reduce" => "; reduce rebuilds the whole closure at each step, so try --with refocus",
            _ => "",
        };
        Self::new(&format!("{{spinner}} {{human_pos}} steps{advice}"), fuel)
    }

    /// Takes the bar away while `write` uses the terminal.
    pub fn aside<R>(&self, write: impl FnOnce() -> R) -> R {
        if self.bar.position() == 0 { write() } else { self.bar.suspend(write) }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn set(&self, done: u64) {
        if self.start.elapsed() > Duration::from_millis(500) {
            self.bar.set_position(done);
        }
    }
}
