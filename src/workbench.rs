//! Rule files from Rust: load one, run programs on it, and check, prove or derive.
//!
//! This test checks a calculus against a machine, and fails with the report of `rhoj check`:
//!
//! ```
//! use rhoj::workbench::{Bounds, Semantics};
//!
//! # /*
//! #[test]
//! # */
//! fn my_machine_is_right() -> Result<(), rhoj::Diagnostic> {
//!     let calculus = Semantics::from_text("mine.calc", "calculus mine extends rhoj")?;
//!     let machine = Semantics::from_catalog("stackless")?;
//!     let report = calculus.check(&machine, Bounds::default().size(6).random(100))?;
//!     assert!(report.agrees(), "{report}");
//!     Ok(())
//! }
//! # my_machine_is_right().unwrap();
//! ```
//!
//! Every type here but [`Steps`] can be sent to another thread, and shared between threads.

use crate::check::{Check, Pair, Shard, Verdict};
use crate::engine::{self, Catalog, Converter, Engine, Evaluation, Outcome};
use crate::render::{self, Event, Selection, Trace};
use crate::rules::{Definition, Stage, print_machine, read};
use crate::syntax::{Frozen, Layout, Scope, Source};
use crate::{Diagnostic, limits, prove};
use std::fmt;
use std::sync::Arc;

/// A calculus or a machine, from a rule file.
#[derive(Clone)]
pub struct Semantics {
    file: Arc<Definition>,
    engine: Arc<dyn Engine>,
}

/// A closed program, as [`Semantics::parse`] reads it.
#[derive(Clone)]
pub struct Program(Frozen);

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The value, on one line.
    Value(String),
    /// No rule applies, for this reason.
    Stuck(Diagnostic),
    /// It needs more steps than it may take.
    OutOfFuel,
}

/// One use of a rule or a transition.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Its name.
    pub rule: String,
    /// The closure or the configuration that it leads to, on one line.
    pub state: String,
}

/// The steps of a run. They end with an error if the run meets a limit or a mistake in its file.
pub struct Steps<'a> {
    semantics: &'a Semantics,
    trace: Option<Trace<'a>>,
}

/// Which programs a check tries. By default it chooses bounds that take a few seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    size: Option<usize>,
    random: Option<u64>,
    seed: u64,
}

/// What a check found. It displays as `rhoj check` prints it.
#[derive(Clone, Debug)]
pub struct Report {
    agrees: bool,
    counterexample: Option<String>,
    text: String,
}

