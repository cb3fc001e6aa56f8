//! The loop that runs instructions.

use super::heap::{Heap, Word};
use super::instruction::{
    ARGUMENTS, Build, EXIT, Exit, HALF, Instruction, Label, Register, Switch, Window, ZERO,
};
use super::routines::{compare, cut, descend, find, is_frame, operate};
use super::{Bytecode, Interpreter};
use crate::rules::run::{builtin::arithmetic, operations::Operations};
use crate::syntax::{Builder, Terms};

/// The registers of all the calls in progress.
const STACK: usize = 1 << 24;

/// Why the loop has stopped. Each time, the components are those that a transition starts from.
#[derive(PartialEq, Eq)]
pub enum Pause {
    /// It took the transitions that it was asked for, or the heap is full.
    Done,
    /// The calls are used up.
    Calls,
}

impl Interpreter<'_> {
    /// Takes at least one transition and at most `transitions`, unless the executor must go on.
    #[inline(never)]
    pub(super) fn execute(&mut self, mut transitions: u64) -> Option<Pause> {
        let Self {
            bytecode, code, heap, stack, callers, mode, fired, calls, fresh: committed, ..
        } = self;
        let (Bytecode { instructions, exits, modes, .. }, fired) = (*bytecode, &mut fired[..]);
        let (instructions, exits) = (&instructions[..], &exits[..]);
        let (mut base, mut fresh) = (0, *committed);
        let mut registers = window(stack, base)?;
        let mut next = switch(&modes[*mode].entry, heap, registers);
        let mut values = Vec::new();
        callers.clear();

        macro_rules! set {
            ($to:expr, $word:expr) => {{
                let word = $word;
                registers[usize::from(*$to)] = word;
            }};
        }
        macro_rules! spend {
            ($count:expr) => {
                let Some(left) = calls.checked_sub($count) else { return Some(Pause::Calls) };
                *calls = left;
            };
        }

        loop {
            while let Some(exit) = exits.get((next ^ EXIT) as usize) {
                fire(exit, heap, registers);
                (*mode, *committed) = (usize::from(exit.mode), fresh);
                fired[usize::from(exit.transition)] += 1;
                transitions -= 1;
                if transitions == 0 {
                    return Some(Pause::Done);
                }
                next = switch(&exit.then, heap, registers);
            }
            let (instruction, after) = instructions.get(next as usize)?;
            let at = |register: &Register| registers[usize::from(*register)];
            next = *after;
            match instruction {
                Instruction::Switch(test) => next = switch(test, heap, registers),
                Instruction::UnpackSwitch(node, to, test) => {
                    unpack(heap.two(at(node), 0), *to, registers);
                    next = switch(test, heap, registers);
                }
                Instruction::Open { on, tag, to, .. } if at(on).tag() == *tag => {
                    unpack(heap.two(at(on), 0), *to, registers)
                }
                Instruction::Unpack { node, offset, to } => {
                    unpack(heap.two(at(node), *offset), *to, registers)
                }
                Instruction::HasSort { on, bit, .. } if at(on).header() & bit != 0 => {}
                Instruction::IsFrame { on, sort, .. } if is_frame(code, heap, at(on), *sort)? => {}
                Instruction::Compare { sides, relation, .. }
                    if compare(code, heap, sides.read(registers), *relation)? => {}
                Instruction::Open { otherwise, .. }
                | Instruction::HasSort { otherwise, .. }
                | Instruction::IsFrame { otherwise, .. }
                | Instruction::Compare { otherwise, .. }
                | Instruction::Go(otherwise) => next = *otherwise,
                Instruction::Move { from, to } => set!(to, from.read::<1>(registers)[0]),

                Instruction::Build(words) => build(words, heap, registers),
                Instruction::Classify { from, tests, to } => {
                    set!(to, heap.classify(from.read::<1>(registers)[0], tests))
                }
                Instruction::Arithmetic { operator, operands, to, otherwise } => {
                    let [left, right] = operands.read(registers);
                    let (left, right) = (heap.as_integer(left)?, heap.as_integer(right)?);
                    match arithmetic(*operator, left, right) {
                        Ok(n) => set!(to, heap.integer(n)),
                        Err(stop) if stop.is_failure() => next = *otherwise,
                        Err(_) => return None,
                    }
                }
                Instruction::LookUp { operands, to, otherwise } => {
                    let [map, key] = operands.read(registers);
                    match heap.image(&map, &key) {
                        Some(image) => set!(to, image),
                        None => next = *otherwise,
                    }
                }
                Instruction::Operate { operation, operands, to, otherwise } => {
                    values.clear();
                    values.extend(operands.iter().map(|it| at(&it.0).plus(it.1)));
                    let mut count = fresh;
                    match operate(
                        Operations { code, terms: heap, fresh: &mut count },
                        *operation,
                        &values,
                    ) {
                        Ok(result) if heap.is_sound => set!(to, result),
                        Err(stop) if stop.is_failure() => next = *otherwise,
                        _ => return None,
                    }
                    fresh = count;
                    if heap.is_full() {
                        transitions = 1;
                    }
                }
                Instruction::Cut { list, rest, end, to } => {
                    let size = heap.size();
                    set!(to, cut(heap, at(list), at(rest), *end));
                    spend!((heap.size() - size) as u64 / 2);
                }
                Instruction::Descend { waiting, otherwise, .. } if at(waiting).arity() == 0 => {
                    next = *otherwise
                }
                Instruction::Descend { waiting, sort, to, .. } => {
                    spend!(1);
                    let first = at(waiting);
                    unpack(heap.two(first, 0), *to, registers);
                    set!(waiting, descend(code, heap, first, *sort)?);
                }
                Instruction::Reverse(list) => {
                    let mut elements = heap.elements(&at(list));
                    elements.reverse();
                    spend!(elements.len() as u64);
                    set!(list, heap.sequence(&elements));
                }

                Instruction::Fresh { like, to } => {
                    let mut count = fresh;
                    set!(
                        to,
                        Operations { code, terms: heap, fresh: &mut count }.fresh(*like).ok()?
                    );
                    fresh = count;
                }
                Instruction::Count(to) => set!(to, Word::new(0, fresh)),
                Instruction::Recount(from) => {
                    fresh = from.map_or(*committed, |from| at(&from).payload())
                }

                Instruction::Find { key, list, shape, to, otherwise } => {
                    match find(heap, at(key), at(list), shape) {
                        Ok(image) => set!(to, image),
                        Err(rest) => {
                            set!(to, rest);
                            next = *otherwise;
                        }
                    }
                }
                Instruction::Call { entry, arguments, to, otherwise } => {
                    spend!(1);
                    let arguments = arguments.read::<ARGUMENTS>(registers);
                    callers.push((base, next, *otherwise));
                    (next, base) = (*entry, base + usize::from(*to));
                    registers = window(stack, base)?;
                    registers[..arguments.len()].copy_from_slice(&arguments);
                }
                Instruction::TailCall { entry, arguments } => {
                    spend!(1);
                    let arguments = arguments.read::<ARGUMENTS>(registers);
                    registers[..arguments.len()].copy_from_slice(&arguments);
                    next = *entry;
                }
                Instruction::Return(result) => {
                    registers[0] = result.read::<1>(registers)[0];
                    (base, next, _) = callers.pop()?;
                    registers = window(stack, base)?;
                }
                Instruction::Fail => {
                    (base, _, next) = callers.pop()?;
                    registers = window(stack, base)?;
                }

                Instruction::Leave => return None,
            }
        }
    }
}

