//! What a rule file leaves unsaid: its sorts of names, the variable convention, the contexts of its
//! rules for whole programs, the sorts of its calls, and its closures.
//!
//! This is found for a whole file, with all that it inherits, since an extension changes it.

mod calls;
mod capture;
mod closures;
mod convention;
mod namespaces;
mod structures;
mod whole;

pub use calls::{Estimate, call_sort, has_substitution};

use super::{Definition, FileKind, validate::validate};
use crate::syntax::Result;
use namespaces::Names;

/// The first reading of a file under which it is valid. If there is none, the error is that of the
/// most exact reading.
pub fn elaborate(written: &Definition) -> Result<Definition> {
    let mut first_error = None;
    for names in Names::readings(written) {
        for estimate in [Estimate::Proved, Estimate::Loose] {
            let mut definition = names.apply(written);
            convention::apply(&mut definition);
            capture::avoid(&mut definition);
            whole::apply(&mut definition);
            calls::sort_all(&mut definition, estimate);
            if definition.kind == FileKind::Calculus && definition.closures.is_none() {
                definition.closures = closures::infer(&definition);
            }
            match validate(&definition) {
                Ok(()) => return Ok(definition),
                Err(error) => first_error = first_error.or(Some(error)),
            }
            if !calls::has_substitution(written) {
                break;
            }
        }
    }
    Err(first_error.unwrap_or_else(|| written.place.error("this file has no reading")))
}

/// A definition whose rules were edited after it was elaborated, if it is still valid.
pub fn revise(edited: &Definition) -> Option<Definition> {
    let estimates = [Estimate::Proved].into_iter();
    estimates.chain(has_substitution(edited).then_some(Estimate::Loose)).find_map(|estimate| {
        let mut definition = edited.clone();
        calls::sort_all(&mut definition, estimate);
        validate(&definition).is_ok().then_some(definition)
    })
}
