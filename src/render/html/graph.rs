//! Every tree of a run in one table, where equal subtrees are one node.
//!
//! A step adds only the nodes that it builds, so a page grows with the length of the run and not
//! with the depth of its contexts.

use crate::shared::deep;
use crate::syntax::{
    Form, Key, Layout, Name, Notation, Notations, Part, Sort, Tree, View, level, print,
    written_elements,
};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeMap;

/// A position in the table. A node's children come before it.
pub type Id = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Leaf(String),
    Branch(Shape, SmallVec<[Id; 4]>),
}

/// How a branch is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Form(Form),
    Negative,
    /// So many elements of a sequence.
    Elements(usize),
    /// A map holds a binary tree of entries, so that two maps share all but a few nodes.
    Map,
    Entries,
    Entry,
}

pub struct Graph<'a> {
    notations: &'a Notations,
    layout: Layout,
    ids: FxHashMap<Node, Id>,
    /// The nodes of recent trees, by their keys.
    recent: FxHashMap<Key, Id>,
    /// Each sort that gets names, with its next name.
    shared: Vec<(Sort, Name)>,
    names: BTreeMap<Id, Name>,
}

impl<'a> Graph<'a> {
    pub fn new(notations: &'a Notations, shared: &[(Sort, Name)], layout: Layout) -> Self {
        Self {
            notations,
            layout: layout.flat(),
            ids: FxHashMap::default(),
            recent: FxHashMap::default(),
            shared: shared.to_vec(),
            names: BTreeMap::new(),
        }
    }

    /// Forgets the keys of trees, if they are many. A literal engine makes new ones at every step.
    pub fn trim(&mut self) {
        if self.recent.len() > (1 << 16).max(4 * self.ids.len()) {
            self.recent.clear();
        }
    }

    pub fn add(&mut self, tree: &Tree) -> Id {
        if let Some(id) = self.recent.get(&tree.key()) {
            return *id;
        }
        let node = deep(|| match tree.view() {
            View::Map(map) if !map.is_empty() => {
                let entries: Vec<(u64, Id)> = (map.iter())
                    .map(|((_, bits), (key, image))| {
                        let parts = smallvec![self.add(key), self.add(image)];
                        (*bits, self.insert(Node::Branch(Shape::Entry, parts)))
                    })
                    .collect();
                Node::Branch(Shape::Map, smallvec![self.entries(&entries)])
            }
            View::Node(form, [_, ..]) if form.is_sequence() => {
                let elements = written_elements(tree);
                Node::Branch(
                    Shape::Elements(elements.len()),
                    elements.iter().map(|it| self.add(it)).collect(),
                )
            }
            View::Node(form, children @ [_, ..]) => {
                Node::Branch(Shape::Form(form), children.iter().map(|it| self.add(it)).collect())
            }
            View::Integer(n) if n < 0 => {
                Node::Branch(Shape::Negative, smallvec![self.insert(Node::Leaf(n.to_string()))])
            }
            _ => Node::Leaf(print(tree, self.notations, self.layout).text),
        });
        let id = self.insert(node);
        self.recent.insert(tree.key(), id);
        let shared = self.shared.iter_mut().find(|(sort, _)| tree.sorts().contains(*sort));
        if let Some((_, next)) = shared.filter(|_| !tree.is_leaf()) {
            self.names.entry(id).or_insert_with(|| std::mem::replace(next, next.successor()));
        }
        id
    }

    fn insert(&mut self, node: Node) -> Id {
        let next = self.ids.len() as Id;
        *self.ids.entry(node).or_insert(next)
    }

    /// Splits sorted entries at the highest bit in which their keys differ.
    fn entries(&mut self, entries: &[(u64, Id)]) -> Id {
        let ((first, id), (last, _)) = (entries[0], entries[entries.len() - 1]);
        let Some(bit) = (first ^ last).checked_ilog2() else { return id };
        let (low, high) = entries.split_at(entries.partition_point(|(key, _)| key >> bit & 1 == 0));
        let halves = smallvec![self.entries(low), self.entries(high)];
        self.insert(Node::Branch(Shape::Entries, halves))
    }

    /// The type `Graph` of `data.js`.
    pub fn finish(&mut self) -> Value {
        let hole = self.add(&Tree::HOLE);
        let mut nodes: Vec<(&Node, &Id)> = self.ids.iter().collect();
        nodes.sort_unstable_by_key(|(_, id)| **id);
        // The script knows these by their positions.
        let mut shapes = vec![Shape::Form(Form::INDEX), Shape::Map, Shape::Entries];
        let nodes: Vec<Value> = (nodes.into_iter())
            .map(|(node, _)| match node {
                Node::Leaf(text) => json!(text),
                Node::Branch(shape, children) => {
                    let known = shapes.iter().position(|other| other == shape);
                    let position = known.unwrap_or(shapes.len());
                    shapes.extend(known.is_none().then_some(*shape));
                    std::iter::once(position as Id).chain(children.iter().copied()).collect()
                }
            })
            .collect();
        let forms: Vec<Value> = shapes.into_iter().map(|shape| self.form(shape)).collect();
        let name =
            |(id, name): (&Id, &Name)| (id.to_string(), self.layout.spell(&name.to_string()));
        let names: Value = self.names.iter().map(name).collect();
        json!({"forms": forms, "nodes": nodes, "names": names, "hole": hole})
    }

    fn form(&self, shape: Shape) -> Value {
        let free = json!({"lowest": level::OPEN, "followed": false});
        let (level, items) = match shape {
            Shape::Negative => (level::INFIX, json!([free])),
            Shape::Elements(count) => {
                let items = std::iter::repeat_n([json!(", "), free], count).flatten().skip(1);
                (level::ATOM, items.collect())
            }
            Shape::Map => (level::ATOM, json!(["{", free, "}"])),
            Shape::Entries => (level::ATOM, json!([free, ", ", free])),
            Shape::Entry => (level::ATOM, json!([free, self.layout.spell(" ↦ "), free])),
            Shape::Form(form) => match self.notations.get(form) {
                Some(notation) => (notation.level, self.items(notation).into()),
                None => (level::ATOM, json!(["…"])),
            },
        };
        json!({"level": level, "items": items})
    }

    /// Tokens and spaces as strings, and for each child what decides its parentheses.
    fn items(&self, notation: &Notation) -> Vec<Value> {
        let mut items = Vec::new();
        for (index, item) in notation.items.iter().enumerate() {
            items.extend(item.spaced.then(|| json!(" ")));
            items.push(match &item.part {
                Part::Token(_, text) => json!(self.layout.spell(text)),
                Part::Slot(_) => {
                    let lowest = self.notations.slot_level(notation, index);
                    let is_last = index + 1 == notation.items.len();
                    let followed = (!is_last).then_some(index == 0 || lowest > level::OPEN);
                    json!({"lowest": lowest, "followed": followed})
                }
            });
        }
        items
    }
}
