//! Ten times the input.

use ampscope_kit::{
    load::Carrier,
    wire::{self, AGENT, MANAGER, Pcap},
};

use crate::{
    FOLDER, PROGRAM, load,
    measure::{megabytes, seconds},
};

fn compare(name: &str, command: &str, paths: &[String; 2]) {
    let [small, large] = paths.each_ref().map(|path| [PROGRAM, command, path]);
    let ([few, many], [little, much]) = (seconds([&small, &large]), [small, large].map(|command| megabytes(&command)));
    println!("| {name} | {few:.3} s, {little:.0} MB | {many:.2} s, {much:.0} MB | {:.1}× |", many / few);
}

/// One report of `count` items.
fn values(count: usize) -> Vec<u8> {
    let start = hex::decode("01821583f600830084010123008211").unwrap();
    [start, wire::head(4, count as u64), [0x19, 1, 1, 0x41, 7].repeat(count / 2)].concat()
}

/// `count` EXECSETs of one control each.
fn sets(count: usize) -> Vec<u8> {
    hex::decode(format!("01{}", "821482f68401012205".repeat(count))).unwrap()
}

/// A PDU in LTP segments of `segment` bytes that come in reverse order.
fn one_pdu(pdu: &[u8], segment: usize) -> String {
    let (bundle, mut pcap, path) =
        (wire::bundle(AGENT, MANAGER, 0, pdu), Pcap::default(), format!("{FOLDER}/one-{}-{segment}.pcap", pdu.len()));
    for (index, data) in bundle.chunks(segment).enumerate().rev() {
        pcap.udp(
            (2, 1),
            1113,
            &wire::ltp_red(2, 7, segment * index, data, segment * index + data.len() == bundle.len()),
        );
    }
    std::fs::write(&path, pcap.bytes).unwrap();
    path
}

pub(crate) fn run() {
    println!("| | small | ten times that | time |\n|---|--:|--:|--:|");
    for dialect in ["amp-v1", "amp-08", "amp-mid"] {
        let paths = [100_000, 1_000_000].map(|count| load(dialect, Carrier::Udp, count));
        ["dump", "check", "stats"]
            .into_iter()
            .for_each(|command| compare(&format!("`{command}`, 100,000 {dialect} PDUs"), command, &paths));
    }
    compare("`dump`, one PDU of 20,000 values", "dump", &[20_000, 200_000].map(|count| one_pdu(&values(count), 1400)));
    compare("`dump`, one PDU of 4,000 messages", "dump", &[4_000, 40_000].map(|count| one_pdu(&sets(count), 1400)));
    compare(
        "`dump`, one block of 10,000 reversed segments",
        "dump",
        &[20_000, 200_000].map(|count| one_pdu(&values(count), 5)),
    );
}
