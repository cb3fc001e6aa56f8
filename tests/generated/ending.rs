//! How a run ends, in a form that can be compared between rule files. It reads binders in its own
//! way, so that it shares no mistake with the library.

use rhoj::engine::{Converter, Outcome};
use rhoj::rules::{Definition, Fault};
use rhoj::syntax::{Form, Layout, Name, Notations, Tree, View, print};
use std::fmt;

pub struct Ending {
    pub kind: Kind,
    pub steps: u64,
    pub value: Option<Tree>,
    /// The value up to α.
    nodes: Vec<Node>,
    description: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Value,
    Stuck,
    Unfinished,
    Limit,
    Ambiguity,
    LeavesGrammar,
    Uncovered,
}

/// One node of a value, in prefix order.
#[derive(PartialEq)]
enum Node {
    Form(Form, usize),
    Integer(i64),
    /// A de Bruijn index.
    Bound(usize),
    Free(String),
    /// A location, or a free name that the run made up, numbered by its first occurrence.
    MadeUp(usize),
}

impl Ending {
    /// A run is unfinished once it has used all its fuel, whatever would come next.
    pub fn new(definition: &Definition, outcome: Outcome, steps: u64, fuel: u64) -> Self {
        let (mut value, mut flat) = (None, Flat::default());
        let (kind, description) = match if steps < fuel { outcome } else { Outcome::Fuel } {
            Outcome::Value(snapshot) => {
                let tree = value.insert(snapshot.focus(&mut Converter::default()));
                flat.add(tree, &definition.notations, &[]);
                (
                    Kind::Value,
                    format!("`{}`", print(tree, &definition.notations, Layout::FLAT).text),
                )
            }
            Outcome::Stuck(_) => (Kind::Stuck, "no value".to_owned()),
            Outcome::Needs(_) => unreachable!(),
            Outcome::Fuel => (Kind::Unfinished, "no end".to_owned()),
            Outcome::Limit(error) => (Kind::Limit, format!("“{}”", error.title())),
            Outcome::Fault(fault) => {
                let kind = match fault {
                    Fault::Ambiguity(_) => Kind::Ambiguity,
                    Fault::LeavesGrammar(_) => Kind::LeavesGrammar,
                    Fault::Uncovered(_) => Kind::Uncovered,
                    Fault::Endless(_) => Kind::Limit,
                    Fault::Derivation(error) => panic!("{error}"),
                };
                (kind, format!("“{}”", fault.error().title()))
            }
        };
        Self { kind, steps: steps.min(fuel), value, nodes: flat.nodes, description }
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        self.resembles(other) && self.nodes == other.nodes
    }

    /// Whether the two agree in all but their free names, such as those in an environment.
    pub fn resembles(&self, other: &Self) -> bool {
        let is_free = |node: &Node| matches!(node, Node::Free(_) | Node::MadeUp(_));
        let mut pairs = self.nodes.iter().zip(&other.nodes);
        (self.kind, self.steps) == (other.kind, other.steps)
            && pairs.all(|(left, right)| left == right || (is_free(left) && is_free(right)))
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} after {} steps", self.description, self.steps)
    }
}

#[derive(Default)]
struct Flat {
    nodes: Vec<Node>,
    made_up: Vec<Tree>,
}

impl Flat {
    /// `scope` holds the binders around the tree, innermost last.
    fn add(&mut self, tree: &Tree, notations: &Notations, scope: &[Name]) {
        let node = match tree.view() {
            View::Integer(number) => Node::Integer(number),
            View::Name(name) => match scope.iter().rev().position(|binder| *binder == name) {
                Some(index) => Node::Bound(index),
                None if name.to_string().contains('°') => self.made_up(tree),
                None => Node::Free(name.to_string()),
            },
            View::Location(_) => self.made_up(tree),
            View::Map(_) | View::Node(..) => Node::Form(tree.form(), tree.parts().count()),
        };
        self.nodes.push(node);
        let binds = notations.get(tree.form()).map_or(&[][..], |notation| &notation.binds);
        for (at, part) in tree.parts().enumerate() {
            if binds.iter().all(|(binder, _)| *binder != at) {
                let over = binds.iter().filter(|(_, body)| *body == at);
                let names = over.map(|(binder, _)| tree.children()[*binder].as_name().unwrap());
                self.add(part, notations, &scope.iter().copied().chain(names).collect::<Vec<_>>());
            }
        }
    }

    fn made_up(&mut self, leaf: &Tree) -> Node {
        Node::MadeUp(self.made_up.iter().position(|known| known == leaf).unwrap_or_else(|| {
            self.made_up.push(leaf.clone());
            self.made_up.len() - 1
        }))
    }
}
