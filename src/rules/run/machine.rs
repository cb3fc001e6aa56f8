//! A machine: the components of its configuration are the registers.

use super::bytecode::{Bytecode, Interpreter, assemble};
use super::{Calculus, Case, Choice, Code, Compiler, End, Executor, Spender, Stop, decide::Group};
use crate::rules::{Definition, Derivation, Rule};
use crate::syntax::{Diagnostic, Language, Pattern, Tree};
use std::sync::{Arc, OnceLock};

/// A run changes to bytecode after this many steps. For a shorter one that would not pay.
const WARM_UP: u64 = 2_000;

pub struct Machine {
    pub(super) code: Code,
    pub language: Language,
    /// The start, compiled and as written, and the kind of configuration that it leads to.
    start: (Case, Rule, Option<usize>),
    /// The transitions from each kind of configuration.
    modes: Vec<Group>,
    /// For each transition, the kind of configuration that it leads to, and whether it is a step.
    targets: Vec<(Option<usize>, bool)>,
    source: Option<Source>,
    bytecode: OnceLock<Option<Bytecode>>,
}

/// How a derived machine corresponds to its calculus.
struct Source {
    calculus: Arc<Calculus>,
    /// For each transition that contracts: from its configuration to that redex and its contexts.
    redexes: Vec<Option<Case>>,
    /// From each kind of configuration to a focus and its contexts.
    readings: Vec<Case>,
}

impl Machine {
    pub fn new(definition: &Arc<Definition>) -> Result<Self, Diagnostic> {
        Self::compile(Compiler::new(definition), definition, None)
    }

    pub fn derived(derivation: &Derivation, calculus: Arc<Calculus>) -> Result<Self, Diagnostic> {
        let definition = &derivation.machine;
        let mut compiler = Compiler::new(definition);
        let mut case = |left: &Pattern, right: &Vec<Pattern>| {
            compiler.case(
                0,
                &Rule::new("", left.children().to_vec(), right.clone(), &definition.place),
                &[],
            )
        };
        let origins = definition.rules.iter().zip(&derivation.origins);
        let redexes = origins
            .map(|(rule, origin)| origin.as_ref().map(|(_, redex)| case(&rule.left[0], redex)))
            .collect();
        let readings = definition
            .configurations
            .iter()
            .zip(&derivation.readings)
            .map(|(mode, reading)| case(mode, reading))
            .collect();
        Self::compile(compiler, definition, Some(Source { calculus, redexes, readings }))
    }

    fn compile(
        mut compiler: Compiler,
        definition: &Definition,
        source: Option<Source>,
    ) -> Result<Self, Diagnostic> {
        let types = &compiler.types;
        let mode = |side: &[Pattern]| definition.mode(side.first()?, types);
        let registers = |side: &[Pattern]| {
            if mode(side).is_some() { side[0].children().to_vec() } else { side.to_vec() }
        };
        let is_step = |at: usize| source.as_ref().is_none_or(|source| source.redexes[at].is_some());
        let targets = definition
            .rules
            .iter()
            .enumerate()
            .map(|(at, rule)| (mode(&rule.right), is_step(at)))
            .collect();
        // Kinds of one shape may overlap, so a transition belongs to each that it can match.
        let leaving = |kind: &Pattern| {
            let rules = Definition::by_priority(&definition.rules)
                .filter(|(_, rule)| types.meets(&rule.left[0], kind));
            let flat = |rule: &Rule| Rule {
                left: registers(&rule.left),
                right: registers(&rule.right),
                ..rule.clone()
            };
            rules.map(|(at, rule)| (at, flat(rule))).collect::<Vec<_>>()
        };
        let from: Vec<_> = definition.configurations.iter().map(leaving).collect();
        let start = definition.start_in_full()?;
        let (first, start) = (mode(&start.right), Rule { right: registers(&start.right), ..start });
        let start = (compiler.case(0, &start, &[]), start, first);
        let modes = from.into_iter().zip(&definition.configurations);
        let modes = modes
            .map(|(rules, mode)| compiler.group(rules.into_iter(), mode.children(), Choice::Only))
            .collect();
        Ok(Self {
            code: compiler.finish(),
            language: definition.language()?,
            start,
            modes,
            targets,
            source,
            bytecode: OnceLock::new(),
        })
    }

    pub fn definition(&self) -> &Arc<Definition> {
        &self.code.definition
    }

