//! A machine from a rule file, or one derived from a calculus, as an engine.

use super::{
    About, Converter, Engine, EngineKind, Explanation, Outcome, RuleInfo, Run, Snapshot, Space,
    State, Stepper,
};
use crate::rules::{Calculus, Chooser, Definition, Derivation, Machine, Move, Node, Running};
use crate::syntax::{Diagnostic, Pattern, Tree};
use std::sync::Arc;

pub struct MachineEngine {
    about: About,
    machine: Machine,
    /// For each transition, its position in [`About::rules`].
    positions: Vec<usize>,
    /// What it was derived from.
    calculus: Option<Arc<Calculus>>,
}

impl MachineEngine {
    pub fn new(definition: &Arc<Definition>) -> Result<Self, Diagnostic> {
        let machine = Machine::new(definition)?;
        let info = |rule| RuleInfo { contracts: false, ..RuleInfo::of(definition, rule) };
        let rules = definition.rules.iter().map(info).collect();
        Ok(Self {
            about: About { rules, ..About::of(definition, &machine.language, EngineKind::Machine) },
            machine,
            positions: (0..definition.rules.len()).collect(),
            calculus: None,
        })
    }

    /// Its rules are those of the calculus, and then the transitions that contract nothing.
    pub(super) fn derived(
        running: &Arc<Definition>,
        derivation: &Derivation,
        calculus: Arc<Calculus>,
        source: &About,
    ) -> Result<Self, Diagnostic> {
        let machine = Machine::derived(running, derivation, calculus.clone())?;
        let (definition, mut rules) = (&derivation.machine, source.rules.clone());
        let transitions = definition.rules.iter().zip(&derivation.roles);
        let positions = transitions.map(|(transition, role)| match role.rule() {
            Some(rule) => rule,
            None => {
                let info = RuleInfo::of(definition, transition);
                rules.push(RuleInfo { contracts: false, is_counted: false, ..info });
                rules.len() - 1
            }
        });
        Ok(Self {
            positions: positions.collect(),
            about: About {
                rules,
                contexts: source.contexts.clone(),
                family: source.family,
                ..About::of(definition, &calculus.language, EngineKind::Machine)
            },
            machine,
            calculus: Some(calculus),
        })
    }

    fn start(&self, program: &Tree) -> Box<Transitions<'_>> {
        let running = self.machine.start(program);
        Box::new(Transitions { engine: self, running, last: None })
    }
}

impl Engine for MachineEngine {
    fn about(&self) -> &About {
        &self.about
    }

    fn stepper(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        Some(self.start(program))
    }

    fn run(&self, program: &Tree) -> Box<dyn Run + '_> {
        self.start(program)
    }

    fn explain(&self, stuck: &[Tree]) -> Explanation {
        let why = match &self.calculus {
            Some(calculus) => calculus.explain(stuck),
            None => self.machine.explain(stuck),
        };
        Explanation::of(stuck, why)
    }

    fn frames(&self, _: &[Tree]) -> Vec<Tree> {
        Vec::new()
    }

    fn definition(&self) -> Option<&Arc<Definition>> {
        Some(self.machine.definition())
    }

    fn space(&self) -> Option<&dyn Space> {
        Some(self)
    }

    fn rule_file(&self) -> Option<Arc<Definition>> {
        Some(
            self.calculus
                .as_ref()
                .map_or(self.machine.definition(), |source| source.definition())
                .clone(),
        )
    }
}

struct Transitions<'a> {
    engine: &'a MachineEngine,
    running: Running<'a>,
    /// The last transition of a derived machine, and the components that it started from.
    last: Option<(usize, Vec<Tree>)>,
}

impl Run for Transitions<'_> {
    fn advance(&mut self, until: u64, fired: &mut [u64]) -> Outcome {
        // A calculus that runs on its machine has no counters for the further transitions.
        let fire = |transition: usize, times| {
            if let Some(count) = fired.get_mut(self.engine.positions[transition]) {
                *count += times;
            }
        };
        self.running.advance(until, fire).map_or_else(|end| (*end).into(), |()| Outcome::Fuel)
    }

    fn forget_unreachable(&mut self) {
        self.running.is_forgetful = true;
    }

    fn steps(&self) -> u64 {
        self.running.steps()
    }
}

impl Stepper for Transitions<'_> {
    fn step(&mut self) -> Result<usize, Outcome> {
        let before = self.engine.calculus.is_some().then(|| self.running.components().to_vec());
        let transition = self.running.step().map_err(|end| Outcome::from(*end))?;
        self.last = before.map(|components| (transition, components));
        Ok(self.engine.positions[transition])
    }

    fn contracted(&self) -> Option<Snapshot> {
        let (transition, components) = self.last.clone()?;
        self.engine.machine.redex(transition, components).map(Snapshot::Trees)
    }

    fn choose_by(&mut self, chooser: Chooser) {
        self.running.chooser = chooser;
    }

    fn choices(&self) -> usize {
        self.running.choices
    }

    fn state(&self, _: &mut Converter) -> State {
        let (mode, trees) = (self.running.mode(), self.running.components().to_vec());
        self.engine.describe(&Node { mode, trees, fresh: 0 })
    }
}

impl Space for MachineEngine {
    fn first(&self, program: &Tree) -> Result<Node, Outcome> {
        Ok(self.machine.first_node(program)?)
    }

    fn moves(&self, node: &Node) -> Result<Vec<Move>, Outcome> {
        let moves = self.machine.moves(node)?.into_iter();
        Ok(moves.map(|step| Move { rule: self.positions[step.rule], ..step }).collect())
    }

    fn describe(&self, node: &Node) -> State {
        let (machine, definition) = (&self.machine, self.machine.definition());
        let trees: Vec<Tree> = node.trees.iter().map(|tree| machine.present(tree)).collect();
        let Some(mode) = node.mode.map(|mode| &definition.configurations[mode]) else {
            return State::new(["result"], trees);
        };
        let notation = mode.form().and_then(|form| definition.notations.get(form));
        let words = notation.iter().flat_map(|notation| &notation.items);
        let mut words = words.filter_map(|item| Some(item.token()?.to_string()));
        let labels = mode.children().iter().map(|part: &Pattern| definition.show(part));
        State {
            heading: words.find(|word| word.starts_with(char::is_alphabetic)),
            parts: labels.zip(trees).collect(),
        }
    }
}
