//! Every program up to a size, with each part chosen only when a run reaches it.
//!
//! A run of a program with unknown parts either ends, and then stands for all the completions, or
//! says which unknown it needs. That one is split by the grammar, and each case runs again.

use super::enumerate::Scope;
use super::{Halt, Pair, Programs, Progress, Shard, Tally, first};
use crate::syntax::{Frozen, Language, Pattern, Tree, Unknown};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, PoisonError};

/// The work is cut into at least this many pieces, and this many for each shard.
const PIECES: u64 = 4096;
const PIECES_OF_A_SHARD: u64 = 256;

/// A program in which some parts are not chosen yet. The whole program is its first cell.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Partial {
    cells: Vec<Cell>,
    /// The nodes that a completion may have beyond the smallest one.
    slack: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    slot: usize,
    /// The position of its choice, and the cell of the first part of that.
    chosen: Option<(usize, usize)>,
}

enum Step {
    Passes,
    Split(usize),
    Fails(Tree),
}

pub struct Sweep<'a> {
    pair: &'a Pair<'a>,
    programs: &'a Programs,
    /// For each slot, the size of its smallest member.
    least: Vec<Option<usize>>,
    /// For each slot, whether it may stay unknown. A matcher does not test a form that the grammar
    /// settles, so the slot's sort must have several.
    is_lazy: Vec<bool>,
}

impl<'a> Sweep<'a> {
    /// There is none unless both engines can run a program with unknowns. A translation or a
    /// substitution would need every part at once.
    pub fn new(pair: &'a Pair<'a>, programs: &'a Programs) -> Option<Self> {
        let grammar = &pair.language.grammar;
        let runs_partly = |engine: &&dyn crate::engine::Engine| {
            !engine.definition().is_some_and(|file| crate::rules::has_substitution(file))
                && has_the_sorts(&engine.about().language, &pair.language)
        };
        let has_several_forms = |sort| {
            let heads = grammar.heads(&grammar.variable(sort));
            heads.iter().any(|head| *head != heads[0])
        };
        let slots = || programs.slots.iter();
        (pair.via.is_none()
            && !pair.has_choices()
            && pair.claim.is_none()
            && pair.engines.iter().all(runs_partly))
        .then(|| Self {
            pair,
            programs,
            least: slots().map(|slot| slot.counts.iter().position(|count| *count > 0)).collect(),
            is_lazy: slots().map(|slot| has_several_forms(slot.sort)).collect(),
        })
    }

    /// Covers a shard's part of the programs of at most `size` nodes, or gives one that fails.
    pub fn run(
        &self,
        size: usize,
        shard: Shard,
        tally: &mut Tally,
        progress: Progress,
    ) -> Option<Tree> {
        let slack = size.checked_sub(self.least[0]?)?;
        let whole = Partial { cells: vec![Cell { slot: 0, chosen: None }], slack };
        let pieces = self.pieces(whole, PIECES.max(shard.count.saturating_mul(PIECES_OF_A_SHARD)));
        // Each round of dealing starts at another shard, since the pieces come in order of weight.
        let is_own = |at: &u64| (at + at / shard.count) % shard.count == shard.index - 1;
        let own: Vec<u64> = (0..pieces.len() as u64).filter(is_own).collect();
        let failures = Mutex::new(Vec::new());
        let fails = |at: u64, tally: &mut Tally| {
            let (before, piece) = (tally.programs, &pieces[own[at as usize] as usize]);
            let found =
                self.cover(&mut piece.clone(), tally).map(|program| (at, Frozen::new(&program)));
            progress(tally.programs - before);
            found
                .map(|found| failures.lock().unwrap_or_else(PoisonError::into_inner).push(found))
                .is_some()
        };
        let at = first(own.len() as u64, 1, tally, &|_| {}, fails)?;
        let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
        failures.iter().find(|(own, _)| *own == at).map(|(_, program)| program.thaw())
    }

    /// Splits the piece with the most programs, until there are `count` pieces or none splits.
    fn pieces(&self, whole: Partial, count: u64) -> Vec<Partial> {
        let (mut open, mut whole_runs) = (BinaryHeap::from([(0, Reverse(whole))]), Vec::new());
        while ((open.len() + whole_runs.len()) as u64) < count
            && let Some((_, Reverse(mut piece))) = open.pop()
        {
            let Step::Split(cell) = self.step(&piece, &mut Tally::new(self.pair)) else {
                whole_runs.push(piece);
                continue;
            };
            self.each_case(&mut piece, cell, |case| {
                open.push((self.weight(case), Reverse(case.clone())));
                None
            });
        }
        let open = open.into_sorted_vec().into_iter().rev().map(|(_, Reverse(piece))| piece);
        whole_runs.into_iter().chain(open).collect()
    }

    fn cover(&self, partial: &mut Partial, tally: &mut Tally) -> Option<Tree> {
        match self.step(partial, tally) {
            Step::Passes => None,
            Step::Fails(program) => Some(program),
            Step::Split(cell) => self.each_case(partial, cell, |case| self.cover(case, tally)),
        }
    }

