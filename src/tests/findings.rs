//! Each finding code is raised by something.

use std::collections::BTreeSet;

use ampscope_kit::{
    samples::Sample,
    wire::{self, AGENT, MANAGER, Pcap},
};

use super::{alarms, bytes};
use crate::{
    Dialect, Record, Rule,
    amp::{Unit, v1::encode::encode},
    exercise::{self, decode, settings},
    model::{Variant, ari},
    session::Settings,
};

/// A code, the dialect to force (`-` for none, `ari` for a lone ARI), and hex that raises the code.
fn faults() -> impl Iterator<Item = [&'static str; 3]> {
    include_str!("../../tests/data/faults.txt")
        .lines()
        .map(|line| line.split(' ').collect::<Vec<_>>().try_into().unwrap())
}

#[test]
fn each_fault_is_found_at_its_bytes_and_says_what_was_expected() {
    let mut said = String::new();
    for [code, dialect, hex] in faults() {
        let (dialect, unit) =
            if dialect == "ari" { (Some(Dialect::V1), Unit::Ari) } else { (Dialect::named(dialect), Unit::Pdu) };
        let record = decode(&[&bytes(hex)], Settings { dialect, unit, ..settings() }).remove(0);
        let findings: Vec<_> = record.located().map(|located| located.finding).collect();
        let own = findings
            .iter()
            .find(|finding| finding.rule.code() == code)
            .unwrap_or_else(|| panic!("{code}: {findings:?}"));
        said += &format!("{code} at {:?}: {}", own.range(), own.message());
        for other in findings.iter().filter(|finding| finding.rule.code() != code && !finding.rule.is_habit()) {
            said += &format!(" [also {}]", other.rule.code());
        }
        said.push('\n');
    }
    insta::assert_snapshot!(said);
}

#[test]
fn bytes_left_over_after_a_time_are_not_shown_as_that_time() {
    let pdu = include_bytes!("../../fuzz/inputs/amp_08/unread-bytes-after-a-time");
    let forced = Settings { dialect: Some(Dialect::Draft08), variant: Variant::named("wrapped"), ..settings() };
    let record = decode(&[pdu], forced).remove(0);
    let parameter = record.pdu.tree.nodes().find(|node| node.label() == "id").unwrap();
    assert_eq!(parameter.text(), "about the year 292277026596 (18446744073709551603)");
}

#[test]
fn map_keys_that_are_not_a_number_are_the_same_only_with_the_same_bits() {
    let codes = |second: &str| -> Vec<_> {
        let map = bytes(&format!("82 12 a2 f97e00 01 {second} 02"));
        let forced = Settings { dialect: Some(Dialect::V1), unit: Unit::Ari, ..settings() };
        decode(&[&map], forced).remove(0).findings().map(|finding| finding.rule.code()).collect()
    };
    assert_eq!(["f97e00", "fa7fc00000", "f97e01"].map(codes), [&["v1-duplicate-key"][..], &["v1-duplicate-key"], &[]]);
}

/// A conversation, as the second at which each ARI is sent. Any RPTSET is the agent's; `NOW` stands for that second.
fn conversation(script: &[(u64, &str)]) -> Vec<u8> {
    let mut pcap = Pcap::default();
    for (second, text) in script {
        let now = format!("/TP/{}", wire::START - 946_684_800 + second);
        let ari = ari::parse(&text.replace("NOW", &now).replace("~/", "//ietf/dtnma-agent/")).unwrap();
        let (from, to) = if text.contains("RPTSET") { (AGENT, MANAGER) } else { (MANAGER, AGENT) };
        pcap.millis = second * 1000;
        pcap.pdu(from, to, &[vec![1], encode(&ari, Some(&settings().catalog)).bytes].concat());
    }
    pcap.bytes
}

