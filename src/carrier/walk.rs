//! The walk down one frame, and the state that outlives it.

use std::{collections::BTreeMap, mem, net::SocketAddr};

use super::{
    Arrival, Content, FrameSet, Protocol, SourceKind, Trail,
    bpsec::{Keys, Security},
    bundle::{self, Bundles},
    endpoint::Endpoints,
    ip::{self, Network},
    link, ltp,
    reassembly::{Abandoned, Partials},
    rule,
    trail::Location,
    udpcl,
};
use crate::{
    capture::{Frame, FrameInfo},
    tree::{Finding, Message, Rule, Severity, Span, Tree, common},
    wire::{Fault, Reader, Step},
};

/// A finding that belongs to no PDU.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Notice {
    pub(crate) frame: u64,
    pub(crate) finding: Finding,
}

impl Notice {
    pub(crate) fn new(frame: u64, rule: &'static Rule, message: impl Message) -> Self {
        Self { frame, finding: Finding::new(rule, Span::default(), message) }
    }
}

/// The one door from carriers to what lies above them.
pub(crate) trait Sink {
    fn arrival(&mut self, arrival: &Arrival);

    /// The notice is needless if a payload beyond that position is shown, since its trail says the same.
    fn notice_unless_shown(&mut self, notice: Notice, beyond: u64);

    fn notice(&mut self, notice: Notice) {
        self.notice_unless_shown(notice, u64::MAX);
    }
}

/// What a capture held, AMP or not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) udp_datagrams: u64,
    pub(crate) tcp_segments: u64,
    pub(crate) ltp_segments: u64,
    pub(crate) bundles: u64,
    pub(crate) administrative_records: u64,
    /// How many frames had each link type that is not known.
    pub(crate) unknown_links: BTreeMap<u16, u64>,
}

/// Bytes on their way down the layers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Data<'a> {
    /// All of the source that they lie in.
    pub(super) source: &'a [u8],
    pub(super) at: Location,
    /// Their end is missing, and a finding says why.
    pub(super) is_cut: bool,
}

impl<'a> Data<'a> {
    /// Bytes that are only looked at, and belong to no trail.
    pub(super) fn loose(bytes: &'a [u8]) -> Self {
        Self { source: bytes, at: Location { source: 0, span: Span::at(0, bytes.len()) }, is_cut: false }
    }

    pub(super) fn span(self) -> Span {
        self.at.span
    }

    pub(super) fn bytes(self) -> &'a [u8] {
        &self.source[self.span().range()]
    }

    /// A part, which is cut only if it runs to the end.
    pub(super) fn part(self, span: Span) -> Self {
        Self { at: Location { span, ..self.at }, is_cut: self.is_cut && span.end() == self.span().end(), ..self }
    }

    /// What follows the first `length` bytes.
    pub(super) fn after(self, length: usize) -> Self {
        self.part(Span::new(self.span().end().min(self.span().start() + length), self.span().end()))
    }

    /// The first `length` bytes, which are cut if there are fewer.
    pub(super) fn first(self, length: u64) -> Self {
        let is_cut = length > self.span().len() as u64;
        let span = if is_cut { self.span() } else { Span::at(self.span().start(), length as usize) };
        Self { is_cut, ..self.part(span) }
    }
}

/// What a layer's decoder made of some bytes.
pub(super) struct Reading<T> {
    pub(super) result: Result<T, Option<Fault>>,
    /// How many bytes it took.
    pub(super) length: usize,
}

/// The state of the layers above UDP and TCP.
#[derive(Default)]
pub(super) struct Upper {
    pub(super) arrival: Arrival,
    /// Collects the findings of the layer that was read last.
    scratch: Tree,
    pub(super) transfers: Partials<()>,
    pub(super) blocks: Partials<u64>,
    pub(super) bundles: Bundles,
    pub(super) sockets: Endpoints<SocketAddr>,
    pub(super) keys: Keys,
    pub(super) tally: Tally,
}

