//! Text to trees and back, for λρ̂J and for every language that a rule file declares.
//!
//! There is one reader and one printer. Both follow a table of [`Notations`], so all languages
//! share their spellings, limits and errors.

mod binding;
mod context;
mod diagnostic;
mod form;
mod frozen;
mod grammar;
mod habits;
mod indices;
mod interner;
mod language;
mod layout;
mod lexer;
mod name;
mod notation;
mod parser;
mod pattern;
mod printer;
mod program;
mod sequence;
mod sort;
mod source;
pub mod spelling;
mod sugar;
pub mod symbols;
mod terms;
mod tidy;
mod tree;
mod unknown;

pub use binding::{Binders, Binding, Legible, NameSet, Namer, Scoped};
pub use context::{Family, Level, fill, levels, splits};
pub use diagnostic::{Diagnostic, Result, nearest};
pub use form::Form;
pub use frozen::Frozen;
pub use grammar::{Grammar, Kind, Lattice};
pub use language::Language;
pub use layout::{Layout, pad};
pub use lexer::{Token, TokenKind, tokens};
pub use name::{Name, Namespace, Origin};
pub use notation::{Associativity, Item, Notation, Notations, Part, level};
pub use parser::{Phrase, Shape, parse};
pub use pattern::{Bindings, Pattern, Variable};
pub use printer::{Printed, print, written_elements};
pub use program::Scope;
pub use sort::{Sort, Sorts};
pub use source::{Place, Source, Span};
pub use sugar::Sugar;
pub use terms::{Builder, Key, Parts, Terms, Trees};
pub use tree::{Map, Tree, View};
pub use unknown::{Unknown, all_hold};
