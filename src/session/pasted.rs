//! Bytes that come without a capture: pasted hex, or the PDUs of a bug report.

use std::{ops::ControlFlow, sync::Arc};

use parking_lot::Mutex;

use super::{Decoder, Needs, Observer, Record, Shown, batch::Batch, recognizer::Admission};
use crate::{
    amp::{self, Context, Hint, Pdu, Unit},
    analysis::Insight,
    capture::FrameInfo,
    carrier::{
        Arrival, Carriers, Content, Endpoint, Notice, Protocol, Sink,
        bpsec::{Keys, Security},
    },
    model::Catalog,
    tree::{Detail, Finding, Severity, Time},
};

/// What a report says of a PDU besides its bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recorded {
    pub(crate) frame: u64,
    pub(crate) time: Option<Time>,
    pub(crate) source: String,
    pub(crate) destination: String,
    pub(crate) shown: Shown,
    pub(crate) has_identity: bool,
    pub(crate) is_cut: bool,
    pub(crate) is_encrypted: bool,
    pub(crate) security: Option<Security>,
    pub(crate) layers: Vec<Protocol>,
    /// The findings that the PDU's bytes alone do not show, each with the index of its layer if it is a carrier's.
    pub(crate) findings: Vec<(Option<usize>, Finding)>,
}

/// One thing to decode.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pasted {
    pub(crate) bytes: Vec<u8>,
    pub(crate) recorded: Option<Recorded>,
}

/// Decodes each input in turn, so that later ones get the names that earlier ones define.
pub(crate) fn decode(
    inputs: &[Pasted],
    decoder: &Arc<Mutex<Decoder>>,
    keys: Keys,
    needs: Needs,
    observer: &mut dyn Observer,
) {
    let is_pdu = decoder.lock().settings().unit == Unit::Pdu;
    let mut carriers = Carriers::new(keys);
    let mut observer = Restoring { observer, recorded: None };
    let mut arrival = Arrival::default();
    let batch_for = |recorded: Option<&Recorded>| {
        Batch::new(Admission {
            detail: needs.detail,
            is_expected: true,
            recorded: recorded.map(|recorded| recorded.shown),
        })
    };
    for (input, number) in inputs.iter().zip(1..) {
        let recorded = input.recorded.as_ref();
        observer.recorded = recorded;
        let mut batch = batch_for(recorded);
        batch.start = recorded.and_then(|recorded| recorded.time);
        let info =
            FrameInfo::alone(recorded.map_or(number, |recorded| recorded.frame), batch.start.unwrap_or_default());
        let is_carried = is_pdu && recorded.is_none() && carriers.lone_input(info, &input.bytes, &mut batch);
        if !is_carried {
            arrival.start_bare(info, &input.bytes, carriers.next_position());
            recorded.into_iter().for_each(|recorded| recorded.apply(&mut arrival));
            batch.arrival(&arrival);
        }
        if pass_on(batch, decoder, &mut observer).is_break() {
            return;
        }
    }
    let mut batch = batch_for(None);
    carriers.finish(&mut batch);
    let _ = pass_on(batch, decoder, &mut observer);
}

fn pass_on(mut batch: Batch, decoder: &Mutex<Decoder>, observer: &mut dyn Observer) -> ControlFlow<()> {
    batch.recognize(&mut decoder.lock().recognizer);
    batch.relate(&mut decoder.lock());
    batch.deliver(observer)
}

/// The complete records of some inputs.
pub(crate) fn decode_all(inputs: &[Pasted], decoder: &Arc<Mutex<Decoder>>) -> Vec<Record> {
    struct Collector(Vec<Record>);
    impl Observer for Collector {
        fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
            record.complete(Needs::TREES);
            self.0.push(record.clone());
            ControlFlow::Continue(())
        }
    }
    let mut collector = Collector(Vec::new());
    decode(inputs, decoder, Keys::default(), Needs::TREES, &mut collector);
    collector.0
}

/// Makes PDUs of the lines of a paragraph. A line is one, unless it only goes on with a PDU that was wrapped.
pub(crate) fn join_wrapped(lines: &[Vec<u8>], catalog: &Catalog) -> Vec<Vec<u8>> {
    let mut pdu = Pdu::default();
    // Whether the bytes are the start of something, and whether of something that ends with them.
    let mut probe = |bytes: &[u8]| {
        if let Some(is_whole) = Carriers::probe(bytes) {
            return Some(is_whole);
        }
        let context = Context { catalog, clock: None, is_cut: false, detail: Detail::Line };
        let message = &bytes[amp::v1::identity_length(bytes).unwrap_or(0)..];
        amp::recognize(&mut pdu, message, Hint::default(), context).map(|_| {
            pdu.roots().all(|root| root.is_whole())
                && pdu.tree.findings.iter().all(|finding| finding.rule.alarm() < Some(Severity::Error))
        })
    };
    let starts: Vec<_> = lines.iter().map(|line| probe(line)).collect();
    let (mut joined, mut first) = (Vec::new(), 0);
    for run in starts.chunk_by(|_, next| next.is_none()) {
        let (own, whole) = (&lines[first..first + run.len()], lines[first..first + run.len()].concat());
        let is_wrapped = own.split_last().is_some_and(|(last, others)| {
            others.iter().all(|line| line.len() == own[0].len() && line.len() >= last.len().max(8))
        });
        if run[0] != Some(true)
            && own.len() > 1
            && probe(&whole).is_some_and(|is_whole| is_whole || (is_wrapped && run[0].is_some()))
        {
            joined.push(whole);
        } else {
            joined.extend_from_slice(own);
        }
        first += run.len();
    }
    joined
}

impl Recorded {
    fn apply(&self, arrival: &mut Arrival) {
        (arrival.source, arrival.destination) = (Endpoint::new(&self.source), Endpoint::new(&self.destination));
        arrival.is_cut = self.is_cut;
        arrival.content = match (self.is_encrypted, self.has_identity) {
            (true, _) => Content::Encrypted,
            (_, true) => Content::Bare,
            _ => Content::Application,
        };
    }
}

/// Gives each replayed record the findings that it had in its capture, in place of those of the replay's own analysis.
struct Restoring<'a> {
    observer: &'a mut dyn Observer,
    recorded: Option<&'a Recorded>,
}

impl Observer for Restoring<'_> {
    fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
        if let Some(recorded) = self.recorded {
            let (arrival, Insight { findings, .. }) = (&mut record.bookmark.arrival, &mut record.bookmark.insight);
            findings.clear();
            arrival.security = recorded.security;
            arrival.trail.name_layers(&recorded.layers);
            for (layer, finding) in recorded.findings.iter().cloned() {
                match layer {
                    Some(layer) => arrival.trail.findings.push((layer, finding)),
                    None => findings.push(finding),
                }
            }
        }
        self.observer.record(record)
    }

    fn notice(&mut self, notice: Notice) {
        self.observer.notice(notice);
    }
}
