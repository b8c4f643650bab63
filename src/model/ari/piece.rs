//! The text between delimiters, already percent-decoded, read as a value (draft-ietf-dtn-ari §4.2).

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use nom::{
    IResult, Parser,
    bytes::complete::{tag_no_case, take_while1},
    combinator::{all_consuming, opt},
    sequence::{preceded, terminated},
};

use super::{Literal, OwnedId, PatternPart, Primitive};
use crate::{
    model::Type,
    tree::{Duration, Time},
    wire::cbor,
};

/// On failure, what was expected.
type Read<T> = Result<T, String>;

/// `!?[A-Za-z_][A-Za-z0-9_.-]*` (§3.1).
pub(crate) fn is_id_text(text: &[u8]) -> bool {
    match text.strip_prefix(b"!").unwrap_or(text) {
        [b'A'..=b'Z' | b'a'..=b'z' | b'_', rest @ ..] => {
            rest.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(byte))
        }
        _ => false,
    }
}

/// `YYYY-MM-DD`.
pub(crate) fn is_date(text: &str) -> bool {
    text.len() == 10 && text.parse::<jiff::civil::Date>().is_ok()
}

pub(super) fn id(piece: &str) -> Read<OwnedId> {
    match piece.parse::<i32>() {
        Ok(number) if number.to_string() == piece => Ok(OwnedId::Number(number.into())),
        _ if is_id_text(piece.as_bytes()) => Ok(OwnedId::Name(piece.to_owned())),
        _ => Err("a name, or a number of 32 bits".into()),
    }
}

pub(super) fn type_code(piece: &str) -> Read<i64> {
    let code = match id(piece) {
        Ok(OwnedId::Number(code)) => Some(code),
        _ => Type::v1_code_of(piece),
    };
    code.ok_or_else(|| "the name or number of a type".into())
}

/// The first reading that takes all of the piece (§4.2.2).
pub(super) fn untyped(piece: &str) -> Read<Primitive> {
    let keyword = [
        ("undefined", Primitive::Undefined),
        ("null", Primitive::Null),
        ("true", Primitive::Bool(true)),
        ("false", Primitive::Bool(false)),
    ];
    if let Some((_, value)) = keyword.into_iter().find(|(word, _)| word.eq_ignore_ascii_case(piece)) {
        return Ok(value);
    }
    if let Some(value) = integer(piece) {
        let is_in_range = (i64::MIN.into()..=u64::MAX.into()).contains(&value);
        return is_in_range.then_some(Primitive::Integer(value)).ok_or_else(|| "an integer of -2^63 to 2^64-1".into());
    }
    let value = real(piece).map(Primitive::Real).or_else(|| text(piece).map(Primitive::Text));
    value
        .or_else(|| bytes(piece).map(Primitive::Bytes))
        .ok_or_else(|| "a value; other text than a name goes in quotes".into())
}

/// A value of a type that takes one piece.
pub(super) fn typed(code: i64, piece: &str) -> Read<Literal> {
    let Some(declared) = Type::from_v1_code(code) else {
        return untyped(piece).map(Literal::Primitive);
    };
    let value = match (declared, untyped(piece)) {
        (Type::Tp, _) => return time_point(piece).map(Literal::Time),
        (Type::Td, _) => return time_difference(piece).map(Literal::Time),
        (Type::Null, Ok(null @ Primitive::Null)) => Some(null),
        (Type::Bool, Ok(truth @ Primitive::Bool(_))) => Some(truth),
        (Type::Real32, _) => real(piece)
            .map(|wide| (wide, f64::from(piece.parse().unwrap_or(wide as f32))))
            .and_then(|(wide, narrow)| (narrow.is_finite() == wide.is_finite()).then_some(Primitive::Real(narrow))),
        (Type::Real64, _) => real(piece).map(Primitive::Real),
        (Type::Text, _) => text(piece).map(Primitive::Text),
        (Type::Bytes, Ok(bytes @ Primitive::Bytes(_))) => Some(bytes),
        (Type::Cbor, Ok(Primitive::Bytes(bytes))) if matches!(cbor::item(&bytes), Ok(([], _))) => {
            Some(Primitive::Bytes(bytes))
        }
        (Type::Cbor, _) => return Err("bytes that hold one CBOR item".into()),
        (Type::Aritype, _) => Some(
            type_code(piece).map_or(Err("the name or number of a type"), |code| Ok(Primitive::Integer(code.into())))?,
        ),
        (Type::Label, _) => Some(match id(piece)? {
            OwnedId::Number(number) => Primitive::Integer(number.into()),
            OwnedId::Name(name) => Primitive::Text(name),
        }),
        _ => match (declared.range(), integer(piece)) {
            (Some((least, most)), Some(value)) if (least..=most).contains(&value) => Some(Primitive::Integer(value)),
            (Some((least, most)), _) => return Err(format!("an integer of {least} to {most}")),
            (None, _) => None,
        },
    };
    value.map(Literal::Primitive).ok_or_else(|| format!("a value of type {declared}"))
}

fn split_sign(piece: &str) -> (bool, &str) {
    (piece.starts_with('-'), piece.strip_prefix(['-', '+']).unwrap_or(piece))
}

fn strip_no_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

