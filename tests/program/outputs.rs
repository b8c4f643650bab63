//! What each output looks like.

use ampscope_kit::wire::{self, AGENT, MANAGER, Pcap, head};

use crate::run::{BASICS, feed, sh};

const RULES: &str = "captures/dtnma23-ltp-odm-rules.pcap";
const ONE: &str = "captures/ion413-udp-reports.pcap -Y 'frame.number == 2'";

#[test]
fn snapshots() {
    let commands = [
        ("dump_v1", format!("dump {BASICS}")),
        ("dump_08", "dump -t ud captures/ion413-udp-define.pcap".into()),
        ("dump_mid", "dump -t dd captures/agent02-udp-definitions.pcap".into()),
        ("tree_and_hex", format!("dump -V -x {ONE}")),
        ("colour", format!("dump --color=always -c 3 {BASICS}")),
        ("jsonl", format!("dump -T jsonl {ONE}")),
        ("json", "decode -T json 820047020081811541 0182148207840101220a".into()),
        (
            "fields",
            format!(
                "dump -T fields -E header=y -E separator=, -E quote=d -e frame.number -e ip.src -e amp.name -c 6 {BASICS}"
            ),
        ),
        ("ek", format!("dump -T ek {ONE}")),
        ("diag", format!("dump -T diag -c 3 -Y 'frame.number > 1' {BASICS}")),
        ("ari", format!("dump -T ari -c 5 -Y 'frame.number > 1' {BASICS}")),
        ("check", "check captures/bpv7-oddities.pcap".into()),
        ("report_text", "report captures/bpv7-oddities.pcap -Y 'frame.number == 7'".into()),
        ("report_markdown", "report --markdown --redact captures/bpv7-oddities.pcap -Y 'frame.number == 7'".into()),
        ("stats", format!("stats {RULES}")),
        ("stats_csv", "stats -T csv captures/dtnmp-udp.pcap".into()),
        ("stats_json", "stats -T json captures/dtnmp-udp.pcap".into()),
        ("exchanges", format!("exchanges {BASICS}")),
        ("exchanges_csv", "exchanges -T csv captures/ion413-udp-reports.pcap".into()),
        ("exchanges_json", format!("exchanges -T json -c 3 {BASICS}")),
        ("ladder", format!("exchanges -T ladder -c 8 {BASICS}")),
        ("mermaid", format!("exchanges -T mermaid -c 8 {BASICS}")),
        ("series", format!("series -Y 'amp.name == health' {RULES}")),
        ("series_plot", format!("series --object num-msg-rx {RULES}")),
        ("series_csv", format!("series -T csv --object num-msg-rx {RULES}")),
        ("series_jsonl", format!("series -T jsonl -c 14 --object num-msg-rx {RULES}")),
        ("explain", "explain 08-truncated".into()),
        ("models", "models gen_rpts".into()),
        ("encode", "encode '//ietf/dtnma-agent/CTRL/inspect(//ietf/dtnma-agent/EDD/sw-version)' /TD/PT1.5S".into()),
    ];
    for (name, command) in commands {
        let ran = sh(&format!("ampscope {command}"));
        let text = ran.text().replace(env!("CARGO_PKG_VERSION"), "VERSION").replace('\x1b', "␛");
        insta::assert_snapshot!(name, format!("$ ampscope {command}\n{text}{}exit {:?}", ran.err, ran.code));
    }
}

/// A capture of one report whose item is `item`.
fn reporting(item: &[u8]) -> Vec<u8> {
    let mut pcap = Pcap::default();
    pcap.pdu(AGENT, MANAGER, &[&hex::decode("01821583f60083008401012301").unwrap(), item].concat());
    pcap.bytes
}

fn text(text: &str) -> Vec<u8> {
    [&head(3, text.len() as u64), text.as_bytes()].concat()
}

