//! A capped table of things that are still being put together.

use std::{collections::VecDeque, mem};

use lru::LruCache;

use super::{Buffer, MAX_HELD};
use crate::{
    carrier::{FrameSet, MAX_UNIT, Trail},
    tree::Time,
};

/// The most things that one table waits for at once.
const MAX_PARTIALS: usize = 16_384;
/// How many finished ones it remembers, to know their late repeats.
const MAX_FINISHED: usize = 32_768;
const RANGES_NAMED: usize = 8;

/// One piece of the thing with the digest `key`.
#[derive(Clone, Copy, Debug)]
pub(in crate::carrier) struct Piece<'a> {
    pub(in crate::carrier) key: u64,
    pub(in crate::carrier) offset: u64,
    pub(in crate::carrier) bytes: &'a [u8],
    /// The length of the whole, if this piece tells it.
    pub(in crate::carrier) total: Option<u64>,
}

/// What it means when a piece contradicts earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::carrier) enum OnConflict {
    /// The id is being used anew.
    StartOver,
    /// The piece is at fault.
    KeepFirst,
}

/// Something whose last piece has come.
pub(in crate::carrier) struct Whole<T> {
    pub(in crate::carrier) bytes: Vec<u8>,
    pub(in crate::carrier) frames: FrameSet,
    pub(in crate::carrier) has_conflict: bool,
    pub(in crate::carrier) extra: T,
}

/// Something that will never be whole.
pub(in crate::carrier) struct Abandoned<T> {
    /// Its bytes before the first gap.
    pub(in crate::carrier) start: Vec<u8>,
    pub(in crate::carrier) missing: String,
    pub(in crate::carrier) cause: &'static str,
    pub(in crate::carrier) was_evicted: bool,
    /// That of its latest piece, with the frames of all.
    pub(in crate::carrier) trail: Trail,
    pub(in crate::carrier) extra: T,
}

struct Partial<T> {
    buffer: Buffer,
    total: Option<u64>,
    frames: FrameSet,
    latest: Trail,
    has_conflict: bool,
    /// One with its key was finished before and has been forgotten since, so this may be nothing but a late repeat.
    is_echo: bool,
    extra: T,
}

impl<T> Partial<T> {
    /// Twice the trail: an `extra` holds at most as much again.
    fn weight(&self) -> usize {
        self.buffer.weight() + 2 * self.latest.weight()
    }

    fn missing(&self) -> String {
        let gaps = self.buffer.gaps(0..self.total.unwrap_or(self.buffer.end()));
        let mut parts: Vec<_> =
            gaps.iter().take(RANGES_NAMED).map(|gap| format!("{}-{}", gap.start, gap.end - 1)).collect();
        parts.extend((gaps.len() > RANGES_NAMED).then(|| format!("{} more ranges", gaps.len() - RANGES_NAMED)));
        match self.total {
            Some(total) => format!("bytes {} of {total}", parts.join(", ")),
            None => format!("bytes {}", [parts, vec![format!("{} to its end", self.buffer.end())]].concat().join(", ")),
        }
    }
}

/// Things being put together, each with an `extra` of its carrier's choosing.
pub(in crate::carrier) struct Partials<T> {
    waiting: LruCache<u64, Partial<T>>,
    /// The keys that were finished last. Nearly every frame adds one and only a loss looks for one, so a list is
    /// quicker than a table.
    finished: VecDeque<u64>,
    weight: usize,
    abandoned: Vec<Abandoned<T>>,
}

impl<T> Default for Partials<T> {
    fn default() -> Self {
        Self { waiting: LruCache::unbounded(), finished: VecDeque::new(), weight: 0, abandoned: Vec::new() }
    }
}

impl<T: Default> Partials<T> {
    pub(in crate::carrier) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(in crate::carrier) fn is_waiting_for(&self, key: u64) -> bool {
        !self.is_empty() && self.waiting.contains(&key)
    }

