//! The message (draft-ietf-dtn-amp §3) and the identity that a proxy puts before it (§4.2).

use foldhash::HashSet;

use super::{Decoder, V1, ari, field, rule};
use crate::{
    amp::{
        Context, Pdu, Unit, build,
        term::{Kind, MessageType, Role, Scalar, Term},
    },
    model::{Family, Type},
    tree::{Severity, Span, Stored},
    wire::{
        Step,
        cbor::{self, Major},
    },
};

pub(in crate::amp) fn parse(pdu: &mut Pdu, bytes: &[u8], unit: Unit, context: Context<'_>) {
    pdu.family = Family::V1;
    let is_message = unit == Unit::Pdu;
    build::run(pdu, bytes, context, (V1 { is_message }, &rule::EXTRA_BYTES), |decoder| {
        if is_message { message(decoder) } else { ari::ari(decoder, Role::Item).map(drop) }
    });
    if is_message && pdu.messages().nth(1).is_some() {
        compare_sets(pdu);
    }
}

fn message(decoder: &mut Decoder<'_>) -> Step {
    let (head, span) = decoder.look_at_head("the version")?;
    if head.major() == Major::Uint {
        decoder.pass(span);
        decoder.tree.add(&field::VERSION, span, Stored::Uint(head.argument));
        if head.argument != 1 {
            decoder.report(&rule::VERSION, span, format_args!("expected version 1, found {}", head.argument));
        } else if decoder.is_done() && !decoder.is_at_known_cut() {
            decoder.report(&rule::NO_ARI, span, "expected an ARI after the version, found the end of the message");
        }
    } else {
        decoder.report(&rule::VERSION, span, format_args!("expected the version 1, found {}", head.describe()));
        if starts_set(&decoder.rest()[1..]) {
            decoder.skip(Span::at(span.start(), 1));
        }
    }
    // An array that ends too early leaves its tail here in pieces; those are no faults of their own.
    let mut follows_fault = head.major() != Major::Uint && !starts_set(decoder.rest());
    while !decoder.is_done() {
        let findings = decoder.tree.findings.len();
        if follows_fault && !starts_set(decoder.rest()) {
            let stray =
                (1..decoder.rest().len()).find(|at| starts_set(&decoder.rest()[*at..])).unwrap_or(decoder.rest().len());
            decoder.skip(Span::at(decoder.position(), stray));
            continue;
        }
        let item = ari::ari(decoder, Role::Item)?;
        follows_fault =
            decoder.tree.findings[findings..].iter().any(|finding| finding.rule.severity() == Severity::Error);
        if !matches!(item.kind, Kind::Message(_)) && !follows_fault {
            let found = ari::describe(decoder, item.index);
            decoder.report(&rule::ARI_NOT_SET, item.span, format_args!("expected an EXECSET or RPTSET, found {found}"));
            follows_fault = true;
        }
    }
    Ok(())
}

fn starts_set(bytes: &[u8]) -> bool {
    matches!(bytes, [0x82, 0x14 | 0x15, 0x80..=0x9f, ..])
}

/// Whether the first five bytes are those of a message, but for one.
pub(in crate::amp) fn is_one_byte_off(bytes: &[u8]) -> bool {
    let &[version, pair, code, set, nonce, ..] = bytes else { return false };
    let is_nonce = matches!(nonce, 0x00..=0x1b | 0x40..=0x58 | cbor::NULL);
    let marks = [version == 1, pair == 0x82, matches!(code, 0x14 | 0x15), matches!(set, 0x82..=0x98), is_nonce];
    marks.into_iter().filter(|mark| !mark).count() <= 1
}

fn compare_sets(pdu: &mut Pdu) {
    let mut findings = Vec::new();
    let mut nonces = HashSet::default();
    let mut first: Option<MessageType> = None;
    for (kind, set) in pdu.messages() {
        let expected = *first.get_or_insert(kind);
        let nonce = set.child(Role::Nonce).filter(|nonce| nonce.scalar() != Some(Scalar::Null));
        if kind != expected {
            findings.push((
                &rule::MIXED_SETS,
                set.span(),
                format!("expected a further {}, found an {}", expected.title(), kind.title()),
            ));
        } else if nonce.is_some_and(|nonce| !nonces.insert(nonce.digest())) {
            let message = format!("expected one {} for a nonce, found a second in this message", kind.title());
            findings.push((&rule::NOT_COALESCED, set.span(), message));
        }
    }
    findings.into_iter().for_each(|(rule, span, message)| pdu.tree.report(rule, span, message));
}

/// The length of the identity that `record` starts with, if a message follows it.
pub(crate) fn identity_length(record: &[u8]) -> Option<usize> {
    if !matches!(record, [0x60..=0x7f | 0x84..=0x86, ..] | [0x82, 0x0a, ..]) {
        return None;
    }
    let (message, identity) = cbor::item(record).ok()?;
    (message.first() == Some(&1) || is_one_byte_off(message)).then_some(identity.len())
}

/// Decodes and checks a proxy identity.
pub(crate) fn identity(pdu: &mut Pdu, bytes: &[u8], context: Context<'_>) {
    parse(pdu, bytes, Unit::Ari, Context { is_cut: false, ..context });
    let is_valid = |term: Term<'_>| term.as_text().is_some_and(is_uri) || term.object_kind() == Some(Type::Ident);
    if pdu.tree.findings.is_empty() && !pdu.roots().all(is_valid) {
        let message = "expected a URI such as ipn:2.6, or an endpoint IDENT; found another value";
        pdu.tree.report(&rule::PROXY_IDENTITY, Span::at(0, bytes.len()), message);
    }
}

/// `[a-z][a-z0-9+-.]*:.*`.
pub(crate) fn is_uri(text: &str) -> bool {
    text.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|first: char| first.is_ascii_lowercase())
            && scheme.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"+,-.".contains(&byte))
    })
}
