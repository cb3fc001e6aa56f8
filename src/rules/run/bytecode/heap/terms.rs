//! Words as terms, for the operations that trees have too.

use super::{Heap, Word};
use crate::syntax::{Builder, Form, Key, Name, NameSet, Parts, Pattern, Sort, Terms, Tree};
use std::ops::Deref;

impl<'a> Terms for Heap<'a> {
    type Term = Word;

    #[inline]
    fn form(&self, word: &Word) -> Form {
        self.legend.form(word.tag())
    }

    #[inline]
    fn key(&self, word: &Word) -> Key {
        let number = self.as_integer(*word).map_or(word.payload().into(), i64::cast_unsigned);
        (self.form(word), number)
    }

    #[inline]
    fn is_leaf(&self, word: &Word) -> bool {
        word.arity() == 0 || word.tag() == Word::INTEGER
    }

    #[inline]
    fn as_name(&self, word: &Word) -> Option<Name> {
        (word.tag() == Word::NAME).then(|| self.names.name(word.payload()))
    }

    #[inline]
    fn parts<'t>(&self, word: &'t Word) -> impl Deref<Target = [Word]> + use<'t, 'a> {
        match word.tag() {
            Word::MAP => self.entries(*word).into_iter().flat_map(|it| self.two(it, 0)).collect(),
            Word::INTEGER => Parts::new(),
            _ if word.arity() == 2 => {
                let [first, second] = self.two(*word, 0);
                Parts::from_buf_and_len([first, second, first, second], 2)
            }
            _ => Parts::from_slice(self.children(*word)),
        }
    }

    #[inline]
    fn pair(&self, node: &Word) -> [Word; 2] {
        self.two(*node, 0)
    }

    #[inline]
    fn known_names<'t>(&'t self, node: &'t Word) -> Option<&'t NameSet> {
        self.free.get(node.payload() as usize)
    }

    fn remember_names(&mut self, node: &Word, names: NameSet) {
        self.free.insert(node.payload() as usize, names);
    }
}

impl Builder for Heap<'_> {
    #[inline]
    fn node(&mut self, form: Form, parts: Parts<Word>) -> Word {
        let Some(tag) = self.legend.tag(form) else {
            self.is_sound = false;
            return Word::default();
        };
        let (header, tests) = self.legend.tests(tag);
        let word = match &parts[..] {
            [] => Word::new(header, 0),
            entries if tag == Word::MAP => return self.map(entries, &mut Self::allocate),
            children => self.allocate(header, children),
        };
        self.classify(word, tests)
    }

    fn name(&mut self, name: Name) -> Word {
        let sorts = self.legend.bits(self.grammar.classify(Tree::name(name)).sorts());
        Word::new(u32::from(Word::NAME) | sorts, self.names.number(name))
    }

    fn location(&mut self, number: u32) -> Word {
        Word::new(self.legend.tests(Word::LOCATION).0, number)
    }

    #[inline]
    fn has_sort(&self, word: &Word, sort: Sort) -> bool {
        word.header() & self.legend.bit(sort) != 0
    }

    fn admits(&self, pattern: &Pattern, word: &Word) -> bool {
        let admits = |(pattern, word): (&Pattern, &Word)| match pattern {
            Pattern::Variable(variable) => self.has_sort(word, variable.sort),
            Pattern::Node(form, parts) if parts.is_empty() => *form == self.form(word),
            _ => self.admits(pattern, word),
        };
        match pattern {
            Pattern::Variable(variable) => self.has_sort(word, variable.sort),
            Pattern::Integer(n) => self.as_integer(*word) == Some(*n),
            Pattern::Name(name) => self.as_name(word) == Some(*name),
            Pattern::Node(form, parts) => {
                *form == self.form(word) && parts.iter().zip(self.children(*word)).all(admits)
            }
            Pattern::Call(..) => false,
        }
    }

    #[inline]
    fn image(&self, map: &Word, key: &Word) -> Option<Word> {
        self.entry(*map, *key).map(|entry| self.child(entry, 1))
    }

    fn update(&mut self, map: &Word, key: &Word, image: &Word) -> Word {
        self.updated(*map, *key, *image)
    }
}
