//! What a check found, and what it covered.

use super::{Comparison, Difference, Fired, Pair, Shard, Summary};
use crate::engine::{Evaluation, Outcome};
use crate::rules::Fault;
use crate::syntax::{Diagnostic, Tree};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    /// Every program tried, finished or not.
    pub programs: u64,
    /// The runs that cover them.
    pub runs: u64,
    /// The programs on which the two sides agree.
    pub value: u64,
    pub stuck: u64,
    /// The programs that a side did not finish. They count neither for nor against.
    pub fuel: u64,
    pub limit: u64,
    /// For each side, the programs among those out of fuel that the other side finished.
    pub one_sided: [OneSided; 2],
    /// The first program that reached a limit other than fuel, and that limit.
    pub first_limit: Option<(String, Diagnostic)>,
    /// The files with an `# expect:` line that finished on neither side.
    pub untested: Vec<String>,
    pub fired: Fired,
    /// The uses of rules in the runs themselves, as a measure of their cost.
    pub work: u64,
    /// The uses of rules in the current run.
    scratch: Fired,
    /// The least and the most steps of the second side for one step of the first, on the way to a value.
    pub step_ratio: Option<(f64, f64)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct OneSided {
    pub programs: u64,
    /// Those on which the other side gave a value.
    pub against_a_value: u64,
    /// The size and the text of the first of the smallest.
    pub smallest: Option<(usize, String)>,
}

impl OneSided {
    fn absorb(&mut self, later: Self) {
        self.programs += later.programs;
        self.against_a_value += later.against_a_value;
        self.smallest =
            self.smallest.take().into_iter().chain(later.smallest).min_by_key(|(size, _)| *size);
    }
}

impl Tally {
    pub fn new(pair: &Pair) -> Self {
        Self { fired: pair.unfired(), scratch: pair.unfired(), ..Self::default() }
    }

    /// Counters for the next run, which [`Self::record`] then takes in.
    pub(super) fn scratch(&mut self) -> &mut Fired {
        self.scratch.iter_mut().for_each(|uses| uses.fill(0));
        &mut self.scratch
    }

    fn count_run(&mut self, programs: u64) {
        (self.runs, self.programs) = (self.runs + 1, self.programs + programs);
        for (count, uses) in self.fired.iter_mut().flatten().zip(self.scratch.iter().flatten()) {
            *count = count.saturating_add(uses.saturating_mul(programs));
            self.work += uses;
        }
    }

    pub(super) fn record_failure(&mut self) {
        self.count_run(1);
    }

    /// Counts a run that stands for some programs, of which `smallest` gives one.
    pub(super) fn record(
        &mut self,
        pair: &Pair,
        ends: &[Evaluation; 2],
        programs: u64,
        smallest: impl Fn() -> Tree,
    ) {
        self.count_run(programs);
        let [left, right] = ends;
        match (&left.outcome, &right.outcome) {
            (Outcome::Limit(error), _) | (_, Outcome::Limit(error)) => {
                self.limit += programs;
                self.first_limit
                    .get_or_insert_with(|| (pair.language.show(&smallest()), error.clone()));
            }
            (Outcome::Fuel, _) | (_, Outcome::Fuel) => self.fuel += programs,
            (Outcome::Value(_), _) => {
                self.value += programs;
                let ratio = right.steps as f64 / left.steps as f64;
                self.widen(ratio.is_finite().then_some((ratio, ratio)));
            }
            _ => self.stuck += programs,
        }
        if let Some(side) = Evaluation::one_sided(ends) {
            let (program, has_value) =
                (smallest(), matches!(ends[1 - side].outcome, Outcome::Value(_)));
            let smallest = Some((pair.language.size(&program), pair.language.show(&program)));
            let against_a_value = programs * u64::from(has_value);
            self.one_sided[side].absorb(OneSided { programs, against_a_value, smallest });
            self.work += ends[side].steps;
        }
    }

    /// Whether one side alone is out of fuel for more than one in fifty of the other's values.
    pub(super) fn is_lopsided(&self) -> bool {
        self.one_sided.iter().any(|side| side.against_a_value.saturating_mul(50) > self.value)
    }

    fn widen(&mut self, other: Option<(f64, f64)>) {
        let both = self.step_ratio.into_iter().chain(other);
        self.step_ratio = both.reduce(|(a, b), (c, d)| (a.min(c), b.max(d)));
    }
}

impl Summary for Tally {
    fn blank(&self) -> Self {
        let fired = self.fired.each_ref().map(|rules| vec![0; rules.len()]);
        Self { scratch: fired.clone(), fired, ..Self::default() }
    }

    fn absorb(&mut self, later: Self) {
        self.programs += later.programs;
        self.runs += later.runs;
        self.work += later.work;
        self.one_sided.iter_mut().zip(later.one_sided).for_each(|(own, more)| own.absorb(more));
        self.value += later.value;
        self.stuck += later.stuck;
        self.fuel += later.fuel;
        self.limit += later.limit;
        self.first_limit = self.first_limit.take().or(later.first_limit);
        self.untested.extend(later.untested);
        self.widen(later.step_ratio);
        for (count, more) in self.fired.iter_mut().flatten().zip(later.fired.iter().flatten()) {
            *count = count.saturating_add(*more);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Agree,
    Disagree,
    /// No difference was found, but there is a [`Doubt`].
    Inconclusive,
}

/// Why the lack of a difference shows nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// A function or an equation does not end, so the check stopped.
    Endless,
    NoneFinished,
    /// Many programs of one source finished on one side only.
    Lopsided,
    /// Every result was a function, and nothing more could be compared.
    Blind,
}

#[derive(Clone, Debug)]
pub struct Counterexample {
    pub program: Tree,
    pub size: usize,
    /// The literals over which every smaller program was tried and passed, if that is so.
    pub smallest_over: Option<Vec<i64>>,
    /// The file that it is, or that it was shrunk from.
    pub file: Option<String>,
    /// The `# expect:` line of the file, if that is what failed.
    pub expected: Option<String>,
    pub difference: Difference,
}

#[derive(Clone, Debug)]
pub struct Report {
    /// The bounds that were asked for, or chosen by default.
    pub size: usize,
    pub seed: u64,
    pub shard: Shard,
    /// How many programs were tried from files, by enumeration and at random.
    pub sources: [u64; 3],
    pub tally: Tally,
    pub counterexample: Option<Counterexample>,
    /// The strongest level that held, or the one that failed.
    pub comparison: Comparison,
    pub doubt: Option<Doubt>,
}

impl Report {
    /// The step that left its grammar, if that is what the check found. It is an error in one file,
    /// and no difference between two.
    pub fn mistake(&self, pair: &Pair) -> Option<Diagnostic> {
        let found = self.counterexample.as_ref()?;
        let error = found
            .difference
            .faults()
            .find(|fault| matches!(fault, Fault::LeavesGrammar(_)))?
            .error();
        Some(error.clone().note(format!("while running {}", pair.language.show(&found.program))))
    }

    pub fn verdict(&self) -> Verdict {
        match self.counterexample {
            Some(_) => Verdict::Disagree,
            None if self.doubt.is_some() => Verdict::Inconclusive,
            None => Verdict::Agree,
        }
    }
}
