//! References to objects and namespaces (draft-ietf-dtn-ari §5.3 to §5.5).

use std::borrow::Cow;

use super::{
    Decoder,
    ari::{self, reject},
    field, rule,
};
use crate::{
    amp::{Reference, reference::Part, term::Scalar},
    model::{
        Id, Type,
        ari::{is_date, is_id_text},
    },
    tree::{Field, Rule, Span, Stored},
    wire::{
        Step,
        cbor::{self, Major},
    },
};

/// The tag of a date as text (RFC 8943).
pub(super) const DATE_TAG: u64 = 1004;

/// `[org, model, ?revision, type, object, ?parameters]`, of which `count` items follow.
#[inline(never)]
pub(super) fn reference(decoder: &mut Decoder<'_>, count: u64) -> Step {
    decoder.refer(|decoder, reference| {
        let start = decoder.entry().span.start();
        let findings = decoder.tree.findings.len();
        reference.organization = id(decoder, &field::ORGANIZATION, &field::ORGANIZATION_NAME)?;
        reference.model = id(decoder, &field::MODEL, &field::MODEL_NAME)?;
        reference.is_user_defined = is_odm(reference.model, |name| decoder.tree.bytes(name));
        let has_revision = decoder.peek().map(Major::of) == Some(Major::Tag);
        if has_revision {
            revision(decoder, reference)?;
        }
        let left = count - 2 - u64::from(has_revision);
        if !(2..=3).contains(&left) {
            reference.is_faulty = true;
            ari::skip_items(decoder, left)?;
            let message = format!("expected type, object and perhaps parameters after the model, found {left} items");
            decoder.report(&rule::REFERENCE_SHAPE, decoder.since(start), message);
            return Ok(());
        }
        object(decoder, reference, left == 3)?;
        if decoder.tree.findings.len() == findings
            && let Some((rule, message)) = oddity(reference, decoder.syntax().is_message)
        {
            decoder.report(rule, decoder.since(start), message);
        }
        reference.is_faulty = decoder.tree.findings.len() > findings;
        if left == 3 { parameters(decoder, reference.is_faulty) } else { Ok(()) }
    })
}

/// Whether a reference's model is one that is made at run time.
#[inline(always)]
pub(super) fn is_odm<'a>(model: Part, bytes: impl FnOnce(Span) -> &'a [u8]) -> bool {
    match model {
        Part::Number(number) => number < 0,
        Part::Name(name) => bytes(name).starts_with(b"!"),
        Part::Absent => false,
    }
}

/// Whether an ODM can hold objects of this kind.
pub(super) fn fits_odm(kind: Type) -> bool {
    !matches!(kind, Type::Ctrl | Type::Edd | Type::Oper)
}

/// An id-int, an id-text, or null (§3.1).
#[inline(always)]
fn id(decoder: &mut Decoder<'_>, as_number: &'static Field, as_name: &'static Field) -> Step<Part> {
    let (number, span) = match (decoder.short_head(Major::Uint), decoder.short_head(Major::Negative)) {
        (Some((head, span)), _) => (head.argument, span),
        (_, Some((head, span))) => (!head.argument, span),
        _ => return other_id(decoder, as_number, as_name),
    };
    decoder.pass(span);
    decoder.tree.add_number(as_number, span, number);
    Ok(Part::Number(number as i64))
}

/// Nearly every part is a small number, so the rest stay out of its way.
#[inline(never)]
fn other_id(decoder: &mut Decoder<'_>, as_number: &'static Field, as_name: &'static Field) -> Step<Part> {
    let (head, span) = decoder.look_at_head("a part of a reference")?;
    if let Some(number) = head.integer().and_then(|number| i32::try_from(number).ok()) {
        decoder.pass(span);
        decoder.tree.add(as_number, span, Stored::Int(number.into()));
        return Ok(Part::Number(number.into()));
    }
    if head.initial == cbor::NULL {
        decoder.pass(span);
        let node = decoder.tree.add(as_number, span, Stored::None);
        decoder.tree.show_as(node, |out| out.push_str("null"));
        return Ok(Part::Absent);
    }
    let expected = || format!("a name or a 32-bit integer as the {}", as_number.label().to_lowercase());
    if head.major() != Major::Text {
        let found = if head.integer().is_some() { "a larger integer" } else { head.describe() };
        return reject(decoder, &rule::REFERENCE_ID, &expected(), found).map(|()| Part::Absent);
    }
    let (name, span) = decoder.string(head, &rule::TEXT_UTF8)?;
    decoder.tree.add(as_name, span, Stored::Raw(name));
    if !is_id_text(decoder.tree.bytes(name)) && str::from_utf8(decoder.tree.bytes(name)).is_ok() {
        decoder.report(&rule::REFERENCE_ID, span, format_args!("expected {}, found text that is no name", expected()));
    }
    Ok(Part::Name(name))
}

