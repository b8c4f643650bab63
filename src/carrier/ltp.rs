//! The Licklider Transmission Protocol (RFC 5326), and the bundles in its blocks.

use super::{
    Protocol, SourceKind, bundle,
    reassembly::{OnConflict, Piece},
    rule,
    walk::{Data, Walk},
};
use crate::{
    support::{digest, text::Append},
    tree::{Field, Names, Span, name_in},
    wire::{Reader, Step, Stop, sdnv::sdnv},
};

#[rustfmt::skip]
const TYPES: Names = &[
    (0, "red data"), (1, "red data, checkpoint"), (2, "red data, end of red part"), (3, "red data, end of block"), (4, "green data"),
    (7, "green data, end of block"), (8, "report"), (9, "report acknowledgment"), (12, "cancel by sender"),
    (13, "cancel acknowledgment to sender"), (14, "cancel by receiver"), (15, "cancel acknowledgment to receiver"),
];
#[rustfmt::skip]
const REASONS: Names = &[
    (0, "cancelled by the client"), (1, "client unreachable"), (2, "retransmission limit exceeded"), (3, "wrong colour"),
    (4, "system error"), (5, "too many retransmission cycles"),
];

crate::tree::fields! {
    CONTROL: Uint "ltp.control" "Version and type" "The first byte of a segment" .bits(&[&VERSION, &TYPE]);
    VERSION: Uint "ltp.version" "Version" "The LTP version" .mask(0xf0);
    TYPE: Uint "ltp.type" "Type" "The kind of segment" .mask(0x0f) .names(TYPES);
    ENGINE: Uint "ltp.session.orig" "Originating engine" "The engine that sends the block";
    SESSION: Uint "ltp.session.number" "Session number" "The number of the block among its engine's";
    EXTENSIONS: Uint "ltp.extn" "Extensions" "The counts of extensions" .bits(&[&HEADER_EXTENSIONS, &TRAILER_EXTENSIONS]);
    HEADER_EXTENSIONS: Uint "ltp.hdr.extn.cnt" "Header extensions" "How many extensions come before the content" .mask(0xf0);
    TRAILER_EXTENSIONS: Uint "ltp.trl.extn.cnt" "Trailer extensions" "How many extensions come after the content" .mask(0x0f);
    HEADER_TAG: Uint "ltp.hdr.extn.tag" "Extension tag" "What a header extension is" .names(&[(0, "authentication"), (1, "cookie")]);
    HEADER_LENGTH: Uint "ltp.hdr.extn.len" "Extension length" "The length of a header extension";
    HEADER_VALUE: Bytes "ltp.hdr.extn.val" "Extension value" "The content of a header extension";
    TRAILER_TAG: Uint "ltp.trl.extn.tag" "Extension tag" "What a trailer extension is";
    TRAILER_LENGTH: Uint "ltp.trl.extn.len" "Extension length" "The length of a trailer extension";
    TRAILER_VALUE: Bytes "ltp.trl.extn.val" "Extension value" "The content of a trailer extension";
    CLIENT: Uint "ltp.data.client.id" "Client service" "What the block holds" .names(&[(1, "bundles"), (2, "service data aggregation")]);
    OFFSET: Uint "ltp.data.offset" "Offset" "Where in the block the data belongs";
    LENGTH: Uint "ltp.data.length" "Length" "The length of the data";
    CHECKPOINT: Uint "ltp.data.chkp" "Checkpoint serial" "The number of a checkpoint";
    ANSWERED_REPORT: Uint "ltp.data.rpt" "Report serial" "The report that a checkpoint answers, or 0";
    DATA: Bytes "ltp.data" "Data" "A part of the block";
    REPORT: Uint "ltp.rpt.sno" "Report serial" "The number of a report";
    REPORT_CHECKPOINT: Uint "ltp.rpt.chkp" "Checkpoint serial" "The checkpoint that a report answers";
    UPPER_BOUND: Uint "ltp.rpt.ub" "Upper bound" "The end of what a report covers";
    LOWER_BOUND: Uint "ltp.rpt.lb" "Lower bound" "The start of what a report covers";
    CLAIMS: Uint "ltp.rpt.clm.cnt" "Claims" "How many ranges were received";
    CLAIM_OFFSET: Uint "ltp.rpt.clm.off" "Claim offset" "The start of a received range, from the lower bound";
    CLAIM_LENGTH: Uint "ltp.rpt.clm.len" "Claim length" "The length of a received range";
    ACKNOWLEDGED_REPORT: Uint "ltp.rpt.ack.sno" "Report serial" "The report that is acknowledged";
    REASON: Uint "ltp.cancel.code" "Reason" "Why a session was cancelled" .names(REASONS);
}

