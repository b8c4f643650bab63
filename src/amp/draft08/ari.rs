//! The ARI (§8.3).

use super::{
    Decoder,
    collection::{self, Parts},
    field,
    item::{self, Array},
    rule, value,
};
use crate::{
    amp::{Reference, field as shared, reference::Part, term::Role},
    model::Type,
    tree::{Span, Stored},
    wire::{
        Step,
        cbor::{self, Major},
    },
};

const LITERAL: u8 = 3;
/// What a nickname's remainder by 20 stands for (§7.1.3).
const COLLECTIONS: [Type; 11] = {
    use Type::*;
    [Const, Ctrl, Edd, Mac, Oper, Rptt, Sbr, Tblt, Tbr, Var, Meta]
};
const NICKNAMES_AN_ADM: u64 = 20;

/// An ARI, as the term being read.
pub(super) fn ari(decoder: &mut Decoder<'_>) -> Step {
    match decoder.peek() {
        Some(flags) if flags & 0x0f == LITERAL => literal(decoder),
        Some(_) => decoder.refer(reference),
        None => decoder.take(1, "an ARI").map(drop),
    }
}

/// An ARI inside another structure.
pub(super) fn nested(decoder: &mut Decoder<'_>, role: Role) -> Step {
    decoder.term(role, |decoder| item::nested(decoder, ari))
}

/// An AC, whose ARIs become items of the term being read.
pub(super) fn collection(decoder: &mut Decoder<'_>) -> Step {
    Array::open(decoder, &shared::COUNT, "an array of ARIs")?
        .each(decoder, |decoder| nested(decoder, Role::Item))
        .map(drop)
}

fn literal(decoder: &mut Decoder<'_>) -> Step {
    let nibble = field::LITERAL_TYPE.extract(decoder.number(1, &field::LITERAL_FLAGS)?);
    decoder.entry().is_ari = true;
    match value::type_of(16 + nibble) {
        Some(declared) => value::value(decoder, declared),
        None => {
            let span = decoder.since(decoder.position() - 1);
            Err(decoder.abort(
                &rule::LITERAL_TYPE,
                span,
                format_args!("expected a literal type of 0 to 8, found {nibble}"),
            ))
        }
    }
}

fn reference(decoder: &mut Decoder<'_>, reference: &mut Reference) -> Step {
    let flags = decoder.number(1, &field::FLAGS)?;
    let flag_byte = decoder.since(decoder.position() - 1);
    let findings = decoder.tree.findings.len();
    reference.kind = value::type_of(field::OBJECT_TYPE.extract(flags));
    check_flags(decoder, flags, reference.kind, flag_byte);
    reference.is_user_defined = !field::HAS_NICKNAME.is_set(flags);
    reference.is_faulty = true;
    if reference.is_user_defined {
        reference.object = Part::Name(item::string(decoder, Major::Bytes, &field::NAME, "a name as a byte string")?);
    } else {
        nickname(decoder, reference)?;
        index(decoder, reference)?;
    }
    reference.is_faulty = decoder.tree.findings[findings..].iter().any(|finding| finding.rule != &rule::NO_NAMESPACE);
    if field::HAS_PARAMETERS.is_set(flags) {
        reference.has_parameters = true;
        parameters(decoder, reference.kind)?;
    }
    if field::HAS_ISSUER.is_set(flags) {
        reference.organization = if decoder.peek().map(Major::of) == Some(Major::Uint) {
            item::head(decoder, "an issuer")?;
            Part::unsigned(decoder.cbor_uint(&field::ISSUER_NUMBER)?)
        } else {
            Part::Name(item::string(decoder, Major::Bytes, &field::ISSUER, "an issuer")?)
        };
    }
    if field::HAS_TAG.is_set(flags) {
        reference.revision = Part::Name(item::string(decoder, Major::Bytes, &field::TAG, "a tag as a byte string")?);
    }
    Ok(())
}