#[test]
fn captured_text_never_steers_a_terminal() {
    let capture = reporting(&text("a\x1b]0;x\x07\u{202e}\r\n```"));
    for command in [
        "dump",
        "dump -Vx",
        "dump -T jsonl",
        "dump -T ek",
        "dump -T diag",
        "dump -T ari",
        "dump -T fields -e amp.value.text",
        "report -Y amp",
        "exchanges -T ladder",
    ] {
        let out = feed(&format!("ampscope {command} -"), &capture).ok();
        assert!(!out.is_empty() && !out.contains(['\x1b', '\x07', '\u{202e}', '\r']), "{command}: {out:?}");
    }
}

#[test]
fn captured_text_is_no_formula_in_csv() {
    let cell =
        |content| feed("ampscope dump - -T fields -E separator=, -e amp.value.text", &reporting(&text(content))).ok();
    assert_eq!(cell("=1+1"), "'=1+1\n");
    assert_eq!(cell("@a,\"b\""), "\"'@a,\"\"b\"\"\"\n");
}

#[test]
fn json_keeps_all_bits_of_an_integer_and_has_no_bare_nan() {
    let last_value = |item: &[u8]| {
        let records = feed("ampscope dump -T jsonl -", &reporting(item)).json_lines();
        crate::run::nodes(&records[0])
            .into_iter()
            .rfind(|node| node["field"].as_str().unwrap().starts_with("amp.value."))
            .unwrap()["value"]
            .clone()
    };
    assert_eq!(last_value(&head(0, u64::MAX)), u64::MAX);
    assert_eq!(last_value(&[0xf9, 0x7e, 0]), "NaN");
}

#[test]
fn check_exits_with_1_from_its_threshold_on() {
    let code = |arguments: &str| sh(&format!("ampscope check {arguments}")).code.unwrap();
    assert_eq!(code("captures/ion413-udp-reports.pcap --deny note"), 0);
    assert_eq!([code(BASICS), code(&format!("{BASICS} --deny warning"))], [0, 1]);
    assert_eq!([code("captures/bpv7-oddities.pcap"), code("captures/bpv7-oddities.pcap --allow bundle-crc")], [1, 0]);
}

#[test]
fn check_lists_findings_in_the_order_of_their_frames_whether_they_are_on_pdus_or_not() {
    let mut pcap = Pcap::default();
    for (payload, number) in
        [&b"no AMP"[..], b"\x01\x82\x14\x82\x07\x84\x01\x01\x22\x00"].repeat(2).into_iter().zip(0..)
    {
        let mut bundle = wire::bundle(MANAGER, AGENT, number, payload);
        // The CRC covers the lifetime, which ends just before it.
        let crc = bundle.windows(4).position(|bytes| bytes == b"\x85\x01\x01\x00").unwrap() - 3;
        bundle[crc - 1] ^= 1;
        pcap.udp((1, 2), 4556, &bundle);
    }
    let text = feed("ampscope check -", &pcap.bytes).text();
    let places: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("  --> frame ")?.get(..1)).collect();
    assert_eq!(places[..2], ["1", "2"], "{text}");
    assert!(text.contains("4 times in all, in frames 1, 2, 3, 4"), "{text}");
}

#[test]
fn an_expression_that_is_cut_short_keeps_its_signs() {
    let long = "a".repeat(168);
    let expression = "/AC/(1,2,//ietf/dtnma-agent/OPER/compare-lt)";
    let ari = format!("/EXECSET/n=1;(//ietf/dtnma-agent/CTRL/report-on({long},{expression}))");
    let line = sh(&format!("ampscope decode 01$(ampscope encode '{ari}')")).text();
    assert!(line.contains("aaa\", (1 < 2…"), "{line}");
}

#[test]
fn a_report_stays_within_its_limit_and_says_what_it_left_out() {
    let load = ampscope_kit::load::capture("amp-v1", ampscope_kit::load::Carrier::Udp, 500);
    let report = feed("ampscope report -Y amp -", &load).ok();
    assert!((30_000..60_000).contains(&report.chars().count()) && report.contains("PDUs left out"));
}
