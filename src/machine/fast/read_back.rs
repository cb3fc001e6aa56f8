//! From words back to the values of the calculus.

use super::code::Code;
use super::heap::{Cell, Heap};
use super::word::{Address, NIL, Tag, Word};
use crate::Term;
use crate::reduction::{Closure, ControlContext, Dump, Substitution, Value};
use crate::shared::deep;
use rustc_hash::FxHashMap;

type Memo<T> = FxHashMap<Address, T>;

/// Reads each cell once, so what the heap shares stays shared.
pub struct Reader<'a> {
    code: &'a Code,
    heap: &'a Heap,
    program_closures: Memo<Value>,
    substitutions: Memo<Substitution>,
    contexts: Memo<ControlContext>,
    dumps: Memo<Dump>,
}

impl<'a> Reader<'a> {
    pub fn new(code: &'a Code, heap: &'a Heap) -> Self {
        let (program_closures, substitutions, contexts, dumps) = Default::default();
        Self { code, heap, program_closures, substitutions, contexts, dumps }
    }

    pub fn value(&mut self, word: Word) -> Value {
        match word.tag() {
            Tag::Integer => Value::Integer(self.heap.integer(word)),
            Tag::Function => {
                let body = &self.code.origins[word.number() as usize];
                Value::Function(body.binder, body.term.clone(), self.substitution(word.address()))
            }
            Tag::StateAppender => Value::StateAppender(self.dump(word.address())),
            Tag::ProgramClosure => self.program_closure(word.address()),
            // The last three are never values.
            Tag::Succ | Tag::Closure | Tag::Call => Value::Succ,
        }
    }

    pub fn substitution(&mut self, address: Address) -> Substitution {
        let read = |reader: &mut Self, cell: Cell| {
            let x = reader.code.origins[cell.scope as usize].binder;
            reader.substitution(cell.next).bind(x, reader.value(cell.head))
        };
        self.once(address, |reader| &mut reader.substitutions, read)
    }

    fn program_closure(&mut self, address: Address) -> Value {
        let read = |reader: &mut Self, cell: Cell| {
            Value::ProgramClosure(reader.dump(cell.next), reader.value(cell.head).into())
        };
        self.once(address, |reader| &mut reader.program_closures, read)
    }

    fn context(&mut self, address: Address) -> ControlContext {
        let read = |reader: &mut Self, Cell { head, next, .. }| {
            let outer = reader.context(next);
            if head.tag() == Tag::Closure {
                let term = Term::clone(&reader.code.origins[head.number() as usize].term);
                outer.operand_of(Closure::Term(term, reader.substitution(head.address())))
            } else {
                outer.operator_of(reader.value(head))
            }
        };
        self.once(address, |reader| &mut reader.contexts, read)
    }

    fn dump(&mut self, address: Address) -> Dump {
        let read = |reader: &mut Self, cell: Cell| {
            reader.dump(cell.next).push(reader.context(cell.head.address()))
        };
        self.once(address, |reader| &mut reader.dumps, read)
    }

    /// What `read` makes of a cell, or made of it before. [`NIL`] is the empty list of each kind.
    fn once<T: Clone + Default>(
        &mut self,
        address: Address,
        memo: impl Fn(&mut Self) -> &mut Memo<T>,
        read: impl FnOnce(&mut Self, Cell) -> T,
    ) -> T {
        if address == NIL {
            return T::default();
        }
        if let Some(known) = memo(self).get(&address) {
            return known.clone();
        }
        let cell = self.heap[address];
        let result = deep(|| read(self, cell));
        memo(self).insert(address, result.clone());
        result
    }
}
