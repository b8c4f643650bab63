//! Building those of a record's trees that someone will look at.

use super::{Record, Shown, facts};
use crate::{
    amp::render,
    carrier::{Arrival, Content, Protocol},
    support::text::{Append, counted, printable, put},
    tree::{Field, Node, NodeId, Tree},
};

/// Which of a record's trees someone will look at. The others are not built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    pub(crate) summary: bool,
    pub(crate) tree: bool,
    pub(crate) facts: facts::Groups,
    /// A bit for each [`Protocol`].
    layers: u32,
}

impl Needs {
    pub(crate) const NOTHING: Self = Self { summary: false, tree: false, facts: facts::Groups::NONE, layers: 0 };
    pub(crate) const SUMMARY: Self = Self { summary: true, ..Self::NOTHING };
    /// What a tree view shows.
    pub(crate) const TREES: Self = Self { summary: true, tree: true, facts: facts::Groups::SHOWN, layers: u32::MAX };
    pub(crate) const ALL: Self = Self { facts: facts::Groups::ALL, ..Self::TREES };

    /// What it takes to find every occurrence of a field.
    pub(crate) fn of(field: &Field) -> Self {
        let layers = Protocol::ALL
            .iter()
            .filter(|protocol| protocol.may_hold(field))
            .fold(0, |bits, protocol| bits | 1 << *protocol as u32);
        let facts = facts::Groups::of(field);
        Self { summary: field == &facts::SUMMARY, tree: layers == 0 && facts == facts::Groups::NONE, facts, layers }
    }

    pub(crate) fn without_facts(self) -> Self {
        Self { facts: facts::Groups::NONE, ..self }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            summary: self.summary | other.summary,
            tree: self.tree | other.tree,
            facts: self.facts.and(other.facts),
            layers: self.layers | other.layers,
        }
    }
}

impl Record {
    /// Starts the record over, as one whose trees are not built.
    pub(super) fn forget_trees(&mut self) {
        self.layer_roots.clear();
        self.summary.clear();
        self.facts.reset(&[], true);
    }

    /// Builds what `needs` asks for and has not been built. This is the part of decoding that needs no state.
    pub(crate) fn complete(&mut self, needs: Needs) {
        if needs.summary && self.summary.is_empty() {
            let mut summary = std::mem::take(&mut self.summary);
            self.write_summary(&mut summary);
            self.summary = summary;
        }
        if needs.tree && self.pdu.start_describing() {
            render::describe(&mut self.pdu);
            render::describe(&mut self.proxy);
            self.bookmark.insight.describe(&mut self.pdu);
        }
        if needs.layers != 0 {
            self.dissect_layers(needs.layers);
        }
        if needs.facts != facts::Groups::NONE {
            let mut tree = std::mem::take(&mut self.facts);
            facts::gather(&mut tree, self, needs.facts);
            self.facts = tree;
        }
    }

    fn dissect_layers(&mut self, wanted: u32) {
        let trail = &self.bookmark.arrival.trail;
        self.sources.resize_with(self.sources.len().max(trail.sources().len()), Tree::default);
        self.sources.iter_mut().zip(trail.sources()).for_each(|(tree, (_, bytes))| tree.reset(bytes, true));
        self.layer_roots.clear();
        for &(protocol, at) in &trail.layers {
            let is_wanted = wanted & 1 << protocol as u32 != 0 && !at.span.is_empty();
            let tree = &mut self.sources[at.source];
            self.layer_roots.push(if is_wanted {
                protocol.dissect(trail.source(at.source).1, at.span, tree)
            } else {
                NodeId::NONE
            });
        }
    }

    fn write_summary(&self, out: &mut String) {
        let Arrival { content, trail, .. } = &self.bookmark.arrival;
        let size = || counted(self.bytes().len(), "byte");
        match (self.bookmark.shown, content) {
            (Shown::Pdu(_), _) => render::summary(out, &self.pdu),
            (_, Content::Encrypted) => put!(out, "Encrypted payload, {}", size()),
            (_, Content::Repeat(first)) => put!(out, "The bundle of frame {}, seen again", first.frame),
            (_, Content::Administrative { .. }) => {
                out.push_str("Administrative record");
                if let Some(&(protocol @ (Protocol::AdminV6 | Protocol::AdminV7), at)) = trail.layers.last() {
                    let mut tree = Tree::default();
                    tree.reset(trail.source(at.source).1, true);
                    let root = protocol.dissect(trail.source(at.source).1, at.span, &mut tree);
                    out.extend(
                        tree.node(root)
                            .and_then(Node::ready_text)
                            .filter(|text| !text.is_empty())
                            .into_iter()
                            .flat_map(|text| [": ", text]),
                    );
                }
            }
            (_, Content::Application | Content::Bare) => {
                put!(out, "Not AMP, {}: ", size());
                let start = &self.bytes()[..self.bytes().len().min(32)];
                match printable(start) {
                    Some(text) => out.extend(["\"", text, "\""]),
                    None => out.hex(start),
                }
            }
        }
    }
}
