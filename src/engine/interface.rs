//! What every engine offers.

use super::typed::Converter;
use crate::reduction::Decomposition;
use crate::rules::{Chooser, Definition, Fault, Move, Node};
use crate::syntax::{Diagnostic, Language, Name, Notations, Sort, Tree, Unknown};
use std::sync::Arc;

/// A way to run programs: a built-in one, or a rule file.
pub trait Engine: Send + Sync {
    fn about(&self) -> &About;

    /// Starts a run that shows each step. A tuned evaluator has none.
    fn stepper(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>>;

    /// A stepper that takes the same steps, at constant cost if the engine allows that.
    fn refocused(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        self.stepper(program)
    }

    /// The steps of [`Self::run`]. They may include positions past [`About::rules`], for
    /// transitions that only search.
    fn tuned_stepper(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        self.refocused(program)
    }

    /// Starts a run that shows only its end.
    fn run(&self, program: &Tree) -> Box<dyn Run + '_>;

    /// Says why no rule applies to the trees of an [`Outcome::Stuck`].
    fn explain(&self, stuck: &[Tree]) -> Explanation;

    /// The frames of a calculus's contexts, innermost first. Each is a node with `□` as a child.
    fn frames(&self, contexts: &[Tree]) -> Vec<Tree>;

    /// The rule file that it runs. A built-in engine has none.
    fn definition(&self) -> Option<&Arc<Definition>> {
        None
    }

    /// The rule file that gives it its meaning: its own, its calculus, or its twin in the catalog.
    fn rule_file(&self) -> Option<Arc<Definition>> {
        self.definition().cloned()
    }

    /// Its states and the steps between them. A built-in engine leaves that to its rule file.
    fn space(&self) -> Option<&dyn Space> {
        None
    }

    /// The machine that refocusing gives, if this is a calculus from a rule file.
    fn derived(&self) -> Option<Result<Box<dyn Engine>, Diagnostic>> {
        None
    }
}

/// All the runs of an engine at once.
pub trait Space: Engine {
    fn first(&self, program: &Tree) -> Result<Node, Outcome>;

    /// The steps from a state, each with its position in [`About::rules`], or how a run ends there.
    fn moves(&self, node: &Node) -> Result<Vec<Move>, Outcome>;

    /// The parts of a state that a reader needs.
    fn describe(&self, node: &Node) -> State;
}

#[derive(Clone, Debug)]
pub struct About {
    pub name: String,
    pub kind: EngineKind,
    pub language: Language,
    /// The notations of programs and of everything that occurs while they run.
    pub notations: Notations,
    /// The sorts whose members get names in a trace, each with its first name.
    pub shared: Vec<(Sort, Name)>,
    /// How many contexts a calculus has. Any further parts of its [`State`] are state, such as a store.
    pub layers: usize,
    /// The names of those contexts and that state.
    pub contexts: Vec<String>,
    pub rules: Vec<RuleInfo>,
    /// Engines of one family contract the same redexes in the same contexts, by the same rules.
    pub family: Option<u64>,
    /// Whether it runs a rule file. A check of such an engine tries fewer programs by default.
    pub is_interpreted: bool,
    /// Whether a state may have several steps.
    pub is_nondeterministic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineKind {
    Calculus,
    Machine,
}

#[derive(Clone, Debug)]
pub struct RuleInfo {
    pub name: String,
    /// Whether it contracts a redex, and does not only search for one.
    pub contracts: bool,
    /// Whether it counts as a step and uses fuel.
    pub is_counted: bool,
    /// The rule as its paper or its file writes it.
    pub text: String,
}

/// How a run ends.
#[derive(Clone, Debug)]
pub enum Outcome {
    Value(Snapshot),
    Stuck(Snapshot),
    Fuel,
    /// The program reached a stated limit other than fuel.
    Limit(Diagnostic),
    /// The program showed a mistake in the engine's definition.
    Fault(Fault),
    /// The run reached this unknown part of its program.
    Needs(Unknown),
}

/// A value followed by the final state, or else a redex followed by its contexts.
#[derive(Clone, Debug)]
pub enum Snapshot {
    Typed(Decomposition),
    Trees(Vec<Tree>),
}

impl Snapshot {
    pub fn trees(&self, converter: &mut Converter) -> Vec<Tree> {
        match self {
            Self::Typed(decomposition) => converter.decomposition(decomposition),
            Self::Trees(trees) => trees.clone(),
        }
    }

    /// The value or the redex.
    pub fn focus(&self, converter: &mut Converter) -> Tree {
        self.trees(converter).into_iter().next().unwrap_or_default()
    }

