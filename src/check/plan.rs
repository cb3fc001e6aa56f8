//! A whole check: files first, then every small program, then random ones.

use super::{
    Counterexample, Difference, Generator, Observation, Pair, Programs, Progress, Report, Side,
    Tally, first, shrink::shrink,
};
use crate::engine::{Evaluation, Outcome};
use crate::syntax::{Result, Scope, Source, Tree};

/// How many enumerated programs a thread takes at a time.
const SMALL_BATCH: u64 = 256;
/// How many random programs a thread takes at a time.
const RANDOM_BATCH: u64 = 4;

/// Every `count`th program, starting with the `index`th, counting from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// How many of `total` programs are in this shard.
    pub fn share(self, total: u64) -> u64 {
        total.saturating_sub(self.index - 1).div_ceil(self.count)
    }

    /// The place among all programs of one of this shard's.
    pub fn rank(self, own: u64) -> u64 {
        own * self.count + (self.index - 1)
    }
}

/// A program from a file.
pub struct Case {
    name: String,
    program: Tree,
    expected: Option<String>,
}

impl Case {
    /// Reads a program, which both sides must accept.
    pub fn read(pair: &Pair, source: &Source) -> Result<Self> {
        let [left, right] = pair.abouts().map(|about| &about.language);
        let program = left.read(source, Scope::CLOSED)?;
        pair.via.map_or(right, |via| &via.source).read(source, Scope::CLOSED)?;
        let expected = source.directives("expect").next().map(str::to_owned);
        Ok(Self { name: source.name().to_owned(), program, expected })
    }
}

pub struct Check<'a> {
    pair: &'a Pair<'a>,
    cases: Vec<Case>,
    programs: Programs,
    size: usize,
    enumerated: u64,
    random: u64,
    seed: u64,
    shard: Shard,
}

impl<'a> Check<'a> {
    /// With no cases, no size and no random programs, it does about a second's worth of each.
    pub fn new(
        pair: &'a Pair<'a>,
        cases: Vec<Case>,
        (size, random): (Option<usize>, Option<u64>),
        seed: u64,
        shard: Shard,
    ) -> Result<Self> {
        let small = Programs::new(&pair.language, 20);
        let (size, random) = match (size, random) {
            (None, None) if cases.is_empty() => {
                let effort = effort(pair);
                (small.size_within(effort), effort / 100)
            }
            _ => (size.unwrap_or(0), random.unwrap_or(0)),
        };
        if cases.is_empty() || random > 0 {
            pair.ensure_programs(small.up_to(10))?;
        }
        let programs = Programs::new(&pair.language, size);
        Ok(Self { pair, cases, enumerated: programs.total()?, programs, size, random, seed, shard })
    }

    /// How many programs it tries if none fails.
    pub fn length(&self) -> u64 {
        let shares = [self.cases.len() as u64, self.enumerated, self.random]
            .map(|total| self.shard.share(total));
        shares.into_iter().fold(0, u64::saturating_add)
    }

    pub fn run(&self, progress: Progress) -> Report {
        let Self { size, seed, shard, .. } = *self;
        let mut tally = Tally::new(self.pair);
        let found = self.try_cases(&mut tally, progress);
        let given = tally.programs;
        let found = found.or_else(|| self.try_enumerated(&mut tally, progress));
        let enumerated = tally.programs - given;
        let counterexample = found.or_else(|| self.try_random(&mut tally, progress));
        let sources = [given, enumerated, tally.programs - given - enumerated];
        Report { size, seed, shard, sources, tally, counterexample }
    }

