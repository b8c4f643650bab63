//! Beside and inside real tshark.

use std::collections::{BTreeMap, BTreeSet};

use ampscope_kit::samples::Sample;
use serde_json::Value;

use crate::run::{nodes, sh};

#[test]
#[ignore = "needs tshark"]
fn filters_select_the_same_pdus_as_in_tshark() {
    let folder = tempfile::tempdir().unwrap();
    let merged = folder.path().join("merged.pcapng").display().to_string();
    sh(&format!(
        "ampscope dump -q -w {merged} captures/{{ion413-udp-reports,dtnma23-udpcl-basics,dtnma23-udp-plain}}.pcap"
    ))
    .ok();
    let frames = |program: &str, filter: &str| {
        sh(&format!("{program} -r {merged} -T fields -e frame.number -Y '{filter}'"))
            .ok()
            .lines()
            .map(str::to_owned)
            .collect::<BTreeSet<_>>()
    };
    let (all, filters) = (frames("ampscope dump", "amp"), include_str!("../data/filters.txt"));
    let mut selective = 0;
    for filter in filters.lines() {
        let own = frames("ampscope dump", filter);
        assert_eq!(own, &frames("tshark -n", filter) & &all, "{filter}");
        selective += usize::from(!own.is_empty() && own != all);
    }
    assert!(selective >= 30, "only {selective} filters tell PDUs apart");
}

/// A home folder with the plugin in it.
struct Home(tempfile::TempDir);

impl Home {
    fn new() -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        home.plugin("install").ok();
        home
    }

    /// Cargo and rustup must still find their own homes.
    fn plugin(&self, verb: &str) -> crate::run::Ran {
        let homes = "CARGO_HOME=${CARGO_HOME:-$HOME/.cargo} RUSTUP_HOME=${RUSTUP_HOME:-$HOME/.rustup}";
        sh(&format!("{homes} HOME={} PLUGIN_PROFILE=dev scripts/plugin {verb}", self.0.path().display()))
    }

    fn tshark(&self, arguments: &str) -> crate::run::Ran {
        sh(&format!("HOME={} tshark -n {arguments}", self.0.path().display()))
    }
}

/// Field, offset in the PDU, length and value.
type Row = (String, u64, u64, String);

fn attribute<'a>(line: &'a str, name: &str) -> &'a str {
    line.split_once(&format!(" {name}=\"")).and_then(|(_, rest)| rest.split('"').next()).unwrap_or_default()
}

/// The rows of each PDU by frame, and how many payloads of bundles tshark itself finds there.
fn read_pdml(pdml: &str) -> BTreeMap<u64, Vec<Vec<Row>>> {
    let (mut frames, mut start) = (BTreeMap::<_, Vec<Vec<Row>>>::new(), None);
    for (packet, frame) in pdml.split("<packet>").skip(1).zip(1..) {
        for line in packet.lines().filter(|line| attribute(line, "hide").is_empty()) {
            let number = |name| attribute(line, name).parse::<u64>().unwrap();
            match attribute(line, "name").strip_prefix("dtnamp") {
                Some("") => {
                    frames.entry(frame).or_default().push(Vec::new());
                    start = None;
                }
                Some(name)
                    if name.starts_with('.')
                        && !name.starts_with(".finding.")
                        && !attribute(line, "showname").is_empty() =>
                {
                    let start = *start.get_or_insert(number("pos"));
                    let entities = [("&quot;", "\""), ("&lt;", "<"), ("&gt;", ">"), ("&#x27;", "'"), ("&amp;", "&")];
                    let value = entities
                        .iter()
                        .fold(attribute(line, "show").to_owned(), |text, (entity, plain)| text.replace(entity, plain));
                    frames.get_mut(&frame).unwrap().last_mut().unwrap().push((
                        format!("amp{name}"),
                        number("pos").saturating_sub(start),
                        number("size"),
                        value,
                    ));
                }
                _ => {}
            }
        }
    }
    frames
}

/// Whether tshark's way to write a value says the same as ours.
fn is_same(theirs: &str, ours: &Value, kind: ampscope::FieldType) -> bool {
    use ampscope::FieldType::*;
    match (kind, ours) {
        (None, _) => true,
        (Bool, _) => matches!(theirs, "1" | "True") == *ours,
        (Bytes, Value::String(hex)) => theirs.replace(':', "") == *hex,
        (Text, Value::String(text)) => theirs == text || text.contains(char::is_control),
        (Time, Value::String(time)) => {
            let parsed = jiff::civil::DateTime::strptime("%b %e, %Y %H:%M:%S%.f UTC", theirs).unwrap();
            format!("{parsed}Z") == *time
        }
        (Real | Duration, _) => {
            let (theirs, ours) = (
                theirs.parse::<f64>().unwrap(),
                ours.as_f64().unwrap_or_else(|| ours.as_str().unwrap().parse().unwrap()),
            );
            theirs.total_cmp(&ours).is_eq()
                || (theirs - ours).abs() <= ours.abs() * 1e-12
                || (theirs.is_nan() && ours.is_nan())
        }
        _ => theirs.parse::<Value>().is_ok_and(|number| number == *ours),
    }
}

