//! A [`Simulation`] as one file for Coq 8.16: the definitions, the theorem and its proof.
//!
//! `theory.v` proves the argument once. For a pair of files, [`definitions`] states what they say and
//! [`lemmas`] meets the argument's obligations, so Coq trusts nothing that the prover found.

mod definitions;
mod examples;
mod function_lemmas;
mod lemmas;
mod names;
mod sort_lemmas;
mod terms;

use super::symbolic::{Symbolic, fresh_names};
use super::{Proof, Simulation, measure};
use crate::rules::Function;
use crate::syntax::{Diagnostic, Place, Result};
use names::Names;

/// Fails, and says why, where the proof has no certificate.
pub fn certificate(proof: &Proof) -> Result<String> {
    let Proof::Simulation(proof) = proof else {
        let error = Diagnostic::new(
            "this is proved, but a proof about two machines has no certificate yet",
        );
        return Err(error.hint("`rhoj prove` without --format shows the argument"));
    };
    if !proof.needs_only_sorts {
        return Err(uncertified(
            &proof.joint.second.place,
            "a machine that is stuck only where no run gets",
        ));
    }
    let symbolic = Symbolic::new(&proof.joint);
    let shapes = measure::shapes(&symbolic);
    let has_counter = proof.clauses.iter().any(|clause| fresh_names(&clause.written) > 0);
    let writer = Writer { proof, names: Names::new(proof, &shapes), symbolic, shapes, has_counter };
    let (calculus, machine) =
        (names::comment(&proof.joint.first.name), names::comment(&proof.joint.second.name));
    Ok([
        format!(
            "(** The calculus {calculus} and the machine {machine} correspond.\n\n    \
             Written by rhoj, for Coq 8.16 and its standard library. All up to [statement] says what the two\n    \
             rule files mean, and can be kept on its own. Integers are unbounded here. *)\n"
        ),
        include_str!("prelude.v").to_owned(),
        writer.definitions()?,
        writer.sort_tactics(),
        include_str!("theory.v").to_owned(),
        writer.lemmas(),
        writer.examples(),
        "End Files.\n\nPrint Assumptions correspondence.\n".to_owned(),
    ]
    .join("\n"))
}

struct Writer<'a> {
    proof: &'a Simulation,
    symbolic: Symbolic<'a>,
    names: Names,
    shapes: Vec<measure::Shape>,
    /// Whether a rule makes a fresh name or location, so that every state counts them.
    has_counter: bool,
}

/// Whose rules and functions are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Calculus,
    Machine,
}

impl Writer<'_> {
    /// The functions of the machine that it does not share with the calculus.
    fn own_functions(&self) -> impl Iterator<Item = &Function> {
        self.proof.joint.second.functions.iter().filter(|function| !self.is_shared(function))
    }

    fn is_shared(&self, function: &Function) -> bool {
        self.proof.joint.first.function(function.form).is_some_and(|other| {
            other.result == function.result
                && other.parameters.iter().zip(&function.parameters).all(|(p, q)| p.is_like(q))
        })
    }
}

fn uncertified(place: &Place, what: &str) -> Diagnostic {
    place
        .error(format!("this is proved, but {what} has no certificate yet"))
        .hint("`rhoj prove` without --format shows the argument")
}
