//! BPv7 (RFC 9171), as tolerantly as the field demands.

pub(in crate::carrier) mod admin;
mod crc;
pub(crate) mod field;
mod primary;

pub(in crate::carrier) use primary::{eid, unfragmented};

use super::{Block, Bundle, MAX_BLOCKS, PAYLOAD_BLOCK};
use crate::{
    carrier::{
        bpsec::{self, BCB, BIB},
        protocol, rule,
    },
    tree::{Span, Stored, Tree, common, name_in},
    wire::{
        Flaw, Reader, Step,
        cbor::{self, BREAK, Major},
    },
};

const PREVIOUS_NODE: u64 = 6;
const BUNDLE_AGE: u64 = 7;
const HOP_COUNT: u64 = 10;

/// Whether a primary block's count and version follow, in heads that are longer than they need be.
pub(super) fn starts_with_long_heads(bytes: &[u8]) -> bool {
    let heads = cbor::head(&bytes[1..]).and_then(|(rest, count)| Ok((count, cbor::head(rest)?.1)));
    heads.is_ok_and(|(count, version)| (8..=11).contains(&count.argument) && version.integer() == Some(7))
}

/// For the tree. A BCB may follow the blocks that it encrypts, so the bundle is outlined first.
pub(in crate::carrier) fn dissect(reader: &mut Reader<'_>) -> Step {
    let mut outline = Bundle::default();
    let bytes = reader.rest();
    if memchr::memchr_iter(BCB as u8, bytes).any(|at| matches!(bytes[..at], [.., 0x85 | 0x86])) {
        // The outline's faults are found again below.
        bundle(&mut Reader::new(reader.source(), reader.rest_span(), &mut Tree::default(), ()), &mut outline).ok();
    }
    let encrypted = bpsec::encrypted_blocks(&outline, reader.source());
    blocks(reader, &mut Bundle::default(), Some(&encrypted))
}

/// Reads a bundle, and checks the content of those of its blocks that are not encrypted.
pub(super) fn bundle(reader: &mut Reader<'_>, bundle: &mut Bundle) -> Step {
    let result = blocks(reader, bundle, None);
    let is_plain = matches!(bundle.blocks[..], [Block { kind: PAYLOAD_BLOCK, .. }]) && bundle.identity.created != 0;
    if !is_plain {
        check_extensions(reader, bundle, result.is_ok());
    }
    result
}

#[inline(never)]
fn check_extensions(reader: &mut Reader<'_>, bundle: &Bundle, is_whole: bool) {
    let source = reader.source();
    let encrypted = bpsec::encrypted_blocks(bundle, source);
    for block in bundle.blocks.iter().filter(|block| {
        matches!(block.kind, PREVIOUS_NODE | BUNDLE_AGE | HOP_COUNT) && !encrypted.contains(&block.number)
    }) {
        let mut inner = Reader::new(source, block.data, reader.tree, ());
        if let (Err(_), Some(fault), true) =
            (content(&mut inner, block.kind), inner.take_fault(), block.data.len() as u64 == block.length)
        {
            reader.report(&rule::BLOCK_MALFORMED, fault.span, fault.to_string());
        }
    }
    if is_whole && bundle.identity.created == 0 && !bundle.blocks.iter().any(|block| block.kind == BUNDLE_AGE) {
        reader.report(
            &rule::NO_CLOCK,
            bundle.primary,
            "expected a bundle age block, since the creation time is 0; found none",
        );
    }
    if bundle.blocks.iter().any(|block| block.kind == BIB) {
        reader.tree.findings.retain(|finding| finding.rule != &rule::CRC_MISSING);
    }
}

