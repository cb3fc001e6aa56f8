//! What a run covers: which rules fire, on what, after which others, and to what end.

use crate::rules::{Calculus, Definition, End, FileKind, Machine, Role, Stage, derive};
use crate::syntax::{Form, Pattern, Sorts, Tree, View};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

/// The rules or transitions of one run.
const FUEL: usize = 400;

/// One thing that a run can do, with the rule that it is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Feature {
    pub rule: usize,
    hash: u64,
}

#[derive(Default)]
pub struct Coverage {
    pub features: Vec<Feature>,
    /// How many different rules lead to a value.
    pub merit: usize,
    /// Whether the run shows a mistake in the rule file.
    pub is_fault: bool,
}

/// How a run ends. A rule's effect is likeliest to show in an integer that was computed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Ending {
    Computed,
    Data,
    Other,
    Stuck,
    Unfinished,
}

enum Runner {
    Machine(Machine),
    Calculus(Calculus),
}

pub struct Guide {
    runner: Runner,
    /// The left side of each rule, unless it only searches for a redex.
    lefts: Vec<Option<Vec<Pattern>>>,
    /// The sorts of program text, whose shape says little about a step.
    text: Sorts,
    literals: Vec<i64>,
}

/// The features of a run so far.
struct Log<'a> {
    guide: &'a Guide,
    features: Vec<Feature>,
    /// Each rule that has fired, and how often.
    fired: SmallVec<[(usize, u32); 16]>,
}

impl Guide {
    pub fn new(file: &Arc<Definition>, literals: &[i64]) -> Option<Self> {
        let components = |machine: &Definition| {
            machine
                .rules
                .iter()
                .map(|rule| Some(rule.left[0].children().to_vec()))
                .collect::<Vec<_>>()
        };
        let (runner, lefts) = if file.kind == FileKind::Machine {
            (Runner::Machine(Machine::new(file).ok()?), components(file))
        } else if let Ok(derivation) = derive(file, Stage::Pruned) {
            let lefts = components(&derivation.machine).into_iter().zip(&derivation.roles);
            let lefts = lefts
                .map(|(left, role)| left.filter(|_| !matches!(role, Role::Push | Role::Search)));
            (Runner::Machine(Machine::new(&derivation.machine).ok()?), lefts.collect())
        } else {
            let lefts = file.rules.iter().map(|rule| Some(file.in_full(rule).left));
            (Runner::Calculus(Calculus::new(file).ok()?), lefts.collect())
        };
        let programs = file.program_sort().ok()?;
        let is_text =
            |sort: &_| !file.grammar.productions(*sort).is_empty() && Some(*sort) != file.closures;
        let text = file.grammar.reachable(programs).into_iter().filter(is_text).collect();
        Some(Self { runner, lefts, text, literals: literals.to_vec() })
    }

    pub fn run(&self, program: &Tree) -> Coverage {
        let mut log =
            Log { guide: self, features: Vec::with_capacity(256), fired: SmallVec::new() };
        let end = match &self.runner {
            Runner::Machine(machine) => {
                let mut running = machine.start(program);
                (0..FUEL).find_map(|_| {
                    let before: SmallVec<[Tree; 6]> =
                        running.components().iter().cloned().collect();
                    running.step().map(|rule| log.step(rule, &before)).err().map(|end| *end)
                })
            }
            Runner::Calculus(calculus) => {
                let mut reduction = calculus.start(program);
                (0..FUEL / 4).find_map(|_| {
                    let rule = reduction.step();
                    rule.map(|rule| log.step(rule, reduction.contracted().unwrap_or_default()))
                        .err()
                })
            }
        };
        let is_written = |value: &Tree| program.subtrees().any(|part| part == value);
        let ending = match &end {
            Some(End::Value(result)) => match result[0].as_integer() {
                Some(_) if !is_written(&result[0]) => Ending::Computed,
                _ if result[0].is_leaf() => Ending::Data,
                _ => Ending::Other,
            },
            Some(End::Stuck(_)) => Ending::Stuck,
            _ => Ending::Unfinished,
        };
        Coverage { is_fault: matches!(end, Some(End::Fault(_))), ..log.finish(ending) }
    }

    /// The top of a tree, and the forms below it.
    fn shape(&self, tree: &Tree) -> u64 {
        let top = |tree: &Tree| match tree.view() {
            View::Integer(n) if self.literals.contains(&n) => {
                (Form::INTEGER, n.cast_unsigned() << 2 | 3)
            }
            View::Integer(n) => (Form::INTEGER, (n.signum() + 1).cast_unsigned()),
            View::Map(map) => (Form::MAP, map.size().min(3) as u64),
            _ => (tree.form(), tree.hole().map_or(0, |at| at as u64 + 1)),
        };
        let has_frame =
            tree.children().iter().any(|part| part.hole().is_some() || part.form() == Form::HOLE);
        let below = tree.children().iter().filter(|_| has_frame).map(top);
        below.fold(hash(top(tree)), |all, part| hash((all, part)))
    }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Log<'_> {
    fn note(&mut self, rule: usize, what: impl Hash) {
        self.features.push(Feature { rule, hash: hash(what) });
    }

    fn step(&mut self, rule: usize, state: &[Tree]) {
        let Some(left) = &self.guide.lefts[rule] else { return };
        let mut parts: SmallVec<[&Tree; 12]> = SmallVec::new();
        let mut pending: SmallVec<[_; 12]> = left.iter().zip(state).collect();
        while let Some((pattern, tree)) = pending.pop() {
            pending.extend(pattern.children().iter().zip(tree.children()));
            parts.extend(
                pattern.sort().filter(|sort| !self.guide.text.contains(*sort)).map(|_| tree),
            );
        }
        let (mut compound, mut equal) = (0_u64, 0_u64);
        for (at, part) in parts.iter().enumerate() {
            self.note(rule, ("shape", at, self.guide.shape(part)));
            compound = compound << 1 | u64::from(!part.is_leaf());
            for other in
                parts[..at].iter().filter(|other| other.is_leaf() && other.form() == part.form())
            {
                equal = equal << 1 | u64::from(other == part);
            }
        }
        self.note(rule, ("parts", compound, equal));
        for at in 0..self.fired.len() {
            self.note(rule, ("after", self.fired[at].0));
        }
        match self.fired.iter_mut().find(|(old, _)| *old == rule) {
            Some((_, uses)) => *uses += 1,
            None => self.fired.push((rule, 1)),
        }
    }

    /// Of a run without a value, only its rules count.
    fn finish(mut self, ending: Ending) -> Coverage {
        let has_value = !matches!(ending, Ending::Stuck | Ending::Unfinished);
        if !has_value {
            self.features.clear();
        }
        for (rule, uses) in self.fired.clone() {
            self.note(rule, ("uses", if has_value { uses.min(4) } else { 0 }));
        }
        self.note(self.guide.lefts.len(), "end");
        self.features.iter_mut().for_each(|feature| feature.hash = hash((feature.hash, ending)));
        let merit = if has_value { self.fired.len() + 1 } else { 0 };
        Coverage { features: self.features, merit, is_fault: false }
    }
}