#[inline(always)]
fn switch(test: &Switch, heap: &Heap, registers: &mut Window) -> Label {
    let node = registers[usize::from(test.on)];
    unpack(heap.two(node, 0), test.to, registers);
    test.cases
        .iter()
        .find(|(tag, _)| *tag == node.tag())
        .map_or(test.otherwise, |(_, label)| *label)
}

#[inline(always)]
fn fire(exit: &Exit, heap: &mut Heap, registers: &mut Window) {
    build(&exit.build, heap, registers);
    let first = exit.components.read::<HALF>(registers);
    if let Some(more) = &exit.more_components {
        let more = more.read::<HALF>(registers);
        registers[HALF..2 * HALF].copy_from_slice(&more);
    }
    registers[..HALF].copy_from_slice(&first);
}

#[inline(always)]
fn build(Build { start, pairs, words }: &Build, heap: &mut Heap, registers: &mut Window) {
    if *pairs == 0 {
        return;
    }
    registers[usize::from(*start)] = heap.top();
    match pairs {
        1 => heap.extend(&words.read::<2>(registers)),
        2 => heap.extend(&words.read::<4>(registers)),
        _ => heap.extend(&words.read::<{ Build::WORDS }>(registers)),
    }
}

#[inline(always)]
fn unpack([first, second]: [Word; 2], to: Register, registers: &mut Window) {
    registers[usize::from(to)] = first;
    registers[usize::from(to.wrapping_add(1))] = second;
}

#[inline]
fn window(stack: &mut Vec<Word>, base: usize) -> Option<&mut Window> {
    let needed = base + size_of::<Window>() / size_of::<Word>();
    if stack.len() < needed && base < STACK {
        stack.resize(2 * needed, Word::default());
    }
    let registers: &mut Window = stack.get_mut(base..)?.first_chunk_mut()?;
    registers[usize::from(ZERO)] = Word::default();
    Some(registers)
}
