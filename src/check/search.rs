//! A search on all cores whose result does not depend on their number.

use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Is told, from any thread, how many more candidates were tried.
pub type Progress<'a> = &'a (dyn Fn(u64) + Sync);

/// Every `count`th piece of work, starting with the `index`th, counting from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// How many of `total` pieces are in this shard.
    pub fn share(self, total: u64) -> u64 {
        total.saturating_sub(self.index - 1).div_ceil(self.count)
    }

    /// This shard's part of some pieces.
    pub fn select<T>(self, pieces: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        pieces.into_iter().skip(self.index as usize - 1).step_by(self.count as usize)
    }

    /// The place among all pieces of one of this shard's.
    pub fn rank(self, own: u64) -> u64 {
        own * self.count + (self.index - 1)
    }
}

/// What a search learns on its way.
pub trait Summary: Send + Sync {
    /// A summary of nothing.
    fn blank(&self) -> Self;

    fn absorb(&mut self, later: Self);
}

impl Summary for () {
    fn blank(&self) {}

    fn absorb(&mut self, (): Self) {}
}

/// The first number below `count` that `is_wanted`. The summary takes in exactly the numbers up to
/// that one, as if they had been tried in order. A thread tries `batch` numbers at a time.
pub fn first<S: Summary>(
    count: u64,
    batch: u64,
    summary: &mut S,
    progress: Progress,
    is_wanted: impl Fn(u64, &mut S) -> bool + Sync,
) -> Option<u64> {
    // Threads wait for each other after a wave of batches, whose summaries are all held until then.
    let wave = (1024 * rayon::current_num_threads()).min(1 << 15);
    let batches = count.div_ceil(batch);
    let earliest = AtomicU64::new(u64::MAX);
    for start in (0..batches).step_by(wave) {
        let numbers = (0..wave.min((batches - start) as usize)).into_par_iter().with_max_len(1);
        let results = numbers.map(|offset| {
            let (from, mut part) = ((start + offset as u64) * batch, summary.blank());
            let to = from.saturating_add(batch).min(count);
            let mut needed = (from..to).take_while(|number| *number < earliest.load(Relaxed));
            let found = needed.find(|number| is_wanted(*number, &mut part));
            earliest.fetch_min(found.unwrap_or(u64::MAX), Relaxed);
            progress(to - from);
            (part, found)
        });
        for (part, found) in results.collect::<Vec<_>>() {
            summary.absorb(part);
            if found.is_some() {
                return found;
            }
        }
    }
    None
}
