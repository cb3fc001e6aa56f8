//! Closures, values, redexes, substitutions and contexts.

use crate::Term;
use crate::shared::Shared;
use crate::syntax::Name;

/// `c ::= n | SUCC | t[s] | c c | ⌜D⌝ | ⌜D⌝ ∘ v | ⟨c⟩`
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Closure {
    /// `n`
    Integer(i64),
    /// `SUCC`
    #[default]
    Succ,
    /// `t[s]`
    Term(Term, Substitution),
    /// `c c`
    Application(Shared<(Closure, Closure)>),
    /// `⌜D⌝`
    StateAppender(Dump),
    /// `⌜D⌝ ∘ v`
    ProgramClosure(Dump, Shared<Value>),
    /// `⟨c⟩`: the body of a call that has not returned.
    Delimited(Shared<Closure>),
}

/// `v ::= n | SUCC | (λx. t)[s] | ⌜D⌝ | ⌜D⌝ ∘ v`
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Value {
    /// `n`
    Integer(i64),
    /// `SUCC`
    #[default]
    Succ,
    /// `(λx. t)[s]`
    Function(Name, Shared<Term>, Substitution),
    /// `⌜D⌝`: what J evaluates to.
    StateAppender(Dump),
    /// `⌜D⌝ ∘ v`: a function that returns to `D`, wherever it is called.
    ProgramClosure(Dump, Shared<Value>),
}

/// `r ::= x[s] | v v | J[s] | (t t)[s]`
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Redex {
    /// `x[s]`
    Variable(Name, Substitution),
    /// `v v`
    Application(Value, Value),
    /// `J[s]`, which the paper writes `J`.
    J(Substitution),
    /// `(t t)[s]`, which the paper's rule Prop contracts.
    Propagation(Shared<Term>, Shared<Term>, Substitution),
}

/// `s ::= ∅ | (x, v) · s`
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Substitution {
    /// `∅`
    #[default]
    Empty,
    /// `(x, v) · s`
    Binding(Shared<(Name, Value, Substitution)>),
}

/// `C ::= □ | C[c □] | C[□ v]`, innermost frame first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ControlContext {
    /// `□`
    #[default]
    Hole,
    /// `C[c □]`: the operand is being reduced.
    Operand(Shared<(ControlContext, Closure)>),
    /// `C[□ v]`: the operator is being reduced.
    Operator(Shared<(ControlContext, Value)>),
}

/// `D ::= • | C · D`: the control contexts of the calls that have not returned.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Dump {
    /// `•`
    #[default]
    Empty,
    /// `C · D`
    Call(Shared<(ControlContext, Dump)>),
}

impl Closure {
    /// `c0 c1`
    pub fn application(c0: Self, c1: Self) -> Self {
        Self::Application((c0, c1).into())
    }
}

impl Substitution {
    /// `(succ, SUCC) · ∅`
    pub fn initial() -> Self {
        Self::Empty.bind(Name::SUCC, Value::Succ)
    }

    /// `(x, v) · s`
    pub fn bind(self, x: Name, v: Value) -> Self {
        Self::Binding((x, v, self).into())
    }
}

impl ControlContext {
    /// `C[c □]`
    pub fn operand_of(self, c: Closure) -> Self {
        Self::Operand((self, c).into())
    }

    /// `C[□ v]`
    pub fn operator_of(self, v: Value) -> Self {
        Self::Operator((self, v).into())
    }
}

impl Dump {
    /// `C · D`
    pub fn push(self, context: ControlContext) -> Self {
        Self::Call((context, self).into())
    }
}

/// A program starts as `t[(succ, SUCC) · ∅]`.
impl From<Term> for Closure {
    fn from(program: Term) -> Self {
        Self::Term(program, Substitution::initial())
    }
}

/// Every value is a closure.
impl From<Value> for Closure {
    fn from(value: Value) -> Self {
        match value {
            Value::Integer(n) => Self::Integer(n),
            Value::Succ => Self::Succ,
            Value::Function(x, t, s) => Self::Term(Term::Lambda(x, t), s),
            Value::StateAppender(dump) => Self::StateAppender(dump),
            Value::ProgramClosure(dump, v) => Self::ProgramClosure(dump, v),
        }
    }
}

/// Every redex is a closure.
impl From<Redex> for Closure {
    fn from(redex: Redex) -> Self {
        match redex {
            Redex::Variable(x, s) => Self::Term(Term::Variable(x), s),
            Redex::Application(v0, v1) => Self::application(v0.into(), v1.into()),
            Redex::J(s) => Self::Term(Term::J, s),
            Redex::Propagation(t0, t1, s) => Self::Term(Term::Application(t0, t1), s),
        }
    }
}
