//! Literals, read by the type of the field that they are compared with.

use std::net::IpAddr;

use ipnet::IpNet;
use jiff::{civil::DateTime, tz::TimeZone};

use super::test::Constant;
use crate::{
    session::{facts, registry},
    support::{nearest, text::lossy},
    tree::{Duration, Field, FieldType, Time},
};

/// Reads `content`, which was quoted or not, as a value of `value_type`. `field` has the names that it may go by.
pub(super) fn read(
    content: &[u8],
    is_quoted: bool,
    value_type: FieldType,
    field: Option<&'static Field>,
) -> Result<Constant, String> {
    let text = lossy(content);
    let (constant, expected) = match value_type {
        FieldType::Text => return word(&text, field),
        FieldType::Uint | FieldType::Int => return whole_number(&text, value_type, field),
        FieldType::None => (None, "no value: it can only be present or absent"),
        FieldType::Bool => (boolean(&text).map(|value| Constant::Integer(value.into())), "true, false, 1 or 0"),
        FieldType::Real => {
            (text.parse().ok().or(integer(&text).map(|value| value as f64)).map(Constant::Real), "a number")
        }
        FieldType::Bytes if is_quoted => (Some(Constant::Bytes(content.to_vec())), ""),
        FieldType::Bytes => (bytes(&text).map(Constant::Bytes), "bytes like 01:82:14, or text in quotes"),
        FieldType::Time => (time(&text).map(Constant::Time), "a time like \"2026-12-19 17:30:00Z\""),
        FieldType::Duration => (Duration::from_decimal(&text).map(Constant::Duration), "seconds, like 1.5"),
        FieldType::Address => {
            let is_v6 = field.is_some_and(|field| field.name().starts_with("ipv6"));
            let network = text
                .parse()
                .ok()
                .or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from))
                .filter(|network| network.addr().is_ipv6() == is_v6);
            (
                network.map(Constant::Network),
                if is_v6 { "an IPv6 address or network" } else { "an IPv4 address or network, like 10.0.0.0/8" },
            )
        }
    };
    constant.ok_or_else(|| mismatch(field, expected, &text))
}

fn mismatch(field: Option<&Field>, expected: &str, found: &str) -> String {
    format!("{} takes {expected}, not `{found:.60}`", field.map_or("this", Field::name))
}

fn one_of<'a>(field: Option<&Field>, what: &str, found: &str, names: impl Iterator<Item = &'a str> + Clone) -> String {
    match nearest(found, names.clone()) {
        Some(near) => format!("{}; did you mean \"{near}\"?", mismatch(field, what, found)),
        None => {
            format!("{}; the names are {}", mismatch(field, what, found), names.take(12).collect::<Vec<_>>().join(", "))
        }
    }
}

fn word(text: &str, field: Option<&'static Field>) -> Result<Constant, String> {
    match field {
        Some(field) if field == &facts::CODE => registry::rule(text).map(|rule| Constant::Bytes(rule.code().into())),
        Some(Field { words, .. }) if !words.is_empty() => {
            match words.iter().position(|word| word.eq_ignore_ascii_case(text)) {
                Some(rank) => Ok(Constant::Word(words, rank)),
                None => Err(one_of(field, "one of its words", text, words.iter().copied())),
            }
        }
        _ => Ok(Constant::Bytes(text.into())),
    }
}

fn whole_number(text: &str, value_type: FieldType, field: Option<&'static Field>) -> Result<Constant, String> {
    let names = field.map_or(&[][..], |field| field.names);
    let named =
        || names.iter().find(|(_, name)| name.eq_ignore_ascii_case(text)).map(|(number, _)| i128::from(*number));
    match integer(text).or_else(named) {
        Some(..0) if value_type == FieldType::Uint => Err(mismatch(field, "a number that is not negative", text)),
        Some(number) => Ok(Constant::Integer(number)),
        None if names.is_empty() => Err(mismatch(field, "a whole number of at most 64 bits", text)),
        None => Err(one_of(field, "a number or the name of one", text, names.iter().map(|(_, name)| *name))),
    }
}

/// Decimal, `0x` hex, `0b` binary, or octal after a `0`.
pub(super) fn integer(text: &str) -> Option<i128> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text).to_ascii_lowercase();
    let prefixed = [("0x", 16), ("0b", 2), ("0", 8)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((unsigned.strip_prefix(prefix).filter(|digits| !digits.is_empty())?, radix)));
    let (digits, radix) = prefixed.unwrap_or((&unsigned, 10));
    let magnitude = i128::from(u64::from_str_radix(digits, radix).ok()?);
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn boolean(text: &str) -> Option<bool> {
    text.to_ascii_lowercase().parse().ok().or_else(|| integer(text).map(|number| number != 0))
}

fn bytes(text: &str) -> Option<Vec<u8>> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix(':')).unwrap_or(text);
    let pairs: String = digits.split([':', '-', '.']).map(|pair| format!("{pair:0>2}")).collect();
    hex::decode(pairs).ok()
}

/// A time without a zone is local, as in Wireshark.
fn time(text: &str) -> Option<Time> {
    if let Some(since_1970) = Duration::from_decimal(text) {
        return Some(Time::UNIX_EPOCH + since_1970);
    }
    let (civil, zone) =
        text.strip_suffix(" UTC").map_or_else(|| (text, TimeZone::system()), |civil| (civil, TimeZone::UTC));
    let local = || {
        civil
            .parse()
            .or_else(|_| DateTime::strptime("%b %d, %Y %H:%M:%S%.f", civil))
            .ok()
            .and_then(|civil| zone.to_timestamp(civil).ok())
    };
    Time::from_rfc3339(text).or_else(|| local().map(Time::from_timestamp))
}
