//! From a failing program to a smallest one.

use super::enumerate::few_literals;
use super::{Check, Counterexample, Programs, Tally, shrink::shrink};
use crate::syntax::Tree;

/// How many programs, and how many uses of rules, the search for a smaller one may spend.
const PROGRAMS: u64 = 400_000;
const WORK: u64 = 8_000_000;

impl Check<'_> {
    /// Shrinks a failing program, and then looks among all smaller ones, with the literals that it
    /// has and that the rules mention. Those of at most `passed` nodes over 0 are known to pass.
    pub(super) fn minimise(&self, program: Tree, passed: usize) -> Option<Counterexample> {
        let pair = self.pair;
        let difference = pair.difference(&program)?;
        if difference.endless().is_some() {
            return Some(self.counterexample(program, difference));
        }
        let fails = |program: &Tree| pair.difference(program).is_some();
        let plain = pair.language.import(&program);
        // A fault of the sugar shows only while the program has it.
        let (language, program) = if fails(&plain) {
            (pair.language.clone(), plain)
        } else {
            (pair.language.with_sugar(), program)
        };
        let shrunk = if passed > 0 { program } else { shrink(&language, &program, fails) };
        let written = shrunk.subtrees().filter_map(Tree::as_integer);
        let literals = few_literals(written.chain(pair.mentioned_literals()));
        let size = language.size(&shrunk);
        // Of two as small, a shrunk program gives way to the first, so that every route finds the same.
        let largest = if passed > 0 { size - 1 } else { size };
        let programs = Programs::over(&language, largest, &literals, None);
        let (mut reach, mut found) = (if literals == [0] { passed } else { 0 }, None);
        let spent = &mut Tally::new(pair);
        // Few programs meet the premises of a property, so that search finds less for its time.
        let affordable =
            programs.size_within(if pair.claim.is_some() { PROGRAMS / 40 } else { PROGRAMS });
        while found.is_none() && reach < affordable && spent.work < WORK {
            reach += 1;
            found = self.failure_of_size(&programs, reach, spent);
        }
        let program = found.unwrap_or(shrunk);
        let smallest_over = match language.size(&program) - 1 {
            smaller if smaller <= reach => Some(literals),
            smaller => (smaller <= passed).then(|| vec![0]),
        };
        let difference = pair.difference(&program)?;
        Some(Counterexample { smallest_over, ..self.counterexample(program, difference) })
    }
}
