//! CBOR, one head at a time (RFC 8949). amp-08 puts raw bytes between items, so whole-item parsers cannot read it.

use std::{iter, ops::Range};

use half::f16;
use nom::{Parser, bytes::complete::take, number::complete::be_u8};

use super::{Flaw, MAX_DEPTH, Parsed};

pub(crate) const BREAK: u8 = 0xff;
pub(crate) const FALSE: u8 = 0xf4;
pub(crate) const TRUE: u8 = 0xf5;
pub(crate) const NULL: u8 = 0xf6;
pub(crate) const UNDEFINED: u8 = 0xf7;
const LONG_SIMPLE: u8 = 0xf8;

/// An item's major type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Major {
    Uint,
    Negative,
    Bytes,
    Text,
    Array,
    Map,
    Tag,
    Simple,
}

impl Major {
    #[inline]
    pub(crate) fn of(initial: u8) -> Self {
        use Major::*;
        match initial >> 5 {
            0 => Uint,
            1 => Negative,
            2 => Bytes,
            3 => Text,
            4 => Array,
            5 => Map,
            6 => Tag,
            _ => Simple,
        }
    }
}

/// An item's initial byte and argument (§3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Head {
    pub(crate) initial: u8,
    pub(crate) argument: u64,
    size: u8,
}

impl Head {
    /// The head that `initial` is by itself, as most are.
    #[inline(always)]
    pub(crate) fn short(initial: u8) -> Option<Self> {
        (initial & 31 < 24).then_some(Self { initial, argument: (initial & 31).into(), size: 1 })
    }

    /// As [`Self::short`], for a head that must be of type `major`.
    #[inline(always)]
    pub(crate) fn short_of(major: Major, initial: u8) -> Option<Self> {
        let argument = initial.wrapping_sub((major as u8) << 5);
        (argument < 24).then_some(Self { initial, argument: argument.into(), size: 1 })
    }

    #[inline]
    pub(crate) fn major(self) -> Major {
        Major::of(self.initial)
    }

    #[inline]
    pub(crate) fn is_indefinite(self) -> bool {
        self.initial & 31 == 31
    }

    /// The bytes that the head takes.
    #[inline]
    pub(crate) fn size(self) -> usize {
        self.size.into()
    }

    /// Whether no shorter head holds the same argument.
    #[inline]
    pub(crate) fn is_shortest(self) -> bool {
        self.initial & 31 < 24 || self.major() == Major::Simple || self.size() == shortest_size(self.argument)
    }

    #[inline]
    pub(crate) fn integer(self) -> Option<i128> {
        match self.major() {
            Major::Uint => Some(self.argument.into()),
            Major::Negative => Some(-1 - i128::from(self.argument)),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn float(self) -> Option<f64> {
        match self.initial {
            0xf9 => Some(f16::from_bits(self.argument as u16).into()),
            0xfa => Some(f32::from_bits(self.argument as u32).into()),
            0xfb => Some(f64::from_bits(self.argument)),
            _ => None,
        }
    }

    /// What a message calls the item.
    pub(crate) fn describe(self) -> &'static str {
        match (self.major(), self.initial) {
            (Major::Uint, _) => "an unsigned integer",
            (Major::Negative, _) => "a negative integer",
            (Major::Bytes, _) => "a byte string",
            (Major::Text, _) => "a text string",
            (Major::Array, _) => "an array",
            (Major::Map, _) => "a map",
            (Major::Tag, _) => "a tagged item",
            (_, FALSE | TRUE) => "a boolean",
            (_, NULL) => "null",
            (_, UNDEFINED) => "undefined",
            (_, 0xf9..=0xfb) => "a float",
            _ => "an unassigned simple value",
        }
    }
}

/// One head. A break is no head: those who read an indefinite item look for it first.
#[inline(always)]
pub(crate) fn head(input: &[u8]) -> Parsed<'_, Head> {
    match input.split_first().and_then(|(initial, rest)| Some((rest, Head::short(*initial)?))) {
        Some(short) => Ok(short),
        None => long_head(input),
    }
}

#[inline(never)]
fn long_head(input: &[u8]) -> Parsed<'_, Head> {
    any_head(input)
}

