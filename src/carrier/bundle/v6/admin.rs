//! Administrative records (RFC 5050 §6.1), and ION's bundle in a bundle.

use nom::Parser;

use super::field;
use crate::{
    carrier::bundle::{Administrative, Eid, Identity, REASONS},
    support::text::put,
    tree::{Duration, Stored, Time, name_in},
    wire::{Reader, Step, sdnv::sdnv},
};

pub(in crate::carrier) fn record(reader: &mut Reader<'_>) -> Step<Administrative> {
    let header = reader.number(1, &field::RECORD_HEADER)?;
    match field::RECORD_TYPE.extract(header) {
        1 => {
            let (status, reason) = (reader.number(1, &field::STATUS)?, reader.number(1, &field::REASON)?);
            let events = || field::STATUS.bits.iter().filter(|event| event.is_set(status));
            reader.summarize(|out| {
                out.push_str("status report:");
                events().for_each(|event| put!(out, " {}", event.label().to_lowercase()));
                name_in(REASONS, reason)
                    .filter(|_| reason != 0)
                    .into_iter()
                    .for_each(|reason| put!(out, " ({reason})"));
            });
            let subject = subject(reader, header, events().count())?;
            Ok(if field::DELETED.is_set(status) {
                Administrative::Deletion { subject, reason }
            } else {
                Administrative::Other
            })
        }
        2 => {
            let signal = reader.number(1, &field::SIGNAL)?;
            reader.summarize(|out| {
                put!(out, "custody signal: {}", if field::SUCCEEDED.is_set(signal) { "accepted" } else { "refused" })
            });
            subject(reader, header, 1).map(|_| Administrative::Other)
        }
        kind => {
            let content = reader.rest_span();
            reader.remainder(&field::RECORD_CONTENT);
            Ok(if kind == 7 { Administrative::Encapsulated(content) } else { Administrative::Other })
        }
    }
}

/// What both kinds of record end with: the fragment, `times` times, and the bundle that they are about.
fn subject(reader: &mut Reader<'_>, header: u64, times: usize) -> Step<Identity> {
    if field::ABOUT_FRAGMENT.is_set(header) {
        reader.sdnv(&field::SUBJECT_OFFSET)?;
        reader.sdnv(&field::SUBJECT_LENGTH)?;
    }
    for _ in 0..times {
        let ((seconds, nanos), span) = reader.parse("a time", |input| (sdnv, sdnv).parse(input))?;
        let time =
            Time::DTN_EPOCH + Duration::from_unsigned(seconds) + Duration::from_nanos(nanos.min(999_999_999) as i64);
        reader.tree.add(&field::EVENT_TIME, span, Stored::Time(time));
    }
    let (created, sequence) = (super::time(reader, &field::SUBJECT_CREATED)?, reader.sdnv(&field::SUBJECT_SEQUENCE)?);
    let length = reader.sdnv(&field::SUBJECT_SOURCE_LENGTH)?;
    Ok(Identity { source: Eid::Uri(reader.raw(length, &field::SUBJECT_SOURCE)?), created, sequence })
}
