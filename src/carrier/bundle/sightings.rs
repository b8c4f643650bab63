//! The bundles that were seen, to know them when they are seen again.

use std::collections::VecDeque;

use crate::{
    carrier::Sighting,
    support::{Aging, digest},
};

/// How many bundles are remembered, at least.
pub(super) const MAX_SIGHTINGS: usize = 100_000;
/// Sources share this many records of their newest timestamp.
const SOURCE_GROUPS: usize = 1024;

/// A bundle's identity, apart from its bytes.
#[derive(Clone, Copy, Debug, Hash)]
pub(super) struct Stamp {
    /// A digest of its source.
    pub(super) source: u64,
    /// Its creation time and sequence number.
    pub(super) timestamp: (u64, u64),
}

/// Where a bundle was seen, and a digest of what it held.
type Seen = (Sighting, u64);

/// A bundle that is newer than all from its source is no repeat, and nearly all are. Those are only queued, and
/// the table, whose every use misses the cache, is filled when a look-up needs it.
pub(super) struct Sightings {
    newest: Vec<(u64, u64)>,
    queue: VecDeque<(u64, Seen)>,
    table: Aging<Seen>,
}

impl Default for Sightings {
    fn default() -> Self {
        Self { newest: vec![(0, 0); SOURCE_GROUPS], queue: VecDeque::new(), table: Aging::new(MAX_SIGHTINGS) }
    }
}

impl Sightings {
    /// Remembers a bundle, or returns where it was seen before. One that reuses an identity with other data is new.
    pub(super) fn sight(&mut self, stamp: Stamp, content: u64, here: Sighting) -> Option<Sighting> {
        let newest = &mut self.newest[stamp.source as usize % SOURCE_GROUPS];
        if stamp.timestamp > *newest {
            *newest = stamp.timestamp;
        } else if let Some((first, _)) = self.look_up(stamp).filter(|(_, known)| *known == content) {
            return Some(first);
        }
        if self.queue.len() == MAX_SIGHTINGS {
            self.queue.pop_front();
            self.table.forget_all();
        }
        self.queue.push_back((digest(stamp), (here, content)));
        None
    }

    pub(super) fn look_up(&mut self, stamp: Stamp) -> Option<Seen> {
        self.queue.drain(..).for_each(|(key, seen)| self.table.insert(key, seen));
        self.table.get(digest(stamp)).copied()
    }

    /// True once, after bundles were first forgotten.
    pub(super) fn began_evicting(&mut self) -> bool {
        self.table.began_evicting()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sight(sightings: &mut Sightings, time: u64, content: u64, frame: u64) -> Option<u64> {
        let stamp = Stamp { source: 7, timestamp: (time, 0) };
        sightings.sight(stamp, content, Sighting { frame, position: frame }).map(|first| first.frame)
    }

    #[test]
    fn repeats_are_known_in_any_order_of_timestamps() {
        let mut sightings = Sightings::default();
        let bundles = [(5, 0), (9, 0), (5, 0), (7, 0), (9, 0), (7, 0), (7, 1), (7, 1)];
        let firsts = (1..).zip(bundles).map(|(frame, (time, content))| sight(&mut sightings, time, content, frame));
        assert_eq!(firsts.collect::<Vec<_>>(), [None, None, Some(1), None, Some(2), Some(4), None, Some(7)]);
    }

    #[test]
    fn the_oldest_are_forgotten_at_the_cap() {
        let (mut sightings, most) = (Sightings::default(), MAX_SIGHTINGS as u64);
        assert!((1..=most).all(|time| sight(&mut sightings, time, 0, time).is_none()) && !sightings.began_evicting());
        assert!(sight(&mut sightings, most + 1, 0, 0).is_none() && sightings.began_evicting());
        assert_eq!([2, 1].map(|time| sight(&mut sightings, time, 0, 0)), [Some(2), None]);
    }
}
