//! Constructors, identified by how they are written.

use super::interner::Interner;
use std::fmt;
use std::sync::LazyLock;

/// A constructor of trees. Two languages that write `_ + _` share the form, which is what lets one
/// program run on both.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Form(u16);

macro_rules! known_forms {
    ($($constant:ident = $outline:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant),* }
        impl Form { $(pub const $constant: Self = Self(Known::$constant as u16);)* }
        static OUTLINES: LazyLock<Interner> = LazyLock::new(|| Interner::new(&[$($outline),*]));
    };
}

known_forms! {
    // Data without notation. No token of a declared form is spelt like one.
    INTEGER = "#integer",
    NAME = "#name",
    LOCATION = "#location",
    MAP = "#map",
    STATIC_CLOSURE = "#static",
    SUBSTITUTION = "#substitution",
    // A sequence is a list. In a frame, `SEGMENTS` has the element with the hole between two lists.
    SEQUENCE = "#sequence",
    NIL = "#nil",
    SEGMENTS = "#segments",
    // The image of each key of a set.
    MEMBER = "#member",
    // The inputs or the outputs of a judgment.
    PARTS = "#parts",
    // What can be built and also matched: `p, …`, one list before another, `E[t]` and `E[F]`.
    EACH = "#each",
    CONCAT = "#concat",
    PLUG = "#plug",
    NEST = "#nest",
    // Marks for the printer.
    REDEX = "#redex",
    CONTRACTUM = "#contractum",
    LABEL = "#label",
    ELISION = "#elision",
    // Forms that Rust code mentions.
    GROUP = "( _ )",
    APPLY = "_ _",
    LAMBDA = "λ _ . _",
    J = "J",
    LET = "let _ = _ in _",
    SUCC = "SUCC",
    INDEX = "_ [ _ ]",
    ANGLES = "⟨ _ ⟩",
    CORNERS = "⌜ _ ⌝",
    COMPOSE = "_ ∘ _",
    PAIR = "( _ , _ )",
    CONS = "_ · _",
    EMPTY = "∅",
    HOLE = "□",
    BULLET = "•",
    ANGLES2 = "⟨ _ , _ ⟩",
    ANGLES3 = "⟨ _ , _ , _ ⟩",
    ANGLES4 = "⟨ _ , _ , _ , _ ⟩",
    // What rule files can compute.
    ARITHMETIC = "{ _ }",
    ADD = "_ + _",
    SUBTRACT = "_ - _",
    MULTIPLY = "_ * _",
    DIVIDE = "_ / _",
    REMAINDER = "_ % _",
    LOOK_UP = "_ { _ }",
    UPDATE = "_ { _ ↦ _ }",
    SINGLETON = "#singleton",
    UNION = "_ ∪ _",
    DIFFERENCE = "_ ∖ _",
    FREE = "fv ( _ )",
    BOUND = "bv ( _ )",
    DOMAIN = "dom ( _ )",
    APART = "apart ( _ , _ )",
    STATIC_LAMBDA = "λ̄ _ . _",
    STATIC_APPLY = "_ @ _",
}

impl Form {
    /// The form with this outline: tokens and `_` for each part, with spaces between. There is
    /// room for 65,536 forms in one process.
    pub(super) fn new(outline: &str) -> Option<Self> {
        OUTLINES.number(outline).try_into().ok().map(Self)
    }

    pub fn is_arithmetic(self) -> bool {
        [Self::ADD, Self::SUBTRACT, Self::MULTIPLY, Self::DIVIDE, Self::REMAINDER].contains(&self)
    }

    /// Whether a call of it can stand in a pattern, where it may match in several ways.
    pub fn is_searched(self) -> bool {
        [Self::EACH, Self::CONCAT, Self::PLUG, Self::NEST].contains(&self)
    }

    /// Whether it is a sequence or a stretch of one, in a tree or a pattern.
    pub fn is_sequence(self) -> bool {
        [Self::SEQUENCE, Self::NIL, Self::SEGMENTS, Self::EACH, Self::CONCAT].contains(&self)
    }

    /// The form with this [`Self::index`].
    pub fn at(index: usize) -> Option<Self> {
        index.try_into().ok().map(Self)
    }

    /// A small number, for tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl fmt::Debug for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(OUTLINES.text(self.0.into()))
    }
}
