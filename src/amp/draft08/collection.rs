//! Collections of values (§8.2.3), and the reports and tables that are made of them (§8.4.7, §8.4.10).

use smallvec::SmallVec;

use super::{
    Decoder, ari, field,
    item::{self, Array},
    rule, value,
};
use crate::{
    amp::{
        field as shared,
        term::{Kind, Role},
    },
    model::Type,
    support::text::counted,
    tree::{Span, Stored},
    wire::{Step, Stop, cbor::Major},
};

/// The flags of the only TNVC with entries that ION sends: types and values.
const TYPED_VALUES: u64 = 0x05;

/// What a TNVC held.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parts {
    pub(super) count: u64,
    pub(super) has_names: bool,
    pub(super) has_typed_values: bool,
    /// False if a fault inside a wrapper kept it from being read.
    is_read: bool,
}

const EMPTY: Parts = Parts { count: 0, has_names: false, has_typed_values: false, is_read: true };

pub(super) fn nested_tnvc(decoder: &mut Decoder<'_>) -> Step<Parts> {
    let mut parts = Parts::default();
    item::nested(decoder, |decoder| tnvc(decoder).map(|read| parts = read))?;
    Ok(parts)
}

/// A TNVC, whose values become items of the term being read.
pub(super) fn tnvc(decoder: &mut Decoder<'_>) -> Step<Parts> {
    if decoder.syntax().is_wrapped {
        return wrapped_tnvc(decoder);
    }
    let start = decoder.position();
    let flags = decoder.number(1, &field::TNVC_FLAGS)?;
    if field::TNVC_RESERVED.is_set(flags) {
        decoder.report(
            &rule::TNVC_RESERVED,
            decoder.since(start),
            format_args!("expected bits 7 to 4 clear, found the flags {flags:#04x}"),
        );
    }
    let [is_mixed, has_types, has_names, has_values] =
        [&field::MIXED, &field::TYPED, &field::NAMED, &field::VALUED].map(|flag| flag.is_set(flags));
    if !(is_mixed || has_types || has_names || has_values) {
        return Ok(EMPTY);
    }
    decoder.syntax().signs.of_draft |= flags != TYPED_VALUES && !field::TNVC_RESERVED.is_set(flags);
    if is_mixed && (has_types || has_names || has_values) {
        decoder.report(
            &rule::TNVC_MIXED,
            decoder.since(start),
            format_args!("expected the mixed flag alone, found the flags {flags:#04x}"),
        );
        decoder.guess();
    }
    item::require(decoder, Major::Uint, "a count of values")?;
    let count = decoder.cbor_uint(&shared::COUNT)?;
    let mut parts = Parts {
        count,
        has_names: has_names || is_mixed,
        has_typed_values: has_types && has_values || is_mixed,
        is_read: true,
    };
    if is_mixed {
        for index in 0..count {
            ensure_more(decoder, start, (index, count), "TNV")?;
            let (has_name, has_value) = decoder.term(Role::Item, tnv)?;
            parts.has_names &= has_name;
            parts.has_typed_values &= has_value;
        }
        return Ok(parts);
    }
    let types = if has_types { Some(types(decoder, count)?) } else { None };
    let mut names = SmallVec::<[Span; 8]>::new();
    for index in 0..if has_names { count } else { 0 } {
        ensure_more(decoder, start, (index, count), "name")?;
        names.push(item::string(decoder, Major::Text, &field::VALUE_NAME, "a value's name as text")?);
    }
    for index in 0..if has_values { count } else { 0 } {
        ensure_more(decoder, start, (index, count), "value")?;
        decoder.term(Role::Item, |decoder| {
            decoder.entry().name = names.get(index as usize).copied().unwrap_or_default();
            match types {
                Some(types) => typed(decoder, types[index as usize]),
                None => value::untyped(decoder),
            }
        })?;
    }
    decoder.entry().is_whole &= has_values || count == 0;
    Ok(parts)
}

