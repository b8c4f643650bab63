//! The CRCs of blocks (RFC 9171 §4.2.1). Each covers its block with the CRC's own bytes taken as zero (§4.3.2).

use crc::{CRC_16_IBM_SDLC, CRC_32_ISCSI, Crc, Table};

use super::field;
use crate::{
    carrier::rule,
    support::text::Append,
    tree::{Span, Stored},
    wire::{
        Reader, Step,
        cbor::{self, Major},
    },
};

static X25: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_IBM_SDLC);
static CASTAGNOLI: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISCSI);

fn size_of(crc_type: u64) -> Option<usize> {
    [0, 2, 4].get(usize::try_from(crc_type).ok()?).copied()
}

/// The CRC of `size` bytes that follows `before`.
fn compute(before: &[u8], size: usize) -> u32 {
    if size == 2 {
        let mut digest = X25.digest();
        [before, &[0; 2]].into_iter().for_each(|bytes| digest.update(bytes));
        digest.finalize().into()
    } else {
        let mut digest = CASTAGNOLI.digest();
        [before, &[0; 4]].into_iter().for_each(|bytes| digest.update(bytes));
        digest.finalize()
    }
}

/// Reads and checks the CRC of the block whose other items are `block`.
#[inline]
pub(super) fn check(reader: &mut Reader<'_>, block: Span, crc_type: u64, is_present: bool) -> Step {
    if crc_type == 0 && !is_present { Ok(()) } else { compare(reader, block, crc_type, is_present) }
}

fn compare(reader: &mut Reader<'_>, block: Span, crc_type: u64, is_present: bool) -> Step {
    let start = reader.position();
    let value = if is_present {
        let (head, _) = reader.look_for(Major::Bytes, "a CRC")?;
        reader.cbor_content(head, "a CRC")?
    } else {
        Span::at(start, 0)
    };
    let span = reader.since(start);
    // The walk, which keeps no nodes, has checked it already for a tree that leaves it out.
    let is_wanted = !reader.tree.keeps_nodes() || reader.tree.admits(&[&field::CRC, &field::CRC_STATUS]);
    if size_of(crc_type) != Some(value.len()) {
        reader.tree.add(&field::DATA, span, Stored::Raw(value));
        reader.report(
            &rule::CRC_TYPE,
            block.to(span),
            format!("expected a CRC that fits its type, found type {crc_type} and {} bytes", value.len()),
        );
    } else if !value.is_empty() && is_wanted {
        let received = reader.slice(value).iter().fold(0, |crc, byte| crc << 8 | u32::from(*byte));
        let computed = compute(reader.slice(Span::new(block.start(), value.start())), value.len());
        let node = reader.tree.add(&field::CRC, span, Stored::Uint(received.into()));
        if value.len() == 4 {
            reader.tree.show_as(node, |out| {
                out.push_str("0x");
                out.hex(&received.to_be_bytes());
            });
        }
        reader.tree.derive_in(node, &field::CRC_STATUS, span, Stored::Uint((received == computed).into()));
        if received != computed {
            let width = 2 + 2 * value.len();
            reader.report(
                &rule::CRC,
                span,
                format!("the CRC is wrong: received {received:#0width$x}, computed {computed:#0width$x}"),
            );
        }
    }
    Ok(())
}

/// Ends a block with its CRC.
pub(super) fn append(block: &mut Vec<u8>, crc_type: u64) {
    if let Some(size @ 1..) = size_of(crc_type) {
        cbor::write_head(block, Major::Bytes, size as u64);
        let crc = compute(block, size).to_be_bytes();
        block.extend(&crc[crc.len() - size..]);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_payload_block_gets_its_known_crc() {
        let mut block = hex::decode("8601010001426869").unwrap();
        super::append(&mut block, 1);
        assert_eq!(hex::encode(block), "860101000142686942b4ea");
    }
}
