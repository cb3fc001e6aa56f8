//! What a check found, and what it covered.

use super::{Difference, Pair, Shard, Side, Summary};
use crate::engine::{Evaluation, Outcome};
use crate::rules::Fault;
use crate::syntax::{Diagnostic, Tree};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    /// Every program tried, finished or not.
    pub programs: u64,
    /// The programs on which the two sides agree.
    pub value: u64,
    pub stuck: u64,
    /// The programs that a side did not finish. They count neither for nor against.
    pub fuel: u64,
    pub limit: u64,
    /// The first program that reached such a limit, and the limit.
    pub first_limit: Option<(String, Diagnostic)>,
    /// The files with an `# expect:` line that finished on neither side.
    pub untested: Vec<String>,
    /// For each side, the uses of each of its rules.
    pub fired: [Vec<u64>; 2],
    /// The least and the most steps of the second side for one step of the first, on the way to a value.
    pub step_ratio: Option<(f64, f64)>,
}

impl Tally {
    pub fn new(pair: &Pair) -> Self {
        Self { fired: pair.abouts().map(|about| vec![0; about.rules.len()]), ..Self::default() }
    }

    pub(super) fn count(&mut self, [left, right]: &[Evaluation; 2]) {
        match (&left.outcome, &right.outcome) {
            (Outcome::Limit(_), _) | (_, Outcome::Limit(_)) => self.limit += 1,
            (Outcome::Fuel, _) | (_, Outcome::Fuel) => self.fuel += 1,
            (Outcome::Value(_), _) => {
                self.value += 1;
                let ratio = right.steps as f64 / left.steps as f64;
                self.widen(ratio.is_finite().then_some((ratio, ratio)));
            }
            _ => self.stuck += 1,
        }
    }

    fn widen(&mut self, other: Option<(f64, f64)>) {
        let both = self.step_ratio.into_iter().chain(other);
        self.step_ratio = both.reduce(|(a, b), (c, d)| (a.min(c), b.max(d)));
    }
}

impl Summary for Tally {
    fn blank(&self) -> Self {
        Self { fired: self.fired.each_ref().map(|rules| vec![0; rules.len()]), ..Self::default() }
    }

    fn absorb(&mut self, later: Self) {
        self.programs += later.programs;
        self.value += later.value;
        self.stuck += later.stuck;
        self.fuel += later.fuel;
        self.limit += later.limit;
        self.first_limit = self.first_limit.take().or(later.first_limit);
        self.untested.extend(later.untested);
        self.widen(later.step_ratio);
        for (count, more) in self.fired.iter_mut().flatten().zip(later.fired.iter().flatten()) {
            *count += more;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Agree,
    Disagree,
    /// No program finished on both sides.
    Inconclusive,
}

#[derive(Clone, Debug)]
pub struct Counterexample {
    pub program: Tree,
    pub size: usize,
    /// Whether every smaller program was tried and passed.
    pub is_smallest: bool,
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
}

impl Report {
    /// The step that left its grammar, if that is what the check found. It is an error in one file,
    /// and no difference between two.
    pub fn mistake(&self, pair: &Pair) -> Option<Diagnostic> {
        let found = self.counterexample.as_ref()?;
        found.difference.sides.iter().find_map(|side| match side {
            Side::Ends(Evaluation {
                outcome: Outcome::Fault(Fault::LeavesGrammar(error)), ..
            }) => Some(
                error.clone().note(format!("while running {}", pair.language.show(&found.program))),
            ),
            _ => None,
        })
    }

    pub fn verdict(&self) -> Verdict {
        match self.counterexample {
            Some(_) => Verdict::Disagree,
            None if self.tally.value + self.tally.stuck == 0 => Verdict::Inconclusive,
            None => Verdict::Agree,
        }
    }
}
