//! One value, which fills the BLOB that is being read.

use super::{Decoder, field, id, rule, types, values};
use crate::{
    amp::term::{Kind, Role, Scalar},
    model::{Definition, Type, Variant},
    support::text::{counted, printable},
    tree::{Duration, Span, Time},
    wire::{Step, Stop, sdnv::sdnv},
};

/// ION takes a time up to this, 2012-09-09, as a delay; `agent-00` draws the line ten days later.
const RELATIVE_LIMIT: u64 = 1_347_148_800;
const AGENT_00_RELATIVE_LIMIT: u64 = 1_348_025_776;

/// Where a value stands; a few types are written differently in each place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Report,
    Cell,
    Parameter,
    /// The parameter of User Float or User Double: a BLOB of IEEE 754 bytes.
    RealLiteral,
}

impl Place {
    pub(super) fn parameter_of(object: Option<&Definition>) -> Self {
        let declared =
            object.filter(|object| object.kind == Type::Lit).and_then(|object| object.value.as_ref()?.types.only());
        if matches!(declared, Some(Type::Real32 | Type::Real64)) { Self::RealLiteral } else { Self::Parameter }
    }
}

pub(super) fn value(decoder: &mut Decoder<'_, '_>, declared: Type, place: Place) -> Step {
    decoder.declare(declared);
    match declared {
        Type::Byte => integer(decoder, declared, 1),
        Type::Int | Type::Uint => integer(decoder, declared, 4),
        Type::Vast | Type::Uvast => integer(decoder, declared, 8),
        Type::Real32 | Type::Real64 => real(decoder),
        Type::Sdnv => decoder.parse("an SDNV", sdnv).map(|(number, span)| decoder.scalar(span, Scalar::Uint(number))),
        Type::Ts => timestamp(decoder, place),
        Type::Text => string(decoder, place),
        Type::Bytes if place == Place::RealLiteral => values::blob(decoder, real),
        Type::Bytes => values::blob(decoder, values::blob_content),
        Type::Ari => id::mid(decoder),
        Type::Expr => expression(decoder, true),
        Type::Tbl => values::table(decoder),
        Type::Ac | Type::Dc | Type::Tnvc => {
            decoder.begin(Kind::List);
            match declared {
                Type::Ac => id::collection(decoder),
                Type::Dc => values::dc(decoder),
                _ => values::tdc(decoder, place),
            }
        }
        // ION's MACRO is a bare MC; the draft's has its id first.
        Type::Mac if id::skip_collection(decoder.rest()).is_some_and(<[u8]>::is_empty) => {
            value(decoder, Type::Ac, place)
        }
        _ => definition(decoder, declared),
    }
}

/// All that is left as text, without its NUL if it has one.
pub(super) fn text(decoder: &mut Decoder<'_, '_>) -> Step {
    let span = decoder.rest_span();
    let content = Span::at(span.start(), span.len() - usize::from(decoder.rest().ends_with(&[0])));
    decoder.pass(span);
    decoder.scalar(span, Scalar::Text(content));
    Ok(())
}

pub(super) fn text_or_bytes(decoder: &mut Decoder<'_, '_>) -> Step {
    let (rest, span) = (decoder.rest(), decoder.rest_span());
    if rest.is_empty() || printable(rest.strip_suffix(&[0]).unwrap_or(rest)).is_some() {
        return text(decoder);
    }
    decoder.pass(span);
    decoder.scalar(span, Scalar::Bytes(span));
    Ok(())
}

/// Whether a string has a length of its own, and no NUL.
pub(super) fn has_counted_strings(decoder: &mut Decoder<'_, '_>) -> bool {
    decoder.syntax().variant == Variant::Agent00 && !decoder.syntax().is_draft_layout
}

fn string(decoder: &mut Decoder<'_, '_>, place: Place) -> Step {
    if has_counted_strings(decoder) {
        return values::blob(decoder, text);
    }
    if place != Place::Cell && !decoder.rest().ends_with(&[0]) {
        decoder.report(&rule::MISSING_NUL, decoder.rest_span(), "expected a NUL after the text, found none");
    }
    text(decoder)
}

/// The bits of a fixed-size value. `agent-00` swaps only 32-bit values, so its 64-bit ones are big-endian.
fn fixed(decoder: &mut Decoder<'_, '_>, declared: Type, size: usize) -> Step<(u64, Span)> {
    let (bytes, span) = (decoder.rest(), decoder.rest_span());
    if bytes.len() != size {
        decoder.report_unless_guessing(
            &rule::VALUE_SIZE,
            span,
            format_args!("expected {} for the type {declared}, found {}", counted(size, "byte"), bytes.len()),
        );
        return Err(Stop);
    }
    let syntax = decoder.syntax();
    let is_big_endian = syntax.is_draft_layout
        || syntax.is_big_endian_host
        || (syntax.variant == Variant::Agent00 && size == 8 && declared.range().is_some());
    let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    decoder.pass(span);
    Ok((if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }, span))
}

