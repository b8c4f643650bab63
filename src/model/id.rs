//! The parts of references.

use std::{
    fmt,
    hash::{Hash, Hasher},
};

use crate::support::hasher;

/// A part of a reference: a number or a name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Id<'a> {
    Number(i64),
    Name(&'a str),
}

impl Id<'_> {
    pub(crate) fn is(self, number: i64, name: &str) -> bool {
        match self {
            Id::Number(wanted) => wanted == number,
            Id::Name(wanted) => wanted.eq_ignore_ascii_case(name),
        }
    }
}

/// Names hash alike whatever their case.
impl Hash for Id<'_> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Id::Number(number) => number.hash(state),
            Id::Name(name) => caseless_digest(name).hash(state),
        }
    }
}

/// An [`Id`] that outlives the text that it was read from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OwnedId {
    Number(i64),
    Name(String),
}

impl OwnedId {
    pub(crate) fn as_id(&self) -> Id<'_> {
        match self {
            Self::Number(number) => Id::Number(*number),
            Self::Name(name) => Id::Name(name),
        }
    }
}

impl fmt::Display for OwnedId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Name(name) => name.fmt(formatter),
        }
    }
}

fn caseless_digest(name: &str) -> u64 {
    let mut state = hasher();
    state.write_usize(name.len());
    for chunk in name.as_bytes().chunks(8) {
        state.write_u64(chunk.iter().fold(0, |word, byte| word << 8 | u64::from(byte.to_ascii_lowercase())));
    }
    state.finish()
}
