//! Two terms in every small context, until one gives them different results.

use super::enumerate::few_literals;
use super::{Observation, Observer, Programs, Summary, first};
use crate::engine::{Engine, Outcome, evaluate};
use crate::syntax::{Form, Frozen, Result, Tree};

/// How many contexts a thread takes at a time.
const BATCH: u64 = 64;
/// A search without a size stays within this many nodes, in case its grammar has few contexts.
const LARGEST: usize = 24;
/// What a search without a size may cost, in steps of a built-in engine.
const EFFORT: u64 = 200_000_000;
/// What it costs to start the two programs of a context, and to build each node of the terms.
const START: u64 = 60;
const NODE: u64 = 4;

/// What became of the contexts that were tried.
#[derive(Clone, Debug, Default)]
pub struct Tried {
    pub contexts: u64,
    /// Both programs gave the same value, as far as can be observed.
    pub value: u64,
    /// Both were stuck.
    pub stuck: u64,
    /// One or both ran out of fuel.
    pub fuel: u64,
    /// Of those, how often the other one finished.
    pub one_sided: u64,
    /// One or both reached another limit.
    pub limit: u64,
    steps: u64,
}

impl Summary for Tried {
    fn blank(&self) -> Self {
        Self::default()
    }

    fn absorb(&mut self, later: Self) {
        self.contexts += later.contexts;
        self.value += later.value;
        self.stuck += later.stuck;
        self.fuel += later.fuel;
        self.one_sided += later.one_sided;
        self.limit += later.limit;
        self.steps += later.steps;
    }
}

/// A context that tells two terms apart.
#[derive(Clone, Debug)]
pub struct Distinction {
    pub context: Tree,
    /// The context with each term in its hole.
    pub programs: [Tree; 2],
    pub results: [Observation; 2],
}

/// How far a search looked, and what it found.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The size of the distinguishing context, or else the size up to which there is none.
    pub size: usize,
    pub tried: Tried,
    pub distinction: Option<Distinction>,
}

pub struct Search<'a> {
    pub engine: &'a dyn Engine,
    pub fuel: u64,
    /// The literals that contexts use.
    pub literals: Vec<i64>,
    observer: Observer<'a>,
    terms: [Frozen; 2],
    contexts: Programs,
    size: Option<usize>,
}

impl<'a> Search<'a> {
    /// The terms are programs. Without a `size`, it goes as far as a few seconds allow.
    pub fn new(
        engine: &'a dyn Engine,
        terms: [Tree; 2],
        size: Option<usize>,
        fuel: u64,
    ) -> Result<Self> {
        let language = &engine.about().language;
        let [left, right] = terms.each_ref().map(|term| language.import(term).sorts());
        let sorts = language.grammar.sorts();
        let hole = sorts.filter(|sort| left.contains(*sort) && right.contains(*sort)).collect();
        // A term that tests for 100 shows it only when given 100, which no small context can compute.
        let literals =
            few_literals(terms.iter().flat_map(Tree::subtrees).filter_map(Tree::as_integer));
        let contexts = Programs::over(language, size.unwrap_or(LARGEST), &literals, Some(hole));
        if size.is_some() {
            contexts.total()?;
        }
        Ok(Self {
            engine,
            fuel,
            literals,
            observer: Observer::new(engine, None),
            terms: terms.each_ref().map(Frozen::new),
            contexts,
            size,
        })
    }

    /// Searches in rounds. `round` is told the length of each, and gives its
    /// [`Progress`](super::Progress). It fails if a program shows a mistake in a rule file.
    pub fn run<P: Fn(u64) + Sync>(&self, round: impl Fn(u64) -> P) -> Result<Finding> {
        let (mut size, mut tried) = (0, Tried::default());
        while let Some(next) = self.next_size(size, &tried) {
            let (start, count) = (tried.contexts, self.contexts.up_to(next) - tried.contexts);
            let is_last = |at, tried: &mut _| !matches!(self.compare(start + at, tried), Ok(None));
            let found = first(count, BATCH, &mut tried, &round(count), is_last);
            if let Some(rank) = found.map(|at| start + at) {
                let size = self.contexts.size_within(rank) + 1;
                return Ok(Finding { size, tried, distinction: self.clearest(rank, size, round)? });
            }
            size = next;
        }
        Ok(Finding { size, tried, distinction: None })
    }

    /// Two different values say more than a stuck program. So the context of this rank gives way
    /// to the first of the same size that has them.
    fn clearest<P: Fn(u64) + Sync>(
        &self,
        rank: u64,
        size: usize,
        round: impl Fn(u64) -> P,
    ) -> Result<Option<Distinction>> {
        let compare = |at| self.compare(rank + at, &mut Tried::default());
        let has_values = |at, (): &mut ()| matches!(compare(at), Ok(Some(found)) if !found.results.contains(&Observation::Stuck));
        let (found, count) = (compare(0)?, self.contexts.up_to(size) - rank);
        first(count, BATCH, &mut (), &round(count), has_values).map_or(Ok(found), compare)
    }

    /// The size that was asked for, or else one more node if the contexts so far were cheap
    /// enough. Their cost is in steps and not in time, so that every run looks equally far.
    fn next_size(&self, size: usize, tried: &Tried) -> Option<usize> {
        let effort = EFFORT / if self.engine.about().is_interpreted { 4 } else { 1 };
        let nodes = self.terms.iter().map(|term| term.nodes() as u64).sum::<u64>();
        let cost = START + NODE * nodes + tried.steps / tried.contexts.max(1);
        let next = self.contexts.size_within(effort / cost).clamp(1, size + 1);
        Some(self.size.unwrap_or(next)).filter(|next| *next > size)
    }

    /// Runs both terms in the context of this rank, and counts it.
    fn compare(&self, rank: u64, tried: &mut Tried) -> Result<Option<Distinction>> {
        let (about, context) = (self.engine.about(), self.contexts.get(rank));
        let programs = self.terms.each_ref().map(|term| plug(&context, term));
        let ends = programs.each_ref().map(|program| evaluate(self.engine, program, self.fuel));
        tried.contexts += 1;
        for (end, program) in ends.iter().zip(&programs) {
            tried.steps += end.steps;
            if let Outcome::Fault(fault) = &end.outcome
                && !matches!(fault, crate::rules::Fault::Endless(_))
            {
                let program = about.language.show(program);
                return Err(fault.error().clone().note(format!("while running {program}")));
            }
        }
        let is_out_of_fuel = ends.iter().any(|end| matches!(end.outcome, Outcome::Fuel));
        match ends.each_ref().map(|end| self.observer.of(&end.outcome)) {
            [Some(left), Some(right)] if left != right => {
                return Ok(Some(Distinction { context, programs, results: [left, right] }));
            }
            [Some(Observation::Stuck), Some(_)] => tried.stuck += 1,
            [Some(_), Some(_)] => tried.value += 1,
            results if is_out_of_fuel => {
                tried.fuel += 1;
                tried.one_sided += u64::from(results.iter().any(Option::is_some));
            }
            _ => tried.limit += 1,
        }
        Ok(None)
    }
}

fn plug(context: &Tree, term: &Frozen) -> Tree {
    match context.form() {
        Form::HOLE => term.thaw(),
        _ => context.map_parts(|part| plug(part, term)),
    }
}
