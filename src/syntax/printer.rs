//! Trees to text, with the fewest parentheses, within a width.

mod spacing;

use super::{
    Associativity, Form, Item, Layout, Map, Name, Notation, Notations, Part, Tree, View, level,
    spelling,
};
use crate::shared::deep;
use pretty::{Arena, DocAllocator, DocBuilder};
use rustc_hash::FxHashSet;
use spacing::Spacing;
use std::cell::OnceCell;
use std::convert::Infallible;
use std::ops::Range;

#[derive(Clone, Debug, Default)]
pub struct Printed {
    pub text: String,
    /// The bytes that the redex takes up, if the tree has one marked.
    pub redex: Range<usize>,
}

/// Prints a tree. A node of the form `REDEX`, `CONTRACTUM` or `LABEL` prints as its child, and at
/// most one is a `REDEX`.
pub fn print(tree: &Tree, notations: &Notations, layout: Layout) -> Printed {
    let (spacing, apostrophes) = (&Spacing::default(), &OnceCell::new());
    let arena = &Arena::new();
    let printer = Printer { arena, notations, layout, spacing, whole: tree, apostrophes };
    let document = printer.tree(tree, Position::TOP);
    let mut printed = Printed::default();
    let Ok(()) = document.render_raw(layout.width, &mut printed);
    printed
}

/// The one annotation of a document.
#[derive(Clone, Copy)]
struct Redex;

type Document<'a> = DocBuilder<'a, Arena<'a, Redex>, Redex>;

#[derive(Clone, Copy)]
struct Position {
    /// The lowest level that can stand here without parentheses.
    lowest: u8,
    /// Whether what comes next would be taken into a form that reaches to the right.
    followed: bool,
    /// The level of the operator whose left operand this is.
    operator: Option<u8>,
    /// The token that comes next, if a notation could go on with it.
    next: Option<Name>,
    indentation: usize,
}

impl Position {
    const TOP: Self =
        Self { lowest: level::OPEN, followed: false, operator: None, next: None, indentation: 0 };
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    arena: &'a Arena<'a, Redex>,
    notations: &'a Notations,
    layout: Layout,
    /// It must be told of all text and every space, in the order in which they are printed.
    spacing: &'a Spacing,
    whole: &'a Tree,
    /// The ASCII spelling of each name in the whole tree that has a `'`.
    apostrophes: &'a OnceCell<FxHashSet<String>>,
}

