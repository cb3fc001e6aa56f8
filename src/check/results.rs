//! Comparing the sets of results of engines that have choices.

use super::{Fired, Halt, Pair, Side, compare::evaluate_counting};
use crate::engine::{Evaluation, Outcome, Space};
use crate::graph::{Bounds, Extent, Graph};
use crate::syntax::Tree;

/// A graph that lacks a result gets this many times the states.
const PATIENCE: u64 = 10;
/// A graph may have this many new nodes for each state that the fuel allows.
const NODES: u64 = 10;

/// The ends of one side.
struct Ends {
    all: Vec<Evaluation>,
    is_whole: bool,
}

impl Pair<'_> {
    /// Each result of one side must be among those of the other, if that one has choices. An engine
    /// that is compared with itself must have one result at most.
    pub(super) fn compare_results(
        &self,
        program: &Tree,
        fired: &mut Fired,
    ) -> Result<[Evaluation; 2], Halt> {
        let unfinished = Evaluation { outcome: Outcome::Fuel, steps: self.fuel };
        let translated = match self.translated(program) {
            Ok(translated) => translated,
            Err(end) => return self.judge([unfinished, end]),
        };
        let programs = [program, &translated];
        let left = self.ends(0, program, self.fuel, &mut fired[0]);
        if self.is_alone {
            fired[1] = fired[0].clone();
            let first = left.all.first().unwrap_or(&unfinished);
            left.all
                .iter()
                .try_for_each(|other| self.judge([first.clone(), other.clone()]).map(drop))?;
            let end = if left.is_whole { first } else { &unfinished };
            return Ok([end.clone(), end.clone()]);
        }
        let (mut sides, mut twins) =
            ([left, self.ends(1, &translated, self.fuel, &mut fired[1])], None);
        for (own, other) in [(0, 1), (1, 0)] {
            if let Some(end) = sides[own].all.iter().find(|end| !end.is_finished()) {
                return self.judge(arranged(own, end.clone(), unfinished));
            }
            if !self.abouts()[other].is_nondeterministic {
                continue;
            }
            for end in sides[own].all.clone() {
                let twin = |ends: &Ends| {
                    let mut pairs = ends
                        .all
                        .iter()
                        .filter(|it| it.is_finished())
                        .map(|it| arranged(own, end.clone(), it.clone()));
                    pairs.find(|pair| self.end_alike(pair, self.comparison))
                };
                if !sides[other].is_whole && twin(&sides[other]).is_none() {
                    let unseen = &mut vec![0; fired[other].len()];
                    sides[other] = self.ends(
                        other,
                        programs[other],
                        self.fuel.saturating_mul(PATIENCE),
                        unseen,
                    );
                }
                match twin(&sides[other]) {
                    Some(pair) => twins = twins.or(Some(pair)),
                    None if sides[other].is_whole => {
                        let lacking = Side::Results(std::mem::take(&mut sides[other].all));
                        return Err(Halt::at_the_end(arranged(own, Side::Ends(end), lacking)));
                    }
                    None => return Ok(arranged(own, end, unfinished)),
                }
            }
        }
        let first = |ends: &Ends| ends.all.first().unwrap_or(&unfinished).clone();
        Ok(twins.unwrap_or_else(|| sides.each_ref().map(first)))
    }

    /// A limit or a mistake in the file is the only end, if a run meets one.
    fn ends(&self, side: usize, program: &Tree, fuel: u64, fired: &mut [u64]) -> Ends {
        let engine = self.engines[side];
        let Some(space) = engine.space().filter(|_| engine.about().is_nondeterministic) else {
            let end = evaluate_counting(engine, program, fuel, fired);
            let is_whole = !matches!(end.outcome, Outcome::Fuel);
            return Ends { all: Vec::from_iter(is_whole.then_some(end)), is_whole };
        };
        match explore_counting(space, program, fuel, NODES, fired) {
            Ok(graph) => Ends {
                all: graph.evaluations(space).collect(),
                is_whole: graph.extent == Extent::Whole,
            },
            Err(end) => Ends { all: vec![end], is_whole: false },
        }
    }
}

/// The graph of a program, within `fuel` states and so many new `nodes` for each. `fired` counts the
/// rules of its edges.
pub(super) fn explore_counting(
    space: &dyn Space,
    program: &Tree,
    fuel: u64,
    nodes: u64,
    fired: &mut [u64],
) -> Result<Graph, Evaluation> {
    let bounds = Bounds { states: fuel, depth: None, work: Some(fuel.saturating_mul(nodes)) };
    let graph = Graph::explore(space, program, bounds, &|_| true)?;
    graph.edges.iter().for_each(|edge| fired[edge.rule as usize] += 1);
    Ok(graph)
}

/// `own` at its side, and `other` at the other one.
fn arranged<T>(side: usize, own: T, other: T) -> [T; 2] {
    if side == 0 { [own, other] } else { [other, own] }
}