const BUNDLES: u64 = 1;
const AGGREGATION: u64 = 2;

pub(super) struct Segment {
    session: (u64, u64),
    body: Body,
    /// The bytes of it that the capture lacks.
    missing: u64,
}

enum Body {
    Data { client: u64, offset: u64, data: Span, ends_block: bool },
    Cancel { reason: u64 },
    Other,
}

pub(super) fn segment(reader: &mut Reader<'_>) -> Step<Segment> {
    let kind = reader.number(1, &CONTROL)?;
    let name = name_in(TYPES, kind).ok_or(Stop)?;
    let session = (reader.sdnv(&ENGINE)?, reader.sdnv(&SESSION)?);
    reader.summarize(|out| {
        out.extend([name, ", session "]);
        out.number(session.0);
        out.push('/');
        out.number(session.1);
    });
    let counts = reader.number(1, &EXTENSIONS)?;
    extensions(reader, HEADER_EXTENSIONS.extract(counts), [&HEADER_TAG, &HEADER_LENGTH, &HEADER_VALUE])?;
    let mut missing = 0;
    let body = match kind {
        ..=7 => {
            let (client, offset, length) = (reader.sdnv(&CLIENT)?, reader.sdnv(&OFFSET)?, reader.sdnv(&LENGTH)?);
            if (1..=3).contains(&kind) {
                numbers(reader, &[&CHECKPOINT, &ANSWERED_REPORT])?;
            }
            missing = length.saturating_sub(reader.rest().len() as u64);
            Body::Data { client, offset, data: reader.raw(length - missing, &DATA)?, ends_block: matches!(kind, 3 | 7) }
        }
        8 => {
            numbers(reader, &[&REPORT, &REPORT_CHECKPOINT, &UPPER_BOUND, &LOWER_BOUND])?;
            (0..reader.sdnv(&CLAIMS)?).try_for_each(|_| numbers(reader, &[&CLAIM_OFFSET, &CLAIM_LENGTH]))?;
            Body::Other
        }
        9 => numbers(reader, &[&ACKNOWLEDGED_REPORT]).map(|()| Body::Other)?,
        12 | 14 => Body::Cancel { reason: reader.number(1, &REASON)? },
        _ => Body::Other,
    };
    if missing == 0 {
        extensions(reader, TRAILER_EXTENSIONS.extract(counts), [&TRAILER_TAG, &TRAILER_LENGTH, &TRAILER_VALUE])?;
    }
    Ok(Segment { session, body, missing })
}

fn numbers(reader: &mut Reader<'_>, fields: &[&'static Field]) -> Step {
    fields.iter().try_for_each(|field| reader.sdnv(field).map(drop))
}

fn extensions(reader: &mut Reader<'_>, count: u64, [tag, length, value]: [&'static Field; 3]) -> Step {
    (0..count).try_for_each(|_| {
        reader.number(1, tag)?;
        let length = reader.sdnv(length)?;
        reader.raw(length, value).map(drop)
    })
}

