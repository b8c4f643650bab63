//! Tests of the library as a whole, which need its insides. Those of the program are in `tests/`.

mod carriers;
mod detection;
mod findings;
mod models;
mod properties;
mod reports;

use ampscope_kit::samples::Sample;
use proptest::test_runner::{Config, RngSeed};

use crate::{Dialect, exercise, session::Record};

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x616d_7073), failure_persistence: None, ..Config::default() }
}

fn bytes(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

fn read(capture: &[u8]) -> Vec<Record> {
    exercise::read(capture, exercise::settings()).0
}

/// The codes of all findings in a capture, on records or not, habits aside.
fn alarms(capture: &[u8]) -> Vec<&'static str> {
    let (records, notices) = exercise::read(capture, exercise::settings());
    let on_records = records.iter().flat_map(Record::located).map(|located| located.finding.rule);
    on_records
        .chain(notices.iter().map(|notice| notice.finding.rule))
        .filter(|rule| !rule.is_habit())
        .map(|rule| rule.code())
        .collect()
}

/// Each distinct PDU of the recordings, with its dialect.
fn real_pdus() -> Vec<(crate::Dialect, Vec<u8>)> {
    let messages = Sample::all().into_iter().flat_map(|sample| sample.messages);
    let distinct: std::collections::BTreeSet<_> = messages.map(|message| (message.dialect, message.hex)).collect();
    distinct.into_iter().map(|(dialect, pdu)| (Dialect::named(&dialect).unwrap(), pdu)).collect()
}
