//! The message group and its messages, in ION's layout and in the draft's.

use super::{Decoder, field, id, rule, value, values};
use crate::{
    amp::{
        field as shared,
        term::{Kind, MessageType, Role, Scalar},
    },
    model::{Type, Variant},
    tree::{Duration, Stored},
    wire::{Step, sdnv::sdnv},
};

/// A message's opcode, and whether its header has the draft's layout. No byte that ION sends is ambiguous.
fn opcode(header: u8, variant: Variant) -> Option<(u8, bool)> {
    let ion = (header & 0x18) | header >> 5;
    match (header & 0x1f, ion) {
        (draft @ (0x12 | 0x1a), _) if !matches!(header, 0x52 | 0x5a) || variant != Variant::Dtnmp => {
            Some((draft, true))
        }
        (_, 0x00..=0x02 | 0x12 | 0x1a) => Some((ion, false)),
        (_, 0x08 | 0x0a | 0x18) if variant == Variant::Dtnmp => Some((ion, false)),
        (0x00, _) => Some((0x00, true)),
        _ => None,
    }
}

pub(super) fn group(decoder: &mut Decoder<'_, '_>) -> Step {
    let mut count = decoder.sdnv(&field::MESSAGES)?;
    if count == 0 {
        decoder.report(&rule::GROUP_EMPTY, decoder.since(0), "expected at least one message, found a count of 0");
        decoder.guess();
        count = 1;
    }
    decoder.term(Role::Created, value::time)?;
    (0..count).try_for_each(|_| decoder.term(Role::Item, message))
}

fn message(decoder: &mut Decoder<'_, '_>) -> Step {
    let start = decoder.position();
    let variant = decoder.syntax().variant;
    let known = decoder.peek().and_then(|header| opcode(header, variant));
    // 52 and 5a are also ION's headers with the NACK flag; its reports go on with a length, the draft's with a time.
    let is_ion_with_nack = matches!(decoder.rest(), [0x52, ..0x80, ..]);
    let is_draft = known.is_some_and(|(_, is_draft)| is_draft) && !is_ion_with_nack;
    decoder.begin(Kind::Message(MessageType::Unknown));
    let header = decoder.number(1, if is_draft { &field::DRAFT_HEADER } else { &field::ION_HEADER })?;
    let span = decoder.since(start);
    let Some((opcode, _)) = known else {
        return Err(decoder.abort(
            &rule::HEADER,
            span,
            format_args!("expected the header of a known message, found {header:#04x}"),
        ));
    };
    decoder.tree.derive(&field::OPCODE, span, Stored::Uint(opcode.into()));
    decoder.syntax().is_draft_layout = is_draft;
    let (message, body): (_, fn(&mut Decoder<'_, '_>) -> Step) = match opcode {
        0x00 => (MessageType::RegisterAgent, |decoder| endpoint(decoder, Role::Agent)),
        0x01 => (MessageType::Policy, |decoder| decoder.number(1, &field::POLICY).map(drop)),
        0x02 => (MessageType::Status, status),
        0x08 => {
            (MessageType::Define, |decoder| decoder.term(Role::Item, |decoder| value::definition(decoder, Type::Rptt)))
        }
        0x0a => {
            (MessageType::Define, |decoder| decoder.term(Role::Item, |decoder| value::definition(decoder, Type::Mac)))
        }
        0x12 => (MessageType::DataReport, data_report),
        0x18 => (MessageType::Production, production),
        _ => (MessageType::PerformControl, perform_control),
    };
    decoder.begin(Kind::Message(message));
    body(decoder)?;
    if if is_draft { &field::DRAFT_ACL } else { &field::ION_ACL }.is_set(header) {
        decoder.remainder(&shared::TRAILER);
    }
    Ok(())
}

fn endpoint(decoder: &mut Decoder<'_, '_>, role: Role) -> Step {
    decoder.term(role, |decoder| values::blob(decoder, value::text))
}

fn perform_control(decoder: &mut Decoder<'_, '_>) -> Step {
    decoder.term(Role::Start, value::time)?;
    id::collection(decoder)
}

fn status(decoder: &mut Decoder<'_, '_>) -> Step {
    decoder.term(Role::Id, id::mid)?;
    decoder.term(Role::Time, value::time)?;
    id::collection(decoder)
}

fn production(decoder: &mut Decoder<'_, '_>) -> Step {
    decoder.term(Role::Start, value::time)?;
    value::counter(decoder, Role::Period, |seconds| Scalar::Duration(Duration::from_unsigned(seconds)))?;
    value::counter(decoder, Role::Runs, Scalar::Uint)?;
    id::collection(decoder)
}

fn data_report(decoder: &mut Decoder<'_, '_>) -> Step {
    let is_dtnmp = decoder.syntax().variant == Variant::Dtnmp;
    let order: &[Role] = match (is_dtnmp, decoder.syntax().is_draft_layout) {
        (true, _) => &[Role::Time],
        (_, true) => &[Role::Time, Role::Recipient],
        (_, false) => &[Role::Recipient, Role::Time],
    };
    for &role in order {
        if role == Role::Time { decoder.term(role, value::time)? } else { endpoint(decoder, role)? }
    }
    for _ in 0..decoder.sdnv(&shared::COUNT)? {
        decoder.term(Role::Item, |decoder| {
            decoder.begin(Kind::Report);
            let source = decoder.read_term(Role::Source, id::mid)?;
            if is_dtnmp { values::memory(decoder, &source) } else { values::tdc(decoder, value::Place::Report) }
        })?;
    }
    Ok(())
}

/// A small count, a Unix time of 2004 to 2038, and a known header.
#[inline]
pub(in crate::amp) fn has_credible_start(bytes: &[u8]) -> bool {
    let [1..0x40, 0x80 | 0x84..=0x87, ..] = bytes else { return false };
    sdnv(&bytes[1..]).is_ok_and(|(rest, time)| {
        (1 << 30..1 << 31).contains(&time)
            && rest.first().is_some_and(|header| opcode(*header, Variant::Dtnmp).is_some())
    })
}

/// Whether the first bytes are those of a group of one message, but for one.
pub(in crate::amp) fn is_one_byte_off(bytes: &[u8]) -> bool {
    let &[count, high, a, b, c, low, header, first, second, ..] = bytes else { return false };
    let starts = |header| match header {
        0x00 | 0x50 => matches!((first, second), (0x03..=0x7f, b'a'..=b'z') | (0x84..=0x87, 0x80..)),
        0x12 => matches!((first, second), (0x84..=0x87, 0x80..)),
        _ => matches!((first, second), (0x00..=0x3f, 0x01..=0x0f) | (0x84..=0x87, 0x80..)),
    };
    let is_header = matches!(header, 0x00 | 0x12 | 0x18 | 0x1a | 0x50 | 0x58);
    let body_fits = if is_header { starts(header) } else { [0x00, 0x58].into_iter().any(starts) };
    let marks =
        [count == 1, matches!(high, 0x84..=0x87), a >= 0x80, b >= 0x80, c >= 0x80, low < 0x80, is_header, body_fits];
    marks.into_iter().filter(|mark| !mark).count() <= 1
}
