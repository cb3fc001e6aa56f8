//! Decision trees to instructions.

mod association;
mod expression;
mod guard;
mod scope;
mod search;

use super::heap::{Legend, Names, Tag};
use super::instruction::{
    EXIT, Exit, HALF, Instruction, Label, Operand, Operands, Register, SCRATCH, Switch,
};
use super::{Bytecode, Mode};
use crate::rules::run::case::{Case, Expression};
use crate::rules::run::decide::{Decision, Group};
use crate::rules::run::{Code, stores::private_stores};
use crate::syntax::{Form, Grammar, Sort, Sorts};
use association::Lookup;
use scope::Registers;
use std::iter::successors;

/// The code of a machine, unless it needs more registers, forms or sorts than there are. `targets`
/// gives the mode that each transition leads to, and whether it is a step.
pub fn assemble(
    code: &Code,
    modes: &[Group],
    targets: &[(Option<usize>, bool)],
) -> Option<Bytecode> {
    let pass = |needs| Assembler::new(code, targets, needs)?.machine(modes);
    let (_, needs) = pass(Needs::default())?;
    pass(needs).map(|(bytecode, _)| bytecode)
}

/// What a first pass finds out for the second.
#[derive(Clone, Copy, Default)]
struct Needs {
    sorts: Sorts,
    /// Whether some function makes a fresh name, and whether anything does.
    calls_count: bool,
    counts: bool,
}

struct Assembler<'a> {
    code: &'a Code,
    grammar: &'a Grammar,
    targets: &'a [(Option<usize>, bool)],
    needs: Needs,
    bytecode: Bytecode,
    /// The instructions, until they are linked.
    instructions: Vec<Instruction>,
    /// Instructions hold positions in this list, until all is placed. The entries of the functions come first.
    labels: Vec<Label>,
    /// The children of the new nodes that no instruction has built yet, and the register for their address.
    unbuilt: Option<(Register, Vec<Operand>)>,
    /// Code that seldom runs, each piece with its label. It comes last.
    aside: Vec<(Label, [Instruction; 2])>,
    /// For each function, the list that it looks a key up in, if it does.
    lookups: Vec<Option<Lookup>>,
    /// Whether the code since this was last cleared may make a fresh name.
    has_counted: bool,
}

impl<'a> Assembler<'a> {
    fn new(code: &'a Code, targets: &'a [(Option<usize>, bool)], needs: Needs) -> Option<Self> {
        let grammar = &code.definition.grammar;
        let legend = Legend::new(grammar, needs.sorts)?;
        let lookups = code
            .functions
            .iter()
            .enumerate()
            .map(|(at, cases)| Lookup::of(at, cases, &legend))
            .collect();
        let steps = targets.iter().map(|(_, is_step)| *is_step).collect();
        let (instructions, exits, modes) = Default::default();
        let bytecode =
            Bytecode { instructions, exits, modes, steps, legend, names: Names::default() };
        let labels = vec![0; code.functions.len()];
        Some(Self {
            code,
            grammar,
            targets,
            needs,
            bytecode,
            labels,
            instructions: Vec::new(),
            unbuilt: None,
            aside: Vec::new(),
            lookups,
            has_counted: false,
        })
    }

    fn machine(mut self, modes: &[Group]) -> Option<(Bytecode, Needs)> {
        let (code, definition) = (self.code, &self.code.definition);
        for (entry, (cases, function)) in
            (0..).zip(code.functions.iter().zip(&definition.functions))
        {
            self.place(entry);
            self.decision(&cases.0, Registers::new(function.parameters.len(), true)?)?;
        }
        self.needs.calls_count = self.has_counted;
        let private = private_stores(definition);
        for (transitions, kind) in modes.iter().zip(&definition.configurations) {
            let parts = kind.children();
            let entry = self.entry(&transitions.0, Registers::new(parts.len(), false)?)?;
            let is_store =
                |at: &usize| parts[*at].sort().is_some_and(|sort| private.contains(&sort));
            let stores = (0..parts.len()).filter(is_store).collect();
            self.bytecode.modes.push(Mode { entry, components: parts.len(), stores });
        }
        let needs = self.needs;
        Some((self.link(), needs))
    }

