//! Terms as words in one array.

mod classify;
mod convert;
mod map;
mod names;
mod sweep;
mod terms;
mod word;

pub use classify::Classifier;
pub use convert::{Export, Import};
pub use names::Names;
pub use word::{Legend, Tag, Word};

use crate::collector::Collector;
use crate::syntax::Grammar;
use names::FreeNames;

pub struct Heap<'a> {
    words: Vec<Word>,
    collector: Collector,
    grammar: &'a Grammar,
    pub legend: &'a Legend,
    pub names: Names,
    free: FreeNames,
    /// Whether the legend had every form that was asked for. If not, the last result means nothing.
    pub is_sound: bool,
}

impl<'a> Heap<'a> {
    pub fn new(grammar: &'a Grammar, legend: &'a Legend, names: Names) -> Self {
        let ((words, free), collector) = (Default::default(), Collector::new::<Word>());
        Self { words, collector, grammar, legend, names, free, is_sound: true }
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.size() >= self.collector.limit
    }

    #[inline(always)]
    pub fn extend(&mut self, words: &[Word]) {
        self.words.extend_from_slice(words);
    }

    /// The address that the next word gets, as an operand for new nodes.
    #[inline]
    pub fn top(&self) -> Word {
        Word::new(0, self.size() as u32)
    }

    /// A new node. `header` lacks the arity.
    #[inline(always)]
    pub fn allocate(&mut self, header: u32, children: &[Word]) -> Word {
        let address = self.size() as u32;
        children.iter().for_each(|child| self.words.push(*child));
        Word::new(header | (children.len() as u32) << Word::ARITY_AT, address)
    }

    #[inline]
    pub fn children(&self, word: Word) -> &[Word] {
        if word.arity() == 0 { &[] } else { &self.words[word.payload() as usize..][..word.arity()] }
    }

    /// A child of a node. What lies past its last child means nothing.
    #[inline]
    pub fn child(&self, node: Word, position: u8) -> Word {
        self.words.get(node.payload() as usize + usize::from(position)).copied().unwrap_or_default()
    }

    /// Two children of a node, from `offset` on.
    #[inline]
    pub fn two(&self, node: Word, offset: u8) -> [Word; 2] {
        let address = node.payload() as usize + usize::from(offset);
        match self.words.get(address..address + 2) {
            Some(&[first, second]) => [first, second],
            _ => [self.child(node, offset), Word::default()],
        }
    }

    /// An integer of more than 32 bits has its two halves as children.
    #[inline]
    pub fn integer(&mut self, n: i64) -> Word {
        let (header, tests) = self.legend.tests(Word::INTEGER);
        let word = match i32::try_from(n) {
            Ok(small) => Word::new(header, small.cast_unsigned()),
            Err(_) => self.allocate(header, &[n >> 32, n].map(|half| Word::new(0, half as u32))),
        };
        if tests.is_empty() { word } else { self.classify(word, tests) }
    }

    #[inline]
    pub fn as_integer(&self, word: Word) -> Option<i64> {
        if word.tag() != Word::INTEGER {
            return None;
        }
        if word.arity() == 0 {
            return Some(word.payload().cast_signed().into());
        }
        let [high, low] = self.two(word, 0).map(|half| i64::from(half.payload()));
        Some(high << 32 | low)
    }

    /// Keeps what `roots` reach, and says whether addresses still have room. Now and then it
    /// sweeps the roots at `stores` first.
    pub fn collect(&mut self, roots: &mut [Word], stores: &[usize]) -> bool {
        if self.collector.is_whole_due() && !stores.is_empty() {
            let live = self.reachable(roots, stores);
            if !self.collector.postpone_whole(live.words, self.size()) {
                self.keep(&live, roots, stores);
            }
        }
        let update = |word: Word, collector: &mut Collector| {
            Word::new(word.header(), collector.relocate(word.payload(), word.arity()))
        };
        let roots = |collector: &mut Collector| {
            roots.iter_mut().for_each(|root| *root = update(*root, collector))
        };
        self.free.truncate(self.collector.collect(&mut self.words, roots, update));
        self.collector.limit < 1 << 31
    }
}