/// The segment that `data` is, if it takes exactly the `length` bytes that were sent.
fn recognize(walk: &mut Walk<'_>, data: Data<'_>, length: usize) -> Option<Segment> {
    data.bytes().first().filter(|first| **first < 0x10)?;
    let reading = walk.read(data, segment);
    reading.result.ok().filter(|segment| {
        let is_ours = !matches!(segment.body, Body::Data { client, .. } if client != BUNDLES && client != AGGREGATION);
        is_ours && segment.missing.saturating_add(reading.length as u64) == length as u64
    })
}

pub(super) fn is_segment(walk: &mut Walk<'_>, bytes: &[u8]) -> bool {
    recognize(walk, Data::loose(bytes), bytes.len()).is_some()
}

/// Returns whether `data`, of which `length` bytes were sent, is a segment.
pub(super) fn follow(walk: &mut Walk<'_>, data: Data<'_>, length: usize) -> bool {
    let Some(segment) = recognize(walk, data, length) else { return false };
    walk.state.tally.ltp_segments += 1;
    walk.enter(Protocol::Ltp, data);
    let key = digest(segment.session);
    match segment.body {
        Body::Data { client, offset: 0, data: span, ends_block: true } if !walk.state.blocks.is_waiting_for(key) => {
            walk.state.blocks.note_finished(key);
            let block = data.part(span);
            each_bundle(walk, client, block.bytes(), |walk, start| bundle::first(walk, block.after(start)));
        }
        Body::Data { client, offset, data: span, ends_block } => {
            let total = ends_block.then(|| offset.saturating_add(span.len() as u64).saturating_add(segment.missing));
            let piece = Piece { key, offset, bytes: data.part(span).bytes(), total };
            let whole =
                walk.state.blocks.add(piece, &walk.state.arrival.trail, OnConflict::StartOver, |known| *known = client);
            if let Some(whole) = whole {
                walk.with_frames(whole.frames, |walk| block(walk, client, &whole.bytes, false));
            }
        }
        Body::Cancel { reason } if walk.state.blocks.is_waiting_for(key) => {
            let ((engine, number), reason) = (segment.session, name_in(REASONS, reason).unwrap_or("no known reason"));
            walk.notice(&rule::LTP_CANCELLED, format!("LTP session {engine}/{number} was cancelled: {reason}"));
            walk.state.blocks.abandon(key, "its session was cancelled");
        }
        Body::Cancel { .. } | Body::Other => {}
    }
    salvage(walk);
    true
}

/// Each bundle of a reassembled block becomes a source of its own, so that none carries a copy of the whole block.
fn block(walk: &mut Walk<'_>, client: u64, bytes: &[u8], is_cut: bool) {
    each_bundle(walk, client, bytes, |walk, start| {
        let whole = bundle::measure(walk, &bytes[start..]);
        let own = whole.map_or(&bytes[start..], |length| &bytes[start..start + length]);
        walk.with_source(SourceKind::Bundle, own, is_cut && whole.is_none(), bundle::first)
    });
}

/// Bundles lie back to back; under aggregation each has its client service before it. `read` returns a whole bundle's length.
fn each_bundle(
    walk: &mut Walk<'_>,
    client: u64,
    block: &[u8],
    mut read: impl FnMut(&mut Walk<'_>, usize) -> Option<usize>,
) {
    let mut start = 0;
    while start < block.len() {
        if client == AGGREGATION {
            let Ok((rest, BUNDLES)) = sdnv(&block[start..]) else { return };
            start = block.len() - rest.len();
        }
        let Some(length) = read(walk, start) else { return };
        start += length;
    }
}

fn salvage(walk: &mut Walk<'_>) {
    for abandoned in walk.state.blocks.take_abandoned() {
        walk.salvage(abandoned, "LTP block", |walk, start, client| block(walk, client, start, true));
    }
}

pub(super) fn finish(walk: &mut Walk<'_>) {
    walk.state.blocks.abandon_all();
    salvage(walk);
}
