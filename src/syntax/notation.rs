//! How each form is written: its tokens, precedence and binders.

use super::{Form, Name, spelling};
use rustc_hash::FxHashMap;
use std::sync::{Arc, LazyLock};

/// Precedence levels. A higher level binds tighter.
pub mod level {
    /// Forms that reach as far right as they can, such as λ.
    pub const OPEN: u8 = 0;
    /// An infix operator that states no level.
    pub const INFIX: u8 = 5;
    pub const APPLICATION: u8 = 10;
    /// Forms such as `t[s]`.
    pub const POSTFIX: u8 = 20;
    pub const ATOM: u8 = 30;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// A word or symbol, and the way its file spelt it.
    Token(Name, String),
    /// A child, and the non-terminal that its file wrote there.
    Slot(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub part: Part,
    /// Whether a space is printed before it.
    pub spaced: bool,
}

impl Item {
    pub fn token(&self) -> Option<Name> {
        if let Part::Token(name, _) = self.part { Some(name) } else { None }
    }

    pub fn is_slot(&self) -> bool {
        self.token().is_none()
    }

    /// Whether it is a child that holds a sequence, like the `t, …` of `f(t, …)`.
    pub fn is_sequence(&self) -> bool {
        matches!(&self.part, Part::Slot(text) if text.ends_with(", …"))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notation {
    pub form: Form,
    pub items: Vec<Item>,
    pub level: u8,
    pub associativity: Associativity,
    /// Each pair says that the name in one child is bound in another child.
    pub binds: Vec<(usize, usize)>,
    /// The children that lie under a de Bruijn binder, once for each.
    pub shifts: Vec<usize>,
}

impl Notation {
    /// A notation with the precedence that its shape suggests.
    pub fn new(items: Vec<Item>) -> Option<Self> {
        let slot = |item: &Item| if item.is_sequence() { "_…" } else { "_" }.to_owned();
        let outline = items.iter().map(|item| item.token().map_or(slot(item), |t| t.to_string()));
        let form = Form::new(&outline.collect::<Vec<_>>().join(" "))?;
        let closes = |item: &Item| {
            item.token().is_some_and(|token| spelling::is_closer(token) || token.is("′"))
        };
        let (level, associativity) = match items.as_slice() {
            _ if form == Form::APPLY => (level::APPLICATION, Associativity::Left),
            [first, .., last] if first.is_slot() && last.is_slot() => {
                (level::INFIX, Associativity::None)
            }
            [first, ..] if first.is_slot() => (level::POSTFIX, Associativity::Left),
            [before @ .., word, last]
                if last.is_slot()
                    && !word.is_slot()
                    && !closes(word)
                    && before.iter().any(Item::is_slot) =>
            {
                (level::OPEN, Associativity::Right)
            }
            [.., last] if last.is_slot() => (level::APPLICATION, Associativity::Left),
            _ => (level::ATOM, Associativity::None),
        };
        Some(Self { form, items, level, associativity, binds: Vec::new(), shifts: Vec::new() })
    }

    /// A notation from a sketch such as `"let <x> = <t> in <t>"`, for the built-in tables. `<>` only
    /// keeps two tokens apart.
    pub fn sketch(sketch: &str) -> Self {
        let mut items = Vec::new();
        for word in sketch.split(' ') {
            let mut spaced = !items.is_empty();
            for piece in word.split_inclusive('>').flat_map(|piece| {
                let (token, slot) = piece.split_at(piece.find('<').unwrap_or(piece.len()));
                [token, slot]
            }) {
                let part = match piece.strip_prefix('<') {
                    _ if piece.is_empty() => continue,
                    Some(">") => continue,
                    Some(slot) => Part::Slot(slot.trim_end_matches('>').to_owned()),
                    None => Part::Token(Name::new(piece), piece.to_owned()),
                };
                items.push(Item { part, spaced: std::mem::take(&mut spaced) });
            }
        }
        Self::new(items).unwrap_or_else(|| Self::sketch("□"))
    }

    /// `t{x ↦ v}`, `t{x ↦ v, …, x ↦ v}` and so on. Each pair says whether it is repeated.
    pub fn replacing(pairs: impl IntoIterator<Item = bool>) -> Self {
        let pair = |is_repeated| if is_repeated { "<x> ↦ <v>, …" } else { "<x> ↦ <v>" };
        let pairs: Vec<&str> = pairs.into_iter().map(pair).collect();
        Self::sketch(&format!("<t>{{{}}}", pairs.join(", ")).replace("…", "…<>"))
    }

    pub fn at(self, level: u8, associativity: Associativity) -> Self {
        Self { level, associativity, ..self }
    }

    pub fn binding(self, binds: &[(usize, usize)]) -> Self {
        Self { binds: binds.to_vec(), ..self }
    }

    pub fn starts_with_slot(&self) -> bool {
        self.items.first().is_some_and(Item::is_slot)
    }

    pub fn ends_with_slot(&self) -> bool {
        self.items.last().is_some_and(Item::is_slot)
    }

    /// Whether the child at `position` is a name that this form binds.
    pub fn is_binder(&self, position: usize) -> bool {
        self.binds.iter().any(|(binder, _)| *binder == position)
    }

    /// Whether `count` children with commas between them stand from item `index` on, and then `next`.
    pub fn lists(&self, index: usize, count: usize, next: Option<Name>) -> bool {
        let is_expected = |(at, item): (usize, &Item)| match at % 2 {
            0 => item.is_slot() && !item.is_sequence(),
            _ if at + 1 == 2 * count => item.token() == next,
            _ => item.token().is_some_and(|token| token.is(",")),
        };
        let items = self.items.get(index..index + 2 * count).unwrap_or_default();
        !items.is_empty() && items.iter().enumerate().all(is_expected)
    }

    /// Whether it is like `t[s]`, where the bracket must touch what stands before it.
    pub fn is_subscript(&self) -> bool {
        self.starts_with_slot()
            && self.items.get(1).and_then(Item::token).is_some_and(spelling::is_opener)
    }

    /// The token that selects this notation: the first one, unless it is juxtaposition.
    pub fn key(&self) -> Option<Name> {
        self.items.get(usize::from(self.starts_with_slot()))?.token()
    }
}

impl std::fmt::Display for Notation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.items.iter().try_for_each(
            |Item { part: Part::Token(_, text) | Part::Slot(text), spaced }| {
                write!(formatter, "{}{text}", if *spaced { " " } else { "" })
            },
        )
    }
}

/// The notations of one language.
#[derive(Clone, Debug)]
pub struct Notations {
    by_form: Vec<Option<Arc<Notation>>>,
    by_token: FxHashMap<Name, Uses>,
}

/// The notations that a token selects. Every token of a notation has an entry.
#[derive(Clone, Debug, Default)]
struct Uses {
    leading: Vec<Arc<Notation>>,
    following: Vec<Arc<Notation>>,
}

impl FromIterator<Notation> for Notations {
    /// These notations, and parentheses for grouping.
    fn from_iter<I: IntoIterator<Item = Notation>>(notations: I) -> Self {
        let mut table = Self { by_form: Vec::new(), by_token: FxHashMap::default() };
        std::iter::once(Notation::sketch("(<t>)"))
            .chain(notations)
            .for_each(|new| table.insert(new));
        table
    }
}

impl Notations {
    /// What can be written between the braces of `{n + 1}`.
    pub fn arithmetic() -> &'static Self {
        static TABLE: LazyLock<Notations> = LazyLock::new(|| {
            let operators = [("+", 6), ("-", 6), ("*", 7), ("/", 7), ("%", 7)].into_iter();
            let infix = |(sign, level)| {
                Notation::sketch(&format!("<n> {sign} <n>")).at(level, Associativity::Left)
            };
            operators.map(infix).collect()
        });
        &TABLE
    }

