//! From a calculus to its abstract machine, by the method of Danvy and Nielsen.
//!
//! [`refocus`] fuses plugging with the next decomposition, if the [`conditions`] hold. [`compress`]
//! takes ahead of time the transitions that need no test. [`narrow`] drops the closures that are then
//! never built, and [`unfold`] gives each part of a closure a component of its own. Each step after
//! the first is skipped where it cannot establish its conditions. A transition never takes in a
//! second contraction, so the machine can be compared with the calculus step by step. A calculus
//! that is nondeterministic or [general](Definition::is_general) takes only the first step, in its
//! [`general`] form.

mod assemble;
mod compress;
mod conditions;
mod general;
mod holes;
mod live;
mod narrow;
mod refocus;
mod text;
mod unfold;

pub use live::without_hidden_cases;

use super::{Definition, Function, Loader, Rule, Types, read};
use crate::syntax::{Bindings, Diagnostic, Form, Grammar, Layout, Pattern, Result, Sort, Source};
use std::sync::Arc;

/// How far a derivation goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Refocused,
    Compressed,
    Pruned,
}

pub struct Derivation {
    /// The machine, with the whole grammar of the calculus.
    pub machine: Arc<Definition>,
    /// The part of that grammar that the machine needs.
    pub grammar: Grammar,
    /// What each transition does in the calculus.
    pub roles: Vec<Role>,
    /// For each kind of configuration, the focus and contexts that it stands for.
    pub readings: Vec<Vec<Pattern>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// It goes into a frame.
    Push,
    /// It moves the focus in any other way, or starts or ends the run.
    Search,
    Equation,
    /// It contracts this redex, in these contexts, by the rule at this position.
    Contraction(usize, Vec<Pattern>),
}

impl Role {
    /// The position of the rule that it contracts by.
    pub fn rule(&self) -> Option<usize> {
        if let Self::Contraction(rule, _) = self { Some(*rule) } else { None }
    }
}

/// Fails, and names the condition, if refocusing does not apply.
pub fn derive(calculus: &Definition, stage: Stage) -> Result<Derivation> {
    let start = calculus.start_in_full()?;
    let mut draft = Draft {
        calculus,
        types: Types::new(&calculus.grammar),
        focus: calculus.closure_sort()?,
        values: calculus.value_sort()?,
        grammar: calculus.grammar.clone(),
        functions: live::without_hidden_cases(calculus),
        shapes: Vec::new(),
        transitions: vec![Transition::new(None, Some(Mode::Eval), start, Role::Search)],
    };
    if calculus.is_general() || calculus.is_nondeterministic {
        draft.refocus_generally()?;
        draft.drop_dead_transitions();
        return draft.assemble();
    }
    draft.check_conditions()?;
    draft.refocus();
    if draft.types.is_inexact.take() {
        let why = "two non-terminals overlap in a way that no pattern describes";
        let error = conditions::refusal(&calculus.place, why.to_owned());
        return Err(error.hint("make one include the other, or make them disjoint"));
    }
    if stage >= Stage::Compressed {
        draft.compress();
        draft.attempt(Draft::inlined);
        draft.compress();
    }
    draft.drop_dead_transitions();
    if stage >= Stage::Pruned {
        draft.unfold_redexes();
        draft.narrow();
        draft.unfold_closures();
        draft.drop_dead_transitions();
    }
    draft.assemble()
}

/// A derived machine as a rule file, and what that file says when it is read.
pub struct Printed {
    pub derivation: Derivation,
    pub text: String,
    pub loaded: Arc<Definition>,
}

/// The furthest stage up to `last` whose machine loads as it is printed.
pub fn print(calculus: &Definition, last: Stage, layout: Layout) -> Result<Printed> {
    let attempt = |stage| {
        let derivation = derive(calculus, stage)?;
        let load = |grammar| {
            let text = text::write(&derivation.machine, grammar, layout);
            let loaded = read(Source::new("<derived>", &text)?, &NoFiles)?;
            if !outline(&loaded).eq(outline(&derivation.machine)) {
                return Err(loaded.place.error("the printed machine reads as another one"));
            }
            Ok((loaded, text))
        };
        let (loaded, text) =
            load(&derivation.grammar).or_else(|_| load(&calculus.grammar)).map_err(
                |error: Diagnostic| error.note(format!("in the machine of {}", calculus.name)),
            )?;
        Ok(Printed { derivation, text, loaded: Arc::new(loaded) })
    };
    let earlier = [Stage::Compressed, Stage::Refocused].into_iter().filter(|stage| *stage < last);
    earlier.fold(attempt(last), |result, stage| result.or_else(|_| attempt(stage)))
}

