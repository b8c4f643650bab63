//! Bytes at offsets, which may come in any order and overlap.

use std::{collections::BTreeMap, ops::Range};

use smallvec::SmallVec;

/// What a piece costs in memory besides its bytes.
const OVERHEAD: usize = 96;

/// Holds only bytes that arrived, so a claimed length allocates nothing. Each piece has an origin `T`.
#[derive(Debug)]
pub(in crate::carrier) struct Buffer<T = ()> {
    /// By offset; none overlap.
    pieces: BTreeMap<u64, (Box<[u8]>, T)>,
    /// The end of the run of bytes from offset 0.
    contiguous: u64,
    weight: usize,
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self { pieces: BTreeMap::new(), contiguous: 0, weight: 0 }
    }
}

impl<T: Clone> Buffer<T> {
    /// The pieces that overlap `range`, in order.
    fn overlapping(&self, range: Range<u64>) -> impl Iterator<Item = (u64, &[u8])> {
        let before = self
            .pieces
            .range(..range.start)
            .next_back()
            .filter(|(start, (bytes, _))| **start + bytes.len() as u64 > range.start);
        before.into_iter().chain(self.pieces.range(range)).map(|(start, (bytes, _))| (*start, &**bytes))
    }

    /// Whether any of these bytes differ from those that are there.
    pub(in crate::carrier) fn contradicts(&self, offset: u64, bytes: &[u8]) -> bool {
        self.overlapping(offset..offset + bytes.len() as u64).any(|(start, held)| {
            let first = start.max(offset);
            held[(first - start) as usize..]
                .iter()
                .zip(&bytes[(first - offset) as usize..])
                .any(|(old, new)| old != new)
        })
    }

    /// Adds those of the bytes that are not there yet.
    pub(in crate::carrier) fn insert(&mut self, offset: u64, bytes: &[u8], origin: &T) {
        for gap in self.gaps(offset..offset + bytes.len() as u64) {
            let new = &bytes[(gap.start - offset) as usize..(gap.end - offset) as usize];
            self.pieces.insert(gap.start, (new.into(), origin.clone()));
            self.weight += new.len() + OVERHEAD;
        }
        while let Some((next, _)) = self.pieces.get(&self.contiguous) {
            self.contiguous += next.len() as u64;
        }
    }

    /// The parts of `range` that no piece covers.
    pub(in crate::carrier) fn gaps(&self, range: Range<u64>) -> SmallVec<[Range<u64>; 2]> {
        let (mut gaps, mut next) = (SmallVec::new(), range.start);
        for (start, bytes) in self.overlapping(range.clone()).chain([(range.end, &[][..])]) {
            if start > next {
                gaps.push(next..start);
            }
            next = start + bytes.len() as u64;
        }
        gaps
    }

    pub(in crate::carrier) fn contiguous(&self) -> u64 {
        self.contiguous
    }

    /// The end of the last piece.
    pub(in crate::carrier) fn end(&self) -> u64 {
        self.pieces.last_key_value().map_or(0, |(start, (bytes, _))| start + bytes.len() as u64)
    }

    pub(in crate::carrier) fn weight(&self) -> usize {
        self.weight
    }

    pub(in crate::carrier) fn first(&self) -> Option<(u64, &T)> {
        self.pieces.first_key_value().map(|(start, (_, origin))| (*start, origin))
    }

    /// Takes out the first piece, if it starts at or before `offset`.
    pub(in crate::carrier) fn pop_from(&mut self, offset: u64) -> Option<(u64, Box<[u8]>, T)> {
        let (start, (bytes, origin)) = self.pieces.first_entry().filter(|first| *first.key() <= offset)?.remove_entry();
        self.weight -= bytes.len() + OVERHEAD;
        Some((start, bytes, origin))
    }

    /// The bytes before the first gap, up to `limit`.
    pub(in crate::carrier) fn into_start(self, limit: u64) -> Vec<u8> {
        let length = self.contiguous.min(limit);
        let mut start = Vec::with_capacity(length as usize);
        self.pieces
            .into_iter()
            .take_while(|(offset, _)| *offset < length)
            .for_each(|(_, (bytes, _))| start.extend_from_slice(&bytes));
        start.truncate(length as usize);
        start
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::tests::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn agrees_with_a_map_of_bytes(pieces in vec((0..60_u64, 0..20_u64), 0..30)) {
            let (mut buffer, mut held) = (Buffer::default(), [false; 80]);
            for (offset, length) in pieces {
                let bytes: Vec<u8> = (offset..offset + length).map(|at| at as u8).collect();
                let overlaps = (offset..offset + length).any(|at| held[at as usize]);
                prop_assert!(!buffer.contradicts(offset, &bytes));
                prop_assert_eq!(buffer.contradicts(offset, &vec![0xff; bytes.len()]), overlaps);
                buffer.insert(offset, &bytes, &());
                held[offset as usize..(offset + length) as usize].fill(true);
            }
            prop_assert!(buffer.gaps(0..80).into_iter().flatten().eq((0..80).filter(|at| !held[*at as usize])));
            prop_assert!(buffer.into_start(80).into_iter().eq((0..80).take_while(|at| held[*at as usize])));
        }
    }
}
