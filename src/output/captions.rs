//! The captions that rows had lately. Most rows show a version, a type or a flag, and have few ways to read.

use std::ptr;

use crate::tree::{Node, Stored};

/// How many are kept, as a power of two.
const SLOT_BITS: u32 = 10;
const MAX_LENGTH: usize = 64;

/// All that decides how a node without a label or text of its own reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Key {
    /// The address of its field.
    field: usize,
    number: u64,
    /// The kind of its value, whether it is generated, and the width of a bit field's word.
    form: u64,
}

impl Key {
    #[inline(always)]
    pub(super) fn of(node: Node<'_>) -> Option<Self> {
        let (kind, number) = match *node.bare_value()? {
            Stored::None => (0, 0),
            Stored::Bool(truth) => (1, truth.into()),
            Stored::Uint(number) => (2, number),
            Stored::Int(number) => (3, number as u64),
            _ => return None,
        };
        let form = kind | u64::from(node.is_generated()) << 2 | node.word_width().map_or(0, u64::from) << 3;
        Some(Self { field: ptr::from_ref(node.field()).addr(), number, form })
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let mixed = (self.field as u64 ^ self.number.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed >> (u64::BITS - SLOT_BITS)) as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Caption {
    key: Key,
    text: [u8; MAX_LENGTH],
    length: usize,
}

/// Each key has one slot, which holds the latest of the captions that belong there.
#[derive(Clone, Debug, Default)]
pub(super) struct Captions(Vec<Caption>);

impl Captions {
    /// Appends the caption for `key`, if it is kept. Returns whether it is.
    #[inline(always)]
    pub(super) fn repeat(&self, key: Key, out: &mut Vec<u8>) -> bool {
        let Some(caption) = self.0.get(key.slot()).filter(|caption| caption.key == key) else { return false };
        // A copy of fixed length needs no call, so too much is written and then taken back.
        let end = out.len() + caption.length;
        out.extend_from_slice(&caption.text);
        out.truncate(end);
        true
    }

    pub(super) fn keep(&mut self, key: Key, text: &[u8]) {
        self.0.resize(1 << SLOT_BITS, Caption { key: Key::default(), text: [0; MAX_LENGTH], length: 0 });
        let caption = &mut self.0[key.slot()];
        if let Some(room) = caption.text.get_mut(..text.len()) {
            room.copy_from_slice(text);
            (caption.key, caption.length) = (key, text.len());
        }
    }
}
