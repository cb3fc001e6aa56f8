//! The one model of a trace, which every format draws from.

use super::Names;
use crate::engine::{About, Converter, Engine, EngineKind, Evaluation, Outcome, State, Stepper};
use crate::rules::Chooser;
use crate::shared::deep;
use crate::syntax::{Diagnostic, Form, Layout, Tree};
use std::ops::RangeInclusive;

/// The start of a run, or one use of a rule or transition.
#[derive(Clone, Debug)]
pub struct Step {
    /// Zero for the start.
    pub number: u64,
    /// A position in [`About::rules`].
    pub rule: Option<usize>,
    /// How many steps before it are left out.
    pub skipped: u64,
    /// How many steps it was picked from.
    pub choices: usize,
    /// What a calculus contracted, followed by the contexts that it stood in.
    pub contracted: Vec<Tree>,
    /// The contractum and its contexts, or a machine's configuration.
    pub state: State,
    /// For a calculus, the whole new closure, with the contractum and the next redex marked.
    pub closure: Option<Tree>,
}

impl Step {
    /// What a line of a trace shows, each tree under its label. The closure has none.
    pub(crate) fn rows(&self, about: &About, options: TraceOptions) -> Vec<(String, Tree)> {
        let mut rows = self.state.parts.clone();
        if let Some(closure) = &self.closure {
            // The closure holds the contractum and the contexts. What it leaves out is state.
            let kept = if options.contexts { 1 } else { 1 + about.layers };
            rows.splice(..kept.min(rows.len()), [(String::new(), closure.clone())]);
        }
        rows
    }
}

/// Writes a trace piece by piece, so that it can stream.
pub trait TraceFormat {
    fn step(&mut self, step: Step) -> String;

    /// The mark for steps that are left out, unless the next step tells of them.
    fn gap(&mut self) -> String {
        String::new()
    }

    /// The last piece. There is no evaluation if the run was interrupted.
    fn end(&mut self, evaluation: Option<&Evaluation>) -> String;
}

#[derive(Clone, Copy, Debug)]
pub struct TraceOptions {
    pub layout: Layout,
    pub colour: bool,
    /// Show the contractum and each context apart, in place of the whole closure.
    pub contexts: bool,
    /// Write shared parts out where they occur.
    pub inline: bool,
    /// Put all the parts of a configuration on one line.
    pub compact: bool,
}

impl TraceOptions {
    pub fn plain(layout: Layout) -> Self {
        Self { layout, colour: false, contexts: false, inline: false, compact: false }
    }

    pub fn names(&self, about: &About) -> Names {
        Names::new(if self.inline { &[] } else { &about.shared }, &about.notations)
    }
}

/// The steps to show.
#[derive(Clone, Debug)]
pub struct Selection {
    pub steps: RangeInclusive<u64>,
    /// Positions in [`About::rules`]. If there are none, every rule is shown.
    pub rules: Vec<usize>,
}

impl Selection {
    pub const ALL: Self = Self { steps: 0..=u64::MAX, rules: Vec::new() };
}

pub enum Event {
    Shown(Step),
    Skipped,
    End(Evaluation),
}

pub struct Trace<'a> {
    engine: &'a dyn Engine,
    stepper: Box<dyn Stepper + 'a>,
    converter: Converter,
    selection: Selection,
    fuel: u64,
    /// The number of the next step, and how many before it used fuel.
    number: u64,
    counted: u64,
    skipped: u64,
    builds_closures: bool,
    /// A calculus runs one step ahead, to know the next redex.
    ahead: Option<Result<usize, Outcome>>,
}

impl<'a> Trace<'a> {
    pub fn new(
        engine: &'a dyn Engine,
        program: &Tree,
        fuel: u64,
        selection: Selection,
    ) -> Result<Self, Diagnostic> {
        let silent = || Diagnostic::new(format!("{} shows no steps", engine.about().name));
        Ok(Self {
            engine,
            stepper: engine.stepper(program).ok_or_else(silent)?,
            converter: Converter::default(),
            selection,
            fuel,
            number: 0,
            counted: 0,
            skipped: 0,
            builds_closures: true,
            ahead: None,
        })
    }

