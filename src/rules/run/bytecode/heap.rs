//! Trees as words in one array.

use crate::collector::Collector;
use crate::shared::deep;
use crate::syntax::{Form, Grammar, Name, Sort, Sorts, Tree, View};
use rustc_hash::FxHashMap;

/// A tree. The high half is an integer, the number of a name, or the address of the children. The
/// low half is a header: 16 bits of form, 12 of sorts and 4 of arity.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Word(u64);

impl Word {
    const FORM: u32 = 0xffff;
    pub const SORTS: usize = 12;
    const LARGEST_ARITY: usize = 15;

    #[inline]
    pub fn new(header: u32, payload: u32) -> Self {
        Self(u64::from(payload) << 32 | u64::from(header))
    }

    #[inline]
    pub fn header(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn form(self) -> usize {
        (self.header() & Self::FORM) as usize
    }

    #[inline]
    pub fn arity(self) -> usize {
        (self.header() >> 28) as usize
    }

    #[inline]
    pub fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// What the numbers in words stand for.
#[derive(Clone, Default)]
pub struct Legend {
    /// The sorts that the code tests. A word has a bit for these alone.
    pub sorts: Vec<Sort>,
    forms: FxHashMap<usize, Form>,
    names: Vec<Name>,
    numbers: FxHashMap<Name, u32>,
}

impl Legend {
    pub fn bits(&self, sorts: Sorts) -> u32 {
        (16..).zip(&self.sorts).map(|(bit, sort)| u32::from(sorts.contains(*sort)) << bit).sum()
    }

    pub fn header(&mut self, form: Form, sorts: Sorts, arity: usize) -> Option<u32> {
        self.forms.insert(form.index(), form);
        (arity <= Word::LARGEST_ARITY)
            .then(|| form.index() as u32 | self.bits(sorts) | (arity as u32) << 28)
    }

    /// The word of a leaf that needs no heap.
    pub fn leaf(&mut self, tree: &Tree) -> Option<Word> {
        let payload = match tree.view() {
            View::Integer(n) => i32::try_from(n).ok()?.cast_unsigned(),
            View::Name(name) => *self.numbers.entry(name).or_insert_with(|| {
                self.names.push(name);
                self.names.len() as u32 - 1
            }),
            View::Node(_, []) => 0,
            _ => return None,
        };
        Some(Word::new(self.header(tree.form(), tree.sorts(), 0)?, payload))
    }
}

pub struct Heap {
    pub words: Vec<Word>,
    collector: Collector,
    legend: Legend,
}

impl Heap {
    pub fn new(legend: Legend) -> Self {
        Self { words: Vec::new(), collector: Collector::default(), legend }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.words.len() >= self.collector.limit
    }

    #[inline]
    pub fn node(&mut self, header: u32, children: &[Word]) -> Word {
        let address = self.words.len() as u32;
        self.words.extend_from_slice(children);
        Word::new(header, address)
    }

    /// Two children of a node, from `offset` on. What lies past its last child means nothing.
    #[inline]
    pub fn two(&self, node: Word, offset: u8) -> [Word; 2] {
        let address = node.payload() as usize + usize::from(offset);
        match self.words.get(address..address + 2) {
            Some(&[first, second]) => [first, second],
            _ => [self.words.get(address).copied().unwrap_or_default(), Word::default()],
        }
    }

    /// An integer of more than 32 bits has its two halves as children.
    #[inline]
    pub fn integer(&mut self, header: u32, n: i64) -> Word {
        match i32::try_from(n) {
            Ok(small) => Word::new(header, small.cast_unsigned()),
            Err(_) => {
                self.node(header | 2 << 28, &[n >> 32, n].map(|half| Word::new(0, half as u32)))
            }
        }
    }

    #[inline]
    pub fn as_integer(&self, word: Word) -> i64 {
        if word.arity() == 0 {
            return word.payload().cast_signed().into();
        }
        let [high, low] = self.two(word, 0).map(|half| i64::from(half.payload()));
        high << 32 | low
    }

    /// Keeps what `roots` reach, and says whether addresses still have room.
    #[cold]
    pub fn collect(&mut self, roots: &mut [Word]) -> bool {
        let update = |word: Word, collector: &mut Collector| {
            Word::new(word.header(), collector.relocate(word.payload(), word.arity()))
        };
        let roots = |collector: &mut Collector| {
            roots.iter_mut().for_each(|root| *root = update(*root, collector))
        };
        self.collector.collect(&mut self.words, roots, update);
        self.collector.limit < 1 << 31
    }

    /// The words of some trees, unless they hold a map or a location. Sharing is kept.
    pub fn import(
        &mut self,
        trees: &[Tree],
        done: &mut FxHashMap<(Form, u64), Word>,
    ) -> Option<Vec<Word>> {
        let word = |tree: &Tree| match tree.view() {
            View::Integer(n) => {
                let header = self.legend.header(Form::INTEGER, tree.sorts(), 0)?;
                Some(self.integer(header, n))
            }
            View::Node(form, children @ [_, ..]) => done.get(&tree.key()).copied().or_else(|| {
                let header = self.legend.header(form, tree.sorts(), children.len())?;
                let children = deep(|| self.import(children, done))?;
                Some(*done.entry(tree.key()).or_insert(self.node(header, &children)))
            }),
            _ => self.legend.leaf(tree),
        };
        trees.iter().map(word).collect()
    }

    /// The tree of a word, with all its sorts. Sharing is kept.
    pub fn export(&self, word: Word, grammar: &Grammar, done: &mut FxHashMap<u32, Tree>) -> Tree {
        let (form, address) = (self.legend.forms.get(&word.form()).copied(), word.payload());
        grammar.classify(match form.unwrap_or(Form::HOLE) {
            Form::INTEGER => Tree::integer(self.as_integer(word)),
            Form::NAME => Tree::name(self.legend.names[address as usize]),
            form if word.arity() == 0 => Tree::constant(form),
            form => done.get(&address).cloned().unwrap_or_else(|| {
                let children = self.words[address as usize..][..word.arity()].iter();
                let tree = deep(|| {
                    Tree::node(form, children.map(|child| self.export(*child, grammar, done)))
                });
                done.entry(address).or_insert(tree).clone()
            }),
        })
    }
}