    /// Adds a notation, in place of any other for the same form.
    pub fn insert(&mut self, notation: Notation) {
        let notation = Arc::new(notation);
        for token in notation.items.iter().filter_map(Item::token) {
            self.by_token.entry(token).or_default();
        }
        if let Some(uses) = notation.key().and_then(|key| self.by_token.get_mut(&key)) {
            let list =
                if notation.starts_with_slot() { &mut uses.following } else { &mut uses.leading };
            list.retain(|other| other.form != notation.form);
            list.push(notation.clone());
        }
        let index = notation.form.index();
        self.by_form.resize(self.by_form.len().max(index + 1), None);
        self.by_form[index] = Some(notation);
    }

    #[inline]
    pub fn get(&self, form: Form) -> Option<&Notation> {
        self.by_form.get(form.index())?.as_deref()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Notation> {
        self.by_form.iter().filter_map(Option::as_deref)
    }

    /// How many de Bruijn binders `form` puts over its child at `position`.
    pub fn indices_over(&self, form: Form, position: usize) -> usize {
        self.get(form).map_or(0, |own| own.shifts.iter().filter(|at| **at == position).count())
    }

    /// The notations that start as this one does, itself among them.
    pub fn rivals(&self, notation: &Notation) -> &[Arc<Notation>] {
        match notation.key() {
            Some(key) if notation.starts_with_slot() => self.following(key),
            Some(key) => self.leading(key),
            None => &[],
        }
    }

    /// Whether some notation has this token, which is therefore not a name.
    pub fn has_token(&self, token: Name) -> bool {
        self.by_token.contains_key(&token)
    }

    pub fn tokens(&self) -> impl Iterator<Item = Name> {
        self.by_token.keys().copied()
    }

    /// The notations that start with `token`.
    pub fn leading(&self, token: Name) -> &[Arc<Notation>] {
        self.by_token.get(&token).map_or(&[], |uses| &uses.leading)
    }

    /// The notations that start with a child and then `token`.
    pub fn following(&self, token: Name) -> &[Arc<Notation>] {
        self.by_token.get(&token).map_or(&[], |uses| &uses.following)
    }

    /// The lowest level that the child at item `index` of `notation` can have without parentheses.
    pub fn slot_level(&self, notation: &Notation, index: usize) -> u8 {
        let unless = |side| notation.level + u8::from(notation.associativity != side);
        let comma = notation.items[index].is_sequence().then(|| Some(Name::new(",")));
        match comma.or(notation.items.get(index + 1).map(Item::token)) {
            _ if index == 0 => unless(Associativity::Left),
            None => unless(Associativity::Right),
            Some(None) => level::APPLICATION + 1,
            Some(Some(next)) => self
                .following(next)
                .iter()
                .map(|infix| infix.level + 1)
                .max()
                .unwrap_or(level::OPEN),
        }
    }
}