impl Semantics {
    /// Reads a rule file, which may extend entries of the catalog. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Self, Diagnostic> {
        Self::new(Arc::new(read(Source::new(name, text)?, &Catalog)?))
    }

    /// An entry of the catalog, such as `rhoj` or `secd`.
    pub fn from_catalog(name: &str) -> Result<Self, Diagnostic> {
        Self::new(Arc::new(Catalog::definition(name)?))
    }

    fn new(file: Arc<Definition>) -> Result<Self, Diagnostic> {
        Ok(Self { engine: engine::open(&file)?.into(), file })
    }

    /// The name in its first line.
    pub fn name(&self) -> &str {
        &self.file.name
    }

    /// The text of its file.
    pub fn text(&self) -> &str {
        self.file.place.source.text()
    }

    /// Reads a program of its language.
    pub fn parse(&self, text: &str) -> Result<Program, Diagnostic> {
        let tree =
            self.engine.about().language.read(&Source::new("<program>", text)?, Scope::CLOSED)?;
        Ok(Program(Frozen::new(&tree)))
    }

    /// A program that another language has read must be one of this language too.
    fn own(&self, Program(program): &Program) -> Result<crate::syntax::Tree, Diagnostic> {
        let foreign = || Diagnostic::new(format!("this is not a program of {}", self.name()));
        Some(program.thaw())
            .filter(|tree| self.engine.about().language.accepts(tree))
            .ok_or_else(foreign)
    }

    /// Runs a program for at most `fuel` steps. Where there is a choice, it takes the first.
    pub fn run(&self, program: &Program, fuel: u64) -> Result<End, Diagnostic> {
        self.end(&engine::evaluate(&*self.engine, &self.own(program)?, fuel))
    }

    fn end(&self, evaluation: &Evaluation) -> Result<End, Diagnostic> {
        match (&evaluation.outcome, render::failure(&*self.engine, evaluation, Layout::FLAT)) {
            (Outcome::Value(value), _) => {
                let value = value.focus(&mut Converter::default());
                Ok(End::Value(render::standalone(&value, self.engine.about(), Layout::FLAT)))
            }
            (Outcome::Stuck(_), Some(why)) => Ok(End::Stuck(why)),
            (Outcome::Fuel, _) | (_, None) => Ok(End::OutOfFuel),
            (_, Some(error)) => Err(error),
        }
    }

    /// The steps of a program, one at a time. There may be no end to them.
    pub fn steps(&self, program: &Program) -> Result<Steps<'_>, Diagnostic> {
        let selection = Selection { steps: 1..=u64::MAX, ..Selection::ALL };
        Ok(Steps {
            semantics: self,
            trace: Some(Trace::new(&*self.engine, &self.own(program)?, u64::MAX, selection)?),
        })
    }

    /// Runs many programs on both, on all cores, and compares what can be observed.
    pub fn check(&self, other: &Self, bounds: Bounds) -> Result<Report, Diagnostic> {
        let pair = Pair::new([&*self.engine, &*other.engine], None, limits::TRACE_FUEL);
        let report =
            Check::new(&pair, Vec::new(), (bounds.size, bounds.random), bounds.seed, Shard::WHOLE)?
                .run(&|_| {});
        report.mistake(&pair).map_or(Ok(()), Err)?;
        let [with, against] =
            [self, other].map(|side| side.file.place.source.name().trim_matches(['<', '>']));
        let command =
            render::shell::command("check", &[("with", Some(with)), ("against", Some(against))]);
        Ok(Report {
            agrees: report.verdict() == Verdict::Agree,
            counterexample: report
                .counterexample
                .as_ref()
                .map(|found| pair.language.show(&found.program)),
            text: render::check::text(&pair, &report, &command, Layout::width(100)),
        })
    }

    /// Proves that it agrees with a machine on every program. The error is the first obligation
    /// that could not be met, which does not show that the two differ.
    pub fn prove(&self, machine: &Self) -> Result<(), Diagnostic> {
        prove::prove(&self.file, &machine.file).map(drop).map_err(|unmet| unmet.error)
    }

    /// The abstract machine of a calculus.
    pub fn derive(&self) -> Result<Self, Diagnostic> {
        if self.file.kind != crate::rules::FileKind::Calculus {
            return Err(Diagnostic::new(format!("{} is a machine already", self.name())));
        }
        Self::new(print_machine(&self.file, Stage::Pruned, Layout::width(100))?.loaded)
    }
}

impl fmt::Debug for Semantics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Semantics").field(&self.name()).finish()
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Program").finish_non_exhaustive()
    }
}

impl Iterator for Steps<'_> {
    type Item = Result<Step, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let about = self.semantics.engine.about();
        loop {
            match self.trace.as_mut()?.advance() {
                Event::Skipped => {}
                Event::Shown(step) => {
                    let rows = step.rows(about, render::TraceOptions::plain(Layout::FLAT));
                    let rule = about.rules[step.rule?].name.clone();
                    return Some(Ok(Step {
                        rule,
                        state: render::labelled(rows, about, Layout::FLAT),
                    }));
                }
                Event::End(end) => {
                    self.trace = None;
                    return self.semantics.end(&end).err().map(Err);
                }
            }
        }
    }
}

impl Bounds {
    /// Every closed program of at most this many nodes.
    pub fn size(self, nodes: usize) -> Self {
        Self { size: Some(nodes), ..self }
    }

    /// This many larger programs.
    pub fn random(self, programs: u64) -> Self {
        Self { random: Some(programs), ..self }
    }

    /// Another series of those.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl Report {
    /// Whether no difference was found, in a check that could have found one.
    pub fn agrees(&self) -> bool {
        self.agrees
    }

    /// A small program on which the two differ.
    pub fn counterexample(&self) -> Option<&str> {
        self.counterexample.as_deref()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
