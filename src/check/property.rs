//! A property in the place of a second engine, and the programs that are made for it.

use super::generate::{Editor, choices_for};
use super::results::explore_counting;
use super::{Difference, Fired, Halt, Pair, Side, compare::evaluate_counting};
use crate::engine::{Converter, Evaluation, Outcome, Snapshot, Space};
use crate::graph::Extent;
use crate::rules::{AboutRuns, Claim, Definition, End, FileKind, Node, Runs, Tested, Types};
use crate::syntax::{Frozen, Legible, Tree};
use std::cell::RefCell;

/// The attempts of a search, and the new nodes of a graph, for each step that the fuel allows.
const EFFORT: u64 = 50;
/// How often a program is derived afresh, and how often one is edited if that fails.
const DERIVATIONS: usize = 3;
const EDITS: usize = 40;

struct Runner<'a> {
    space: &'a dyn Space,
    file: &'a Definition,
    fuel: u64,
    fired: RefCell<&'a mut [u64]>,
}

impl Runner<'_> {
    /// A state as a property sees it: a closure and its state, or one configuration.
    fn parts(&self, node: &Node) -> Option<Vec<Tree>> {
        match self.file.kind {
            FileKind::Machine => Some(vec![Tree::node(
                self.file.configurations[node.mode?].form()?,
                node.trees.clone(),
            )]),
            _ => Some(self.space.describe(node).trees()),
        }
    }

    fn node(&self, parts: &[Tree]) -> Option<Node> {
        let (file, first) = (self.file, parts.first()?);
        let made = parts.iter().flat_map(Tree::distinct_subtrees).filter(|part| part.is_made_up());
        let fresh = made
            .map(|leaf| leaf.as_name().map_or(leaf.key().1 as u32, |name| name.index()))
            .filter(|number| *number < Claim::FIRST_FRESH)
            .max()
            .unwrap_or(0);
        if file.kind == FileKind::Machine {
            let modes =
                file.configurations.iter().enumerate().filter(|(_, mode)| mode.admits(first));
            let types = Types::new(&file.grammar);
            let (mode, _) =
                modes.reduce(|old, new| if types.fits(new.1, old.1) { new } else { old })?;
            return Some(Node { mode: Some(mode), trees: first.children().to_vec(), fresh });
        }
        let empty =
            file.layers.iter().map(|layer| file.grammar.classify(file.initial(*layer).to_tree()));
        let trees =
            [first.clone()].into_iter().chain(empty).chain(parts[1..].iter().cloned()).collect();
        first.sorts().contains(file.closures?).then_some(Node { mode: None, trees, fresh })
    }
}

fn ended(outcome: Outcome) -> Box<End> {
    Box::new(match outcome {
        Outcome::Fault(fault) => End::Fault(fault),
        Outcome::Limit(error) => End::Limit(error),
        _ => End::Stuck(Vec::new()),
    })
}

