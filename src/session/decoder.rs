//! From a payload to a record: recognition, names and analysis.

use super::{Bookmark, Needs, Record, Shown, record, rule};
use crate::{
    amp::{self, Context, Hint, Pdu, Reading, Unit, field, names, render, v1},
    analysis::{Analyzer, Ledger, Retention},
    carrier::{self, Arrival, Content, Notice, Protocol, bpsec::Protection},
    model::{Catalog, Dialect, Variant},
    support::{Aging, digest},
    tree::{Finding, Severity, Span, Stored, Time, common},
};

/// How many pairs of endpoints are remembered, at least, with the dialect that they speak.
const MAX_CONVERSATIONS: usize = 16_384;

/// What a user may choose about decoding.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) catalog: Catalog,
    pub(crate) with_names: bool,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) variant: Option<Variant>,
    pub(crate) is_big_endian: bool,
    pub(crate) unit: Unit,
    pub(crate) all_bundles: bool,
}

impl Settings {
    pub(crate) fn new(catalog: Catalog) -> Self {
        Self {
            catalog,
            with_names: true,
            dialect: None,
            variant: None,
            is_big_endian: false,
            unit: Unit::Pdu,
            all_bundles: false,
        }
    }
}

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
    pub(crate) settings: Settings,
    /// What references are looked up in: the settings' catalog, or an empty one if names are off.
    names: Catalog,
    conversations: Aging<Reading>,
    pub(crate) analyzer: Analyzer,
    /// What an earlier pass over the same capture found.
    pub(super) hindsight: Option<Ledger>,
    pub(super) payloads: u64,
}

/// How a payload is to be taken, beyond what the settings say.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Admission {
    pub(super) clock: Option<(Time, Time)>,
    pub(super) keeps_nodes: bool,
    /// A user handed it over, so it is shown whatever it is.
    pub(super) is_expected: bool,
    /// How it was read when a report was made of it.
    pub(super) recorded: Option<Shown>,
}

impl Decoder {
    /// A decoder that knows nothing but `catalog` yet.
    pub fn new(catalog: Catalog) -> Self {
        Self::with(Settings::new(catalog), Retention::All)
    }

    pub(crate) fn with(settings: Settings, retention: Retention) -> Self {
        let names = if settings.with_names { settings.catalog.clone() } else { Catalog::empty() };
        Self {
            settings,
            names,
            conversations: Aging::new(MAX_CONVERSATIONS),
            analyzer: Analyzer::new(retention),
            hindsight: None,
            payloads: 0,
        }
    }

    /// Decodes a record again, with the names that it had, and with what later PDUs have told of it since.
    pub fn reopen(&self, bookmark: &Bookmark) -> Record {
        let mut record = Record::default();
        record.bookmark.clone_from(bookmark);
        self.restore(&mut record, true);
        self.add_hindsight(&mut record);
        record.complete(Needs::ALL);
        record
    }

    /// Decodes `record` from its bookmark, as it was at first.
    pub(crate) fn restore(&self, record: &mut Record, keeps_nodes: bool) {
        record.forget_trees();
        let Record { bookmark, pdu, proxy, identity, .. } = record;
        let context = self.context(&bookmark.arrival, bookmark.time(), keeps_nodes);
        let (prefix, bytes) = bookmark.arrival.payload().split_at(bookmark.prefix);
        self.read_identity(proxy, identity, prefix, context);
        match bookmark.shown {
            Shown::Payload => opaque(pdu, bytes, keeps_nodes),
            Shown::Pdu(reading) => {
                amp::parse(pdu, bytes, reading, context);
                names::bind_models(pdu, &self.names, reading.build);
                self.analyzer.recall(pdu, bookmark.passage(identity));
                self.annotate(pdu);
            }
        }
    }

    /// Adds to a record that was just restored what the PDUs after it have told.
    pub(crate) fn add_hindsight(&self, record: &mut Record) {
        self.analyzer.ledger.add_hindsight(record.position(), &record.pdu, &mut record.bookmark.insight);
    }

