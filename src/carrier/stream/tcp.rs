//! Putting TCP segments in order, and deciding when missing bytes will not come any more.

use std::{collections::BTreeSet, iter, mem, sync::Arc};

use lru::LruCache;

use super::{Body, deframer::Deframer, message};
use crate::{
    carrier::{
        Protocol, Trail, bundle, ltp,
        reassembly::{Buffer, MAX_HELD},
        rule,
        transport::Flow,
        walk::{Data, Walk},
    },
    tree::{Duration, common},
};

/// The most directions of TCP connections that are followed at once.
const MAX_STREAMS: usize = 32_768;
/// How much may wait behind a gap in one stream, and for how long, before the gap is taken for a loss.
const MAX_AHEAD: usize = 16 << 20;
const MAX_WAIT: Duration = Duration::from_seconds(120);
/// A segment this far behind its stream belongs to a new connection whose start was not captured.
const MAX_LAG: i64 = 64 << 20;

/// What a TCP header says.
#[derive(Clone, Copy)]
pub(in crate::carrier) struct Segment<'a> {
    pub(in crate::carrier) flow: Flow,
    pub(in crate::carrier) sequence: u32,
    pub(in crate::carrier) acknowledged: Option<u32>,
    pub(in crate::carrier) is_first: bool,
    pub(in crate::carrier) data: Data<'a>,
    /// How much data was sent, of which the capture may hold less.
    pub(in crate::carrier) length: usize,
}

/// One direction of a connection. Offsets count from `origin`, and do not wrap.
#[derive(Default)]
struct Stream {
    origin: u32,
    next: u64,
    ahead: Buffer<Arc<Trail>>,
    /// What the trails of the pieces ahead take.
    trail_weight: usize,
    /// Bytes before this offset have reached the receiver, or were cut from the capture: they will not come again.
    settled: u64,
    deframer: Deframer,
}

impl Stream {
    fn offset_of(&self, sequence: u32) -> i64 {
        self.next as i64 + i64::from(sequence.wrapping_sub(self.origin).wrapping_sub(self.next as u32) as i32)
    }

    fn weight(&self) -> usize {
        self.ahead.weight() + self.trail_weight + self.deframer.weight()
    }

    fn add(&mut self, walk: &mut Walk<'_>, offset: i64, data: Data<'_>, length: usize) {
        let (start, end) = (offset.max(self.next as i64), offset + length as i64);
        if start >= end {
            return;
        }
        let new = data.after((start - offset) as usize);
        if start as u64 > self.next {
            self.trail_weight += walk.trail().weight();
            self.ahead.insert(start as u64, new.bytes(), &Arc::new(walk.trail().clone()));
            return;
        }
        let frames = walk.trail().frames.clone();
        self.deframer.feed(walk, new.bytes(), Some(new), frames);
        self.next += new.span().len() as u64;
        if data.is_cut {
            let message = format!(
                "a segment was cut by the snap length: the capture lacks {} bytes of the stream",
                end as u64 - self.next
            );
            self.deframer.interrupt(walk, Some((&common::CUT, message)));
            self.next = end as u64;
        }
        while let Some((bytes, origin)) = self.pop() {
            self.deframer.feed(walk, &bytes, None, origin.frames.clone());
        }
    }

    /// The piece that follows what was read, if it is there.
    fn pop(&mut self) -> Option<(Vec<u8>, Arc<Trail>)> {
        let Some((start, bytes, origin)) = self.ahead.pop_from(self.next) else {
            self.trail_weight = if self.ahead.first().is_some() { self.trail_weight } else { 0 };
            return None;
        };
        self.trail_weight = self.trail_weight.saturating_sub(origin.weight());
        let new = bytes.get((self.next - start) as usize..).unwrap_or_default().to_vec();
        self.next += new.len() as u64;
        Some((new, origin))
    }

    /// Goes past each gap that will not be filled.
    fn pass_lost_gaps(&mut self, walk: &mut Walk<'_>) {
        let now = walk.trail().frame.time;
        while let Some((start, origin)) = self.ahead.first()
            && (self.settled >= start
                || self.ahead.weight() + self.trail_weight > MAX_AHEAD
                || now - origin.frame.time > MAX_WAIT)
        {
            self.pass_gap(walk);
        }
    }

    /// What waited behind the gap is read as of the frames that brought it.
    fn pass_gap(&mut self, walk: &mut Walk<'_>) {
        let Some((start, first)) = self.ahead.first() else { return };
        let message = format!("the capture lacks bytes {}-{} of the stream", self.next, start - 1);
        walk.with_trail(Trail::clone(first), |walk| {
            self.deframer.interrupt(walk, Some((&rule::STREAM_GAP, message)));
            self.next = start;
            while let Some((bytes, origin)) = self.pop() {
                if origin.frame.number > walk.trail().frame.number {
                    walk.trail().copy_from(&origin);
                }
                self.deframer.feed(walk, &bytes, None, origin.frames.clone());
            }
        });
    }

    fn close(&mut self, walk: &mut Walk<'_>) {
        while self.ahead.first().is_some() {
            self.pass_gap(walk);
        }
        self.deframer.interrupt(walk, None);
    }
}