#[cold]
fn revision(decoder: &mut Decoder<'_>, reference: &mut Reference) -> Step {
    const EXPECTED: &str = "a revision: tag 1004 around YYYY-MM-DD";
    let (item, span) = decoder.look("a revision", cbor::item)?;
    let inner = cbor::head(item)
        .ok()
        .filter(|(_, tag)| tag.argument == DATE_TAG)
        .and_then(|(rest, tag)| Some((tag, cbor::head(rest).ok()?.1)));
    let Some((tag, text)) = inner.filter(|(_, text)| text.major() == Major::Text) else {
        return reject(decoder, &rule::REVISION, EXPECTED, "another tagged item");
    };
    decoder.pass(Span::at(span.start(), tag.size()));
    let Some((Scalar::Text(date), _)) = decoder.primitive(text, None, &rule::TEXT_UTF8)? else { return Ok(()) };
    decoder.tree.add(&field::REVISION, span, Stored::Raw(date));
    reference.revision = Part::Name(date);
    if !str::from_utf8(decoder.tree.bytes(date)).map_or(true, is_date) {
        decoder.report(&rule::REVISION, span, format_args!("expected {EXPECTED}, found text that is no date"));
    } else if reference.model == Part::Absent || reference.is_user_defined {
        decoder.report(
            &rule::REVISION,
            span,
            "expected a revision only after an ADM, found one after an ODM or no model",
        );
    } else if decoder.syntax().is_message {
        decoder.report(&rule::REVISION_IN_MESSAGE, span, "expected no revision in a message, found one");
    }
    Ok(())
}

fn object(decoder: &mut Decoder<'_>, reference: &mut Reference, has_parameters: bool) -> Step {
    let start = decoder.position();
    reference.type_id = id(decoder, &field::TYPE, &field::TYPE_NAME)?;
    let code = match reference.type_id.as_id(decoder.tree) {
        Some(Id::Number(code)) => Some(Some(code)),
        Some(Id::Name(name)) => Some(Type::v1_code_of(name)),
        None => None,
    };
    reference.kind = code.flatten().and_then(Type::from_v1_code).filter(|kind| kind.is_object());
    reference.collection = reference.kind;
    if reference.kind.is_none()
        && code.is_some_and(|code| !code.is_some_and(|code| code < 0 && Type::is_private_v1_code(code)))
    {
        decoder.report(
            &rule::REFERENCE_ID,
            decoder.since(start),
            "expected an object type such as CTRL (-3), found another",
        );
    }
    let start = decoder.position();
    reference.object = id(decoder, &field::OBJECT, &field::OBJECT_NAME)?;
    if let Part::Number(number @ ..0) = reference.object {
        decoder.report(
            &rule::REFERENCE_ID,
            decoder.since(start),
            format_args!("expected an object number of at least 0, found {number}"),
        );
    }
    if (reference.type_id, reference.object) == (Part::Absent, Part::Absent) {
        reference.kind = Some(Type::Namespace);
    }
    reference.has_parameters = has_parameters;
    Ok(())
}

/// What is wrong with parts that are each valid.
fn oddity(reference: &Reference, is_message: bool) -> Option<(&'static Rule, Cow<'static, str>)> {
    let is_absent = |part| part == Part::Absent;
    let (rule, message) = if !is_absent(reference.organization) && is_absent(reference.model) {
        (&rule::REFERENCE_SHAPE, "expected a model after the organization, found null")
    } else if is_absent(reference.type_id) != is_absent(reference.object) {
        (&rule::REFERENCE_SHAPE, "expected type and object both given or both null, found one of them")
    } else if reference.is_namespace() && reference.has_parameters {
        (&rule::REFERENCE_SHAPE, "expected no parameters on a namespace, found some")
    } else if is_message && is_absent(reference.organization) {
        (&rule::RELATIVE_IN_MESSAGE, "expected an absolute reference, found a relative one")
    } else if let Some(kind) = reference.kind.filter(|kind| reference.is_user_defined && !fits_odm(*kind)) {
        return Some((
            &rule::ODM_OBJECT,
            format!("expected an object that an ODM can hold, found one of type {kind}").into(),
        ));
    } else {
        return None;
    };
    Some((rule, message.into()))
}

#[inline(always)]
pub(super) fn parameters(decoder: &mut Decoder<'_>, follows_fault: bool) -> Step {
    let (head, _) = decoder.look_at_head("parameters")?;
    match head.major() {
        Major::Array => ari::enclosed(decoder, head, Some(&field::PARAMETERS), ari::items),
        Major::Map => ari::enclosed(decoder, head, Some(&field::PARAMETERS), ari::pairs),
        _ if follows_fault => ari::skip_items(decoder, 1),
        _ => reject(decoder, &rule::REFERENCE_SHAPE, "an array or map of parameters", head.describe()),
    }
}
