//! The second half of decoding: what a PDU means after those before it.

use super::{
    Bookmark, Needs, Record, Settings, Shown,
    recognizer::{Admission, Recognizer},
    record, rule,
};
use crate::{
    amp::{Pdu, names, v1},
    analysis::{Analyzer, Ledger, Retention},
    carrier::{self, Arrival, Content, Notice, bpsec::Protection},
    model::{Catalog, Dialect},
    tree::{Detail, Finding, Severity, Span},
};

/// Decodes the payloads of one capture, in order. It learns definitions and pairs results as it goes.
///
/// ```
/// use ampscope::{Catalog, Decoder, Severity};
///
/// let mut decoder = Decoder::new(Catalog::built_in());
/// let record = decoder.decode(b"\x01\x82\x14\x82\x07\x85\x01\x01\x22\x05\x81");
/// let finding = record.findings().next().unwrap();
/// assert_eq!((finding.rule().code(), finding.rule().severity()), ("v1-incomplete", Severity::Error));
/// ```
pub struct Decoder {
    pub(super) recognizer: Recognizer,
    pub(crate) analyzer: Analyzer,
    /// What an earlier pass over the same capture found.
    pub(super) hindsight: Option<Ledger>,
    /// The position of the latest payload that was shown.
    pub(super) last_shown: u64,
    /// How many payloads were seen, how many were PDUs, and how many could not be decrypted.
    pub(super) payloads: u64,
    pub(super) pdus: u64,
    pub(super) encrypted: u64,
}

impl Decoder {
    /// A decoder that knows nothing but `catalog` yet.
    pub fn new(catalog: Catalog) -> Self {
        Self::with(Settings::new(catalog), Retention::All)
    }

    pub(crate) fn with(settings: Settings, retention: Retention) -> Self {
        let (recognizer, analyzer) = (Recognizer::new(settings), Analyzer::new(retention));
        Self { recognizer, analyzer, hindsight: None, last_shown: 0, payloads: 0, pdus: 0, encrypted: 0 }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.recognizer.settings
    }

    /// Decodes a record again, with the names that it had, and with what later PDUs have told of it since.
    pub fn reopen(&self, bookmark: &Bookmark) -> Record {
        let mut record = Record::default();
        record.bookmark.clone_from(bookmark);
        self.restore(&mut record, Detail::Nodes);
        self.add_hindsight(&mut record);
        record.complete(Needs::ALL);
        record
    }

    /// Decodes `record` from its bookmark, as it was at first.
    pub(crate) fn restore(&self, record: &mut Record, detail: Detail) {
        self.recognizer.read_again(record, detail);
        if record.reading().is_some() {
            self.analyzer.recall(&mut record.pdu, &record.bookmark.passage(&record.identity));
            self.annotate(&mut record.pdu);
        }
    }

    /// Adds to a record that was just restored what the PDUs after it have told.
    pub(crate) fn add_hindsight(&self, record: &mut Record) {
        self.analyzer.ledger.add_hindsight(record.position(), &record.pdu, &mut record.bookmark.insight);
    }

    fn annotate(&self, pdu: &mut Pdu) {
        if self.settings().with_names {
            names::annotate(pdu);
        }
    }

    /// Analyzes a record that was just read, and returns whether it is to be shown. Otherwise, what must be said
    /// of it becomes notices.
    pub(super) fn relate(&mut self, record: &mut Record, admission: Admission) -> bool {
        let time = record.time();
        let Record { bookmark: Bookmark { arrival, shown, insight, .. }, pdu, identity, .. } = record;
        self.payloads += 1;
        if let Shown::Pdu(reading) = *shown {
            let passage = &record::passage(arrival, time, identity);
            self.analyzer.learn(pdu, passage, insight);
            self.annotate(pdu);
            self.analyzer.observe(pdu, passage, &self.recognizer.settings.catalog, insight);
            if reading.dialect == Dialect::V1 {
                check_authentication(arrival);
            }
            self.pdus += 1;
        } else {
            let remark = self.remark_on(arrival, admission.is_expected);
            let is_listed = self.settings().all_bundles && arrival.content != Content::Bare;
            if !(is_listed || admission.is_expected || arrival.content == Content::Encrypted) {
                self.announce(arrival, remark);
                return false;
            }
            insight.findings.extend(remark);
            self.encrypted += u64::from(arrival.content == Content::Encrypted);
        }
        if let Some(hindsight) = &self.hindsight {
            hindsight.add_hindsight(arrival.position, pdu, insight);
        }
        self.last_shown = arrival.position;
        true
    }

    /// What there is to say of a payload that is no PDU.
    fn remark_on(&mut self, arrival: &Arrival, is_expected: bool) -> Option<Finding> {
        let (ledger, frame) = (&mut self.analyzer.ledger, arrival.trail.frame.number);
        let whole = Span::at(0, arrival.payload().len());
        match arrival.content {
            Content::Repeat(first) => {
                ledger.note_repeat(first, frame);
                Some(Finding::new(
                    &carrier::rule::REPEATED,
                    Span::default(),
                    format!("the bundle of frame {} is seen again", first.frame),
                ))
            }
            Content::Administrative { deletion } => deletion
                .map(|(reason, subject)| ledger.note_deletion(subject, reason, (arrival.source.as_str(), frame))),
            Content::Application if is_expected && !whole.is_empty() => Some(Finding::new(
                &rule::NOT_AMP,
                whole,
                "the bundle's payload is not AMP; --dialect reads it as AMP anyway",
            )),
            Content::Bare if is_expected => Some(Finding::new(
                &rule::NOT_AMP,
                whole,
                "the bytes are not AMP, and no bundle; --dialect reads them as AMP anyway, and --as ari as a lone identifier",
            )),
            _ => None,
        }
    }

    fn announce(&mut self, arrival: &Arrival, remark: Option<Finding>) {
        // A second pass has said these with the PDU that they are about.
        let is_said = self.hindsight.is_some()
            && matches!(arrival.content, Content::Repeat(_) | Content::Administrative { deletion: Some((_, Some(_))) });
        let of_carriers = arrival
            .trail
            .findings
            .iter()
            .map(|(_, finding)| finding)
            .filter(|finding| finding.rule.severity() == Severity::Error)
            .cloned();
        let notices = remark
            .filter(|_| !is_said)
            .into_iter()
            .chain(of_carriers)
            .map(|finding| Notice { frame: arrival.trail.frame.number, finding });
        self.analyzer.notices.extend(notices);
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Decoder").finish_non_exhaustive()
    }
}

/// The bundle binding of `amp-v1` demands that BPSec covers the primary block and the payload.
fn check_authentication(arrival: &mut Arrival) {
    let (Some(security), Some((layer, _))) = (arrival.security, arrival.bundle_layer()) else { return };
    let message = match (security.payload, security.covers_primary) {
        (Protection::Unprotected, _) => {
            "expected a BIB or BCB over the payload, found none, as is the default of dtnma-tools on ION"
        }
        (_, false) => "expected BPSec to cover the primary block too, found it only over the payload",
        _ => return,
    };
    let bundle = arrival.trail.layers[layer].1.span;
    arrival.trail.findings.push((layer, Finding::new(&v1::rule::UNAUTHENTICATED, bundle, message)));
}