/// `array(N+2)`: the flags, a byte string of N types, and N wrapped values.
fn wrapped_tnvc(decoder: &mut Decoder<'_>) -> Step<Parts> {
    let array = Array::open(decoder, &shared::COUNT, "a TNVC as an array")?;
    let entries = array.left.ok_or(Stop)?;
    if entries == 0 {
        return Ok(EMPTY);
    }
    decoder.number(1, &field::TNVC_FLAGS)?;
    let (head, span) = item::require(decoder, Major::Bytes, "the types as a byte string")?;
    decoder.pass(span);
    decoder.tree.add(&shared::LENGTH, span, Stored::Uint(head.argument));
    let count = head.argument;
    if entries.checked_sub(2) != Some(count) {
        decoder.report(
            &rule::TNVC_COUNT,
            array.head.to(span),
            format_args!(
                "expected an array of {} for {}, found one of {entries}",
                count.saturating_add(2),
                counted(count, "type")
            ),
        );
        decoder.guess();
    }
    for (index, code) in (0..).zip(types(decoder, count)?) {
        ensure_more(decoder, array.head.start(), (index, count), "value")?;
        decoder.term(Role::Item, |decoder| item::nested(decoder, |decoder| typed(decoder, *code)))?;
    }
    Ok(Parts { count, has_names: false, has_typed_values: true, is_read: true })
}

#[inline(always)]
fn ensure_more(decoder: &mut Decoder<'_>, start: usize, (read, count): (u64, u64), what: &str) -> Step {
    if decoder.is_done() && !decoder.is_at_known_cut() {
        decoder.report_unless_guessing(
            &rule::TNVC_COUNT,
            decoder.since(start),
            format_args!("expected {}, found {read}", counted(count, what)),
        );
        return Err(Stop);
    }
    Ok(())
}

fn types<'a>(decoder: &mut Decoder<'a>, count: u64) -> Step<&'a [u8]> {
    let span = decoder.type_bytes(count, &field::TYPE, |_| None)?;
    let codes = decoder.slice(span);
    for (at, code) in span.range().zip(codes).filter(|(_, code)| value::type_of((**code).into()).is_none()) {
        report_unknown_type(decoder, (*code).into(), Span::at(at, 1));
        if !decoder.syntax().is_wrapped {
            break;
        }
    }
    Ok(codes)
}

fn report_unknown_type(decoder: &mut Decoder<'_>, code: u64, span: Span) {
    decoder.report_unless_guessing(
        &rule::TYPE_UNKNOWN,
        span,
        format_args!("expected a type code of 0 to 12, 16 to 24 or 32 to 39, found {code}"),
    );
}

/// A value has no length of its own, so an unknown type, which was reported already, ends the reading.
fn typed(decoder: &mut Decoder<'_>, code: u8) -> Step {
    value::value(decoder, value::type_of(code.into()).ok_or(Stop)?)
}

/// A TNV, as the term being read. Returns whether it has a name, and whether a value.
pub(super) fn tnv(decoder: &mut Decoder<'_>) -> Step<(bool, bool)> {
    let array = Array::open(decoder, &shared::COUNT, "a TNV as an array")?;
    let count = array.left.ok_or(Stop)?;
    if !(1..=3).contains(&count) {
        let stop = decoder.abort(
            &rule::TNV_LENGTH,
            array.head,
            format_args!("expected a TNV of 1 to 3 elements, found {count}"),
        );
        return if count == 0 { Ok((false, false)) } else { Err(stop) };
    }
    let flags = decoder.number(1, &field::TNV_FLAGS)?;
    let span = decoder.since(decoder.position() - 1);
    let has_name = count == 3 || (count == 2 && field::TNV_NAMED.is_set(flags));
    if has_name != field::TNV_NAMED.is_set(flags) {
        let state = if has_name { "set" } else { "clear" };
        decoder.report(
            &rule::TNV_NAME_FLAG,
            array.head.to(span),
            format_args!("expected the name flag {state} in a TNV of {}, found it not", counted(count, "element")),
        );
        decoder.guess();
    }
    if has_name {
        decoder.entry().name = item::string(decoder, Major::Text, &field::VALUE_NAME, "a value's name as text")?;
    }
    let has_value = count > 1 + u64::from(has_name);
    match value::type_of(field::TNV_TYPE.extract(flags)) {
        None => {
            report_unknown_type(decoder, field::TNV_TYPE.extract(flags), span);
            return if has_value { Err(Stop) } else { Ok((has_name, false)) };
        }
        Some(Type::Tnv) => {
            decoder.report(&rule::TNV_OF_TNV, span, "expected any type but TNV in a TNV, found TNV");
            decoder.begin(Kind::List);
            if has_value {
                decoder.term(Role::Item, tnv)?;
            }
        }
        Some(declared) if has_value => value::value(decoder, declared)?,
        Some(declared) => decoder.declare(declared),
    }
    Ok((has_name, has_value))
}

