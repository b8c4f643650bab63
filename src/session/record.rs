//! One PDU with all that is known of it: what every front end shows.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{
    amp::{Pdu, Reading, Unit, term::MessageType},
    analysis::{Insight, Passage},
    carrier::{Arrival, Sighting, bpsec::Protection},
    model::Dialect,
    tree::{Field, Finding, Node, NodeId, Nodes, Severity, Span, Time, Tree},
};

/// What a record shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Shown {
    Pdu(Reading),
    /// A payload that is encrypted, or is no AMP.
    #[default]
    Payload,
}

/// All that it takes to decode a record again as it was decoded at first. See [`Decoder::reopen`](super::Decoder::reopen).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Bookmark {
    pub(crate) arrival: Arrival,
    pub(crate) shown: Shown,
    /// The length of the proxy identity that the payload starts with.
    pub(crate) prefix: usize,
    pub(crate) insight: Insight,
    /// The time of the capture's first frame; none without a capture.
    pub(crate) start: Option<Time>,
}

impl Bookmark {
    pub(super) fn time(&self) -> Option<Time> {
        self.start.map(|_| self.arrival.trail.frame.time)
    }

    pub(super) fn passage<'a>(&'a self, identity: &'a str) -> Passage<'a> {
        passage(&self.arrival, self.time(), identity)
    }
}

pub(super) fn passage<'a>(arrival: &'a Arrival, time: Option<Time>, identity: &'a str) -> Passage<'a> {
    let seen = Sighting { frame: arrival.trail.frame.number, position: arrival.position };
    Passage {
        seen,
        time,
        source: &arrival.source,
        destination: &arrival.destination,
        identity: Some(identity).filter(|identity| !identity.is_empty()),
    }
}

/// Which bytes a finding's range counts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// The PDU; the finding is the decoder's.
    Pdu,
    /// The PDU; the finding takes other PDUs to see.
    Analysis,
    Identity,
    /// The source of the layer with this index.
    Layer(usize),
}

/// A finding, with its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Located<'a> {
    pub(crate) finding: &'a Finding,
    pub(crate) place: Place,
}

/// One carrier of a [`Record`].
#[derive(Clone, Copy, Debug)]
pub struct Layer<'a> {
    record: &'a Record,
    pub(crate) index: usize,
    root: Node<'a>,
}

impl<'a> Layer<'a> {
    /// Such as `udp` or `bpv7`.
    pub fn name(self) -> &'static str {
        self.record.layer_name(Place::Layer(self.index))
    }

    /// The node that spans the layer; its children are the layer's fields.
    pub fn root(self) -> Node<'a> {
        self.root
    }

    /// The bytes that its ranges count in: the frame, or something that was reassembled or decrypted.
    pub fn bytes(self) -> &'a [u8] {
        self.record.bytes_at(Place::Layer(self.index))
    }

    /// The findings on this layer.
    pub fn findings(self) -> impl Iterator<Item = &'a Finding> {
        self.record
            .located()
            .filter(move |located| located.place == Place::Layer(self.index))
            .map(|located| located.finding)
    }

    pub(crate) fn source(self) -> usize {
        self.record.bookmark.arrival.trail.layers[self.index].1.source
    }
}

/// One PDU: its bytes, its tree, its findings, and how it came.
///
/// ```
/// # use ampscope::{Catalog, Decoder, Dialect};
/// let bytes = b"\x01\x82\x14\x82\x07\x85\x01\x01\x22\x05\x81\x84\x01\x01\x23\x01";
/// let record = Decoder::new(Catalog::built_in()).decode(bytes);
/// assert_eq!(record.dialect(), Some(Dialect::V1));
/// assert_eq!(record.summary(), "EXECSET n=7 inspect(sw-version)");
/// assert_eq!(record.findings().count(), 0);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub(crate) bookmark: Bookmark,
    pub(crate) pdu: Pdu,
    pub(crate) proxy: Pdu,
    pub(super) identity: String,
    pub(super) summary: String,
    pub(super) facts: Tree,
    /// A tree for each source of the trail, whose roots are the layers in it.
    pub(super) sources: Vec<Tree>,
    pub(super) layer_roots: Vec<NodeId>,
}

impl Record {
    /// The number, from 1, of the frame that completes the PDU.
    pub fn frame(&self) -> u64 {
        self.bookmark.arrival.trail.frame.number
    }

    /// When that frame was captured; none for bytes that came without a capture.
    pub fn time(&self) -> Option<Time> {
        self.bookmark.time()
    }

    /// The bundle's source, or else `address:port`; empty if neither is known.
    pub fn source(&self) -> &str {
        self.bookmark.arrival.source.as_str()
    }

    /// The bundle's destination, or else `address:port`; empty if neither is known.
    pub fn destination(&self) -> &str {
        self.bookmark.arrival.destination.as_str()
    }

    /// None for a payload that is encrypted, or is no AMP.
    pub fn dialect(&self) -> Option<Dialect> {
        self.reading().map(|reading| reading.dialect)
    }

