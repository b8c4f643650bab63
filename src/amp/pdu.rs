//! One decoded PDU.

use std::mem;

use super::{
    Reference,
    names::Annotations,
    term::{Entry, MessageType, Term},
};
use crate::{
    model::{Family, Purpose, Shelf},
    tree::{Detail, Severity, Tree},
};

/// The tree and the terms of one PDU. It is reused, so that decoding allocates nothing once it is warm.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pdu {
    pub(crate) tree: Tree,
    pub(crate) family: Family,
    pub(super) entries: Vec<Entry>,
    /// Those of each root lie together, in no further order.
    pub(super) references: Vec<Reference>,
    /// Only traffic can say what one of its references means.
    pub(super) has_open_reference: bool,
    pub(super) shelf: Shelf,
    pub(super) annotations: Annotations,
    is_described: bool,
    /// Takes the tree's place while that is lent out. It is kept for its memory.
    stand_in: Tree,
}

impl Pdu {
    pub(crate) fn reset(&mut self, bytes: &[u8], detail: Detail) {
        self.tree.reset(bytes, detail);
        self.entries.clear();
        self.references.clear();
        self.annotations.clear();
        (self.has_open_reference, self.is_described) = (false, false);
    }

    /// Starts over as no PDU. That is quick if it is none.
    #[inline]
    pub(crate) fn clear(&mut self) {
        if !self.tree.input().is_empty() {
            self.reset(&[], Detail::Line);
        }
    }

    pub(crate) fn detail(&self) -> Detail {
        self.tree.detail()
    }

    /// True once: the nodes are to get their labels and generated children now.
    pub(crate) fn start_describing(&mut self) -> bool {
        !mem::replace(&mut self.is_described, true)
    }

    /// Lends the tree out, so that its nodes can be written while the terms, and the bytes that they lie in, are read.
    pub(super) fn with_tree(&mut self, write: impl FnOnce(&Self, &mut Tree)) {
        self.stand_in.copy_bytes(&self.tree);
        let mut tree = mem::replace(&mut self.tree, mem::take(&mut self.stand_in));
        write(self, &mut tree);
        self.stand_in = mem::replace(&mut self.tree, tree);
    }

    pub(crate) fn term(&self, index: u32) -> Option<Term<'_>> {
        self.entries.get(index as usize).map(|entry| Term { pdu: self, entry })
    }

    /// Every term, outer ones first.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        self.entries.iter().map(|entry| Term { pdu: self, entry })
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Term<'_>> + Clone {
        self.siblings(0, self.entries.len() as u32)
    }

    pub(crate) fn messages(&self) -> impl Iterator<Item = (MessageType, Term<'_>)> + Clone {
        self.roots().filter_map(|root| Some((root.message_type()?, root)))
    }

    /// Every term that is a reference, outer ones first.
    pub(crate) fn objects(&self) -> impl Iterator<Item = Term<'_>> {
        self.terms().filter(|term| term.reference().is_some())
    }

    /// Whether it refers to a control that changes an agent's objects.
    pub(crate) fn has_edit(&self) -> bool {
        self.references.iter().any(|reference| matches!(reference.purpose, Purpose::Edit(_)))
    }

    #[inline]
    pub(super) fn siblings(&self, first: u32, end: u32) -> Siblings<'_> {
        Siblings { pdu: self, entries: &self.entries[..end as usize], next: first as usize }
    }

    pub(super) fn error_count(&self) -> usize {
        self.tree.findings.iter().filter(|finding| finding.rule.severity() == Severity::Error).count()
    }
}

/// The terms of one level, in order.
#[derive(Clone)]
pub(crate) struct Siblings<'a> {
    pdu: &'a Pdu,
    /// Up to the end of that level.
    entries: &'a [Entry],
    next: usize,
}

impl<'a> Iterator for Siblings<'a> {
    type Item = Term<'a>;

    #[inline]
    fn next(&mut self) -> Option<Term<'a>> {
        let entry = self.entries.get(self.next)?;
        self.next = entry.end as usize;
        Some(Term { pdu: self.pdu, entry })
    }
}
