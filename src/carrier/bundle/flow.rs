//! What happens to a bundle once it is read: reassembly, security, repeats, and bundles within bundles.

use super::{
    Administrative, Bundle, Eid, Identity, read,
    sightings::{MAX_SIGHTINGS, Sightings, Stamp},
    starts, v6, v7, version_of,
};
use crate::{
    carrier::{
        Content, Endpoint, Protocol, Sighting, SourceKind,
        bpsec::{self, Protected, Security},
        endpoint::Endpoints,
        reassembly::{OnConflict, Partials, Piece},
        rule,
        walk::{Data, Reading, Upper, Walk},
    },
    support::{digest, text::counted},
    tree::{Span, common},
};

/// How deep bundles may lie within bundles.
const MAX_NESTING: usize = 8;

/// What reassembly keeps of the fragment that came first, or better of the one at offset 0, which has all blocks.
#[derive(Default)]
struct Head {
    /// The fragment from its primary block to its last extension block.
    bytes: Vec<u8>,
    bundle: Bundle,
    is_v6: bool,
}

/// What is remembered between bundles.
#[derive(Default)]
pub(in crate::carrier) struct Bundles {
    fragments: Partials<Head>,
    sightings: Sightings,
    /// By node and service number.
    endpoints: Endpoints<(u64, u64)>,
    nesting: usize,
}

impl Bundles {
    pub(in crate::carrier) fn forget_sightings(&mut self) {
        self.sightings = Sightings::default();
    }

    #[inline(always)]
    fn endpoint(&mut self, eid: &Eid, source: &[u8]) -> &Endpoint {
        let numbers = if let Eid::Ipn { allocator: 0, node, service } = *eid { Some((node, service)) } else { None };
        self.endpoints.get(numbers, |out| eid.write(out, source))
    }
}

#[inline(always)]
fn parse(walk: &mut Walk<'_>, data: Data<'_>, bundle: &mut Bundle) -> Option<(Protocol, Reading<()>)> {
    let version = version_of(data.bytes())?;
    Some((version, walk.read(data, |reader| read(version, reader, bundle))))
}

/// The length of the bundle that `bytes` start with, if it is whole.
pub(in crate::carrier) fn measure(walk: &mut Walk<'_>, bytes: &[u8]) -> Option<usize> {
    parse(walk, Data::loose(bytes), &mut Bundle::default())
        .and_then(|(_, reading)| reading.result.ok().map(|()| reading.length))
}

/// Whether `bytes` are a sound bundle but for its end.
pub(in crate::carrier) fn is_unfinished(walk: &mut Walk<'_>, bytes: &[u8]) -> bool {
    parse(walk, Data::loose(bytes), &mut Bundle::default())
        .is_some_and(|(_, reading)| matches!(reading.result, Err(Some(fault)) if fault.is_short()))
}

/// Descends into the bundle that is all of `data`. Returns whether it is one.
pub(in crate::carrier) fn only(walk: &mut Walk<'_>, data: Data<'_>) -> bool {
    follow(walk, data, true).is_some()
}

/// Descends into the bundle that `data` starts with. Returns its length if it is whole.
pub(in crate::carrier) fn first(walk: &mut Walk<'_>, data: Data<'_>) -> Option<usize> {
    follow(walk, data, false).flatten()
}

/// Descends into a bundle that was put together from segments.
pub(in crate::carrier) fn reassembled(walk: &mut Walk<'_>, bytes: &[u8], is_cut: bool) {
    walk.with_source(SourceKind::Bundle, bytes, is_cut, only);
}

