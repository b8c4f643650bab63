//! Bug reports replay, and redacted ones give nothing away.

use ampscope_kit::samples::Sample;

use super::read;
use crate::{
    Catalog, Record, Value,
    exercise::{replay_report, write_report},
    output::report::ReportFormat,
};

fn findings(record: &Record) -> Vec<(&'static str, std::ops::Range<usize>)> {
    let mut all: Vec<_> =
        record.located().map(|located| (located.finding.rule.code(), located.finding.range())).collect();
    all.sort_by_key(|(code, range)| (*code, range.start));
    all
}

fn tree(record: &Record) -> Vec<String> {
    record.pdu.tree.nodes().map(|node| format!("{} {node:?}", node.label())).collect()
}

#[test]
fn every_recording_replays_with_the_same_trees_and_findings_even_as_quoted_mail() {
    for sample in Sample::all().into_iter().filter(|sample| !sample.messages.is_empty()) {
        let records = read(&sample.bytes());
        let quoted: String =
            write_report(&records, ReportFormat::Text, false).lines().map(|line| format!("> > {line}\r\n")).collect();
        for report in [quoted, write_report(&records, ReportFormat::Markdown, false)] {
            let again = replay_report(&report).unwrap();
            assert_eq!(again.len(), records.len(), "{}", sample.name);
            for (old, new) in records.iter().zip(&again) {
                assert_eq!(
                    (old.frame(), findings(old), tree(old)),
                    (new.frame(), findings(new), tree(new)),
                    "{}",
                    sample.name
                );
            }
        }
    }
}

#[test]
fn a_redacted_report_replays_its_faults_and_holds_no_original_string() {
    // What ampscope says by itself, such as an object's name, is no leak when an agent sends it as text too.
    let vocabulary = vocabulary() + " the day of the recordings: 2026-12-19";
    for sample in Sample::all().into_iter().filter(|sample| !sample.messages.is_empty()) {
        let records = read(&sample.bytes());
        let report = write_report(&records, ReportFormat::Text, true);
        let again = replay_report(&report).unwrap();
        let hex: String = again.iter().map(|record| hex::encode(record.bookmark.arrival.payload()) + " ").collect();
        for (old, new) in records.iter().zip(&again) {
            assert_eq!(findings(old), findings(new), "frame {} of {}", old.frame(), sample.name);
            let strings =
                old.pdu.tree.nodes().filter(|node| node.content().is_some()).filter_map(|node| match node.value() {
                    Value::Text(text) => Some(text.as_bytes().to_vec()),
                    Value::Bytes(bytes) if node.field().name() == "amp.value.bytes" => Some(bytes.to_vec()),
                    _ => None,
                });
            for string in
                strings.chain([old.source().into(), old.destination().into()]).filter(|string| string.len() > 4)
            {
                let text = String::from_utf8_lossy(&string);
                let is_leaked = report.contains(&*text) || hex.contains(&hex::encode(&string));
                assert!(
                    !is_leaked || vocabulary.contains(&text.to_lowercase()),
                    "{text:?} of frame {} of {}",
                    old.frame(),
                    sample.name
                );
            }
        }
    }
}

fn vocabulary() -> String {
    let catalog = Catalog::built_in();
    let models = catalog.models().map(|model| format!("{:?} {:?}", model.namespace, model.objects));
    models.chain(crate::rules().map(|rule| format!("{rule:?}"))).collect::<String>().to_lowercase()
}