#[test]
#[ignore = "needs tshark"]
fn the_plugin_shows_what_dump_does() {
    let home = Home::new();
    let type_of = |name: &str| ampscope::fields().find(|field| field.name() == name).unwrap().value_type();
    let (mut shown, mut all) = (0, 0);
    for sample in Sample::all() {
        let path = sample.path.display();
        let pdml = home.tshark(&format!("-r '{path}' -T pdml")).text();
        assert!(!pdml.contains("_ws.lua.error"), "{}", sample.name);
        let (mut frames, records) = (read_pdml(&pdml), sh(&format!("ampscope dump -T jsonl '{path}'")).json_lines());
        for message in &sample.messages {
            all += 1;
            let place = format!("frame {} of {}", message.frame, sample.name);
            let Some(record) = records
                .iter()
                .find(|record| record["frame"] == message.frame && record["hex"] == hex::encode(&message.hex))
            else {
                continue;
            };
            let Some(rows) = frames.get_mut(&message.frame).filter(|pdus| !pdus.is_empty()).map(|pdus| pdus.remove(0))
            else {
                // It may be missing only where tshark does not get at the whole payload.
                let packet = pdml.split("<packet>").nth(message.frame as usize).unwrap();
                let is_whole_v6 = packet.contains("bundle.payload.length") && !packet.contains("is a Fragment: True");
                let has_data = packet
                    .lines()
                    .any(|line| attribute(line, "name") == "data.data" && attribute(line, "value") == record["hex"]);
                assert!(!is_whole_v6 && !has_data, "{place} is missing");
                continue;
            };
            // A value that could not be read has no field in Wireshark.
            let is_read = |node: &&Value| {
                node.get("generated").is_none()
                    && (node.get("value").is_some()
                        || type_of(node["field"].as_str().unwrap()) == ampscope::FieldType::None)
            };
            let ours: Vec<_> = nodes(record).into_iter().filter(is_read).collect();
            let theirs: Vec<_> =
                rows.iter().filter(|(name, ..)| ours.iter().any(|node| node["field"] == *name)).collect();
            assert_eq!(theirs.len(), ours.len(), "{place}");
            for ((name, offset, length, value), node) in theirs.into_iter().zip(ours) {
                let is_at =
                    node["field"] == *name && (node["offset"] == *offset || *length == 0) && node["length"] == *length;
                assert!(
                    is_at && is_same(value, &node["value"], type_of(name)),
                    "{place}: {name} {offset} {length} {value} is not {node}"
                );
            }
            shown += 1;
        }
    }
    println!("the plugin shows {shown} of {all} PDUs");
    assert!(shown * 10 > all * 8);
}

#[test]
#[ignore = "needs tshark"]
fn the_plugin_links_results_takes_adms_and_can_be_removed() {
    let home = Home::new();
    let fields = "-r captures/dtnma23-ltp-odm-rules.pcap -T fields -e _ws.col.Info -e dtnamp.request_in -e dtnamp.defined_in -e _ws.expert.message";
    assert_eq!(
        home.tshark(&format!("-2 {fields} -Y 'dtnamp.request_in'")).ok(),
        home.tshark(&format!("{fields} -Y 'dtnamp.request_in'")).ok()
    );
    let linked = "-2 -r captures/dtnma23-udpcl-basics.pcap -Y 'dtnamp.response_in == 3' -T fields -e _ws.col.Protocol -e _ws.col.Info";
    assert_eq!(home.tshark(linked).ok(), "DTNAMP\tEXECSET n=1 inspect(sw-version)\n");

    let mut pcap = ampscope_kit::wire::Pcap::default();
    pcap.udp((1, 2), 9000, &hex::decode("0182148207851 9ffff0722008118 63".replace(' ', "")).unwrap()).udp(
        (1, 2),
        9001,
        b"hello",
    );
    let bare = home.0.path().join("bare.pcap");
    std::fs::write(&bare, pcap.bytes).unwrap();
    let lines =
        home.tshark(&format!("-r {} -o dtnamp.adm_path:tests/data/adm -d udp.port==9001,dtnamp", bare.display())).ok();
    assert!(lines.contains("EXECSET n=7 drive(99)") && lines.contains("Not AMP"), "{lines}");

    sh(&format!(
        "cd {}/.local/lib/wireshark/plugins && mv ampscope-lua*.so ampscope-lua5.0.so",
        home.0.path().display()
    ))
    .ok();
    let mismatched = home.tshark("-r captures/vlan.pcap");
    assert!(mismatched.code == Some(0) && mismatched.err.contains("no plugin library for that"), "{}", mismatched.err);
    home.plugin("remove").ok();
    assert_eq!(sh(&format!("find {}/.local -type f", home.0.path().display())).ok(), "");
}
