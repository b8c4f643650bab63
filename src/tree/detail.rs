//! How much decoders write down. They read the same at any setting, so output pays only for what it shows.

use super::Field;

/// How much is kept of a PDU. Each level has all of the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// What its line shows: terms, names, the labels of report entries, and which rules it breaks.
    Line,
    /// The messages of findings, all other labels, and the links between controls and their answers.
    #[default]
    Analysis,
    Nodes,
}

/// The fields that a tree keeps nodes of. Fields share its 64 bits, so it lets a few others through as well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sieve(u64);

impl Sieve {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(u64::MAX);

    /// The bit that a field's name picks.
    pub(super) const fn of_name(name: &str) -> Self {
        let (mut rest, mut hash) = (name.as_bytes(), 0_u64);
        while let [byte, others @ ..] = rest {
            (rest, hash) = (others, (hash ^ *byte as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        }
        Self(1 << (hash >> 58))
    }

    pub(crate) const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// This, and whatever lets any of `fields` through.
    pub(crate) const fn with(mut self, mut fields: &[&Field]) -> Self {
        while let [field, others @ ..] = fields {
            (self, fields) = (self.and(field.sieve), others);
        }
        self
    }

    #[inline]
    pub(super) fn admits(self, field: &Field) -> bool {
        self.0 & field.sieve.0 != 0
    }
}