    /// Such as `agent-02` or `wrapped`, where the dialect has variants and the traffic shows which.
    pub fn variant(&self) -> Option<&'static str> {
        Some(self.reading()?.variant?.name())
    }

    /// The PDU, without any proxy identity before it.
    pub fn bytes(&self) -> &[u8] {
        self.pdu.tree.input()
    }

    /// One line on what happened. It may hold captured control characters.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The AMP layer. Its ranges count in [`Self::bytes`].
    pub fn tree(&self) -> Nodes<'_> {
        self.pdu.tree.roots()
    }

    /// Generated nodes on the record as a whole, such as `amp.agent` and `frame.number`.
    pub fn facts(&self) -> Nodes<'_> {
        self.facts.roots()
    }

    /// The findings on the AMP layer. Those on carriers are with each [`Layer`].
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.pdu.tree.findings.iter().chain(&self.bookmark.insight.findings)
    }

    /// The carriers, outermost first.
    pub fn layers(&self) -> impl Iterator<Item = Layer<'_>> {
        let layers = self.bookmark.arrival.trail.layers.iter().zip(&self.layer_roots).enumerate();
        layers.filter_map(|(index, ((_, at), root))| {
            Some(Layer { record: self, index, root: self.sources.get(at.source)?.node(*root)? })
        })
    }

    /// What to keep instead of the record, where there are many.
    pub fn bookmark(&self) -> Bookmark {
        self.bookmark.clone()
    }

    pub(crate) fn reading(&self) -> Option<Reading> {
        if let Shown::Pdu(reading) = self.bookmark.shown { Some(reading) } else { None }
    }

    pub(crate) fn is_lone_ari(&self) -> bool {
        self.reading().is_some_and(|reading| reading.unit == Unit::Ari)
    }

    pub(crate) fn position(&self) -> u64 {
        self.bookmark.arrival.position
    }

    pub(crate) fn passage(&self) -> Passage<'_> {
        self.bookmark.passage(&self.identity)
    }

    pub(crate) fn fact(&self, id: NodeId) -> Option<Node<'_>> {
        self.facts.node(id)
    }

    pub(crate) fn is_from_manager(&self) -> bool {
        self.pdu.messages().next().is_some_and(|(message, _)| message.is_from_manager())
    }

    /// The agent and the manager, as the first message has them.
    pub(crate) fn parties(&self) -> Option<(&str, &str)> {
        let (message, _): (MessageType, _) = self.pdu.messages().next()?;
        let passage = self.passage();
        Some((passage.agent(message), passage.manager(message))).filter(|(agent, _)| !agent.is_empty())
    }

    /// None outside a bundle.
    pub(crate) fn protection(&self) -> Option<Protection> {
        self.bookmark.arrival.security.map(|security| security.payload)
    }

    /// Every finding, whatever its layer.
    pub(crate) fn located(&self) -> impl Iterator<Item = Located<'_>> + Clone {
        let at = |place| move |finding| Located { finding, place };
        let of_layers = self
            .bookmark
            .arrival
            .trail
            .findings
            .iter()
            .map(|(layer, finding)| Located { finding, place: Place::Layer(*layer) });
        let own = self
            .pdu
            .tree
            .findings
            .iter()
            .map(at(Place::Pdu))
            .chain(self.bookmark.insight.findings.iter().map(at(Place::Analysis)));
        own.chain(self.proxy.tree.findings.iter().map(at(Place::Identity))).chain(of_layers)
    }

    /// The first of the worst findings that are no habit.
    pub(crate) fn worst(&self) -> Option<&Finding> {
        self.located().fold(None, |worst: Option<&Finding>, Located { finding, .. }| {
            if finding.rule.alarm() > worst.and_then(|worst| worst.rule.alarm()) { Some(finding) } else { worst }
        })
    }

    pub(crate) fn alarm(&self) -> Option<Severity> {
        self.worst().map(|finding| finding.rule.severity())
    }

    pub(crate) fn layer_name(&self, place: Place) -> &'static str {
        match place {
            Place::Pdu | Place::Analysis => "amp",
            Place::Identity => "proxy",
            Place::Layer(index) => {
                self.bookmark.arrival.trail.layers.get(index).map_or("frame", |(protocol, _)| protocol.name())
            }
        }
    }

    pub(crate) fn bytes_at(&self, place: Place) -> &[u8] {
        let trail = &self.bookmark.arrival.trail;
        match place {
            Place::Pdu | Place::Analysis => self.bytes(),
            Place::Identity => self.proxy.tree.input(),
            Place::Layer(index) => trail.layers.get(index).map_or(&[], |(_, at)| trail.source(at.source).1),
        }
    }

    /// The tree that holds the nodes of a place, if it was built.
    pub(crate) fn tree_at(&self, place: Place) -> Option<&Tree> {
        match place {
            Place::Pdu | Place::Analysis => Some(&self.pdu.tree),
            Place::Identity => Some(&self.proxy.tree),
            Place::Layer(index) => self.sources.get(self.bookmark.arrival.trail.layers.get(index)?.1.source),
        }
    }

    /// The deepest node that holds a finding's bytes; for one at the very end, the last that was read.
    pub(crate) fn node_of(&self, Located { finding, place }: Located<'_>) -> Option<Node<'_>> {
        let tree = self.tree_at(place)?;
        let span = match finding.range() {
            Range { start: 0, end: 0 } => return None,
            Range { start, end } if start == end => Span::new(start - 1, start),
            _ => finding.span,
        };
        match place {
            Place::Layer(index) => {
                let root = tree.node(*self.layer_roots.get(index)?)?;
                Some(root.innermost(span))
            }
            _ => tree.innermost(span),
        }
    }

    /// Every node of every tree that was built: the facts, the carriers from the outside in, then AMP.
    pub(crate) fn trees(&self) -> impl Iterator<Item = &Tree> {
        let built = if self.layer_roots.is_empty() { 0 } else { self.bookmark.arrival.trail.sources().len() };
        [&self.facts].into_iter().chain(&self.sources[..built]).chain([&self.proxy.tree, &self.pdu.tree])
    }

    /// The nodes of a field, among the trees that were built.
    pub(crate) fn occurrences<'a>(&'a self, field: &'a Field) -> impl Iterator<Item = Node<'a>> {
        self.trees().flat_map(Tree::nodes).filter(|node| field.covers(node.field()))
    }
}