fn follow(walk: &mut Walk<'_>, data: Data<'_>, is_alone: bool) -> Option<Option<usize>> {
    let mut bundle = Bundle::default();
    let (version, reading) = parse(walk, data, &mut bundle).filter(|(version, _)| match version {
        Protocol::Bpv6 => !bundle.primary.is_empty(),
        _ => data.span().len() >= 3,
    })?;
    let length = reading.result.is_ok().then_some(reading.length);
    walk.state.tally.bundles += 1;
    walk.scoped(|walk| {
        walk.enter(version, length.map_or(data, |length| data.first(length as u64)));
        let rest = data.after(reading.length);
        match reading.result {
            Err(Some(fault)) if !(fault.is_short() && data.is_cut) => {
                walk.report(&rule::BUNDLE_MALFORMED, fault.span, fault.to_string())
            }
            Ok(()) if bundle.payload().is_none() => {
                walk.report_layer(&rule::BUNDLE_MALFORMED, "expected a payload block, found none")
            }
            Ok(()) if is_alone && rest.bytes().iter().any(|byte| *byte != 0) => {
                walk.report(
                    &rule::EXTRA_BYTES,
                    rest.span(),
                    format!("expected the end after the bundle, found {} more", counted(rest.span().len(), "byte")),
                );
            }
            _ => {}
        }
        match bundle.payload() {
            Some(block) => payload(
                walk,
                (version, &bundle),
                data.source,
                Data { is_cut: (block.data.len() as u64) < block.length, ..data.part(block.data) },
            ),
            // Whoever pasted it wants to see how far it could be read.
            None if walk.trail().source(0).0 == SourceKind::Input => {
                address(walk, &bundle, data.source);
                walk.deliver(Content::Application, data.first(0), None);
            }
            None => walk.announce(data.is_cut.then_some(&common::CUT)),
        }
    });
    Some(length)
}

fn payload(walk: &mut Walk<'_>, (version, bundle): (Protocol, &Bundle), source: &[u8], payload: Data<'_>) {
    let Some((offset, total)) = bundle.fragment else {
        return application_data(walk, (version, bundle), source, payload);
    };
    let piece =
        Piece { key: digest(bundle.identity.stamp(source)), offset, bytes: payload.bytes(), total: Some(total) };
    let state = &mut *walk.state;
    let whole = state.bundles.fragments.add(piece, &state.arrival.trail, OnConflict::KeepFirst, |head| {
        if offset == 0 || head.bytes.is_empty() {
            *head = Head::of(version, bundle, source);
        }
    });
    if whole.is_none() {
        walk.announce(None);
    }
    salvage(walk);
    if let Some(whole) = whole {
        if whole.has_conflict {
            walk.report_layer(
                &rule::CONFLICT,
                "expected overlapping fragments to agree, found that they differ; the first was kept",
            );
        }
        walk.with_frames(whole.frames, |walk| whole.extra.descend(walk, &whole.bytes, false));
    }
}

impl Head {
    fn of(version: Protocol, fragment: &Bundle, source: &[u8]) -> Self {
        let start = fragment.primary.start();
        let end = fragment
            .blocks
            .iter()
            .filter(|block| block.kind != super::PAYLOAD_BLOCK)
            .map(|block| block.data.end())
            .max();
        let bytes = source[start..end.unwrap_or(0).max(fragment.primary.end())].to_vec();
        Self { bytes, bundle: fragment.shifted(start), is_v6: version == Protocol::Bpv6 }
    }

    fn descend(&self, walk: &mut Walk<'_>, payload: &[u8], is_cut: bool) {
        let version = if self.is_v6 { Protocol::Bpv6 } else { Protocol::Bpv7 };
        walk.with_source(SourceKind::Payload, payload, is_cut, |walk, data| {
            application_data(walk, (version, &self.bundle), &self.bytes, data)
        });
    }
}

fn salvage(walk: &mut Walk<'_>) {
    for abandoned in walk.state.bundles.fragments.take_abandoned() {
        walk.salvage(abandoned, "fragmented bundle", |walk, start, head| head.descend(walk, start, true));
    }
}

pub(in crate::carrier) fn finish(walk: &mut Walk<'_>) {
    // What is salvaged may hold fragments of inner bundles.
    for _ in 0..=MAX_NESTING {
        walk.state.bundles.fragments.abandon_all();
        salvage(walk);
    }
}

impl Identity {
    fn stamp(self, source: &[u8]) -> Stamp {
        Stamp { source: digest(self.source.to_text(source)), timestamp: (self.created, self.sequence) }
    }
}

fn address(walk: &mut Walk<'_>, bundle: &Bundle, source: &[u8]) {
    let Upper { arrival, bundles, .. } = walk.state;
    arrival.source.copy_from(bundles.endpoint(&bundle.identity.source, source));
    arrival.destination.copy_from(bundles.endpoint(&bundle.destination, source));
}

