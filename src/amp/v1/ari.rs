//! The binary ARI and its literals (draft-ietf-dtn-ari §5.1, §5.2).

use foldhash::HashSet;

use super::{Decoder, field, pattern, plain, reference, rule, set};
use crate::{
    amp::{
        field as shared,
        term::{Entry, Kind, Role, Scalar},
    },
    model::{Type, ari::is_id_text},
    support::text::counted,
    tree::{Duration, Field, Rule, Span, Stored, Time},
    wire::{
        Step, Stop,
        cbor::{self, Head, Major},
    },
};

/// Reads an ARI, and returns its term.
#[inline(always)]
pub(super) fn ari(decoder: &mut Decoder<'_>, role: Role) -> Step<Entry> {
    let index = decoder.next_index();
    any_ari(decoder, role)?;
    decoder.entry_at(index).copied().ok_or(Stop)
}

#[inline(always)]
fn any_ari(decoder: &mut Decoder<'_>, role: Role) -> Step {
    if decoder.tree.keeps_nodes() { by_parts(decoder, role) } else { plain::ari(decoder, role) }
}

#[inline(never)]
pub(super) fn by_parts(decoder: &mut Decoder<'_>, role: Role) -> Step {
    decoder.term_as(role, true, |decoder| {
        let (head, _) = decoder.look_at_head("an ARI")?;
        if head.major() == Major::Array {
            return match decoder.count_entries(head) {
                2 => enclosed(decoder, head, None, |decoder, _| typed_literal(decoder)),
                4..=6 => enclosed(decoder, head, None, reference::reference),
                count => {
                    let found = format!("an array of {}", counted(count, "item"));
                    reject(decoder, &rule::ARI_SHAPE, "a typed literal of 2 items or a reference of 4 to 6", &found)
                }
            };
        }
        match decoder.primitive(head, None, &rule::TEXT_UTF8)? {
            Some((scalar, span)) => decoder.scalar(span, scalar),
            None if head.major() == Major::Negative => {
                reject(decoder, &rule::VALUE_RANGE, "an integer of at least -2^63", "a lower one")?
            }
            None => reject(decoder, &rule::ARI_SHAPE, "an ARI", head.describe())?,
        }
        Ok(())
    })
}

/// Reports the next item and passes over it, if it is sound CBOR.
#[cold]
pub(super) fn reject(decoder: &mut Decoder<'_>, rule: &'static Rule, expected: &str, found: &str) -> Step {
    let (_, span) = decoder.look("a CBOR item", cbor::item)?;
    decoder.report(rule, span, format_args!("expected {expected}, found {found}"));
    decoder.skip(span);
    Ok(())
}

/// Passes over items that an earlier finding has explained.
pub(super) fn skip_items(decoder: &mut Decoder<'_>, count: u64) -> Step {
    (0..count).try_for_each(|_| decoder.look("a CBOR item", cbor::item).map(|(_, span)| decoder.skip(span)))
}

