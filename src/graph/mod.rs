//! Every reduction of a program, breadth first.

mod fingerprint;

use crate::engine::{Evaluation, Outcome, Space};
use crate::rules::Node;
use crate::syntax::Tree;
use fingerprint::Fingerprints;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub states: u64,
    /// The most steps from the start.
    pub depth: Option<u64>,
    /// The most new nodes in all the reducts, which is what growing terms cost.
    pub work: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// It has every state within the depth.
    Depth,
    /// It has as many states as it may.
    Fuel,
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    /// A position in the engine's rules.
    pub rule: u32,
}

/// States are numbered in the order in which they were found, so by their distance from the start.
pub struct Graph {
    pub states: Vec<Node>,
    /// In the order of their sources, and from one state in the order of its choices.
    pub edges: Vec<Edge>,
    /// For each state but the start, the last edge of a shortest way to it.
    arrivals: Vec<u32>,
    /// Each value and each stuck state.
    pub ends: Vec<(u32, Outcome)>,
    pub extent: Extent,
}

impl Graph {
    /// It fails if a run meets a limit or a mistake in its file. `goes_on` is told the number of
    /// states now and then, and may end the search as if the fuel were used up.
    pub fn explore(
        space: &dyn Space,
        program: &Tree,
        bounds: Bounds,
        goes_on: &dyn Fn(u64) -> bool,
    ) -> Result<Self, Evaluation> {
        let first = space.first(program).map_err(|outcome| Evaluation { outcome, steps: 0 })?;
        let mut prints = Fingerprints::new(&space.about().notations);
        let mut numbers = FxHashMap::from_iter([(halves(prints.of(&first)), 0)]);
        let (edges, arrivals, ends) = Default::default();
        let mut graph = Self { states: vec![first], edges, arrivals, ends, extent: Extent::Whole };
        let (room, mut depth, mut level_end) = (bounds.states.min(u32::MAX.into()) as usize, 0, 1);
        for from in 0_u32.. {
            let Some(state) = graph.states.get(from as usize) else { break };
            if from as usize == level_end {
                (depth, level_end) = (depth + 1, graph.states.len());
            }
            if from % 256 == 255 && !goes_on(graph.states.len() as u64) {
                return Ok(Self { extent: Extent::Fuel, ..graph });
            }
            let moves = match space.moves(state) {
                Ok(_) if bounds.depth == Some(depth) => {
                    graph.extent = Extent::Depth;
                    continue;
                }
                Ok(moves) => moves,
                Err(end @ (Outcome::Value(_) | Outcome::Stuck(_))) => {
                    graph.ends.push((from, end));
                    continue;
                }
                Err(outcome) => return Err(Evaluation { outcome, steps: depth }),
            };
            for step in moves {
                let count = graph.states.len();
                let to = *numbers.entry(halves(prints.of(&step.to))).or_insert(count as u32);
                if to as usize == count {
                    if count >= room || bounds.work.is_some_and(|work| prints.work > work) {
                        return Ok(Self { extent: Extent::Fuel, ..graph });
                    }
                    graph.states.push(step.to);
                    graph.arrivals.push(graph.edges.len() as u32);
                }
                graph.edges.push(Edge { from, to, rule: step.rule as u32 });
            }
        }
        Ok(graph)
    }

    /// The positions of the edges of a shortest way from the start to a state.
    pub fn way_to(&self, state: u32) -> Vec<usize> {
        let arrival = |state: u32| Some(self.arrivals[state.checked_sub(1)? as usize] as usize);
        let mut way: Vec<usize> =
            std::iter::successors(arrival(state), |at| arrival(self.edges[*at].from)).collect();
        way.reverse();
        way
    }

    /// The positions of the edges from a state.
    pub fn leaving(&self, state: u32) -> std::ops::Range<usize> {
        let before = |state| self.edges.partition_point(|edge| edge.from < state);
        before(state)..before(state + 1)
    }

    /// Which step a way takes wherever there are several, counting from one.
    pub fn choices(&self, way: &[usize]) -> Vec<usize> {
        let choice = |at: &usize| {
            let all = self.leaving(self.edges[*at].from);
            (all.len() > 1).then(|| at - all.start + 1)
        };
        way.iter().filter_map(choice).collect()
    }

    /// How a run ends at each of [`Self::ends`], after the fewest steps that lead there.
    pub fn evaluations(&self, space: &dyn Space) -> impl Iterator<Item = Evaluation> {
        let is_counted = |at: &usize| space.about().rules[self.edges[*at].rule as usize].is_counted;
        self.ends.iter().map(move |(state, outcome)| {
            let steps = self.way_to(*state).into_iter().filter(is_counted).count() as u64;
            Evaluation { outcome: outcome.clone(), steps }
        })
    }

    /// Whether a state can come again. If none that was found can, and there are more, nobody knows.
    pub fn is_cyclic(&self) -> Option<bool> {
        let mut waiting = vec![0_u32; self.states.len()];
        self.edges.iter().for_each(|edge| waiting[edge.to as usize] += 1);
        let (mut ready, mut left) =
            (Vec::from_iter((waiting[0] == 0).then_some(0)), self.states.len());
        while let Some(state) = ready.pop() {
            left -= 1;
            for Edge { to, .. } in &self.edges[self.leaving(state)] {
                waiting[*to as usize] -= 1;
                ready.extend((waiting[*to as usize] == 0).then_some(*to));
            }
        }
        (left > 0 || self.extent == Extent::Whole).then_some(left > 0)
    }
}

/// A key that needs less padding in a table.
fn halves(hash: u128) -> [u64; 2] {
    [hash as u64, (hash >> 64) as u64]
}
