//! Finding the next redex, right to left.

use super::{Closure, ControlContext, Dump, Redex, Value};
use crate::Term;

/// A closure is a value, or else one redex in one control context and one dump.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decomposition {
    /// `v`
    Value(Value),
    /// `r, C, D`
    Redex(Redex, ControlContext, Dump),
}

impl Default for Decomposition {
    fn default() -> Self {
        Self::Value(Value::default())
    }
}

/// Splits a closure into its next redex and the contexts around it.
///
/// Three equations hold on the way, and none of them is a step: `n[s]` is the value `n`, `J[s]` is
/// the redex `J`, and `⟨v⟩` is `v`.
pub fn decompose(closure: Closure) -> Decomposition {
    refocus(closure, ControlContext::Hole, Dump::Empty)
}

/// What `decompose(plug(closure, context, dump))` gives, without building the closure: the search
/// goes on from where it stood.
pub fn refocus(closure: Closure, mut context: ControlContext, mut dump: Dump) -> Decomposition {
    let mut focus = Focus::Closure(closure);
    let redex = loop {
        focus = match focus {
            // Inwards, through a closure.
            Focus::Closure(closure) => match closure {
                Closure::Integer(n) => Focus::Value(Value::Integer(n)),
                Closure::Succ => Focus::Value(Value::Succ),
                Closure::StateAppender(captured) => Focus::Value(Value::StateAppender(captured)),
                Closure::ProgramClosure(captured, v) => {
                    Focus::Value(Value::ProgramClosure(captured, v))
                }
                Closure::Term(Term::Literal(n), _) => Focus::Value(Value::Integer(n)),
                Closure::Term(Term::Lambda(x, t), s) => Focus::Value(Value::Function(x, t, s)),
                Closure::Term(Term::Variable(x), s) => break Redex::Variable(x, s),
                Closure::Term(Term::Application(t0, t1), s) => break Redex::Propagation(t0, t1, s),
                Closure::Term(Term::J, s) => break Redex::J(s),
                // c0 c1, C, D  ⇝  c1, C[c0 □], D
                Closure::Application(parts) => {
                    let (c0, c1) = parts.take();
                    context = context.operand_of(c0);
                    Focus::Closure(c1)
                }
                // ⟨c⟩, C, D  ⇝  c, □, C · D
                Closure::Delimited(c) => {
                    (context, dump) = (ControlContext::Hole, dump.push(context));
                    Focus::Closure(c.take())
                }
            },
            // Outwards, through the contexts of a value.
            Focus::Value(v) => match context {
                // v, C[c □], D  ⇝  c, C[□ v], D
                ControlContext::Operand(frame) => {
                    let (outer, c) = frame.take();
                    context = outer.operator_of(v);
                    Focus::Closure(c)
                }
                // v, C[□ v1], D  ⇝  the redex v v1
                ControlContext::Operator(frame) => {
                    let (outer, v1) = frame.take();
                    context = outer;
                    break Redex::Application(v, v1);
                }
                // v, □, C · D  ⇝  v, C, D
                ControlContext::Hole => {
                    let Dump::Call(call) = dump else { return Decomposition::Value(v) };
                    (context, dump) = call.take();
                    Focus::Value(v)
                }
            },
        };
    };
    Decomposition::Redex(redex, context, dump)
}

enum Focus {
    Closure(Closure),
    Value(Value),
}