/// Reads the array or map whose head was looked at. `read` gets the number of entries, which `count` shows.
#[inline(always)]
pub(super) fn enclosed(
    decoder: &mut Decoder<'_>,
    head: Head,
    count: Option<&'static Field>,
    read: impl FnOnce(&mut Decoder<'_>, u64) -> Step,
) -> Step {
    let (entries, span) = (decoder.count_entries(head), Span::at(decoder.position(), head.size()));
    decoder.pass(span);
    if let Some(field) = count {
        decoder.tree.add(field, span, Stored::Uint(entries));
    }
    read(decoder, entries)?;
    if head.is_indefinite() {
        let span = decoder.cbor_break()?;
        decoder.tree.add(&shared::BREAK, span, Stored::None);
    }
    Ok(())
}

/// What a message calls the ARI that was read as the term with this index.
#[cold]
pub(super) fn describe(decoder: &Decoder<'_>, index: u32) -> String {
    let Some(entry) = decoder.entry_at(index as usize) else { return String::new() };
    match (entry.declared, decoder.reference_of(entry).map(|reference| reference.kind)) {
        (Some(declared), _) => format!("a literal of type {declared}"),
        (_, Some(Some(kind))) => format!("a reference of type {kind}"),
        (_, Some(None)) => "a reference".to_owned(),
        (None, None) => cbor::head(decoder.slice(entry.span)).map_or("a value", |(_, head)| head.describe()).to_owned(),
    }
}

#[inline(always)]
fn typed_literal(decoder: &mut Decoder<'_>) -> Step {
    let (code, span) = decoder.look_at_head("a literal's type")?;
    let Some(number) = i32::try_from(code.argument).ok().filter(|_| code.major() == Major::Uint) else {
        reject(decoder, &rule::LITERAL_TYPE, "a literal's type code, 0 to 2^31-1", code.describe())?;
        return skip_items(decoder, 1);
    };
    decoder.pass(span);
    decoder.tree.add(&field::TYPE, span, Stored::Int(number.into()));
    let (head, _) = decoder.look_at_head("a literal's value")?;
    let Some(declared) = Type::from_v1_code(number.into()) else {
        if !Type::is_private_v1_code(number.into()) {
            decoder.report(
                &rule::LITERAL_TYPE,
                span,
                format_args!("expected the code of a literal type, found {number}, which none has"),
            );
        }
        decoder.entry().private_type = number as u32;
        return opaque(decoder, head);
    };
    decoder.declare(declared);
    let count = Some(&shared::COUNT);
    match (declared, head.major()) {
        (Type::Tp | Type::Td, _) => time(decoder, declared),
        (Type::Ac, Major::Array) => {
            decoder.begin(Kind::List);
            enclosed(decoder, head, count, items)
        }
        (Type::Am, Major::Map) => {
            decoder.begin(Kind::Map);
            enclosed(decoder, head, count, pairs)
        }
        (Type::Tbl, Major::Array) => enclosed(decoder, head, count, table),
        (Type::ExecSet, Major::Array) => enclosed(decoder, head, count, set::execution_set),
        (Type::RptSet, Major::Array) => enclosed(decoder, head, count, set::reporting_set),
        (Type::Pattern, Major::Array) => enclosed(decoder, head, count, pattern::pattern),
        _ => typed_primitive(decoder, declared, head),
    }
}

/// The value of a type that the draft leaves to others.
fn opaque(decoder: &mut Decoder<'_>, head: Head) -> Step {
    let (scalar, span) = match decoder.primitive(head, None, &rule::TEXT_UTF8)? {
        Some(plain) => plain,
        None => decoder.parse("a literal's value", cbor::item).map(|(_, span)| (Scalar::Bytes(span), span))?,
    };
    decoder.scalar(span, scalar);
    Ok(())
}

fn typed_primitive(decoder: &mut Decoder<'_>, declared: Type, head: Head) -> Step {
    let expected = || format!("a value of type {declared}");
    let Some((scalar, span)) = decoder.primitive(head, Some(declared), &rule::TEXT_UTF8)? else {
        let is_too_low = head.major() == Major::Negative && declared.range().is_some();
        let (rule, found) = if is_too_low {
            (&rule::VALUE_RANGE, "an integer below -2^63")
        } else {
            (&rule::VALUE_TYPE, head.describe())
        };
        return reject(decoder, rule, &expected(), found);
    };
    decoder.scalar(span, scalar);
    let range = declared
        .range()
        .or(matches!(declared, Type::Label | Type::Aritype).then_some((i32::MIN.into(), i32::MAX.into())));
    let (rule, found) = match (declared, scalar, head.integer().zip(range)) {
        (_, _, Some((value, (least, most)))) if (least..=most).contains(&value) => return Ok(()),
        (Type::Uint | Type::Uvast, _, Some((value @ ..0, _))) => {
            (&rule::NEGATIVE_UNSIGNED, format!("{value}, as the dtnma-tools 2.3.0 agent sends after `sub`"))
        }
        (_, _, Some((value, (least, most)))) => {
            (&rule::VALUE_RANGE, format!("{value}, which is outside {least} to {most}"))
        }
        (Type::Real32, Scalar::Real(_), _) if head.size() == 9 => {
            (&rule::WIDE_REAL32, "a float of 64 bits, as ACE 2.4.0 and CACE 2.3.0 write".into())
        }
        (Type::Label | Type::Aritype, Scalar::Text(name), _) if !is_id_text(decoder.tree.bytes(name)) => {
            (&rule::VALUE_RANGE, "text that is no name".into())
        }
        (Type::Cbor, Scalar::Bytes(content), _) if !matches!(cbor::item(decoder.tree.bytes(content)), Ok(([], _))) => {
            (&rule::EMBEDDED_CBOR, "bytes that are not one well-formed item".into())
        }
        (Type::Null, Scalar::Null, _)
        | (Type::Bool, Scalar::Bool(_), _)
        | (Type::Real32 | Type::Real64, Scalar::Real(_), _)
        | (Type::Text | Type::Label | Type::Aritype, Scalar::Text(_), _)
        | (Type::Bytes | Type::Cbor, Scalar::Bytes(_), _) => return Ok(()),
        _ => {
            decoder.entry().is_whole = false;
            (&rule::VALUE_TYPE, head.describe().into())
        }
    };
    decoder.report(rule, span, format_args!("expected {}, found {found}", expected()));
    Ok(())
}

/// A TP or TD without its type code.
pub(super) fn time(decoder: &mut Decoder<'_>, declared: Type) -> Step {
    match nanoseconds(decoder.rest()) {
        Ok((nanos, rest)) => {
            let (duration, span) =
                (Duration::from_nanos(nanos), Span::at(decoder.position(), decoder.rest().len() - rest.len()));
            decoder.pass(span);
            decoder.scalar(
                span,
                if declared == Type::Tp {
                    Scalar::Time(Time::DTN_EPOCH + duration)
                } else {
                    Scalar::Duration(duration)
                },
            );
            Ok(())
        }
        Err(found) => {
            decoder.look("a time", cbor::item)?;
            reject(decoder, &rule::TIME, "seconds, or [exponent, mantissa]", found)
        }
    }
}

/// The time that `bytes` start with and what follows it, or what they are instead.
#[inline]
fn nanoseconds(bytes: &[u8]) -> Result<(i64, &[u8]), &'static str> {
    const NO_PAIR: &str = "an array that is not two integers";
    let integer = |bytes| cbor::head(bytes).ok().and_then(|(rest, head)| Some((rest, head.integer()?))).ok_or(NO_PAIR);
    let (rest, head) = cbor::head(bytes).map_err(|_| NO_PAIR)?;
    let (exponent, mantissa, rest) = match head.integer() {
        Some(seconds) => (0, seconds, rest),
        None if head.major() == Major::Array => {
            let (rest, exponent) = integer(rest)?;
            let (rest, mantissa) = integer(rest)?;
            let end = if head.is_indefinite() {
                rest.strip_prefix(&[cbor::BREAK])
            } else {
                (head.argument == 2).then_some(rest)
            };
            (exponent, mantissa, end.ok_or(NO_PAIR)?)
        }
        None => return Err(head.describe()),
    };
    let factor = match exponent {
        0 => 1_000_000_000,
        -9..=9 => 10_i64.pow((exponent + 9) as u32),
        _ => return Err("an exponent outside -9 to 9"),
    };
    let nanos = i64::try_from(mantissa).ok().and_then(|mantissa| mantissa.checked_mul(factor));
    Ok((nanos.ok_or("a time beyond 64 bits of nanoseconds")?, rest))
}