    pub fn start(&self, program: &Tree) -> Running<'_> {
        let mut executor = Executor::for_program(&self.code, self.language.import(program));
        let (start, rule, mode) = &self.start;
        let end = executor.start(start, rule).err();
        Running::new(self, executor, mode.filter(|_| end.is_none()), end)
    }

    /// A run from a configuration of this kind.
    pub fn resume(&self, mode: usize, components: Vec<Tree>) -> Running<'_> {
        Running::new(self, Executor::new(&self.code, components), Some(mode), None)
    }

    /// The redex and contexts that a transition of a derived machine contracts, given its components.
    pub fn redex(&self, transition: usize, components: Vec<Tree>) -> Option<Vec<Tree>> {
        Executor::new(&self.code, components)
            .outputs(self.source.as_ref()?.redexes[transition].as_ref()?)
            .ok()
    }
}

pub struct Running<'a> {
    machine: &'a Machine,
    executor: Executor<'a>,
    /// The kind of configuration. Without one, the one register holds the result.
    mode: Option<usize>,
    /// The end of a program that could not start.
    end: Option<End>,
    steps: u64,
    /// The step at which to change to bytecode, unless that was tried.
    pub warm_up: Option<u64>,
    /// What holds the configuration after that.
    interpreter: Option<Interpreter<'a>>,
}

impl<'a> Running<'a> {
    fn new(
        machine: &'a Machine,
        executor: Executor<'a>,
        mode: Option<usize>,
        end: Option<End>,
    ) -> Self {
        Self { machine, executor, mode, end, steps: 0, warm_up: Some(WARM_UP), interpreter: None }
    }

    pub fn mode(&self) -> Option<usize> {
        self.mode
    }

    pub fn components(&self) -> &[Tree] {
        &self.executor.stack
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Goes on to the end, or until more than `until` steps are taken. `fire` is told how often a
    /// transition was taken. A run uses either this or [`Self::step`].
    pub fn advance(
        &mut self,
        until: u64,
        mut fire: impl FnMut(usize, u64),
    ) -> Result<(), Box<End>> {
        let machine = self.machine;
        while self.steps <= until {
            if let Some(mode) = self.mode
                && self.warm_up.take_if(|steps| *steps <= self.steps).is_some()
            {
                let code = machine
                    .bytecode
                    .get_or_init(|| assemble(&machine.code, &machine.modes, &machine.targets));
                self.interpreter = code
                    .as_ref()
                    .and_then(|code| Interpreter::new(code, mode, &self.executor.stack));
            }
            let Some(interpreter) = &mut self.interpreter else {
                fire(self.step()?, 1);
                continue;
            };
            let fuel = (until - self.steps).saturating_add(1);
            let (mut left, mut fired) = (fuel, vec![0; machine.targets.len()]);
            if interpreter.run(&mut left, &mut fired).is_none() {
                self.executor.stack = interpreter.components(&machine.definition().grammar);
                (self.mode, self.interpreter) = (Some(interpreter.mode), None);
            }
            fired.into_iter().enumerate().for_each(|(transition, count)| fire(transition, count));
            self.steps += fuel - left;
            self.executor.skip_steps(fuel - left);
        }
        Ok(())
    }

    /// Takes one transition, and gives its position.
    #[inline]
    pub fn step(&mut self) -> Result<usize, Box<End>> {
        let Some(mode) = self.mode else { return Err(self.finish(None)) };
        match self.executor.fire(&self.machine.modes[mode]) {
            Ok(Some(transition)) => {
                let is_step;
                (self.mode, is_step) = self.machine.targets[transition];
                if is_step {
                    self.steps += 1;
                    self.executor.next_step();
                } else if let Err(stop) = self.executor.spend(Spender::Transition(transition)) {
                    return Err(self.finish(Some(stop)));
                }
                Ok(transition)
            }
            result => Err(self.finish(result.err())),
        }
    }

    #[cold]
    fn finish(&mut self, stop: Option<Stop>) -> Box<End> {
        let (executor, machine) = (&mut self.executor, self.machine);
        let definition = machine.definition();
        let Some(mode) = self.mode else {
            return Box::new(
                self.end.clone().unwrap_or_else(|| End::Value(executor.stack[0].clone())),
            );
        };
        let form = definition.configurations[mode].form();
        let configuration: Vec<Tree> =
            form.map(|form| Tree::node(form, executor.stack.iter().cloned())).into_iter().collect();
        Box::new(match (stop, &machine.source) {
            // The calculus finds the redex that the machine is stuck at, or its own rule that is at fault.
            (None | Some(Stop::Overlap(_) | Stop::LeavesGrammar(_)), Some(source)) => {
                let state =
                    executor.outputs(&source.readings[mode]).unwrap_or_else(|_| vec![Tree::HOLE]);
                source.calculus.resume(state.clone()).err().unwrap_or(End::Stuck(state))
            }
            (Some(stop), _) => executor.end(stop, &definition.rules, &configuration),
            (None, None) => End::Stuck(configuration),
        })
    }
}
