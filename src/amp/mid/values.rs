//! Collections of values: DC, TDC and TABLE. Each value lies in a BLOB, so a bad one spoils only itself.

use super::{
    Decoder, field, id, rule, types,
    value::{self, Place},
};
use crate::{
    amp::{
        field as shared,
        term::{Entry, Kind, Role, Scalar},
    },
    model::{Definition, Type, Variant},
    support::text::{counted, printable},
    tree::Span,
    wire::{Step, Stop, sdnv::sdnv},
};

/// Reads a BLOB's content with `read`.
pub(super) fn blob(decoder: &mut Decoder<'_, '_>, read: impl FnOnce(&mut Decoder<'_, '_>) -> Step) -> Step {
    let start = decoder.position();
    let length = decoder.sdnv(&shared::LENGTH)?;
    let is_cut = length > decoder.rest().len() as u64;
    decoder.bounded((decoder.since(start), length), &rule::EXTRA_BYTES, "a BLOB", |decoder| {
        // A value that takes all of its BLOB would pass for whole.
        let Entry { declared, is_ari, span, .. } = *decoder.entry();
        let has_own_length =
            declared == Some(Type::Bytes) || (declared == Some(Type::Text) && value::has_counted_strings(decoder));
        let is_structure = matches!(declared, Some(Type::Ac | Type::Expr | Type::Tbl | Type::Dc | Type::Tnvc))
            || declared.is_some_and(Type::is_object);
        if is_cut && !(is_structure || is_ari || (has_own_length && start == span.start())) {
            Err(Stop)
        } else {
            read(decoder)
        }
    })
}

pub(super) fn skip_blobs(input: &[u8], count: u64) -> Option<&[u8]> {
    (0..count).try_fold(input, |rest, _| id::blob(rest).ok().map(|(rest, _)| rest))
}

/// A value in a BLOB, as the term being read. Without a type it is shown as text or bytes.
pub(super) fn boxed(decoder: &mut Decoder<'_, '_>, declared: Option<Type>, place: Place) -> Step {
    declared.into_iter().for_each(|declared| decoder.declare(declared));
    blob(decoder, |decoder| match declared {
        Some(declared) => value::value(decoder, declared, place),
        None => value::text_or_bytes(decoder),
    })
}

fn item(decoder: &mut Decoder<'_, '_>, declared: Option<Type>, place: Place) -> Step {
    decoder.term(Role::Item, |decoder| boxed(decoder, declared, place))
}

/// A DC, whose BLOBs become items of the term being read.
pub(super) fn dc(decoder: &mut Decoder<'_, '_>) -> Step {
    (0..decoder.sdnv(&shared::COUNT)?).try_for_each(|_| item(decoder, None, Place::Report))
}

/// Parameters as a plain DC, typed by the ADM.
pub(super) fn untyped_parameters(decoder: &mut Decoder<'_, '_>, definition: Option<&Definition>) -> Step {
    let count = decoder.sdnv(&shared::COUNT)?;
    let params = definition
        .map(|definition| &definition.params[..])
        .filter(|params| params.len() as u64 == count)
        .unwrap_or_default();
    let declared = |index| params.get(index as usize).and_then(|param| param.types.only());
    (0..count).try_for_each(|index| item(decoder, declared(index), Place::parameter_of(definition)))
}

/// A TDC, whose values become items of the term being read.
pub(super) fn tdc(decoder: &mut Decoder<'_, '_>, place: Place) -> Step {
    let start = decoder.position();
    let count = decoder.sdnv(&shared::COUNT)?;
    if count == 0 {
        return Ok(());
    }
    let (variant, is_draft) = (decoder.syntax().variant, decoder.syntax().is_draft_layout);
    let (types, values) = if variant == Variant::Agent00 && !is_draft {
        let after = skip_blobs(decoder.rest(), count).unwrap_or_default();
        (&after[..after.len().min(count as usize)], count)
    } else {
        let types = type_list(decoder)?;
        // Draft -00 counts values; everyone else counts BLOBs, the one with the types among them.
        let values = if variant == Variant::Agent00 && types.len() as u64 == count { count } else { count - 1 };
        if types.len() as u64 != values {
            decoder.report_unless_guessing(
                &rule::TYPE_COUNT,
                decoder.since(start),
                format_args!("expected {}, found {}", counted(values, "type byte"), types.len()),
            );
            decoder.entry().is_whole = false;
            decoder.guess();
        }
        (types, values)
    };
    for index in 0..values {
        item(decoder, types.get(index as usize).and_then(|code| types::value_type(variant, (*code).into())), place)?;
    }
    if variant == Variant::Agent00 && !is_draft { type_bytes(decoder, count).map(drop) } else { Ok(()) }
}

fn type_list<'a>(decoder: &mut Decoder<'a, '_>) -> Step<&'a [u8]> {
    let length = decoder.sdnv(&shared::LENGTH)?;
    type_bytes(decoder, length)
}

