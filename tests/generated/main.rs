//! On random calculi, every way to run a program gives the outcome and the steps of the literal
//! run, every state of that run is in the grammar, and renaming bound variables changes nothing.
//!
//! `RHOJ_CALCULI` sets the number of calculi, and `RHOJ_SEED` the seed of the first.

mod calculi;
mod ending;
mod membership;
mod subject;

use calculi::{Calculus, Text};
use ending::{Ending, Kind};
use fastrand::Rng;
use rayon::prelude::*;
use subject::Subject;

/// A long run reports after each batch of this many calculi.
const BATCH: usize = 200;

#[derive(Default)]
struct Tally {
    calculi: usize,
    failures: usize,
    /// The calculi that have a machine.
    derived: usize,
    proved: usize,
    programs: usize,
    /// The programs that reach a value in three steps or more.
    computations: usize,
}

impl Tally {
    fn add(self, other: Self) -> Self {
        Self {
            calculi: self.calculi + other.calculi,
            failures: self.failures + other.failures,
            derived: self.derived + other.derived,
            proved: self.proved + other.proved,
            programs: self.programs + other.programs,
            computations: self.computations + other.computations,
        }
    }
}

fn setting(variable: &str, default: usize) -> usize {
    std::env::var(variable).map_or(default, |number| number.parse().expect(variable))
}

/// Runs a program in every way, and gives the literal run.
fn compare(subject: &Subject, program: &str) -> Result<Ending, String> {
    let literal = subject.literal(program)?;
    for (way, ending) in subject.others(program, &literal)? {
        if !ending.agrees_with(&literal) {
            return Err(format!("{way} gives {ending}, and the literal run {literal}"));
        }
    }
    literal.value.iter().try_for_each(|value| subject.read_back(value))?;
    Ok(literal)
}

/// Runs a program with its variables named apart, in a calculus whose sugar has them apart too.
fn compare_renamed(renamed: &Subject, program: &Text, literal: &Ending) -> Result<(), String> {
    let ending = renamed.literal(&program.apart)?;
    if ending.resembles(literal) {
        return Ok(());
    }
    Err(format!("names that clash give {literal}, and names apart {ending}"))
}

/// Stops at the first program that fails.
fn try_calculus(calculus: &Calculus, seed: u64) -> Result<Tally, String> {
    let subject = Subject::load(&calculus.text.clashing)?;
    let renamed = Subject::without_machines(&calculus.text.apart)?;
    let mut tally = Tally {
        derived: subject.has_machine().into(),
        proved: subject.is_proved().into(),
        ..Tally::default()
    };
    let mut random = Rng::with_seed(seed);
    let small = subject.small_programs(4, 20).into_iter().map(Text::new);
    for program in small.chain((0..60).map(|at| calculus.program(&mut random, 2 + at / 15))) {
        let literal = or_panic(|| {
            let literal = compare(&subject, &program.clashing)?;
            if !calculus.observes_names {
                compare_renamed(&renamed, &program, &literal)?;
            }
            Ok(literal)
        });
        let literal = literal.map_err(|fault| format!("{fault}\nprogram: {}", program.clashing))?;
        if tally.proved > 0 && literal.kind == Kind::Ambiguity {
            return Err(format!("it is proved, but has a choice\nprogram: {}", program.clashing));
        }
        tally.programs += 1;
        tally.computations += usize::from(literal.kind == Kind::Value && literal.steps >= 3);
    }
    Ok(tally)
}

/// Prints a failure at once: its first line, or else all of it with the rule file.
fn try_seed(seed: u64, is_verbose: bool) -> Tally {
    let calculus = Calculus::new(seed);
    let tally = or_panic(|| try_calculus(&calculus, seed)).unwrap_or_else(|fault| {
        if is_verbose {
            println!("seed {seed}: {fault}\n{}", calculus.text.clashing);
        } else {
            println!("seed {seed}: {}", fault.lines().next().unwrap());
        }
        Tally { failures: 1, ..Tally::default() }
    });
    Tally { calculi: 1, ..tally }
}

/// Makes a panic a failure, so that it is reported with its seed.
fn or_panic<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    result.unwrap_or_else(|_| Err("a panic".to_owned()))
}

#[test]
fn every_way_to_run_a_calculus_agrees() {
    let (first, count) = (setting("RHOJ_SEED", 0), setting("RHOJ_CALCULI", 300));
    let mut tally = Tally::default();
    for start in (first..first + count).step_by(BATCH) {
        let seeds = (start..(start + BATCH).min(first + count)).into_par_iter();
        let tallies = seeds.map(|seed| try_seed(seed as u64, count == 1));
        tally = tally.add(tallies.reduce(Tally::default, Tally::add));
        let Tally { calculi, failures, derived, proved, programs, computations } = tally;
        println!(
            "{calculi} calculi: {failures} fail, and {derived} of the others have a machine, {proved} with a proof; \
             {programs} programs: {computations} reach a value in three steps or more"
        );
    }
    assert_eq!(tally.failures, 0, "to see one, set RHOJ_SEED to its seed and RHOJ_CALCULI to 1");
    if count >= 100 {
        assert!(tally.proved * 4 >= count, "too few calculi are proved");
        assert!(tally.derived * 2 >= count, "too few calculi have a machine");
        assert!(tally.computations * 5 >= tally.programs, "too few programs compute");
    }
}
