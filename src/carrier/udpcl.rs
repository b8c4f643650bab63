//! The extension maps of UDPCL version 2 (draft-ietf-dtn-udpcl-04), which carry bundles in segments.

use super::{
    Protocol, bundle,
    reassembly::{OnConflict, Piece},
    transport::Flow,
    walk::{Data, Walk},
};
use crate::{
    support::digest,
    tree::{Span, Stored},
    wire::{
        Reader, Step, Stop,
        cbor::{self, Major},
    },
};

crate::tree::fields! {
    ENTRY: None "udpcl.ext" "Extension" "One entry of an extension map";
    KEY: Int "udpcl.ext.key" "Key" "What an entry is" .names(&[
        (1, "extension support"), (2, "transfer"), (3, "sender listens"), (4, "sender's node id"), (5, "start DTLS"),
        (6, "probe"), (7, "probe confirmation"), (8, "ECN counts"),
    ]);
    VALUE: Bytes "udpcl.ext.value" "Value" "The CBOR value of an entry that is no transfer";
    TRANSFER: None "udpcl.transfer" "Transfer" "A segment of a bundle";
    ID: Uint "udpcl.transfer.id" "Transfer id" "The number that a bundle's segments share";
    TOTAL: Uint "udpcl.transfer.total_len" "Total length" "The length of the whole bundle";
    OFFSET: Uint "udpcl.transfer.offset" "Offset" "Where in the bundle the segment belongs";
    DATA: Bytes "udpcl.transfer.data" "Data" "The segment's bytes";
}

const TRANSFER_KEY: i128 = 2;

/// One segment of a transfer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    id: u64,
    offset: u64,
    total: u64,
    data: Span,
}

pub(super) fn extension_map(reader: &mut Reader<'_>) -> Step<Option<Segment>> {
    let (head, span) = reader.look_for(Major::Map, "an extension map")?;
    let count = reader.count_entries(head);
    reader.pass(span);
    let mut found = None;
    for _ in 0..count {
        reader.group(&ENTRY, |reader| {
            let (key, span) = reader.parse("a key", cbor::head)?;
            let key = key.integer().ok_or(Stop)?;
            reader.tree.add(&KEY, span, Stored::Int(key as i64));
            match key {
                TRANSFER_KEY => reader.cbor_array(&TRANSFER, segment).map(|segment| found = Some(segment)),
                _ => reader.cbor_opaque(&VALUE).map(drop),
            }
        })?;
    }
    if head.is_indefinite() {
        reader.cbor_break()?;
    }
    Ok(found)
}

fn segment(reader: &mut Reader<'_>, count: u64) -> Step<Segment> {
    let id = reader.cbor_uint(&ID)?;
    let place = match count {
        2 => None,
        4 => Some((reader.cbor_uint(&TOTAL)?, reader.cbor_uint(&OFFSET)?)),
        _ => return Err(Stop),
    };
    let (data, length) = reader.cbor_bytes_so_far(&DATA)?;
    let (total, offset) = place.unwrap_or((length, 0));
    Ok(Segment { id, offset, total, data })
}

/// Returns whether the datagram held a transfer.
pub(super) fn follow(walk: &mut Walk<'_>, flow: Flow, mut data: Data<'_>) -> bool {
    let mut has_transfer = false;
    while data.bytes().first().map(|first| Major::of(*first)) == Some(Major::Map) {
        let reading = walk.read(data, extension_map);
        let Ok(found) = reading.result else { break };
        if let Some(segment) = found {
            has_transfer = true;
            walk.scoped(|walk| {
                walk.enter(Protocol::Udpcl, data.first(reading.length as u64));
                transfer(walk, flow, segment, data.part(segment.data));
            });
        }
        data = data.after(reading.length);
    }
    has_transfer
}

fn transfer(walk: &mut Walk<'_>, flow: Flow, segment: Segment, data: Data<'_>) {
    if segment.offset == 0 && segment.total == data.span().len() as u64 {
        bundle::only(walk, data);
        return;
    }
    let piece = Piece {
        key: digest((flow, segment.id)),
        offset: segment.offset,
        bytes: data.bytes(),
        total: Some(segment.total),
    };
    let whole = walk.state.transfers.add(piece, &walk.state.arrival.trail, OnConflict::StartOver, |()| {});
    salvage(walk);
    if let Some(whole) = whole {
        walk.with_frames(whole.frames, |walk| bundle::reassembled(walk, &whole.bytes, false));
    }
}

fn salvage(walk: &mut Walk<'_>) {
    for abandoned in walk.state.transfers.take_abandoned() {
        walk.salvage(abandoned, "UDPCL transfer", |walk, start, ()| bundle::reassembled(walk, start, true));
    }
}

pub(super) fn finish(walk: &mut Walk<'_>) {
    walk.state.transfers.abandon_all();
    salvage(walk);
}
