//! Output on its way to a file or a terminal.

use std::io::{self, Write};

/// Appending so few bytes takes a copy of fixed length, which needs no call.
pub(crate) const SHORT: usize = 32;

/// The room that is left at least after a push.
const SPARE: usize = 1024;

/// The first `length` bytes of `source`. Those after them let a short one be copied at a fixed length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excerpt<'a> {
    pub(crate) source: &'a [u8],
    pub(crate) length: usize,
}

impl<'a> Excerpt<'a> {
    /// Its bytes and whatever follows them, and its length, if it can be copied so.
    #[inline(always)]
    pub(crate) fn short(self) -> Option<(&'a [u8; SHORT], usize)> {
        self.source.first_chunk().filter(|_| self.length <= SHORT).map(|piece| (piece, self.length))
    }
}

/// UTF-8 that is written as text or, faster where pieces are small, as bytes.
///
/// A `String` can take bytes only by checking them, and has no room beyond its end to copy too much into.
#[derive(Clone, Debug, Default)]
pub(crate) struct Printout {
    bytes: PaddedBytes,
    /// It follows the bytes.
    text: String,
}

impl Printout {
    /// Its end, to append text to.
    pub(crate) fn text(&mut self) -> &mut String {
        &mut self.text
    }

    /// Its end, to append bytes to.
    pub(crate) fn bytes(&mut self) -> &mut PaddedBytes {
        self.bytes.push(self.text.as_bytes());
        self.text.clear();
        &mut self.bytes
    }

    pub(crate) fn write_to(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(self.bytes.since(0))?;
        out.write_all(self.text.as_bytes())
    }

    pub(crate) fn len(&self) -> usize {
        self.bytes.len() + self.text.len()
    }

    pub(crate) fn append(&mut self, other: &Self) {
        if other.bytes.len() > 0 {
            self.bytes().push(other.bytes.since(0));
        }
        self.text.push_str(&other.text);
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.length = 0;
        self.text.clear();
    }

    pub(crate) fn into_string(self) -> String {
        String::from_utf8_lossy(self.bytes.since(0)).into_owned() + &self.text
    }
}

/// Bytes, with room behind them that may be written to before it is known how much of it is needed.
#[derive(Clone, Debug, Default)]
pub(crate) struct PaddedBytes {
    room: Vec<u8>,
    length: usize,
}

impl PaddedBytes {
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    pub(crate) fn since(&self, start: usize) -> &[u8] {
        &self.room[start..self.length]
    }

    pub(crate) fn since_mut(&mut self, start: usize) -> &mut [u8] {
        &mut self.room[start..self.length]
    }

    /// The next `SIZE` bytes, to be written to, if it has them. A push leaves [`SPARE`] of them.
    #[inline(always)]
    pub(crate) fn room<const SIZE: usize>(&mut self) -> Option<&mut [u8; SIZE]> {
        self.room.get_mut(self.length..)?.first_chunk_mut()
    }

    /// Keeps the first `length` bytes of the room.
    #[inline(always)]
    pub(crate) fn advance(&mut self, length: usize) {
        self.length += length;
    }

    #[inline]
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        if self.room.len() < self.length + bytes.len() + SPARE {
            self.grow(bytes.len());
        }
        self.room[self.length..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        self.room.resize(self.length + needed + 4 * SPARE, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_and_bytes_come_out_in_the_order_of_writing() {
        let (mut printout, mut expected) = (Printout::default(), String::new());
        let source = "0123456789".repeat(600);
        for length in (0..80).chain([source.len()]) {
            let mut next = Printout::default();
            next.text().push('→');
            next.bytes().push(&source.as_bytes()[..length]);
            *next.bytes().room().unwrap() = *b"kept, and not";
            next.bytes().advance(4);
            next.text().push('\n');
            printout.append(&next);
            expected += &format!("→{}kept\n", &source[..length]);
        }
        let mut written = Vec::new();
        printout.write_to(&mut written).unwrap();
        assert_eq!((printout.len(), &written[..]), (expected.len(), expected.as_bytes()));
        assert_eq!(printout.into_string(), expected);
    }
}
