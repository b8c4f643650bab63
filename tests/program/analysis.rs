//! Exchanges, definitions and series against what is known of the recordings.

use ampscope_kit::samples::Sample;

use crate::run::sh;

#[test]
fn exactly_the_nonces_that_no_agent_got_are_unanswered() {
    let known = [
        ("dtnma23-udpcl-basics", "4040"),
        ("dtnma20-udpcl-old-agent", "508"),
        ("dtnma23-udp-plain", "306"),
        ("dtnma23-udp-proxy", "403"),
    ];
    for sample in Sample::of_dialect("amp-v1") {
        let rows = sh(&format!("ampscope exchanges -T jsonl '{}'", sample.path.display())).json_lines();
        let found: Vec<_> = rows
            .iter()
            .filter(|row| row["outcome"] == "unanswered")
            .map(|row| row["nonce"].as_str().unwrap())
            .collect();
        let expected: Vec<_> = known.iter().filter(|(name, _)| *name == sample.name).map(|(_, nonce)| *nonce).collect();
        assert_eq!(found, expected, "{}", sample.name);
    }
}

#[test]
fn both_sides_of_an_exchange_point_at_each_other() {
    let fields = "-T fields -e frame.number -e amp.request_in -e amp.response_in -e amp.delay -e amp.outcome";
    let found = sh(&format!("ampscope dump captures/dtnma23-udpcl-basics.pcap -Y 'amp.nonce == 1' {fields}")).ok();
    assert_eq!(found, "2\t\t3\t0.001757000\tok\n3\t2\t\t0.001757000\tok\n");
}

#[test]
fn series_hold_the_values_that_the_managers_printed() {
    let values = |name: &str, object: &str| {
        let rows = sh(&format!("ampscope series -T jsonl --object '{object}' captures/{name}.pcap")).json_lines();
        let sample = Sample::named(name);
        for row in &rows {
            let truth = sample.messages.iter().find(|message| row["frame"] == message.frame).unwrap();
            let digits = row["value"].to_string();
            assert!(truth.values.contains(&digits) || truth.text.as_ref().unwrap().contains(&digits), "{row}");
        }
        rows.iter().map(|row| row["value"].as_i64().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(values("dtnma23-ltp-odm-rules", "battery-level")[..5], [87, 87, 87, 87, 12]);
    assert_eq!(values("ion413-udp-define", "v2")[0], -2100);
}

#[test]
fn reports_on_users_templates_are_labelled_from_the_traffic() {
    let line = sh("ampscope dump captures/ion413-udp-define.pcap -Y 'frame.number == 6'").ok();
    assert!(line.contains("health {name=\"amp_agent\""), "{line}");
    let linked = "-Y 'amp.kind == report && amp.defined_in' -T fields -e amp.defined_in";
    assert_ne!(sh(&format!("ampscope dump captures/agent02-udp-definitions.pcap {linked}")).ok(), "");
}

#[test]
fn a_definition_that_was_not_captured_is_not_guessed() {
    let alone = "ampscope dump -q captures/ion413-udp-define.pcap -Y 'frame.number == 6' -w - | ampscope dump -";
    let line = sh(alone).ok();
    assert!(line.contains("definition-missing") && !line.contains("name="), "{line}");
}
