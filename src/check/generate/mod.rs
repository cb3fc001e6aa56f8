//! Larger programs, aimed at the rules of any language.
//!
//! Each program is an edit of an earlier one. A run shows what [`coverage`] counts, and a program
//! that covers something new is kept as a parent. So programs grow towards every rule, with each part
//! of its left side non-trivial and after each other rule, though nothing here knows what it does.
//!
//! Programs come in rounds. A round sees only the rounds before it, so its programs can be made on
//! any number of threads.

mod coverage;
mod edit;

use super::Shard;
use crate::rules::Definition;
use crate::syntax::{Frozen, Language, Tree};
use coverage::{Coverage, Feature, Guide};
pub(super) use edit::Editor;
use fastrand::Rng;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The programs of a round, and of a series that starts from nothing.
const ROUND: u64 = 16;
const SERIES: u64 = 20_000;
/// The edits that are tried for one program, until one covers something new.
const ATTEMPTS: usize = 8;
/// No parent has more nodes than this.
const NODES: usize = 48;

pub struct Generator {
    editor: Editor,
    guide: Guide,
}

/// What the rounds so far have covered.
#[derive(Default)]
struct Corpus {
    parents: Vec<Frozen>,
    /// For each feature, its position in the list of its rule.
    features: FxHashMap<Feature, usize>,
    /// For each rule, the smallest parent of each of its features.
    by_rule: Vec<Vec<usize>>,
}

impl Generator {
    /// Programs of `language`, guided by their runs on a rule file. They use these literals too.
    pub fn new(language: &Language, guide: &Arc<Definition>, literals: &[i64]) -> Option<Self> {
        Some(Self { editor: Editor::new(language, literals)?, guide: Guide::new(guide, literals)? })
    }

    /// The first `count` programs of a seed.
    pub fn programs(&self, seed: u64, count: u64) -> impl Iterator<Item = Tree> {
        self.share(seed, count, Shard::WHOLE).map(|program| program.thaw())
    }

    /// A shard's part of those. It takes whole series if there are enough for all shards.
    pub(super) fn share(
        &self,
        seed: u64,
        count: u64,
        shard: Shard,
    ) -> impl Iterator<Item = Frozen> {
        let series = count.div_ceil(SERIES);
        let [whole, part] =
            if series >= shard.count { [shard, Shard::WHOLE] } else { [Shard::WHOLE, shard] };
        let programs =
            (0..whole.share(series)).map(move |own| whole.rank(own)).flat_map(move |number| {
                let first = number * SERIES;
                self.series(seed, first).take((count - first).min(SERIES) as usize)
            });
        part.select(programs)
    }

    fn series(&self, seed: u64, first: u64) -> impl Iterator<Item = Frozen> {
        let mut corpus = Corpus::default();
        (first..).step_by(ROUND as usize).flat_map(move |start| {
            let numbers = (start..start + ROUND).into_par_iter();
            let round: Vec<_> =
                numbers.map(|number| self.child(&corpus, &mut choices_for(seed, number))).collect();
            round.iter().for_each(|(program, coverage)| corpus.add(program, coverage));
            round.into_iter().map(|(program, _)| program)
        })
    }

    /// The first edit that covers something new, or else the one that computes longest.
    fn child(&self, corpus: &Corpus, random: &mut Rng) -> (Frozen, Coverage) {
        let mut best: Option<(Tree, Coverage)> = None;
        for _ in 0..ATTEMPTS {
            let [parent, donor] = [0; 2].map(|_| corpus.parent(random));
            let Some(program) = self.editor.edit(parent, donor, random) else { continue };
            let coverage = self.guide.run(&program);
            let is_new =
                coverage.features.iter().any(|feature| !corpus.features.contains_key(feature));
            if is_new || coverage.is_fault {
                return (Frozen::new(&program), coverage);
            }
            if best.as_ref().is_none_or(|(_, old)| coverage.merit > old.merit) {
                best = Some((program, coverage));
            }
        }
        let (program, coverage) =
            best.unwrap_or_else(|| (self.editor.smallest(), Coverage::default()));
        (Frozen::new(&program), coverage)
    }
}

/// The random choices of the program with this number, which no other program draws from.
pub(super) fn choices_for(seed: u64, number: u64) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ number.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

impl Corpus {
    fn add(&mut self, program: &Frozen, coverage: &Coverage) {
        let (number, mut is_kept) = (self.parents.len(), false);
        for feature in coverage.features.iter().filter(|_| program.nodes() <= NODES) {
            self.by_rule.resize(self.by_rule.len().max(feature.rule + 1), Vec::new());
            let holders = &mut self.by_rule[feature.rule];
            let at = *self.features.entry(*feature).or_insert_with(|| {
                holders.push(number);
                holders.len() - 1
            });
            if self.parents.get(holders[at]).is_none_or(|old| program.nodes() < old.nodes()) {
                (holders[at], is_kept) = (number, true);
            }
        }
        self.parents.extend(is_kept.then(|| program.clone()));
    }

    /// Every rule is as likely as any other to choose it, however rarely it fires.
    fn parent(&self, random: &mut Rng) -> Option<&Frozen> {
        let holders =
            (0..8).find_map(|_| random.choice(&self.by_rule).filter(|all| !all.is_empty()))?;
        let recent = if random.bool() { holders.len().saturating_sub(8) } else { 0 };
        self.parents.get(*random.choice(&holders[recent..])?)
    }
}
