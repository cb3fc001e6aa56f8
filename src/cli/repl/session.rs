//! What each command does.

mod stepping;

use super::choose::Path as Choices;
use super::command::{self, Command};
use super::lines::{Lines, is_interrupted};
use super::received::Input;
use super::{entry, names::Names, walk::Walk};
use crate::cli::output::{Failure, Format, LayoutArguments, Output};
use crate::cli::{eval, graph, input, judge, load, load::is_listed, progress::Progress, trace};
use rhoj::engine::{Engine, Evaluation, Method, Outcome};
use rhoj::limits::{self, counted, thousands};
use rhoj::render::{Selection, Trace, TraceOptions, latex::Wrapping, text::Text};
use rhoj::rules::Header;
use rhoj::syntax::{self, Diagnostic, Source, Tree};
use std::cell::OnceCell;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Failure>;

/// An engine, and the name or path that it was loaded by.
pub struct Loaded {
    name: String,
    engine: Box<dyn Engine>,
    /// What shows the steps of `fast`.
    stand_in: OnceCell<Box<dyn Engine>>,
}

impl Loaded {
    pub fn new(name: &str) -> syntax::Result<Self> {
        Ok(Self { name: name.to_owned(), engine: load::engine(name)?, stand_in: OnceCell::new() })
    }

    fn traceable(&self, output: &mut Output) -> Result<&dyn Engine> {
        if self.name == Method::Fast.name() && self.stand_in.get().is_none() {
            let _ = self.stand_in.set(trace::traceable(load::engine(&self.name)?, output)?);
        }
        Ok(&**self.stand_in.get().unwrap_or(&self.engine))
    }
}

/// What outlasts a change of engine.
#[derive(Default)]
pub struct Memory {
    names: Names,
    fuel: Option<u64>,
    layout: LayoutArguments,
    /// The last term, as text, so that another engine can read it in its own way.
    term: Option<Source>,
    /// The last argument of `:load`.
    file: Option<PathBuf>,
    /// What `:reload` reads. It may have failed to load so far.
    rule_file: Option<String>,
}

impl Memory {
    pub fn new(engine: &str, fuel: Option<u64>, layout: LayoutArguments) -> Self {
        let rule_file = (!is_listed(engine)).then(|| engine.to_owned());
        Self { fuel, layout, rule_file, ..Self::default() }
    }
}

/// The prompt, for as long as it has one engine.
pub struct Session<'a> {
    loaded: &'a Loaded,
    engine: &'a dyn Engine,
    memory: &'a mut Memory,
    lines: &'a mut Lines,
    output: &'a mut Output,
    walk: Option<Walk<'a>>,
    /// What stands for the walk if the engine has choices.
    choices: Option<Choices<'a>>,
    /// What Enter alone does.
    again: Option<Command>,
}

/// A session ends with the next engine, or with none to leave.
type Flow = ControlFlow<Option<Loaded>>;

impl<'a> Session<'a> {
    pub fn new(
        loaded: &'a Loaded,
        memory: &'a mut Memory,
        lines: &'a mut Lines,
        output: &'a mut Output,
    ) -> Self {
        Self {
            loaded,
            engine: &*loaded.engine,
            memory,
            lines,
            output,
            walk: None,
            choices: None,
            again: None,
        }
    }

    /// Fails only if the input cannot be read or the output cannot be written.
    pub fn run(mut self) -> Result<Option<Loaded>> {
        let about = self.engine.about();
        let (notations, predefined) = (&about.language.notations, &about.language.predefined);
        loop {
            self.output.flush()?;
            let words = self.memory.names.iter().chain(notations.tokens());
            self.lines.offer(words.chain(predefined.iter().copied()));
            let flow = match (self.lines.entry(&about.name, notations)?, self.again.take()) {
                (Input::Text(entry), again) if !entry.is_empty() => {
                    self.enter(&entry, again.is_some())
                }
                (Input::Text(_), Some(command)) => self.obey(command, ""),
                (Input::Text(_) | Input::Interrupted, _) => continue,
                (Input::Unreadable(error), _) => Err(error.into()),
                (Input::End, _) => return Ok(None),
            };
            match flow {
                Ok(Continue(())) => {}
                Ok(Break(next)) => return Ok(next),
                Err(Failure::Error(error)) => self.output.error(&self.lines.locate(error)),
                Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            }
        }
    }

