//! Values by their declared type (§8.2), and the definitions that travel as values (§8.4).

use super::{
    Decoder, ari, collection, field,
    item::{self, Array},
    rule,
};
use crate::{
    amp::{
        field as shared,
        term::{Kind, Role, Scalar},
    },
    model::Type,
    tree::{Duration, Rule, Span, Time},
    wire::{
        Step,
        cbor::{self, Head, Major},
    },
};

/// A TV up to this is relative (§8.2.2.2). Counted from 2000 it is 2017-09-09, dtnma-tools' epoch.
const RELATIVE_LIMIT: u64 = 558_230_400;
/// From here on a number is taken for Unix time; counted from 2000 it would be the year 2042.
const FIRST_UNIX_TIME: u64 = 1_347_148_800;

#[rustfmt::skip]
pub(super) fn type_of(code: u64) -> Option<Type> {
    use Type::*;
    let (first, types): (u64, &[Type]) = match code {
        ..16 => (0, &[Const, Ctrl, Edd, Lit, Mac, Oper, Rpt, Rptt, Sbr, Tbl, Tblt, Tbr, Var]),
        16..32 => (16, &[Bool, Byte, Text, Int, Uint, Vast, Uvast, Real32, Real64]),
        _ => (32, &[Tv, Ts, Tnv, Tnvc, Ari, Ac, Expr, Bytes]),
    };
    types.get(usize::try_from(code - first).ok()?).copied()
}

/// A value, as the term being read.
pub(super) fn value(decoder: &mut Decoder<'_>, declared: Type) -> Step {
    decoder.declare(declared);
    match declared {
        Type::Bool => boolean(decoder),
        Type::Byte if !decoder.syntax().byte_has_head => raw_byte(decoder),
        Type::Tv | Type::Ts => time(decoder, declared, &rule::VALUE_TYPE),
        Type::Ari | Type::Const | Type::Edd | Type::Lit | Type::Oper | Type::Tblt => ari::ari(decoder),
        Type::Ctrl => item::nested(decoder, ari::ari),
        Type::Ac => {
            decoder.begin(Kind::List);
            ari::collection(decoder)
        }
        Type::Tnvc => {
            decoder.begin(Kind::List);
            collection::tnvc(decoder).map(drop)
        }
        Type::Tnv => collection::tnv(decoder).map(drop),
        Type::Expr => expression(decoder),
        Type::Rpt => collection::report(decoder),
        Type::Tbl => collection::table(decoder),
        Type::Rptt | Type::Mac | Type::Var | Type::Tbr | Type::Sbr => definition(decoder, declared),
        _ => primitive(decoder, declared),
    }
}

/// A value without a type is plain CBOR (§8.2.3.1).
pub(super) fn untyped(decoder: &mut Decoder<'_>) -> Step {
    let (head, _) = item::head(decoder, "a value")?;
    let (scalar, span) = match decoder.primitive(head, None, &rule::TEXT_UTF8)? {
        Some(plain) => plain,
        None => {
            let (item, span) = decoder.parse("a value", cbor::item)?;
            if head.is_shortest() && !head.is_indefinite() && !item::is_canonical(item) {
                decoder.report(
                    &rule::LONG_HEAD,
                    span,
                    "expected canonical CBOR, found a long head, a tag, an indefinite length or unsorted keys inside",
                );
            }
            (Scalar::Bytes(span), span)
        }
    };
    decoder.scalar(span, scalar);
    Ok(())
}

fn boolean(decoder: &mut Decoder<'_>) -> Step {
    let span = decoder.take(1, "a BOOL")?;
    let byte = decoder.slice(span)[0];
    decoder.scalar(span, Scalar::Bool(!matches!(byte, 0x00 | 0xe0 | cbor::FALSE)));
    if matches!(byte, 0xe0..=cbor::UNDEFINED) {
        decoder.syntax().signs.of_draft = true;
    } else {
        decoder.report(
            &rule::RAW_BOOL,
            span,
            format_args!("expected f4 or f5, found the raw octet {byte:02x}, as ION and dtnma-tools send"),
        );
    }
    Ok(())
}

fn raw_byte(decoder: &mut Decoder<'_>) -> Step {
    const LEAST_WITH_HEAD: u8 = 24;
    let span = decoder.take(1, "a BYTE")?;
    let byte = decoder.slice(span)[0];
    decoder.scalar(span, Scalar::Uint(byte.into()));
    decoder.syntax().signs.ambiguous_byte |= byte == LEAST_WITH_HEAD;
    if byte >= LEAST_WITH_HEAD {
        decoder.report(
            &rule::RAW_BYTE,
            span,
            format_args!("expected 18 {byte:02x}, found the raw octet {byte:02x}, as ION and dtnma-tools send"),
        );
    }
    Ok(())
}

