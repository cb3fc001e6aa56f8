//! Every decomposition of a closure, where the way to a redex may branch.

use super::{Calculus, End, Move, Node, Reduction, calculus::two_decompositions};
use crate::syntax::Tree;

/// One step that a run can take.
#[derive(Clone, Debug)]
pub struct Reduct {
    /// The position of its rule.
    pub rule: usize,
    /// The redex and the contractum, each followed by its contexts and state.
    pub state: Vec<Tree>,
    pub result: Vec<Tree>,
    /// How many names and locations have been made after it.
    pub fresh: u32,
}

impl Reduction<'_> {
    /// The steps that can come next, outermost and leftmost first. There is at least one, and only
    /// a nondeterministic calculus may have more.
    pub(super) fn reducts(&mut self) -> Result<Vec<Reduct>, End> {
        let definition = &**self.calculus.definition();
        let mut all = loop {
            self.plug()?;
            if let Some(all) = self.explore()? {
                break all;
            }
        };
        if definition.is_nondeterministic {
            return Ok(all);
        }
        if all.iter().any(|found| !definition.rules[found.rule].is_fallback) {
            all.retain(|found| !definition.rules[found.rule].is_fallback);
        }
        let [first, second, ..] = &all[..] else { return Ok(all) };
        let [one, other] = [first, second].map(|found| {
            format!(
                "`{}` is a redex of {}",
                definition.brief(&found.state[0]),
                definition.rules[found.rule].name
            )
        });
        let place = &definition.rules[second.rule].place;
        Err(two_decompositions(
            definition,
            place,
            &self.executor.stack[0],
            format!("{one}, and {other}"),
        ))
    }

    /// The redexes of the focus, which stays as it is. If an equation applies instead, the run is
    /// left where that happened.
    fn explore(&mut self) -> Result<Option<Vec<Reduct>>, End> {
        let (calculus, whole) = (self.calculus, self.executor.stack.clone());
        let definition = &**calculus.definition();
        let (mut pending, mut all, mut stuck) = (vec![whole.clone()], Vec::new(), None);
        while let Some(state) = pending.pop() {
            self.executor.stack = state;
            let is_value = self.is_at_value()?;
            // Where anything may be reduced, so may the parts of a value.
            if is_value && !definition.is_nondeterministic {
                continue;
            }
            if !is_value {
                if self.apply_equation()? {
                    return Ok(None);
                }
                let found = self.contractions()?;
                if all.is_empty() && found.is_empty() {
                    stuck = Some(self.executor.stack.clone());
                }
                all.extend(found.into_iter().map(|(rule, result, fresh)| Reduct {
                    rule,
                    state: self.executor.stack.clone(),
                    result,
                    fresh,
                }));
            }
            let first = pending.len();
            for (_, inside, _) in self.trying(&[], |own| own.all(&calculus.enter))? {
                pending.extend((!pending[first..].contains(&inside)).then_some(inside));
            }
            pending[first..].reverse();
        }
        self.executor.stack = whole;
        match stuck {
            _ if !all.is_empty() => Ok(Some(all)),
            Some(stuck) if !self.executor.stack[0].sorts().contains(calculus.values) => {
                Err(End::Stuck(stuck))
            }
            _ => Err(self.value()),
        }
    }

    /// Takes the whole closure out of the run. Where the way to a redex may branch, it has its
    /// equations applied, since two paths may leave them at different points.
    fn node(&mut self) -> Result<Node, End> {
        self.plug()?;
        if self.calculus.branches && !self.calculus.definition().equations.is_empty() {
            while matches!(self.explore(), Ok(None)) {
                self.plug()?;
            }
            self.plug()?;
        }
        Ok(Node {
            mode: None,
            trees: std::mem::take(&mut self.executor.stack),
            fresh: self.executor.fresh,
        })
    }

    /// What the focus itself contracts to.
    fn contractions(&mut self) -> Result<Vec<(usize, Vec<Tree>, u32)>, End> {
        let (calculus, definition) = (self.calculus, &**self.calculus.definition());
        self.trying(&definition.rules, |own| own.applicable(&calculus.rules))
    }
}

impl Calculus {
    /// The state that a program starts in.
    pub fn first_node(&self, program: &Tree) -> Result<Node, End> {
        self.start(program).node()
    }

    /// The steps from a state. There is at least one.
    pub fn moves(&self, node: &Node) -> Result<Vec<Move>, End> {
        let mut run = self.at(node.trees.clone(), node.fresh);
        let all = if self.branches { run.reducts()? } else { vec![run.decompose()?] };
        let to = |Reduct { rule, state, result, fresh }| {
            (run.executor.stack, run.executor.fresh) = (result, fresh);
            Ok(Move { rule, redex: state, to: run.node()? })
        };
        all.into_iter().map(to).collect()
    }
}