pub(super) fn items(decoder: &mut Decoder<'_>, count: u64) -> Step {
    (0..count).try_for_each(|_| any_ari(decoder, Role::Item))
}

#[inline(never)]
pub(super) fn pairs(decoder: &mut Decoder<'_>, count: u64) -> Step {
    let mut keys = HashSet::default();
    for _ in 0..count {
        let key = ari(decoder, Role::Key)?;
        match key.kind {
            Kind::Scalar(scalar) if key.declared.is_none() && key.private_type == 0 => {
                if !keys.insert(scalar.digest(decoder.tree)) {
                    decoder.report(
                        &rule::DUPLICATE_KEY,
                        key.span,
                        "expected a new key, found one that the map has already",
                    );
                }
            }
            _ if !key.is_whole => {}
            _ => {
                let found = describe(decoder, key.index);
                decoder.report(
                    &rule::KEY_TYPE,
                    key.span,
                    format_args!("expected an untyped literal as key, found {found}"),
                );
            }
        }
        ari(decoder, Role::Item)?;
    }
    Ok(())
}

#[inline(never)]
fn table(decoder: &mut Decoder<'_>, count: u64) -> Step {
    let start = decoder.entry().span.start();
    decoder.begin(Kind::Table { columns: 0 });
    let Some(mut cells) = count.checked_sub(1) else {
        decoder.entry().is_whole = false;
        decoder.report(&rule::TABLE_SHAPE, decoder.since(start), "expected a count of columns, found an empty array");
        return Ok(());
    };
    let (head, _) = decoder.look_at_head("a count of columns")?;
    let columns = if head.major() == Major::Uint {
        Some(decoder.cbor_uint(&field::COLUMNS)?)
    } else {
        reject(decoder, &rule::TABLE_SHAPE, "a count of columns", head.describe())?;
        None
    };
    decoder.begin(Kind::Table { columns: columns.unwrap_or(0) });
    while cells > 0 {
        let width = columns.filter(|columns| *columns > 0).map_or(cells, |columns| columns.min(cells));
        let row = decoder.read_term(Role::Item, |decoder| {
            decoder.begin(Kind::Row);
            decoder.entry().is_whole = columns == Some(width);
            items(decoder, width)
        })?;
        if let Some(columns) = columns.filter(|columns| *columns != width) {
            decoder.report(
                &rule::TABLE_SHAPE,
                row.span,
                format_args!("expected a row of {}, found {width}", counted(columns, "cell")),
            );
        }
        cells -= width;
    }
    Ok(())
}