/// Captures, each with all its findings but habits.
fn captures() -> Vec<(Vec<u8>, &'static [&'static str])> {
    let capture = |add: &dyn Fn(&mut Pcap)| {
        let mut pcap = Pcap::default();
        add(&mut pcap);
        pcap.bytes
    };
    let bundle = wire::bundle(AGENT, MANAGER, 0, &bytes("82 00 49 00 67 69706e3a322e36"));
    let count = |value| format!("/RPTSET/n=null;r=NOW;(t=/TD/0;s=~/EDD/num-msg-rx;({value}))");
    let (ask, answer) =
        ("/EXECSET/n=7;(~/CTRL/wait-for(/TD/0))", "/RPTSET/n=7;r=NOW;(t=/TD/0;s=~/CTRL/wait-for(/TD/0);(null))");
    let rule = "~/CTRL/ensure-tbr(//65535/-1/,beat,1,/AC/(~/CTRL/report-on(~/CONST/hello)),/TD/0,/TD/10,0,true)";
    let (set_rule, rule_set) =
        (format!("/EXECSET/n=1;({rule})"), format!("/RPTSET/n=1;r=NOW;(t=/TD/0;s={rule};(null))"));
    let hello = "/RPTSET/n=null;r=NOW;(t=/TD/0;s=~/CONST/hello;(a,b,/TBL/c=6;))";
    let reset_rule = "/EXECSET/n=null;(~/CTRL/reset-rule-enabled(//65535/-1/TBR/1))";
    let stream = |rest: &[u8]| {
        capture(&|pcap| {
            _ = pcap.tcp((2, 1), 1, &[&wire::tcpcl_opening(), &wire::tcpcl_transfer(1, &bundle), rest].concat())
        })
    };
    let mut long_ip = capture(&|pcap| _ = pcap.udp((2, 1), 4556, &bundle));
    long_ip[24 + 16 + 14 + 3] += 9;
    vec![
        (conversation(&[(0, &count(5)), (1, &count(4))]), &["counter-backwards"]),
        (conversation(&[(0, &count(5)), (1, hello), (2, &count(4))]), &[]),
        (
            conversation(&[(0, &count(5)), (1, reset_rule), (2, &count(4))]),
            &["definition-missing", "counter-backwards"],
        ),
        (conversation(&[(0, ask), (1, answer), (2, ask), (3, answer)]), &["nonce-reused"]),
        (conversation(&[(0, "/EXECSET/n=7;()"), (1, ask), (2, answer)]), &["v1-set-empty", "nonce-reused"]),
        (conversation(&[(0, ask)]), &["control-unanswered"]),
        (conversation(&[(0, answer)]), &["result-without-request"]),
        (conversation(&[(0, &set_rule), (1, &rule_set), (2, hello), (12, hello), (41, hello)]), &["report-late"]),
        (conversation(&[(0, &set_rule), (1, &rule_set), (2, hello), (60, &count(1))]), &["report-missing"]),
        (long_ip, &["ip-length"]),
        (stream(&[0x77; 9]), &["stream-framing"]),
        (stream(&[3, 2, 0, 0, 0, 0, 0, 0, 0, 1]), &["tcpcl-refused"]),
        (
            capture(&|pcap| {
                let fragment = |offset, data| {
                    bytes(&format!(
                        "9f 8a 07 01 00 8202820105 8202820206 8202820206 820100 01 {offset} 0c 85 01 01 00 00 {data} ff"
                    ))
                };
                pcap.udp((2, 1), 4556, &fragment("00", "46 820049006769")).udp(
                    (2, 1),
                    4556,
                    &fragment("05", "47 ee706e3a322e36"),
                );
            }),
            &["reassembly-conflict"],
        ),
    ]
}

#[test]
fn what_takes_several_frames_is_found_once() {
    for (capture, expected) in captures() {
        assert_eq!(alarms(&capture), expected);
    }
}

#[test]
fn every_code_has_a_test() {
    let mut raised: BTreeSet<_> = faults().map(|[code, ..]| code).collect();
    raised.extend(captures().into_iter().flat_map(|(_, codes)| codes));
    for sample in Sample::all() {
        let (records, notices) = exercise::read(&sample.bytes(), settings());
        raised.extend(records.iter().flat_map(Record::located).map(|located| located.finding.rule.code()));
        raised.extend(notices.iter().map(|notice| notice.finding.rule.code()));
    }
    // It takes 40,000 frames, so tests/program/limits.rs raises it.
    raised.insert("state-evicted");
    assert_eq!(crate::rules().map(Rule::code).filter(|code| !raised.contains(code)).collect::<Vec<_>>(), [""; 0]);
}
