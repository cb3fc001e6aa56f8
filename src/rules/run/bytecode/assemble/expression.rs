//! Right sides to instructions. All the nodes that one builds in a row take one instruction.

use super::super::heap::{Classifier, Heap, Import, Word};
use super::super::instruction::{
    Build, Instruction, Label, Operand, Operands, Register, SCRATCH, ZERO,
};
use super::{Assembler, Registers};
use crate::rules::run::case::{Expression, Membership};
use crate::syntax::{Form, Pattern, Sort, Tree};

impl Assembler<'_> {
    pub fn expressions(
        &mut self,
        all: &[Expression],
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Vec<Operand>> {
        all.iter().map(|expression| self.expression(expression, scope, otherwise)).collect()
    }

    pub fn expression(
        &mut self,
        expression: &Expression,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Operand> {
        let (form, sort, parts) = match expression {
            Expression::Get(path) => return self.load(path, scope).map(Operand::from),
            Expression::Integer(n) => return self.constant(&Tree::integer(*n), scope),
            Expression::Name(name) => return self.constant(&Tree::name(*name), scope),
            Expression::Node(form, _, parts) if parts.is_empty() => {
                return self.constant(&Tree::constant(*form), scope);
            }
            Expression::Node(form, membership, parts) => {
                let children = self.expressions(parts, scope, otherwise)?;
                return self.node(*form, membership, children, scope);
            }
            Expression::Call(function, arguments) => {
                return self.call(*function, arguments, scope, otherwise);
            }
            Expression::Each(each) => {
                return self.each(each, scope, otherwise)?.pop().map(Operand::from);
            }
            Expression::Apply(_) => return self.emit(Instruction::Leave).map(|()| ZERO.into()),
            Expression::Builtin(form, parts) => (*form, None, parts),
            Expression::Structural(form, sort, parts) => (*form, Some(*sort), parts),
        };
        let (operands, to) = (self.expressions(parts, scope, otherwise)?, scope.take(1)?);
        sort.into_iter().for_each(|sort| self.prepare(form, sort));
        self.emit(match form {
            Form::LOOK_UP => {
                Instruction::LookUp { operands: Operands::new(&operands)?, to, otherwise }
            }
            operator if operator.is_arithmetic() => Instruction::Arithmetic {
                operator,
                operands: Operands::new(&operands)?,
                to,
                otherwise,
            },
            _ => Instruction::Operate {
                operation: sort.map(|sort| (form, sort)),
                operands: operands.into(),
                to,
                otherwise,
            },
        })?;
        Some(to.into())
    }

    /// Notes what a structural operation tests and makes.
    fn prepare(&mut self, form: Form, sort: Sort) {
        let code = self.code;
        match form {
            Form::PLUG | Form::BOUND => self.will_match(code.frames()),
            Form::APART => self.will_count(),
            _ => {}
        }
        let tested =
            if form == Form::SUBSTITUTION { Some(sort) } else { self.grammar.members(sort) };
        tested.map(|sort| self.bit(sort));
    }

    pub fn will_match<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) {
        for variable in patterns.into_iter().flat_map(Pattern::variables) {
            self.bit(variable.sort);
        }
    }

    pub fn will_count(&mut self) {
        (self.has_counted, self.needs.counts) = (true, true);
    }

    pub fn constant(&mut self, leaf: &Tree, scope: &mut Registers) -> Option<Operand> {
        self.tag(leaf.form(), 0)?;
        let names = std::mem::take(&mut self.bytecode.names);
        let mut heap = Heap::new(self.grammar, &self.bytecode.legend, names);
        let word = Import::default().word(&mut heap, leaf)?;
        let halves = heap.children(word).iter().map(|half| Operand(ZERO, *half)).collect();
        self.bytecode.names = heap.names;
        if word.arity() == 0 {
            Some(Operand(ZERO, word))
        } else {
            self.unbuilt(word.header(), halves, scope)
        }
    }

    fn node(
        &mut self,
        form: Form,
        Membership(sure, open): &Membership,
        children: Vec<Operand>,
        scope: &mut Registers,
    ) -> Option<Operand> {
        let (tag, legend) = (self.tag(form, children.len())?, &self.bytecode.legend);
        let header = u32::from(tag) | legend.bits(*sure);
        let tests = Box::new(Classifier::new(open, header, legend));
        let node = self.unbuilt(header, children, scope)?;
        if tests.is_empty() {
            return Some(node);
        }
        let to = scope.take(1)?;
        self.emit(Instruction::Classify { from: Operands::new(&[node])?, tests, to })
            .map(|()| to.into())
    }

    /// A node that is built before the next instruction.
    pub fn unbuilt(
        &mut self,
        header: u32,
        children: Vec<Operand>,
        scope: &mut Registers,
    ) -> Option<Operand> {
        if self.unbuilt.is_none() {
            self.unbuilt = Some((scope.take(1)?, Vec::new()));
        }
        let (start, words) = self.unbuilt.as_mut()?;
        let node =
            Word::new(header | (children.len() as u32) << Word::ARITY_AT, words.len() as u32);
        words.extend(children);
        Some(Operand(*start, node))
    }

    pub fn build(&mut self) -> Option<()> {
        let last = self.last_build()?;
        self.instructions.extend((last.pairs > 0).then_some(Instruction::Build(last)));
        Some(())
    }

    /// Builds the unbuilt nodes, but for the last few words, which it gives.
    pub fn last_build(&mut self) -> Option<Build> {
        let (mut start, words) = self.unbuilt.take().unwrap_or((SCRATCH, Vec::new()));
        let mut chunks = words.chunks(Build::WORDS);
        let last = chunks.next_back().unwrap_or_default();
        for chunk in chunks {
            let build = Build::new(std::mem::replace(&mut start, SCRATCH), chunk)?;
            self.instructions.push(Instruction::Build(build));
        }
        Build::new(start, last)
    }

    fn call(
        &mut self,
        function: usize,
        arguments: &[Expression],
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Operand> {
        let mut arguments = self.expressions(arguments, scope, otherwise)?;
        self.has_counted |= self.needs.calls_count;
        let (found, called) = (self.find(function, &mut arguments, scope)?, self.label());
        let to = found.map_or_else(|| scope.take(1), |(to, _)| Some(to))?;
        let call = Instruction::Call {
            entry: function as Label,
            arguments: Operands::new(&arguments)?,
            to,
            otherwise,
        };
        match found {
            // The call is out of the way, so that the common case takes no jump.
            Some((_, missed)) => self.aside.push((missed, [call, Instruction::Go(called)])),
            None => self.emit(call)?,
        }
        self.place(called);
        Some(to.into())
    }

    pub fn tail_call(
        &mut self,
        function: usize,
        arguments: &[Expression],
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<()> {
        let mut arguments = self.expressions(arguments, scope, otherwise)?;
        if let Some((image, missed)) = self.find(function, &mut arguments, scope)? {
            self.emit(Instruction::Return(Operands::new(&[image.into()])?))?;
            self.place(missed);
        }
        self.emit(Instruction::TailCall {
            entry: function as Label,
            arguments: Operands::new(&arguments)?,
        })
    }

    /// If a function looks a key up, tries that without a call. It gives the register of the image,
    /// and the label at which a call must go on from what is left of the list.
    fn find(
        &mut self,
        function: usize,
        arguments: &mut [Operand],
        scope: &mut Registers,
    ) -> Option<Option<(Register, Label)>> {
        let Some(lookup) = self.lookups[function] else { return Some(None) };
        let key = self.register(arguments[lookup.key], scope)?;
        let list = self.register(arguments[lookup.list], scope)?;
        let (to, otherwise) = (scope.take(1)?, self.label());
        arguments[lookup.list] = to.into();
        self.emit(Instruction::Find { key, list, shape: lookup.shape, to, otherwise })?;
        Some(Some((to, otherwise)))
    }
}
