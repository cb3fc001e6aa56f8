//! A whole check: files first, then every small program, then generated ones.

use super::{
    Comparison, Counterexample, Difference, Doubt, Generator, Pair, Programs, Progress, Report,
    Shard, Side, Summary, Tally, first,
};
use super::{generate::Editor, property::Maker, sweep::Sweep};
use crate::engine::Evaluation;
use crate::syntax::{Frozen, Result, Scope, Source, Tree};

/// How many enumerated programs a thread takes at a time, and how many generated ones.
const SMALL_BATCH: u64 = 256;
const GENERATED_BATCH: u64 = 4;
/// How many programs are generated before they are compared.
const CHUNK: usize = 128;
/// The functions that this many of the smallest programs give are applied to arguments.
const PROBED: u64 = 500;
/// How many arguments a function is given, one after another.
const ARGUMENTS: u8 = 2;
/// What enumeration may cost by default, in uses of the rules of a built-in engine, and what it
/// costs to start a run.
const EFFORT: u64 = 12_000_000;
const START: u64 = 30;
/// Up to this many programs of one size, a failure is the first in the order of their ranks.
const RANKED: u64 = 100_000;

/// A program from a file.
#[derive(Clone)]
pub struct Case {
    name: String,
    program: Frozen,
    expected: Option<String>,
}

impl Case {
    /// Reads a program, which both sides must accept.
    pub fn read(pair: &Pair, source: &Source) -> Result<Self> {
        let [left, right] = pair.abouts().map(|about| &about.language);
        let program = left.read(source, Scope::CLOSED)?;
        pair.via.map_or(right, |via| &via.source).read(source, Scope::CLOSED)?;
        let expected = source.directives("expect").next().map(str::to_owned);
        Ok(Self { name: source.name().to_owned(), program: Frozen::new(&program), expected })
    }
}

pub struct Check<'a> {
    pub(super) pair: &'a Pair<'a>,
    pub(super) cases: Vec<Case>,
    programs: Programs,
    pub(super) size: usize,
    pub(super) random: u64,
    pub(super) seed: u64,
    shard: Shard,
}

impl<'a> Check<'a> {
    /// With no cases, no size and no random programs, it chooses bounds that take a second or a few.
    pub fn new(
        pair: &'a Pair<'a>,
        cases: Vec<Case>,
        (size, random): (Option<usize>, Option<u64>),
        seed: u64,
        shard: Shard,
    ) -> Result<Self> {
        let is_default = size.is_none() && random.is_none() && cases.is_empty();
        if cases.is_empty() || random > Some(0) {
            pair.ensure_programs()?;
        }
        let programs =
            Programs::new(&pair.language, if is_default { 20 } else { size.unwrap_or(0) });
        let (size, random) = (size.unwrap_or(0), random.unwrap_or(0));
        let mut check = Self { pair, cases, programs, size, random, seed, shard };
        if is_default {
            let rules = pair.abouts()[0].rules.len() as u64;
            (check.size, check.random) = (
                check.affordable_size(),
                (2_000 + 400 * rules).min(14_000) * if pair.via.is_some() { 3 } else { 4 } / 4,
            );
        } else {
            check.programs.total()?;
        }
        Ok(check)
    }

    /// How many programs it tries if none fails. A shard's part of them is an estimate.
    pub fn length(&self) -> u64 {
        let totals = [self.cases.len() as u64, self.programs.up_to(self.size), self.random];
        totals.map(|total| self.shard.share(total)).into_iter().fold(0, u64::saturating_add)
    }

    /// Tries size after size while the next one promises to stay within the effort. The cost is in
    /// steps and not in time, so that every run and every shard chooses alike.
    fn affordable_size(&self) -> usize {
        let is_interpreted = self.pair.abouts().iter().any(|about| about.is_interpreted);
        let effort =
            EFFORT / [1, 4, 12][usize::from(is_interpreted) + usize::from(self.pair.via.is_some())];
        let (sweep, mut before) = (Sweep::new(self.pair, &self.programs), (1, 1));
        let largest = self.programs.size_within(u64::MAX >> 20);
        let is_last = |size: &usize| {
            let tally = &mut Tally::new(self.pair);
            let fails = self.cover(sweep.as_ref(), *size, Shard::WHOLE, tally, &|_| {}).is_some();
            let cost = (tally.work + START * tally.runs).max(1);
            // Some grammars have programs of every second size only.
            let growth = (cost / before.1).max(before.1 / before.0).max(2) + 1;
            before = (before.1, cost);
            fails || (tally.runs > 100 && cost.saturating_mul(growth * growth) > effort)
        };
        (1..largest).find(is_last).map_or(largest, |size| size + 1)
    }

