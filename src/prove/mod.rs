//! Proving that two rule files agree on every program.
//!
//! The two are put in one grammar ([`joint`]), and run on terms with unknowns ([`symbolic`]). A
//! machine corresponds to a calculus by a stuttering [`simulation`], and to another machine if it only
//! [`split`]s its transitions. Nothing is proved by testing: tests only refute.

pub mod coq;
mod functions;
mod goal;
mod joint;
mod measure;
mod progress;
mod reading;
mod simulation;
mod split;
mod symbolic;
mod transitions;

pub use joint::Joint;
pub use simulation::{Move, Simulation};
pub use split::Splitting;

use crate::check::{Check, Comparison, Pair, Report, Shard};
use crate::rules::{Definition, FileKind, Rule};
use crate::syntax::{Diagnostic, Place, Result};

pub enum Proof {
    Simulation(Box<Simulation>),
    Splitting(Box<Splitting>),
}

/// What a proof needs, and could not show.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub error: Diagnostic,
    pub place: Place,
    /// The transition that it is about.
    pub transition: Option<String>,
    /// How many transitions were settled before it.
    settled: usize,
}

type Met<T> = std::result::Result<T, Box<Obligation>>;

impl Obligation {
    pub fn from_error(error: Diagnostic, place: &Place) -> Box<Self> {
        Box::new(Self { error, place: place.clone(), transition: None, settled: 0 })
    }

    fn at(place: &Place, title: String) -> Box<Self> {
        Self::from_error(place.error(title), place)
    }

    fn of(transition: &Rule, title: String) -> Box<Self> {
        let name = Some(transition.name.clone()).filter(|name| !name.is_empty());
        Box::new(Self { transition: name, ..*Self::at(&transition.place, title) })
    }
}

/// A proof for a calculus and a machine, in either order, or for two machines.
pub fn prove(first: &Definition, second: &Definition) -> Met<Proof> {
    use FileKind::{Calculus, Machine};
    for file in [first, second] {
        let feature = match () {
            () if file.is_nondeterministic => "a choice of steps",
            () if file.is_general() => {
                "several kinds of context, deep frames, sequences, sets, context patterns or judgments in its rules"
            }
            () => continue,
        };
        return Err(Obligation::at(
            &file.place,
            format!("{} has {feature}, which no proof covers yet", file.name),
        ));
    }
    match (first.kind, second.kind) {
        (Calculus, Machine) => Simulation::new(Joint::new(first, second)?)
            .map(|proof| Proof::Simulation(Box::new(proof))),
        (Machine, Calculus) => prove(second, first),
        (Machine, Machine) => {
            let attempt = |coarse, fine| Splitting::new(Joint::new(coarse, fine)?);
            let found =
                attempt(first, second).or_else(|error| attempt(second, first).map_err(|_| error));
            found.map(|proof| Proof::Splitting(Box::new(proof)))
        }
        _ => Err(Obligation::at(
            &second.place,
            "a proof needs a machine on one side, and no translation".to_owned(),
        )),
    }
}

/// The bounds of the search for a counterexample: programs to enumerate, and to generate.
const SEARCH: (u64, u64) = (80_000, 3_000);

/// Looks for a program that refutes what could not be proved. If the obligation is about one
/// transition, the two write their values alike, so whole results must be equal.
pub fn refute<'a>(pair: Pair<'a>, unmet: &Obligation) -> Result<(Pair<'a>, Report)> {
    let search = |pair: &Pair| {
        let size = crate::check::Programs::new(&pair.language, 12).size_within(SEARCH.0);
        let check = Check::new(pair, Vec::new(), (Some(size), Some(SEARCH.1)), 0, Shard::WHOLE)?;
        Ok(check.run(&|_| {}))
    };
    let report = search(&pair)?;
    if report.counterexample.is_some()
        || report.comparison > Comparison::Observations
        || unmet.transition.is_none()
    {
        return Ok((pair, report));
    }
    let pair = pair.demanding(Comparison::Results)?;
    search(&pair).map(|report| (pair, report))
}