    /// Runs a program, and counts it if that settles all its completions.
    fn step(&self, partial: &Partial, tally: &mut Tally) -> Step {
        let open = || (0..partial.cells.len()).filter(|at| partial.cells[*at].chosen.is_none());
        if let Some(cell) = open().find(|at| !self.is_lazy[partial.cells[*at].slot]) {
            return Step::Split(cell);
        }
        let grammar = &self.pair.language.grammar;
        let program = self.tree(partial, 0, &mut Scope::new(), &|at, _| {
            let sort = self.programs.slots[partial.cells[at].slot].sort;
            Unknown(at as u32).to_tree(grammar.name(sort))
        });
        match (self.pair.compare(&program, tally.scratch()), open().next()) {
            (Ok(ends), _) => {
                tally.record(self.pair, &ends, self.weight(partial), || self.smallest(partial));
                Step::Passes
            }
            (Err(Halt::Needs(Unknown(cell))), _) => Step::Split(cell as usize),
            // The sides may differ for some completions only.
            (Err(Halt::Differs(_)), Some(cell)) => Step::Split(cell),
            (Err(Halt::Differs(_)), None) => {
                tally.record_failure();
                Step::Fails(program)
            }
        }
    }

    /// Visits each way to choose one cell within the size, until a visit gives something.
    fn each_case(
        &self,
        partial: &mut Partial,
        cell: usize,
        mut visit: impl FnMut(&mut Partial) -> Option<Tree>,
    ) -> Option<Tree> {
        let (slot, slack, length) = (partial.cells[cell].slot, partial.slack, partial.cells.len());
        let room = slack + self.least[slot]?;
        for (at, choice) in self.programs.slots[slot].choices.iter().enumerate() {
            let parts: Option<usize> = choice.parts.iter().map(|part| self.least[*part]).sum();
            let Some(left) = parts.and_then(|parts| room.checked_sub(parts + choice.nodes)) else {
                continue;
            };
            (partial.cells[cell].chosen, partial.slack) = (Some((at, length)), left);
            partial
                .cells
                .extend(choice.parts.iter().map(|slot| Cell { slot: *slot, chosen: None }));
            let found = visit(partial);
            partial.cells.truncate(length);
            (partial.cells[cell].chosen, partial.slack) = (None, slack);
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// How many completions are within the size.
    fn weight(&self, partial: &Partial) -> u64 {
        let mut ways: smallvec::SmallVec<[u64; 16]> = smallvec::smallvec![0; partial.slack + 1];
        ways[0] = 1;
        for Cell { slot, .. } in partial.cells.iter().filter(|cell| cell.chosen.is_none()) {
            let counts = self.programs.slots[*slot].counts.iter().skip_while(|count| **count == 0);
            for extra in (0..ways.len()).rev() {
                let products = ways[..=extra].iter().rev().zip(counts.clone()).map(|(a, b)| a * b);
                ways[extra] = products.sum();
            }
        }
        ways.iter().sum()
    }

    fn smallest(&self, partial: &Partial) -> Tree {
        self.tree(partial, 0, &mut Scope::new(), &|at, scope| {
            let slot = partial.cells[at].slot;
            self.least[slot].map_or(Tree::HOLE, |size| self.programs.member(slot, size, 0, scope))
        })
    }

    /// `open` gives the tree of a cell that is not chosen.
    fn tree(
        &self,
        partial: &Partial,
        at: usize,
        scope: &mut Scope,
        open: &dyn Fn(usize, &mut Scope) -> Tree,
    ) -> Tree {
        let Cell { slot, chosen: Some((choice, parts)) } = partial.cells[at] else {
            return open(at, scope);
        };
        let choice = &self.programs.slots[slot].choices[choice];
        self.programs
            .build(choice, scope, &mut |part, scope| self.tree(partial, parts + part, scope, open))
    }
}

/// Whether each non-terminal of `shared` lies in the one that `own` takes an unknown of it for.
fn has_the_sorts(own: &Language, shared: &Language) -> bool {
    let twin = |sort| own.grammar.sort_of_unknown(shared.grammar.name(sort));
    let is_twin = |ours: &Pattern, theirs: &Pattern| {
        let mut parts = ours.subpatterns().zip(theirs.subpatterns());
        parts.all(|(ours, theirs)| match ours.sort() {
            Some(sort) => twin(sort).is_some_and(|sort| theirs.sort() == Some(sort)),
            None => ours.form() == theirs.form() && (!ours.children().is_empty() || ours == theirs),
        })
    };
    shared.grammar.reachable(shared.sort).into_iter().all(|sort| {
        twin(sort).is_some_and(|other| {
            let theirs = own.grammar.productions(other);
            match shared.grammar.productions(sort) {
                [] => shared.grammar.kind(sort) == own.grammar.kind(other),
                ours => ours.iter().all(|ours| theirs.iter().any(|theirs| is_twin(ours, theirs))),
            }
        })
    })
}
