//! For each parser, a function that feeds it any bytes and asserts what must hold of the result.
//!
//! The fuzz targets and the property tests both call these. No other build has this module.

pub(crate) mod invariants;
mod shortcuts;

use std::{
    ops::ControlFlow,
    path::PathBuf,
    sync::{Arc, LazyLock},
};

use parking_lot::Mutex;

use crate::{
    amp::{Unit, render, v1::encode::encode},
    analysis::Retention,
    capture::Origin,
    carrier::{Notice, bpsec::Keys},
    filter::Filter,
    model::{Catalog, Dialect, Variant, ari},
    output::report::{self, Chooser, Facts, ReportFormat, replay},
    session::{
        Decoder, Needs, Observer, Plan, Record, Session, Settings,
        pasted::{self, Pasted},
    },
    support::{hex_text, text_file},
};

/// A function of this module.
pub type Exercise = fn(&[u8]);

/// Each by the name of its fuzz target.
pub const ALL: [(&str, Exercise); 10] = [
    ("amp_v1", amp_v1),
    ("amp_08", amp_08),
    ("amp_mid", amp_mid),
    ("capture", capture),
    ("ari_text", ari_text),
    ("filter", filter),
    ("adm_json", adm_json),
    ("adm_yang", adm_yang),
    ("pasted_hex", pasted_hex),
    ("report", bug_report),
];

const SAMPLE: &[u8] = include_bytes!("../../captures/dtnma23-udp-plain.pcap");
const KEYS: &str = include_str!("../../captures/bpsec-bcb.keys.json");

static SAMPLE_RECORDS: LazyLock<Vec<Record>> = LazyLock::new(|| read(SAMPLE, settings()).0);

pub(crate) fn settings() -> Settings {
    Settings::new(Catalog::built_in())
}

/// The complete records of some PDUs, one after another.
pub(crate) fn decode(pdus: &[&[u8]], settings: Settings) -> Vec<Record> {
    pasted::decode_all(&inputs(pdus), &decoder(settings, Retention::All))
}

fn inputs(pdus: &[&[u8]]) -> Vec<Pasted> {
    pdus.iter().map(|bytes| Pasted { bytes: bytes.to_vec(), recorded: None }).collect()
}

fn decoder(settings: Settings, retention: Retention) -> Arc<Mutex<Decoder>> {
    Arc::new(Mutex::new(Decoder::with(settings, retention)))
}

fn run(capture: &[u8], settings: Settings, needs: Needs, observer: &mut impl Observer) {
    let plan = Plan { keys: Keys::parse(KEYS).unwrap(), ..Plan::new(vec![Origin::Memory(capture.into())], settings) };
    if let Ok(session) = Session::open(&plan, needs.retention()) {
        session.run(needs, &mut (), observer);
    }
}

/// The complete records of a capture, and the notices beside them.
pub(crate) fn read(capture: &[u8], settings: Settings) -> (Vec<Record>, Vec<Notice>) {
    #[derive(Default)]
    struct Collector(Vec<Record>, Vec<Notice>);
    impl Observer for Collector {
        fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
            record.complete(Needs::ALL);
            self.0.push(record.clone());
            ControlFlow::Continue(())
        }

        fn notice(&mut self, notice: Notice) {
            self.1.push(notice);
        }
    }
    let mut collector = Collector::default();
    run(capture, settings, Needs::ALL, &mut collector);
    (collector.0, collector.1)
}

/// The bytes as a PDU, twice so that it meets what it defines; as a lone identifier; and with nothing forced.
fn pdu(bytes: &[u8], dialect: Dialect) {
    let variants =
        Variant::NAMES.into_iter().filter_map(Variant::named).filter(|variant| variant.family().dialect() == dialect);
    for variant in variants.map(Some).chain([None]) {
        let forced = Settings { dialect: Some(dialect), variant, ..settings() };
        let (pdus, lone) =
            (decode(&[bytes, bytes], forced.clone()), decode(&[bytes], Settings { unit: Unit::Ari, ..forced.clone() }));
        pdus.iter().chain(&lone).for_each(invariants::check_trees);
        if variant.is_none() {
            pdus.last().into_iter().for_each(invariants::check);
            let mut lines = shortcuts::Lines::default();
            let decoder = decoder(forced, Needs::LINE.retention());
            pasted::decode(&inputs(&[bytes, bytes]), &decoder, Keys::default(), Needs::LINE, &mut lines);
            lines.check(&pdus);
            shortcuts::check_rows(&pdus);
        }
    }
    decode(&[bytes], settings()).iter().for_each(invariants::check_trees);
}

fn amp_v1(bytes: &[u8]) {
    pdu(bytes, Dialect::V1);
}

fn amp_08(bytes: &[u8]) {
    pdu(bytes, Dialect::Draft08);
}

fn amp_mid(bytes: &[u8]) {
    pdu(bytes, Dialect::Mid);
}

