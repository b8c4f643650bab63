//! Building those of a record's trees that someone will look at.

use super::{Needs, Record, Shown, facts};
use crate::{
    amp::render,
    carrier::{Arrival, Content, Protocol},
    support::text::{Append, counted, printable, put},
    tree::{Detail, Node, NodeId, Tree},
};

impl Record {
    /// Starts the record over, as one whose trees are not built.
    pub(super) fn forget_trees(&mut self) {
        self.layer_roots.clear();
        self.summary.clear();
        self.facts.clear();
    }

    /// The steps of [`Self::complete`], in order.
    pub(super) const STEPS: [fn(&mut Self, Needs); 4] =
        [Self::summarize, Self::describe, Self::dissect_layers, Self::gather_facts];

    /// Builds what `needs` asks for and has not been built. This is the part of decoding that needs no state.
    pub(crate) fn complete(&mut self, needs: Needs) {
        Self::STEPS.into_iter().for_each(|step| step(self, needs));
    }

    #[inline]
    fn summarize(&mut self, needs: Needs) {
        if needs.summary && self.summary.is_empty() {
            let mut summary = std::mem::take(&mut self.summary);
            self.write_summary(&mut summary);
            self.summary = summary;
        }
    }

    #[inline]
    fn describe(&mut self, needs: Needs) {
        if needs.detail == Detail::Nodes && self.pdu.start_describing() {
            render::describe(&mut self.pdu);
            render::describe(&mut self.proxy);
            self.bookmark.insight.describe(&mut self.pdu);
        }
    }

    #[inline]
    fn gather_facts(&mut self, needs: Needs) {
        if needs.facts != facts::Groups::NONE {
            let mut tree = std::mem::take(&mut self.facts);
            facts::gather(&mut tree, self, needs.facts);
            self.facts = tree;
        }
    }

    #[inline]
    fn dissect_layers(&mut self, needs: Needs) {
        if needs.layers == 0 {
            return;
        }
        let trail = &self.bookmark.arrival.trail;
        self.sources.resize_with(self.sources.len().max(trail.sources().len()), Tree::default);
        for (tree, (_, bytes)) in self.sources.iter_mut().zip(trail.sources()) {
            tree.reset(bytes, Detail::Nodes);
            tree.sift(needs.sieve);
        }
        self.layer_roots.clear();
        for &(protocol, at) in &trail.layers {
            let is_wanted = needs.layers & 1 << protocol as u32 != 0 && !at.span.is_empty();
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
                    tree.reset(trail.source(at.source).1, Detail::Nodes);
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