fn integer(decoder: &mut Decoder<'_, '_>, declared: Type, size: usize) -> Step {
    let (bits, span) = fixed(decoder, declared, size)?;
    let scalar = match declared {
        Type::Int => Scalar::Int((bits as i32).into()),
        Type::Vast => Scalar::Int(bits as i64),
        _ => Scalar::Uint(bits),
    };
    decoder.scalar(span, scalar);
    Ok(())
}

/// ION sends decimal text and a NUL; the drafts, and ION's literals, have IEEE 754.
fn real(decoder: &mut Decoder<'_, '_>) -> Step {
    let as_text = decoder.rest().strip_suffix(&[0]).and_then(|text| str::from_utf8(text).ok()?.parse().ok());
    let (value, span) = match (as_text, decoder.rest().len()) {
        (Some(value), _) => (value, decoder.rest_span()),
        (None, 4) => fixed(decoder, Type::Real32, 4).map(|(bits, span)| (f32::from_bits(bits as u32).into(), span))?,
        (None, _) => fixed(decoder, Type::Real64, 8).map(|(bits, span)| (f64::from_bits(bits), span))?,
    };
    decoder.pass(span);
    decoder.scalar(span, Scalar::Real(value));
    Ok(())
}

fn timestamp(decoder: &mut Decoder<'_, '_>, place: Place) -> Step {
    let syntax = decoder.syntax();
    let may_be_sdnv = syntax.is_draft_layout || (syntax.variant == Variant::Agent02 && place == Place::Parameter);
    if may_be_sdnv && matches!(sdnv(decoder.rest()), Ok(([], _))) {
        return time(decoder);
    }
    let (seconds, span) = fixed(decoder, Type::Ts, 4)?;
    show_time(decoder, seconds, span);
    Ok(())
}

/// A time as an SDNV, as the term being read.
pub(super) fn time(decoder: &mut Decoder<'_, '_>) -> Step {
    let (seconds, span) = decoder.parse("a time", sdnv)?;
    show_time(decoder, seconds, span);
    Ok(())
}

fn show_time(decoder: &mut Decoder<'_, '_>, seconds: u64, span: Span) {
    let limit = if decoder.syntax().variant == Variant::Agent02 { RELATIVE_LIMIT } else { AGENT_00_RELATIVE_LIMIT };
    let is_stamp = matches!(decoder.entry().role, Role::Created | Role::Time);
    let duration = Duration::from_unsigned(seconds);
    let scalar = if is_stamp || seconds > limit {
        Scalar::Time(Time::UNIX_EPOCH + duration)
    } else {
        Scalar::Duration(duration)
    };
    decoder.time(span, scalar, seconds);
}

pub(super) fn counter(decoder: &mut Decoder<'_, '_>, role: Role, scalar: fn(u64) -> Scalar) -> Step {
    decoder
        .term(role, |decoder| decoder.parse("an SDNV", sdnv).map(|(number, span)| decoder.scalar(span, scalar(number))))
}

fn expression(decoder: &mut Decoder<'_, '_>, fills_blob: bool) -> Step {
    decoder.begin(Kind::Expression);
    let fills = |bytes: Option<&[u8]>| bytes.and_then(id::skip_collection).is_some_and(<[u8]>::is_empty);
    if decoder.syntax().variant == Variant::Agent02 {
        if fills_blob && !fills(decoder.rest().get(1..)) && fills(Some(decoder.rest())) {
            decoder.report(
                &rule::EXPR_NO_TYPE,
                decoder.rest_span(),
                "expected a result type before the MIDs, found none, as in the example of draft -02",
            );
        } else {
            values::type_bytes(decoder, 1)?;
        }
    }
    id::collection(decoder)
}

/// A variable, template, macro or rule, as the term being read.
pub(super) fn definition(decoder: &mut Decoder<'_, '_>, declared: Type) -> Step {
    decoder.declare(declared);
    decoder.begin(Kind::Definition);
    let id = decoder.read_term(Role::Id, id::mid)?;
    let variant = decoder.syntax().variant;
    match declared {
        Type::Var => {
            let code = values::type_bytes(decoder, 1)?[0];
            return decoder.term(Role::Item, |decoder| {
                values::boxed(decoder, types::value_type(variant, code.into()), Place::Report)
            });
        }
        Type::Def => {
            let (code, span) = decoder.parse("a type", sdnv)?;
            let node = decoder.tree.add_number(&field::TYPE, span, code);
            decoder.name_code(node, types::type_name(variant.family(), code), code);
            if decoder.reference_of(&id).is_some_and(|id| id.kind == Some(Type::Var)) {
                return decoder.term(Role::Item, |decoder| value(decoder, Type::Expr, Place::Report));
            }
        }
        Type::Tbr | Type::Sbr => {
            decoder.term(Role::Start, time)?;
            if declared == Type::Tbr {
                counter(decoder, Role::Period, |seconds| Scalar::Duration(Duration::from_unsigned(seconds)))?;
            } else {
                decoder.term(Role::Condition, |decoder| expression(decoder, false))?;
            }
            counter(decoder, Role::Runs, Scalar::Uint)?;
        }
        _ => {}
    }
    decoder.term(Role::Body, |decoder| value(decoder, Type::Ac, Place::Report))
}
