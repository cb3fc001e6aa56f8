//! Decision trees to instructions.

use super::scope::{Registers, tested_sorts};
use super::{ARGUMENTS, Bytecode, COMPONENTS, Instruction, Label, Legend, Register};
use crate::rules::run::Code;
use crate::rules::run::case::{Case, Expression, Guard, Membership, Path, Test, Tests};
use crate::rules::run::decide::{Decision, Group};
use crate::syntax::{Form, Grammar, Pattern, Tree};

/// The code of a machine, unless it needs more registers or sorts than there are. `targets` gives
/// the mode that each transition leads to, and whether it is a step.
pub fn assemble(
    code: &Code,
    modes: &[Group],
    targets: &[(Option<usize>, bool)],
) -> Option<Bytecode> {
    let definition = &code.definition;
    let groups = || code.functions.iter().chain(modes);
    let mut legend = Legend::default();
    legend.sorts = tested_sorts(groups(), &definition.grammar)?;
    let mut assembler = Assembler {
        grammar: &definition.grammar,
        targets,
        code: Bytecode { instructions: Vec::new(), tables: Vec::new(), modes: Vec::new(), legend },
        // The first labels are the entries of the functions.
        labels: vec![0; code.functions.len()],
    };
    let parameters = definition.functions.iter().map(|function| &function.parameters[..]);
    for (at, (group, head)) in groups()
        .zip(parameters.chain(definition.configurations.iter().map(Pattern::children)))
        .enumerate()
    {
        let (count, is_function) = (head.len(), at < code.functions.len());
        if is_function {
            assembler.place(at as Label);
        } else {
            assembler.code.modes.push((assembler.here(), count));
        }
        let roots = (0..u8::try_from(count).ok()?).collect();
        assembler.decision(
            &group.0,
            Registers { roots, used: count, is_function, ..Registers::default() },
        )?;
    }
    Some(assembler.finish())
}

struct Assembler<'a> {
    grammar: &'a Grammar,
    targets: &'a [(Option<usize>, bool)],
    code: Bytecode,
    /// Instructions hold positions in this list, until all is placed.
    labels: Vec<Label>,
}

