//! What the registers hold at one point of the code, and loading more.

use super::super::instruction::{Instruction, Label, Operand, Operands, Register, SCRATCH};
use super::Assembler;
use crate::rules::run::case::Path;
use crate::syntax::Form;

#[derive(Clone, Default)]
pub struct Registers {
    /// The register in which each path starts.
    pub roots: Vec<Register>,
    /// For a node and an even offset, the first of the two registers that hold those children.
    unpacked: Vec<(Register, u8, Register)>,
    pub forms: Vec<(Register, Form)>,
    used: usize,
    pub is_function: bool,
}

impl Registers {
    /// The first registers hold the components, or the arguments of a function.
    pub fn new(count: usize, is_function: bool) -> Option<Self> {
        let roots = (0..Register::try_from(count).ok()?).collect();
        Some(Self { roots, used: count, is_function, ..Self::default() })
    }

    /// The registers for two children of a node.
    pub fn unpack(&mut self, node: Register, offset: u8) -> Option<Register> {
        let to = self.take(2)?;
        self.unpacked.push((node, offset, to));
        Some(to)
    }

    pub fn take(&mut self, count: usize) -> Option<Register> {
        self.used += count;
        (self.used <= SCRATCH.into()).then(|| (self.used - count) as Register)
    }
}

impl Assembler<'_> {
    /// Tests the form of a node, and gives the register of its first child.
    pub fn open(
        &mut self,
        on: Register,
        form: Form,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Register> {
        let (tag, to) = (self.tag(form, 0)?, scope.unpack(on, 0)?);
        scope.forms.push((on, form));
        self.emit(Instruction::Open { on, tag, to, otherwise }).map(|()| to)
    }

    pub fn root(&self, path: &Path, scope: &Registers) -> Option<Register> {
        scope.roots.get(path.register).copied()
    }

    pub fn load(&mut self, path: &Path, scope: &mut Registers) -> Option<Register> {
        path.steps
            .iter()
            .try_fold(self.root(path, scope)?, |node, step| self.child(node, *step, scope))
    }

    fn child(&mut self, node: Register, position: u16, scope: &mut Registers) -> Option<Register> {
        let offset = u8::try_from(position).ok()? & !1;
        let known =
            scope.unpacked.iter().find(|(other, from, _)| (*other, *from) == (node, offset));
        let to = match known {
            Some((.., to)) => *to,
            None => {
                // A node in a register is built, so the unbuilt ones can go on waiting.
                let to = scope.unpack(node, offset)?;
                self.instructions.push(Instruction::Unpack { node, offset, to });
                to
            }
        };
        Some(to + position as u8 % 2)
    }

    pub fn assign(&mut self, to: Register, from: impl Into<Operand>) -> Option<()> {
        self.emit(Instruction::Move { from: Operands::new(&[from.into()])?, to })
    }

    /// A new register that starts with this value.
    pub fn variable(
        &mut self,
        from: impl Into<Operand>,
        scope: &mut Registers,
    ) -> Option<Register> {
        let to = scope.take(1)?;
        self.assign(to, from).map(|()| to)
    }

    /// A register that holds this value.
    pub fn register(&mut self, operand: Operand, scope: &mut Registers) -> Option<Register> {
        if operand == operand.0.into() { Some(operand.0) } else { self.variable(operand, scope) }
    }
}
