//! The message group and its four messages (§9).

use super::{
    Decoder, ari, collection, field,
    item::{self, Array},
    rule, value,
};
use crate::{
    amp::{
        field as shared,
        term::{Kind, MessageType, Role, Scalar},
    },
    model::Type,
    tree::Span,
    wire::{
        Step, Stop,
        cbor::{self, Major},
    },
};

pub(super) fn group(decoder: &mut Decoder<'_>) -> Step {
    let mut entries = match decoder.peek().filter(|first| Major::of(*first) != Major::Array) {
        None => Array::open(decoder, &field::GROUP_COUNT, "a message group")?,
        Some(first) => {
            // Most groups hold one message, so a damaged first byte need not cost the rest.
            let head = Span::at(0, 1);
            decoder.report(
                &rule::GROUP_SHAPE,
                head,
                format_args!("expected the head of an array, found the byte {first:02x}"),
            );
            decoder.skip(head);
            decoder.guess();
            Array { head, left: Some(2) }
        }
    };
    if entries.left.is_some_and(|count| count < 2) {
        decoder.report(
            &rule::GROUP_SHAPE,
            entries.head,
            "expected a time and at least one message, found fewer entries",
        );
        decoder.guess();
        entries.left = Some(2);
    }
    if entries.next(decoder)? {
        decoder.term(Role::Created, |decoder| value::timestamp(decoder, &rule::GROUP_SHAPE))?;
    }
    entries.each(decoder, |decoder| decoder.term(Role::Item, message)).map(drop)
}

fn message(decoder: &mut Decoder<'_>) -> Step {
    let (head, span) = item::head(decoder, "a message")?;
    if head.major() != Major::Bytes {
        return item::mismatch(decoder, &rule::GROUP_SHAPE, head, "a message in a byte string");
    }
    decoder.begin(Kind::Message(MessageType::Unknown));
    if head.argument == 0 && !head.is_indefinite() {
        decoder.report(&rule::MESSAGE_EMPTY, span, "expected a header, found an empty message");
        decoder.pass(span);
        return Ok(());
    }
    item::inside_bytes(decoder, (head, span), (&rule::MESSAGE_EXTRA_BYTES, "a message"), header_and_body)
}

fn header_and_body(decoder: &mut Decoder<'_>) -> Step {
    let header = decoder.number(1, &field::HEADER)?;
    let span = decoder.since(decoder.position() - 1);
    let (message, body): (_, fn(&mut Decoder<'_>) -> Step) = match field::OPCODE.extract(header) {
        0 => (MessageType::RegisterAgent, |decoder| decoder.term(Role::Agent, agent_id)),
        1 => (MessageType::ReportSet, |decoder| set(decoder, collection::report, "a report")),
        2 => (MessageType::PerformControl, perform_control),
        3 => (MessageType::TableSet, |decoder| set(decoder, collection::table, "a table")),
        opcode => {
            return Err(decoder.abort(
                &rule::HEADER_OPCODE,
                span,
                format_args!("expected an opcode of 0 to 3, found {opcode}"),
            ));
        }
    };
    decoder.begin(Kind::Message(message));
    if field::RESERVED.is_set(header) {
        decoder.report(
            &rule::HEADER_RESERVED,
            span,
            format_args!("expected bits 7 and 6 clear, found the header {header:#04x}"),
        );
    }
    body(decoder)?;
    if shared::ACL.is_set(header) {
        if decoder.is_done() && !decoder.is_at_known_cut() {
            decoder.report(
                &rule::ACL_NO_TRAILER,
                span,
                "expected an ACL trailer after the body, found the end of the message",
            );
        }
        decoder.remainder(&shared::TRAILER);
    }
    Ok(())
}

fn agent_id(decoder: &mut Decoder<'_>) -> Step {
    const EXPECTED: &str = "the agent's id as a byte string";
    let (head, _) = item::head(decoder, EXPECTED)?;
    if !matches!(head.major(), Major::Bytes | Major::Text) {
        return item::mismatch(decoder, &rule::FIELD_TYPE, head, EXPECTED);
    }
    let (content, extent) = decoder.string(head, &rule::TEXT_UTF8)?;
    decoder.scalar(extent, Scalar::Text(content));
    if head.major() == Major::Text {
        decoder.report(
            &rule::REGISTER_TEXT_ID,
            extent,
            "expected a byte string, found a text string, as ION and dtnma-tools send",
        );
    } else {
        decoder.syntax().signs.of_draft = true;
    }
    Ok(())
}

fn perform_control(decoder: &mut Decoder<'_>) -> Step {
    decoder.term(Role::Start, |decoder| value::time(decoder, Type::Tv, &rule::FIELD_TYPE))?;
    ari::collection(decoder)
}

fn set(decoder: &mut Decoder<'_>, entry: fn(&mut Decoder<'_>) -> Step, what: &str) -> Step {
    let recipients = Array::open(decoder, &shared::COUNT, "an array of RX names")?;
    if recipients.each(decoder, |decoder| decoder.term(Role::Recipient, recipient))? == 0 {
        decoder.report(&rule::SET_NO_RECIPIENT, recipients.head, "expected at least one RX name, found none");
    }
    let entries = Array::open(decoder, &shared::COUNT, "an array of reports or tables")?;
    if entries.each(decoder, |decoder| decoder.term(Role::Item, entry))? == 0 {
        decoder.report(&rule::SET_EMPTY, entries.head, format_args!("expected {what}, found an empty array"));
        return if decoder.is_done() { Ok(()) } else { Err(Stop) };
    }
    Ok(())
}

fn recipient(decoder: &mut Decoder<'_>) -> Step {
    const EXPECTED: &str = "an RX name as text";
    let (head, _) = item::head(decoder, EXPECTED)?;
    if head.major() != Major::Text {
        return item::mismatch(decoder, &rule::FIELD_TYPE, head, EXPECTED);
    }
    let (content, extent) = decoder.string(head, &rule::TEXT_UTF8)?;
    decoder.scalar(extent, Scalar::Text(content));
    Ok(())
}

/// Whether the payload starts as a group of one message does, but for one byte.
pub(in crate::amp) fn is_one_byte_off(bytes: &[u8]) -> bool {
    let fits = |time_size: usize, head_size: usize| {
        let body = 1 + time_size + head_size;
        let (&[header, first, second], rest) =
            bytes.get(body..).and_then(|message| Some((message.first_chunk()?, message.len())))?;
        let mut head = Vec::with_capacity(9);
        cbor::write_head(&mut head, Major::Bytes, rest as u64);
        let starts = |opcode| match opcode {
            0 => matches!(first, 0x43..=0x58 | 0x63..=0x78) && second.is_ascii_graphic(),
            1 | 3 => matches!((first, second), (0x81..=0x84, 0x63..=0x78)),
            _ => matches!((first, second), (0x00..=0x17, 0x81..=0x8f) | (0x18..=0x1a, _)),
        };
        let marks = [
            bytes[0] == 0x82,
            bytes[1] == if time_size == 1 { 0x00 } else { 0x1a },
            bytes[1 + time_size..body] == head,
            header & 0xc4 == 0,
            if header & 0xc4 == 0 { starts(header & 3) } else { (0..3).any(starts) },
        ];
        (head.len() == head_size).then(|| marks.into_iter().filter(|mark| !mark).count() <= 1)
    };
    [1, 5]
        .into_iter()
        .any(|time_size| [1, 2, 3, 5].into_iter().any(|head_size| fits(time_size, head_size) == Some(true)))
}
