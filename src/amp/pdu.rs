//! One decoded PDU.

use std::iter;

use super::{
    Reference,
    names::Annotations,
    term::{Entry, MessageType, Term},
};
use crate::{
    model::Family,
    tree::{Severity, Tree},
};

/// The tree and the terms of one PDU. It is reused, so that decoding allocates nothing once it is warm.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pdu {
    pub(crate) tree: Tree,
    pub(crate) family: Family,
    pub(super) entries: Vec<Entry>,
    pub(super) references: Vec<Reference>,
    pub(super) annotations: Annotations,
    is_described: bool,
}

impl Pdu {
    pub(crate) fn reset(&mut self, bytes: &[u8], keeps_nodes: bool) {
        self.tree.reset(bytes, keeps_nodes);
        self.entries.clear();
        self.references.clear();
        self.annotations.clear();
        self.is_described = false;
    }

    /// True once: the nodes are to get their labels and generated children now.
    pub(crate) fn start_describing(&mut self) -> bool {
        !std::mem::replace(&mut self.is_described, true)
    }

    pub(crate) fn term(&self, index: u32) -> Option<Term<'_>> {
        self.entries.get(index as usize).map(|entry| Term { pdu: self, entry, index })
    }

    /// Every term, outer ones first.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        (0..).zip(&self.entries).map(|(index, entry)| Term { pdu: self, entry, index })
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Term<'_>> + Clone {
        self.siblings(0, self.entries.len() as u32)
    }

    pub(crate) fn messages(&self) -> impl Iterator<Item = (MessageType, Term<'_>)> + Clone {
        self.roots().filter_map(|root| Some((root.message_type()?, root)))
    }

    pub(crate) fn references(&self) -> &[Reference] {
        &self.references
    }

    pub(super) fn siblings(&self, mut next: u32, end: u32) -> impl Iterator<Item = Term<'_>> + Clone {
        iter::from_fn(move || {
            let term = if next < end { self.term(next)? } else { return None };
            next = term.entry.end;
            Some(term)
        })
    }

    pub(super) fn error_count(&self) -> usize {
        self.tree.findings.iter().filter(|finding| finding.rule.severity() == Severity::Error).count()
    }
}
