//! Names of variables, and the text of tokens.

use super::interner::Interner;
use std::fmt;
use std::sync::LazyLock;

static STEMS: LazyLock<Interner> = LazyLock::new(|| Interner::new(&["succ", "λ", "."]));

/// A variable's name. Copying and comparing it cost what they cost for an integer.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Name(u64);

/// One sort of names, such as variables, type variables or labels. Names of two namespaces differ,
/// however they are spelt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Namespace(pub u8);

impl Namespace {
    /// That of a language with one sort of names, and of a name whose place is not known yet.
    pub const COMMON: Self = Self(0);
    /// How many there can be, with the common one.
    pub const LIMIT: usize = 1 << NAMESPACE.width;
}

/// Where a name comes from. Names of two origins differ, so each origin numbers its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A program or a rule file.
    Written,
    /// Sugar binds it.
    Sugar,
    /// Sugar uses it without binding it, so no binder of the program may capture it.
    Outer,
    /// The condition `x fresh`, or an equation of a translation.
    Fresh,
    /// It stands for a binder while terms are compared or translated.
    Apart,
    /// It is a metavariable that unification made, or an unknown part of a program.
    Unknown,
    /// It is a metavariable for what a rule leaves out.
    Implicit,
}

/// A stretch of the bits of a name.
#[derive(Clone, Copy)]
struct Field {
    shift: u32,
    width: u32,
}

/// The number that a name ends in, or zero. Renaming changes only this.
const INDEX: Field = Field { shift: 0, width: 30 };
const ORIGIN: Field = Field { shift: 30, width: 3 };
const NAMESPACE: Field = Field { shift: 33, width: 5 };
const STEM: Field = Field { shift: 38, width: 26 };

impl Name {
    pub(crate) const SUCC: Self = Self(0);
    pub(crate) const LAMBDA: Self = Self(0).with(STEM, 1);
    pub(crate) const DOT: Self = Self(0).with(STEM, 2);

    /// How many names of one stem and origin there are.
    pub(crate) const INDICES: u32 = 1 << INDEX.width;

    const fn get(self, field: Field) -> u32 {
        (self.0 >> field.shift) as u32 & ((1 << field.width) - 1)
    }

    const fn with(self, field: Field, value: u32) -> Self {
        let mask = ((1 << field.width) - 1) << field.shift;
        Self(self.0 & !mask | (value as u64) << field.shift & mask)
    }

    /// The name spelt `text`.
    pub fn new(text: &str) -> Self {
        let digits = &text[text.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
        let digits = digits.trim_start_matches('0');
        let (stem, index) = match digits.parse() {
            Ok(index) if index < Self::INDICES => (&text[..text.len() - digits.len()], index),
            _ => (text, 0),
        };
        Self(0).with(STEM, STEMS.number(stem)).with(INDEX, index)
    }

    /// The name without the number it ends in.
    pub(crate) fn stem(self) -> &'static str {
        STEMS.text(self.get(STEM))
    }

    pub(crate) fn index(self) -> u32 {
        self.get(INDEX)
    }

    /// `k`, `k1`, `k2` and so on, as a program would write them.
    pub(crate) fn numbered(self, index: u32) -> Self {
        self.made(Origin::Written, index)
    }

    /// `s1` after `s0`, `s2` after `s1`, and so on.
    pub(crate) fn successor(self) -> Self {
        match self.get(INDEX) {
            0 => Self::new(self.stem().trim_end_matches('0')).within(self.namespace()).numbered(1),
            index => self.numbered(index + 1),
        }
    }

    /// The written names from this one on. They start at its stem if it was made up.
    pub(crate) fn series(self) -> impl Iterator<Item = Self> {
        let first = if self.is_written() { self } else { self.numbered(0) };
        std::iter::successors(Some(first), |name| Some(name.successor()))
    }

    /// A name with this stem and namespace.
    pub(crate) fn made(self, origin: Origin, index: u32) -> Self {
        self.marked(origin).with(INDEX, index)
    }

    /// The same name from another origin.
    pub(crate) fn marked(self, origin: Origin) -> Self {
        self.with(ORIGIN, origin as u32)
    }

    pub(crate) fn is_from(self, origin: Origin) -> bool {
        self.get(ORIGIN) == origin as u32
    }

    pub(crate) fn is_written(self) -> bool {
        self.is_from(Origin::Written)
    }

    pub(crate) fn namespace(self) -> Namespace {
        Namespace(self.get(NAMESPACE) as u8)
    }

    pub(crate) fn within(self, namespace: Namespace) -> Self {
        self.with(NAMESPACE, namespace.0.into())
    }

    /// The name as it is spelt, in no namespace of its own.
    pub(crate) fn spelling(self) -> Self {
        self.within(Namespace::COMMON)
    }

    /// Whether this is the name spelt `text`, which does not end in a digit.
    pub(crate) fn is(self, text: &str) -> bool {
        self.get(INDEX) == 0 && self.is_written() && self.stem() == text
    }

    pub(super) fn to_bits(self) -> u64 {
        self.0
    }

    pub(super) fn from_bits(bits: u64) -> Self {
        Self(bits)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.stem(), if self.is_written() { "" } else { "°" })?;
        match self.get(INDEX) {
            0 => Ok(()),
            index => write!(formatter, "{index}"),
        }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
