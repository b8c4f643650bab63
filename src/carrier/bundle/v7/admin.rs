//! Administrative records (RFC 9171 §6.1), and bundles in bundles as ION and draft-ietf-dtn-bibect have them.

use super::{field, primary};
use crate::{
    carrier::bundle::{Administrative, Identity, REASONS},
    support::text::put,
    tree::{Field, Stored, name_in},
    wire::{Reader, Step, cbor},
};

pub(in crate::carrier) fn record(reader: &mut Reader<'_>) -> Step<Administrative> {
    reader.cbor_entries("an administrative record", |reader, _| match reader.cbor_uint(&field::RECORD_TYPE)? {
        1 => status_report(reader),
        3 | 7 | 64443 => reader.cbor_array(&field::BIBE, |reader, _| {
            reader.cbor_uint(&field::TRANSMISSION)?;
            reader.cbor_uint(&field::RETRANSMISSION)?;
            reader.cbor_bytes_so_far(&field::INNER_BUNDLE).map(|(bundle, _)| Administrative::Encapsulated(bundle))
        }),
        4 | 8 | 64444 => {
            reader.summarize(|out| out.push_str("custody signal"));
            reader.cbor_array(&field::CUSTODY_SIGNAL, |reader, count| {
                reader.cbor_uint(&field::DISPOSITION)?;
                (1..count)
                    .try_for_each(|_| reader.cbor_opaque(&field::CUSTODY_SCOPE).map(drop))
                    .map(|()| Administrative::Other)
            })
        }
        _ => reader.cbor_opaque(&field::RECORD_CONTENT).map(|_| Administrative::Other),
    })
}

fn status_report(reader: &mut Reader<'_>) -> Step<Administrative> {
    const EVENTS: [&Field; 4] = [&field::RECEIVED, &field::FORWARDED, &field::DELIVERED, &field::DELETED];
    let mut asserted = [false; 4];
    let (reason, subject) = reader.cbor_array(&field::STATUS_REPORT, |reader, count| {
        reader.cbor_array(&field::STATUS, |reader, count| {
            EVENTS
                .into_iter()
                .zip(&mut asserted)
                .try_for_each(|(event, asserted)| assertion(reader, event).map(|value| *asserted = value))?;
            (4..count).try_for_each(|_| reader.cbor_opaque(&field::RECORD_CONTENT).map(drop))
        })?;
        let reason = reader.cbor_uint(&field::REASON)?;
        let source = primary::eid(reader, &field::SUBJECT_SOURCE)?;
        let (created, sequence) = primary::timestamp(reader, &field::SUBJECT_TIMESTAMP)?;
        if count >= 6 {
            reader.cbor_uint(&field::SUBJECT_OFFSET)?;
            reader.cbor_uint(&field::SUBJECT_LENGTH)?;
        }
        Ok((reason, Identity { source, created, sequence }))
    })?;
    reader.summarize(|out| {
        out.push_str("status report:");
        EVENTS
            .iter()
            .zip(asserted)
            .filter(|(_, asserted)| *asserted)
            .for_each(|(event, _)| put!(out, " {}", event.label().to_lowercase()));
        name_in(REASONS, reason).filter(|_| reason != 0).into_iter().for_each(|reason| put!(out, " ({reason})"));
    });
    Ok(if asserted[3] { Administrative::Deletion { subject, reason } } else { Administrative::Other })
}

/// `[bool]` or `[true, time]`.
fn assertion(reader: &mut Reader<'_>, event: &'static Field) -> Step<bool> {
    reader.cbor_array(event, |reader, count| {
        let (head, span) = reader.parse("an assertion", cbor::head)?;
        // Some encoders send 1 for true.
        let value = matches!(head.initial, cbor::TRUE | 0x01);
        reader.tree.add(&field::ASSERTION, span, Stored::Bool(value));
        reader.tree.assign(reader.tree.open_node(), event, Stored::Bool(value));
        if count > 1 {
            primary::dtn_time(reader)?;
        }
        Ok(value)
    })
}