    /// Whether the two are equal, in time linear in their shared size.
    pub fn equals(&self, other: &Self, converter: &mut Converter) -> bool {
        match (self, other) {
            (Self::Typed(left), Self::Typed(right)) => left == right,
            (Self::Trees(left), Self::Trees(right)) => left == right,
            _ => self.trees(converter) == other.trees(converter),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Explanation {
    /// The redex or configuration that is stuck.
    pub focus: Tree,
    pub reason: String,
    /// The rules that came closest, and where each failed.
    pub notes: Vec<String>,
}

pub trait Run {
    /// Goes on until the run ends or has counted more than `until` steps, which gives
    /// [`Outcome::Fuel`] and can be followed by another call. `fired` counts the uses of each rule.
    fn advance(&mut self, until: u64, fired: &mut [u64]) -> Outcome;

    /// As [`Stepper::refocus`].
    fn refocus(&mut self) -> bool {
        true
    }

    /// Lets it drop the cells of a store that nothing leads to. Its final state may then lack them.
    fn forget_unreachable(&mut self) {}

    /// The steps counted so far. It may be well past `until`.
    fn steps(&self) -> u64;
}

pub trait Stepper {
    /// Uses one rule or transition, and gives its position in [`About::rules`].
    fn step(&mut self) -> Result<usize, Outcome>;

    /// Goes on by refocusing, if it runs literally and refocusing is known to take the same steps.
    /// It says whether each step now has a constant cost.
    fn refocus(&mut self) -> bool {
        false
    }

    /// Says how to pick where there are several steps.
    fn choose_by(&mut self, _: Chooser) {}

    /// How many steps the last one was picked from.
    fn choices(&self) -> usize {
        1
    }

    /// The decomposition that the last step contracted, if it was a contraction.
    fn contracted(&self) -> Option<Snapshot>;

    /// What the last step led to, or the start if there was none.
    fn state(&self, converter: &mut Converter) -> State;
}

/// A contractum followed by its contexts, or the components of a configuration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The kind of configuration, for a machine that names them.
    pub heading: Option<String>,
    /// Each part under its name, such as `C` or `D`.
    pub parts: Vec<(String, Tree)>,
}

impl State {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>, trees: Vec<Tree>) -> Self {
        Self { heading: None, parts: names.into_iter().map(str::to_owned).zip(trees).collect() }
    }

    pub fn trees(&self) -> Vec<Tree> {
        self.parts.iter().map(|(_, tree)| tree.clone()).collect()
    }
}

/// A run made of single steps.
pub struct Stepwise<'a, S> {
    stepper: S,
    rules: &'a [RuleInfo],
    steps: u64,
}

impl<'a, S: Stepper> Stepwise<'a, S> {
    pub fn new(stepper: S, about: &'a About) -> Self {
        Self { stepper, rules: &about.rules, steps: 0 }
    }
}

impl<S: Stepper> Run for Stepwise<'_, S> {
    fn refocus(&mut self) -> bool {
        self.stepper.refocus()
    }

    fn advance(&mut self, until: u64, fired: &mut [u64]) -> Outcome {
        while self.steps <= until {
            match self.stepper.step() {
                Ok(rule) => {
                    fired[rule] += 1;
                    self.steps += u64::from(self.rules[rule].is_counted);
                }
                Err(outcome) => return outcome,
            }
        }
        Outcome::Fuel
    }

    fn steps(&self) -> u64 {
        self.steps
    }
}

/// The end of a run, and the steps that it took.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub outcome: Outcome,
    pub steps: u64,
}

impl Evaluation {
    /// Whether it gave a value or got stuck.
    pub fn is_finished(&self) -> bool {
        matches!(self.outcome, Outcome::Value(_) | Outcome::Stuck(_))
    }

    /// The side that ran out of fuel, if the other one finished.
    pub fn one_sided(ends: &[Self; 2]) -> Option<usize> {
        (0..2).find(|side| {
            matches!(ends[*side].outcome, Outcome::Fuel) && ends[1 - side].is_finished()
        })
    }

    /// A run is out of fuel exactly when it needs more steps than `fuel`.
    pub fn within(fuel: u64, outcome: Outcome, steps: u64) -> Self {
        if steps > fuel {
            Self { outcome: Outcome::Fuel, steps: fuel }
        } else {
            Self { outcome, steps }
        }
    }
}

/// Runs a program of the engine's language to its end.
pub fn evaluate(engine: &dyn Engine, program: &Tree, fuel: u64) -> Evaluation {
    let mut run = engine.run(program);
    let outcome = run.advance(fuel, &mut vec![0; engine.about().rules.len()]);
    Evaluation::within(fuel, outcome, run.steps())
}
