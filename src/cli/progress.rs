//! Long work: its threads, and its progress on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rhoj::engine::About;
use rhoj::syntax::{Diagnostic, Result};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A bar that stays away from work that ends quickly, and clears itself when it is dropped.
pub struct Progress {
    start: Instant,
    done: AtomicU64,
    bar: ProgressBar,
}

impl Progress {
    fn new(template: &str, length: u64) -> Self {
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { start: Instant::now(), done: AtomicU64::new(0), bar }
    }

    /// For the steps of one run.
    pub fn steps(about: &About, fuel: u64) -> Self {
        let advice = match about.name.as_str() {
            "reduce" if !about.is_interpreted => "; refocus takes the same steps much faster",
            _ => "",
        };
        Self::new(&format!("{{spinner}} {{human_pos}} steps{advice}"), fuel)
    }

    pub fn states(fuel: u64) -> Self {
        Self::new("{wide_bar} {human_pos} states of at most {human_len}", fuel)
    }

    /// For a search through many programs.
    pub fn programs(count: u64) -> Self {
        Self::new("{wide_bar} {human_pos} of {human_len}, {eta} left", count)
    }

    /// Takes the bar away while `write` uses the terminal.
    pub fn aside<R>(&self, write: impl FnOnce() -> R) -> R {
        if self.bar.position() == 0 { write() } else { self.bar.suspend(write) }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn add(&self, more: u64) {
        self.set(self.done.fetch_add(more, Ordering::Relaxed) + more);
    }

    pub fn set(&self, done: u64) {
        if self.start.elapsed() > Duration::from_millis(500) {
            self.bar.set_position(done);
        }
    }
}

#[derive(clap::Args)]
pub struct Threads {
    /// Use this many threads. The result is the same with any number [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Threads {
    pub fn start(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.unwrap_or(0).into());
        pool.build_global()
            .map_err(|error| Diagnostic::new(format!("cannot start threads: {error}")))
    }
}