    /// Puts positions in place of labels. Nothing then goes to a `Go`.
    fn link(mut self) -> Bytecode {
        for (label, instructions) in std::mem::take(&mut self.aside) {
            self.place(label);
            self.instructions.extend(instructions);
        }
        let Self { mut bytecode, instructions, labels, .. } = self;
        let go = |at: &Label| match instructions.get(*at as usize) {
            Some(Instruction::Go(label)) => Some(labels[*label as usize]),
            _ => None,
        };
        let ends = (0..=instructions.len() as Label)
            .map(|at| successors(Some(at), go).last().unwrap_or(at));
        let ends: Vec<Label> = ends.collect();
        let end = |at: Label| if at >= EXIT { at } else { ends[at as usize] };
        let resolve = |label: &mut Label| *label = end(labels[*label as usize]);
        bytecode.modes.iter_mut().for_each(|mode| mode.entry.relabel(resolve));
        for exit in &mut bytecode.exits {
            exit.then = bytecode.modes[usize::from(exit.mode)].entry.clone();
        }
        for (mut instruction, after) in instructions.into_iter().zip(1..) {
            instruction.relabel(resolve);
            bytecode.instructions.push((instruction, end(after)));
        }
        bytecode
    }

    fn emit(&mut self, instruction: Instruction) -> Option<()> {
        self.build()?;
        self.instructions.push(instruction);
        Some(())
    }

    fn here(&self) -> Label {
        self.instructions.len() as Label
    }

    fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() as Label - 1
    }

    fn place(&mut self, label: Label) {
        self.labels[label as usize] = self.here();
    }

    fn tag(&mut self, form: Form, arity: usize) -> Option<Tag> {
        self.bytecode.legend.add(self.grammar, form, arity)
    }

    /// The bit of a sort that the code tests.
    fn bit(&mut self, sort: Sort) -> u32 {
        self.needs.sorts = self.needs.sorts | sort;
        self.bytecode.legend.bit(sort)
    }

    /// Assembles the transitions of one mode, and gives their first test.
    fn entry(&mut self, decision: &Decision, mut scope: Registers) -> Option<Switch> {
        if let Decision::Switch(path, table, branches) = decision
            && path.steps.is_empty()
        {
            let test = self.switch(self.root(path, &scope)?, table, &mut scope)?;
            return self.branches(&test, branches, &scope).map(|()| test);
        }
        let test = Switch { to: SCRATCH, otherwise: self.label(), ..Switch::default() };
        self.branches(&test, std::slice::from_ref(decision), &scope).map(|()| test)
    }

    /// `table` has the position of the branch for each form. The first is for all other forms.
    fn switch(&mut self, on: Register, table: &[u16], scope: &mut Registers) -> Option<Switch> {
        let forms = (1..).map_while(|branch| form_of(branch, table));
        let cases =
            forms.map(|form| Some((self.tag(form, 0)?, self.label()))).collect::<Option<_>>()?;
        Some(Switch { on, to: scope.unpack(on, 0)?, cases, otherwise: self.label() })
    }

    fn branches(&mut self, test: &Switch, branches: &[Decision], scope: &Registers) -> Option<()> {
        let (others, branches) = branches.split_first()?;
        for ((tag, label), branch) in test.cases.iter().zip(branches) {
            let mut scope = scope.clone();
            scope.forms.push((test.on, self.bytecode.legend.form(*tag)));
            self.place(*label);
            self.decision(branch, scope)?;
        }
        self.place(test.otherwise);
        self.decision(others, scope.clone())
    }

    fn decision(&mut self, decision: &Decision, mut scope: Registers) -> Option<()> {
        match decision {
            Decision::Try(cases) => self.cases(cases, scope),
            Decision::Switch(path, table, branches) if let [others, only] = &branches[..] => {
                let (on, otherwise) = (self.load(path, &mut scope)?, self.label());
                let mut inner = scope.clone();
                self.open(on, form_of(1, table)?, &mut inner, otherwise)?;
                self.decision(only, inner)?;
                self.place(otherwise);
                self.decision(others, scope)
            }
            Decision::Switch(path, table, branches) => {
                let (start, on) = (self.here(), self.load(path, &mut scope)?);
                let (test, has_loaded) = (self.switch(on, table, &mut scope)?, self.here() > start);
                let instructions = &mut self.instructions;
                match instructions.last_mut() {
                    Some(last @ &mut Instruction::Unpack { node, offset: 0, to }) if has_loaded => {
                        *last = Instruction::UnpackSwitch(node, to, test.clone())
                    }
                    _ => instructions.push(Instruction::Switch(test.clone())),
                }
                self.branches(&test, branches, &scope)
            }
        }
    }

    /// A function that has chosen a case has no value if that case has none. A transition that
    /// fails takes back its fresh names.
    fn cases(&mut self, cases: &[Case], mut scope: Registers) -> Option<()> {
        let end = self.label();
        for case in cases {
            // What the first test loads serves the later cases too.
            if let Some((path, _)) = case.tests.first() {
                self.load(path, &mut scope)?;
            }
            let next = self.label();
            if scope.is_function {
                self.function_case(case, &mut scope.clone(), [next, end])?;
            } else {
                self.has_counted = false;
                self.transition(case, cases, &mut scope.clone(), next)?;
            }
            self.place(next);
            if self.has_counted && !scope.is_function {
                self.emit(Instruction::Recount(None))?;
            }
        }
        self.place(end);
        self.emit(if scope.is_function { Instruction::Fail } else { Instruction::Leave })
    }

    fn function_case(
        &mut self,
        case: &Case,
        scope: &mut Registers,
        [next, end]: [Label; 2],
    ) -> Option<()> {
        if let ([Expression::Call(function, arguments)], false) = (&case.outputs[..], case.searches)
        {
            self.admit(case, scope, next)?;
            return self.tail_call(*function, arguments, scope, end);
        }
        let result = self.outputs(case, scope, [next, end])?;
        self.emit(Instruction::Return(Operands::new(&result)?))
    }

    fn transition(
        &mut self,
        case: &Case,
        all: &[Case],
        scope: &mut Registers,
        next: Label,
    ) -> Option<()> {
        let roots = scope.roots.len();
        let Some(mode) = self.targets[case.rule].0 else {
            self.admit(case, scope, next)?;
            return self.emit(Instruction::Leave);
        };
        let components = self.outputs(case, scope, [next, next])?;
        // Where a rival passes its conditions too, the executor decides.
        for rival in all.iter().filter(|other| case.rivals.contains(&other.rule)) {
            let scope = &mut scope.clone();
            scope.roots.truncate(roots);
            self.refute(&rival.tests, &rival.guards, scope, Instruction::Leave)?;
        }
        let (transition, mode) = (case.rule.try_into().ok()?, mode.try_into().ok()?);
        let (first, more) = components.split_at(components.len().min(HALF));
        let exit = Exit {
            build: self.last_build()?,
            components: Operands::new(first)?,
            more_components: Some(Box::new(Operands::new(more)?)).filter(|_| !more.is_empty()),
            transition,
            mode,
            then: Switch::default(),
        };
        self.labels.push(EXIT + self.bytecode.exits.len() as Label);
        self.bytecode.exits.push(exit);
        self.emit(Instruction::Go(self.labels.len() as Label - 1))
    }
}

/// The form that leads to a branch other than the first.
fn form_of(branch: u16, table: &[u16]) -> Option<Form> {
    table.iter().position(|to| branch > 0 && *to == branch).and_then(Form::at)
}
