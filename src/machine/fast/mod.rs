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
use code::{Code, Instruction};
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

    /// Every endless run applies endlessly, so fuel and memory are checked once an application.
    #[inline(never)]
    fn advance(&mut self, until: u64) -> Result<(), Halt> {
        let mut focus = self.focus;
        while self.contractions <= until {
            if self.heap.is_full() {
                focus = self.collect(focus);
            }
            let (operator, operand) = self.next_application(focus)?;
            focus = self.apply(operator, operand).map_err(|why| {
                self.stack.push(operand);
                self.focus = operator;
                Halt::Application(operator, operand, why)
            })?;
            self.contractions += 1;
        }
        self.focus = focus;
        Ok(())
    }

    /// Contracts by Prop, Var and J up to the next redex `v v`, and takes that off the stack.
    #[inline(always)]
    fn next_application(&mut self, focus: Word) -> Result<(Word, Word), Halt> {
        let mut value = if focus.tag() == Tag::Closure { self.descend(focus)? } else { focus };
        loop {
            let Some(frame) = self.stack.pop(&self.heap) else {
                self.focus = value;
                return Err(Halt::Value(value));
            };
            if frame.tag() != Tag::Closure {
                return Ok((value, frame));
            }
            // Most operators are variables, and then the operand need not wait on the stack.
            if let Instruction::Variable(index) = self.code.instructions[frame.number() as usize] {
                self.contractions += 1;
                return Ok((self.heap.lookup(frame.address(), index), value));
            }
            self.stack.push(value);
            value = self.descend(frame)?;
        }
    }

    /// The value of the rightmost leaf of a closure. The operators on the way wait on the stack.
    #[inline(always)]
    fn descend(&mut self, closure: Word) -> Result<Word, Halt> {
        let (mut at, s) = (closure.number(), closure.address());
        loop {
            match self.code.instructions[at as usize] {
                Instruction::Application(operator) => {
                    self.contractions += 1;
                    self.stack.push(Word::new(Tag::Closure, operator, s));
                    at += 1;
                }
                Instruction::Variable(index) => {
                    self.contractions += 1;
                    return Ok(self.heap.lookup(s, index));
                }
                Instruction::J => {
                    self.contractions += 1;
                    let dump = self.stack.capture(&mut self.heap);
                    return Ok(Word::pointer(Tag::StateAppender, dump));
                }
                Instruction::Lambda => return Ok(Word::new(Tag::Function, at + 1, s)),
                Instruction::Literal(n) => return Ok(self.heap.store_integer(n)),
                Instruction::Unbound(x) => {
                    self.focus = Word::new(Tag::Closure, at, s);
                    return Err(Halt::Unbound(x, s));
                }
            }
        }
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