/// The forms on both sides of the start and of every transition.
fn outline(machine: &Definition) -> impl Iterator<Item = Option<Form>> {
    let rules = machine.starts.iter().chain(&machine.rules);
    let sides = rules.flat_map(|rule| rule.left.iter().chain(&rule.right));
    sides.flat_map(Pattern::subpatterns).map(Pattern::form)
}

/// A printed machine stands on its own.
struct NoFiles;

impl Loader for NoFiles {
    fn load(&self, name: &str, _: &Source) -> Result<Source> {
        Err(Diagnostic::new(format!("a derived machine cannot refer to `{name}`")))
    }
}

struct Draft<'a> {
    calculus: &'a Definition,
    types: Types<'a>,
    /// The sorts of closures and of values.
    focus: Sort,
    values: Sort,
    /// The grammar and the functions, without what the machine cannot meet.
    grammar: Grammar,
    functions: Vec<Function>,
    /// For each mode, by [`Mode::index`].
    shapes: Vec<Shape>,
    /// In order of priority. The start comes first.
    transitions: Vec<Transition>,
}

/// A kind of configuration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    Eval,
    Contract,
    /// A value comes back to the layer of context at this depth.
    Return(usize),
}

impl Mode {
    fn index(self) -> usize {
        match self {
            Self::Eval => 0,
            Self::Contract => 1,
            Self::Return(layer) => 2 + layer,
        }
    }
}

/// How the configurations of a mode are written, and the focus and contexts that they stand for.
struct Shape {
    name: String,
    components: Vec<Pattern>,
    reading: Vec<Pattern>,
}

#[derive(Clone)]
struct Transition {
    /// The start comes from no mode, and the last transition leads to none.
    from: Option<Mode>,
    to: Option<Mode>,
    /// Its sides are lists of components.
    rule: Rule,
    role: Role,
}

impl Transition {
    fn new(from: Option<Mode>, to: Option<Mode>, rule: Rule, role: Role) -> Self {
        Self { from, to, rule, role }
    }

    fn substitute(&self, bindings: &Bindings) -> Self {
        let role = match &self.role {
            Role::Contraction(rule, redex) => {
                Role::Contraction(*rule, Pattern::substitute_all(redex, bindings))
            }
            other => other.clone(),
        };
        Self { rule: self.rule.map(|pattern| pattern.substitute(bindings)), role, ..*self }
    }

    /// Whether some bindings take apart a variable that its left side has twice. That would ask for
    /// equal binders, where the variable asks only for equality up to α.
    fn splits_a_repeat(&self, bindings: &Bindings) -> bool {
        let uses = || self.rule.left.iter().flat_map(Pattern::variables);
        bindings.iter().any(|(variable, image)| {
            !image.children().is_empty() && uses().filter(|used| used == variable).count() > 1
        })
    }
}

impl Draft<'_> {
    /// Takes the transitions that a step gives, unless it gives none or one of its unifications was
    /// given up.
    fn attempt(&mut self, step: impl FnOnce(&Self) -> Option<Vec<Transition>>) -> bool {
        let new = step(self);
        let is_exact = !self.types.is_inexact.take();
        new.filter(|_| is_exact).map(|new| self.transitions = new).is_some()
    }

    fn is_value(&self, pattern: &Pattern) -> bool {
        self.types.fits_sort(pattern, self.values)
    }

    /// Whether every instance of a pattern has a frame.
    fn is_entered(&self, pattern: &Pattern) -> bool {
        let (frames, any) = (&self.calculus.frames, self.types.fresh(self.focus));
        let is_entered =
            |node| frames.iter().any(|frame| self.types.fits(node, &frame.fill(any.clone())));
        self.types.grammar.unfold(pattern).iter().all(is_entered)
    }

    fn components(&self, mode: Option<Mode>) -> &[Pattern] {
        mode.map_or(&[], |mode| &self.shapes[mode.index()].components)
    }

    fn leaving(&self, mode: Mode) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(move |transition| transition.from == Some(mode))
    }

    /// Whether the calculus would report a mistake where both apply.
    fn are_rivals(&self, one: &Transition, other: &Transition) -> bool {
        let (Some(first), Some(second)) = (one.role.rule(), other.role.rule()) else {
            return false;
        };
        first != second
            && one.from == other.from
            && [first, second].iter().all(|at| !self.calculus.rules[*at].is_fallback)
            && !self.types.are_exclusive(&one.rule, &other.rule)
    }
}