/// One descent through the layers.
pub(super) struct Walk<'w> {
    pub(super) state: &'w mut Upper,
    sink: &'w mut dyn Sink,
}

impl Walk<'_> {
    pub(super) fn trail(&mut self) -> &mut Trail {
        &mut self.state.arrival.trail
    }

    /// Runs a decoder over `data` without committing to it.
    #[inline]
    pub(super) fn read<T>(&mut self, data: Data<'_>, decoder: impl FnOnce(&mut Reader<'_>) -> Step<T>) -> Reading<T> {
        self.state.scratch.findings.clear();
        let mut reader = Reader::new(data.source, data.span(), &mut self.state.scratch, ());
        let result = decoder(&mut reader).map_err(|_| reader.take_fault());
        Reading { result, length: reader.position() - data.span().start() }
    }

    /// Adds `data` to the trail as a layer, with the findings of the decoder that ran last.
    #[inline(always)]
    pub(super) fn enter(&mut self, protocol: Protocol, data: Data<'_>) {
        self.trail().layers.push((protocol, data.at));
        if !self.state.scratch.findings.is_empty() {
            self.adopt_findings();
        }
    }

    #[cold]
    fn adopt_findings(&mut self) {
        let Upper { arrival: Arrival { trail, .. }, scratch, .. } = self.state;
        trail.findings.extend(scratch.findings.drain(..).map(|finding| (trail.layers.len() - 1, finding)));
    }

    /// Adds a finding to the innermost layer.
    pub(super) fn report(&mut self, rule: &'static Rule, span: Span, message: impl Message) {
        let trail = self.trail();
        trail.findings.push((trail.layers.len().saturating_sub(1), Finding::new(rule, span, message)));
    }

    /// Adds a finding on the innermost layer as a whole.
    pub(super) fn report_layer(&mut self, rule: &'static Rule, message: impl Message) {
        let span = self.trail().layers.last().map(|(_, at)| at.span).unwrap_or_default();
        self.report(rule, span, message);
    }

    pub(super) fn notice(&mut self, rule: &'static Rule, message: impl Message) {
        let frame = self.trail().frame.number;
        self.sink.notice(Notice::new(frame, rule, message));
    }

    /// Makes notices of the trail's errors, and of its findings under `rule`, where no payload will carry them.
    pub(super) fn announce(&mut self, rule: Option<&Rule>) {
        let trail = &self.state.arrival.trail;
        for (_, finding) in trail
            .findings
            .iter()
            .filter(|(_, finding)| finding.rule.severity() == Severity::Error || rule == Some(finding.rule))
        {
            self.sink.notice(Notice { frame: trail.frame.number, finding: finding.clone() });
        }
    }

    /// Runs `descend`, and takes back what it added to the trail.
    #[inline]
    pub(super) fn scoped<T>(&mut self, descend: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.trail().mark();
        let result = descend(self);
        self.trail().rewind(mark);
        result
    }

    /// Descends into bytes that lie in no source yet.
    pub(super) fn with_source<T>(
        &mut self,
        kind: SourceKind,
        bytes: &[u8],
        is_cut: bool,
        descend: impl FnOnce(&mut Self, Data<'_>) -> T,
    ) -> T {
        self.scoped(|walk| {
            let at = Location { source: walk.trail().add_source(kind, bytes), span: Span::at(0, bytes.len()) };
            descend(walk, Data { source: bytes, at, is_cut })
        })
    }

    /// Descends into something that `frames` together have brought.
    pub(super) fn with_frames(&mut self, frames: FrameSet, descend: impl FnOnce(&mut Self)) {
        let own = mem::replace(&mut self.trail().frames, frames);
        descend(self);
        self.trail().frames = own;
    }

    /// Descends as of an earlier frame.
    pub(super) fn with_trail(&mut self, trail: Trail, descend: impl FnOnce(&mut Self)) {
        let own = mem::replace(self.trail(), trail);
        descend(self);
        *self.trail() = own;
    }

    /// Descends with a finding that must be heard: with a PDU if one is shown, and else on its own.
    pub(super) fn despite(&mut self, rule: &'static Rule, message: String, descend: impl FnOnce(&mut Self)) {
        let position = self.state.arrival.position;
        self.scoped(|walk| {
            walk.report_layer(rule, message.clone());
            descend(walk);
        });
        self.sink.notice_unless_shown(Notice::new(self.state.arrival.trail.frame.number, rule, message), position);
    }

    /// Shows what can be read of something that will never be whole. `descend` gets the bytes before the first gap.
    pub(super) fn salvage<T>(
        &mut self,
        abandoned: Abandoned<T>,
        what: &str,
        descend: impl FnOnce(&mut Self, &[u8], T),
    ) {
        let Abandoned { start, missing, cause, trail, extra, was_evicted } = abandoned;
        self.with_trail(trail, |walk| {
            if was_evicted {
                walk.notice(
                    &common::EVICTED,
                    format!("too much is waiting for reassembly; the oldest {what} was given up"),
                );
            }
            walk.despite(&rule::INCOMPLETE, format!("the {what} lacks {missing}: {cause}"), |walk| {
                descend(walk, &start, extra)
            });
        });
    }

    /// Hands a payload on. Its endpoints are in the arrival already.
    pub(super) fn deliver(&mut self, content: Content, payload: Data<'_>, security: Option<Security>) {
        let arrival = &mut self.state.arrival;
        arrival.position += 1;
        (arrival.content, arrival.payload, arrival.is_cut, arrival.security) =
            (content, payload.at, payload.is_cut, security);
        self.sink.arrival(arrival);
    }
}

