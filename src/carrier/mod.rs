//! From frames to payloads, through every layer that can lie between.
//!
//! Each format has one pure `dissect` function. The walk down a frame runs it without keeping nodes and
//! leaves a [`Trail`] of where each layer lies; a layer's tree is built from that only if someone looks.

pub(crate) mod bpsec;
pub(crate) mod bundle;
mod ccsds;
mod datagram;
mod endpoint;
pub(crate) mod ip;
mod link;
mod ltp;
mod protocol;
mod reassembly;
pub(crate) mod rule;
mod stream;
mod tcpcl;
mod trail;
mod transport;
mod udpcl;
mod walk;

pub(crate) use endpoint::Endpoint;
pub(crate) use link::is_known as knows_link_type;
pub(crate) use protocol::Protocol;
pub(crate) use trail::{Arrival, Content, FrameSet, Sighting, SourceKind, Trail};
pub(crate) use walk::{Carriers, Notice, Sink, Tally};

use crate::tree::{Field, Rule};

/// The largest bundle, block, transfer or message that is put together.
pub(crate) const MAX_UNIT: u64 = 32 << 20;

pub(crate) static FIELDS: [&[&Field]; 12] = [
    protocol::FIELDS,
    link::FIELDS,
    ip::FIELDS,
    transport::FIELDS,
    udpcl::FIELDS,
    tcpcl::FIELDS,
    stream::FIELDS,
    ltp::FIELDS,
    ccsds::FIELDS,
    bundle::v6::field::FIELDS,
    bundle::v7::field::FIELDS,
    bpsec::FIELDS,
];
pub(crate) static RULES: [&[&Rule]; 1] = [rule::RULES];
