//! The seven rules.

use super::{Closure, ControlContext, Dump, Redex, Substitution, Value};
use crate::Term;
use crate::syntax::Name;
use std::fmt;

/// The name of a rule. It displays as the paper spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// Looks a variable up.
    Var,
    /// Applies the successor function.
    BetaSucc,
    /// Applies a function closure: a call.
    BetaFC,
    /// Applies a state appender, which gives a program closure.
    BetaSA,
    /// Applies a program closure: a jump.
    BetaPC,
    /// Captures the dump.
    J,
    /// Propagates a substitution into an application.
    Prop,
}

/// The right side of a rule. A call and a jump change the contexts too.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contraction {
    /// The rule that applied.
    pub rule: Rule,
    /// What the redex became.
    pub contractum: Closure,
    /// The control context to plug it into.
    pub context: ControlContext,
    /// The dump around that.
    pub dump: Dump,
}

/// Why a redex does not contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stuck {
    /// The substitution does not bind this variable.
    Unbound(Name),
    /// This integer is applied.
    NotAFunction(i64),
    /// `SUCC` is applied to a function.
    NotAnInteger,
    /// The successor does not fit in 64 bits. The calculus would go on.
    Overflow,
    /// A machine met a frame that no program leads to.
    #[doc(hidden)]
    Foreign,
}

/// Contracts a redex in its control context and dump.
///
/// # Errors
///
/// Says why, if no rule applies.
pub fn contract(redex: Redex, context: ControlContext, dump: Dump) -> Result<Contraction, Stuck> {
    use {ControlContext::Hole, Value::*};
    let by = |rule, contractum, context, dump| Ok(Contraction { rule, contractum, context, dump });
    match redex {
        // (Var)  x[s], C, D  →  v, C, D  if lookup(x, s) = v
        Redex::Variable(x, s) => by(Rule::Var, lookup(x, &s)?.into(), context, dump),

        // (BetaSucc)  SUCC n, C, D  →  n + 1, C, D
        Redex::Application(Succ, Integer(n)) => {
            let successor = n.checked_add(1).ok_or(Stuck::Overflow)?;
            by(Rule::BetaSucc, Closure::Integer(successor), context, dump)
        }

        // (BetaFC)  (λx. t)[s] v, C, D  →  t[(x, v) · s], □, C · D
        Redex::Application(Function(x, t, s), v) => {
            by(Rule::BetaFC, Closure::Term(Term::clone(&t), s.bind(x, v)), Hole, dump.push(context))
        }

        // (BetaSA)  ⌜D′⌝ v, C, D  →  ⌜D′⌝ ∘ v, C, D
        Redex::Application(StateAppender(captured), v) => {
            by(Rule::BetaSA, Closure::ProgramClosure(captured, v.into()), context, dump)
        }

        // (BetaPC)  (⌜D′⌝ ∘ v′) v, C, D  →  v′ v, □, D′
        Redex::Application(ProgramClosure(captured, function), v) => {
            let function = Value::clone(&function);
            by(Rule::BetaPC, Closure::application(function.into(), v.into()), Hole, captured)
        }

        // (J)  J, C, D  →  ⌜D⌝, C, D
        Redex::J(_) => by(Rule::J, Closure::StateAppender(dump.clone()), context, dump),

        // (Prop)  (t0 t1)[s], C, D  →  t0[s] t1[s], C, D
        Redex::Propagation(t0, t1, s) => {
            let close = |t: &Term| Closure::Term(t.clone(), s.clone());
            by(Rule::Prop, Closure::application(close(&t0), close(&t1)), context, dump)
        }

        Redex::Application(Integer(n), _) => Err(Stuck::NotAFunction(n)),
        Redex::Application(Succ, _) => Err(Stuck::NotAnInteger),
    }
}

fn lookup(x: Name, mut s: &Substitution) -> Result<Value, Stuck> {
    while let Substitution::Binding(binding) = s {
        let (bound, v, rest) = &**binding;
        if *bound == x {
            return Ok(v.clone());
        }
        s = rest;
    }
    Err(Stuck::Unbound(x))
}

impl Rule {
    /// The rules, in the paper's order.
    pub const ALL: [Self; 7] =
        [Self::Var, Self::BetaSucc, Self::BetaFC, Self::BetaSA, Self::BetaPC, Self::J, Self::Prop];
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}"))
    }
}

impl fmt::Display for Stuck {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unbound(x) => write!(formatter, "{x} is not bound"),
            Self::NotAFunction(n) => write!(formatter, "{n} is not a function"),
            Self::NotAnInteger => write!(formatter, "SUCC needs an integer, not a function"),
            Self::Overflow => write!(formatter, "integer overflow"),
            Self::Foreign => write!(formatter, "the machine has no such frame"),
        }
    }
}

impl std::error::Error for Stuck {}
