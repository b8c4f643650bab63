//! Telling AMP from other payloads, and one dialect and variant from another, by content alone.
//!
//! A payload is AMP if decoding it finds something that chance would not produce. Between endpoints
//! that have spoken a dialect before, it is enough that its first bytes are that dialect's but for one.

use serde::{Deserialize, Serialize};

use super::{
    Context, Pdu, draft08, mid,
    reference::Part,
    term::{Kind, MessageType, Role, Term},
    v1,
};
use crate::model::{Build, Dialect, Type, Variant};

/// What some bytes are meant to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Unit {
    #[default]
    Pdu,
    /// A lone ARI or MID.
    Ari,
}

/// Every choice that decoding depends on. With it, a PDU decodes the same way again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub(crate) dialect: Dialect,
    /// None where the PDU does not show it, and nothing else has.
    pub(crate) variant: Option<Variant>,
    pub(crate) build: Build,
    /// `amp-08` BYTE values are CBOR integers, as in the draft, not raw octets.
    pub(crate) byte_has_head: bool,
    pub(crate) is_big_endian: bool,
    pub(crate) unit: Unit,
}

/// What is known or demanded before looking at the bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hint {
    /// How the last PDU between the same endpoints was read.
    pub(crate) earlier: Option<Reading>,
    pub(crate) variant: Option<Variant>,
    pub(crate) is_big_endian: bool,
    pub(crate) is_bpv6: bool,
    pub(crate) unit: Unit,
    /// A user has handed the bytes over as AMP, so any dialect's damaged start will do.
    pub(crate) is_expected: bool,
}

/// Decodes `bytes` into `pdu` as `reading` says.
pub(crate) fn parse(pdu: &mut Pdu, bytes: &[u8], reading: Reading, context: Context<'_>) -> draft08::Signs {
    match reading.dialect {
        Dialect::Draft08 => return draft08::parse(pdu, bytes, reading, context),
        Dialect::Mid => mid::parse(pdu, bytes, reading, context),
        Dialect::V1 => v1::parse(pdu, bytes, reading.unit, context),
    }
    draft08::Signs::default()
}

/// Decodes `bytes` into `pdu` if they are AMP.
pub(crate) fn recognize(pdu: &mut Pdu, bytes: &[u8], hint: Hint, context: Context<'_>) -> Option<Reading> {
    let candidate = match bytes {
        _ if mid::has_credible_start(bytes) => Some(Dialect::Mid),
        [0x01, 0x82 | 0x98 | 0x9f, ..] | [0x18, 0x01, 0x82, ..] => Some(Dialect::V1),
        [0x82..=0x99 | 0x9f, 0x00..=0x1b, ..] => Some(Dialect::Draft08),
        [0x01..0x10, ..] => Some(Dialect::Mid),
        _ => None,
    };
    let earlier = hint.earlier.map(|earlier| earlier.dialect);
    if let Some(dialect) = candidate {
        let reading = parse_as(pdu, bytes, dialect, hint, context);
        let is_faultless = || pdu.error_count() == 0 && pdu.messages().next().is_some();
        if ((hint.is_expected || earlier == Some(dialect)) && is_faultless()) || is_convincing(pdu, dialect, bytes) {
            return Some(reading);
        }
    }
    let dialect =
        Dialect::ALL.into_iter().filter(|dialect| hint.is_expected || earlier == Some(*dialect)).find(|dialect| {
            match dialect {
                _ if context.is_cut && candidate == Some(*dialect) => true,
                Dialect::Mid => mid::is_one_byte_off(bytes),
                Dialect::Draft08 => draft08::is_one_byte_off(bytes),
                Dialect::V1 => v1::is_one_byte_off(bytes),
            }
        })?;
    Some(parse_as(pdu, bytes, dialect, hint, context))
}

/// Decodes a lone identifier in the newest dialect that it fits best.
pub(crate) fn recognize_ari(pdu: &mut Pdu, bytes: &[u8], hint: Hint, context: Context<'_>) -> Reading {
    let errors = |dialect: &Dialect| {
        parse_as(pdu, bytes, *dialect, hint, context);
        pdu.error_count().min(1)
    };
    let dialect = Dialect::ALL.into_iter().rev().min_by_key(errors).unwrap_or(Dialect::V1);
    parse_as(pdu, bytes, dialect, hint, context)
}

/// Whether what was decoded is too unlikely to be chance. docs/dialects.md has the measured rates.
fn is_convincing(pdu: &Pdu, dialect: Dialect, bytes: &[u8]) -> bool {
    if dialect == Dialect::V1 {
        return pdu.messages().next().is_some();
    }
    let is_endpoint = |term: Term<'_>| {
        matches!(term.role(), Role::Agent | Role::Recipient)
            && term.as_text().is_some_and(|text| v1::is_uri(text) && text.bytes().all(|byte| byte.is_ascii_graphic()))
    };
    let is_adm_control = |term: Term<'_>| {
        let is_sound = |reference: &super::Reference| {
            !reference.is_faulty && reference.is_consistent() && matches!(reference.object, Part::Number(_))
        };
        term.object_kind() == Some(Type::Ctrl) && term.reference().is_some_and(is_sound)
    };
    let has_anchor =
        pdu.messages().any(|(_, message)| message.children().any(|child| is_endpoint(child) || is_adm_control(child)));
    let is_faultless = pdu.error_count() == 0 && pdu.messages().all(|(_, message)| message.is_whole());
    let has_objects = pdu
        .references
        .iter()
        .any(|reference| matches!(reference.object, Part::Number(_)) || reference.organization != Part::Absent);
    match dialect {
        Dialect::Mid if mid::has_credible_start(bytes) => has_anchor || (is_faultless && has_objects),
        // A sender whose clock was never set.
        Dialect::Mid => has_anchor && is_faultless,
        _ => has_anchor || (is_faultless && has_objects && ends_with_last_item(pdu)),
    }
}

