//! The first half of decoding: which AMP a payload is, its terms, and their names in the ADMs.

use super::{Bookmark, Record, Settings, Shown};
use crate::{
    amp::{self, Context, Hint, Pdu, Reading, Unit, field, names, render, v1},
    carrier::{Arrival, Content, Notice, Protocol},
    model::{Catalog, Dialect},
    support::Aging,
    tree::{Detail, Span, Stored, Time, common},
};

/// How many pairs of endpoints are remembered, at least, with the dialect that they speak.
const MAX_CONVERSATIONS: usize = 16_384;

/// How a payload is to be taken, beyond what the settings say.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Admission {
    pub(super) detail: Detail,
    /// A user handed it over, so it is shown whatever it is.
    pub(super) is_expected: bool,
    /// How it was read when a report was made of it.
    pub(super) recorded: Option<Shown>,
}

pub(super) struct Recognizer {
    pub(super) settings: Settings,
    /// What references are looked up in: the settings' catalog, or an empty one if names are off.
    names: Catalog,
    conversations: Aging<Reading>,
}

impl Recognizer {
    pub(super) fn new(settings: Settings) -> Self {
        let names = if settings.with_names { settings.catalog.clone() } else { Catalog::empty() };
        Self { settings, names, conversations: Aging::new(MAX_CONVERSATIONS) }
    }

    /// Reads the payload in a record's bookmark, and notes there how. Returns the notice of an eviction.
    pub(super) fn read(&mut self, record: &mut Record, admission: Admission) -> Option<Notice> {
        (record.bookmark.shown, record.bookmark.prefix) = match record.bookmark.arrival.content {
            Content::Application | Content::Bare => self.detect(&record.bookmark, admission, &mut record.pdu),
            _ => (Shown::Payload, 0),
        };
        record.bookmark.insight.clear();
        self.finish(record, admission.detail);
        let message = "a table is full: the dialects of the oldest conversations are forgotten";
        self.conversations.began_evicting().then(|| Notice::new(record.frame(), &common::EVICTED, message))
    }

    /// Reads a payload as its bookmark says that it was read.
    pub(super) fn read_again(&self, record: &mut Record, detail: Detail) {
        let Record { bookmark, pdu, .. } = record;
        if let Shown::Pdu(reading) = bookmark.shown {
            let context = self.context(&bookmark.arrival, bookmark.time(), detail);
            amp::parse(pdu, &bookmark.arrival.payload()[bookmark.prefix..], reading, context);
        }
        self.finish(record, detail);
    }

    fn finish(&self, record: &mut Record, detail: Detail) {
        record.forget_trees();
        let Record { bookmark, pdu, proxy, identity, .. } = record;
        let (prefix, bytes) = bookmark.arrival.payload().split_at(bookmark.prefix);
        self.read_identity(proxy, identity, prefix, self.context(&bookmark.arrival, bookmark.time(), detail));
        if let Shown::Pdu(reading) = bookmark.shown {
            return names::bind_models(pdu, &self.names, reading.build);
        }
        pdu.reset(bytes, detail);
        let whole = Span::at(0, bytes.len());
        pdu.tree.add(&field::PAYLOAD, whole, Stored::Raw(whole));
    }

    fn context(&self, arrival: &Arrival, clock: Option<Time>, detail: Detail) -> Context<'_> {
        Context { catalog: &self.settings.catalog, clock, is_cut: arrival.is_cut, detail }
    }

    fn read_identity(&self, proxy: &mut Pdu, identity: &mut String, prefix: &[u8], context: Context<'_>) {
        identity.clear();
        if prefix.is_empty() {
            return proxy.clear();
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

    /// Decodes the payload into `pdu` if it is AMP. Returns how, and the length of any proxy identity.
    fn detect(&mut self, bookmark: &Bookmark, admission: Admission, pdu: &mut Pdu) -> (Shown, usize) {
        let (arrival, time) = (&bookmark.arrival, bookmark.time());
        let conversation = arrival.source.key().wrapping_add(arrival.destination.key());
        let earlier = self.conversations.recall(conversation);
        let (settings, payload) = (&self.settings, arrival.payload());
        let context = self.context(arrival, time, admission.detail);

        let hint = Hint {
            earlier,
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
        if !arrival.source.as_str().is_empty() && earlier != Some(reading) {
            self.conversations.insert(conversation, reading);
        }
        (Shown::Pdu(reading), prefix)
    }
}
