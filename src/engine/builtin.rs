//! `reduce`, `refocus`, `machine` and `fast` as engines.

use super::{
    About, Catalog, Converter, Engine, EngineKind, Explanation, Outcome, RuleInfo, Run, Snapshot,
    State, Stepper, Stepwise, typed,
};
use crate::Term;
use crate::limits;
use crate::machine::{Configuration, Transition, fast::Evaluator};
use crate::reduction::{
    Closure, ControlContext, Decomposition, Dump, Rule, Stuck, contract, decompose, plug, refocus,
};
use crate::rules::Definition;
use crate::syntax::{Form, Language, Tree, Unknown, View};
use std::cell::Cell;
use std::sync::Arc;

/// The family of the engines that reduce λρ̂J as §6.3 does.
pub(super) const RHOJ_FAMILY: u64 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Reduce,
    Refocus,
    Machine,
    Fast,
}

impl Method {
    pub const ALL: [Self; 4] = [Self::Reduce, Self::Refocus, Self::Machine, Self::Fast];

    pub fn name(self) -> &'static str {
        ["reduce", "refocus", "machine", "fast"][self as usize]
    }

    /// The entry of the catalog that is the same as a rule file.
    pub fn twin(self) -> &'static str {
        if self == Self::Machine { "stackless" } else { "rhoj" }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Reduce => "λρ̂J by decompose, contract and plug, literally, at every step",
            Self::Refocus => "λρ̂J with plug and decompose fused, at constant cost for each step",
            Self::Machine => "The 14 transitions of the stackless SECD machine",
            Self::Fast => "The tuned evaluator, with the outcomes and step counts of reduce",
        }
    }
}

/// The rules in the order of [`Rule::ALL`], each as a contraction and as a transition.
const CONTRACTIONS: [[&str; 2]; 7] = [
    ["x[s] → v where lookup(x, s) = v", "⟨x, s, C, D⟩ ⇒ ⟨C, lookup(x, s), D⟩"],
    ["SUCC n → {n + 1}", "⟨SUCC, n, C, D⟩ ⇒ ⟨C, {n + 1}, D⟩"],
    [
        "(λx. t)[s] v, C, D → t[(x, v) · s], □, C · D",
        "⟨(λx. t)[s], v, C, D⟩ ⇒ ⟨t, (x, v) · s, □, C · D⟩",
    ],
    ["⌜D′⌝ v → ⌜D′⌝ ∘ v", "⟨⌜D′⌝, v, C, D⟩ ⇒ ⟨C, ⌜D′⌝ ∘ v, D⟩"],
    ["(⌜D′⌝ ∘ v′) v, C, D → v′ v, □, D′", "⟨⌜D′⌝ ∘ v′, v, C, D⟩ ⇒ ⟨v′, v, □, D′⟩"],
    ["J[s], D → ⌜D⌝, D", "⟨J, s, C, D⟩ ⇒ ⟨C, ⌜D⌝, D⟩"],
    ["(t0 t1)[s] → t0[s] t1[s]", "⟨t0 t1, s, C, D⟩ ⇒ ⟨t1, s, C[t0[s] □], D⟩"],
];

/// The transitions in the order of [`Transition::SEARCHES`].
const SEARCHES: [&str; 7] = [
    "⟨n, s, C, D⟩ ⇒ ⟨C, n, D⟩",
    "⟨λx. t, s, C, D⟩ ⇒ ⟨C, (λx. t)[s], D⟩",
    "⟨C[t[s] □], v, D⟩ ⇒ ⟨t, s, C[□ v], D⟩",
    "⟨C[□ v′], v, D⟩ ⇒ ⟨v, v′, C, D⟩",
    "⟨□, v, D⟩ ⇒ ⟨D, v⟩",
    "⟨C · D, v⟩ ⇒ ⟨C, v, D⟩",
    "⟨•, v⟩ ⇒ v",
];

pub struct Builtin {
    method: Method,
    about: About,
}

