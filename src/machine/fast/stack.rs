//! The control context and the dump: contiguous until J captures them.

use super::heap::Heap;
use super::word::{Address, NIL, Tag, Word};
use crate::collector::Collector;

/// A control context of this many frames is not worth keeping in the array.
const SHORT: usize = 8;

/// Recent frames in an array, on top of older ones in the heap.
///
/// A frame is a closure `c` for `C[c □]`, a value `v` for `C[□ v]`, or [`Stack::CALL`].
#[derive(Default)]
pub struct Stack {
    frames: Vec<Word>,
    /// The rest of the outermost control context that `frames` holds.
    context: Address,
    /// The dump around that.
    dump: Address,
}

impl Stack {
    /// The boundary between the control context of a call and that of its caller.
    pub const CALL: Word = Word::pointer(Tag::Call, NIL);

    #[inline]
    pub fn push(&mut self, frame: Word) {
        self.frames.push(frame);
    }

    /// The innermost frame that is not a boundary: `⟨v⟩` is `v`.
    #[inline]
    pub fn pop(&mut self, heap: &Heap) -> Option<Word> {
        while let Some(frame) = self.frames.pop() {
            if frame.tag() != Tag::Call {
                return Some(frame);
            }
        }
        while self.context == NIL {
            if self.dump == NIL {
                return None;
            }
            let call = heap[self.dump];
            (self.context, self.dump) = (call.head.address(), call.next);
        }
        let frame = heap[self.context];
        self.context = frame.next;
        Some(frame.head)
    }

    /// Moves the frames of the dump to the heap, and gives it. A short control context stays. No
    /// frame moves back, so this costs a constant for each frame pushed.
    #[inline(never)]
    pub fn capture(&mut self, heap: &mut Heap) -> Address {
        let own =
            self.frames.iter().rev().take(SHORT).take_while(|it| it.tag() != Tag::Call).count();
        let moved = self.frames.len() - if own < SHORT { own } else { 0 };
        let (mut context, mut dump) = (self.context, self.dump);
        for &frame in &self.frames[..moved] {
            (context, dump) = match frame.tag() {
                Tag::Call => (NIL, heap.link(frame.with_address(context), dump)),
                _ => (heap.link(frame, context), dump),
            };
        }
        // This is a few words, which a call to copy memory would take longer for.
        (moved..self.frames.len()).for_each(|at| self.frames[at - moved] = self.frames[at]);
        self.frames.truncate(self.frames.len() - moved);
        (self.context, self.dump) = (context, dump);
        dump
    }

    /// Becomes the empty control context in a captured dump.
    #[inline]
    pub fn restore(&mut self, dump: Address) {
        self.frames.clear();
        (self.context, self.dump) = (NIL, dump);
    }

    pub fn relocate(&mut self, collector: &mut Collector) {
        for frame in &mut self.frames {
            *frame = frame.relocated(collector);
        }
        self.context = collector.relocate(self.context, 1);
        self.dump = collector.relocate(self.dump, 1);
    }
}
