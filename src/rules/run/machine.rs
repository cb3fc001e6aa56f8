//! A machine: the components of its configuration are the registers.

use super::bytecode::Bytecode;
use super::{
    Calculus, Case, Choice, Code, Compiler, End, Executor, Fault, Move, Node, Running,
    decide::Group,
};
use crate::rules::{Condition, Definition, Derivation, Role, Rule};
use crate::syntax::{Diagnostic, Language, Name, Pattern, Tree};
use std::sync::{Arc, OnceLock};

pub struct Machine {
    pub(super) code: Code,
    pub language: Language,
    /// The start, compiled and as written, and the kind of configuration that it leads to.
    start: (Case, Rule, Option<usize>),
    /// The transitions from each kind of configuration.
    pub(super) modes: Vec<Group>,
    /// For each transition, the kind of configuration that it leads to, and whether it is a step.
    pub(super) targets: Vec<(Option<usize>, bool)>,
    pub(super) source: Option<Source>,
    pub(super) bytecode: OnceLock<Option<Bytecode>>,
}

/// How a derived machine corresponds to its calculus. The cases are compiled for the calculus, and
/// test no sorts, since the machine may have a grammar of its own.
pub(super) struct Source {
    calculus: Arc<Calculus>,
    has_own_grammar: bool,
    /// Whether some left side has a pattern for a sequence or a context, which does test sorts.
    has_calls: bool,
    /// For each transition that contracts: from its configuration to that redex and its contexts.
    redexes: Vec<Option<Case>>,
    /// From each kind of configuration to a focus and its contexts.
    readings: Vec<Case>,
}

impl Source {
    /// A tree of the machine, with its sorts in the calculus.
    fn adopt(&self, tree: &Tree) -> Tree {
        let grammar = &self.calculus.definition().grammar;
        if self.has_own_grammar {
            grammar.adopt(tree, &mut Default::default())
        } else {
            tree.clone()
        }
    }

    /// The calculus finds the redex that the machine is stuck at, or its own rule that is at fault.
    pub(super) fn end(&self, mode: usize, executor: &Executor) -> End {
        let components = executor.stack.iter().map(|tree| self.adopt(tree)).collect();
        let state = Executor::new(&self.calculus.code, components).outputs(&self.readings[mode]);
        let end =
            state.ok().and_then(|state| self.calculus.resume(state, executor.is_partial).err());
        end.filter(|end| !matches!(end, End::Value(_))).unwrap_or_else(|| {
            let place = &self.calculus.definition().place;
            let error = place.error("the derived machine stops where this calculus goes on");
            End::Fault(Fault::Derivation(
                error.hint("this is a fault in rhoj; `trace` runs literally"),
            ))
        })
    }
}

impl Machine {
    pub fn new(definition: &Arc<Definition>) -> Result<Self, Diagnostic> {
        Self::compile(Compiler::new(definition), definition, None)
    }

    /// `definition` is the machine of `derivation`, or that machine printed and read again.
    pub fn derived(
        definition: &Arc<Definition>,
        derivation: &Derivation,
        calculus: Arc<Calculus>,
    ) -> Result<Self, Diagnostic> {
        let (machine, mut compiler) = (&derivation.machine, Compiler::new(calculus.definition()));
        let mut case = |left: &Pattern, conditions: &[Condition], right: &[Pattern]| {
            let mut rule = Rule::new("", left.children().to_vec(), right.to_vec(), &machine.place);
            // Only its conditions say which way a search takes.
            rule.conditions.extend(
                conditions.iter().filter(|it| left.has_call() && it.left != *left).cloned(),
            );
            compiler.case(0, &rule, &rule.left)
        };
        let has_calls = machine.rules.iter().any(|rule| rule.left[0].has_call());
        let redexes = machine.rules.iter().zip(&derivation.roles).map(|(rule, role)| match role {
            Role::Contraction(_, redex) => Some(case(&rule.left[0], &rule.conditions, redex)),
            _ => None,
        });
        let redexes = redexes.collect();
        let readings = machine.configurations.iter().zip(&derivation.readings);
        let readings = readings.map(|(mode, reading)| case(mode, &[], reading)).collect();
        let has_own_grammar = !Arc::ptr_eq(definition, machine);
        let source =
            Source { calculus: calculus.clone(), has_own_grammar, has_calls, redexes, readings };
        Self::compile(Compiler::new(definition), definition, Some(source))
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
        let of_state = source.as_ref().map_or(definition, |source| source.calculus.definition());
        let state: Vec<Name> =
            of_state.final_state().iter().map(|sort| of_state.grammar.name(*sort)).collect();
        // Kinds of one shape may overlap, so a transition belongs to each that it can match.
        let leaving = |kind: &Pattern| {
            let rules = Definition::by_priority(&definition.rules)
                .filter(|(_, rule)| types.meets(&rule.left[0], kind));
            let flat = |rule: &Rule| {
                let (left, mut right) = (registers(&rule.left), registers(&rule.right));
                if mode(&rule.right).is_none() {
                    let position = |letter: &Name| definition.component(kind, *letter);
                    right.extend(state.iter().filter_map(position).map(|at| left[at].clone()));
                }
                Rule { left, right, ..rule.clone() }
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

    /// The state that a program starts in.
    pub fn first_node(&self, program: &Tree) -> Result<Node, End> {
        let Running { mode, executor, end, .. } = self.start(program);
        end.map_or(Ok(Node { mode, trees: executor.stack, fresh: executor.fresh }), Err)
    }

    /// The transitions from a state. There is at least one.
    pub fn moves(&self, node: &Node) -> Result<Vec<Move>, End> {
        let mut run =
            Running::new(self, Executor::new(&self.code, node.trees.clone()), node.mode, None);
        run.executor.fresh = node.fresh;
        let to = |(rule, trees, fresh): (usize, _, _)| Move {
            rule,
            redex: Vec::new(),
            to: Node { mode: self.targets[rule].0, trees, fresh },
        };
        run.ways().map(|all| all.into_iter().map(to).collect()).map_err(|end| *end)
    }

    /// The redex and contexts that a transition of a derived machine contracts, given its components.
    pub fn redex(&self, transition: usize, components: Vec<Tree>) -> Option<Vec<Tree>> {
        let source @ Source { calculus, redexes, has_calls, .. } = self.source.as_ref()?;
        let adopted = |tree| if *has_calls { source.adopt(&tree) } else { tree };
        let components = components.into_iter().map(adopted).collect();
        Executor::new(&calculus.code, components).outputs(redexes[transition].as_ref()?).ok()
    }

    /// A tree of a run, with its sorts in the calculus if the machine was derived from one.
    pub fn present(&self, tree: &Tree) -> Tree {
        self.source.as_ref().map_or_else(|| tree.clone(), |source| source.adopt(tree))
    }
}