    fn try_cases(&self, tally: &mut Tally, progress: Progress) -> Option<Counterexample> {
        let Shard { index, count } = self.shard;
        self.cases.iter().skip(index as usize - 1).step_by(count as usize).find_map(|case| {
            progress(1);
            let found = match self.pair.compare(&case.program, tally) {
                Err(difference) => {
                    self.minimise(self.counterexample(case.program.clone(), *difference))
                }
                Ok(ends) => {
                    let is_unfinished =
                        |end: &Evaluation| matches!(end.outcome, Outcome::Fuel | Outcome::Limit(_));
                    if case.expected.is_some() && ends.iter().all(is_unfinished) {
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
        let is_wrong = ends.iter().zip(pair.abouts()).any(|(end, about)| {
            Observation::of(&end.outcome, about)
                .is_some_and(|seen| !seen.is_written(&answer, about))
        });
        let found = self.counterexample(
            case.program.clone(),
            Difference { step: None, sides: ends.map(Side::Ends) },
        );
        is_wrong.then(|| Counterexample { expected: Some(expected.clone()), ..found })
    }

    fn try_enumerated(&self, tally: &mut Tally, progress: Progress) -> Option<Counterexample> {
        let programs = &self.programs;
        let program = |rank| programs.get(rank);
        let found = self.try_all(self.enumerated, SMALL_BATCH, program, tally, progress)?;
        // Programs come smallest first, but a shard has skipped some.
        Some(match self.shard {
            Shard::WHOLE => Counterexample { is_smallest: true, ..found },
            _ => self.minimise(found),
        })
    }

    fn try_random(&self, tally: &mut Tally, progress: Progress) -> Option<Counterexample> {
        let generator = Generator::new(&self.pair.language, self.pair.engines[0]);
        let seed = self.seed;
        let program = |number| generator.get(seed, number);
        let found = self.try_all(self.random, RANDOM_BATCH, program, tally, progress)?;
        Some(self.minimise(found))
    }

    /// The first failure in this shard's part of `total` numbered programs.
    fn try_all(
        &self,
        total: u64,
        batch: u64,
        program: impl Fn(u64) -> Tree + Sync,
        tally: &mut Tally,
        progress: Progress,
    ) -> Option<Counterexample> {
        let (pair, shard) = (self.pair, self.shard);
        let fails =
            |own, tally: &mut Tally| pair.compare(&program(shard.rank(own)), tally).is_err();
        self.failure(program(shard.rank(first(shard.share(total), batch, tally, progress, fails)?)))
    }

    fn counterexample(&self, program: Tree, difference: Difference) -> Counterexample {
        let size = self.pair.language.size(&program);
        Counterexample { program, size, is_smallest: false, file: None, expected: None, difference }
    }

    fn failure(&self, program: Tree) -> Option<Counterexample> {
        let difference = self.pair.compare(&program, &mut Tally::new(self.pair)).err()?;
        Some(self.counterexample(program, *difference))
    }

    /// Shrinks a counterexample, and then looks for a smaller one among all programs.
    fn minimise(&self, found: Counterexample) -> Counterexample {
        let pair = self.pair;
        let fails = |program: &Tree| pair.compare(program, &mut Tally::new(pair)).is_err();
        let shrunk = shrink(&pair.language, &found.program, fails);
        let programs = Programs::new(&pair.language, pair.language.size(&shrunk));
        // Size by size, until there are too many programs or they have taken too many steps.
        let (mut reach, mut rank, mut spent) = (0, None, Tally::new(pair));
        while rank.is_none()
            && reach < programs.size_within(5 * effort(pair))
            && spent.fired.iter().flatten().sum::<u64>() < 100 * effort(pair)
        {
            let (from, to) = (programs.up_to(reach), programs.up_to(reach + 1));
            let fails =
                |rank, tally: &mut Tally| pair.compare(&programs.get(from + rank), tally).is_err();
            rank =
                first(to - from, SMALL_BATCH, &mut spent, &|_| {}, fails).map(|rank| from + rank);
            reach += 1;
        }
        let Some(small) = self.failure(rank.map_or(shrunk, |rank| programs.get(rank))) else {
            return found;
        };
        Counterexample { is_smallest: small.size <= reach + 1, ..small }
    }
}

/// About how many small programs a pair gets through in half a second.
fn effort(pair: &Pair) -> u64 {
    match (pair.via, pair.abouts().iter().any(|about| about.is_interpreted)) {
        (Some(_), _) => 20_000,
        (None, true) => 80_000,
        (None, false) => 400_000,
    }
}
