//! The tuned evaluator: the machine of §6.1 on unboxed words and a heap of its own.
//!
//! It forgets nothing that the calculus keeps, so its values, stuck redexes and counts of
//! contractions are exactly those of [`reduction`](crate::reduction).

mod code;
mod heap;
mod read_back;
mod stack;
#[cfg(test)]
mod tests;
mod word;

use crate::Term;
use crate::reduction::{Redex, Stuck, Value};
use crate::syntax::Name;
use code::{Code, Instruction, Label, Slot};
use heap::Heap;
use read_back::Reader;
use stack::Stack;
use word::{Address, NIL, Tag, Word};

/// A run of one program.
pub struct Evaluator {
    code: Code,
    heap: Heap,
    stack: Stack,
    /// The closure or value in the hole of the stack.
    focus: Word,
    contractions: u64,
}

/// Why there is nothing more to contract.
enum Halt {
    Value(Word),
    Unbound(Name, Address),
    Application(Word, Word, Stuck),
}

impl Evaluator {
    /// Starts at `program[(succ, SUCC) · ∅]`.
    pub fn new(program: &Term) -> Self {
        let mut heap = Heap::new();
        let initial = heap.bind(0, Word::pointer(Tag::Succ, NIL), NIL);
        let focus = Word::new(Tag::Closure, 0, initial);
        Self { code: Code::new(program), heap, stack: Stack::default(), focus, contractions: 0 }
    }

    /// Goes on to a value or a stuck redex, or gives `None` at some point past `until`
    /// contractions, and can then be called again.
    pub fn run(&mut self, until: u64) -> Option<Result<Value, (Redex, Stuck)>> {
        let halt = self.advance(until).err()?;
        let mut reader = Reader::new(&self.code, &self.heap);
        Some(match halt {
            Halt::Value(v) => Ok(reader.value(v)),
            Halt::Unbound(x, s) => {
                Err((Redex::Variable(x, reader.substitution(s)), Stuck::Unbound(x)))
            }
            Halt::Application(v0, v1, why) => {
                Err((Redex::Application(reader.value(v0), reader.value(v1)), why))
            }
        })
    }

    /// How many contractions `reduce` takes to get this far.
    pub fn contractions(&self) -> u64 {
        self.contractions
    }

    /// The count of contractions is a local variable meanwhile, so that it stays in a register.
    #[inline(never)]
    fn advance(&mut self, until: u64) -> Result<(), Halt> {
        let mut count = self.contractions;
        let halt = self.apply_until(&mut count, until);
        self.contractions = count;
        halt
    }

    /// Every endless run applies endlessly, so fuel and memory are checked once an application.
    #[inline(always)]
    fn apply_until(&mut self, count: &mut u64, until: u64) -> Result<(), Halt> {
        let mut focus = self.focus;
        while *count <= until {
            if self.heap.is_full() {
                focus = self.collect(focus);
            }
            let (operator, operand) = self.next_application(count, focus)?;
            focus = self.apply(operator, operand).map_err(|why| {
                self.stack.push(operand);
                self.focus = operator;
                Halt::Application(operator, operand, why)
            })?;
            *count += 1;
        }
        self.focus = focus;
        Ok(())
    }

    /// Contracts by Prop, Var and J up to the next redex `v v`, and takes that off the stack.
    #[inline(always)]
    fn next_application(&mut self, count: &mut u64, mut focus: Word) -> Result<(Word, Word), Halt> {
        loop {
            let value = match focus.tag() {
                Tag::Closure => match self.descend(count, focus)? {
                    (operator, Some(operand)) => return Ok((operator, operand)),
                    (value, None) => value,
                },
                _ => focus,
            };
            let Some(frame) = self.stack.pop(&self.heap) else {
                self.focus = value;
                return Err(Halt::Value(value));
            };
            if frame.tag() != Tag::Closure {
                return Ok((value, frame));
            }
            if let Some(operator) = self.at_once(count, frame.number(), frame.address()) {
                return Ok((operator, value));
            }
            self.stack.push(value);
            focus = frame;
        }
    }

