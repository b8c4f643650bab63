//! Bundles of either version: from their bytes to the application data in them.

mod eid;
mod flow;
mod sightings;
pub(crate) mod v6;
pub(crate) mod v7;

pub(super) use eid::Eid;
pub(super) use flow::{Bundles, finish, first, is_unfinished, measure, only, reassembled};
use smallvec::SmallVec;

use super::Protocol;
use crate::{
    tree::{Names, Span, Tree},
    wire::{Reader, Step},
};

/// The most blocks that are read from one bundle.
const MAX_BLOCKS: usize = 256;
const PAYLOAD_BLOCK: u64 = 1;

/// Why a bundle was deleted or not delivered (RFC 9171 §6.1.1, RFC 9172 §7.1); BPv6 has the first nine.
#[rustfmt::skip]
pub(crate) const REASONS: Names = &[
    (0, "no reason given"), (1, "lifetime expired"), (2, "forwarded over a one-way link"), (3, "transmission cancelled"),
    (4, "storage depleted"), (5, "destination endpoint not understood"), (6, "no known route"), (7, "no timely contact"),
    (8, "block not understood"), (9, "hop limit exceeded"), (10, "traffic pared"), (11, "block unsupported"),
    (12, "security operation missing"), (13, "security operation unknown"), (14, "security operation unexpected"),
    (15, "security operation failed"), (16, "security operations conflict"),
];

/// What tells one bundle from all others.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Identity {
    source: Eid,
    created: u64,
    sequence: u64,
}

/// One block after the primary one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Block {
    pub(super) kind: u64,
    pub(super) number: u64,
    pub(super) flags: u64,
    pub(super) data: Span,
    /// The length that its data claims; less may be there.
    length: u64,
}

/// As much of a bundle as could be read. Spans count in its source.
#[derive(Clone, Debug, Default)]
pub(super) struct Bundle {
    identity: Identity,
    destination: Eid,
    is_administrative: bool,
    /// The offset and the total length, if it is a fragment.
    fragment: Option<(u64, u64)>,
    /// Empty until the primary block was read whole.
    pub(super) primary: Span,
    pub(super) blocks: SmallVec<[Block; 4]>,
}

impl Bundle {
    pub(super) fn payload(&self) -> Option<&Block> {
        self.blocks.iter().find(|block| block.kind == PAYLOAD_BLOCK)
    }
}

/// What an administrative record means for the payloads around it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Administrative {
    Deletion { subject: Identity, reason: u64 },
    Encapsulated(Span),
    Other,
}

/// The version of the bundle that `bytes` start, or could start if there were more of them.
#[inline]
fn version_of(bytes: &[u8]) -> Option<Protocol> {
    match bytes {
        [0x06, ..] if v6::may_start(bytes) => Some(Protocol::Bpv6),
        [0x9f] | [0x9f, 0x88..=0x8b] | [0x9f | 0x82..=0x97, 0x88..=0x8b | 0x9f, 0x07, ..] => Some(Protocol::Bpv7),
        [0x9f, 0x88..=0x8b, 0x18..=0x1b, ..] | [0x9f, 0x98..=0x9b, ..] => {
            v7::starts_with_long_heads(bytes).then_some(Protocol::Bpv7)
        }
        _ => None,
    }
}

/// Whether a bundle could start here, as far as these bytes tell.
pub(super) fn may_start(bytes: &[u8]) -> bool {
    bytes.is_empty() || version_of(bytes).is_some()
}

/// Whether a bundle does start here.
pub(super) fn starts(bytes: &[u8]) -> bool {
    match version_of(bytes) {
        Some(Protocol::Bpv6) => v6::has_primary_block(bytes),
        version => version.is_some() && bytes.len() >= 3,
    }
}

pub(super) fn is_whole(bytes: &[u8]) -> bool {
    let mut tree = Tree::default();
    let mut reader = Reader::new(bytes, Span::at(0, bytes.len()), &mut tree, ());
    version_of(bytes).is_some_and(|version| read(version, &mut reader, &mut Bundle::default()).is_ok())
}

fn read(version: Protocol, reader: &mut Reader<'_>, bundle: &mut Bundle) -> Step {
    if version == Protocol::Bpv6 { v6::bundle(reader, bundle) } else { v7::bundle(reader, bundle) }
}

/// Says how the bundle's node is shown.
#[inline]
fn summarize(reader: &mut Reader<'_>, bundle: &Bundle) {
    let source = reader.source();
    reader.summarize(|out| {
        bundle.identity.source.write(out, source);
        out.push_str(" → ");
        bundle.destination.write(out, source);
    });
}