/// With `encrypted`, the content of all other blocks is read too.
fn blocks(reader: &mut Reader<'_>, bundle: &mut Bundle, encrypted: Option<&[u64]>) -> Step {
    let (head, span) = reader.look_for(Major::Array, "a bundle")?;
    reader.pass(span);
    let start = reader.position();
    reader.cbor_array(&field::PRIMARY, |reader, count| primary::block(reader, (start, count), bundle))?;
    bundle.primary = reader.since(start);
    super::summarize(reader, bundle);
    while if head.is_indefinite() {
        reader.peek() != Some(BREAK)
    } else {
        (bundle.blocks.len() as u64) + 1 < head.argument
    } {
        if bundle.blocks.len() >= MAX_BLOCKS {
            return Err(reader.abort(
                &common::LIMIT,
                reader.rest_span(),
                format!("expected at most {MAX_BLOCKS} blocks, found more"),
            ));
        }
        let start = reader.position();
        if reader.is_done() {
            reader.take(1, "a block, or the end of the bundle")?;
        }
        reader.cbor_array(&field::BLOCK, |reader, count| block(reader, (start, count), bundle, encrypted))?;
    }
    if head.is_indefinite() {
        let span = reader.cbor_break()?;
        reader.tree.add(&field::END, span, Stored::None);
    }
    Ok(())
}

fn block(
    reader: &mut Reader<'_>,
    (start, count): (usize, u64),
    bundle: &mut Bundle,
    encrypted: Option<&[u64]>,
) -> Step {
    if !(5..=6).contains(&count) {
        return Err(reader.fail(
            Flaw::Unexpected("an array of another length"),
            reader.since(start),
            "a block of 5 or 6 items",
        ));
    }
    let kind = reader.cbor_uint(&field::BLOCK_TYPE)?;
    reader.summarize(|out| out.push_str(name_in(field::BLOCK_TYPES, kind).unwrap_or("of an unknown type")));
    let number_start = reader.position();
    let number = reader.cbor_uint(&field::BLOCK_NUMBER)?;
    if kind == PAYLOAD_BLOCK && number != 1 {
        reader.report(
            &rule::PAYLOAD_NUMBER,
            reader.since(number_start),
            format!("expected the payload block to be number 1, found {number}"),
        );
    }
    let (flags, crc_type) = (reader.cbor_uint(&field::BLOCK_FLAGS)?, reader.cbor_uint(&field::CRC_TYPE)?);
    // Drafts of BPv7 let a tag mark the data as embedded CBOR.
    if reader.peek().map(Major::of) == Some(Major::Tag) {
        let (tag, span) = reader.parse("a block's data", cbor::head)?;
        reader.tree.add(&field::DATA_TAG, span, Stored::Uint(tag.argument));
    }
    let (head, span) = reader.look_for(Major::Bytes, "a block's data")?;
    if head.is_indefinite() {
        return Err(reader.fail(Flaw::Unexpected("a string of indefinite length"), span, "a block's data"));
    }
    reader.pass(span);
    reader.tree.add(&field::DATA_LENGTH, span, Stored::Uint(head.argument));
    let data = reader.limited(head.argument, |reader| {
        let data = reader.rest_span();
        if encrypted.is_some_and(|encrypted| !encrypted.contains(&number)) && content(reader, kind).is_err() {
            reader.take_fault();
        }
        reader.remainder(&field::DATA);
        data
    });
    bundle.blocks.push(Block { kind, number, flags, data, length: head.argument });
    if (data.len() as u64) < head.argument {
        return Err(reader.fail(Flaw::Short(Some(head.argument)), data, "a block's data"));
    }
    crc::check(reader, Span::new(start, reader.position()), crc_type, count == 6)
}

fn content(reader: &mut Reader<'_>, kind: u64) -> Step {
    match kind {
        PREVIOUS_NODE => eid(reader, &field::PREVIOUS_NODE).map(drop),
        BUNDLE_AGE => reader.cbor_uint(&field::AGE).map(drop),
        HOP_COUNT => reader.cbor_array(&field::HOPS, |reader, _| {
            reader.cbor_uint(&field::HOP_LIMIT).and_then(|_| reader.cbor_uint(&field::HOP_COUNT)).map(drop)
        }),
        BIB | BCB => reader.group(&protocol::BPSEC, |reader| bpsec::security_block(reader).map(drop)),
        _ => Ok(()),
    }
}
