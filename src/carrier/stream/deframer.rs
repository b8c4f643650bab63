//! Cutting one direction's bytes, which come in order, into messages and bundles.

use std::{collections::VecDeque, mem};

use super::{
    Body, Message, message,
    search::{Found, PACKET_CRC, search},
};
use crate::{
    carrier::{
        FrameSet, MAX_UNIT, Protocol, SourceKind, Trail, bundle, ltp, rule, tcpcl,
        walk::{Data, Walk},
    },
    tree::{Rule, common},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    /// Nothing was read yet; a contact header may come.
    #[default]
    Opening,
    Searching,
    Framed(Protocol),
    Encrypted,
}

/// A bundle whose segments are being joined.
#[derive(Default)]
struct Transfer {
    bytes: Vec<u8>,
    frames: FrameSet,
}

#[derive(Default)]
pub(super) struct Deframer {
    state: State,
    /// The framing that was last in force, if the stream ever had one.
    known: Option<Protocol>,
    pending: Vec<u8>,
    /// For each run of pending bytes, its end and the frames that brought it. Offsets count from the stream's start.
    origins: VecDeque<(u64, FrameSet)>,
    consumed: u64,
    /// Nothing can be done with fewer pending bytes than this.
    needed: usize,
    transfer: Option<Transfer>,
    /// The trail of the latest bytes, kept while something is unfinished.
    latest: Option<Trail>,
}

impl Deframer {
    /// Takes the next bytes to start a message of `framing`.
    pub(super) fn assume(&mut self, framing: Protocol) {
        (self.state, self.known) = (State::Framed(framing), Some(framing));
    }

    pub(super) fn is_convergence_layer(&self) -> bool {
        self.known.is_some()
    }

    pub(super) fn weight(&self) -> usize {
        let transfer = self.transfer.as_ref().map_or(0, |transfer| transfer.bytes.len());
        self.pending.capacity()
            + self.origins.len() * size_of::<(u64, FrameSet)>()
            + transfer
            + self.latest.as_ref().map_or(0, Trail::weight)
    }

    /// Takes the stream's next bytes. `in_frame` says where they lie in the trail, if they do.
    pub(super) fn feed(&mut self, walk: &mut Walk<'_>, bytes: &[u8], in_frame: Option<Data<'_>>, frames: FrameSet) {
        if self.state == State::Encrypted {
            return;
        }
        let earlier = self.pending.len();
        self.pending.extend_from_slice(bytes);
        self.origins.push_back((self.consumed + self.pending.len() as u64, frames));
        if self.pending.len() >= self.needed {
            self.cut(walk, in_frame.map(|data| (earlier, data)), false);
        }
        if self.transfer.is_some() || self.needed > 0 {
            self.latest.get_or_insert_default().copy_from(walk.trail());
        } else {
            self.latest = None;
        }
    }

