//! A calculus from a rule file, as an engine.

use super::{
    About, Catalog, Converter, Engine, EngineKind, Explanation, Outcome, RuleInfo, Run, Snapshot,
    Space, State, Stepper, Stepwise,
};
use super::{builtin::RHOJ_FAMILY, machine::MachineEngine};
use crate::rules::{
    Calculus, Chooser, Definition, Move, Node, Printed, Reduction, Stage, derive, print_machine,
};
use crate::syntax::{Layout, Result, Tree};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// Its steps are literal: decompose, contract and plug. A run to the end takes the same steps on
/// the derived machine, if refocusing applies.
pub struct CalculusEngine {
    about: About,
    calculus: Arc<Calculus>,
    machine: OnceLock<Option<MachineEngine>>,
}

impl CalculusEngine {
    pub fn new(definition: &Arc<Definition>) -> Result<Self> {
        let calculus = Arc::new(Calculus::new(definition)?);
        let letters = definition.registers().map(|sort| definition.grammar.name(sort).to_string());
        let about = About {
            layers: definition.layers.len(),
            contexts: letters.collect(),
            rules: definition.rules.iter().map(|rule| RuleInfo::of(definition, rule)).collect(),
            family: Some(family(definition)),
            ..About::of(definition, &calculus.language, EngineKind::Calculus)
        };
        Ok(Self { about, calculus, machine: OnceLock::new() })
    }

    fn start(&self, program: &Tree) -> Steps<'_> {
        Steps { engine: self, reduction: self.calculus.start(program) }
    }

    /// The derived machine, if refocusing applies.
    fn machine(&self) -> Option<&MachineEngine> {
        let machine = self.machine.get_or_init(|| {
            let derivation = derive(self.calculus.definition(), Stage::Pruned).ok()?;
            let calculus = self.calculus.clone();
            MachineEngine::derived(&derivation.machine, &derivation, calculus, &self.about).ok()
        });
        machine.as_ref()
    }

    /// The machine that `rhoj derive` prints, read from that text.
    fn printed_machine(&self) -> Result<MachineEngine> {
        let Printed { derivation, loaded, .. } =
            print_machine(self.calculus.definition(), Stage::Pruned, Layout::FLAT)?;
        MachineEngine::derived(&loaded, &derivation, self.calculus.clone(), &self.about)
    }
}

/// Files with the same text, and the same text behind `extends`, are one family.
fn family(definition: &Definition) -> u64 {
    let chain = std::iter::successors(Some(definition), |file| file.base.as_deref());
    let texts: Vec<&str> = chain.map(|file| file.place.source.text()).collect();
    if Catalog::source("rhoj").is_some_and(|rhoj| texts == [rhoj.text()]) {
        return RHOJ_FAMILY;
    }
    let mut hasher = DefaultHasher::new();
    texts.hash(&mut hasher);
    hasher.finish()
}

impl Engine for CalculusEngine {
    fn about(&self) -> &About {
        &self.about
    }

    fn stepper(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        Some(Box::new(self.start(program)))
    }

    fn refocused(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        let mut stepper = self.stepper(program)?;
        stepper.refocus();
        Some(stepper)
    }

    fn tuned_stepper(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        match self.machine() {
            Some(machine) => machine.stepper(program),
            None => self.stepper(program),
        }
    }

    fn run(&self, program: &Tree) -> Box<dyn Run + '_> {
        match self.machine() {
            Some(machine) => machine.run(program),
            None => Box::new(Stepwise::new(self.start(program), &self.about)),
        }
    }

    fn explain(&self, stuck: &[Tree]) -> Explanation {
        Explanation::of(stuck, self.calculus.explain(stuck))
    }

    fn frames(&self, contexts: &[Tree]) -> Vec<Tree> {
        self.calculus.frames(contexts)
    }

    fn definition(&self) -> Option<&Arc<Definition>> {
        Some(self.calculus.definition())
    }

    fn space(&self) -> Option<&dyn Space> {
        Some(self)
    }

    fn derived(&self) -> Option<Result<Box<dyn Engine>>> {
        Some(self.printed_machine().map(|machine| Box::new(machine) as _))
    }
}

impl Space for CalculusEngine {
    fn first(&self, program: &Tree) -> std::result::Result<Node, Outcome> {
        Ok(self.calculus.first_node(program)?)
    }

    fn moves(&self, node: &Node) -> std::result::Result<Vec<Move>, Outcome> {
        Ok(self.calculus.moves(node)?)
    }

    fn describe(&self, node: &Node) -> State {
        let names = std::iter::once("").chain(self.about.contexts.iter().map(String::as_str));
        let mut state = State::new(names, node.trees.clone());
        state.parts.drain(1..=self.about.layers);
        state
    }
}

struct Steps<'a> {
    engine: &'a CalculusEngine,
    reduction: Reduction<'a>,
}

impl Stepper for Steps<'_> {
    fn refocus(&mut self) -> bool {
        self.reduction.is_refocused =
            !self.engine.calculus.branches && self.engine.machine().is_some();
        self.reduction.is_refocused
    }

    fn step(&mut self) -> std::result::Result<usize, Outcome> {
        self.reduction.step().map_err(Outcome::from)
    }

    fn choose_by(&mut self, chooser: Chooser) {
        self.reduction.chooser = chooser;
    }

    fn choices(&self) -> usize {
        self.reduction.choices
    }

    fn contracted(&self) -> Option<Snapshot> {
        self.reduction.contracted().map(|trees| Snapshot::Trees(trees.to_vec()))
    }

    fn state(&self, _: &mut Converter) -> State {
        let names =
            std::iter::once("c").chain(self.engine.about.contexts.iter().map(String::as_str));
        State::new(names, self.reduction.state().to_vec())
    }
}