    fn enter(&mut self, entry: &str, is_walking: bool) -> Result<Flow> {
        let (command, argument) = match Command::split(entry)? {
            (Command::Step, "") if is_walking => (Command::Next, ""),
            (Command::Eval, number)
                if is_walking && self.choices.is_some() && number.trim().parse::<u64>().is_ok() =>
            {
                (Command::Pick, number.trim())
            }
            other => other,
        };
        self.obey(command, argument).map_err(|failure| match failure {
            Failure::Error(error) => command::mistaken(entry, error).into(),
            Failure::ClosedPipe => failure,
        })
    }

    fn obey(&mut self, command: Command, argument: &str) -> Result<Flow> {
        let (language, layout) = (&self.engine.about().language, self.memory.layout.layout());
        let count = || if argument.is_empty() { Ok(1) } else { command.number(argument) };
        if matches!(command, Command::Eval | Command::Trace | Command::Step | Command::Judge)
            && !entry::is_empty(argument)
        {
            self.memory.term = Some(entry::source(argument)?);
        }
        match (command, argument) {
            (Command::Eval, _) => self.evaluate()?,
            (Command::Trace, _) => self.trace()?,
            (Command::Step, _) => self.start_walk()?,
            (Command::Next | Command::Back | Command::Pick, _) if self.choices.is_some() => {
                self.choose(command, count()?)?
            }
            (Command::Pick, _) => return Err(Diagnostic::new("there is no choice to make").into()),
            (Command::Next, _) => self.forward(count()?)?,
            (Command::Back, _) => self.back(count()?)?,
            (Command::Define, _) if let Some((name, term)) = argument.split_once('=') => {
                self.memory.names.define(name.trim(), &entry::source(term.trim())?, language)?;
            }
            (Command::Names, "") => self.output.write(&self.memory.names.list(language, layout))?,
            (Command::With, "") => self.output.line(&self.loaded.name)?,
            (Command::With, name) if is_listed(name) => return self.switch(name),
            (Command::With, _) => return self.switch(&self.path(argument).to_string_lossy()),
            (Command::Load, _) => return self.load(argument),
            (Command::Reload, "") => return self.reload(),
            (Command::Fuel, "") => {
                let [eval, trace] =
                    [limits::EVAL_FUEL, limits::TRACE_FUEL].map(|fuel| self.fuel(fuel));
                let traces = if eval == trace {
                    String::new()
                } else {
                    format!(", and {} for :trace", thousands(trace))
                };
                self.output.line(counted(eval, "step") + &traces)?;
            }
            (Command::Fuel, "default") => self.memory.fuel = None,
            (Command::Fuel, _) => self.memory.fuel = Some(count()?),
            (Command::Show, "") => {
                let file = load::rule_file(self.engine)?;
                self.output.line(layout.spell(file.place.source.text().trim_end()))?
            }
            (Command::Check, _) => self.check(argument)?,
            (Command::Judge, _) => self.judge()?,
            (Command::Help, _) => self.output.write(&command::help())?,
            (Command::Quit, "") => return Ok(Break(None)),
            _ => return Err(command.misused(argument).into()),
        }
        Ok(Continue(()))
    }

    fn judge(&mut self) -> Result<()> {
        let (file, program) = (load::rule_file(self.engine)?, self.program()?);
        let (source, fuel) = (self.term()?.clone(), self.fuel(limits::ATTEMPTS));
        let style = (judge::Format::Text, Wrapping::Document, self.memory.layout.layout());
        judge::report(&file, (&program, &source), fuel, style, self.output).map(drop)
    }

    fn check(&mut self, other: &str) -> Result<()> {
        let path =
            if is_listed(other) || other.is_empty() { other.into() } else { self.path(other) };
        let against = Some(path.to_string_lossy()).filter(|name| !name.is_empty());
        let (fuel, layout) = (self.fuel(limits::TRACE_FUEL), self.memory.layout.layout());
        self.output.write(&crate::cli::check::briefly(
            (self.engine, &self.loaded.name),
            against.as_deref(),
            fuel,
            layout,
        )?)
    }

    fn fuel(&self, default: u64) -> u64 {
        self.memory.fuel.unwrap_or(default)
    }

    fn path(&self, argument: &str) -> PathBuf {
        self.lines.folder().join(command::path(argument))
    }

    fn term(&self) -> Result<&Source> {
        let none = || Diagnostic::new("there is no term yet").hint("write one after the command");
        Ok(self.memory.term.as_ref().ok_or_else(none)?)
    }

