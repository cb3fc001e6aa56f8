//! The stackless SECD machine of §6.1.
//!
//! It has no data stack: the control context C holds the values that wait for a call. The dump D
//! holds the control context of each call that has not returned, and J captures it.

use crate::Term;
use crate::reduction::{
    Closure, ControlContext, Decomposition, Dump, Redex, Rule, Stuck, Substitution, Value,
};
use crate::syntax::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Configuration {
    /// `⟨t, s, C, D⟩`: evaluate a term.
    Eval(Term, Substitution, ControlContext, Dump),
    /// `⟨C, v, D⟩`: give a value to the control context.
    Continue(ControlContext, Value, Dump),
    /// `⟨D, v⟩`: give a value to the dump.
    Return(Dump, Value),
    /// `⟨v, v′, C, D⟩`: apply the first value to the second.
    Apply(Value, Value, ControlContext, Dump),
    /// `v`: the result.
    Final(Value),
}

/// Seven transitions contract a redex, and take the name of their rule. The other seven search for
/// the next redex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    Contract(Rule),
    Literal,
    Lambda,
    Operator,
    Apply,
    Return,
    Resume,
    Halt,
}

impl Transition {
    pub const SEARCHES: [Self; 7] = [
        Self::Literal,
        Self::Lambda,
        Self::Operator,
        Self::Apply,
        Self::Return,
        Self::Resume,
        Self::Halt,
    ];
}

impl Configuration {
    /// `⟨t, (succ, SUCC) · ∅, □, •⟩`
    pub fn start(program: Term) -> Self {
        Self::Eval(program, Substitution::initial(), ControlContext::Hole, Dump::Empty)
    }

    /// Takes one transition. A final configuration stays as it is.
    pub fn step(self) -> Result<(Transition, Self), Stuck> {
        use {Configuration::*, ControlContext::Hole, Transition::Contract};
        Ok(match self {
            // ⟨n, s, C, D⟩ ⇒ ⟨C, n, D⟩
            Eval(Term::Literal(n), _, c, d) => {
                (Transition::Literal, Continue(c, Value::Integer(n), d))
            }
            // ⟨x, s, C, D⟩ ⇒ ⟨C, v, D⟩  if lookup(x, s) = v
            Eval(Term::Variable(x), s, c, d) => {
                (Contract(Rule::Var), Continue(c, lookup(x, &s)?, d))
            }
            // ⟨λx. t, s, C, D⟩ ⇒ ⟨C, (λx. t, s), D⟩
            Eval(Term::Lambda(x, t), s, c, d) => {
                (Transition::Lambda, Continue(c, Value::Function(x, t, s), d))
            }
            // ⟨t0 t1, s, C, D⟩ ⇒ ⟨t1, s, C[(t0, s) □], D⟩
            Eval(Term::Application(t0, t1), s, c, d) => {
                let c = c.operand_of(Closure::Term(t0.take(), s.clone()));
                (Contract(Rule::Prop), Eval(t1.take(), s, c, d))
            }
            // ⟨J, s, C, D⟩ ⇒ ⟨C, ⌜D⌝, D⟩
            Eval(Term::J, _, c, d) => {
                (Contract(Rule::J), Continue(c, Value::StateAppender(d.clone()), d))
            }

            // ⟨□, v, D⟩ ⇒ ⟨D, v⟩
            Continue(Hole, v, d) => (Transition::Return, Return(d, v)),
            // ⟨C[(t, s) □], v, D⟩ ⇒ ⟨t, s, C[□ v], D⟩
            Continue(ControlContext::Operand(frame), v, d) => match frame.take() {
                (c, Closure::Term(t, s)) => (Transition::Operator, Eval(t, s, c.operator_of(v), d)),
                _ => return Err(Stuck::Foreign),
            },
            // ⟨C[□ v′], v, D⟩ ⇒ ⟨v, v′, C, D⟩
            Continue(ControlContext::Operator(frame), v, d) => {
                let (c, operand) = frame.take();
                (Transition::Apply, Apply(v, operand, c, d))
            }

            // ⟨•, v⟩ ⇒ v
            Return(Dump::Empty, v) | Final(v) => (Transition::Halt, Final(v)),
            // ⟨C · D, v⟩ ⇒ ⟨C, v, D⟩
            Return(Dump::Call(call), v) => {
                let (c, d) = call.take();
                (Transition::Resume, Continue(c, v, d))
            }

            // ⟨SUCC, n, C, D⟩ ⇒ ⟨C, n + 1, D⟩
            Apply(Value::Succ, Value::Integer(n), c, d) => {
                let successor = n.checked_add(1).ok_or(Stuck::Overflow)?;
                (Contract(Rule::BetaSucc), Continue(c, Value::Integer(successor), d))
            }
            // ⟨(λx. t, s), v, C, D⟩ ⇒ ⟨t, (x, v) · s, □, C · D⟩
            Apply(Value::Function(x, t, s), v, c, d) => {
                (Contract(Rule::BetaFC), Eval(t.take(), s.bind(x, v), Hole, d.push(c)))
            }
            // ⟨⌜D′⌝ ∘ v′, v, C, D⟩ ⇒ ⟨v′, v, □, D′⟩. The paper prints v and v′ swapped on the right.
            Apply(Value::ProgramClosure(captured, function), v, _, _) => {
                (Contract(Rule::BetaPC), Apply(function.take(), v, Hole, captured))
            }
            // ⟨⌜D′⌝, v, C, D⟩ ⇒ ⟨C, ⌜D′⌝ ∘ v, D⟩
            Apply(Value::StateAppender(captured), v, c, d) => {
                (Contract(Rule::BetaSA), Continue(c, Value::ProgramClosure(captured, v.into()), d))
            }
            Apply(Value::Integer(n), ..) => return Err(Stuck::NotAFunction(n)),
            Apply(Value::Succ, ..) => return Err(Stuck::NotAnInteger),
        })
    }

    /// The decomposition of §6.3 that this configuration corresponds to. There is none while the
    /// machine searches for a redex.
    pub fn decomposition(&self) -> Option<Decomposition> {
        let (redex, c, d) = match self {
            Self::Eval(Term::Variable(x), s, c, d) => (Redex::Variable(*x, s.clone()), c, d),
            Self::Eval(Term::J, s, c, d) => (Redex::J(s.clone()), c, d),
            Self::Eval(Term::Application(t0, t1), s, c, d) => {
                (Redex::Propagation(t0.clone(), t1.clone(), s.clone()), c, d)
            }
            Self::Apply(v0, v1, c, d) => (Redex::Application(v0.clone(), v1.clone()), c, d),
            Self::Final(v) => return Some(Decomposition::Value(v.clone())),
            Self::Eval(..) | Self::Continue(..) | Self::Return(..) => return None,
        };
        Some(Decomposition::Redex(redex, c.clone(), d.clone()))
    }
}

fn lookup(x: Name, s: &Substitution) -> Result<Value, Stuck> {
    let mut rest = s;
    loop {
        match rest {
            Substitution::Empty => return Err(Stuck::Unbound(x)),
            Substitution::Binding(binding) if binding.0 == x => return Ok(binding.1.clone()),
            Substitution::Binding(binding) => rest = &binding.2,
        }
    }
}