fn primitive(decoder: &mut Decoder<'_>, declared: Type) -> Step {
    let (head, span) = item::head(decoder, "a value")?;
    let fits = match declared {
        Type::Text => head.major() == Major::Text,
        Type::Bytes => head.major() == Major::Bytes,
        Type::Real32 | Type::Real64 => head.float().is_some(),
        _ => head.integer().is_some(),
    };
    if !fits {
        return item::mismatch(decoder, &rule::VALUE_TYPE, head, &format!("a value of type {declared}"));
    }
    if declared == Type::Uvast && head.major() == Major::Negative {
        let value = unwrapped_negative(decoder, head, span);
        decoder.scalar(span, Scalar::Uint(value));
        return Ok(());
    }
    let Some((scalar, span)) = decoder.primitive(head, Some(declared), &rule::TEXT_UTF8)? else {
        decoder.report(
            &rule::VALUE_RANGE,
            span,
            format_args!("expected a value of type {declared}, found an integer below -2^63"),
        );
        decoder.skip(span);
        return Ok(());
    };
    decoder.scalar(span, scalar);
    if let Some((value, (least, most))) =
        head.integer().zip(declared.range()).filter(|(value, (least, most))| value < least || value > most)
    {
        decoder.report(
            &rule::VALUE_RANGE,
            span,
            format_args!("expected a value of type {declared}, {least} to {most}, found {value}"),
        );
    } else if let Some(value) = head.float() {
        match cbor::shortest_float_size(value) {
            9 if declared == Type::Real32 => decoder.report(
                &rule::VALUE_RANGE,
                span,
                format_args!("expected a REAL32, found {value}, which needs 64 bits"),
            ),
            size if size < head.size() => {
                let message = format_args!(
                    "expected {value} in {} bits, found it in {}, as ION 3.6.2 sends",
                    8 * (size - 1),
                    8 * (head.size() - 1)
                );
                decoder.report(&rule::LONG_FLOAT, span, message);
            }
            _ => {}
        }
    }
    Ok(())
}

/// ION sends unsigned values from 2^63 as the negative numbers with the same bits.
fn unwrapped_negative(decoder: &mut Decoder<'_>, head: Head, span: Span) -> u64 {
    let (sent, meant) = (head.integer().unwrap_or_default(), !head.argument);
    decoder.pass(span);
    if sent < i64::MIN.into() {
        decoder.report(&rule::VALUE_RANGE, span, format_args!("expected an unsigned value, found {sent}"));
    } else {
        decoder.report(
            &rule::NEGATIVE_UVAST,
            span,
            format_args!("expected an unsigned value, found {sent}, which is how ION and dtnma-tools send {meant}"),
        );
    }
    meant
}

fn seconds(decoder: &mut Decoder<'_>, wrong_type: &'static Rule) -> Step<Option<(u64, Span)>> {
    let (head, span) = item::head(decoder, "a time")?;
    match head.major() {
        Major::Uint => {
            decoder.pass(span);
            Ok(Some((head.argument, span)))
        }
        Major::Negative if wrong_type == &rule::VALUE_TYPE => Ok(Some((unwrapped_negative(decoder, head, span), span))),
        _ => item::mismatch(decoder, wrong_type, head, "a time as an unsigned integer").map(|()| None),
    }
}

/// A TV or TS: relative when small, and else absolute.
pub(super) fn time(decoder: &mut Decoder<'_>, declared: Type, wrong_type: &'static Rule) -> Step {
    let Some((raw, span)) = seconds(decoder, wrong_type)? else { return Ok(()) };
    let duration = Duration::from_unsigned(raw);
    let scalar = match raw {
        ..=RELATIVE_LIMIT => Scalar::Duration(duration),
        FIRST_UNIX_TIME.. => Scalar::Time(unix_time(decoder, duration, span)),
        _ => Scalar::Time(Time::DTN_EPOCH + duration),
    };
    if declared == Type::Ts && raw <= RELATIVE_LIMIT {
        decoder.report(
            &rule::RELATIVE_STAMP,
            span,
            "expected an absolute time in a TS, found a relative one, as ION and dtnma-tools send",
        );
    }
    decoder.time(span, scalar, raw);
    Ok(())
}

