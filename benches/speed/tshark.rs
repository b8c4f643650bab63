//! Beside tshark, and inside it.

use std::process::Command;

use ampscope_kit::load::Carrier;

use crate::{FOLDER, PROGRAM, load, measure::seconds};

const PDUS: usize = 100_000;
const FILTER: &str = "bpv7.primary.src_uri == \"ipn:2.6\"";

/// An empty home folder keeps the user's plugins and preferences out.
fn home(name: &str) -> String {
    std::fs::create_dir_all(format!("{FOLDER}/{name}")).unwrap();
    format!("HOME={FOLDER}/{name}")
}

pub(crate) fn beside() {
    let home = home("plain");
    let loads = [
        ("amp-v1", Carrier::Udp),
        ("amp-08", Carrier::Udp),
        ("amp-mid", Carrier::Udp),
        ("amp-v1", Carrier::Tcpcl),
        ("amp-v1", Carrier::Ltp),
    ];
    let pairs: [(&[&str], &[&str]); 4] =
        [(&[], &[]), (&["-Y", FILTER], &["-Y", FILTER]), (&["-V"], &["-V"]), (&["-T", "jsonl"], &["-T", "ek"])];
    println!("| load | `dump` | `-Y` | `-V` | `-T jsonl` | `tcpdump -nr` |\n|---|--:|--:|--:|--:|--:|");
    for (dialect, carrier) in loads {
        let path = load(dialect, carrier, PDUS);
        print!("| {dialect}, {} |", format!("{carrier:?}").to_uppercase());
        for (ours, theirs) in pairs {
            let [ours, theirs] = seconds([
                &[&[PROGRAM, "dump", &path], ours].concat(),
                &[&["env", &home, "tshark", "-n", "-r", &path], theirs].concat(),
            ]);
            print!(" {ours:.2} / {theirs:.2} s, **{:.1}×** |", theirs / ours);
        }
        println!(" {:.2} s |", seconds([&["tcpdump", "-nr", &path]])[0]);
    }
    let (one, pdu) =
        (load("amp-v1", Carrier::Udp, 1), hex::encode(ampscope_kit::load::pdus("amp-v1").next().unwrap().2));
    let [ours, theirs] = seconds([&[PROGRAM, "decode", &pdu], &["env", &home, "tshark", "-n", "-r", &one]]);
    println!("\nOne PDU, start to exit: {:.1} / {:.0} ms, **{:.0}×**.", 1e3 * ours, 1e3 * theirs, theirs / ours);
}

pub(crate) fn plugin() {
    let (plain, with, path) = (home("plain"), home("plugin"), load("amp-v1", Carrier::Udp, PDUS));
    let folder = format!("{FOLDER}/plugin/.local/lib/wireshark/plugins");
    assert!(Command::new("scripts/plugin").args(["install", &folder]).status().unwrap().success());
    println!("| tshark | alone | with the plugin |\n|---|--:|--:|");
    for flags in [&["-n"][..], &["-n", "-V"]] {
        let [alone, helped] = [&plain, &with].map(|home| [&["env", home, "tshark", "-r", &path], flags].concat());
        let [alone, helped] = seconds([&alone, &helped]);
        println!("| `{}` | {alone:.1} s | {helped:.1} s |", flags.join(" "));
    }
}
