//! Every recording against its ground truth.

use ampscope_kit::samples::Sample;
use serde_json::Value;

use crate::run::{nodes, sh};

#[test]
fn every_pdu_is_found_named_and_judged_as_its_truth_says() {
    for sample in Sample::all() {
        let keys = sample.keys().map(|keys| format!("--keys '{}'", keys.display())).unwrap_or_default();
        let mut records = sh(&format!("ampscope dump -T jsonl {keys} '{}'", sample.path.display())).json_lines();
        for message in &sample.messages {
            let place = format!("frame {} of {}", message.frame, sample.name);
            let is_it = |record: &Value| record["frame"] == message.frame && record["hex"] == hex::encode(&message.hex);
            let record = records.remove(records.iter().position(is_it).expect(&place));
            assert_eq!(
                [&record["dialect"], &record["src"], &record["dst"]],
                [&*message.dialect, &message.src, &message.dst],
                "{place}"
            );
            let shown: String = nodes(&record)
                .iter()
                .map(|node| format!("{} {} {}\n", node["label"], node["value"], node["text"]))
                .collect();
            for word in [&message.names, &message.learned, &message.columns].into_iter().flatten() {
                assert!(shown.to_lowercase().contains(&word.to_lowercase()), "{word} is not shown in {place}");
            }
            let has_error = record["findings"].as_array().unwrap().iter().any(|finding| finding["severity"] == "error");
            assert_eq!(has_error, message.faulty.is_some(), "{place}");
        }
        for rest in records {
            assert_ne!(
                rest["findings"],
                Value::Array(Vec::new()),
                "frame {} of {} is no PDU",
                rest["frame"],
                sample.name
            );
        }
    }
}

#[test]
fn saved_frames_of_chosen_pdus_decode_alike() {
    for name in
        ["ltp-loss", "tcp-split", "ipv4-fragments", "bpv6-fragments", "ion413-tcpcl", "stcp", "demo-udpclv2-ipv6"]
    {
        let sample = Sample::named(name);
        for message in &sample.messages {
            let script =
                format!("ampscope dump -q '{}' -Y 'frame.number == {}' -w $T/a", sample.path.display(), message.frame);
            let found = sh(&format!("{script} && ampscope dump -T fields -e amp $T/a")).ok();
            assert!(found.lines().any(|line| line == hex::encode(&message.hex)), "frame {} of {name}", message.frame);
        }
    }
}

#[test]
fn several_captures_read_as_one_in_the_order_of_time() {
    let part = |filter, file| format!("ampscope dump -q captures/ion413-udp-reports.pcap -Y '{filter}' -w $T/{file}");
    let merged = sh(&format!(
        "{} && {} && ampscope dump $T/b $T/a",
        part("frame.number & 1", "a"),
        part("!(frame.number & 1)", "b")
    ));
    assert_eq!(merged.ok(), sh("ampscope dump captures/ion413-udp-reports.pcap").ok());
}

#[test]
fn two_threads_print_what_one_does() {
    let load = ampscope_kit::load::capture("amp-v1", ampscope_kit::load::Carrier::Ltp, 3000);
    let [one, two] =
        ["taskset -c 0", ""].map(|cores| crate::run::feed(&format!("{cores} ampscope dump -"), &load).ok());
    assert_eq!(one.lines().count(), 3000);
    assert!(one == two);
}