    /// The last term, with its names replaced.
    fn program(&self) -> Result<Tree> {
        Ok(self.memory.names.read(self.term()?, &self.engine.about().language)?)
    }

    fn evaluate(&mut self) -> Result<()> {
        let (fuel, layout) = (self.fuel(limits::EVAL_FUEL), self.memory.layout.layout());
        if self.engine.about().is_nondeterministic {
            let run = (&self.program()?, self.memory.fuel);
            return graph::results(
                self.engine,
                run,
                (Format::Text, layout),
                self.output,
                is_interrupted,
            )
            .map(drop);
        }
        let evaluation =
            eval::evaluate(self.engine, &self.program()?, (fuel, false), is_interrupted);
        finished(&evaluation)?;
        eval::report(self.engine, &evaluation, (Format::Text, false), layout, self.output).map(drop)
    }

    fn options(&self) -> TraceOptions {
        let (layout, colour) = (self.memory.layout.layout(), self.output.colour);
        TraceOptions { colour, ..TraceOptions::plain(layout) }
    }

    /// The trace of the last term, and its format.
    fn start_trace(&mut self, fuel: u64) -> Result<(Trace<'a>, Text<'a>)> {
        let (program, engine) = (self.program()?, self.loaded.traceable(self.output)?);
        Ok((
            Trace::new(engine, &program, fuel, Selection::ALL)?,
            Text::new(engine.about(), self.options()),
        ))
    }

    fn trace(&mut self) -> Result<()> {
        let fuel = self.fuel(limits::TRACE_FUEL);
        let (trace, mut text) = self.start_trace(fuel)?;
        let progress = Progress::steps(self.engine.about(), fuel);
        let end = trace::stream(trace, &mut text, &progress, self.output, is_interrupted)?;
        self.conclude(&end.ok_or_else(|| Diagnostic::new("interrupted"))?)
    }

    /// Explains a trace that ended without a value.
    fn conclude(&mut self, end: &Evaluation) -> Result<()> {
        finished(end)?;
        self.output.conclude(self.engine, end, self.memory.layout.layout());
        Ok(())
    }

    /// If the engine does not load, the old one stays.
    fn switch(&mut self, name: &str) -> Result<Flow> {
        let loaded = Loaded::new(name);
        if is_listed(name) {
            self.memory.rule_file.take_if(|_| loaded.is_ok());
        } else if Path::new(name).is_file() {
            self.memory.rule_file = Some(name.to_owned());
        }
        let kept = format!("the engine is still {}, as it was loaded", self.loaded.name);
        Ok(Break(Some(loaded.map_err(|error| error.note(kept))?)))
    }

    fn reload(&mut self) -> Result<Flow> {
        let path = self.memory.rule_file.clone().ok_or_else(|| {
            let error =
                Diagnostic::new(format!("{} is not from a file of yours", self.loaded.name));
            error.hint("`:with FILE` uses a rule file, and `:load` alone loads the last file again")
        })?;
        let flow = self.switch(&path)?;
        if self.lines.is_terminal() {
            self.output.aside(&format!("Read {path} again."));
        }
        Ok(flow)
    }

    /// A file shows by its text whether it is a rule file, a file of entries or a program.
    fn load(&mut self, argument: &str) -> Result<Flow> {
        if !argument.is_empty() {
            self.memory.file = Some(self.path(argument));
        }
        let path = self.memory.file.clone().ok_or_else(|| Command::Load.misused(""))?;
        let source = input::file(&path)?;
        if path.extension().is_some_and(|end| end == "calc") || Header::read(&source).is_ok() {
            return self.switch(&path.to_string_lossy());
        }
        if source.text().lines().any(command::is_command) {
            self.lines.load(&path, source.text())?;
        } else {
            self.memory.term = Some(input::with_includes(source, &path, 0)?);
            self.evaluate()?;
        }
        Ok(Continue(()))
    }
}

/// The error for a run that Ctrl-C or the fuel cut short, in the words of the prompt.
fn finished(evaluation: &Evaluation) -> syntax::Result<()> {
    let (steps, more) = (counted(evaluation.steps, "step"), evaluation.steps.saturating_mul(10));
    match evaluation.outcome {
        Outcome::Fuel if is_interrupted() => {
            Err(Diagnostic::new(format!("interrupted after {steps}")))
        }
        Outcome::Fuel => Err(Diagnostic::new(format!("out of fuel after {steps}")).hint(format!(
            "the program may not terminate; `:fuel {}` allows more",
            more.max(1_000)
        ))),
        _ => Ok(()),
    }
}