impl Builtin {
    pub fn new(method: Method) -> Self {
        let is_machine = method == Method::Machine;
        let info = |name, text: &str, contracts| RuleInfo {
            name,
            contracts,
            is_counted: contracts,
            text: text.to_owned(),
        };
        let contractions = Rule::ALL.iter().zip(CONTRACTIONS).filter(|_| method != Method::Fast);
        let searches = Transition::SEARCHES.iter().zip(SEARCHES).filter(|_| is_machine);
        let rules = contractions
            .map(|(rule, text)| info(rule.to_string(), text[usize::from(is_machine)], true))
            .chain(searches.map(|(transition, text)| info(format!("{transition:?}"), text, false)));
        let about = About {
            name: method.name().to_owned(),
            kind: if is_machine { EngineKind::Machine } else { EngineKind::Calculus },
            language: Language::rhoj().clone(),
            notations: typed::notations(),
            shared: typed::shared(),
            layers: 2,
            contexts: vec!["C".to_owned(), "D".to_owned()],
            rules: rules.collect(),
            family: Some(RHOJ_FAMILY),
            is_interpreted: false,
            is_nondeterministic: false,
        };
        Self { method, about }
    }
}

impl Engine for Builtin {
    fn about(&self) -> &About {
        &self.about
    }

    fn stepper(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        match self.method {
            Method::Reduce | Method::Refocus => {
                Some(Box::new(Reducer::new(shared_term(program), self.method)))
            }
            Method::Machine => Some(Box::new(Machine::new(shared_term(program)))),
            Method::Fast => None,
        }
    }

    fn refocused(&self, program: &Tree) -> Option<Box<dyn Stepper + '_>> {
        match self.method {
            Method::Reduce => Some(Box::new(Reducer::new(shared_term(program), Method::Refocus))),
            _ => self.stepper(program),
        }
    }

    fn run(&self, program: &Tree) -> Box<dyn Run + '_> {
        let term = Term::from_tree(program);
        match self.method {
            Method::Reduce | Method::Refocus => {
                Box::new(Stepwise::new(Reducer::new(term, self.method), &self.about))
            }
            Method::Machine => Box::new(Stepwise::new(Machine::new(term), &self.about)),
            Method::Fast => Box::new(Evaluator::new(&term)),
        }
    }

    fn rule_file(&self) -> Option<Arc<Definition>> {
        Catalog::definition(self.method.twin()).ok().map(Arc::new)
    }

    fn explain(&self, stuck: &[Tree]) -> Explanation {
        let focus = stuck.first().cloned().unwrap_or_default();
        let reason = match focus.children().first().map(Tree::view) {
            Some(View::Integer(n)) => Stuck::NotAFunction(n),
            Some(View::Name(x)) => Stuck::Unbound(x),
            _ => Stuck::NotAnInteger,
        };
        Explanation { focus, reason: reason.to_string(), notes: Vec::new() }
    }

    fn frames(&self, contexts: &[Tree]) -> Vec<Tree> {
        let mut frames = Vec::new();
        let [context, dump] = contexts else { return frames };
        let (mut context, mut dump) = (context, dump);
        loop {
            if let [outer, frame] = context.children() {
                frames.push(frame.clone());
                context = outer;
            } else if let [caller, rest] = dump.children() {
                frames.push(Tree::node(Form::ANGLES, [Tree::HOLE]));
                (context, dump) = (caller, rest);
            } else {
                return frames;
            }
        }
    }
}

/// The term of a program. Two steppers that start on it one after the other get the same nodes, so
/// lock step converts it once and compares its subterms by address.
fn shared_term(program: &Tree) -> Term {
    thread_local!(static SPARE: Cell<Option<((Form, u64), Term)>> = const { Cell::new(None) });
    match SPARE.take() {
        Some((key, term)) if key == program.key() => term,
        _ => {
            let term = Term::from_tree(program);
            SPARE.set(Some((program.key(), term.clone())));
            term
        }
    }
}

