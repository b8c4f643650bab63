//! Self-delimiting numeric values (RFC 6256).

use nom::{Parser, bytes::complete::take_while, number::complete::u8};

use super::{Flaw, Parsed};

/// 64 bits take ten bytes; a few more allow for padding, and bound the scan.
const MAX_LENGTH: usize = 16;

#[inline(always)]
pub(crate) fn sdnv(input: &[u8]) -> Parsed<'_, u64> {
    match *input {
        [only @ ..0x80, ref rest @ ..] => Ok((rest, only.into())),
        [high, low @ ..0x80, ref rest @ ..] => Ok((rest, u64::from(high & 0x7f) << 7 | u64::from(low))),
        _ => long_sdnv(input),
    }
}

fn long_sdnv(input: &[u8]) -> Parsed<'_, u64> {
    let too_large = nom::Err::Error(Flaw::Malformed("an SDNV of more than 64 bits"));
    let window = &input[..input.len().min(MAX_LENGTH)];
    let (leading, last) = match (take_while(|byte| byte & 0x80 != 0), u8).parse(window) {
        Ok((_, parts)) => parts,
        Err(_) if window.len() == MAX_LENGTH => return Err(too_large),
        Err(error) => return Err(error),
    };
    let append = |value: u64, byte: &u8| value.checked_mul(128).map(|value| value | u64::from(byte & 0x7f));
    let value = leading.iter().chain([&last]).try_fold(0, append).ok_or(too_large)?;
    Ok((&input[leading.len() + 1..], value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_up_to_64_bits() {
        assert_eq!(sdnv(b"\x87\x68x"), Ok((&b"x"[..], 1000)));
        assert_eq!(sdnv(b"\x81\xff\xff\xff\xff\xff\xff\xff\xff\x7f").unwrap().1, u64::MAX);
        assert!(matches!(sdnv(b"\x82\x80\x80\x80\x80\x80\x80\x80\x80\x00"), Err(nom::Err::Error(Flaw::Malformed(_)))));
        assert_eq!(sdnv(b"\x81"), Err(nom::Err::Error(Flaw::Short(None))));
    }
}
