//! The instructions. Each that can fail says where to go `otherwise`.

use super::heap::{Classifier, Tag, Word};
use crate::rules::Relation;
use crate::syntax::{Form, Name, Sort};

pub type Register = u8;
/// The position of an instruction, or [`EXIT`] plus that of an [`Exit`]. Half of all that runs is
/// an exit, and a test for one is cheaper than a jump by the kind of instruction.
pub type Label = u32;
pub const EXIT: Label = 1 << 31;

/// The registers of one call.
pub type Window = [Word; 256];
/// Always holds zero.
pub const ZERO: Register = 255;
/// This one and the next take what nothing reads.
pub const SCRATCH: Register = 253;

/// Half of the most components of a configuration.
pub const HALF: usize = 4;
/// The most arguments of a function.
pub const ARGUMENTS: usize = 6;

/// A register plus a word. That is also a constant, with [`ZERO`], and a new node, with the register
/// that a [`Build`] has set. So neither takes an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operand(pub Register, pub Word);

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self(register, Word::default())
    }
}

pub struct Operands<const N: usize>([Register; N], [Word; N]);

impl<const N: usize> Operands<N> {
    /// At most `N` operands, and then zeros.
    pub fn new(operands: &[Operand]) -> Option<Self> {
        let all: [_; N] =
            std::array::from_fn(|at| operands.get(at).copied().unwrap_or(ZERO.into()));
        (operands.len() <= N).then(|| Self(all.map(|it| it.0), all.map(|it| it.1)))
    }

    /// The first `M` values.
    #[inline(always)]
    pub fn read<const M: usize>(&self, registers: &Window) -> [Word; M] {
        std::array::from_fn(|at| registers[usize::from(self.0[at])].plus(self.1[at]))
    }
}

/// Appends some pairs of words to the heap, and puts the address of the first in a register.
pub struct Build {
    pub start: Register,
    pub pairs: u8,
    pub words: Operands<{ Self::WORDS }>,
}

impl Build {
    pub const WORDS: usize = 6;

    pub fn new(start: Register, words: &[Operand]) -> Option<Self> {
        Some(Self { start, pairs: words.len().div_ceil(2) as u8, words: Operands::new(words)? })
    }
}

/// Goes to the label for the tag of a node, and unpacks the node. The tags are tried in turn: a
/// processor guesses such tests and runs ahead, where it would have to wait for a table.
#[derive(Clone, Default)]
pub struct Switch {
    pub on: Register,
    pub to: Register,
    pub cases: Box<[(Tag, Label)]>,
    pub otherwise: Label,
}

impl Switch {
    pub fn relabel(&mut self, change: impl Fn(&mut Label)) {
        self.cases.iter_mut().map(|(_, label)| label).chain([&mut self.otherwise]).for_each(change);
    }
}

/// The end of a transition. It builds the last nodes, and does the first test of the next one too.
pub struct Exit {
    pub build: Build,
    pub components: Operands<HALF>,
    pub more_components: Option<Box<Operands<HALF>>>,
    pub transition: u16,
    pub mode: u16,
    pub then: Switch,
}

/// A list that pairs keys with images. A tag is `None` where the grammar allows no other.
#[derive(Clone, Copy)]
pub struct Association {
    pub cell: Option<Tag>,
    /// The child of a cell that has the key and the image, unless the cell has them itself.
    pub entry: Option<(u8, Option<Tag>)>,
    pub key: u8,
    pub image: u8,
    pub tail: u8,
}

pub enum Instruction {
    Switch(Switch),
    /// Loads the first two children of a node into registers, and then switches.
    UnpackSwitch(Register, Register, Switch),
    /// Unpacks a node if it has this tag.
    Open {
        on: Register,
        tag: Tag,
        to: Register,
        otherwise: Label,
    },
    /// Loads two children.
    Unpack {
        node: Register,
        offset: u8,
        to: Register,
    },
    HasSort {
        on: Register,
        bit: u32,
        otherwise: Label,
    },
    /// Tests for a frame of this sort of contexts.
    IsFrame {
        on: Register,
        sort: Sort,
        otherwise: Label,
    },
    Compare {
        sides: Operands<2>,
        relation: Relation,
        otherwise: Label,
    },
    Go(Label),
    Move {
        from: Operands<1>,
        to: Register,
    },

    Build(Build),
    /// Adds the sorts that the assembler could not settle.
    Classify {
        from: Operands<1>,
        tests: Box<Classifier>,
        to: Register,
    },
    Arithmetic {
        operator: Form,
        operands: Operands<2>,
        to: Register,
        otherwise: Label,
    },
    LookUp {
        operands: Operands<2>,
        to: Register,
        otherwise: Label,
    },
    /// An update, or else a structural operation with the sort of its result.
    Operate {
        operation: Option<(Form, Sort)>,
        operands: Box<[Operand]>,
        to: Register,
        otherwise: Label,
    },
    /// The cells of a sequence or a context that come before `rest`, and then `end`.
    Cut {
        list: Register,
        rest: Register,
        end: Form,
        to: Register,
    },
    Reverse(Register),
    /// Takes a context of this sort and what is in its hole off a list of those that wait, and puts
    /// back the contexts that have one frame more.
    Descend {
        waiting: Register,
        sort: Sort,
        to: Register,
        otherwise: Label,
    },

    Fresh {
        like: Option<Name>,
        to: Register,
    },
    /// Saves the count of fresh names.
    Count(Register),
    /// Restores it, or else the one that the transition began with.
    Recount(Option<Register>),

    /// Passes the cells with other keys, and gives the image of this one. At anything else it gives
    /// the rest of the list, and goes `otherwise`.
    Find {
        key: Register,
        list: Register,
        shape: Association,
        to: Register,
        otherwise: Label,
    },
    /// The registers of the call start at `to`.
    Call {
        entry: Label,
        arguments: Operands<ARGUMENTS>,
        to: Register,
        otherwise: Label,
    },
    TailCall {
        entry: Label,
        arguments: Operands<ARGUMENTS>,
    },
    Return(Operands<1>),
    /// No case of a function applies.
    Fail,

    Leave,
}

impl Instruction {
    /// Applies `change` to each label.
    pub fn relabel(&mut self, change: impl Fn(&mut Label)) {
        match self {
            Self::Open { otherwise: label, .. }
            | Self::HasSort { otherwise: label, .. }
            | Self::IsFrame { otherwise: label, .. }
            | Self::Compare { otherwise: label, .. }
            | Self::Arithmetic { otherwise: label, .. }
            | Self::LookUp { otherwise: label, .. }
            | Self::Operate { otherwise: label, .. }
            | Self::Descend { otherwise: label, .. }
            | Self::Find { otherwise: label, .. }
            | Self::TailCall { entry: label, .. }
            | Self::Go(label) => change(label),
            Self::Call { entry, otherwise, .. } => [entry, otherwise].into_iter().for_each(change),
            Self::Switch(test) | Self::UnpackSwitch(.., test) => test.relabel(change),
            _ => {}
        }
    }
}
