//! How a payload came: plain data, from which every carrier's tree can be built again.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Endpoint, Protocol, bpsec::Security};
use crate::{
    capture::FrameInfo,
    tree::{Finding, Span},
};

/// The most runs of frames that are kept for one PDU; beyond it, neighbouring runs are joined.
const MAX_RUNS: usize = 2048;

/// The numbers of some frames, as runs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FrameSet(SmallVec<[(u64, u64); 2]>);

impl FrameSet {
    /// As [`Self::join`], but beyond a cap it takes in frames that lie between runs.
    pub(crate) fn extend(&mut self, other: &Self) {
        self.join(other);
        if self.0.len() > MAX_RUNS {
            self.0 = self.runs().chunks(2).map(|pair| (*pair[0].start(), *pair[pair.len() - 1].end())).collect();
        }
    }

    pub(crate) fn join(&mut self, other: &Self) {
        for &(first, last) in &other.0 {
            match self.0.last_mut() {
                Some(run) if (run.0..=run.1 + 1).contains(&first) => run.1 = run.1.max(last),
                _ => self.0.push((first, last)),
            }
        }
    }

    /// Rising runs that do not touch.
    pub(crate) fn runs(&self) -> Vec<RangeInclusive<u64>> {
        let mut runs = self.0.to_vec();
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        runs.into_iter().map(|(first, last)| first..=last).collect()
    }

    pub(crate) fn is_single(&self) -> bool {
        matches!(self.0[..], [] | [_]) && self.0.iter().all(|(first, last)| first == last)
    }
}

/// `3-5, 9`.
impl fmt::Display for FrameSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = |run: RangeInclusive<u64>| {
            if run.start() == run.end() { run.start().to_string() } else { format!("{}-{}", run.start(), run.end()) }
        };
        formatter.write_str(&self.runs().into_iter().map(run).collect::<Vec<_>>().join(", "))
    }
}

/// What a run of bytes is, that layers have their offsets in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SourceKind {
    Frame,
    Input,
    Datagram,
    Stream,
    Segment,
    Bundle,
    Payload,
    DecryptedPayload,
    DecryptedBlock,
}

impl SourceKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Frame => "frame",
            Self::Input => "input",
            Self::Datagram => "reassembled datagram",
            Self::Stream => "reassembled stream",
            Self::Segment => "reassembled segment",
            Self::Bundle => "reassembled bundle",
            Self::Payload => "reassembled payload",
            Self::DecryptedPayload => "decrypted payload",
            Self::DecryptedBlock => "decrypted block",
        }
    }
}

/// Where some bytes lie in a trail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Location {
    pub(crate) source: usize,
    pub(crate) span: Span,
}

/// The layers between a frame and a payload, outermost first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trail {
    /// The frame that completed the payload.
    pub(crate) frame: FrameInfo,
    /// Every frame that the payload needs.
    pub(crate) frames: FrameSet,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    sources: Vec<(SourceKind, Span)>,
    pub(crate) layers: Vec<(Protocol, Location)>,
    /// Each with the index of its layer.
    #[serde(skip)]
    pub(crate) findings: Vec<(usize, Finding)>,
}

/// A trail's length, to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    bytes: usize,
    sources: usize,
    layers: usize,
    pub(super) findings: usize,
}

impl Trail {
    pub(crate) fn start(&mut self, frame: FrameInfo) {
        self.rewind(Mark::default());
        self.frame = frame;
        self.frames.0.clear();
        self.frames.0.push((frame.number, frame.number));
    }

    /// Returns the new source's index.
    pub(crate) fn add_source(&mut self, kind: SourceKind, bytes: &[u8]) -> usize {
        self.sources.push((kind, Span::at(self.bytes.len(), bytes.len())));
        self.bytes.extend_from_slice(bytes);
        self.sources.len() - 1
    }

    pub(crate) fn sources(&self) -> impl ExactSizeIterator<Item = (SourceKind, &[u8])> {
        self.sources.iter().map(|(kind, span)| (*kind, &self.bytes[span.range()]))
    }

