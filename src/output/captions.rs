//! The captions that rows had lately: all of a row but its margin, without colour. Most rows show a version, a type or a flag, and have few ways to read.

use std::ptr;

use crate::tree::{Node, Stored};

/// How many are kept, as a power of two.
const SLOT_BITS: u32 = 10;
/// The longest that is kept.
pub(super) const CAPTION_SIZE: usize = 64;

/// All that decides how a node without a label or text of its own reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
        let form =
            kind | u64::from(node.is_generated() && depth > 0) << 3 | node.word_width().map_or(0, u64::from) << 4;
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
    text: [u8; CAPTION_SIZE],
    length: usize,
}

/// Each key has one slot, which holds the latest of the captions that belong there.
#[derive(Clone, Debug, Default)]
pub(super) struct Captions(Vec<Caption>);

impl Captions {
    /// The caption for `key` and whatever lies behind it, and its length.
    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<(&[u8; CAPTION_SIZE], usize)> {
        self.0.get(key.slot()).filter(|caption| caption.key == key).map(|caption| (&caption.text, caption.length))
    }

    pub(super) fn keep(&mut self, key: Key, text: &[u8]) {
        if self.0.is_empty() {
            self.0 = vec![Caption { key: Key::default(), text: [0; CAPTION_SIZE], length: 0 }; 1 << SLOT_BITS];
        }
        let caption = &mut self.0[key.slot()];
        if let Some(room) = caption.text.get_mut(..text.len()) {
            room.copy_from_slice(text);
            (caption.key, caption.length) = (key, text.len());
        }
    }
}