/// A flow, and whether it is one of CCSDS packets in UDP.
type Key = (Flow, bool);

/// Every stream that is being followed.
pub(in crate::carrier) struct Streams {
    streams: LruCache<Key, Stream>,
    weight: usize,
    /// Streams that carry no bundles are reported only the first time that one is forgotten.
    has_evicted: bool,
}

impl Default for Streams {
    fn default() -> Self {
        Self { streams: LruCache::unbounded(), weight: 0, has_evicted: false }
    }
}

impl Streams {
    pub(in crate::carrier) fn segment(&mut self, walk: &mut Walk<'_>, segment: Segment<'_>) {
        let Segment { flow, sequence, acknowledged, is_first, data, length } = segment;
        if let Some(acknowledged) = acknowledged {
            self.update((flow.reversed(), false), |stream| {
                stream.settled = stream.settled.max(stream.offset_of(acknowledged).max(0) as u64);
                stream.pass_lost_gaps(walk);
            });
        }
        if !is_first && length == 0 {
            return;
        }
        let (key, sequence) = ((flow, false), sequence.wrapping_add(is_first.into()));
        let is_anew = |stream: &Stream| {
            if is_first { stream.origin != sequence } else { stream.offset_of(sequence) < stream.next as i64 - MAX_LAG }
        };
        if self.streams.peek(&key).is_none_or(is_anew) {
            self.close(walk, key);
            self.streams.put(key, Stream { origin: sequence, ..Stream::default() });
        }
        self.update(key, |stream| {
            stream.add(walk, stream.offset_of(sequence), data, length);
            stream.pass_lost_gaps(walk);
        });
        self.evict(walk);
    }

    /// Returns whether a datagram is CCSDS packets: they fill it exactly, and one of this flow's has held a bundle.
    pub(in crate::carrier) fn packets(&mut self, walk: &mut Walk<'_>, flow: Flow, data: Data<'_>) -> bool {
        let framing = match data.bytes().first() {
            Some(..0x20) => Protocol::SpacePacket,
            Some(0xe0..) => Protocol::Encapsulation,
            _ => return false,
        };
        let (mut rest, mut is_ours) = (data, self.streams.contains(&(flow, true)));
        while !rest.span().is_empty() {
            let reading = walk.read(rest, |reader| message(framing, reader));
            let Ok(head) = reading.result else { return false };
            let content = rest.after(reading.length).first(head.length);
            if content.is_cut && !data.is_cut {
                return false;
            }
            is_ours |= match head.body {
                Body::Ltp => ltp::is_segment(walk, content.bytes()),
                Body::Bundle | Body::Segment { is_first: true, .. } => bundle::starts(content.bytes()),
                _ => false,
            };
            rest = rest.after(reading.length + content.span().len());
        }
        if is_ours {
            self.streams.get_or_insert_mut((flow, true), Stream::default);
            self.update((flow, true), |Stream { deframer, .. }| {
                deframer.assume(framing);
                let frames = walk.trail().frames.clone();
                deframer.feed(walk, data.bytes(), Some(data), frames);
                if data.is_cut {
                    deframer.interrupt(walk, None);
                }
            });
            self.evict(walk);
        }
        is_ours
    }

    fn update(&mut self, key: Key, change: impl FnOnce(&mut Stream)) {
        if let Some(stream) = self.streams.get_mut(&key) {
            self.weight -= stream.weight();
            change(stream);
            self.weight += stream.weight();
        }
    }

    fn close(&mut self, walk: &mut Walk<'_>, key: Key) {
        if let Some(mut stream) = self.streams.pop(&key) {
            self.weight -= stream.weight();
            stream.close(walk);
        }
    }

    fn evict(&mut self, walk: &mut Walk<'_>) {
        while let Some((&key, oldest)) =
            self.streams.peek_lru().filter(|_| self.streams.len() > MAX_STREAMS || self.weight > MAX_HELD)
        {
            if oldest.deframer.is_convergence_layer() || !mem::replace(&mut self.has_evicted, true) {
                walk.notice(
                    &common::EVICTED,
                    format!("too many streams are open; the oldest, from {}, was forgotten", key.0.source),
                );
            }
            self.close(walk, key);
        }
    }

    /// Gaps are passed in the order of the frames behind them, so that PDUs keep their order across streams.
    pub(in crate::carrier) fn finish(&mut self, walk: &mut Walk<'_>) {
        let next_frame = |stream: &Stream| stream.ahead.first().map(|(_, origin)| origin.frame.number);
        let mut streams: Vec<_> = iter::from_fn(|| self.streams.pop_lru()).map(|(_, stream)| stream).collect();
        let mut stalled: BTreeSet<_> =
            streams.iter().zip(0_usize..).filter_map(|(stream, index)| Some((next_frame(stream)?, index))).collect();
        while let Some((_, index)) = stalled.pop_first() {
            streams[index].pass_gap(walk);
            stalled.extend(next_frame(&streams[index]).map(|frame| (frame, index)));
        }
        streams.iter_mut().for_each(|stream| stream.close(walk));
        self.weight = 0;
    }
}