    fn context(&self, arrival: &Arrival, clock: Option<Time>, keeps_nodes: bool) -> Context<'_> {
        Context { catalog: &self.settings.catalog, clock, is_cut: arrival.is_cut, keeps_nodes }
    }

    fn annotate(&self, pdu: &mut Pdu) {
        if self.settings.with_names {
            names::annotate(pdu);
        }
    }

    fn read_identity(&self, proxy: &mut Pdu, identity: &mut String, prefix: &[u8], context: Context<'_>) {
        identity.clear();
        if prefix.is_empty() {
            return proxy.reset(&[], false);
        }
        v1::identity(proxy, prefix, context);
        names::bind_models(proxy, &self.names, Default::default());
        for root in proxy.roots() {
            match root.as_text().filter(|text| !text.is_empty()) {
                Some(text) => identity.push_str(text),
                None => render::ari_text(identity, root, true),
            }
        }
    }

    /// Makes `record` of a payload, and returns whether it is to be shown. Otherwise, what must be said of it becomes notices.
    pub(super) fn admit(&mut self, arrival: &Arrival, admission: Admission, record: &mut Record) -> bool {
        let time = admission.clock.map(|_| arrival.trail.frame.time);
        let (shown, prefix) = match arrival.content {
            Content::Application | Content::Bare => self.detect(arrival, time, admission, &mut record.pdu),
            _ => (Shown::Payload, 0),
        };
        let is_listed = self.settings.all_bundles && arrival.content != Content::Bare;
        let is_shown =
            shown != Shown::Payload || is_listed || admission.is_expected || arrival.content == Content::Encrypted;
        let remark = if shown == Shown::Payload { self.remark_on(arrival, admission.is_expected) } else { None };
        if !is_shown {
            self.announce(arrival, remark);
            return false;
        }
        record.forget_trees();
        let Record { bookmark, pdu, proxy, identity, .. } = record;
        bookmark.arrival.copy_from(arrival);
        (bookmark.shown, bookmark.prefix, bookmark.clock) = (shown, prefix, admission.clock);
        bookmark.insight.clear();
        bookmark.insight.findings.extend(remark);
        self.read_identity(
            proxy,
            identity,
            &arrival.payload()[..prefix],
            self.context(arrival, time, admission.keeps_nodes),
        );
        if let Shown::Pdu(reading) = shown {
            let passage = record::passage(arrival, time, identity);
            names::bind_models(pdu, &self.names, reading.build);
            self.analyzer.learn(pdu, passage, &mut bookmark.insight);
            self.annotate(pdu);
            self.analyzer.observe(pdu, passage, &self.settings.catalog, &mut bookmark.insight);
            if reading.dialect == Dialect::V1 {
                check_authentication(&mut bookmark.arrival);
            }
        } else {
            opaque(pdu, arrival.payload(), admission.keeps_nodes);
        }
        if let Some(hindsight) = &self.hindsight {
            hindsight.add_hindsight(arrival.position, pdu, &mut bookmark.insight);
        }
        true
    }

    /// Decodes the payload into `pdu` if it is AMP. Returns how, and the length of any proxy identity.
    fn detect(&mut self, arrival: &Arrival, time: Option<Time>, admission: Admission, pdu: &mut Pdu) -> (Shown, usize) {
        let (settings, payload) = (&self.settings, arrival.payload());
        let context = self.context(arrival, time, admission.keeps_nodes);
        let ends = [&arrival.source, &arrival.destination];
        let conversation = digest((ends[0].min(ends[1]), ends[0].max(ends[1])));
        let hint = Hint {
            earlier: self.conversations.get(conversation).copied(),
            variant: settings.variant,
            is_big_endian: settings.is_big_endian,
            is_bpv6: arrival.bundle_layer().is_some_and(|(_, version)| version == Protocol::Bpv6),
            unit: settings.unit,
            is_expected: admission.is_expected,
        };
        let dialect = match admission.recorded {
            Some(Shown::Payload) => return (Shown::Payload, 0),
            Some(Shown::Pdu(reading)) => Some(reading.dialect),
            None => settings.dialect,
        };
        let unit = if let Some(Shown::Pdu(reading)) = admission.recorded { reading.unit } else { settings.unit };
        let may_have_identity = arrival.content == Content::Bare
            && unit == Unit::Pdu
            && dialect.is_none_or(|dialect| dialect == Dialect::V1);
        let prefix = may_have_identity.then(|| v1::identity_length(payload)).flatten().unwrap_or(0);
        let bytes = &payload[prefix..];
        let reading = match (admission.recorded, dialect, unit) {
            (Some(Shown::Pdu(reading)), ..) => {
                amp::parse(pdu, bytes, reading, context);
                Some(reading)
            }
            (_, Some(dialect), _) => Some(amp::parse_as(pdu, bytes, dialect, hint, context)),
            (_, None, Unit::Ari) => Some(amp::recognize_ari(pdu, bytes, hint, context)),
            (_, None, Unit::Pdu) => amp::recognize(pdu, bytes, hint, context)
                .filter(|reading| prefix == 0 || reading.dialect == Dialect::V1),
        };
        let Some(reading) = reading else { return (Shown::Payload, 0) };
        // Pasted PDUs have no endpoints, and need have nothing to do with each other.
        if !arrival.source.is_empty() {
            self.conversations.insert(conversation, reading);
            if self.conversations.began_evicting() {
                let message = "a table is full: the dialects of the oldest conversations are forgotten";
                self.analyzer.notices.push(Notice::new(arrival.trail.frame.number, &common::EVICTED, message));
            }
        }
        (Shown::Pdu(reading), prefix)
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
            Content::Administrative { deletion } => {
                deletion.map(|(reason, subject)| ledger.note_deletion(subject, reason, (&arrival.source, frame)))
            }
            Content::Application if is_expected => Some(Finding::new(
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

fn opaque(pdu: &mut Pdu, bytes: &[u8], keeps_nodes: bool) {
    pdu.reset(bytes, keeps_nodes);
    let whole = Span::at(0, bytes.len());
    pdu.tree.add(&field::PAYLOAD, whole, Stored::Raw(whole));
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