    pub fn run(&self, progress: Progress) -> Report {
        let Self { pair, size, seed, shard, .. } = *self;
        let mut tallies = [0; 3].map(|_| Tally::new(pair));
        let mut counterexample = (self.try_cases(&mut tallies[0], progress))
            .or_else(|| self.try_enumerated(&mut tallies[1], progress))
            .or_else(|| self.try_generated(&mut tallies[2], progress));
        let sources = tallies.each_ref().map(|tally| tally.programs);
        let is_lopsided = tallies.iter().any(Tally::is_lopsided);
        let mut tally = Tally::new(pair);
        tallies.into_iter().for_each(|part| tally.absorb(part));
        let endless = counterexample.take_if(|found| found.difference.endless().is_some());
        if let Some(found) = &endless {
            let error = found.difference.endless().map(|fault| fault.error().clone());
            tally.first_limit = error.map(|error| (pair.language.show(&found.program), error));
            tally.limit += 1;
        }
        let comparison = if counterexample.is_some() { pair.comparison } else { pair.held() };
        let is_idle = tally.programs == 0 && shard != Shard::WHOLE;
        let doubts = [
            (Doubt::Endless, endless.is_some()),
            (
                Doubt::NoneFinished,
                tally.value + if pair.claim.is_some() { 0 } else { tally.stuck } == 0,
            ),
            (Doubt::Lopsided, is_lopsided),
            (
                Doubt::Blind,
                pair.is_blind && tally.stuck == 0 && comparison == Comparison::Observations,
            ),
        ];
        let doubt =
            doubts.into_iter().find(|(_, holds)| *holds && !is_idle).map(|(doubt, _)| doubt);
        Report { size, seed, shard, sources, tally, counterexample, comparison, doubt }
    }

    /// Compares and counts one program. If the sides differ on it, or on an application of it to
    /// at most so many arguments, it gives that.
    fn try_one(
        &self,
        program: &Tree,
        arguments: u8,
        tally: &mut Tally,
    ) -> std::result::Result<[Evaluation; 2], Tree> {
        let Ok(ends) = self.pair.compare(program, tally.scratch()) else {
            tally.record_failure();
            return Err(program.clone());
        };
        tally.record(self.pair, &ends, 1, || program.clone());
        self.pair.probe(program, &ends, arguments).map_or(Ok(ends), Err)
    }

    pub(super) fn try_cases(
        &self,
        tally: &mut Tally,
        progress: Progress,
    ) -> Option<Counterexample> {
        self.shard.select(&self.cases).find_map(|case| {
            progress(1);
            let found = match self.try_one(&case.program.thaw(), ARGUMENTS, tally) {
                Err(program) => self.minimise(program, 0)?,
                Ok(ends) => {
                    if self.pair.claim.is_some() {
                        return None;
                    }
                    if case.expected.is_some() && !ends.iter().any(Evaluation::is_finished) {
                        tally.untested.push(case.name.clone());
                    }
                    self.unexpected(case, ends)?
                }
            };
            Some(Counterexample { file: Some(case.name.clone()), ..found })
        })
    }

    /// The failure of a case's `# expect:` line on a side that finishes.
    fn unexpected(&self, case: &Case, ends: [Evaluation; 2]) -> Option<Counterexample> {
        let (pair, expected) = (self.pair, case.expected.as_ref()?);
        let answer: String = expected.split_whitespace().collect();
        let is_wrong = (0..2).any(|side| {
            let seen = pair.observers[side].of(&ends[side].outcome);
            seen.is_some_and(|seen| !seen.is_written(&answer, pair.abouts()[side]))
        });
        let difference = Difference { step: None, sides: ends.map(Side::Ends) };
        let found = self.counterexample(case.program.thaw(), difference);
        is_wrong.then(|| Counterexample { expected: Some(expected.clone()), ..found })
    }

    fn try_enumerated(&self, tally: &mut Tally, progress: Progress) -> Option<Counterexample> {
        if let Some(program) = self.enumerated_failure(tally, progress) {
            // A shard has skipped some of the smaller programs.
            let is_whole = self.shard == Shard::WHOLE;
            let passed = if is_whole { self.pair.language.size(&program) - 1 } else { 0 };
            return self.minimise(program, passed);
        }
        self.minimise(self.probed_failure()?, 0)
    }

    /// Applies the functions that the smallest programs give.
    pub(super) fn probed_failure(&self) -> Option<Tree> {
        if self.pair.is_family {
            return None;
        }
        let count = self.shard.share(self.programs.up_to(self.size).min(PROBED));
        let program = |own| self.programs.get(self.shard.rank(own));
        self.try_all(
            count,
            GENERATED_BATCH,
            ARGUMENTS,
            program,
            &mut Tally::new(self.pair),
            &|_| {},
        )
    }