impl<'a> Printer<'a> {
    fn text(self, text: &str) -> Document<'a> {
        self.verbatim(self.layout.spell(text))
    }

    fn verbatim(self, mut text: String) -> Document<'a> {
        text.insert_str(0, self.spacing.before(&text));
        self.arena.text(text)
    }

    /// In ASCII `x′` is `x'`, unless that would make it another name or a keyword.
    fn name(self, name: Name) -> Document<'a> {
        let text = name.to_string();
        if !self.layout.ascii {
            return self.verbatim(text);
        }
        let apostrophes = || {
            let names = self.whole.subtrees().filter_map(Tree::as_name).map(|n| n.to_string());
            names.filter(|name| name.contains('\'')).map(|name| spelling::ascii(&name)).collect()
        };
        let spelt = spelling::ascii(&text);
        let is_taken = text.contains('′')
            && (self.notations.has_token(Name::new(&spelt))
                || self.apostrophes.get_or_init(apostrophes).contains(&spelt));
        self.verbatim(if is_taken { spelling::escape(&text) } else { spelt })
    }

    /// A keyword with a prime has no other spelling.
    fn token(self, text: &str) -> Document<'a> {
        if self.layout.ascii && text.contains('′') && text != "′" {
            self.verbatim(spelling::escape(text))
        } else {
            self.text(text)
        }
    }

    /// Indentation stops at a third of the width, so that output stays linear in the tree.
    fn step(self, at: Position) -> usize {
        if at.indentation < (self.layout.width / 3).min(40) { 2 } else { 0 }
    }

    fn tree(self, tree: &Tree, at: Position) -> Document<'a> {
        deep(|| match tree.view() {
            View::Integer(n) if n < 0 && at.lowest > level::INFIX => self.text(&format!("({n})")),
            View::Integer(n) => self.verbatim(n.to_string()),
            View::Name(name) => self.name(name),
            View::Location(number) if self.layout.ascii => self.text(&format!("@{number}")),
            View::Location(number) => self.text(&format!("ℓ{number}")),
            View::Map(map) => self.map(map, at),
            View::Node(Form::REDEX, [inner]) => self.tree(inner, at).annotate(Redex),
            View::Node(Form::CONTRACTUM | Form::LABEL, [inner]) => self.tree(inner, at),
            View::Node(form, _) if form.is_sequence() => self.sequence(tree, at),
            View::Node(form, children) => match self.notations.get(form) {
                Some(notation) => self.node(notation, children, at),
                None => self.text("…"),
            },
        })
    }

    fn map(self, map: &Map, at: Position) -> Document<'a> {
        let inside = Position { indentation: at.indentation + 1, ..Position::TOP };
        let entries = map.values().map(|(key, image)| {
            self.spacing.space();
            match (self.tree(key, inside), image.form()) {
                (key, Form::MEMBER) => key,
                (key, _) => key.append(self.text(" ↦ ")).append(self.tree(image, inside)),
            }
        });
        let separator = self.arena.text(",").append(self.arena.line());
        let document = self.arena.intersperse(entries, separator).nest(1).group().braces();
        self.spacing.space();
        document
    }

    fn sequence(self, list: &Tree, at: Position) -> Document<'a> {
        let inside = Position { indentation: at.indentation, ..Position::TOP };
        let elements = written_elements(list).into_iter().map(|element| {
            let document = self.tree(&element, inside);
            self.spacing.space();
            document
        });
        self.arena.intersperse(elements, self.arena.text(",").append(self.arena.softline()))
    }

    /// Whether a sequence at item `index` needs a comma after it, as in `(x,)`, to read as one.
    fn needs_comma(self, notation: &Notation, index: usize, list: &Tree) -> bool {
        let (elements, next) = (written_elements(list), notation.items.get(index + 1));
        let is_rival = |rival: &std::sync::Arc<Notation>| {
            let [own, other] =
                [notation, rival].map(|it| it.items.iter().take(index).map(Item::token));
            own.eq(other) && rival.lists(index, elements.len(), next.and_then(Item::token))
        };
        elements.iter().all(|element| element.form() != Form::ELISION)
            && self.notations.rivals(notation).iter().any(is_rival)
    }

    fn parenthesized(
        self,
        at: Position,
        content: impl FnOnce(Position) -> Document<'a>,
    ) -> Document<'a> {
        let step = self.step(at) / 2;
        self.spacing.space();
        let document = content(Position { indentation: at.indentation + step, ..Position::TOP });
        self.spacing.space();
        document.nest(step as isize).parens()
    }

    fn needs_parentheses(self, notation: &Notation, at: Position) -> bool {
        if notation.level == level::OPEN {
            return at.followed;
        }
        // `~x + y` is `~(x + y)` if both have one level and `~` leans right.
        let takes_operator = at.operator == Some(notation.level)
            && notation.ends_with_slot()
            && notation.associativity == Associativity::Right;
        notation.level < at.lowest
            || takes_operator
            || at.next.is_some_and(|next| self.goes_on_with(notation, next))
    }

    /// Whether a longer notation starts with all of this one and then `next`.
    fn goes_on_with(self, notation: &Notation, next: Name) -> bool {
        let rivals = if notation.ends_with_slot() { &[] } else { self.notations.rivals(notation) };
        rivals.iter().any(|rival| {
            let start = rival.items.iter().map(Item::token).take(notation.items.len() + 1);
            start.eq(notation.items.iter().map(Item::token).chain([Some(next)]))
        })
    }

    /// The token of a notation, or the sign, that a tree starts with if it gets no parentheses.
    fn first_token(self, mut tree: &Tree) -> Option<Name> {
        loop {
            match self.notations.get(tree.form()).and_then(|n| n.items.first()?.token()) {
                None if tree.as_integer().is_some_and(|n| n < 0) => return Some(Name::new("-")),
                None => tree = tree.children().first()?,
                token => return token,
            }
        }
    }

    /// Whether a term just before `tree` would take its first token for an operator.
    fn starts_like_an_operator(self, tree: &Tree) -> bool {
        let operators = self.first_token(tree).map_or(&[][..], |t| self.notations.following(t));
        operators.iter().any(|n| n.level > level::APPLICATION && !n.is_subscript())
    }

    fn node(self, notation: &Notation, children: &[Tree], at: Position) -> Document<'a> {
        if self.needs_parentheses(notation, at) {
            return self.parenthesized(at, |inside| self.node(notation, children, inside));
        }
        let inner = match notation.form {
            Form::ARITHMETIC => Self { notations: Notations::arithmetic(), ..self },
            _ => self,
        };
        let mut children = children.iter();
        let mut document = self.arena.nil();
        for (index, item) in notation.items.iter().enumerate() {
            let previous = index.checked_sub(1).map(|before| &notation.items[before]);
            if item.spaced || (index == 1 && notation.sigil().is_some()) {
                self.spacing.space();
            }
            let piece = match &item.part {
                Part::Token(_, text) if !item.spaced => self.token(text),
                // A line may start with an operator, `then` or `else`.
                Part::Token(_, text)
                    if previous.is_some_and(|item| item.is_slot())
                        && !["=", "in"].contains(&&**text) =>
                {
                    self.arena.softline().nest(self.step(at) as isize).append(self.token(text))
                }
                Part::Token(_, text) => self.arena.space().append(self.token(text)),
                Part::Slot(_) => match children.next() {
                    Some(child) => inner.child(notation, index, child, children.as_slice(), at),
                    None => continue,
                },
            };
            document = document.append(piece);
        }
        document
    }

    /// The child at item `index` of `notation`, with the space before it. `later` are the
    /// children after it.
    fn child(
        self,
        notation: &Notation,
        index: usize,
        child: &Tree,
        later: &[Tree],
        at: Position,
    ) -> Document<'a> {
        let is_last = index + 1 == notation.items.len();
        let lowest = self.notations.slot_level(notation, index);
        let followed = if is_last { at.followed } else { index == 0 || lowest > level::OPEN };
        let is_open = self.notations.get(child.form()).is_some_and(|n| n.level == level::OPEN);
        // The body of a `let`, a trailing λ and the tail of a list keep their parent's margin.
        let after_in =
            index > 0 && notation.items[index - 1].token().is_some_and(|token| token.is("in"));
        let runs_on = is_last && !followed && is_open && !after_in;
        let is_tail = is_last && notation.starts_with_slot() && lowest == notation.level;
        let step = if index == 0 || after_in || runs_on || is_tail { 0 } else { self.step(at) };
        let next = notation.items.get(index + 1).map_or(at.next, |item| {
            let token = item.token().or_else(|| self.first_token(later.first()?));
            // No notation goes on with a `(` after a space.
            token.filter(|token| !(item.spaced && token.is("(")))
        });
        let operator = (index == 0).then_some(notation.level);
        let inside =
            Position { lowest, followed, operator, next, indentation: at.indentation + step };
        let follows_term = index > 0 && notation.items[index - 1].is_slot();
        let document = if follows_term && self.starts_like_an_operator(child) {
            self.parenthesized(inside, |inside| self.tree(child, inside))
        } else {
            self.tree(child, inside)
        };
        let has_comma =
            notation.items[index].is_sequence() && self.needs_comma(notation, index, child);
        let document = if has_comma { document.append(",") } else { document };
        let is_operand = index == 2 && notation.starts_with_slot();
        let is_argument =
            index == 2 && notation.items[1].token().is_some_and(|token| token.is("("));
        let document = match notation.items[index].spaced {
            false if is_argument && !child.is_leaf() => self.arena.softline_().append(document),
            false => document,
            true if is_operand || (child.is_leaf() && !is_last) => {
                self.arena.space().append(document)
            }
            true if runs_on => self.arena.softline().append(document),
            true => self.arena.line().append(document).group(),
        };
        document.nest(step as isize)
    }
}

/// What stands between the commas of a sequence, or of a pattern for one.
pub fn written_elements(list: &Tree) -> Vec<Tree> {
    let (mut pending, mut all) = (vec![list], Vec::new());
    while let Some(tree) = pending.pop() {
        match tree.form() {
            Form::EACH => {
                all.extend(tree.children().iter().cloned().chain([Tree::constant(Form::ELISION)]))
            }
            form if form.is_sequence() => pending.extend(tree.children().iter().rev()),
            _ => all.push(tree.clone()),
        }
    }
    all
}

impl pretty::Render for Printed {
    type Error = Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        self.text.push_str(text);
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("the printer builds no failing document")
    }
}

impl pretty::RenderAnnotated<'_, Redex> for Printed {
    fn push_annotation(&mut self, _: &Redex) -> Result<(), Infallible> {
        self.redex.start = self.text.len();
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        // A space that keeps two tokens apart is no part of the second.
        let length = self.text[self.redex.start..].trim_start_matches(' ').len();
        self.redex = self.text.len() - length..self.text.len();
        Ok(())
    }
}