    pub(crate) fn source(&self, index: usize) -> (SourceKind, &[u8]) {
        self.sources.get(index).map_or((SourceKind::Input, &[]), |(kind, span)| (*kind, &self.bytes[span.range()]))
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            bytes: self.bytes.len(),
            sources: self.sources.len(),
            layers: self.layers.len(),
            findings: self.findings.len(),
        }
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        self.bytes.truncate(mark.bytes);
        self.sources.truncate(mark.sources);
        self.layers.truncate(mark.layers);
        self.findings.truncate(mark.findings);
    }

    /// The length of all its sources.
    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Lists layers whose bytes are not at hand, as a bug report names them.
    pub(crate) fn name_layers(&mut self, layers: &[Protocol]) {
        let nowhere = Location { source: self.add_source(SourceKind::Frame, &[]), span: Span::default() };
        self.layers.extend(layers.iter().map(|protocol| (*protocol, nowhere)));
    }

    /// About how much memory a copy takes.
    pub(super) fn weight(&self) -> usize {
        self.bytes.len() + 4 * size_of::<Self>()
    }

    /// As `clone_from`, which a derived `Clone` would not spare the allocations.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.frame = other.frame;
        self.frames.0.clear();
        other.frames.0.iter().for_each(|run| self.frames.0.push(*run));
        self.bytes.clone_from(&other.bytes);
        self.sources.clone_from(&other.sources);
        self.layers.clone_from(&other.layers);
        self.findings.clear();
        other.findings.iter().for_each(|finding| self.findings.push(finding.clone()));
    }
}

/// Where a bundle was first seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Sighting {
    pub(crate) frame: u64,
    pub(crate) position: u64,
}

/// What a payload is, as far as its carriers can tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Content {
    /// A UDP datagram that no carrier claims, or bytes given without a capture.
    #[default]
    Bare,
    /// A bundle's application data.
    Application,
    Encrypted,
    /// An administrative record; for the report of a deletion, its reason and the bundle that it is about.
    Administrative {
        deletion: Option<(u64, Option<Sighting>)>,
    },
    Repeat(Sighting),
}

/// A payload, with how it came.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub(crate) trail: Trail,
    /// Counts all payloads of a capture, from 1.
    pub(crate) position: u64,
    pub(crate) content: Content,
    pub(crate) payload: Location,
    /// The payload's end is missing, and a finding says why.
    pub(crate) is_cut: bool,
    pub(crate) source: Endpoint,
    pub(crate) destination: Endpoint,
    /// None outside a bundle.
    pub(crate) security: Option<Security>,
}

impl Arrival {
    /// Starts over as bytes that came by no carrier.
    pub(crate) fn start_bare(&mut self, frame: FrameInfo, bytes: &[u8], position: u64) {
        let mut trail = std::mem::take(&mut self.trail);
        trail.start(frame);
        let payload = Location { source: trail.add_source(SourceKind::Input, bytes), span: Span::at(0, bytes.len()) };
        *self = Self { trail, position, payload, ..Self::default() };
    }

    pub(crate) fn payload(&self) -> &[u8] {
        &self.trail.source(self.payload.source).1[self.payload.span.range()]
    }

    /// The index of the innermost bundle's layer, and its version.
    pub(crate) fn bundle_layer(&self) -> Option<(usize, Protocol)> {
        let mut layers = self.trail.layers.iter().map(|(protocol, _)| *protocol).enumerate();
        layers.rfind(|(_, protocol)| matches!(protocol, Protocol::Bpv6 | Protocol::Bpv7))
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.trail.copy_from(&other.trail);
        self.source.copy_from(&other.source);
        self.destination.copy_from(&other.destination);
        (self.position, self.content, self.payload) = (other.position, other.content, other.payload);
        (self.is_cut, self.security) = (other.is_cut, other.security);
    }
}