fn failure(why: Stuck, at: Decomposition) -> Outcome {
    match why {
        Stuck::Unbound(name) if let Some(unknown) = Unknown::of(name) => Outcome::Needs(unknown),
        Stuck::Overflow => Outcome::Limit(limits::overflow()),
        _ => Outcome::Stuck(Snapshot::Typed(at)),
    }
}

/// `reduce` and `refocus`, which differ in one line.
struct Reducer {
    method: Method,
    contracted: Option<Decomposition>,
    state: (Closure, ControlContext, Dump),
}

impl Reducer {
    fn new(program: Term, method: Method) -> Self {
        let state = (program.into(), ControlContext::Hole, Dump::Empty);
        Self { method, contracted: None, state }
    }
}

impl Stepper for Reducer {
    fn refocus(&mut self) -> bool {
        self.method = Method::Refocus;
        true
    }

    fn step(&mut self) -> Result<usize, Outcome> {
        self.contracted = None;
        let (closure, context, dump) = std::mem::take(&mut self.state);
        let decomposition = match self.method {
            Method::Reduce => decompose(plug(closure, context, dump)),
            _ => refocus(closure, context, dump),
        };
        let Decomposition::Redex(redex, context, dump) = &decomposition else {
            return Err(Outcome::Value(Snapshot::Typed(decomposition)));
        };
        match contract(redex.clone(), context.clone(), dump.clone()) {
            Ok(step) => {
                self.contracted = Some(decomposition);
                self.state = (step.contractum, step.context, step.dump);
                Ok(step.rule as usize)
            }
            Err(why) => Err(failure(why, decomposition)),
        }
    }

    fn contracted(&self) -> Option<Snapshot> {
        self.contracted.clone().map(Snapshot::Typed)
    }

    fn state(&self, converter: &mut Converter) -> State {
        let (closure, context, dump) = &self.state;
        let trees =
            vec![converter.closure(closure), converter.context(context), converter.dump(dump)];
        State::new(["c", "C", "D"], trees)
    }
}

struct Machine {
    contracted: Option<Decomposition>,
    configuration: Configuration,
}

impl Machine {
    fn new(program: Term) -> Self {
        Self { contracted: None, configuration: Configuration::start(program) }
    }
}

impl Stepper for Machine {
    fn refocus(&mut self) -> bool {
        true
    }

    fn step(&mut self) -> Result<usize, Outcome> {
        let at = match self.configuration.decomposition() {
            Some(value @ Decomposition::Value(_)) => {
                return Err(Outcome::Value(Snapshot::Typed(value)));
            }
            at => at,
        };
        self.contracted = None;
        let blank = Configuration::Final(Default::default());
        let (transition, next) = match std::mem::replace(&mut self.configuration, blank).step() {
            Ok(step) => step,
            Err(why) => return Err(failure(why, at.unwrap_or_default())),
        };
        (self.contracted, self.configuration) = (at, next);
        Ok(match transition {
            Transition::Contract(rule) => rule as usize,
            _ => {
                Rule::ALL.len()
                    + Transition::SEARCHES.iter().take_while(|t| **t != transition).count()
            }
        })
    }

    fn contracted(&self) -> Option<Snapshot> {
        self.contracted.clone().map(Snapshot::Typed)
    }

    fn state(&self, converter: &mut Converter) -> State {
        let (names, trees) = converter.configuration(&self.configuration);
        State::new(names.iter().copied(), trees)
    }
}

impl Run for Evaluator {
    fn advance(&mut self, until: u64, _: &mut [u64]) -> Outcome {
        match self.run(until) {
            None => Outcome::Fuel,
            Some(Ok(value)) => Outcome::Value(Snapshot::Typed(Decomposition::Value(value))),
            Some(Err((redex, why))) => {
                failure(why, Decomposition::Redex(redex, ControlContext::Hole, Dump::Empty))
            }
        }
    }

    fn steps(&self) -> u64 {
        self.contractions()
    }
}