    /// Adds a piece that came by `trail`. Afterwards, [`Self::take_abandoned`] has what had to make room.
    pub(in crate::carrier) fn add(
        &mut self,
        piece: Piece<'_>,
        trail: &Trail,
        on_conflict: OnConflict,
        update: impl FnOnce(&mut T),
    ) -> Option<Whole<T>> {
        let Piece { key, offset, bytes, total } = piece;
        let bytes = if offset.saturating_add(bytes.len() as u64) > MAX_UNIT { &[] } else { bytes };
        let conflicts = self.waiting.peek(&key).is_some_and(|partial| {
            partial.total.zip(total).is_some_and(|(old, new)| old != new) || partial.buffer.contradicts(offset, bytes)
        });
        if conflicts && on_conflict == OnConflict::StartOver {
            self.abandon(key, "its id was used again");
            self.finished.retain(|finished| *finished != key);
        }
        self.weight -= self.waiting.peek(&key).map_or(0, Partial::weight);
        let partial = self.waiting.get_or_insert_mut(key, || {
            let (buffer, total, frames, latest, has_conflict, is_echo, extra) = Default::default();
            Partial { buffer, total, frames, latest, has_conflict, is_echo, extra }
        });
        partial.buffer.insert(offset, bytes, &());
        partial.total = partial.total.or(total);
        partial.has_conflict |= conflicts && on_conflict == OnConflict::KeepFirst;
        partial.frames.extend(&trail.frames);
        update(&mut partial.extra);
        if let Some(total) = partial.total.filter(|total| partial.buffer.contiguous() >= *total) {
            let Partial { buffer, frames, has_conflict, extra, .. } = self.waiting.pop(&key)?;
            self.note_finished(key);
            return Some(Whole { bytes: buffer.into_start(total), frames, has_conflict, extra });
        }
        partial.latest.copy_from(trail);
        self.weight += partial.weight();
        while let Some((&oldest, _)) =
            self.waiting.peek_lru().filter(|_| self.waiting.len() > MAX_PARTIALS || self.weight > MAX_HELD)
        {
            let before = self.abandoned.len();
            self.abandon(oldest, "it was given up to make room");
            self.abandoned[before..].iter_mut().for_each(|abandoned| abandoned.was_evicted = true);
        }
        None
    }

    /// Notes that something is whole, so that a part of it sent again is no loss.
    pub(in crate::carrier) fn note_finished(&mut self, key: u64) {
        if self.finished.len() == MAX_FINISHED
            && let Some(echo) = self.finished.pop_front().and_then(|oldest| self.waiting.peek_mut(&oldest))
        {
            echo.is_echo = true;
        }
        self.finished.push_back(key);
    }

    pub(in crate::carrier) fn abandon(&mut self, key: u64, cause: &'static str) {
        let Some(partial) = self.waiting.pop(&key) else { return };
        self.weight -= partial.weight();
        if !(partial.is_echo || self.finished.contains(&key)) {
            let missing = partial.missing();
            let cause = if partial.total.is_some_and(|total| total > MAX_UNIT) {
                "it is larger than the limit of 32 MiB"
            } else {
                cause
            };
            let Partial { buffer, total, frames, mut latest, extra, .. } = partial;
            latest.frames = frames;
            let start = buffer.into_start(total.unwrap_or(u64::MAX));
            self.abandoned.push(Abandoned { start, missing, cause, was_evicted: false, trail: latest, extra });
        }
    }

    /// Gives up on all whose latest piece came before `time`, or on all.
    pub(in crate::carrier) fn abandon_older(&mut self, time: Option<Time>, cause: &'static str) {
        while let Some((&key, _)) =
            self.waiting.peek_lru().filter(|(_, partial)| time.is_none_or(|time| partial.latest.frame.time < time))
        {
            self.abandon(key, cause);
        }
    }

    pub(in crate::carrier) fn abandon_all(&mut self) {
        self.abandon_older(None, "the capture ends without them");
    }

    #[inline]
    pub(in crate::carrier) fn take_abandoned(&mut self) -> Vec<Abandoned<T>> {
        mem::take(&mut self.abandoned)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_repeat_is_no_loss_however_many_are_finished_after_it() {
        for later in [0, 2 * MAX_FINISHED as u64] {
            let mut partials = Partials::<()>::default();
            partials.note_finished(0);
            for (key, bytes) in [(0, b"again"), (u64::MAX, b"start")] {
                let piece = Piece { key, offset: 0, bytes, total: None };
                assert!(partials.add(piece, &Trail::default(), OnConflict::StartOver, |()| {}).is_none());
            }
            (1..=later).for_each(|key| partials.note_finished(key));
            partials.abandon_all();
            assert!(partials.take_abandoned().into_iter().map(|lost| lost.start).eq([b"start"]));
        }
    }
}
