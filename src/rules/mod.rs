//! Rule files: calculi, machines and translations as data. Nothing here knows about J.
//!
//! A file is [`read`] into a [`Definition`], elaborated and validated. Its rules are compiled for
//! one matcher, which runs a [`Calculus`], a [`Machine`] or a [`Translation`].

mod configurations;
mod contexts;
mod definition;
mod derive;
mod elaborate;
mod exclusive;
mod judgment;
mod language;
mod mutate;
mod read;
mod readable;
mod rule;
mod run;
mod show;
mod translate;
mod types;
mod validate;

pub use contexts::{Frame, Nesting};
pub use definition::{Definition, FileKind, Function, Route};
pub use derive::{
    Derivation, Printed, Role, Stage, derive, print as print_machine, without_hidden_cases,
};
pub use elaborate::has_substitution;
pub use judgment::{AboutRuns, Judgment, Property};
pub use mutate::{Mutant, mutants};
pub use read::{Header, Loader, read};
pub use rule::{Condition, Relation, Rule};
pub use run::solve::{Answer, Claim, Instance, Judge, Runs, Tested};
pub use run::{
    Calculus, Chooser, End, Fault, Machine, Move, Node, Reduct, Reduction, Running, Stuck, Unloader,
};
pub use translate::Translation;
pub use types::Types;
