//! The fast path of a long run: a machine's decision trees as register code over a heap of words.
//!
//! It does only what is common. A transition changes no component before its last instruction, so
//! at anything else (a map, a substitution, an error, the end) the code gives the configuration back
//! to the [`Executor`](super::Executor), which takes the same transition again.

mod assemble;
mod heap;
mod scope;

pub use assemble::assemble;

use super::builtin::arithmetic;
use crate::limits;
use crate::rules::Relation;
use crate::syntax::{Form, Grammar, Tree};
use heap::{Heap, Legend, Word};
use rustc_hash::FxHashMap;

type Register = u8;
/// A position in the code.
type Label = u32;

/// The most components of a configuration, and the most arguments of a function.
const COMPONENTS: usize = 8;
const ARGUMENTS: usize = 4;
/// The registers of one call, and of all the calls in progress.
const WINDOW: usize = 256;
const STACK: usize = 1 << 24;

#[derive(Clone, Copy)]
enum Instruction {
    /// Goes to the label at `table` plus the form. The one at `table + forms` is for all others.
    /// It also unpacks the node.
    Switch {
        on: Register,
        table: u32,
        forms: u32,
        to: Register,
    },
    /// Unpacks a node if it has this form.
    Open {
        on: Register,
        form: u16,
        to: Register,
        otherwise: Label,
    },
    /// Loads two children.
    Unpack {
        to: Register,
        node: Register,
        offset: u8,
    },
    HasSort {
        on: Register,
        bit: u32,
        otherwise: Label,
    },
    /// The commonest comparison.
    Same {
        left: Register,
        right: Register,
        otherwise: Label,
    },
    Compare {
        left: Register,
        relation: Relation,
        right: Register,
        otherwise: Label,
    },
    Go(Label),
    Constant {
        to: Register,
        word: Word,
    },
    Pair {
        to: Register,
        header: u32,
        children: [Register; 2],
    },
    Node {
        to: Register,
        header: u32,
        children: [Register; COMPONENTS],
    },
    AddSorts {
        to: Register,
        bits: u32,
    },
    Arithmetic {
        to: Register,
        header: u32,
        operator: Form,
        operands: [Register; 2],
    },
    /// The registers of the call start at `to`.
    Call {
        to: Register,
        arguments: [Register; ARGUMENTS],
        entry: Label,
        otherwise: Label,
    },
    TailCall {
        arguments: [Register; ARGUMENTS],
        entry: Label,
    },
    Return(Register),
    /// No case of a function applies.
    Fail,
    Fire {
        transition: u16,
        is_step: bool,
        mode: u16,
        components: [Register; COMPONENTS],
    },
    Leave,
}

pub struct Bytecode {
    instructions: Vec<Instruction>,
    tables: Vec<Label>,
    /// For each kind of configuration, its first instruction and its number of components.
    modes: Vec<(Label, usize)>,
    legend: Legend,
}

pub struct Interpreter<'a> {
    code: &'a Bytecode,
    heap: Heap,
    stack: Vec<Word>,
    pub mode: usize,
}

impl<'a> Interpreter<'a> {
    /// Takes over a configuration, if words can hold it.
    pub fn new(code: &'a Bytecode, mode: usize, components: &[Tree]) -> Option<Self> {
        let mut heap = Heap::new(code.legend.clone());
        let mut stack = heap.import(components, &mut FxHashMap::default())?;
        stack.resize(2 * WINDOW, Word::default());
        Some(Self { code, heap, stack, mode })
    }

    pub fn components(&self, grammar: &Grammar) -> Vec<Tree> {
        let done = &mut FxHashMap::default();
        let words = self.stack[..self.code.modes[self.mode].1].iter();
        words.map(|word| self.heap.export(*word, grammar, done)).collect()
    }

