//! `:step`, `:next`, `:back` and `:pick`.

use super::{Result, Session};
use crate::cli::graph;
use crate::cli::repl::choose::{self, Path as Choices};
use crate::cli::repl::{command::Command, lines::is_interrupted, walk::Walk};
use rhoj::{Diagnostic, limits};

impl Session<'_> {
    /// Moves along a run that has choices, and lists the next ones.
    pub(super) fn choose(&mut self, command: Command, count: u64) -> Result<()> {
        let path = self.choices.as_mut().ok_or_else(no_walk)?;
        match command {
            Command::Pick => path.take(count)?,
            Command::Back => path.back(count),
            _ => (0..count).take_while(|_| !is_interrupted()).try_for_each(|_| path.take(1))?,
        }
        let (text, end) = path.show();
        self.output.write(&text)?;
        self.again = end.is_none().then_some(Command::Next);
        end.map_or(Ok(()), |end| self.conclude(&end))
    }

    pub(super) fn start_walk(&mut self) -> Result<()> {
        if self.engine.about().is_nondeterministic {
            self.choices =
                Some(Choices::new(graph::space(self.engine)?, &self.program()?, self.options())?);
            return self.choose(Command::Next, 0);
        }
        let (trace, text) = self.start_trace(self.fuel(limits::EVAL_FUEL))?;
        self.walk = Some(Walk::new(trace, text));
        self.forward(1)
    }

    pub(super) fn forward(&mut self, count: u64) -> Result<()> {
        let walk = self.walk.as_mut().ok_or_else(no_walk)?;
        if walk.end().is_some() {
            return Err(choose::over().into());
        }
        for _ in 0..count {
            let Some(entry) = walk.forward() else { break };
            self.output.write(entry)?;
        }
        let end = walk.end().cloned();
        self.again = end.is_none().then_some(Command::Next);
        end.map_or(Ok(()), |end| self.conclude(&end))
    }

    pub(super) fn back(&mut self, count: u64) -> Result<()> {
        let walk = self.walk.as_mut().ok_or_else(no_walk)?;
        self.again = Some(Command::Back);
        self.output.write(walk.back(count))
    }
}

fn no_walk() -> Diagnostic {
    Diagnostic::new("there is no run to step through").hint("start one with `:step TERM`")
}
