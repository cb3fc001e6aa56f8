//! Trees to text, with the fewest parentheses, within a width.

use super::{Form, Notation, Notations, Part, Tree, View, level, spelling};
use crate::shared::deep;
use pretty::{Arena, DocAllocator, DocBuilder};
use std::convert::Infallible;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub width: usize,
    pub ascii: bool,
}

impl Layout {
    /// Everything on one line.
    pub const FLAT: Self = Self { width: usize::MAX / 4, ascii: false };

    pub fn width(width: usize) -> Self {
        Self { width, ascii: false }
    }

    /// The layout of what stands after a margin.
    pub fn narrowed(self, margin: usize) -> Self {
        Self { width: self.width.saturating_sub(margin).max(10), ..self }
    }

    /// `text` in this layout's alphabet.
    pub fn spell(self, text: &str) -> String {
        if self.ascii { spelling::ascii(text) } else { text.to_owned() }
    }
}

/// What a stretch of printed text stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The redex that the next step contracts.
    Redex,
    /// What the last step produced.
    Contractum,
    /// The name of something shared, such as `s0`.
    Label,
}

/// Text, and its marked stretches as ranges of bytes. Marks nest, and outer ones come first.
#[derive(Clone, Debug, Default)]
pub struct Printed {
    pub text: String,
    pub marks: Vec<(Range<usize>, Mark)>,
}

/// Prints a tree. Nodes of the forms `REDEX`, `CONTRACTUM` and `LABEL` become marks.
pub fn print(tree: &Tree, notations: &Notations, layout: Layout) -> Printed {
    let arena = Arena::new();
    let document = Printer { arena: &arena, notations, layout }.tree(tree, Position::TOP);
    let mut output = Output::default();
    let Ok(()) = document.render_raw(layout.width, &mut output);
    output.printed
}

type Document<'a> = DocBuilder<'a, Arena<'a, Mark>, Mark>;

#[derive(Clone, Copy)]
struct Position {
    /// The lowest level that can stand here without parentheses.
    lowest: u8,
    /// Whether what comes next would be taken into a form that reaches to the right.
    followed: bool,
    indentation: usize,
}

impl Position {
    const TOP: Self = Self { lowest: level::OPEN, followed: false, indentation: 0 };
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    arena: &'a Arena<'a, Mark>,
    notations: &'a Notations,
    layout: Layout,
}

impl<'a> Printer<'a> {
    fn text(self, text: &str) -> Document<'a> {
        self.arena.text(self.layout.spell(text))
    }

    /// Indentation stops at a third of the width, so that output stays linear in the tree.
    fn step(self, at: Position) -> usize {
        if at.indentation < (self.layout.width / 3).min(40) { 2 } else { 0 }
    }

    fn tree(self, tree: &Tree, at: Position) -> Document<'a> {
        deep(|| match tree.view() {
            View::Integer(n) if n < 0 && at.lowest > level::INFIX => self.text(&format!("({n})")),
            View::Integer(n) => self.text(&n.to_string()),
            View::Name(name) => self.text(&name.to_string()),
            View::Location(number) if self.layout.ascii => self.text(&format!("@{number}")),
            View::Location(number) => self.text(&format!("ℓ{number}")),
            View::Map(map) => {
                let inside = Position { indentation: at.indentation + 1, ..Position::TOP };
                let entries = map.values().map(|(key, image)| {
                    self.tree(key, inside).append(self.text(" ↦ ")).append(self.tree(image, inside))
                });
                let separator = self.text(",").append(self.arena.line());
                self.arena.intersperse(entries, separator).nest(1).group().braces()
            }
            View::Node(Form::REDEX, [inner]) => self.tree(inner, at).annotate(Mark::Redex),
            View::Node(Form::CONTRACTUM, [inner]) => {
                self.tree(inner, at).annotate(Mark::Contractum)
            }
            View::Node(Form::LABEL, [inner]) => self.tree(inner, at).annotate(Mark::Label),
            View::Node(form, children) => match self.notations.get(form) {
                Some(notation) => self.node(notation, children, at),
                None => self.text("…"),
            },
        })
    }

    fn node(self, notation: &Notation, children: &[Tree], at: Position) -> Document<'a> {
        let is_open = notation.level == level::OPEN;
        if if is_open { at.followed } else { notation.level < at.lowest } {
            let step = self.step(at) / 2;
            let inside = Position { indentation: at.indentation + step, ..Position::TOP };
            return self.node(notation, children, inside).nest(step as isize).parens();
        }
        let inner = match notation.form {
            Form::ARITHMETIC => Self { notations: Notations::arithmetic(), ..self },
            _ => self,
        };
        let mut children = children.iter();
        let mut document = self.arena.nil();
        for (index, item) in notation.items.iter().enumerate() {
            let previous = index.checked_sub(1).map(|before| &notation.items[before]);
            let piece = match &item.part {
                Part::Token(_, text) if !item.spaced => self.text(text),
                // A line may start with an operator, `then` or `else`.
                Part::Token(_, text)
                    if previous.is_some_and(|item| item.is_slot())
                        && !["=", "in"].contains(&&**text) =>
                {
                    self.arena.softline().nest(self.step(at) as isize).append(self.text(text))
                }
                Part::Token(_, text) => self.text(" ").append(self.text(text)),
                Part::Slot(_) => match children.next() {
                    Some(child) => inner.child(notation, index, child, at),
                    None => continue,
                },
            };
            document = document.append(piece);
        }
        document
    }

    /// The child at item `index` of `notation`, with the space before it.
    fn child(self, notation: &Notation, index: usize, child: &Tree, at: Position) -> Document<'a> {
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
        let document =
            self.tree(child, Position { lowest, followed, indentation: at.indentation + step });
        let is_operand = index == 2 && notation.starts_with_slot();
        let is_argument =
            index == 2 && notation.items[1].token().is_some_and(|token| token.is("("));
        let document = match notation.items[index].spaced {
            false if is_argument && !child.is_leaf() => self.arena.softline_().append(document),
            false => document,
            true if is_operand || (child.is_leaf() && !is_last) => self.text(" ").append(document),
            true if runs_on => self.arena.softline().append(document),
            true => self.arena.line().append(document).group(),
        };
        document.nest(step as isize)
    }
}

#[derive(Default)]
struct Output {
    printed: Printed,
    /// The marks that have started and not ended.
    open: Vec<usize>,
}

impl pretty::Render for Output {
    type Error = Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        self.printed.text.push_str(text);
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("the printer builds no failing document")
    }
}

impl pretty::RenderAnnotated<'_, Mark> for Output {
    fn push_annotation(&mut self, mark: &Mark) -> Result<(), Infallible> {
        let Printed { text, marks } = &mut self.printed;
        self.open.push(marks.len());
        marks.push((text.len()..text.len(), *mark));
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        if let Some((range, _)) = self.open.pop().and_then(|at| self.printed.marks.get_mut(at)) {
            range.end = self.printed.text.len();
        }
        Ok(())
    }
}
