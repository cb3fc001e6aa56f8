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
    /// An operation on sequences, contexts, sets or binders, with the sort of its result. A
    /// substitution has a term, and then each name before what replaces it.
    Structural(Form, Sort, Vec<Expression>),
    /// The sequence of the one output.
    Each(Box<Each>),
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
    /// It puts the sequence of each output in a register.
    Each(Box<Each>),
    /// It splits a tree in each way that passes the tests, and puts the two parts in registers.
    Search {
        subject: Path,
        way: Way,
        tests: [Tests; 2],
    },
    /// It puts the further variables of a plan in registers, for each derivation with these first ones.
    Judge(Box<super::solve::Plan>, Vec<Expression>),
    /// These cannot all hold.
    Not(Vec<Guard>),
}

/// A case that is run for each position of some sequences of one length.
#[derive(Clone, Debug)]
pub struct Each {
    /// What its registers hold: a value, or each element of it in turn.
    pub operands: Vec<(Expression, bool)>,
    pub case: Case,
}

#[derive(Clone, Debug)]
pub enum Way {
    /// A sequence, into a front and a rest.
    Sequence,
    /// A term, into a context of this sort and what is in its hole.
    Term(Sort),
    /// A context, into an outer and an inner one. The inner one has this sort, if that is known.
    Stack(Option<Sort>),
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The position of its rule.
    pub rule: usize,
    /// The later rules that may apply where it does, and that would then be a mistake in the file.
    pub rivals: Vec<usize>,
    pub tests: Tests,
    pub guards: Vec<Guard>,
    /// For each guard, the position of its condition. Those of the left side have none.
    pub blame: Vec<Option<u16>>,
    /// Whether its guards may hold in several ways.
    pub searches: bool,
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
