//! Stepping through a run that has choices.

use rhoj::engine::{Evaluation, Space};
use rhoj::render::{TraceOptions, failure, graph::reducts, text::Text};
use rhoj::rules::Node;
use rhoj::syntax::{Diagnostic, Result, Tree};

/// The states from the start to the current one.
pub struct Path<'a> {
    space: &'a dyn Space,
    options: TraceOptions,
    earlier: Vec<Node>,
    current: Node,
}

impl<'a> Path<'a> {
    pub fn new(space: &'a dyn Space, program: &Tree, options: TraceOptions) -> Result<Self> {
        let current = space.first(program).map_err(|outcome| {
            failure(space, &Evaluation { outcome, steps: 0 }, options.layout).unwrap_or_else(over)
        })?;
        Ok(Self { space, options, earlier: Vec::new(), current })
    }

    /// The choices here. At the end of a run, it gives the state and that end.
    pub fn show(&self) -> (String, Option<Evaluation>) {
        match self.space.moves(&self.current) {
            Ok(moves) => (reducts(self.space, &self.current, &moves, self.options), None),
            Err(outcome) => {
                let state = self.space.describe(&self.current);
                let text = Text::new(self.space.about(), self.options).entry(
                    "",
                    "end",
                    state.heading.as_deref(),
                    state.parts,
                );
                (text, Some(Evaluation { outcome, steps: self.earlier.len() as u64 }))
            }
        }
    }

    /// Takes the step with this number, counting from one.
    pub fn take(&mut self, number: u64) -> Result<()> {
        let moves = self.space.moves(&self.current).map_err(|_| over())?;
        let count = moves.len();
        let (step, _) =
            moves.into_iter().zip(1..).find(|(_, own)| *own == number).ok_or_else(|| {
                Diagnostic::new(format!("there is no choice {number}"))
                    .hint(format!("pick from 1 to {count}"))
            })?;
        self.earlier.push(std::mem::replace(&mut self.current, step.to));
        Ok(())
    }

    pub fn back(&mut self, count: u64) {
        let kept = self.earlier.len().saturating_sub(count.try_into().unwrap_or(usize::MAX));
        if let Some(state) = self.earlier.drain(kept..).next() {
            self.current = state;
        }
    }
}

pub fn over() -> Diagnostic {
    Diagnostic::new("the run is over").hint("`:back` goes back, and `:step` starts again")
}
