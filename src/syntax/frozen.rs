//! A tree that threads can share.

use super::{Form, Name, Tree, View};

#[derive(Clone)]
enum Piece {
    Integer(i64),
    Name(Name),
    Node(Form, usize),
}

/// The nodes of a program, parents first.
#[derive(Clone)]
pub struct Frozen(Vec<Piece>);

impl Frozen {
    pub fn new(program: &Tree) -> Self {
        let piece = |tree: &Tree| match tree.view() {
            View::Integer(n) => Piece::Integer(n),
            View::Name(name) => Piece::Name(name),
            _ => Piece::Node(tree.form(), tree.children().len()),
        };
        Self(program.subtrees().map(piece).collect())
    }

    pub fn nodes(&self) -> usize {
        self.0.len()
    }

    pub fn thaw(&self) -> Tree {
        let mut built = Vec::new();
        for piece in self.0.iter().rev() {
            let tree = match *piece {
                Piece::Integer(n) => Tree::integer(n),
                Piece::Name(name) => Tree::name(name),
                Piece::Node(form, arity) => {
                    Tree::node(form, built.drain(built.len() - arity..).rev())
                }
            };
            built.push(tree);
        }
        built.pop().unwrap_or_default()
    }
}
