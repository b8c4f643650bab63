//! Byte streams, and the convergence layers that cut them into messages.

mod deframer;
mod search;
mod tcp;

pub(super) use tcp::{Segment, Streams};

use super::{Protocol, ccsds, tcpcl};
use crate::wire::{Reader, Step, Stop, cbor::Major};

crate::tree::fields! {
    STCP_LENGTH: Uint "stcp.length" "Length" "The length of the bundle that follows; 0 is a keepalive";
    MTCP_LENGTH: Uint "mtcp.length" "Length" "The length of the bundle that follows";
}

/// The head of one message: `length` bytes of data follow it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Message {
    pub(super) length: u64,
    pub(super) body: Body,
}

/// What a message's data is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Body {
    Nothing,
    Bundle,
    /// A part of a bundle.
    Segment {
        is_first: bool,
        is_last: bool,
    },
    Ltp,
    /// No data: the peer's bundle was refused, for this reason.
    Refusal(&'static str),
}

/// The framings, those that are hardest to mistake first: a TCPCLv4 length ends like an STCP one.
const FRAMINGS: [Protocol; 6] = [
    Protocol::Tcpcl4,
    Protocol::Stcp,
    Protocol::SpacePacket,
    Protocol::Encapsulation,
    Protocol::Mtcp,
    Protocol::Tcpcl3,
];

fn message(framing: Protocol, reader: &mut Reader<'_>) -> Step<Message> {
    match framing {
        Protocol::Tcpcl3 => tcpcl::message_v3(reader),
        Protocol::Tcpcl4 => tcpcl::message_v4(reader),
        Protocol::Stcp => stcp(reader),
        Protocol::Mtcp => mtcp(reader),
        Protocol::SpacePacket => ccsds::space_packet(reader),
        Protocol::Encapsulation => ccsds::encapsulation_packet(reader),
        _ => Err(Stop),
    }
}

/// STCP as ION and HDTN speak it, which is not as its draft has it.
pub(super) fn stcp(reader: &mut Reader<'_>) -> Step<Message> {
    let length = reader.number(4, &STCP_LENGTH)?;
    Ok(Message { length, body: if length == 0 { Body::Nothing } else { Body::Bundle } })
}

pub(super) fn mtcp(reader: &mut Reader<'_>) -> Step<Message> {
    let (head, span) = reader.look_for(Major::Bytes, "a bundle in a byte string")?;
    reader.pass(span);
    reader.tree.add_number(&MTCP_LENGTH, span, head.argument);
    Ok(Message { length: head.argument, body: if head.argument == 0 { Body::Nothing } else { Body::Bundle } })
}