    /// The value of a variable or of J. Most operators are one, and then the operand need not wait
    /// on the stack.
    #[inline(always)]
    fn at_once(&mut self, count: &mut u64, at: Label, s: Address) -> Option<Word> {
        let value = match self.code.instructions[at as usize] {
            Instruction::Variable(slot) => self.variable(count, slot, s),
            Instruction::J => self.state_appender(count),
            _ => return None,
        };
        Some(value)
    }

    /// Contracts by Var.
    #[inline(always)]
    fn variable(&mut self, count: &mut u64, slot: Slot, s: Address) -> Word {
        *count += 1;
        match slot {
            Slot::Index(index) => self.heap.lookup(s, index),
            Slot::Succ => Word::pointer(Tag::Succ, NIL),
        }
    }

    /// Contracts by J.
    #[inline(always)]
    fn state_appender(&mut self, count: &mut u64) -> Word {
        *count += 1;
        Word::pointer(Tag::StateAppender, self.stack.capture(&mut self.heap))
    }

    /// The first value that a closure comes to, and its operand if that is not on the stack. The
    /// frames on the way wait there.
    #[inline(always)]
    fn descend(&mut self, count: &mut u64, closure: Word) -> Result<(Word, Option<Word>), Halt> {
        let (mut at, s) = (closure.number(), closure.address());
        let value = loop {
            match self.code.instructions[at as usize] {
                Instruction::Application(operator) => {
                    *count += 1;
                    self.stack.push(Word::new(Tag::Closure, operator, s));
                    at += 1;
                }
                Instruction::ApplicationTo(operator, slot) => {
                    *count += 1;
                    let operand = self.variable(count, slot, s);
                    if let Some(value) = self.at_once(count, operator, s) {
                        return Ok((value, Some(operand)));
                    }
                    self.stack.push(operand);
                    at = operator;
                }
                Instruction::Variable(slot) => break self.variable(count, slot, s),
                Instruction::J => break self.state_appender(count),
                Instruction::Lambda => break Word::new(Tag::Function, at + 1, s),
                Instruction::Literal(n) => break self.heap.store_integer(n),
                Instruction::Unbound(x) => {
                    self.focus = Word::new(Tag::Closure, at, s);
                    return Err(Halt::Unbound(x, s));
                }
            }
        };
        Ok((value, None))
    }

    /// Contracts by BetaFC, BetaSucc, BetaSA or BetaPC, and gives the next focus.
    #[inline(always)]
    fn apply(&mut self, operator: Word, operand: Word) -> Result<Word, Stuck> {
        match operator.tag() {
            Tag::Function => {
                let body = operator.number();
                self.stack.push(Stack::CALL);
                Ok(Word::new(Tag::Closure, body, self.heap.bind(body, operand, operator.address())))
            }
            Tag::Succ if operand.tag() == Tag::Integer => {
                let successor = self.heap.integer(operand).checked_add(1).ok_or(Stuck::Overflow)?;
                Ok(self.heap.store_integer(successor))
            }
            Tag::StateAppender => {
                Ok(Word::pointer(Tag::ProgramClosure, self.heap.link(operand, operator.address())))
            }
            Tag::ProgramClosure => {
                let closure = self.heap[operator.address()];
                self.stack.restore(closure.next);
                self.stack.push(operand);
                Ok(closure.head)
            }
            Tag::Succ => Err(Stuck::NotAnInteger),
            Tag::Integer => Err(Stuck::NotAFunction(self.heap.integer(operator))),
            Tag::Closure | Tag::Call => Err(Stuck::Foreign),
        }
    }

    /// Collects garbage, and gives the focus with its new address.
    #[cold]
    fn collect(&mut self, mut focus: Word) -> Word {
        self.heap.collect(|collector| {
            focus = focus.relocated(collector);
            self.stack.relocate(collector);
        });
        focus
    }
}
