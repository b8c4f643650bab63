//! The primary block (RFC 9171 §4.3.1) and the endpoint IDs in it (§4.2.5, RFC 9758).

use super::{crc, field};
use crate::{
    carrier::{
        bundle::{Bundle, Eid},
        rule,
    },
    support::text::Append,
    tree::{Duration, Field, Span, Stored, Time},
    wire::{
        Flaw, Reader, Step,
        cbor::{self, Major},
    },
};

const ASSIGNED_FLAGS: u64 = 0x7_4067;
/// A thousand years, in milliseconds.
const FAR_TIME: u64 = 1000 * 31_556_952_000;
const PLAIN_ITEMS: u64 = 8;

/// The `count` items of the block that starts at `start`.
pub(super) fn block(reader: &mut Reader<'_>, (start, count): (usize, u64), bundle: &mut Bundle) -> Step {
    reader.cbor_uint(&field::VERSION)?;
    let flags_start = reader.position();
    let flags = reader.cbor_uint(&field::FLAGS)?;
    if flags & !ASSIGNED_FLAGS != 0 {
        reader.report(
            &rule::RESERVED_FLAGS,
            reader.since(flags_start),
            format!("expected reserved flags clear, found {:#x}", flags & !ASSIGNED_FLAGS),
        );
    }
    let crc_start = reader.position();
    let crc_type = reader.cbor_uint(&field::CRC_TYPE)?;
    if crc_type == 0 {
        reader.report(
            &rule::CRC_MISSING,
            reader.since(crc_start),
            "expected a CRC on the primary block, found none, as dtn7-rs sends",
        );
    }
    bundle.is_administrative = field::IS_ADMIN.is_set(flags);
    read_eid(reader, &field::DESTINATION, &mut bundle.destination)?;
    read_eid(reader, &field::SOURCE, &mut bundle.identity.source)?;
    read_eid(reader, &field::REPORT_TO, &mut Eid::None)?;
    let time_start = reader.position();
    (bundle.identity.created, bundle.identity.sequence) = timestamp(reader, &field::TIMESTAMP)?;
    if bundle.identity.created > FAR_TIME {
        let time = Time::DTN_EPOCH + Duration::from_millis(bundle.identity.created);
        reader.report(
            &rule::FAR_TIME,
            reader.since(time_start),
            format!("expected a creation time near the present, found {time}"),
        );
    }
    reader.cbor_uint(&field::LIFETIME)?;
    // The count tells which optional items are there, also where the flags disagree with it.
    let (has_offsets, has_crc) = match count.checked_sub(PLAIN_ITEMS) {
        Some(optional @ ..=3) => (optional >= 2, optional % 2 == 1),
        _ => {
            return Err(reader.fail(
                Flaw::Unexpected("another count"),
                Span::at(start, 1),
                "a primary block of 8 to 11 items",
            ));
        }
    };
    if has_offsets {
        let offsets = (reader.cbor_uint(&field::FRAGMENT_OFFSET)?, reader.cbor_uint(&field::TOTAL_LENGTH)?);
        bundle.fragment = field::IS_FRAGMENT.is_set(flags).then_some(offsets);
    }
    if has_offsets != field::IS_FRAGMENT.is_set(flags) {
        let message = format!(
            "expected an offset and a total length exactly in a fragment, found {count} items with the flags {flags:#x}"
        );
        reader.report(&rule::BLOCK_MALFORMED, Span::at(start, 1), message);
    }
    crc::check(reader, reader.since(start), crc_type, has_crc)
}

/// `[time, sequence]`.
#[inline(always)]
pub(super) fn timestamp(reader: &mut Reader<'_>, field: &'static Field) -> Step<(u64, u64)> {
    reader.cbor_array(field, |reader, _| {
        let (time, sequence) = (dtn_time(reader)?, reader.cbor_uint(&field::SEQUENCE)?);
        reader.summarize(|out| {
            if time == 0 {
                out.push_str("no clock")
            } else {
                (Time::DTN_EPOCH + Duration::from_millis(time)).write(out, None)
            }
            out.push_str(", number ");
            out.number(sequence);
        });
        Ok((time, sequence))
    })
}