fn capture(bytes: &[u8]) {
    let settings = Settings { all_bundles: true, ..settings() };
    let (records, _) = read(bytes, settings.clone());
    records.iter().for_each(invariants::check_trees);
    records.last().into_iter().for_each(invariants::check);
    let mut lines = shortcuts::Lines::default();
    run(bytes, settings, Needs::LINE, &mut lines);
    lines.check(&records);
    let few = &records[..records.len().min(8)];
    shortcuts::check_rows(few);
    few.iter().for_each(shortcuts::check_sieves);
}

/// Text that parses gives bytes; if those are sound, their text gives the same text again.
fn ari_text(bytes: &[u8]) {
    let text = text_file::decode(bytes);
    let text_of = |parsed: &ari::Ari| {
        let lone = Settings { dialect: Some(Dialect::V1), unit: Unit::Ari, with_names: false, ..settings() };
        let record = decode(&[&encode(parsed, None).bytes], lone).remove(0);
        invariants::check(&record);
        record.alarm().is_none().then(|| render::to_string(|out| render::ari_texts(out, &record.pdu, false)))
    };
    match ari::parse(&text) {
        Err(error) => assert!(text.is_char_boundary(error.offset), "{error:?}"),
        Ok(parsed) => {
            assert!(!encode(&parsed, Some(&Catalog::built_in())).bytes.is_empty());
            let Some(printed) = text_of(&parsed) else { return };
            let again = ari::parse(&printed).unwrap_or_else(|error| panic!("{printed}: {error:?}"));
            assert_eq!(text_of(&again), Some(printed));
        }
    }
}

/// A filter and its negation never agree.
fn filter(bytes: &[u8]) {
    let text = text_file::decode(bytes);
    match (Filter::parse(&text), Filter::parse(&format!("!({text})"))) {
        (Err(error), _) => assert!(error.at.start <= text.len() && error.explain(&text).contains('^')),
        (Ok(filter), Ok(negation)) => {
            SAMPLE_RECORDS.iter().for_each(|record| assert_ne!(filter.holds(record), negation.holds(record)))
        }
        (Ok(_), Err(_)) => {}
    }
}

/// Whatever loads must be fit to decode with.
fn adm(bytes: &[u8], name: &str, sample: &[u8]) {
    let (mut catalog, mut problems) = (Catalog::built_in(), Vec::new());
    catalog.load_texts(&[(PathBuf::from(name), None, text_file::decode(bytes))], &mut problems);
    problems.iter().for_each(|problem| assert!(problem.to_string().starts_with(name), "{problem}"));
    if catalog.models().any(|model| model.namespace.origin != crate::model::Origin::BuiltIn) {
        read(sample, Settings::new(catalog)).0.iter().for_each(invariants::check_trees);
    }
}

fn adm_json(bytes: &[u8]) {
    adm(bytes, "adm.json", include_bytes!("../../captures/ion413-udp-reports.pcap"));
}

fn adm_yang(bytes: &[u8]) {
    adm(bytes, "adm.yang", SAMPLE);
}

/// Bytes are never made up, and joining lines loses none.
fn pasted_hex(bytes: &[u8]) {
    let Ok(paragraphs) = hex_text::parse(&text_file::decode(bytes)) else { return };
    for lines in paragraphs {
        assert_eq!(pasted::join_wrapped(&lines, &Catalog::built_in()).concat(), lines.concat());
        assert_eq!(
            hex_text::parse(&hex::encode(lines.concat())).map(|again| again.concat().concat()),
            Ok(lines.concat())
        );
    }
}

/// The report on some records, with no limit on its size.
pub(crate) fn write_report(records: &[Record], format: ReportFormat, is_redacted: bool) -> String {
    let mut chooser = Chooser::new(None, Facts::default());
    records.iter().for_each(|record| chooser.record(record));
    let mut open = |position| Ok(records.iter().find(|record| record.position() == position).cloned());
    let (chosen, options) = (chooser.chosen(), report::Options { format, is_redacted, limit: usize::MAX });
    report::write(&chooser.facts, &chosen, &mut open, &settings(), options).unwrap()
}

/// None if the text is no report, or a damaged one.
pub(crate) fn replay_report(text: &str) -> Option<Vec<Record>> {
    let (replay, mut settings) = (replay::read(text)?.ok()?, settings());
    replay.models.into_iter().for_each(|model| settings.catalog.add(model));
    Some(pasted::decode_all(&replay.inputs, &decoder(settings, Retention::All)))
}

/// Whatever replays can be reported on, plain and redacted, and that replays too.
fn bug_report(bytes: &[u8]) {
    let Some(records) = replay_report(&text_file::decode(bytes)).filter(|records| !records.is_empty()) else { return };
    records.iter().for_each(invariants::check);
    for is_redacted in [false, true] {
        let again = replay_report(&write_report(&records, ReportFormat::Markdown, is_redacted)).expect("it replays");
        let lengths = |records: &[Record]| {
            records.iter().map(|record| record.bookmark.arrival.payload().len()).collect::<Vec<_>>()
        };
        assert_eq!(lengths(&again), lengths(&records));
    }
}