    /// Handles every whole message that is pending.
    fn cut(&mut self, walk: &mut Walk<'_>, in_frame: Option<(usize, Data<'_>)>, is_final: bool) {
        let mut pending = mem::take(&mut self.pending);
        let mut start = 0;
        self.needed = 0;
        while start < pending.len() && self.needed == 0 {
            let rest = &pending[start..];
            match self.state {
                State::Opening => start += self.open(walk, rest),
                State::Encrypted => start = pending.len(),
                State::Searching => match search(walk, rest, is_final) {
                    Found::Message(framing, offset) => {
                        self.assume(framing);
                        start += offset;
                    }
                    Found::Nothing { keep, needed } => {
                        (start, self.needed) = (start + keep, needed.saturating_sub(keep));
                        break;
                    }
                },
                State::Framed(framing) => {
                    let located = in_frame.and_then(|(earlier, data)| Some(data.after(start.checked_sub(earlier)?)));
                    start += self.next_message(walk, framing, (start, rest), located);
                }
            }
        }
        pending.drain(..start);
        if pending.is_empty() {
            pending.shrink_to(4096);
        }
        self.pending = pending;
        self.consumed += start as u64;
        self.forget_origins_before(self.consumed);
    }

    fn forget_origins_before(&mut self, offset: u64) {
        while self.origins.pop_front_if(|(end, _)| *end <= offset).is_some() {}
    }

    /// Returns how many bytes a contact header took.
    fn open(&mut self, walk: &mut Walk<'_>, bytes: &[u8]) -> usize {
        let reading = walk.read(Data::loose(bytes), tcpcl::contact_header);
        match reading.result {
            Ok(version) => {
                self.assume(version);
                return reading.length;
            }
            Err(Some(fault))
                if fault.is_short() && bytes.iter().zip(tcpcl::MAGIC).all(|(found, magic)| found == magic) =>
            {
                self.needed = bytes.len() + 1
            }
            Err(_) => self.state = State::Searching,
        }
        0
    }

    /// Handles the message that starts `bytes`, at `start` of the pending ones. Returns how many bytes it took.
    fn next_message(
        &mut self,
        walk: &mut Walk<'_>,
        framing: Protocol,
        (start, bytes): (usize, &[u8]),
        located: Option<Data<'_>>,
    ) -> usize {
        const TLS_HANDSHAKE: u8 = 0x16;
        const CONTACT_HEADER_V4: u64 = 6;
        if framing == Protocol::Tcpcl4 && bytes[0] == TLS_HANDSHAKE && self.consumed + start as u64 == CONTACT_HEADER_V4
        {
            walk.notice(&rule::TLS, "TLS starts in this TCPCLv4 session; the bundles in it cannot be read");
            self.state = State::Encrypted;
            return 0;
        }
        let reading = walk.read(Data::loose(bytes), |reader| message(framing, reader));
        let name = framing.root().label();
        let head = match reading.result {
            Err(Some(fault)) if fault.is_short() => {
                self.needed = bytes.len() + 1;
                return 0;
            }
            Ok(head) if head.length > MAX_UNIT => {
                return self.lose_sync(
                    walk,
                    &common::LIMIT,
                    format!("a {name} message claims {} bytes, and the limit is {} MiB", head.length, MAX_UNIT >> 20),
                );
            }
            Ok(head) if head.body != Body::Bundle || bundle::may_start(&bytes[reading.length..]) => head,
            _ => {
                return self.lose_sync(
                    walk,
                    &rule::STREAM_FRAMING,
                    format!("expected a {name} message, found the bytes {}", hex::encode(&bytes[..bytes.len().min(8)])),
                );
            }
        };
        let length = reading.length + head.length as usize;
        let Some(whole) = bytes.get(..length) else {
            self.needed = length;
            return 0;
        };
        if let Body::Refusal(reason) = head.body {
            walk.notice(&rule::TRANSFER_REFUSED, format!("the receiver refused a bundle: {reason}"));
        } else if head.body != Body::Nothing {
            let frames = self.frames_of(start, length);
            let mut descend =
                |walk: &mut Walk<'_>, data: Data<'_>| self.carry(walk, framing, (head, reading.length), data);
            walk.with_frames(frames, |walk| match located {
                Some(data) => walk.scoped(|walk| descend(walk, data.first(length as u64))),
                None => walk.with_source(SourceKind::Stream, whole, false, descend),
            });
        }
        length
    }

    fn lose_sync(&mut self, walk: &mut Walk<'_>, rule: &'static Rule, message: String) -> usize {
        walk.notice(rule, message);
        self.give_up_transfer(walk, "the stream's framing was lost");
        self.state = State::Searching;
        1
    }

    fn frames_of(&mut self, start: usize, length: usize) -> FrameSet {
        let start = self.consumed + start as u64;
        self.forget_origins_before(start);
        let mut frames = FrameSet::default();
        for (end, origin) in &self.origins {
            frames.extend(origin);
            if *end >= start + length as u64 {
                break;
            }
        }
        frames
    }

    /// Descends into a message, whose head takes the first `head_length` bytes of `message`.
    fn carry(
        &mut self,
        walk: &mut Walk<'_>,
        framing: Protocol,
        (head, head_length): (Message, usize),
        message: Data<'_>,
    ) {
        // A space packet's head is told from its data only by looking at both.
        walk.enter(framing, if framing == Protocol::SpacePacket { message } else { message.first(head_length as u64) });
        let data = message.after(head_length);
        let without_crc = |walk: &mut Walk<'_>, bytes: &[u8]| {
            let has_crc =
                framing == Protocol::SpacePacket && bundle::measure(walk, bytes) == bytes.len().checked_sub(PACKET_CRC);
            bytes.len().saturating_sub(if has_crc { PACKET_CRC } else { 0 })
        };
        if let Body::Segment { is_first: true, .. } = head.body {
            self.give_up_transfer(walk, "the next bundle began before it ended");
        }
        match head.body {
            Body::Ltp => drop(ltp::follow(walk, data, head.length as usize)),
            Body::Bundle | Body::Segment { is_first: true, is_last: true } => {
                let length = without_crc(walk, data.bytes());
                bundle::only(walk, if data.is_cut { data } else { data.first(length as u64) });
            }
            Body::Segment { is_first, is_last } => {
                let Some(mut transfer) = self.transfer.take().or_else(|| is_first.then(Transfer::default)) else {
                    return;
                };
                if (transfer.bytes.len() + data.span().len()) as u64 > MAX_UNIT {
                    return walk.notice(
                        &common::LIMIT,
                        format!("a bundle is larger than the limit of {} MiB", MAX_UNIT >> 20),
                    );
                }
                transfer.bytes.extend_from_slice(data.bytes());
                transfer.frames.extend(&walk.trail().frames);
                if is_last || data.is_cut {
                    let length = without_crc(walk, &transfer.bytes);
                    walk.with_frames(transfer.frames, |walk| {
                        bundle::reassembled(walk, &transfer.bytes[..length], data.is_cut)
                    });
                } else {
                    self.transfer = Some(transfer);
                }
            }
            Body::Nothing | Body::Refusal(_) => {}
        }
    }

    fn give_up_transfer(&mut self, walk: &mut Walk<'_>, cause: &str) {
        if let Some(Transfer { bytes, frames }) = self.transfer.take() {
            let message = format!("the transfer lacks bytes {} to its end: {cause}", bytes.len());
            walk.despite(&rule::INCOMPLETE, message, |walk| {
                walk.with_frames(frames, |walk| bundle::reassembled(walk, &bytes, true))
            });
        }
    }

    /// Shows what is unfinished, because the bytes that follow are lost, and then searches anew.
    /// `loss` is the finding to raise even if nothing was unfinished.
    pub(super) fn interrupt(&mut self, walk: &mut Walk<'_>, loss: Option<(&'static Rule, String)>) {
        let latest = self.latest.take().unwrap_or_else(|| walk.trail().clone());
        walk.with_trail(latest, |walk| {
            self.cut(walk, None, true);
            let pending = mem::take(&mut self.pending);
            let unfinished = match self.state {
                State::Framed(framing) => {
                    let reading = walk.read(Data::loose(&pending), |reader| message(framing, reader));
                    reading
                        .result
                        .ok()
                        .filter(|head| head.body != Body::Nothing)
                        .map(|head| (framing, (head, reading.length)))
                }
                _ => None,
            };
            let shortfall = unfinished.map(|(_, (head, head_length))| {
                (
                    &rule::INCOMPLETE,
                    format!(
                        "the message lacks bytes {}-{} of {}: the stream ends without them",
                        pending.len() - head_length,
                        head.length.saturating_sub(1),
                        head.length
                    ),
                )
            });
            match (loss.filter(|_| self.is_convergence_layer()).or(shortfall), unfinished) {
                (Some((rule, message)), Some((framing, head))) => {
                    let frames = self.frames_of(0, pending.len());
                    let descend = |walk: &mut Walk<'_>| {
                        walk.with_source(SourceKind::Stream, &pending, true, |walk, data| {
                            self.carry(walk, framing, head, data)
                        })
                    };
                    walk.despite(rule, message, |walk| walk.with_frames(frames, descend));
                }
                (Some((rule, message)), None) => walk.notice(rule, message),
                (None, _) => {}
            }
            self.give_up_transfer(walk, "the capture does not have them");
        });
        let state = if self.state == State::Encrypted { State::Encrypted } else { State::Searching };
        // Far from the start, where a contact header and TLS are looked for.
        *self = Self {
            state,
            known: self.known.filter(|_| state != State::Encrypted),
            consumed: u32::MAX.into(),
            ..Self::default()
        };
    }
}
