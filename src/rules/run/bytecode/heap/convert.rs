//! Trees to words and back. Both ways keep sharing.

use super::{Heap, Word};
use crate::shared::deep;
use crate::syntax::{Builder, Form, Key, Terms, Tree, View};
use rustc_hash::FxHashMap;

impl Heap<'_> {
    /// The word of a tree, unless the legend lacks one of its forms.
    pub fn import(&mut self, tree: &Tree, done: &mut FxHashMap<Key, Word>) -> Option<Word> {
        match tree.view() {
            View::Integer(n) => return Some(self.integer(n)),
            View::Name(name) => return Some(self.name(name)),
            View::Location(number) => return Some(self.location(number.try_into().ok()?)),
            _ => {}
        }
        let key = tree.is_shared().then(|| tree.key());
        if let Some(word) = key.and_then(|key| done.get(&key)) {
            return Some(*word);
        }
        if tree.children().len() > Word::LARGEST_ARITY {
            return None;
        }
        let parts =
            deep(|| tree.parts().map(|part| self.import(part, done)).collect::<Option<_>>())?;
        let word = self.node(tree.form(), parts);
        done.extend(key.map(|key| (key, word)));
        self.is_sound.then_some(word)
    }

    /// The tree of a word, with all its sorts.
    pub fn export(&self, word: Word, done: &mut FxHashMap<u32, Tree>) -> Tree {
        let leaf = match (self.as_integer(word), self.as_name(&word), self.form(&word)) {
            (Some(n), ..) => Tree::integer(n),
            (_, Some(name), _) => Tree::name(name),
            (.., Form::LOCATION) => Tree::location(word.payload().into()),
            (.., form) if word.arity() == 0 => Tree::constant(form),
            (.., form) => {
                if let Some(tree) = done.get(&word.payload()) {
                    return tree.clone();
                }
                let parts = self.parts(&word);
                let tree =
                    deep(|| Tree::from_parts(form, parts.iter().map(|it| self.export(*it, done))));
                return done.entry(word.payload()).or_insert(self.grammar.classify(tree)).clone();
            }
        };
        self.grammar.classify(leaf)
    }
}
