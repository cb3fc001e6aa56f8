//! Putting a closure back into its contexts.

use super::{Closure, ControlContext, Dump};

/// Fills the hole of a control context, and of each control context in a dump, innermost first.
pub fn plug(mut closure: Closure, mut context: ControlContext, mut dump: Dump) -> Closure {
    loop {
        (closure, context, dump) = match (context, dump) {
            // c, C[c0 □], D  ⇝  c0 c, C, D
            (ControlContext::Operand(frame), dump) => {
                let (outer, c0) = frame.take();
                (Closure::application(c0, closure), outer, dump)
            }
            // c, C[□ v], D  ⇝  c v, C, D
            (ControlContext::Operator(frame), dump) => {
                let (outer, v) = frame.take();
                (Closure::application(closure, v.into()), outer, dump)
            }
            // c, □, C · D  ⇝  ⟨c⟩, C, D
            (ControlContext::Hole, Dump::Call(call)) => {
                let (caller, rest) = call.take();
                (Closure::Delimited(closure.into()), caller, rest)
            }
            // c, □, •  ⇝  c
            (ControlContext::Hole, Dump::Empty) => return closure,
        };
    }
}