/// Descends into a whole bundle's payload. `source` holds the bundle's other blocks.
fn application_data(walk: &mut Walk<'_>, (version, bundle): (Protocol, &Bundle), source: &[u8], payload: Data<'_>) {
    address(walk, bundle, source);
    let Protected { security, plaintext, is_encrypted } = bpsec::process(walk, version, bundle, source, payload);
    let descend = |walk: &mut Walk<'_>, payload: Data<'_>| {
        let content = match sight(walk, &bundle.identity, payload) {
            Some(first) => Content::Repeat(first),
            None if bundle.is_administrative => {
                return administrative_record(walk, version, payload, security, is_encrypted);
            }
            None if is_encrypted => Content::Encrypted,
            None if starts(payload.bytes()) => return encapsulated(walk, payload),
            None => Content::Application,
        };
        walk.deliver(content, payload, Some(security));
    };
    match plaintext {
        Some(plaintext) => walk.with_source(SourceKind::DecryptedPayload, &plaintext, false, descend),
        None => descend(walk, payload),
    }
}

/// Remembers a bundle, or returns where it was seen before.
fn sight(walk: &mut Walk<'_>, identity: &Identity, payload: Data<'_>) -> Option<Sighting> {
    let state = &mut *walk.state;
    if payload.is_cut || state.arrival.source.as_str() == "dtn:none" {
        return None;
    }
    let stamp = Stamp { source: state.arrival.source.key(), timestamp: (identity.created, identity.sequence) };
    let content = digest((state.arrival.destination.key(), payload.bytes()));

    let here = Sighting { frame: state.arrival.trail.frame.number, position: state.arrival.position + 1 };
    let first = state.bundles.sightings.sight(stamp, content, here);
    if state.bundles.sightings.began_evicting() {
        walk.notice(
            &common::EVICTED,
            format!("only the latest {MAX_SIGHTINGS} bundles are remembered; a repeat of an older one is shown again"),
        );
    }
    first
}

fn administrative_record(
    walk: &mut Walk<'_>,
    version: Protocol,
    payload: Data<'_>,
    security: Security,
    is_encrypted: bool,
) {
    walk.state.tally.administrative_records += 1;
    let mut deletion = None;
    if !is_encrypted {
        let is_v6 = version == Protocol::Bpv6;
        let reading = walk.read(payload, if is_v6 { v6::admin::record } else { v7::admin::record });
        walk.enter(if is_v6 { Protocol::AdminV6 } else { Protocol::AdminV7 }, payload);
        match reading.result {
            Ok(Administrative::Encapsulated(inner)) if starts(payload.part(inner).bytes()) => {
                return encapsulated(walk, payload.part(inner));
            }
            Ok(Administrative::Deletion { subject, reason }) => {
                let seen = walk.state.bundles.sightings.look_up(subject.stamp(payload.source));
                deletion = Some((reason, seen.map(|(first, _)| first)));
            }
            Err(Some(fault)) if !payload.is_cut => walk.report(&rule::BLOCK_MALFORMED, fault.span, fault.to_string()),
            _ => {}
        }
    }
    walk.deliver(Content::Administrative { deletion }, payload, Some(security));
}

fn encapsulated(walk: &mut Walk<'_>, inner: Data<'_>) {
    if walk.state.bundles.nesting >= MAX_NESTING {
        return walk.notice(
            &common::LIMIT,
            format!("bundles lie within bundles more than {MAX_NESTING} deep; the rest is not read"),
        );
    }
    walk.state.bundles.nesting += 1;
    only(walk, inner);
    walk.state.bundles.nesting -= 1;
}

impl Bundle {
    /// The same bundle, with spans that count from `start`. Its payload lies elsewhere.
    fn shifted(&self, start: usize) -> Self {
        let shift = |span: Span| Span::at(span.start() - start, span.len());
        let mut bundle = self.clone();
        bundle.primary = shift(bundle.primary);
        bundle.identity.source = bundle.identity.source.map_spans(shift);
        bundle.destination = bundle.destination.map_spans(shift);
        for block in &mut bundle.blocks {
            block.data = if block.kind == super::PAYLOAD_BLOCK { Span::default() } else { shift(block.data) };
        }
        bundle
    }
}
