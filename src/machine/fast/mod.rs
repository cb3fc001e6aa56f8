//! The tuned evaluator.

use super::{Configuration, Transition};
use crate::reduction::{Decomposition, Redex, Stuck, Value};
use crate::syntax::Term;

pub struct Evaluator {
    configuration: Configuration,
    contractions: u64,
}

impl Evaluator {
    pub fn new(program: &Term) -> Self {
        Self { configuration: Configuration::start(program.clone()), contractions: 0 }
    }

    /// Goes on to a value or a stuck redex, or gives `None` at some point past `until`
    /// contractions, and can then be called again.
    pub fn run(&mut self, until: u64) -> Option<Result<Value, (Redex, Stuck)>> {
        while self.contractions <= until {
            match (self.configuration.clone().step(), self.configuration.decomposition()) {
                (_, Some(Decomposition::Value(value))) => return Some(Ok(value)),
                (Ok((transition, next)), _) => {
                    self.contractions += u64::from(matches!(transition, Transition::Contract(_)));
                    self.configuration = next;
                }
                (Err(why), Some(Decomposition::Redex(redex, ..))) => {
                    return Some(Err((redex, why)));
                }
                (Err(_), None) => return None,
            }
        }
        None
    }

    /// How many contractions `reduce` takes to get this far.
    pub fn contractions(&self) -> u64 {
        self.contractions
    }
}