/// The time of a group or report. The three epochs in use keep apart until 2035; a capture's clock decides for good.
pub(super) fn timestamp(decoder: &mut Decoder<'_>, wrong_type: &'static Rule) -> Step {
    const CREDIBLE_SKEW: f64 = 366.0 * 86400.0;
    let Some((raw, span)) = seconds(decoder, wrong_type)? else { return Ok(()) };
    if raw == 0 {
        decoder.report(
            &rule::RELATIVE_STAMP,
            span,
            "expected the time of creation, found 0, as ION and dtnma-tools send",
        );
        decoder.time(span, Scalar::Null, raw);
        return Ok(());
    }
    let duration = Duration::from_unsigned(raw);
    let tools_epoch = Time::DTN_EPOCH + Duration::from_unsigned(RELATIVE_LIMIT);
    let is_near = |clock: Time, epoch: Time| (epoch + duration - clock).as_seconds().abs() < CREDIBLE_SKEW;
    let by_clock = decoder.syntax().clock.and_then(|clock| {
        [Time::UNIX_EPOCH, tools_epoch, Time::DTN_EPOCH].into_iter().find(|epoch| is_near(clock, *epoch))
    });
    let epoch = by_clock.unwrap_or(match raw {
        ..=RELATIVE_LIMIT => tools_epoch,
        FIRST_UNIX_TIME.. => Time::UNIX_EPOCH,
        _ => Time::DTN_EPOCH,
    });
    if epoch == tools_epoch {
        decoder.syntax().signs.of_tools = true;
        decoder.report(
            &rule::RELATIVE_STAMP,
            span,
            "expected seconds from 2000, found them from 2017-09-09, as dtnma-tools 1.1.0 sends",
        );
    } else if epoch == Time::UNIX_EPOCH {
        unix_time(decoder, duration, span);
    } else {
        decoder.syntax().signs.of_draft = true;
    }
    decoder.time(span, Scalar::Time(epoch + duration), raw);
    Ok(())
}

fn unix_time(decoder: &mut Decoder<'_>, since_1970: Duration, span: Span) -> Time {
    if !std::mem::replace(&mut decoder.syntax().signs.has_unix_time, true) {
        decoder.report(&rule::UNIX_TIME, span, "expected seconds from 2000, found them from 1970, as ION sends");
    }
    Time::UNIX_EPOCH + since_1970
}

fn expression(decoder: &mut Decoder<'_>) -> Step {
    decoder.begin(Kind::Expression);
    item::nested(decoder, |decoder| {
        let code = decoder.number(1, &field::TYPE)?;
        if !(16..=24).contains(&code) {
            let span = decoder.since(decoder.position() - 1);
            decoder.report(
                &rule::EXPR_RESULT_TYPE,
                span,
                format_args!("expected a result type of 16 to 24, found {code}"),
            );
            decoder.guess();
        }
        ari::collection(decoder)
    })
}

fn definition(decoder: &mut Decoder<'_>, declared: Type) -> Step {
    decoder.begin(Kind::Definition);
    if decoder.syntax().is_wrapped && matches!(declared, Type::Tbr | Type::Sbr) {
        Array::open(decoder, &shared::COUNT, "a rule as an array")?;
    }
    let id_index = decoder.next_index();
    let id = decoder.read_term(Role::Id, |decoder| item::nested(decoder, ari::ari))?;
    let count = |decoder: &mut Decoder<'_>, role| {
        decoder.term(role, |decoder| {
            let number = item::unsigned(decoder, "an unsigned integer")?;
            let scalar = |number| {
                if role == Role::Period {
                    Scalar::Duration(Duration::from_unsigned(number))
                } else {
                    Scalar::Uint(number)
                }
            };
            number.into_iter().for_each(|(number, span)| decoder.scalar(span, scalar(number)));
            Ok(())
        })
    };
    match declared {
        Type::Var => {
            if decoder.next_index() > id_index + 1 {
                decoder.report(
                    &rule::PARAMS_FORBIDDEN,
                    id.span,
                    "expected no parameters on the id of a VAR's definition, found some",
                );
            }
            return decoder
                .term(Role::Item, |decoder| item::nested(decoder, |decoder| collection::tnv(decoder).map(drop)));
        }
        Type::Mac => return decoder.term(Role::Body, |decoder| value(decoder, Type::Ac)),
        Type::Tbr | Type::Sbr => {
            decoder.term(Role::Start, |decoder| time(decoder, Type::Tv, &rule::FIELD_TYPE))?;
            if declared == Type::Tbr {
                count(decoder, Role::Period)?;
            } else {
                decoder.term(Role::Condition, |decoder| item::nested(decoder, |decoder| value(decoder, Type::Expr)))?;
                count(decoder, Role::Evaluations)?;
            }
            count(decoder, Role::Runs)?;
        }
        _ => {}
    }
    decoder.term(Role::Body, |decoder| item::nested(decoder, |decoder| value(decoder, Type::Ac)))
}
