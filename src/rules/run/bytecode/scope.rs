//! What the assembler gives out: the sort bits of a word, and registers.

use super::{Register, Word};
use crate::rules::run::case::{Guard, Test};
use crate::rules::run::decide::Group;
use crate::syntax::{Grammar, Sort};

/// The sorts that some case tests, and those that they depend on.
pub fn tested_sorts<'a>(
    groups: impl Iterator<Item = &'a Group>,
    grammar: &Grammar,
) -> Option<Vec<Sort>> {
    let mut sorts = Vec::new();
    for case in groups.flat_map(Group::cases) {
        let guards = case.guards.iter().flat_map(|guard| match guard {
            Guard::Match { tests, .. } => &tests[..],
            _ => &[],
        });
        for (_, test) in case.tests.iter().chain(guards) {
            if let Test::Sort(sort) = test
                && !sorts.contains(sort)
            {
                let new: Vec<Sort> = grammar
                    .reachable(*sort)
                    .into_iter()
                    .filter(|new| !sorts.contains(new))
                    .collect();
                sorts.extend(new);
            }
        }
    }
    (sorts.len() <= Word::SORTS).then_some(sorts)
}

/// What the registers hold at one point of the code.
#[derive(Clone, Default)]
pub struct Registers {
    /// The register in which each path starts.
    pub roots: Vec<Register>,
    /// For a node and an even offset, the first of the two registers that hold those children.
    pub unpacked: Vec<(Register, u8, Register)>,
    pub forms: Vec<(Register, usize)>,
    pub used: usize,
    pub is_function: bool,
}

impl Registers {
    /// The registers for two children of a node.
    pub fn unpack(&mut self, node: Register, offset: u8) -> Option<Register> {
        let to = self.take(2)?;
        self.unpacked.push((node, offset, to));
        Some(to)
    }

    pub fn take(&mut self, count: usize) -> Option<Register> {
        self.used += count;
        u8::try_from(self.used).ok().map(|_| (self.used - count) as Register)
    }
}
