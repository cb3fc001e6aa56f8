//! A program as a flat array, with its variables resolved.

use crate::Term;
use crate::shared::{Shared, deep};
use crate::syntax::Name;
use rustc_hash::FxHashMap;

/// The position of a subterm in [`Code`]. The whole program is at zero.
pub type Label = u32;

/// Where the value of a variable is.
#[derive(Clone, Copy)]
pub enum Slot {
    /// At this de Bruijn index.
    Index(u32),
    /// It is the predefined `succ`, which needs no search.
    Succ,
}

/// One subterm. The part of it that runs first comes next in the array.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Instruction {
    Literal(i64),
    Variable(Slot),
    Unbound(Name),
    /// The body comes next.
    Lambda,
    /// The operand comes next, and the operator is at this label.
    Application(Label),
    /// An application whose operand is this variable.
    ApplicationTo(Label, Slot),
    J,
}

/// What an instruction was compiled from.
pub struct Origin {
    pub term: Shared<Term>,
    /// The innermost variable in scope.
    pub binder: Name,
}

/// Two arrays indexed by [`Label`]: one to run, and one to read results back.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub origins: Vec<Origin>,
}

impl Code {
    /// Compiles a program, in the scope of `succ`, in linear time.
    pub fn new(program: &Term) -> Self {
        let mut compiler = Compiler::default();
        compiler.body(Name::SUCC, &program.clone().into(), 0);
        compiler.code
    }
}

#[derive(Default)]
struct Compiler {
    code: Code,
    /// For each variable in scope, how many binders are around its own.
    levels: FxHashMap<Name, u32>,
}

impl Compiler {
    fn body(&mut self, binder: Name, body: &Shared<Term>, level: u32) {
        let shadowed = self.levels.insert(binder, level);
        self.term(body, binder, level);
        match shadowed {
            Some(outer) => self.levels.insert(binder, outer),
            None => self.levels.remove(&binder),
        };
    }

    fn term(&mut self, term: &Shared<Term>, binder: Name, level: u32) {
        let at = self.code.instructions.len();
        self.code.origins.push(Origin { term: term.clone(), binder });
        self.code.instructions.push(Instruction::J);
        self.code.instructions[at] = match &**term {
            Term::Literal(n) => Instruction::Literal(*n),
            Term::Variable(x) => match self.levels.get(x) {
                Some(0) => Instruction::Variable(Slot::Succ),
                Some(bound) => Instruction::Variable(Slot::Index(level - bound)),
                None => Instruction::Unbound(*x),
            },
            Term::Lambda(x, body) => {
                deep(|| self.body(*x, body, level + 1));
                Instruction::Lambda
            }
            Term::Application(operator, operand) => deep(|| {
                self.term(operand, binder, level);
                let label = self.code.instructions.len() as Label;
                self.term(operator, binder, level);
                match self.code.instructions[at + 1] {
                    Instruction::Variable(slot) => Instruction::ApplicationTo(label, slot),
                    _ => Instruction::Application(label),
                }
            }),
            Term::J => Instruction::J,
        };
    }
}