#[inline(always)]
pub(super) fn dtn_time(reader: &mut Reader<'_>) -> Step<u64> {
    let start = reader.position();
    let millis = reader.cbor_uint(&field::DTN_TIME)?;
    if millis > 0 && reader.tree.admits(&[&field::UTC_TIME]) {
        reader.tree.derive(
            &field::UTC_TIME,
            reader.since(start),
            Stored::Time(Time::DTN_EPOCH + Duration::from_millis(millis)),
        );
    }
    Ok(millis)
}

/// `[scheme, part]`, as `field`, whose value is its text.
pub(in crate::carrier) fn eid(reader: &mut Reader<'_>, field: &'static Field) -> Step<Eid> {
    let mut eid = Eid::None;
    read_eid(reader, field, &mut eid).map(|()| eid)
}

/// As [`eid`]. One that is returned and then copied stalls the processor.
#[inline(always)]
fn read_eid(reader: &mut Reader<'_>, field: &'static Field, place: &mut Eid) -> Step {
    let shows_parts = reader.tree.admits(&[&field::SCHEME, &field::NUMBERS, &field::NODE, &field::SERVICE]);
    let Some((eid, length)) = (if shows_parts { None } else { common_eid(reader.rest()) }) else {
        return eid_by_parts(reader, field, place);
    };
    let span = Span::at(reader.position(), length);
    reader.pass(span);
    *place = eid;
    if reader.tree.admits(&[field]) {
        let text = reader.tree.made(|out| place.write(out, &[]));
        reader.tree.add(field, span, text);
    }
    Ok(())
}

/// The `[2, [node, service]]` that `bytes` start with, and its length. Nearly every bundle has three of them.
#[inline(always)]
fn common_eid(bytes: &[u8]) -> Option<(Eid, usize)> {
    let (rest, node) = cbor::unsigned(bytes.strip_prefix(b"\x82\x02\x82")?)?;
    let (rest, service) = cbor::unsigned(rest)?;
    Some((Eid::ipn(node, service), bytes.len() - rest.len()))
}

#[inline(never)]
fn eid_by_parts(reader: &mut Reader<'_>, field: &'static Field, place: &mut Eid) -> Step {
    reader.cbor_array(field, |reader, _| {
        *place = match (reader.cbor_uint(&field::SCHEME)?, reader.peek().map(Major::of)) {
            (1, Some(Major::Uint)) => reader.cbor_uint(&field::DTN_CODE).map(|_| Eid::None)?,
            (1, _) => Eid::Dtn(reader.cbor_string(Major::Text, &field::DTN_TEXT)?),
            (scheme @ (2 | 3), _) => reader.cbor_array(&field::NUMBERS, |reader, count| {
                let allocator = if count == 3 { Some(reader.cbor_uint(&field::ALLOCATOR)?) } else { None };
                let (node, service) = (reader.cbor_uint(&field::NODE)?, reader.cbor_uint(&field::SERVICE)?);
                Ok(match (scheme, allocator) {
                    (3, _) => Eid::Imc { group: node, service },
                    (_, Some(allocator)) => Eid::Ipn { allocator, node, service },
                    (_, None) => Eid::ipn(node, service),
                })
            })?,
            (scheme, _) => Eid::Unknown { scheme, part: reader.cbor_opaque(&field::PART)? },
        };
        let source = reader.source();
        reader.tree.assign_text(reader.tree.open_node(), |out| place.write(out, source));
        Ok(())
    })
}

/// The primary block that a fragment's bundle had before it was cut up; security applies to that one.
pub(in crate::carrier) fn unfragmented(primary: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, _) = cbor::head(primary).ok()?;
    let mut items = Vec::new();
    for _ in 0..PLAIN_ITEMS {
        let item;
        (rest, item) = cbor::item(rest).ok()?;
        items.push(item);
    }
    let [flags, crc_type] = [items[1], items[2]].map(|item| cbor::head(item).map_or(0, |(_, head)| head.argument));
    if !field::IS_FRAGMENT.is_set(flags) {
        return Some(primary.to_vec());
    }
    let mut block = Vec::new();
    cbor::write_head(&mut block, Major::Array, PLAIN_ITEMS + u64::from(crc_type != 0));
    block.extend(items[0]);
    cbor::write_head(&mut block, Major::Uint, flags & !field::IS_FRAGMENT.mask);
    block.extend(items[2..].concat());
    crc::append(&mut block, crc_type);
    Some(block)
}
