//! Small tools that know nothing of packets. Every other module may use them.

mod aging;
pub(crate) mod ascii;
pub(crate) mod expected;
pub(crate) mod hex_text;
pub(crate) mod printout;
pub(crate) mod text;
pub(crate) mod text_file;

use std::{
    hash::{BuildHasher, Hash, Hasher},
    iter,
};

pub(crate) use aging::Aging;
use foldhash::quality::FixedState;

/// `push` for a large value. It is built in its place: one that is built first and then copied stalls the processor.
#[inline(always)]
pub(crate) fn append<T>(list: &mut Vec<T>, make: impl FnOnce() -> T) {
    list.extend(iter::once_with(make));
}

/// A 64-bit fingerprint. Tables key on these so that a look-up builds no owned key.
#[inline(always)]
pub(crate) fn digest(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

/// The hasher behind [`digest`], for values that are fed in pieces.
pub(crate) fn hasher() -> impl Hasher {
    FixedState::default().build_hasher()
}

/// The candidate that `wanted` is most likely a misspelling of.
pub(crate) fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted: String = wanted.chars().take(80).collect::<String>().to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let is_part = wanted.len() > 2 && candidate.contains(&wanted);
        strsim::normalized_damerau_levenshtein(&wanted, &candidate) + if is_part { 0.3 } else { 0.0 }
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.filter(|(score, _)| *score > 0.3).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}