fn integer(piece: &str) -> Option<i128> {
    let (is_negative, digits) = split_sign(piece);
    let prefixed =
        [("0x", 16), ("0b", 2)].into_iter().find_map(|(prefix, radix)| Some((strip_no_case(digits, prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((digits, 10));
    let is_number = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    let magnitude = is_number.then(|| i128::from_str_radix(digits, radix).unwrap_or(i128::MAX))?;
    Some(if is_negative { -magnitude } else { magnitude })
}

fn real(piece: &str) -> Option<f64> {
    let (is_negative, unsigned) = split_sign(piece);
    let magnitude = if let Some(hex) = strip_no_case(unsigned, "0x") {
        let (digits, exponent) = hex.split_once(['p', 'P'])?;
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let mantissa = u64::from_str_radix(&format!("{whole}{fraction}"), 16).ok()? as f64;
        mantissa * 16_f64.powi(-i32::try_from(fraction.len()).ok()?) * 2_f64.powi(exponent.parse().ok()?)
    } else if unsigned.starts_with(['-', '+']) || unsigned.eq_ignore_ascii_case("inf") {
        return None;
    } else {
        unsigned.parse().ok()?
    };
    Some(if is_negative { -magnitude } else { magnitude })
}

fn text(piece: &str) -> Option<String> {
    if is_id_text(piece.as_bytes()) {
        Some(piece.to_owned())
    } else {
        unescape(piece.strip_prefix('"')?.strip_suffix('"')?)
    }
}

/// JSON's escapes, and `\'`. ACE leaves control characters unescaped, so those are taken too.
fn unescape(content: &str) -> Option<String> {
    let mut json = String::from('"');
    let mut characters = content.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next()? {
                '\'' => json.push('\''),
                escaped => json.extend(['\\', escaped]),
            },
            '"' => json.push_str("\\\""),
            '\0'..' ' => json.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => json.push(character),
        }
    }
    serde_json::from_str(&(json + "\"")).ok()
}

fn bytes(piece: &str) -> Option<Vec<u8>> {
    let (prefix, content) = piece.strip_suffix('\'')?.split_once('\'')?;
    let packed = || content.split_whitespace().collect::<String>();
    match prefix.to_ascii_lowercase().as_str() {
        "h" => hex::decode(packed()).ok(),
        "b64" => URL_SAFE_NO_PAD.decode(packed().trim_end_matches('=')).ok(),
        "" => unescape(content).map(String::into_bytes),
        _ => None,
    }
}

fn nanos(duration: Duration) -> Option<i64> {
    duration.as_nanos().try_into().ok()
}

pub(super) fn time_point(piece: &str) -> Read<i64> {
    let date = piece.ends_with(['Z', 'z']).then(|| Time::from_rfc3339(piece)).flatten();
    let since_epoch = date.map(|time| time - Time::DTN_EPOCH).or_else(|| Duration::from_decimal(piece));
    since_epoch
        .and_then(nanos)
        .ok_or_else(|| "a time like 20230102T030405Z or seconds, within 292 years of 2000".into())
}

pub(super) fn time_difference(piece: &str) -> Read<i64> {
    fn part<'a>(unit: &'static str) -> impl Parser<&'a str, Output = Option<&'a str>, Error = ()> {
        opt(terminated(
            take_while1(|character: char| character.is_ascii_digit() || character == '.'),
            tag_no_case(unit),
        ))
    }
    let (is_negative, unsigned) = split_sign(piece);
    let clock = opt(preceded(tag_no_case("T"), (part("H"), part("M"), part("S"))));
    let parsed: IResult<_, _, ()> = all_consuming(preceded(tag_no_case("P"), (part("D"), clock))).parse(unsigned);
    let period = parsed.ok().and_then(|(_, (days, clock))| {
        let (hours, minutes, seconds) = clock.unwrap_or_default();
        let whole = |part: Option<&str>, unit: i128| {
            Some(i128::from(part.unwrap_or("0").parse::<u64>().ok()?) * unit * 1_000_000_000)
        };
        let sum = whole(days, 86400)?
            + whole(hours, 3600)?
            + whole(minutes, 60)?
            + Duration::from_decimal(seconds.unwrap_or("0"))?.as_nanos();
        i64::try_from(if is_negative { -sum } else { sum }).ok()
    });
    period
        .or_else(|| Duration::from_decimal(piece).and_then(nanos))
        .ok_or_else(|| "a duration like PT1H30M or seconds, within 292 years".into())
}

/// The pieces of one part of an OBJPAT (§3.2.1).
pub(super) fn pattern_part(pieces: &[String]) -> Read<PatternPart> {
    match pieces {
        [only] if only == "*" => return Ok(PatternPart::Any),
        [only] if is_id_text(only.as_bytes()) => return Ok(PatternPart::Name(only.clone())),
        _ => {}
    }
    let interval = |piece: &String| {
        let end = |text: &str, open| if text.is_empty() { Some(open) } else { text.parse().ok() };
        let (least, most) = piece.split_once("..").unwrap_or((piece, piece));
        Some((end(least, i32::MIN)?, end(most, i32::MAX)?)).filter(|(least, most)| least <= most)
    };
    let intervals: Option<Vec<_>> = pieces.iter().map(interval).collect();
    let mut intervals = intervals.ok_or("`*`, a name, or numbers and ranges like 2,4..5")?;
    intervals.sort_unstable();
    intervals.dedup_by(|next, kept| {
        let touches = next.0.saturating_sub(1) <= kept.1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    Ok(PatternPart::Intervals(intervals))
}
