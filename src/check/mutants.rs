//! How many small edits of the second side a check catches.

use super::{Check, Pair, Progress, Shard, Tally};
use crate::engine::open;
use crate::rules::{Claim, Definition, Mutant, Translation, mutants};
use crate::syntax::{Diagnostic, Frozen, Result};
use std::sync::Arc;

/// An edit that the check does not catch.
#[derive(Clone, Debug)]
pub struct Survivor {
    /// The file and the line of the entry.
    pub place: String,
    /// The entry as it was edited.
    pub line: String,
}

#[derive(Clone, Debug, Default)]
pub struct Score {
    /// The edits that give a file which loads.
    pub mutants: u64,
    pub survivors: Vec<Survivor>,
}

impl Score {
    pub fn killed(&self) -> u64 {
        self.mutants - self.survivors.len() as u64
    }
}

/// The edits of a check's translation, or else of the rule file behind its second side.
pub struct Mutation<'a> {
    check: &'a Check<'a>,
    edits: Vec<Mutant<'a>>,
}

impl<'a> Mutation<'a> {
    /// A shard takes its part of the edits, and runs the whole check on each.
    pub fn new(check: &'a Check<'a>, shard: Shard) -> Result<Self> {
        let file = check.pair.via.map(Translation::definition).or(check.pair.files[1].as_ref());
        let file =
            file.ok_or_else(|| Diagnostic::new("the second side has no rule file to edit"))?;
        Ok(Self { check, edits: shard.select(mutants(file)).collect() })
    }

    /// How many edits it tries.
    pub fn length(&self) -> u64 {
        self.edits.len() as u64
    }

    pub fn run(&self, progress: Progress) -> Result<Score> {
        let (check, mut score) = (self.check, Score::default());
        let generator = check.generator();
        let generated: Vec<Frozen> = generator
            .iter()
            .flat_map(|all| all.share(check.seed, check.random, Shard::WHOLE))
            .collect();
        for edit in &self.edits {
            progress(1);
            let Some(edited) = edit.definition() else { continue };
            score.mutants += 1;
            if !self.is_caught(&Arc::new(edited), &generated)? {
                score
                    .survivors
                    .push(Survivor { place: edit.place().to_string(), line: edit.line() });
            }
        }
        Ok(score)
    }

    fn is_caught(&self, edited: &Arc<Definition>, generated: &[Frozen]) -> Result<bool> {
        let (original @ Check { size, seed, .. }, old) = (self.check, self.check.pair);
        let via = old.via.map(|via| via.with_definition(edited)).transpose()?;
        let engine = via.is_none().then(|| open(edited)).transpose()?;
        if let Some((claim, engine)) = old.claim.zip(engine.as_deref()) {
            let claim = Claim::new(edited, &claim.name)?;
            let pair = Pair::testing(engine, &claim, old.fuel);
            let check = Check::new(
                &pair,
                original.cases.clone(),
                (Some(*size), Some(original.random)),
                *seed,
                Shard::WHOLE,
            )?;
            let (tally, quiet) = (&mut Tally::new(&pair), &|_| {});
            return Ok(check.try_cases(tally, quiet).is_some()
                || check
                    .derived_failure(tally, quiet)
                    .or_else(|| check.enumerated_failure(tally, quiet))
                    .is_some());
        }
        let pair = Pair::new(
            [old.engines[0], engine.as_deref().unwrap_or(old.engines[1])],
            via.as_ref(),
            old.fuel,
        );
        let pair = pair.demanding(old.comparison)?;
        let check =
            Check::new(&pair, original.cases.clone(), (Some(*size), Some(0)), *seed, Shard::WHOLE)?;
        let (tally, quiet) = (&mut Tally::new(&pair), &|_| {});
        // An edit that makes a side loop costs much for each program, so this looks after every few.
        let mut fails =
            |chunk| check.generated_failure(chunk, tally, quiet).is_some() || tally.is_lopsided();
        Ok(generated.chunks(128).any(&mut fails)
            || check.try_cases(tally, quiet).is_some()
            || check.enumerated_failure(tally, quiet).or_else(|| check.probed_failure()).is_some())
    }
}