    /// A failing program. Unless this is a shard, it is one of the smallest, and the tally has the
    /// programs before it.
    pub(super) fn enumerated_failure(&self, tally: &mut Tally, progress: Progress) -> Option<Tree> {
        let Some(sweep) = Sweep::new(self.pair, &self.programs) else {
            return self.cover(None, self.size, self.shard, tally, progress);
        };
        // Smaller sizes cost next to nothing, and find most failures.
        let early = (1..self.size).filter(|size| (self.size - size).is_multiple_of(3));
        let mut early = early.filter(|_| self.shard == Shard::WHOLE);
        let try_size = |size| sweep.run(size, Shard::WHOLE, &mut Tally::new(self.pair), &|_| {});
        let mut found = early
            .find_map(try_size)
            .or_else(|| sweep.run(self.size, self.shard, tally, progress))?;
        if self.shard != Shard::WHOLE {
            return Some(found);
        }
        loop {
            let size = self.pair.language.size(&found);
            *tally = Tally::new(self.pair);
            if let Some(smaller) = sweep.run(size - 1, Shard::WHOLE, tally, &|_| {}) {
                found = smaller;
                continue;
            }
            if self.programs.up_to(size) - self.programs.up_to(size - 1) <= RANKED {
                return self.failure_of_size(&self.programs, size, tally);
            }
            self.try_one(&found, 0, tally).err()?;
            return Some(found);
        }
    }

    /// The first failure among the programs of exactly this size.
    pub(super) fn failure_of_size(
        &self,
        programs: &Programs,
        size: usize,
        tally: &mut Tally,
    ) -> Option<Tree> {
        let (from, to) = (programs.up_to(size - 1), programs.up_to(size));
        self.try_all(to - from, SMALL_BATCH, 0, |at| programs.get(from + at), tally, &|_| {})
    }

    /// Runs a shard's part of the programs up to a size, on demand or else one by one.
    fn cover(
        &self,
        sweep: Option<&Sweep>,
        size: usize,
        shard: Shard,
        tally: &mut Tally,
        progress: Progress,
    ) -> Option<Tree> {
        match sweep {
            Some(sweep) => sweep.run(size, shard, tally, progress),
            None => {
                let count = shard.share(self.programs.up_to(size));
                let program = |own| self.programs.get(shard.rank(own));
                self.try_all(count, SMALL_BATCH, 0, program, tally, progress)
            }
        }
    }

    pub(super) fn generator(&self) -> Option<Generator> {
        let guide =
            self.pair.files[0].as_ref().filter(|_| self.random > 0 && self.pair.claim.is_none())?;
        Generator::new(&self.pair.language, guide, &self.pair.mentioned_literals())
    }

    fn try_generated(&self, tally: &mut Tally, progress: Progress) -> Option<Counterexample> {
        if self.pair.claim.is_some() {
            return self.minimise(self.derived_failure(tally, progress)?, 0);
        }
        let generator = self.generator()?;
        let mut series = generator.share(self.seed, self.random, self.shard);
        let chunks = std::iter::from_fn(|| Some(series.by_ref().take(CHUNK).collect::<Vec<_>>()));
        let mut chunks = chunks.take_while(|chunk| !chunk.is_empty());
        self.minimise(chunks.find_map(|chunk| self.generated_failure(&chunk, tally, progress))?, 0)
    }

    /// A failing program among those that are made from the premises of a property.
    pub(super) fn derived_failure(&self, tally: &mut Tally, progress: Progress) -> Option<Tree> {
        let (pair, count) = (self.pair, self.shard.share(self.random));
        let maker = Maker {
            claim: pair.claim?,
            pair,
            editor: Editor::new(&pair.language, &pair.mentioned_literals())?,
        };
        self.try_all(
            count,
            GENERATED_BATCH,
            0,
            |own| maker.program(self.seed, self.shard.rank(own)),
            tally,
            progress,
        )
    }

    pub(super) fn generated_failure(
        &self,
        programs: &[Frozen],
        tally: &mut Tally,
        progress: Progress,
    ) -> Option<Tree> {
        let program = |at: u64| programs[at as usize].thaw();
        self.try_all(programs.len() as u64, GENERATED_BATCH, 1, program, tally, progress)
    }

    /// The first failure among some numbered programs.
    fn try_all(
        &self,
        count: u64,
        batch: u64,
        arguments: u8,
        program: impl Fn(u64) -> Tree + Sync,
        tally: &mut Tally,
        progress: Progress,
    ) -> Option<Tree> {
        let pair = self.pair;
        let attempt = |at, tally: &mut Tally| self.try_one(&program(at), arguments, tally).err();
        let at = first(count, batch, tally, progress, |at, tally| attempt(at, tally).is_some())?;
        attempt(at, &mut Tally::new(pair))
    }

    pub(super) fn counterexample(&self, program: Tree, difference: Difference) -> Counterexample {
        let size = self.pair.language.size(&program);
        Counterexample {
            program,
            size,
            smallest_over: None,
            file: None,
            expected: None,
            difference,
        }
    }
}
