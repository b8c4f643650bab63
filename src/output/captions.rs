//! What rows read like lately. Most show a version, a type or a flag, and have few ways to read. A caption is all of a
//! row but its margin.

use std::ptr;

use foldhash::HashMap;

use super::row;
use crate::{
    support::printout::SHORT,
    tree::{Node, Stored},
};

const SLOTS: usize = 4096;
/// A field's numbers that lie further from 0 share one slot. Many never come again, and each would fetch a slot
/// from slow memory.
const SMALL: u64 = 64;

/// All that decides how a node without a label or text of its own reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The address of its field.
    field: usize,
    number: u64,
    /// The kind of its value, whether it stands in brackets, and the width of a bit field's word.
    form: u64,
}

impl Key {
    #[inline(always)]
    pub(super) fn of(node: Node<'_>, depth: usize) -> Option<Self> {
        let (kind, number) = match *node.bare_value()? {
            Stored::None => (0, 0),
            Stored::Bool(truth) => (1, truth.into()),
            Stored::Uint(number) => (2, number),
            Stored::Int(number) => (3, number as u64),
            // Hardware and IPv4 addresses.
            Stored::Raw(span) if matches!(span.len(), 4 | 6) => {
                (span.len() as u64, node.tree().bytes(span).iter().fold(0, |all, byte| all << 8 | u64::from(*byte)))
            }
            _ => return None,
        };
        let form = kind | u64::from(row::is_bracketed(node, depth)) << 3 | u64::from(node.word_width()) << 4;
        Some(Self { field: ptr::from_ref(node.field()).addr(), number, form })
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let class = self.number.wrapping_add(SMALL).min(2 * SMALL);
        let mixed = (self.field as u64 ^ class.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed >> (u64::BITS - SLOTS.ilog2())) as usize
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))] // It fills one cache line.
struct Caption {
    key: Key,
    text: [u8; SHORT],
    length: usize,
}

/// Each key has one slot, which holds the latest of the captions that belong there.
#[derive(Clone, Debug)]
pub(super) struct Captions(Box<[Caption; SLOTS]>);

impl Default for Captions {
    fn default() -> Self {
        let empty = Caption { key: Key::default(), text: [0; SHORT], length: 0 };
        Self(vec![empty; SLOTS].try_into().expect("it has that length"))
    }
}

impl Captions {
    /// The caption for `key` and whatever lies behind it, and its length.
    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<(&[u8; SHORT], usize)> {
        Some(&self.0[key.slot()]).filter(|caption| caption.key == key).map(|caption| (&caption.text, caption.length))
    }

    pub(super) fn keep(&mut self, key: Key, text: &[u8]) {
        let caption = &mut self.0[key.slot()];
        if let Some(room) = caption.text.get_mut(..text.len()) {
            room.copy_from_slice(text);
            (caption.key, caption.length) = (key, text.len());
        }
    }
}

/// The rows of a number and of the bit fields in it.
#[derive(Clone, Debug)]
pub(super) struct Word {
    pub(super) text: Box<[u8]>,
    /// Where each row starts.
    pub(super) starts: Box<[usize]>,
}

/// Words by their number and depth. The offset and length in their rows are those of the first time.
#[derive(Clone, Debug, Default)]
pub(super) struct Words(HashMap<(Key, usize), Word>);

impl Words {
    #[inline]
    pub(super) fn get(&self, key: Key, depth: usize) -> Option<&Word> {
        self.0.get(&(key, depth))
    }

    pub(super) fn keep(&mut self, key: Key, depth: usize, text: &[u8]) {
        if self.0.len() >= SLOTS {
            self.0.clear();
        }
        let ends = memchr::memchr_iter(b'\n', text).map(|end| end + 1);
        let starts = [0].into_iter().chain(ends).filter(|start| *start < text.len()).collect();
        self.0.insert((key, depth), Word { text: text.into(), starts });
    }
}
