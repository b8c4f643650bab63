//! Finding the way into a stream: a bundle, and just before it a message head whose length agrees with it.

use super::{Body, FRAMINGS, message};
use crate::carrier::{
    MAX_UNIT, Protocol, bundle, ltp,
    walk::{Data, Walk},
};

/// The longest message head that is looked for before a bundle.
const MAX_HEAD: usize = 96;
/// What µD3TN may append to a space packet.
pub(super) const PACKET_CRC: usize = 2;

pub(super) enum Found {
    /// A message of this framing starts at this offset.
    Message(Protocol, usize),
    /// Nothing starts before `keep`. It is worth looking again when there are `needed` bytes.
    Nothing { keep: usize, needed: usize },
}

enum Verdict {
    Yes,
    No,
    /// It can be told when there are this many bytes.
    Later(usize),
}

/// `is_final` says that no more bytes will come.
pub(super) fn search(walk: &mut Walk<'_>, bytes: &[u8], is_final: bool) -> Found {
    for start in memchr::memchr2_iter(0x06, 0x9f, bytes) {
        if !bundle::may_start(&bytes[start..]) {
            continue;
        }
        let mut needed = None;
        for framing in FRAMINGS {
            for head in (start.saturating_sub(MAX_HEAD)..start).rev() {
                match judge(walk, framing, &bytes[head..], start - head) {
                    Verdict::Yes => return Found::Message(framing, head),
                    // With nothing more to come, a head that leads up to a bundle is the best there is.
                    Verdict::Later(_) if is_final && bundle::starts(&bytes[start..]) => {
                        return Found::Message(framing, head);
                    }
                    Verdict::Later(length) => {
                        needed = Some(needed.map_or(head + length, |least: usize| least.min(head + length)))
                    }
                    Verdict::No => {}
                }
            }
        }
        if let Some(needed) = needed.filter(|_| !is_final) {
            return Found::Nothing { keep: start.saturating_sub(MAX_HEAD), needed };
        }
    }
    Found::Nothing { keep: bytes.len().saturating_sub(MAX_HEAD), needed: 0 }
}

/// Whether `bytes` start with a message that holds the bundle at `bundle_start`.
fn judge(walk: &mut Walk<'_>, framing: Protocol, bytes: &[u8], bundle_start: usize) -> Verdict {
    let reading = walk.read(Data::loose(bytes), |reader| message(framing, reader));
    let Ok(head) = reading.result else { return Verdict::No };
    let leads_to_bundle =
        if head.body == Body::Ltp { reading.length < bundle_start } else { reading.length == bundle_start };
    let is_start = matches!(head.body, Body::Bundle | Body::Ltp | Body::Segment { is_first: true, .. });
    if !leads_to_bundle || !is_start || !(1..=MAX_UNIT).contains(&head.length) {
        return Verdict::No;
    }
    let end = reading.length + head.length as usize;
    let Some(data) = bytes.get(reading.length..end) else {
        // A bundle that ends before the message does settles it, so that a false length cannot stall the search.
        let has_ended = bundle::measure(walk, &bytes[bundle_start..])
            .is_some_and(|length| bundle_start + length + PACKET_CRC < end);
        return if has_ended && head.body != Body::Ltp {
            Verdict::No
        } else {
            Verdict::Later(end.min(2 * bytes.len()))
        };
    };
    let fits = match head.body {
        Body::Ltp => ltp::is_segment(walk, data),
        Body::Segment { is_last: false, .. } => {
            // Part of a bundle proves little, so the next head must be a further segment or plain upkeep.
            let next = walk.read(Data::loose(&bytes[end..]), |reader| message(framing, reader));
            match next.result.map(|next| next.body) {
                Err(Some(fault)) if fault.is_short() => return Verdict::Later(bytes.len() + 1),
                next => {
                    matches!(next, Ok(Body::Nothing | Body::Segment { is_first: false, .. }))
                        && bundle::is_unfinished(walk, data)
                }
            }
        }
        _ => bundle::measure(walk, data).is_some_and(|length| {
            length == data.len() || (framing == Protocol::SpacePacket && length + PACKET_CRC == data.len())
        }),
    };
    if fits { Verdict::Yes } else { Verdict::No }
}
