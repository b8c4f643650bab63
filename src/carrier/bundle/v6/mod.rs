//! BPv6 (RFC 5050), with endpoints in a dictionary or as ipn numbers (RFC 6260).

pub(in crate::carrier) mod admin;
pub(crate) mod field;

use super::{Block, Bundle, Eid, MAX_BLOCKS, PAYLOAD_BLOCK};
use crate::{
    support::text::lossy,
    tree::{Duration, Field, NodeId, Span, Stored, Time, Tree, common, name_in},
    wire::{Flaw, Reader, Step, sdnv::sdnv},
};

const PREVIOUS_HOP: u64 = 5;
const BUNDLE_AGE: u64 = 20;
/// Eight endpoint numbers, the timestamp, the lifetime and the dictionary's length take at least a byte each.
const PRIMARY_LENGTHS: std::ops::RangeInclusive<u64> = 12..=16_384;
const FLAG_BITS: u32 = 21;

/// The flags and the length of a primary block are credible, as far as they are there.
pub(super) fn may_start(bytes: &[u8]) -> bool {
    let is_short = |error: nom::Err<Flaw>| matches!(error.into(), Flaw::Short(_));
    match sdnv(&bytes[1..]) {
        Ok((rest, flags)) => {
            flags >> FLAG_BITS == 0 && sdnv(rest).map_or_else(is_short, |(_, length)| PRIMARY_LENGTHS.contains(&length))
        }
        Err(error) => is_short(error) && bytes.len() <= 3,
    }
}

pub(super) fn has_primary_block(bytes: &[u8]) -> bool {
    primary(&mut Reader::new(bytes, Span::at(0, bytes.len()), &mut Tree::default(), ()), &mut Bundle::default()).is_ok()
}

/// For the tree.
pub(in crate::carrier) fn dissect(reader: &mut Reader<'_>) -> Step {
    bundle(reader, &mut Bundle::default())
}

pub(super) fn bundle(reader: &mut Reader<'_>, bundle: &mut Bundle) -> Step {
    let start = reader.position();
    reader.group(&field::PRIMARY, |reader| primary(reader, bundle))?;
    bundle.primary = reader.since(start);
    super::summarize(reader, bundle);
    while !bundle.blocks.last().is_some_and(|last| field::IS_LAST.is_set(last.flags)) {
        if bundle.blocks.len() >= MAX_BLOCKS {
            return Err(reader.abort(
                &common::LIMIT,
                reader.rest_span(),
                format!("expected at most {MAX_BLOCKS} blocks, found more"),
            ));
        }
        if reader.is_done() {
            reader.take(1, "a block with the flag for the last one")?;
        }
        reader.group(&field::BLOCK, |reader| block(reader, bundle))?;
    }
    Ok(())
}