/// An ACL trailer takes any bytes at all, so a message with one proves less.
fn ends_with_last_item(pdu: &Pdu) -> bool {
    pdu.messages()
        .all(|(_, message)| message.children().last().is_some_and(|last| last.span().end() == message.span().end()))
}

/// Decodes `bytes` into `pdu` as `dialect`, in the variant that fits them best.
pub(crate) fn parse_as(pdu: &mut Pdu, bytes: &[u8], dialect: Dialect, hint: Hint, context: Context<'_>) -> Reading {
    let earlier = hint.earlier.filter(|earlier| earlier.dialect == dialect);
    let plain = Reading {
        dialect,
        variant: None,
        build: Build::Bpv7,
        byte_has_head: false,
        is_big_endian: hint.is_big_endian,
        unit: hint.unit,
    };
    let all: &[Variant] = match dialect {
        Dialect::Mid => &[Variant::Agent02, Variant::Agent00, Variant::Dtnmp],
        Dialect::Draft08 => &[Variant::Flat, Variant::Wrapped],
        Dialect::V1 => {
            parse(pdu, bytes, plain, context);
            return plain;
        }
    };
    let known = hint.variant.or(earlier.and_then(|earlier| earlier.variant));
    let layout = |variant| if variant == Variant::Draft { Variant::Flat } else { variant };
    let others = all.iter().copied().filter(|variant| hint.variant.is_none() && Some(*variant) != known.map(layout));
    let mut variants = known.into_iter().chain(others).map(|variant| Reading { variant: Some(variant), ..plain });
    let (mut best, mut next, mut is_best_decoded) = (None::<(usize, Reading, draft08::Signs)>, variants.next(), false);
    while let Some(reading) = next {
        let signs = parse(pdu, bytes, reading, context);
        // What the endpoints spoke before wins unless another variant fits without any fault.
        let misfit = misfit(pdu);
        is_best_decoded = best.is_none_or(|(least, ..)| misfit < least && (misfit == 0 || known.is_none()));
        if is_best_decoded {
            best = Some((misfit, reading, signs));
        }
        next = match misfit {
            0 => None,
            _ if signs.ambiguous_byte && !reading.byte_has_head => Some(Reading { byte_has_head: true, ..reading }),
            _ => variants.next(),
        };
    }
    let Some((_, mut reading, signs)) = best else { return plain };
    if !is_best_decoded {
        parse(pdu, bytes, reading, context);
    }
    if pdu.references.is_empty() && known.is_none() {
        reading.variant = None;
    }
    if dialect == Dialect::Draft08 { refine(reading, signs, hint, earlier) } else { reading }
}

/// How badly a variant fits: its errors first, then the bytes that it could not read, then its oddities.
fn misfit(pdu: &Pdu) -> usize {
    let is_misplaced = |item: Term<'_>| item.object_kind().is_some_and(|kind| !matches!(kind, Type::Ctrl | Type::Mac));
    let controls = pdu
        .messages()
        .filter(|(message, _)| *message == MessageType::PerformControl)
        .flat_map(|(_, message)| message.items());
    let oddities = pdu.references.iter().filter(|reference| !reference.is_consistent()).count()
        + controls.filter(|item| is_misplaced(*item)).count();
    match pdu.error_count() {
        0 => oddities,
        errors => {
            let values =
                pdu.entries.iter().filter(|entry| entry.is_whole && !matches!(entry.kind, Kind::Unread)).count();
            const ERROR: usize = 1 << 20;
            (errors.min(3) + 1) * ERROR + oddities.min(ERROR) * 2 - values.min(ERROR / 2) * 2
        }
    }
}

/// Tells the draft from the flat variant, which one decoder reads, and the builds from each other.
fn refine(mut reading: Reading, signs: draft08::Signs, hint: Hint, earlier: Option<Reading>) -> Reading {
    let is_wrapped = reading.variant == Some(Variant::Wrapped);
    if !is_wrapped && hint.variant.is_none() && (signs.of_draft || reading.byte_has_head) {
        reading.variant = Some(Variant::Draft);
    }
    let was_tools = earlier.is_some_and(|earlier| earlier.build == Build::Tools);
    reading.build = match (is_wrapped, signs.of_tools || was_tools, hint.is_bpv6) {
        (true, _, _) => Build::Wrapped,
        (_, true, _) => Build::Tools,
        (_, _, true) => Build::Bpv6,
        _ => Build::Bpv7,
    };
    reading
}