impl Assembler<'_> {
    fn emit(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
    }

    fn here(&self) -> Label {
        self.code.instructions.len() as Label
    }

    fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() as Label - 1
    }

    fn place(&mut self, label: Label) {
        self.labels[label as usize] = self.here();
    }

    fn finish(mut self) -> Bytecode {
        use Instruction::*;
        let resolve = |label: &mut Label| *label = self.labels[*label as usize];
        for instruction in &mut self.code.instructions {
            match instruction {
                Open { otherwise: label, .. }
                | Same { otherwise: label, .. }
                | HasSort { otherwise: label, .. }
                | Compare { otherwise: label, .. }
                | Go(label)
                | TailCall { entry: label, .. } => resolve(label),
                Call { entry, otherwise, .. } => [entry, otherwise].into_iter().for_each(resolve),
                _ => {}
            }
        }
        self.code
    }

    fn decision(&mut self, decision: &Decision, mut scope: Registers) -> Option<()> {
        match decision {
            Decision::Try(cases) => {
                let end = self.label();
                for case in cases {
                    // What the first test loads serves the later cases too.
                    if let Some((path, _)) = case.tests.first() {
                        self.load(path, &mut scope)?;
                    }
                    let next = self.label();
                    self.case(case, cases, scope.clone(), [next, end])?;
                    self.place(next);
                }
                self.place(end);
                self.emit(if scope.is_function { Instruction::Fail } else { Instruction::Leave });
            }
            Decision::Switch(path, table, branches) if let [others, only] = &branches[..] => {
                let (on, otherwise, form) =
                    (self.load(path, &mut scope)?, self.label(), table.len() - 1);
                let mut inner = scope.clone();
                self.open(on, form, &mut inner, otherwise)?;
                self.decision(only, inner)?;
                self.place(otherwise);
                self.decision(others, scope)?;
            }
            Decision::Switch(path, table, branches) => {
                let (on, start) = (self.load(path, &mut scope)?, self.code.tables.len());
                let to = scope.unpack(on, 0)?;
                self.emit(Instruction::Switch {
                    on,
                    table: start as u32,
                    forms: table.len() as u32,
                    to,
                });
                self.code.tables.resize(start + table.len() + 1, 0);
                for (number, branch) in (0..).zip(branches) {
                    let mut scope = scope.clone();
                    for (form, _) in
                        table.iter().chain([&0]).enumerate().filter(|(_, to)| **to == number)
                    {
                        self.code.tables[start + form] = self.here();
                        scope.forms.extend((number > 0).then_some((on, form)));
                    }
                    self.decision(branch, scope)?;
                }
            }
        }
        Some(())
    }

    /// A function that has chosen a case has no value if that case has none.
    fn case(
        &mut self,
        case: &Case,
        all: &[Case],
        mut scope: Registers,
        [next, end]: [Label; 2],
    ) -> Option<()> {
        let (roots, scope) = (scope.roots.len(), &mut scope);
        self.tests(&case.tests, scope, next)?;
        case.guards.iter().try_for_each(|guard| self.guard(guard, scope, next))?;
        let last = match &case.outputs[..] {
            [Expression::Call(function, arguments)]
                if scope.is_function && arguments.len() <= ARGUMENTS =>
            {
                Instruction::TailCall {
                    arguments: self.all(arguments, scope, end)?,
                    entry: *function as Label,
                }
            }
            [result] if scope.is_function => {
                Instruction::Return(self.expression(result, scope, end)?)
            }
            outputs => match self.targets[case.rule] {
                (Some(mode), is_step) => Instruction::Fire {
                    transition: case.rule.try_into().ok()?,
                    is_step,
                    mode: mode.try_into().ok()?,
                    components: self.all(outputs, scope, next)?,
                },
                (None, _) => Instruction::Leave,
            },
        };
        // Where a rival passes its conditions too, the executor decides.
        for rival in all.iter().filter(|other| case.rivals.contains(&other.rule)) {
            let (loses, scope) = (self.label(), &mut scope.clone());
            scope.roots.truncate(roots);
            self.tests(&rival.tests, scope, loses)?;
            rival.guards.iter().try_for_each(|guard| self.guard(guard, scope, loses))?;
            self.emit(Instruction::Leave);
            self.place(loses);
        }
        self.emit(last);
        Some(())
    }

    fn open(
        &mut self,
        on: Register,
        form: usize,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<()> {
        let to = scope.unpack(on, 0)?;
        scope.forms.push((on, form));
        self.emit(Instruction::Open { on, form: form as u16, to, otherwise });
        Some(())
    }

    fn child(&mut self, node: Register, position: u16, scope: &mut Registers) -> Option<Register> {
        let offset = u8::try_from(position).ok()? & !1;
        let known =
            scope.unpacked.iter().find(|(other, from, _)| (*other, *from) == (node, offset));
        let to = match known {
            Some((.., to)) => *to,
            None => {
                let to = scope.unpack(node, offset)?;
                self.emit(Instruction::Unpack { to, node, offset });
                to
            }
        };
        Some(to + position as u8 % 2)
    }

    fn load(&mut self, path: &Path, scope: &mut Registers) -> Option<Register> {
        let root = *scope.roots.get(path.register)?;
        path.steps.iter().try_fold(root, |node, step| self.child(node, *step, scope))
    }

    fn tests(&mut self, tests: &Tests, scope: &mut Registers, otherwise: Label) -> Option<()> {
        tests.iter().try_for_each(|(path, test)| {
            let on = self.load(path, scope)?;
            self.test(on, test, scope, otherwise)
        })
    }

    fn test(
        &mut self,
        on: Register,
        test: &Test,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<()> {
        let right = match test {
            Test::Form(form) => return self.open(on, form.index(), scope, otherwise),
            Test::Sort(sort) => {
                let heads = self.grammar.heads(&self.grammar.variable(*sort));
                let is_implied = |form: &Form| {
                    scope.forms.contains(&(on, form.index()))
                        && self.grammar.tests(*form).0.contains(*sort)
                };
                if !heads.iter().any(is_implied) {
                    let bit = self.code.legend.bits((*sort).into());
                    self.emit(Instruction::HasSort { on, bit, otherwise });
                }
                return Some(());
            }
            Test::Integer(n) => self.constant(Tree::integer(*n), scope)?,
            Test::Name(name) => self.constant(Tree::name(*name), scope)?,
            Test::Equal(path) => self.load(path, scope)?,
        };
        self.emit(Instruction::Same { left: on, right, otherwise });
        Some(())
    }

    fn guard(&mut self, guard: &Guard, scope: &mut Registers, otherwise: Label) -> Option<()> {
        match guard {
            Guard::Match { value, tests, is_wanted } => {
                let value = self.expression(value, scope, otherwise)?;
                scope.roots.push(value);
                if *is_wanted {
                    return self.tests(tests, scope, otherwise);
                }
                let mismatch = self.label();
                self.tests(tests, &mut scope.clone(), mismatch)?;
                self.emit(Instruction::Go(otherwise));
                self.place(mismatch);
            }
            Guard::Compare(left, relation, right) => {
                let left = self.expression(left, scope, otherwise)?;
                let right = self.expression(right, scope, otherwise)?;
                self.emit(Instruction::Compare { left, relation: *relation, right, otherwise });
            }
            Guard::Each(_) | Guard::Search { .. } | Guard::Not(_) | Guard::Judge(..) => {
                return None;
            }
            Guard::Fresh(_) => {
                self.emit(Instruction::Leave);
                scope.roots.push(0);
            }
        }
        Some(())
    }

    fn constant(&mut self, leaf: Tree, scope: &mut Registers) -> Option<Register> {
        let (to, word) = (scope.take(1)?, self.code.legend.leaf(&self.grammar.classify(leaf)));
        self.emit(word.map_or(Instruction::Leave, |word| Instruction::Constant { to, word }));
        Some(to)
    }

    /// The registers of at most `N` expressions.
    fn all<const N: usize>(
        &mut self,
        expressions: &[Expression],
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<[Register; N]> {
        let mut registers = [0; N];
        for (at, expression) in expressions.iter().enumerate() {
            *registers.get_mut(at)? = self.expression(expression, scope, otherwise)?;
        }
        Some(registers)
    }

    fn expression(
        &mut self,
        expression: &Expression,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Register> {
        let (integers, by_value) = self.grammar.tests(Form::INTEGER);
        let (instruction, to) = match expression {
            Expression::Get(path) => return self.load(path, scope),
            Expression::Integer(n) => return self.constant(Tree::integer(*n), scope),
            Expression::Name(name) => return self.constant(Tree::name(*name), scope),
            Expression::Node(form, _, children) if children.is_empty() => {
                return self.constant(Tree::constant(*form), scope);
            }
            Expression::Node(form, membership, children) if children.len() <= COMPONENTS => {
                return self.node(*form, membership, children, scope, otherwise);
            }
            Expression::Call(function, arguments) if arguments.len() <= ARGUMENTS => {
                let (arguments, to) = (self.all(arguments, scope, otherwise)?, scope.take(1)?);
                (Instruction::Call { to, arguments, entry: *function as Label, otherwise }, to)
            }
            Expression::Builtin(operator, operands)
                if operator.is_arithmetic() && by_value.is_empty() =>
            {
                let (operands, to) = (self.all(operands, scope, otherwise)?, scope.take(1)?);
                let header = self.code.legend.header(Form::INTEGER, integers, 0)?;
                (Instruction::Arithmetic { to, header, operator: *operator, operands }, to)
            }
            _ => (Instruction::Leave, 0),
        };
        self.emit(instruction);
        Some(to)
    }

    fn node(
        &mut self,
        form: Form,
        Membership(sure, open): &Membership,
        parts: &[Expression],
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<Register> {
        let header = self.code.legend.header(form, *sure, parts.len())?;
        let (children, to) = (self.all(parts, scope, otherwise)?, scope.take(1)?);
        self.emit(match parts {
            [_, _] => Instruction::Pair { to, header, children: [children[0], children[1]] },
            _ => Instruction::Node { to, header, children },
        });
        for (production, sorts) in open {
            let bits = self.code.legend.bits(*sorts) & !header;
            if bits != 0 {
                let (skip, scope) = (self.label(), &mut scope.clone());
                let mut parts = production.children().iter().zip(children);
                parts.try_for_each(|(pattern, child)| self.admit(pattern, child, scope, skip))?;
                self.emit(Instruction::AddSorts { to, bits });
                self.place(skip);
            }
        }
        Some(to)
    }

    /// Tests for a part of a production.
    fn admit(
        &mut self,
        pattern: &Pattern,
        on: Register,
        scope: &mut Registers,
        otherwise: Label,
    ) -> Option<()> {
        let test = match pattern {
            Pattern::Integer(n) => Test::Integer(*n),
            Pattern::Name(name) => Test::Name(*name),
            Pattern::Node(form, _) => Test::Form(*form),
            _ => Test::Sort(pattern.sort()?),
        };
        self.test(on, &test, scope, otherwise)?;
        (0..).zip(pattern.children()).try_for_each(|(position, part)| {
            let child = self.child(on, position, scope)?;
            self.admit(part, child, scope, otherwise)
        })
    }
}
