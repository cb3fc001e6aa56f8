//! A rule in the form that runs: tests on registers, guards and outputs.

use crate::rules::Relation;
use crate::syntax::{Form, Name, Pattern, Sort, Sorts, Tree};
use smallvec::SmallVec;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub register: usize,
    pub steps: SmallVec<[u16; 8]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    Form(Form),
    Sort(Sort),
    Integer(i64),
    Name(Name),
    Equal(Path),
}

pub type Tests = Vec<(Path, Test)>;

/// The sorts of a new node: these for sure, and more for each pattern that it matches.
#[derive(Clone, Debug)]
pub struct Membership(pub Sorts, pub Vec<(Pattern, Sorts)>);

#[derive(Clone, Debug)]
pub enum Expression {
    Get(Path),
    Integer(i64),
    Name(Name),
    Node(Form, Membership, Vec<Expression>),
    Call(usize, Vec<Expression>),
    /// Arithmetic, or an operation on a map.
    Builtin(Form, Vec<Expression>),
    /// A term, and then each name before what replaces it. The result must have this sort.
    Substitute(Sort, Vec<Expression>),
    /// Applies a static function, which is a node that holds its number and what it captured.
    Apply(Box<[Expression; 2]>),
}

/// One condition. `Match` and `Fresh` put their value in the next register.
#[derive(Clone, Debug)]
pub enum Guard {
    Match {
        value: Expression,
        tests: Tests,
        is_wanted: bool,
    },
    Compare(Expression, Relation, Expression),
    /// A name like this one, or else a location.
    Fresh(Option<Name>),
}

#[derive(Clone, Debug)]
pub struct Case {
    /// The position of its rule.
    pub rule: usize,
    /// The later rules that may apply where it does, and that would then be a mistake in the file.
    pub rivals: Vec<usize>,
    pub tests: Tests,
    pub guards: Vec<Guard>,
    pub outputs: Vec<Expression>,
}

impl Path {
    #[inline]
    pub fn follow<'t>(&self, registers: &'t [Tree]) -> Option<&'t Tree> {
        self.steps.iter().try_fold(registers.get(self.register)?, |tree, step| {
            tree.children().get(usize::from(*step))
        })
    }
}
