//! Who sent a payload, or whom it is for.

use std::{array, hash::Hash};

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::support::digest;

/// A network has far fewer endpoints, so that two seldom share a place.
const RECENT: usize = 512;

/// A bundle's endpoint ID, or else `address:port`; empty if neither is known.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "CompactString", into = "CompactString")]
pub(crate) struct Endpoint {
    text: CompactString,
    key: u64,
}

impl Endpoint {
    pub(crate) fn new(text: &str) -> Self {
        CompactString::new(text).into()
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// The digest of its text, which several tables go by.
    pub(crate) fn key(&self) -> u64 {
        self.key
    }

    /// As `clone_from`, which a derived `Clone` would not spare the allocation for a long text.
    #[inline(always)]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.text.clone_from(&other.text);
        self.key = other.key;
    }
}

impl Default for Endpoint {
    fn default() -> Self {
        Self::new("")
    }
}

impl From<CompactString> for Endpoint {
    fn from(text: CompactString) -> Self {
        Self { key: digest(text.as_str()), text }
    }
}

impl From<Endpoint> for CompactString {
    fn from(endpoint: Endpoint) -> Self {
        endpoint.text
    }
}

/// The endpoints of recent addresses, so that each is written out once and not for every payload.
pub(super) struct Endpoints<A> {
    recent: Box<[(Option<A>, Endpoint); RECENT]>,
    scratch: String,
}

impl<A> Default for Endpoints<A> {
    fn default() -> Self {
        Self { recent: Box::new(array::from_fn(|_| Default::default())), scratch: String::new() }
    }
}

impl<A: Copy + Eq + Hash> Endpoints<A> {
    /// The endpoint whose text `write` gives. `address` stands for that text, where something can.
    #[inline(always)]
    pub(super) fn get(&mut self, address: Option<A>, write: impl FnOnce(&mut String)) -> &Endpoint {
        let (known, endpoint) = &mut self.recent[address.map_or(0, digest) as usize % RECENT];
        if address.is_none() || *known != address {
            self.scratch.clear();
            write(&mut self.scratch);
            // In place, so that a long text needs no new memory.
            endpoint.text.clear();
            endpoint.text.push_str(&self.scratch);
            (*known, endpoint.key) = (address, digest(&self.scratch));
        }
        endpoint
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_that_share_a_place_keep_their_own_texts() {
        let mut endpoints = Endpoints::default();
        for address in (0..3 * RECENT).chain(0..3 * RECENT).flat_map(|address| [address; 2]) {
            let text = address.to_string().repeat(10);
            let endpoint = endpoints.get(Some(address).filter(|address| address % 7 > 1), |out| out.push_str(&text));
            assert_eq!((endpoint.as_str(), endpoint.key()), (&*text, digest(&text)));
        }
    }
}
