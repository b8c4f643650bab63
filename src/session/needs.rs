//! What a front end will look at. The rest is not made.

use super::facts;
use crate::{
    analysis::Retention,
    carrier::Protocol,
    tree::{Detail, Field, Sieve},
};

/// The parts of a record that someone will look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Needs {
    pub(super) summary: bool,
    /// Of the AMP layer.
    pub(crate) detail: Detail,
    pub(super) facts: facts::Groups,
    /// A bit for each [`Protocol`].
    pub(super) layers: u32,
    /// The fields of those layers.
    pub(super) sieve: Sieve,
}

impl Needs {
    pub(crate) const NOTHING: Self =
        Self { summary: false, detail: Detail::Line, facts: facts::Groups::NONE, layers: 0, sieve: Sieve::NONE };
    /// What a PDU's line shows.
    pub(crate) const LINE: Self = Self { summary: true, ..Self::NOTHING };
    /// Findings with their messages, values with their names, and exchanges.
    pub(crate) const ANALYSIS: Self = Self { detail: Detail::Analysis, ..Self::NOTHING };
    /// What a tree view shows.
    pub(crate) const TREES: Self =
        Self { summary: true, detail: Detail::Nodes, facts: facts::Groups::SHOWN, layers: u32::MAX, sieve: Sieve::ALL };
    pub(crate) const ALL: Self = Self { facts: facts::Groups::ALL, ..Self::TREES };

    /// What it takes to find every occurrence of a field.
    pub(crate) fn of(field: &Field) -> Self {
        let layers = Protocol::ALL
            .iter()
            .filter(|protocol| protocol.may_hold(field))
            .fold(0, |bits, protocol| bits | 1 << *protocol as u32);
        let facts = facts::Groups::of(field);
        let detail = if layers == 0 && facts == facts::Groups::NONE { Detail::Nodes } else { facts.detail() };
        Self { summary: field == &facts::SUMMARY, detail, facts, layers, sieve: Sieve::NONE.with(&[field]) }
    }

    /// What must be kept of the past to meet them in one pass.
    pub(crate) fn retention(self) -> Retention {
        if self.detail == Detail::Line { Retention::Standings } else { Retention::Recent }
    }

    pub(crate) fn without_facts(self) -> Self {
        Self { facts: facts::Groups::NONE, ..self }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            summary: self.summary | other.summary,
            detail: self.detail.max(other.detail),
            facts: self.facts.and(other.facts),
            layers: self.layers | other.layers,
            sieve: self.sieve.and(other.sieve),
        }
    }
}
