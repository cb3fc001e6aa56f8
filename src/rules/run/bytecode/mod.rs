//! The tuned path of a long run: a machine's decision trees as register code over a heap of words.
//!
//! A transition changes no component before its last instruction. So at what the code does not do (a
//! judgment, a frame with a condition, an error, the end) it gives the configuration back
//! to the [`Executor`](super::Executor), which takes the same transition again.

mod assemble;
mod execute;
mod heap;
mod instruction;
mod routines;

pub use assemble::assemble;

use super::Code;
use crate::limits;
use crate::syntax::Tree;
use execute::Pause;
use heap::{Export, Heap, Import, Legend, Names, Word};
use instruction::{Exit, Instruction, Label, Switch};

/// How many transitions are taken between two looks at the fuel and the heap.
const SLICE: u64 = 1_000;

pub struct Bytecode {
    /// Each instruction, and where to go on after it.
    instructions: Vec<(Instruction, Label)>,
    exits: Vec<Exit>,
    modes: Vec<Mode>,
    /// For each transition, whether it is a step.
    steps: Vec<bool>,
    legend: Legend,
    /// The names that the code mentions.
    names: Names,
}

/// A kind of configuration.
struct Mode {
    entry: Switch,
    components: usize,
    /// The positions of the components whose unreachable cells no rule can see.
    stores: Vec<usize>,
}

pub struct Interpreter<'a> {
    bytecode: &'a Bytecode,
    code: &'a Code,
    heap: Heap<'a>,
    /// The components, and above them the other registers.
    stack: Vec<Word>,
    /// For each call in progress: the caller's registers, and where it goes on with and without a result.
    callers: Vec<(usize, Label, Label)>,
    pub mode: usize,
    /// How many names and locations were made.
    pub fresh: u32,
    /// How often each transition was taken.
    pub fired: Vec<u64>,
    /// The calls that are left, unless a step is taken first.
    calls: u64,
    /// Whether the unreachable cells of a store may be dropped.
    is_forgetful: bool,
}

impl<'a> Interpreter<'a> {
    /// Takes over a configuration, if words can hold it.
    pub fn new(
        (bytecode, code): (&'a Bytecode, &'a Code),
        (mode, components, fresh): (usize, &[Tree], u32),
        is_forgetful: bool,
    ) -> Option<Self> {
        let mut heap =
            Heap::new(&code.definition.grammar, &bytecode.legend, bytecode.names.clone());
        let mut import = Import::default();
        let stack =
            components.iter().map(|tree| import.word(&mut heap, tree)).collect::<Option<_>>()?;
        let (callers, fired, calls) = (Vec::new(), vec![0; bytecode.steps.len()], limits::CALLS);
        Some(Self { bytecode, code, heap, stack, callers, mode, fresh, fired, calls, is_forgetful })
    }

    /// The configuration as trees, and their size.
    pub fn into_components(mut self) -> (Vec<Tree>, usize) {
        let (count, stores) = self.roots();
        let words = &mut self.stack[..count];
        self.heap.sweep(words, stores);
        let mut export = Export::new(&self.heap);
        (words.iter().map(|word| export.tree(*word)).collect(), export.size)
    }

    /// The steps among the transitions in [`Self::fired`].
    pub fn steps(&self) -> u64 {
        self.fired
            .iter()
            .zip(&self.bytecode.steps)
            .filter(|(_, is_step)| **is_step)
            .map(|(count, _)| count)
            .sum()
    }

    /// Goes on until [`Self::steps`] is `goal`. It fails before that if the executor must go on.
    pub fn run(&mut self, goal: u64) -> Option<()> {
        let mut steps = self.steps();
        while steps < goal {
            let transitions = (goal - steps).min(SLICE);
            let pause = self.execute(transitions)?;
            let before = std::mem::replace(&mut steps, self.steps());
            self.calls = match pause {
                _ if steps > before => limits::CALLS,
                Pause::Done => self.calls.checked_sub(transitions)?,
                Pause::Calls => return None,
            };
            if self.heap.is_full() {
                let (count, stores) = self.roots();
                self.heap.collect(&mut self.stack[..count], stores).then_some(())?;
            }
        }
        Some(())
    }

    /// How many components there are, and the positions of the stores to sweep.
    fn roots(&self) -> (usize, &'a [usize]) {
        let Mode { components, stores, .. } = &self.bytecode.modes[self.mode];
        (*components, if self.is_forgetful { stores } else { &[] })
    }
}
