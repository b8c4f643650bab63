//! The TCP convergence layer, versions 3 (RFC 7242) and 4 (RFC 9174). Each function reads one message up to its data.

use super::{
    Protocol,
    stream::{Body, Message},
};
use crate::{
    support::text::put,
    tree::{Field, Names, name_in},
    wire::{Reader, Step, Stop},
};

const V3_TYPES: Names =
    &[(1, "DATA_SEGMENT"), (2, "ACK_SEGMENT"), (3, "REFUSE_BUNDLE"), (4, "KEEPALIVE"), (5, "SHUTDOWN"), (6, "LENGTH")];
const V4_TYPES: Names = &[
    (1, "XFER_SEGMENT"),
    (2, "XFER_ACK"),
    (3, "XFER_REFUSE"),
    (4, "KEEPALIVE"),
    (5, "SESS_TERM"),
    (6, "MSG_REJECT"),
    (7, "SESS_INIT"),
];
#[rustfmt::skip]
const REFUSALS: Names = &[
    (0, "no reason given"), (1, "it has the bundle already"), (2, "no resources"), (3, "send it again"), (4, "not acceptable"),
    (5, "extension failure"), (6, "the session is ending"),
];

crate::tree::fields! {
    V3_HEADER: Uint "tcpcl.mhdr" "Type and flags" "The first byte of a TCPCLv3 message" .bits(&[&V3_TYPE, &V3_START, &V3_END]);
    V3_TYPE: Uint "tcpcl.pkt_type" "Type" "The kind of TCPCLv3 message" .mask(0xf0) .names(V3_TYPES);
    V3_START: Bool "tcpcl.data.proc.start" "Start" "The segment starts a bundle" .mask(0x02);
    V3_END: Bool "tcpcl.data.proc.end" "End" "The segment ends a bundle" .mask(0x01);
    V3_LENGTH: Uint "tcpcl.data.length" "Length" "The length of a TCPCLv3 segment's data";

    V4_TYPE: Uint "tcpcl.v4.mhdr.type" "Type" "The kind of TCPCLv4 message" .names(V4_TYPES);
    V4_FLAGS: Uint "tcpcl.v4.xfer_flags" "Flags" "The flags of a TCPCLv4 segment" .bits(&[&V4_START, &V4_END]);
    V4_START: Bool "tcpcl.v4.xfer_flags.start" "Start" "The segment starts a transfer" .mask(0x02);
    V4_END: Bool "tcpcl.v4.xfer_flags.end" "End" "The segment ends a transfer" .mask(0x01);
    TRANSFER: Uint "tcpcl.v4.xfer_id" "Transfer id" "The number of a transfer in its direction";
    EXTENSIONS_LENGTH: Uint "tcpcl.v4.xfer_segment.extlist_len" "Extensions length" "The length of a transfer's extension items";
    EXTENSIONS: Bytes "tcpcl.v4.xferext" "Extensions" "A transfer's extension items";
    V4_LENGTH: Uint "tcpcl.v4.xfer_segment.data_len" "Length" "The length of a TCPCLv4 segment's data";
}

pub(super) const MAGIC: &[u8] = b"dtn!";
/// The longest node id or list of extensions that is believed.
const MAX_ITEM: u64 = 64 << 10;

const CONTROL: Message = Message { length: 0, body: Body::Nothing };

/// Passes over what no PDU's trail shows.
fn skip(reader: &mut Reader<'_>, length: u64) -> Step {
    if length > MAX_ITEM { Err(Stop) } else { reader.take(length, "a message").map(drop) }
}

fn skip_counted(reader: &mut Reader<'_>, width: u64, length: &'static Field) -> Step {
    let length = reader.number(width, length)?;
    skip(reader, length)
}

/// The contact header that each side starts with. Returns the version that follows.
pub(super) fn contact_header(reader: &mut Reader<'_>) -> Step<Protocol> {
    let start = reader.take(MAGIC.len() as u64 + 2, "a contact header")?;
    match reader.slice(start).strip_prefix(MAGIC) {
        Some([4, _]) => Ok(Protocol::Tcpcl4),
        Some([3, _]) => {
            skip(reader, 2)?;
            let length = reader.sdnv(&V3_LENGTH)?;
            skip(reader, length).map(|()| Protocol::Tcpcl3)
        }
        _ => Err(Stop),
    }
}

fn refusal(reason: u64) -> Message {
    Message { length: 0, body: Body::Refusal(name_in(REFUSALS, reason).unwrap_or("no known reason")) }
}

pub(super) fn message_v3(reader: &mut Reader<'_>) -> Step<Message> {
    let header = reader.number(1, &V3_HEADER)?;
    let (is_first, is_last) = (V3_START.is_set(header), V3_END.is_set(header));
    match V3_TYPE.extract(header) {
        1 if header & 0x0c == 0 => {
            let length = reader.sdnv(&V3_LENGTH)?;
            reader.summarize(|out| put!(out, "version 3, segment of {length} bytes"));
            Ok(Message { length, body: Body::Segment { is_first, is_last } })
        }
        2 | 6 => reader.sdnv(&V3_LENGTH).map(|_| CONTROL),
        3 => Ok(refusal(header & 0x0f)),
        4 => Ok(CONTROL),
        5 => {
            // SHUTDOWN uses the same two flags for a reason byte and a delay.
            skip(reader, is_first.into())?;
            if is_last { reader.sdnv(&V3_LENGTH).map(|_| CONTROL) } else { Ok(CONTROL) }
        }
        _ => Err(Stop),
    }
}

pub(super) fn message_v4(reader: &mut Reader<'_>) -> Step<Message> {
    match reader.number(1, &V4_TYPE)? {
        1 => return segment_v4(reader),
        2 => skip(reader, 17)?,
        3 => {
            let reason = reader.number(1, &V4_FLAGS)?;
            return skip(reader, 8).map(|()| refusal(reason));
        }
        4 => {}
        5 | 6 => skip(reader, 2)?,
        7 => {
            skip(reader, 18)?;
            skip_counted(reader, 2, &V4_LENGTH)?;
            skip_counted(reader, 4, &EXTENSIONS_LENGTH)?;
        }
        _ => return Err(Stop),
    }
    Ok(CONTROL)
}

fn segment_v4(reader: &mut Reader<'_>) -> Step<Message> {
    let flags = reader.number(1, &V4_FLAGS)?;
    let transfer = reader.number(8, &TRANSFER)?;
    if V4_START.is_set(flags) {
        match reader.number(4, &EXTENSIONS_LENGTH)? {
            0 => {}
            length @ ..=MAX_ITEM => drop(reader.raw(length, &EXTENSIONS)?),
            _ => return Err(Stop),
        }
    }
    let length = reader.number(8, &V4_LENGTH)?;
    reader.summarize(|out| put!(out, "version 4, transfer {transfer}, segment of {length} bytes"));
    Ok(Message { length, body: Body::Segment { is_first: V4_START.is_set(flags), is_last: V4_END.is_set(flags) } })
}