pub(super) fn type_bytes<'a>(decoder: &mut Decoder<'a, '_>, count: u64) -> Step<&'a [u8]> {
    let variant = decoder.syntax().variant;
    let span = decoder.type_bytes(count, &field::TYPE, |code| types::type_name(variant.family(), code.into()))?;
    let codes = decoder.slice(span);
    for (at, code) in span.range().zip(codes).filter(|(_, code)| types::value_type(variant, (**code).into()).is_none())
    {
        decoder.report_unless_guessing(
            &rule::TYPE_UNKNOWN,
            Span::at(at, 1),
            format_args!("expected the code of a value's type, found {code}"),
        );
    }
    Ok(codes)
}

/// `DC of names, BLOB of types, count of rows, a DC for each row`.
pub(super) fn table(decoder: &mut Decoder<'_, '_>) -> Step {
    decoder.begin(Kind::Table { columns: 0 });
    let columns = decoder.sdnv(&shared::COUNT)?;
    decoder.begin(Kind::Table { columns });
    for _ in 0..columns {
        decoder.term(Role::Column, |decoder| blob(decoder, value::text))?;
    }
    let start = decoder.position();
    let types = type_list(decoder)?;
    if types.len() as u64 != columns {
        decoder.report(
            &rule::TABLE_ROW,
            decoder.since(start),
            format_args!("expected {}, found {}", counted(columns, "column type"), types.len()),
        );
    }
    let variant = decoder.syntax().variant;
    let row = |decoder: &mut Decoder<'_, '_>| {
        decoder.begin(Kind::Row);
        let start = decoder.position();
        let cells = decoder.sdnv(&shared::COUNT)?;
        if cells != columns {
            decoder.report_unless_guessing(
                &rule::TABLE_ROW,
                decoder.since(start),
                format_args!("expected {}, found {cells}", counted(columns, "cell")),
            );
            decoder.entry().is_whole = false;
            decoder.guess();
        }
        let declared = |index| types.get(index as usize).and_then(|code| types::value_type(variant, (*code).into()));
        (0..cells).try_for_each(|index| item(decoder, declared(index), Place::Cell))
    };
    (0..decoder.sdnv(&shared::COUNT)?).try_for_each(|_| decoder.term(Role::Item, row))
}

/// A `dtnmp` value is the sender's memory, without a type: a string, a native integer, or a structure of those.
pub(super) fn memory(decoder: &mut Decoder<'_, '_>, source: &Entry) -> Step {
    const WORD: usize = 8;
    let definition = decoder.reference_of(source).and_then(|source| id::definition_of(decoder, source));
    let fields = definition.as_ref().and_then(|definition| definition.items.as_ref()).map_or(0, Vec::len);
    if fields > 0 && sdnv(decoder.rest()).is_ok_and(|(_, length)| length == (fields * WORD) as u64) {
        let (start, length) = (decoder.position(), decoder.sdnv(&shared::LENGTH)?);
        return decoder.bounded((decoder.since(start), length), &rule::EXTRA_BYTES, "a BLOB", |decoder| {
            let word = |decoder: &mut Decoder<'_, '_>| {
                if decoder.rest().len() < WORD {
                    return Err(Stop);
                }
                decoder.limited(WORD as u64, |decoder| value::value(decoder, Type::Uvast, Place::Report))
            };
            (0..fields).try_for_each(|_| decoder.term(Role::Item, word))
        });
    }
    decoder.term(Role::Item, |decoder| {
        blob(decoder, |decoder| match decoder.rest() {
            [text @ .., 0] if text.len() > 1 && printable(text).is_some() => value::text(decoder),
            [_, _, _, _] => value::value(decoder, Type::Uint, Place::Report),
            word if word.len() == WORD => value::value(decoder, Type::Uvast, Place::Report),
            _ => value::text_or_bytes(decoder),
        })
    })
}

/// The content of a BLOB value. `agent-00` packs a list of endpoints in one: a count, and strings that end in NUL.
pub(super) fn blob_content(decoder: &mut Decoder<'_, '_>) -> Step {
    let is_list = |(strings, count): (&[u8], u64)| {
        let mut names = strings.split_inclusive(|byte| *byte == 0);
        count > 0
            && names.clone().count() as u64 == count
            && names.all(|name| name.strip_suffix(&[0]).and_then(printable).is_some())
    };
    if decoder.syntax().variant != Variant::Agent00 || !sdnv(decoder.rest()).is_ok_and(is_list) {
        let span = decoder.rest_span();
        decoder.pass(span);
        decoder.scalar(span, Scalar::Bytes(span));
        return Ok(());
    }
    decoder.begin(Kind::List);
    decoder.sdnv(&shared::COUNT)?;
    for name in decoder.rest().split_inclusive(|byte| *byte == 0) {
        decoder.term(Role::Item, |decoder| decoder.limited(name.len() as u64, value::text))?;
    }
    Ok(())
}
