//! The sorts that the parts of a word give it.

use super::{Heap, Legend, Tag, Word};
use crate::syntax::{Builder, Pattern, Sorts};

/// A pattern, and the bits of the sorts that its instances have.
type Test = (Pattern, u32);

/// Tests for the words of one form, filed by the tag that they ask of one child. A sort of contexts
/// has a production for each frame, and only those for the frame at hand are tried.
#[derive(Default)]
pub struct Classifier {
    position: u8,
    by_child: Vec<Vec<Test>>,
    others: Vec<Test>,
}

impl Classifier {
    /// It leaves out the tests that add nothing to `header`.
    pub fn new(tests: &[(Pattern, Sorts)], header: u32, legend: &Legend) -> Self {
        let tests = tests.iter().map(|(pattern, sorts)| (pattern.clone(), legend.bits(*sorts)));
        let tests: Vec<Test> = tests.filter(|(_, bits)| bits & !header != 0).collect();
        let asked = |(pattern, _): &Test, at: u8| -> Option<Tag> {
            legend.tag(pattern.children().get(usize::from(at))?.form()?)
        };
        let askers = |at: &u8| tests.iter().filter_map(|test| asked(test, *at)).count();
        let position = (0..Word::LARGEST_ARITY as u8).max_by_key(askers).unwrap_or_default();
        let mut classifier = Self { position, ..Self::default() };
        for test in tests {
            let Some(tag) = asked(&test, position).map(usize::from) else {
                classifier.others.push(test);
                continue;
            };
            classifier.by_child.resize(classifier.by_child.len().max(tag + 1), Vec::new());
            classifier.by_child[tag].push(test);
        }
        classifier
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.by_child.is_empty() && self.others.is_empty()
    }
}

impl Heap<'_> {
    #[inline]
    pub fn classify(&self, word: Word, classifier: &Classifier) -> Word {
        let child = self.child(word, classifier.position);
        let filed =
            classifier.by_child.get(usize::from(child.tag())).map_or(&[][..], Vec::as_slice);
        let mut header = word.header();
        for tests in [filed, &classifier.others] {
            for (pattern, bits) in tests {
                if bits & !header != 0 && self.admits(pattern, &word) {
                    header |= bits;
                }
            }
        }
        Word::new(header, word.payload())
    }
}