/// All carriers, with what they remember between frames.
#[derive(Default)]
pub(crate) struct Carriers {
    network: Network,
    upper: Upper,
}

impl Carriers {
    pub(crate) fn new(keys: Keys) -> Self {
        Self { upper: Upper { keys, ..Upper::default() }, ..Self::default() }
    }

    pub(crate) fn tally(&self) -> &Tally {
        &self.upper.tally
    }

    pub(crate) fn frame(&mut self, frame: Frame<'_>, sink: &mut dyn Sink) {
        let walk = &mut Walk { state: &mut self.upper, sink };
        ip::expire(&mut self.network, walk, frame.info.time);
        walk.trail().start(*frame.info);
        let is_cut = frame.bytes.len() < frame.info.length as usize;
        walk.with_source(SourceKind::Frame, frame.bytes, is_cut, |walk, data| {
            link::follow(&mut self.network, walk, data)
        });
    }

    /// Takes a position for a payload that did not come through here.
    pub(crate) fn next_position(&mut self) -> u64 {
        self.upper.arrival.position += 1;
        self.upper.arrival.position
    }

    /// Reads bytes that were given without a capture, if they are a bundle or a whole frame. Returns whether they are.
    pub(crate) fn lone_input(&mut self, info: FrameInfo, bytes: &[u8], sink: &mut dyn Sink) -> bool {
        self.upper.bundles.forget_sightings();
        if let Some(link_type) = link::guess(bytes) {
            self.frame(Frame { info: &FrameInfo { link_type, length: bytes.len() as u32, ..info }, bytes }, sink);
            return true;
        }
        let walk = &mut Walk { state: &mut self.upper, sink };
        walk.trail().start(info);
        walk.with_source(SourceKind::Input, bytes, false, bundle::only)
    }

    /// If `bytes` start a bundle or a frame, whether they hold all of it.
    pub(crate) fn probe(bytes: &[u8]) -> Option<bool> {
        link::guess(bytes).map(|_| true).or_else(|| bundle::starts(bytes).then(|| bundle::is_whole(bytes)))
    }

    /// Shows what is left of all that never became whole. Lower layers go first, since they feed the upper ones.
    pub(crate) fn finish(&mut self, sink: &mut dyn Sink) {
        let walk = &mut Walk { state: &mut self.upper, sink };
        ip::finish(&mut self.network, walk);
        udpcl::finish(walk);
        ltp::finish(walk);
        bundle::finish(walk);
    }
}
