//! CCSDS space packets (133.0-B) and encapsulation packets (133.1-B), as µD3TN and HDTN send them.

use super::{
    bundle,
    stream::{Body, Message},
};
use crate::wire::{Reader, Step, Stop};

crate::tree::fields! {
    IDENTIFICATION: Uint "ccsds.header_flags" "Identification" "The first word of a space packet" .bits(&[&VERSION, &TYPE, &HAS_SECONDARY, &APID]);
    VERSION: Uint "ccsds.version" "Version" "The packet version" .mask(0xe000);
    TYPE: Uint "ccsds.type" "Type" "Telemetry or telecommand" .mask(0x1000) .names(&[(0, "telemetry"), (1, "telecommand")]);
    HAS_SECONDARY: Bool "ccsds.secheader" "Secondary header" "A secondary header starts the data field" .mask(0x0800);
    APID: Uint "ccsds.apid" "APID" "The application process" .mask(0x07ff);
    SEQUENCE: Uint "ccsds.sequence" "Sequence control" "The sequence flags and count" .bits(&[&SEGMENT, &COUNT]);
    SEGMENT: Uint "ccsds.seqflag" "Sequence flags" "Which part of a unit the packet is" .mask(0xc000) .names(&[(0, "middle"), (1, "first"), (2, "last"), (3, "whole")]);
    COUNT: Uint "ccsds.seqnum" "Sequence count" "The packet's number" .mask(0x3fff);
    LENGTH: Uint "ccsds.length" "Data length" "The length of the data field, less 1";
    SECONDARY: Bytes "ccsds.secondary_header" "Secondary header" "The secondary header, as a rule a time code";

    FIRST_BYTE: Uint "encap.header" "Identification" "The first byte of an encapsulation packet" .bits(&[&ENCAP_VERSION, &PROTOCOL, &LENGTH_OF_LENGTH]);
    ENCAP_VERSION: Uint "encap.version" "Version" "The packet version, 7" .mask(0xe0);
    PROTOCOL: Uint "encap.protocol" "Protocol" "What the packet holds" .mask(0x1c) .names(&[(0, "idle"), (1, "LTP"), (4, "Bundle Protocol")]);
    LENGTH_OF_LENGTH: Uint "encap.length_of_length" "Length of length" "The header has 2 to the power of this many bytes" .mask(0x03);
    USER: Uint "encap.user" "User field and extension" "The user-defined field and the protocol extension" .hex(1);
    RESERVED: Bytes "encap.reserved" "Reserved" "Bytes that CCSDS reserves";
    ENCAP_LENGTH: Uint "encap.length" "Packet length" "The length of the packet, with its header";
}

const IDLE_APID: u64 = 0x7ff;
/// How far into the data field a bundle is looked for behind a secondary header.
const MAX_SECONDARY_HEADER: usize = 32;

pub(super) fn space_packet(reader: &mut Reader<'_>) -> Step<Message> {
    let identification = reader.number(2, &IDENTIFICATION)?;
    if VERSION.is_set(identification) {
        return Err(Stop);
    }
    let part = SEGMENT.extract(reader.number(2, &SEQUENCE)?);
    let (is_first, is_last) = (part & 1 != 0, part & 2 != 0);
    let mut length = reader.number(2, &LENGTH)? + 1;
    if APID.extract(identification) == IDLE_APID {
        return Ok(Message { length, body: Body::Nothing });
    }
    if HAS_SECONDARY.is_set(identification) {
        let window = length.min(MAX_SECONDARY_HEADER as u64 + 3);
        reader.look("the data field", nom::bytes::complete::take(window))?;
        let header = secondary_header_length(&reader.rest()[..window as usize], is_first).min(length);
        reader.raw(header, &SECONDARY)?;
        length -= header;
    }
    Ok(Message { length, body: Body::Segment { is_first, is_last } })
}

/// Its length is not on the wire. A time code tells its own; any other ends where the bundle starts.
fn secondary_header_length(data: &[u8], is_first: bool) -> u64 {
    let time_code = data.first().map_or(0, |preamble| 2 + usize::from(preamble >> 2 & 3) + usize::from(preamble & 3));
    let starts_bundle = |at: &usize| data.get(*at..).is_some_and(bundle::may_start);
    let found = is_first.then(|| [time_code].into_iter().chain(1..data.len()).find(starts_bundle)).flatten();
    found.unwrap_or(time_code) as u64
}

pub(super) fn encapsulation_packet(reader: &mut Reader<'_>) -> Step<Message> {
    let first = reader.number(1, &FIRST_BYTE)?;
    if ENCAP_VERSION.extract(first) != 7 {
        return Err(Stop);
    }
    let header: u64 = 1 << LENGTH_OF_LENGTH.extract(first);
    let extras: &[_] = &[(1, &USER), (2, &RESERVED)];
    reader.layout(&extras[..header as usize / 4])?;
    let total = if header == 1 { 1 } else { reader.number(header / 2, &ENCAP_LENGTH)? };
    let body = match PROTOCOL.extract(first) {
        1 => Body::Ltp,
        4 => Body::Bundle,
        _ => Body::Nothing,
    };
    Ok(Message { length: total.checked_sub(header).ok_or(Stop)?, body })
}