/// As [`head`], without its shortcut.
#[inline(always)]
pub(super) fn any_head(input: &[u8]) -> Parsed<'_, Head> {
    let malformed = |found| Err(nom::Err::Error(Flaw::Malformed(found)));
    let (rest, initial) = be_u8(input)?;
    let (rest, argument) = match initial & 31 {
        31 if matches!(initial >> 5, 2..=5) => (rest, 0),
        31 if initial == BREAK => return malformed("a break code that ends nothing"),
        _ => argument_of(initial, rest)?,
    };
    if initial == LONG_SIMPLE && argument < 32 {
        return malformed("a two-byte simple value below 32");
    }
    Ok((rest, Head { initial, argument, size: (input.len() - rest.len()) as u8 }))
}

/// The unsigned integer that `input` starts with, and what follows it.
#[inline(always)]
pub(crate) fn unsigned(input: &[u8]) -> Option<(&[u8], u64)> {
    match *input {
        [small @ ..24, ref rest @ ..] | [24, small, ref rest @ ..] => Some((rest, small.into())),
        _ => long_head(input)
            .ok()
            .filter(|(_, head)| head.major() == Major::Uint)
            .map(|(rest, head)| (rest, head.argument)),
    }
}

/// The argument of a definite head that starts with `initial`, from the bytes after that, and what follows it.
#[inline(always)]
pub(crate) fn argument_of(initial: u8, input: &[u8]) -> Parsed<'_, u64> {
    match initial & 31 {
        info @ ..24 => Ok((input, info.into())),
        24 => argument::<1>(input),
        25 => argument::<2>(input),
        26 => argument::<4>(input),
        27 => argument::<8>(input),
        _ => Err(nom::Err::Error(Flaw::Malformed("a reserved CBOR head"))),
    }
}

/// A big-endian number of `SIZE` bytes.
#[inline(always)]
fn argument<const SIZE: usize>(input: &[u8]) -> Parsed<'_, u64> {
    let widen = |bytes: &[u8]| {
        let mut wide = [0; 8];
        wide[8 - SIZE..].copy_from_slice(bytes);
        u64::from_be_bytes(wide)
    };
    take(SIZE).map(widen).parse_complete(input)
}

/// The content of a definite string whose head was `head`.
pub(crate) fn content(input: &[u8], head: Head) -> Parsed<'_, &[u8]> {
    take(usize::try_from(head.argument).unwrap_or(usize::MAX)).parse(input)
}

/// One whole, well-formed item.
pub(crate) fn item(input: &[u8]) -> Parsed<'_, &[u8]> {
    let rest = skip(input, 0)?;
    Ok((rest, &input[..input.len() - rest.len()]))
}

fn skip(input: &[u8], depth: usize) -> Result<&[u8], nom::Err<Flaw>> {
    // An ARI takes up to three levels of CBOR for one of its own.
    if depth > 3 * MAX_DEPTH {
        return Err(nom::Err::Error(Flaw::TooDeep));
    }
    let (mut rest, outer) = head(input)?;
    let items_an_entry = if outer.major() == Major::Map { 2 } else { 1 };
    let entry = |rest| (0..items_an_entry).try_fold(rest, |rest, _| skip(rest, depth + 1));
    match outer.major() {
        major if outer.is_indefinite() => {
            while rest.first() != Some(&BREAK) {
                if matches!(major, Major::Bytes | Major::Text) {
                    chunk_head(rest, major)?;
                }
                rest = entry(rest)?;
            }
            Ok(&rest[1..])
        }
        Major::Bytes | Major::Text => Ok(content(rest, outer)?.0),
        Major::Array | Major::Map => (0..outer.argument).try_fold(rest, |rest, _| entry(rest)),
        Major::Tag => entry(rest),
        _ => Ok(rest),
    }
}

/// The head of one piece of an indefinite string of type `major`.
fn chunk_head(input: &[u8], major: Major) -> Parsed<'_, Head> {
    match head(input)? {
        (rest, head) if head.major() == major && !head.is_indefinite() => Ok((rest, head)),
        _ => Err(nom::Err::Error(Flaw::Malformed("a piece of another type in an indefinite string"))),
    }
}