/// An RPT, as the term being read.
pub(super) fn report(decoder: &mut Decoder<'_>) -> Step {
    decoder.begin(Kind::Report);
    let array = Array::open(decoder, &shared::COUNT, "a report as an array")?;
    let count = array.left.ok_or(Stop)?;
    if !(2..=3).contains(&count) {
        decoder.report_unless_guessing(
            &rule::REPORT_LENGTH,
            array.head,
            format_args!("expected a report of 2 or 3 elements, found {count}"),
        );
        decoder.guess();
    }
    let source = decoder.read_term(Role::Source, |decoder| item::nested(decoder, ari::ari))?;
    if count > 2 || (count < 2 && decoder.peek() == Some(0x1a)) {
        decoder.term(Role::Time, |decoder| value::timestamp(decoder, &rule::FIELD_TYPE))?;
    }
    let start = decoder.position();
    let entries = nested_tnvc(decoder)?;
    if entries.is_read && entries.count == 0 {
        decoder.report(
            &rule::REPORT_EMPTY,
            decoder.since(start),
            "expected entries, found none: ION sends this when it cannot collect a value",
        );
    } else if decoder.reference_of(&source).is_some_and(|source| source.kind == Some(Type::Tblt)) {
        decoder.report(
            &rule::TABLE_IN_REPORT,
            source.span,
            "expected a Table Set, found a table in a report, as ION to 4.1.1 sends",
        );
    }
    Ok(())
}

/// A TBL, as the term being read.
pub(super) fn table(decoder: &mut Decoder<'_>) -> Step {
    decoder.begin(Kind::Table { columns: 0 });
    let mut array = Array::open(decoder, &shared::COUNT, "a table as an array")?;
    if !array.next(decoder)? {
        decoder.report(&rule::TABLE_NO_TEMPLATE, array.head, "expected a table's template, found an empty array");
        decoder.guess();
        return Ok(());
    }
    let template = decoder.read_term(Role::Source, |decoder| item::nested(decoder, ari::ari))?;
    let kind = decoder.reference_of(&template).map_or(Some(Type::Lit), |template| template.kind);
    if let Some(kind) = kind.filter(|kind| *kind != Type::Tblt && template.is_whole) {
        decoder.report(
            &rule::TABLE_TEMPLATE_TYPE,
            template.span,
            format_args!("expected a TBLT, found an ARI of type {kind}"),
        );
    }
    let mut width = None;
    let row = |decoder: &mut Decoder<'_>| {
        decoder.term(Role::Item, |decoder| {
            let start = decoder.position();
            decoder.begin(Kind::Row);
            let cells = nested_tnvc(decoder)?;
            if cells.is_read && *width.get_or_insert(cells.count) != cells.count {
                let message = format!(
                    "expected {} as in the first row, found {}",
                    counted(width.unwrap_or(0), "cell"),
                    cells.count
                );
                decoder.report(&rule::TABLE_RAGGED, decoder.since(start), message);
                decoder.entry().is_whole = false;
            }
            Ok(())
        })
    };
    array.each(decoder, row).map(drop)
}