    /// Takes `fuel` steps, at least one, and counts each transition. It stops early, with fuel
    /// left, if the executor must go on.
    pub fn run(&mut self, fuel: &mut u64, fired: &mut [u64]) -> Option<()> {
        let Self { code, heap, stack, mode } = self;
        let (instructions, tables, modes) =
            (&code.instructions[..], &code.tables[..], &code.modes[..]);
        let (mut next, mut base, mut calls) = (modes[*mode].0, 0, limits::CALLS);
        // For each call in progress: the caller's registers, and where it goes on with and without a result.
        let mut callers: Vec<(usize, Label, Label)> = Vec::new();
        let mut registers = window(stack, base)?;
        loop {
            let instruction = instructions.get(next as usize)?;
            let at = |register: &Register| registers[usize::from(*register)];
            next += 1;
            match instruction {
                Instruction::Switch { on, table, forms, to } => {
                    next = *tables.get(*table as usize + at(on).form().min(*forms as usize))?;
                    unpack(heap.two(at(on), 0), *to, registers);
                }
                Instruction::Open { on, form, to, .. } if at(on).form() == usize::from(*form) => {
                    unpack(heap.two(at(on), 0), *to, registers)
                }
                Instruction::Unpack { to, node, offset } => {
                    unpack(heap.two(at(node), *offset), *to, registers)
                }
                Instruction::HasSort { on, bit, .. } if at(on).header() & bit != 0 => {}
                Instruction::Same { left, right, .. }
                    if compare(heap, at(left), Relation::Equal, at(right))? => {}
                Instruction::Open { otherwise, .. }
                | Instruction::HasSort { otherwise, .. }
                | Instruction::Same { otherwise, .. }
                | Instruction::Go(otherwise) => next = *otherwise,
                Instruction::Compare { left, relation, right, otherwise } => {
                    if !compare(heap, at(left), *relation, at(right))? {
                        next = *otherwise;
                    }
                }

                Instruction::Constant { to, word } => registers[usize::from(*to)] = *word,
                Instruction::Pair { to, header, children: [left, right] } => {
                    registers[usize::from(*to)] = heap.node(*header, &[at(left), at(right)]);
                }
                Instruction::Node { to, header, children } => {
                    let node = Word::new(*header, heap.words.len() as u32);
                    children.iter().take(node.arity()).for_each(|child| heap.words.push(at(child)));
                    registers[usize::from(*to)] = node;
                }
                Instruction::AddSorts { to, bits } => {
                    registers[usize::from(*to)] =
                        Word::new(at(to).header() | bits, at(to).payload());
                }
                Instruction::Arithmetic { to, header, operator, operands } => {
                    let [left, right] =
                        operands.each_ref().map(|operand| heap.as_integer(at(operand)));
                    registers[usize::from(*to)] =
                        heap.integer(*header, arithmetic(*operator, left, right).ok()?);
                }
                Instruction::Call { to, arguments, entry, otherwise } => {
                    let arguments = arguments.each_ref().map(at);
                    callers.push((base, next, *otherwise));
                    (next, base, calls) = (*entry, base + usize::from(*to), calls.checked_sub(1)?);
                    registers = window(stack, base)?;
                    registers[..ARGUMENTS].copy_from_slice(&arguments);
                }
                Instruction::TailCall { arguments, entry } => {
                    let arguments = arguments.each_ref().map(at);
                    registers[..ARGUMENTS].copy_from_slice(&arguments);
                    (next, calls) = (*entry, calls.checked_sub(1)?);
                }
                Instruction::Return(result) => {
                    registers[0] = at(result);
                    (base, next, _) = callers.pop()?;
                    registers = window(stack, base)?;
                }
                Instruction::Fail => {
                    (base, _, next) = callers.pop()?;
                    registers = window(stack, base)?;
                }
                Instruction::Fire { transition, is_step, mode: target, components } => {
                    calls = if *is_step { limits::CALLS } else { calls.checked_sub(1)? };
                    let components = components.each_ref().map(at);
                    registers[..COMPONENTS].copy_from_slice(&components);
                    (*mode, *fuel) = (usize::from(*target), *fuel - u64::from(*is_step));
                    fired[usize::from(*transition)] += 1;
                    let count;
                    (next, count) = modes[*mode];
                    let has_room = !heap.is_full() || heap.collect(&mut registers[..count]);
                    if *fuel == 0 || !has_room {
                        return has_room.then_some(());
                    }
                }
                Instruction::Leave => return None,
            }
        }
    }
}

#[inline]
fn unpack([first, second]: [Word; 2], to: Register, registers: &mut [Word; WINDOW]) {
    registers[usize::from(to)] = first;
    registers[usize::from(to.wrapping_add(1))] = second;
}

#[inline]
fn window(stack: &mut Vec<Word>, base: usize) -> Option<&mut [Word; WINDOW]> {
    if stack.len() < base + WINDOW && base < STACK {
        stack.resize(2 * (base + WINDOW), Word::default());
    }
    stack.get_mut(base..)?.first_chunk_mut()
}

/// Two different nodes of one form are left to the executor.
#[inline]
fn compare(heap: &Heap, left: Word, relation: Relation, right: Word) -> Option<bool> {
    let is_settled = left.arity() == 0 || left.header() != right.header() || left == right;
    if is_settled && matches!(relation, Relation::Equal | Relation::Unequal) {
        return Some((left == right) == (relation == Relation::Equal));
    }
    let are_integers = left.form() == Form::INTEGER.index();
    are_integers.then(|| relation.holds(heap.as_integer(left).cmp(&heap.as_integer(right))))?
}
