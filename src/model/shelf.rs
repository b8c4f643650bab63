//! Definitions by handle.
//!
//! A PDU refers to several definitions, and both threads refer to the same few. Counting each reference in an `Arc`
//! would keep those counts moving between the cores' caches, so a PDU holds one shelf, and handles into it.

use std::sync::Arc;

use super::Definition;

/// The place of a definition on a [`Shelf`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Handle(u32);

impl Handle {
    /// The place that lies `count` further on.
    pub(super) fn after(self, count: u32) -> Self {
        Self(self.0 + count)
    }
}

/// The definitions of a catalog, and after them any that are only this shelf's.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shelf {
    shared: Arc<Vec<Arc<Definition>>>,
    own: Vec<Arc<Definition>>,
}

impl Shelf {
    #[inline]
    pub(crate) fn get(&self, Handle(index): Handle) -> Option<&Arc<Definition>> {
        self.shared.get(index as usize).or_else(|| self.own.get(index as usize - self.shared.len()))
    }

    /// Starts over with what `other` shares.
    pub(crate) fn share(&mut self, other: &Self) {
        self.own.clear();
        if !Arc::ptr_eq(&self.shared, &other.shared) {
            self.shared = Arc::clone(&other.shared);
        }
    }

    pub(crate) fn add(&mut self, definition: Arc<Definition>) -> Handle {
        self.own.push(definition);
        Handle((self.shared.len() + self.own.len() - 1) as u32)
    }

    /// Adds definitions that other shelves may share. Returns the place of the first.
    pub(super) fn add_shared(&mut self, definitions: impl Iterator<Item = Arc<Definition>>) -> Handle {
        let first = Handle(self.shared.len() as u32);
        Arc::make_mut(&mut self.shared).extend(definitions);
        first
    }
}
