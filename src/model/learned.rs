//! Definitions learned from traffic, versioned by position in the capture.

use std::{collections::VecDeque, sync::Arc};

use foldhash::HashMap;

use super::Definition;

/// The cap on all that is learned, in slots: a plain object takes 3, a template one more for each item.
const MAX_WEIGHT: usize = 200_000;

#[derive(Debug)]
struct Version {
    /// The position of the first PDU that reads by this version.
    since: u64,
    /// None after a definition that turned out to have failed.
    definition: Option<Arc<Definition>>,
    /// A digest of what defined it, to tell an echo from a change.
    content: u64,
    is_deleted: bool,
    /// The agent has said that it took the definition, so a later failure of the same command undoes nothing.
    is_confirmed: bool,
}

impl Version {
    fn weight(&self) -> usize {
        self.definition.as_ref().map_or(1, |definition| definition.weight())
    }
}

/// The newest version under a key.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recall<'a> {
    pub(crate) definition: &'a Arc<Definition>,
    pub(crate) content: u64,
    pub(crate) is_deleted: bool,
}

/// Every version of every learned definition. A key is a digest of the agent and the object's identity.
///
/// Versions are only ever added, so a PDU that is opened again reads as it did the first time.
#[derive(Debug, Default)]
pub(crate) struct Learned {
    versions: HashMap<u64, VecDeque<Version>>,
    /// The key of each version, oldest first.
    order: VecDeque<u64>,
    weight: usize,
    evicted: u64,
    has_reported_eviction: bool,
}

impl Learned {
    /// The definition in force at `position`. A deleted one still is: its reports may be in flight.
    pub(crate) fn at(&self, key: u64, position: u64) -> Option<&Arc<Definition>> {
        let versions = self.versions.get(&key)?;
        let is_latest = versions.back()?.since <= position;
        let known =
            if is_latest { versions.len() } else { versions.partition_point(|version| version.since <= position) };
        versions.get(known.checked_sub(1)?)?.definition.as_ref()
    }

    pub(crate) fn latest(&self, key: u64) -> Option<Recall<'_>> {
        let Version { definition, content, is_deleted, .. } = self.versions.get(&key)?.back()?;
        Some(Recall { definition: definition.as_ref()?, content: *content, is_deleted: *is_deleted })
    }

    pub(crate) fn define(&mut self, key: u64, since: u64, definition: Arc<Definition>, content: u64) {
        self.push(
            key,
            Version { since, definition: Some(definition), content, is_deleted: false, is_confirmed: false },
        );
    }

    pub(crate) fn set_deleted(&mut self, key: u64, is_deleted: bool) {
        if let Some(version) = self.newest(key).filter(|version| version.is_deleted != is_deleted) {
            version.is_deleted = is_deleted;
        }
    }

    pub(crate) fn confirm(&mut self, key: u64) {
        if let Some(version) = self.newest(key).filter(|version| !version.is_confirmed) {
            version.is_confirmed = true;
        }
    }

    /// It is to be written only where it changes, since a write takes it from the other core's cache.
    fn newest(&mut self, key: u64) -> Option<&mut Version> {
        self.versions.get_mut(&key)?.back_mut()
    }

    /// From `since` on, goes back to what held before the definition with this content, which failed.
    pub(crate) fn retract(&mut self, key: u64, since: u64, content: u64) {
        let Some(versions) = self.versions.get(&key) else { return };
        if versions.back().is_some_and(|latest| latest.content == content && !latest.is_confirmed) {
            let before = versions.iter().nth_back(1);
            let definition = before.and_then(|before| before.definition.clone());
            let (content, is_deleted) = before.map_or((0, false), |before| (before.content, before.is_deleted));
            self.push(key, Version { since, definition, content, is_deleted, is_confirmed: true });
        }
    }

    /// True once, after a version was first forgotten.
    pub(crate) fn began_evicting(&mut self) -> bool {
        self.evicted > 0 && !std::mem::replace(&mut self.has_reported_eviction, true)
    }

    fn push(&mut self, key: u64, version: Version) {
        self.weight += version.weight();
        self.versions.entry(key).or_default().push_back(version);
        self.order.push_back(key);
        while self.weight > MAX_WEIGHT
            && let Some(oldest) = self.order.pop_front()
            && let Some(versions) = self.versions.get_mut(&oldest)
        {
            self.weight -= versions.pop_front().map_or(0, |version| version.weight());
            self.evicted += 1;
            if versions.is_empty() {
                self.versions.remove(&oldest);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Type;

    fn named(name: &str) -> Arc<Definition> {
        Arc::new(Definition::new(Type::Var, 1, name))
    }

    #[test]
    fn each_position_keeps_its_reading() {
        let mut learned = Learned::default();
        learned.define(7, 10, named("first"), 1);
        learned.define(7, 20, named("second"), 2);
        learned.retract(7, 30, 2);
        let names = [9, 10, 25, 30].map(|position| learned.at(7, position).map(|found| found.name.as_str()));
        assert_eq!(names, [None, Some("first"), Some("second"), Some("first")]);
    }

    #[test]
    fn the_oldest_are_forgotten_at_the_cap() {
        let mut learned = Learned::default();
        (0..=MAX_WEIGHT as u64 / 2).for_each(|key| learned.define(key, key, named("x"), 0));
        assert!(learned.latest(0).is_none() && learned.latest(1).is_some());
        assert!(learned.began_evicting() && !learned.began_evicting());
    }
}