fn primary(reader: &mut Reader<'_>, bundle: &mut Bundle) -> Step {
    const ENDPOINTS: [[&Field; 3]; 4] = [
        [&field::DESTINATION, &field::DESTINATION_SCHEME, &field::DESTINATION_PART],
        [&field::SOURCE, &field::SOURCE_SCHEME, &field::SOURCE_PART],
        [&field::REPORT_TO, &field::REPORT_SCHEME, &field::REPORT_PART],
        [&field::CUSTODIAN, &field::CUSTODIAN_SCHEME, &field::CUSTODIAN_PART],
    ];
    reader.number(1, &field::VERSION)?;
    let flags = reader.sdnv(&field::FLAGS)?;
    let length = reader.sdnv(&field::LENGTH)?;
    let start = reader.position();
    // What the endpoints' numbers mean depends on the dictionary, which comes later.
    let mut endpoints = [((0, 0), Span::default(), NodeId::NONE); 4];
    for (endpoint, [field, ..]) in endpoints.iter_mut().zip(ENDPOINTS) {
        let (numbers, span) = reader.parse("an endpoint", |input| nom::Parser::parse(&mut (sdnv, sdnv), input))?;
        *endpoint = (numbers, span, reader.tree.add(field, span, Stored::None));
    }
    bundle.identity.created = time(reader, &field::CREATED)?;
    bundle.identity.sequence = reader.sdnv(&field::SEQUENCE)?;
    reader.sdnv(&field::LIFETIME)?;
    let dictionary = match reader.sdnv(&field::DICTIONARY_LENGTH)? {
        0 => None,
        size if size < length => Some(reader.raw(size, &field::DICTIONARY)?),
        _ => {
            return Err(reader.fail(
                Flaw::Unexpected("a longer one"),
                reader.since(start),
                "a dictionary within the primary block",
            ));
        }
    };
    bundle.is_administrative = field::IS_ADMIN.is_set(flags);
    if field::IS_FRAGMENT.is_set(flags) {
        bundle.fragment = Some((reader.sdnv(&field::FRAGMENT_OFFSET)?, reader.sdnv(&field::TOTAL_LENGTH)?));
    }
    if reader.since(start).len() as u64 != length {
        return Err(reader.fail(
            Flaw::Unexpected("another length"),
            reader.since(start),
            "a primary block as long as it says",
        ));
    }
    let source = reader.source();
    let eids = endpoints.map(|(numbers, ..)| endpoint(source, dictionary, numbers));
    (bundle.destination, bundle.identity.source) = (eids[0], eids[1]);
    if reader.tree.keeps_nodes() {
        for ((eid, (_, span, node)), [whole, scheme, part]) in eids.into_iter().zip(endpoints).zip(ENDPOINTS) {
            let text = eid.to_text(source);
            let (scheme_text, part_text) = text.split_once(':').unwrap_or_default();
            let [text, scheme_text, part_text] =
                [&text, scheme_text, part_text].map(|text| Stored::Made(reader.tree.keep(text)));
            reader.tree.assign(node, whole, text);
            reader.tree.derive_in(node, scheme, span, scheme_text);
            reader.tree.derive_in(node, part, span, part_text);
        }
    }
    Ok(())
}

fn endpoint(source: &[u8], dictionary: Option<Span>, (first, second): (u64, u64)) -> Eid {
    let Some(dictionary) = dictionary else {
        return if first == 0 { Eid::None } else { Eid::Ipn { allocator: 0, node: first, service: second } };
    };
    let string = |offset: u64| {
        let start = dictionary.start() + offset.min(dictionary.len() as u64) as usize;
        Span::at(start, source[start..dictionary.end()].iter().take_while(|byte| **byte != 0).count())
    };
    Eid::Dictionary(string(first), string(second))
}

/// Seconds since 2000.
fn time(reader: &mut Reader<'_>, field: &'static Field) -> Step<u64> {
    let (seconds, span) = reader.parse(field.label(), sdnv)?;
    reader.tree.add(field, span, Stored::Time(Time::DTN_EPOCH + Duration::from_unsigned(seconds)));
    Ok(seconds)
}

fn block(reader: &mut Reader<'_>, bundle: &mut Bundle) -> Step {
    let kind = reader.number(1, &field::BLOCK_TYPE)?;
    reader.summarize(|out| out.push_str(name_in(field::BLOCK_TYPES, kind).unwrap_or("of an unknown type")));
    let flags = reader.sdnv(&field::BLOCK_FLAGS)?;
    if field::HAS_REFERENCES.is_set(flags) {
        (0..reader.sdnv(&field::REFERENCES)?.saturating_mul(2))
            .try_for_each(|_| reader.sdnv(&field::REFERENCE).map(drop))?;
    }
    let length = reader.sdnv(if kind == PAYLOAD_BLOCK { &field::PAYLOAD_LENGTH } else { &field::BLOCK_LENGTH })?;
    let data = reader.limited(length, |reader| {
        let (data, bytes) = (reader.rest_span(), reader.rest());
        match kind {
            PREVIOUS_HOP => {
                // The scheme and its part, each ending in NUL.
                let text =
                    reader.tree.made(|out| out.push_str(&lossy(bytes).trim_end_matches('\0').replacen('\0', ":", 1)));
                reader.tree.add(&field::PREVIOUS_HOP, data, text);
                reader.pass(data);
            }
            BUNDLE_AGE if sdnv(bytes).is_ok() => drop(reader.sdnv(&field::AGE)),
            _ => {}
        }
        reader.remainder(if kind == PAYLOAD_BLOCK { &field::PAYLOAD } else { &field::BLOCK_DATA });
        data
    });
    bundle.blocks.push(Block { kind, number: 0, flags, data, length });
    if (data.len() as u64) < length {
        Err(reader.fail(Flaw::Short(Some(length)), data, "a block's data"))
    } else {
        Ok(())
    }
}