impl Runs for Runner<'_> {
    fn answers(
        &self,
        about: AboutRuns,
        inputs: &[Tree],
    ) -> Result<(Vec<Vec<Tree>>, bool), Box<End>> {
        let (fired, space) = (&mut **self.fired.borrow_mut(), self.space);
        if about == AboutRuns::Steps {
            return match self.node(inputs).map(|node| space.moves(&node)) {
                Some(Ok(moves)) => {
                    moves.iter().for_each(|step| fired[step.rule] += 1);
                    Ok((moves.iter().filter_map(|step| self.parts(&step.to)).collect(), true))
                }
                None | Some(Err(Outcome::Value(_) | Outcome::Stuck(_))) => Ok((Vec::new(), true)),
                Some(Err(other)) => Err(ended(other)),
            };
        }
        if !inputs[0].sorts().contains(space.about().language.sort) {
            return Ok((Vec::new(), true));
        }
        // A run numbers its fresh names from the start, so the program may have none.
        let mut program = inputs[0].clone();
        Legible::default().apply(&mut [&mut program], &self.file.notations);
        let (ends, is_whole) = if about == AboutRuns::Reaches || space.about().is_nondeterministic {
            let graph = explore_counting(space, &program, self.fuel, EFFORT, fired)
                .map_err(|end| ended(end.outcome))?;
            if about == AboutRuns::Reaches {
                return Ok((
                    graph.states.iter().filter_map(|node| self.parts(node)).collect(),
                    graph.extent == Extent::Whole,
                ));
            }
            (graph.ends.into_iter().map(|(_, end)| end).collect(), graph.extent == Extent::Whole)
        } else {
            match evaluate_counting(space, &program, self.fuel, fired).outcome {
                Outcome::Fuel => (Vec::new(), false),
                end @ (Outcome::Value(_) | Outcome::Stuck(_)) => (vec![end], true),
                other => return Err(ended(other)),
            }
        };
        let answer = |end| match (about, end) {
            (AboutRuns::Gives, Outcome::Value(value)) => {
                Some(vec![value.focus(&mut Converter::default())])
            }
            (AboutRuns::Sticks, Outcome::Stuck(_)) => Some(Vec::new()),
            _ => None,
        };
        Ok((ends.into_iter().filter_map(answer).collect(), is_whole))
    }
}

impl Pair<'_> {
    /// A program that holds counts as a value, and one that does not meet the premises as stuck.
    pub(super) fn test(
        &self,
        claim: &Claim,
        program: &Tree,
        fired: &mut Fired,
    ) -> Result<[Evaluation; 2], Halt> {
        let ([steps, inferences], nothing) = (fired, || Snapshot::Trees(Vec::new()));
        let tested = self.engines[0].space().map_or(Tested::Unmet, |space| {
            let runner = Runner {
                space,
                file: claim.definition(),
                fuel: self.fuel,
                fired: RefCell::new(steps),
            };
            claim.test(
                &self.language.import(program),
                &runner,
                self.fuel.saturating_mul(EFFORT),
                inferences,
            )
        });
        let outcome = match tested {
            Tested::Holds => Outcome::Value(nothing()),
            Tested::Unmet => Outcome::Stuck(nothing()),
            Tested::Unfinished => Outcome::Fuel,
            Tested::Ended(End::Fault(fault)) => {
                let end = Side::Ends(Evaluation { outcome: Outcome::Fault(fault), steps: 0 });
                return Err(Halt::at_the_end([end, Side::Witness(Vec::new())]));
            }
            Tested::Ended(end) => end.into(),
            Tested::Fails(witness) => {
                let sides = [Side::Witness(witness), Side::Witness(Vec::new())];
                return Err(Halt::Differs(Box::new(Difference { step: None, sides })));
            }
        };
        Ok([0; 2].map(|_| Evaluation { outcome: outcome.clone(), steps: 0 }))
    }
}

/// Makes programs from the premises of a property.
pub(super) struct Maker<'a> {
    pub claim: &'a Claim,
    pub pair: &'a Pair<'a>,
    pub editor: Editor,
}

impl Maker<'_> {
    /// The program with this number. It comes from a random derivation. One in four, and all for which
    /// none is found, are then edited, and keep each edit that still meets the premises.
    pub fn program(&self, seed: u64, number: u64) -> Tree {
        let random = &mut choices_for(seed, number);
        let language = &self.pair.language;
        let derived = (0..DERIVATIONS)
            .find_map(|_| self.claim.program(random).filter(|it| language.is_closed(it)));
        let edits = derived.as_ref().map_or(EDITS, |_| if number % 4 == 3 { EDITS / 4 } else { 0 });
        let mut program = derived.unwrap_or_else(|| self.editor.smallest());
        for _ in 0..edits {
            let parent = Frozen::new(&program);
            let edited = self
                .editor
                .edit(Some(&parent), Some(&parent), random)
                .map(|it| language.import(&it));
            program = edited
                .filter(|it| it.subtrees().nth(80).is_none() && self.claim.admits(it))
                .unwrap_or(program);
        }
        program
    }
}