#[inline]
fn check_flags(decoder: &mut Decoder<'_>, flags: u64, kind: Option<Type>, span: Span) {
    let [has_nickname, has_issuer, has_tag] =
        [&field::HAS_NICKNAME, &field::HAS_ISSUER, &field::HAS_TAG].map(|flag| flag.is_set(flags));
    let (rule, message) = match kind {
        None => (
            &rule::OBJECT_TYPE,
            format!("expected an object type of 0 to 12, found {}", field::OBJECT_TYPE.extract(flags)),
        ),
        _ if has_tag && !has_issuer => {
            (&rule::TAG_WITHOUT_ISSUER, "expected an issuer with the tag, found none".into())
        }
        _ if has_nickname && has_issuer => {
            (&rule::NICKNAME_WITH_ISSUER, "expected a nickname or an issuer, found both".into())
        }
        Some(kind @ (Type::Edd | Type::Const | Type::Ctrl | Type::Oper | Type::Tblt)) if has_issuer => {
            (&rule::ISSUER_ON_ADM_TYPE, format!("expected a nickname on an ARI of type {kind}, found an issuer"))
        }
        _ if !has_nickname && !has_issuer => {
            return decoder.report(
                &rule::NO_NAMESPACE,
                span,
                "expected a nickname or an issuer, found neither, as ION and dtnma-tools allow",
            );
        }
        _ => return,
    };
    decoder.report_unless_guessing(rule, span, message);
    decoder.guess();
}

fn nickname(decoder: &mut Decoder<'_>, reference: &mut Reference) -> Step {
    let (head, span) = item::require(decoder, Major::Uint, "a nickname")?;
    decoder.pass(span);
    decoder.tree.add(&field::NICKNAME, span, Stored::Uint(head.argument));
    let collection = head.argument % NICKNAMES_AN_ADM;
    reference.model = Part::unsigned(head.argument / NICKNAMES_AN_ADM);
    reference.collection = COLLECTIONS.get(collection as usize).copied();
    match (reference.kind, reference.collection) {
        (_, None) => decoder.report(
            &rule::NICKNAME_RESERVED,
            span,
            format_args!("expected a collection of 0 to 10, found {collection}"),
        ),
        (Some(kind), Some(collection)) if kind != collection && (kind, collection) != (Type::Const, Type::Meta) => {
            decoder.report(
                &rule::NICKNAME_TYPE,
                span,
                format_args!("expected the nickname of a collection of {kind}, found one of {collection}"),
            );
        }
        _ => {}
    }
    Ok(())
}

/// Under a nickname, the name's byte string holds a CBOR integer.
fn index(decoder: &mut Decoder<'_>, reference: &mut Reference) -> Step {
    let (head, _) = item::require(decoder, Major::Bytes, "a name as a byte string")?;
    let (content, extent) = decoder.string(head, &rule::TEXT_UTF8)?;
    match cbor::head(decoder.tree.bytes(content)) {
        Ok(([], index)) if index.major() == Major::Uint => {
            decoder.tree.add(&field::INDEX, extent, Stored::Uint(index.argument));
            reference.object = Part::unsigned(index.argument);
        }
        _ => {
            decoder.tree.add(&field::NAME, extent, Stored::Raw(content));
            reference.object = Part::Name(content);
            decoder.report(
                &rule::NAME_NOT_INDEX,
                extent,
                "expected one unsigned integer as the name, found other bytes",
            );
        }
    }
    Ok(())
}

fn parameters(decoder: &mut Decoder<'_>, kind: Option<Type>) -> Step {
    let start = decoder.position();
    let parts = collection::nested_tnvc(decoder)?;
    let span = decoder.since(start);
    match (kind, parts) {
        (_, Parts { count: 0, .. }) => {}
        (Some(Type::Const), _) => {
            decoder.report(&rule::PARAMS_FORBIDDEN, span, "expected no parameters on a CONST, found some")
        }
        (Some(Type::Mac | Type::Sbr | Type::Tbr | Type::Rptt), Parts { has_names: false, .. }) => {
            decoder.report(
                &rule::PARAMS_UNNAMED,
                span,
                "expected parameters with names, found them without, as ION and dtnma-tools send",
            );
        }
        (Some(Type::Mac), Parts { has_typed_values: false, .. }) => {
            decoder.report(
                &rule::PARAMS_UNNAMED,
                span,
                "expected a macro's parameters with types and values, found only a part",
            );
        }
        _ => {}
    }
    Ok(())
}
