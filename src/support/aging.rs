//! A map that forgets its oldest entries.

use std::{collections::hash_map::Entry, mem};

use foldhash::HashMap;

/// A map from digests that keeps at least the `capacity` entries last written, and at most twice that.
///
/// It holds two generations and drops the older when the younger is full. That costs less than a linked
/// list of uses, which matters for the tables that every PDU touches.
#[derive(Debug)]
pub(crate) struct Aging<V> {
    young: HashMap<u64, V>,
    old: HashMap<u64, V>,
    capacity: usize,
    evictions: Evictions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evictions {
    None,
    Unreported,
    Reported,
}

impl<V> Aging<V> {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { young: HashMap::default(), old: HashMap::default(), capacity, evictions: Evictions::None }
    }

    pub(crate) fn get(&self, key: u64) -> Option<&V> {
        self.young.get(&key).or_else(|| self.old.get(&key))
    }

    pub(crate) fn get_mut(&mut self, key: u64) -> Option<&mut V> {
        self.young.get_mut(&key).or_else(|| self.old.get_mut(&key))
    }

    pub(crate) fn insert(&mut self, key: u64, value: V) {
        self.make_room();
        self.young.insert(key, value);
    }

    /// The entry, which is young again if there is one.
    pub(crate) fn recall(&mut self, key: u64) -> Option<V>
    where
        V: Copy,
    {
        self.young.get(&key).copied().or_else(|| self.old.remove(&key).inspect(|value| self.insert(key, *value)))
    }

    /// The entry, made if absent, and young again in any case.
    pub(crate) fn touch(&mut self, key: u64) -> &mut V
    where
        V: Default,
    {
        self.make_room();
        self.young.entry(key).or_insert_with(|| self.old.remove(&key).unwrap_or_default())
    }

    /// Changes the entry and makes it young again, or else inserts what `make` gives. Unlike [`Self::touch`], it does
    /// not read a new entry back, which in a large table means waiting for memory.
    #[inline]
    pub(crate) fn update(&mut self, key: u64, change: impl FnOnce(&mut V), make: impl FnOnce() -> V) {
        self.make_room();
        match (self.young.entry(key), self.old.remove(&key)) {
            (Entry::Occupied(young), _) => change(young.into_mut()),
            (Entry::Vacant(place), Some(old)) => change(place.insert(old)),
            (Entry::Vacant(place), None) => {
                place.insert(make());
            }
        }
    }

    pub(crate) fn remove(&mut self, key: u64) {
        self.young.remove(&key);
        self.old.remove(&key);
    }

    /// Forgets everything, since as many newer entries are kept elsewhere.
    pub(crate) fn forget_all(&mut self) {
        self.evictions = self.evictions.max(Evictions::Unreported);
        self.young.clear();
        self.old.clear();
    }

    /// True once, after entries were first forgotten.
    pub(crate) fn began_evicting(&mut self) -> bool {
        let began = self.evictions == Evictions::Unreported;
        if began {
            self.evictions = Evictions::Reported;
        }
        began
    }

    #[inline]
    fn make_room(&mut self) {
        if self.young.len() >= self.capacity {
            self.age();
        } else if self.young.len() == self.young.capacity() {
            self.grow();
        }
    }

    /// Fourfold, since each step moves all entries into memory that is new.
    #[cold]
    fn grow(&mut self) {
        let length = self.young.len();
        self.young.reserve((3 * length).min(self.capacity - length));
    }

    #[cold]
    fn age(&mut self) {
        if self.evictions == Evictions::None && !self.old.is_empty() {
            self.evictions = Evictions::Unreported;
        }
        self.old.clear();
        mem::swap(&mut self.young, &mut self.old);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_latest_entries_and_reports_eviction_once() {
        let mut map = Aging::new(2);
        (0..4).for_each(|key| map.insert(key, key));
        assert!(!map.began_evicting());
        *map.touch(0) += 10;
        (5..7).for_each(|key| map.insert(key, key));
        assert_eq!((map.get(1), map.get(5), map.get(6)), (None, Some(&5), Some(&6)));
        assert!(map.began_evicting());
        assert!(!map.began_evicting());
    }
}