/// Where the content of each piece lies in a well-formed string of indefinite length.
pub(crate) fn pieces(string: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut position = 1;
    iter::from_fn(move || {
        let (_, head) = head(string.get(position..)?).ok()?;
        let start = position + head.size();
        position = start + head.argument as usize;
        Some(start..position)
    })
}

pub(crate) fn shortest_size(argument: u64) -> usize {
    match argument {
        ..24 => 1,
        24..=0xff => 2,
        0x100..=0xffff => 3,
        0x1_0000..=0xffff_ffff => 5,
        _ => 9,
    }
}

/// The size of the shortest float that holds `value` exactly.
pub(crate) fn shortest_float_size(value: f64) -> usize {
    if value.is_nan() || f64::from(f16::from_f64(value)) == value {
        3
    } else if f64::from(value as f32) == value {
        5
    } else {
        9
    }
}

/// Appends the shortest head.
pub(crate) fn write_head(out: &mut Vec<u8>, major: Major, argument: u64) {
    let length = shortest_size(argument) - 1;
    let info = if length == 0 { argument as u8 } else { 24 + length.ilog2() as u8 };
    out.push((major as u8) << 5 | info);
    out.extend_from_slice(&argument.to_be_bytes()[8 - length..]);
}

/// Appends an integer of -2^64 .. 2^64-1.
pub(crate) fn write_integer(out: &mut Vec<u8>, value: i128) {
    let (major, argument) = if value < 0 { (Major::Negative, -1 - value) } else { (Major::Uint, value) };
    write_head(out, major, argument as u64);
}

pub(crate) fn write_string(out: &mut Vec<u8>, major: Major, content: &[u8]) {
    write_head(out, major, content.len() as u64);
    out.extend_from_slice(content);
}

/// Appends the shortest float that keeps the value.
pub(crate) fn write_float(out: &mut Vec<u8>, value: f64) {
    match shortest_float_size(value) {
        3 => out.extend([0xf9].into_iter().chain(f16::from_f64(value).to_be_bytes())),
        5 => out.extend([0xfa].into_iter().chain((value as f32).to_be_bytes())),
        _ => out.extend([0xfb].into_iter().chain(value.to_be_bytes())),
    }
}

#[cfg(test)]
mod tests {
    use ciborium::Value;
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::tests::seeded;

    fn values() -> impl Strategy<Value = Value> {
        let leaf = prop_oneof![
            any::<u64>().prop_map(Value::from),
            any::<i64>().prop_map(Value::from),
            (0..300_u64).prop_map(Value::from),
            any::<f32>().prop_map(Value::from),
            any::<f64>().prop_map(Value::from),
            vec(any::<u8>(), 0..30).prop_map(Value::from),
            Just(Value::Null),
        ];
        leaf.prop_recursive(3, 20, 5, |inner| {
            prop_oneof![
                vec(inner.clone(), 0..5).prop_map(Value::Array),
                vec((inner.clone(), inner), 0..3).prop_map(Value::Map)
            ]
        })
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn reads_what_ciborium_writes(value in values()) {
            let mut bytes = Vec::new();
            ciborium::into_writer(&value, &mut bytes).unwrap();
            prop_assert_eq!(item(&bytes).unwrap().1, &bytes[..]);
            prop_assert!(item(&bytes[..bytes.len() - 1]).is_err());
            let first = head(&bytes).unwrap().1;
            prop_assert!(first.is_shortest());
            prop_assert_eq!(first.integer(), value.as_integer().map(i128::from));
            prop_assert_eq!(first.float().map(f64::to_bits), value.as_float().map(f64::to_bits));
        }

        #[test]
        fn ends_an_item_where_ciborium_does(bytes in vec(any::<u8>(), 1..24)) {
            let mut unread = &bytes[..];
            let theirs = ciborium::from_reader::<Value, _>(&mut unread);
            // ciborium takes some items that RFC 8949 calls malformed, and refuses valid ones that it has no value for.
            match (theirs, item(&bytes)) {
                (Ok(_), Ok((rest, _))) => prop_assert_eq!(rest.len(), unread.len()),
                (Ok(_), Err(error)) => prop_assert!(matches!(error.into(), Flaw::Malformed(_))),
                (Err(ciborium::de::Error::Io(_)), ours) => prop_assert!(ours.is_err()),
                (Err(_), _) => {}
            }
        }
    }
}
