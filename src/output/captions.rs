//! What rows read like lately. Most show a version, a type or a flag, and have few ways to read. A caption is a row's
//! label and text.

use std::ptr;

use foldhash::HashMap;

use crate::tree::{Field, Node, Span, Stored};

const SLOTS: usize = 4096;
/// The longest caption that is kept.
const CAPTION_LENGTH: usize = 32;
/// A field's numbers that lie further from 0 share one slot. Many never come again, and each would fetch a slot
/// from slow memory.
const SMALL: u64 = 64;

/// All that decides the label and text of a node that has neither of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The address of its field. Alignment leaves the last bits free, and they hold the kind of its value.
    field: usize,
    number: u64,
}

impl Key {
    #[inline(always)]
    pub(super) fn of(node: Node<'_>) -> Option<Self> {
        let (kind, number) = match *node.bare_value()? {
            Stored::None => (0, 0),
            Stored::Bool(truth) => (1, truth.into()),
            Stored::Uint(number) => (2, number),
            Stored::Int(number) => (3, number as u64),
            // Hardware and IPv4 addresses.
            Stored::Raw(span) => match *node.tree().bytes(span) {
                [a, b, c, d] => (4, u64::from_le_bytes([a, b, c, d, 0, 0, 0, 0])),
                [a, b, c, d, e, f] => (5, u64::from_le_bytes([a, b, c, d, e, f, 0, 0])),
                _ => return None,
            },
            _ => return None,
        };
        Some(Self { field: ptr::from_ref(node.field()).addr() | kind, number })
    }

    #[inline(always)]
    fn slot(self) -> usize {
        /// A prime, by which a field's numbers are scattered among those of others.
        const STRIDE: usize = 1531;
        let class = self.number.wrapping_add(SMALL).min(2 * SMALL) as usize;
        (self.field / align_of::<Field>() + class * STRIDE) % SLOTS
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))] // It fills one cache line.
struct Caption {
    key: Key,
    text: [u8; CAPTION_LENGTH],
    length: u8,
}

/// Each key has one slot, which holds the latest of the captions that belong there.
#[derive(Clone, Debug)]
pub(super) struct Captions(Box<[Caption; SLOTS]>);

impl Default for Captions {
    fn default() -> Self {
        let empty = Caption { key: Key::default(), text: [0; _], length: 0 };
        Self(vec![empty; SLOTS].try_into().expect("it has that length"))
    }
}

impl Captions {
    /// Writes the caption for `key` to the start of `room`, by `compose` unless it is known. Returns its length.
    #[inline(always)]
    pub(super) fn write(
        &mut self,
        key: Key,
        room: &mut [u8],
        compose: impl FnOnce(&mut [u8]) -> Option<usize>,
    ) -> Option<usize> {
        let kept = &mut self.0[key.slot()];
        if kept.key == key {
            *room.first_chunk_mut()? = kept.text;
            return Some(kept.length.into());
        }
        let length = compose(room)?;
        if length <= CAPTION_LENGTH {
            *kept = Caption { key, text: *room.first_chunk()?, length: length as u8 };
        }
        Some(length)
    }
}

/// All that decides how a number and its bit fields read, or a lone bit field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct WordKey {
    key: Key,
    depth: u32,
    width: u8,
}

impl WordKey {
    #[inline]
    pub(super) fn of(node: Node<'_>, depth: usize) -> Option<Self> {
        let key = Key::of(node).filter(|_| !node.is_generated())?;
        Some(Self { key, depth: depth as u32, width: node.word_width() })
    }
}

/// The rows of a number and of the bit fields in it.
#[derive(Clone, Debug)]
pub(super) struct Word {
    pub(super) text: Box<[u8]>,
    /// The offset and length in its rows, which are those of the first time.
    pub(super) span: Span,
    /// Where each row starts.
    pub(super) starts: Box<[usize]>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Words(HashMap<WordKey, Word>);

impl Words {
    #[inline]
    pub(super) fn get(&self, key: WordKey) -> Option<&Word> {
        self.0.get(&key)
    }

    pub(super) fn keep(&mut self, key: WordKey, span: Span, text: &[u8]) {
        if self.0.len() >= SLOTS {
            self.0.clear();
        }
        let ends = memchr::memchr_iter(b'\n', text).map(|end| end + 1);
        let starts = [0].into_iter().chain(ends).filter(|start| *start < text.len()).collect();
        self.0.insert(key, Word { text: text.into(), span, starts });
    }
}