    /// Starts again without [`Step::closure`] and without plugging, which each cost the depth of the
    /// contexts at every step.
    pub fn without_closures(self, program: &Tree) -> Self {
        let stepper = self.engine.refocused(program).unwrap_or(self.stepper);
        Self { builds_closures: false, stepper, ..self }
    }

    /// Says how to pick where there are several steps.
    pub fn choosing(mut self, chooser: Chooser) -> Self {
        self.stepper.choose_by(chooser);
        self
    }

    /// Goes one step on. Nothing follows [`Event::End`].
    pub fn advance(&mut self) -> Event {
        let mut rule = None;
        if self.number > 0 {
            match self.ahead.take().unwrap_or_else(|| self.stepper.step()) {
                Ok(used) => rule = Some(used),
                Err(outcome) => return Event::End(Evaluation { outcome, steps: self.counted }),
            }
        }
        self.counted +=
            u64::from(rule.is_some_and(|rule| self.engine.about().rules[rule].is_counted));
        if self.counted > self.fuel {
            return Event::End(Evaluation { outcome: Outcome::Fuel, steps: self.fuel });
        }
        let number = self.number;
        self.number += 1;
        let Selection { steps, rules } = &self.selection;
        if steps.contains(&number)
            && (rules.is_empty() || rule.is_some_and(|rule| rules.contains(&rule)))
        {
            Event::Shown(self.describe(number, rule))
        } else {
            self.skipped += u64::from(number > 0);
            Event::Skipped
        }
    }

    /// How many steps were left out since the last one that was shown.
    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    fn describe(&mut self, number: u64, rule: Option<usize>) -> Step {
        self.converter.trim();
        let state = self.stepper.state(&mut self.converter);
        let mut step = Step {
            number,
            rule,
            skipped: std::mem::take(&mut self.skipped),
            choices: self.stepper.choices(),
            contracted: Vec::new(),
            state,
            closure: None,
        };
        if self.engine.about().kind == EngineKind::Machine {
            return step;
        }
        let contracted = self.stepper.contracted().map(|at| at.trees(&mut self.converter));
        step.contracted = contracted.unwrap_or_default();
        if !self.builds_closures {
            return step;
        }
        let mut closure = Tree::HOLE;
        if let Some((focus, contexts)) = step.state.trees().split_first() {
            let focus = if rule.is_some() {
                Tree::node(Form::CONTRACTUM, [focus.clone()])
            } else {
                focus.clone()
            };
            closure =
                self.engine.frames(contexts).iter().fold(focus, |inner, frame| frame.fill(inner));
        }
        let next = match self.ahead.insert(self.stepper.step()) {
            Ok(_) => self.stepper.contracted(),
            Err(Outcome::Stuck(at)) => Some(at.clone()),
            Err(_) => None,
        };
        if let Some(next) = next.map(|at| at.trees(&mut self.converter)) {
            closure = mark_redex(&closure, &self.engine.frames(next.get(1..).unwrap_or_default()));
        }
        Step { closure: Some(closure), ..step }
    }
}

/// Marks the part of `closure` that lies in the hole of `frames`, the outermost of which is last.
/// If an equation has to reshape the closure first, it marks what the equation applies to.
pub(super) fn mark_redex(closure: &Tree, frames: &[Tree]) -> Tree {
    let inside = |position: usize, frames| {
        closure.with_child(position, deep(|| mark_redex(&closure.children()[position], frames)))
    };
    match frames.split_last().map(|(frame, rest)| (frame.form(), frame.hole(), rest)) {
        _ if closure.form() == Form::CONTRACTUM => inside(0, frames),
        Some((form, Some(hole), rest)) if form == closure.form() => inside(hole, rest),
        _ => Tree::node(Form::REDEX, [closure.clone()]),
    }
}
