//! Trees to words and back. Both ways keep sharing, also between maps that differ in a few entries.

use super::{Heap, Word};
use crate::shared::deep;
use crate::syntax::{Builder, Form, Key, Parts, Terms, Tree, View};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Import {
    done: FxHashMap<Key, Word>,
    /// Each node of a trie, by its children.
    tries: FxHashMap<Box<[Word]>, Word>,
}

impl Import {
    /// The word of a tree, unless the legend lacks one of its forms.
    pub fn word(&mut self, heap: &mut Heap, tree: &Tree) -> Option<Word> {
        match tree.view() {
            View::Integer(n) => return Some(heap.integer(n)),
            View::Name(name) => return Some(heap.name(name)),
            View::Location(number) => return Some(heap.location(number.try_into().ok()?)),
            View::Node(_, children) if children.len() > Word::LARGEST_ARITY => return None,
            _ => {}
        }
        if let Some(word) = self.done.get(&tree.key()) {
            return Some(*word);
        }
        let parts: Parts<_> =
            deep(|| tree.parts().map(|part| self.word(heap, part)).collect::<Option<_>>())?;
        let mut shared = |heap: &mut Heap, header, children: &[Word]| {
            self.tries.get(children).copied().unwrap_or_else(|| {
                *self.tries.entry(children.into()).or_insert(heap.allocate(header, children))
            })
        };
        let word = match tree.form() {
            Form::MAP => heap.map(&parts, &mut shared),
            form => heap.node(form, parts),
        };
        self.done.insert(tree.key(), word);
        heap.is_sound.then_some(word)
    }
}

pub struct Export<'a> {
    heap: &'a Heap<'a>,
    done: FxHashMap<u32, Tree>,
    /// For the address of a node of a trie, the last map that was exported with it.
    owners: FxHashMap<u32, Word>,
    /// The nodes that were made, and the entries of each map. Importing them costs as much.
    pub size: usize,
}

impl<'a> Export<'a> {
    pub fn new(heap: &'a Heap<'a>) -> Self {
        Self { heap, done: FxHashMap::default(), owners: FxHashMap::default(), size: 0 }
    }

    /// The tree of a word, with all its sorts.
    pub fn tree(&mut self, word: Word) -> Tree {
        let heap = self.heap;
        let leaf = match (heap.as_integer(word), heap.as_name(&word), heap.form(&word)) {
            (Some(n), ..) => Tree::integer(n),
            (_, Some(name), _) => Tree::name(name),
            (.., Form::LOCATION) => Tree::location(word.payload().into()),
            (.., form) if word.arity() == 0 => Tree::constant(form),
            (.., form) => return self.node(form, word),
        };
        heap.grammar.classify(leaf)
    }

    fn node(&mut self, form: Form, word: Word) -> Tree {
        if let Some(tree) = self.done.get(&word.payload()) {
            return tree.clone();
        }
        let (heap, children) = (self.heap, self.heap.children(word).iter());
        let tree = deep(|| match form {
            Form::MAP => self.map(word),
            _ => heap.grammar.classify(Tree::node(form, children.map(|child| self.tree(*child)))),
        });
        self.size += if let View::Map(map) = tree.view() { map.size() } else { 1 };
        self.done.insert(word.payload(), tree.clone());
        tree
    }

    /// A map is made by changing one that it shares entries with.
    fn map(&mut self, map: Word) -> Tree {
        let (heap, grammar) = (self.heap, self.heap.grammar);
        let base = self.relative(heap.trie(map));
        let (mut gone, mut added, mut met) = (Vec::new(), Vec::new(), Vec::new());
        let mut pairs =
            vec![[base.map_or(Word::default(), |base| heap.trie(base)), heap.trie(map)]];
        while let Some([old, new]) = pairs.pop() {
            met.extend((new.arity() > 0).then_some(new.payload()));
            let (before, after) = (heap.branches(old), heap.branches(new));
            if old == new {
                continue;
            } else if old.header() == new.header() && !after.is_empty() {
                pairs.extend(before.iter().zip(after).map(|(old, new)| [*old, *new]));
            } else {
                heap.each_entry(old, |entry| gone.push(heap.child(entry, 0)));
                added.extend((after.is_empty() && new.arity() > 0).then(|| heap.two(new, 0)));
                pairs.extend(after.iter().map(|new| [Word::default(), *new]));
            }
        }
        let mut tree = base.map_or_else(Tree::default, |base| self.tree(base));
        for key in gone {
            tree = grammar.remove(&tree, &self.tree(key));
        }
        for [key, image] in added {
            tree = grammar.update(&tree, &self.tree(key), &self.tree(image));
        }
        self.owners.extend(met.into_iter().map(|address| (address, map)));
        tree
    }

    /// The exported map that last had the largest part of a trie.
    fn relative(&self, trie: Word) -> Option<Word> {
        let mut waiting = VecDeque::from([trie]);
        std::iter::from_fn(|| {
            let trie = waiting.pop_front()?;
            waiting.extend(self.heap.branches(trie).iter().filter(|inner| inner.arity() > 0));
            Some(trie)
        })
        .find_map(|trie| self.owners.get(&trie.payload()).copied())
    }
}
