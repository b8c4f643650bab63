//! Input beyond the limits of docs/limits.md, under a cap on memory.

use std::io::Write;

use ampscope_kit::wire::{self, AGENT, MANAGER, Pcap};

use crate::run::{Ran, feed, sh};

fn capped(arguments: &str, input: &[u8]) -> Ran {
    feed(&format!("cat >$T/a; ulimit -d 300000; ampscope {arguments} $T/a"), input)
}

fn decoded(dialect: &str, start: &str, rest: &[u8]) -> String {
    let pdu = [&hex::decode(start).unwrap(), rest].concat();
    capped(&format!("decode --dialect {dialect} -T fields -e finding.code --file"), &pdu).ok()
}

#[test]
fn deep_nesting_and_countless_values_are_one_finding() {
    assert_eq!(decoded("amp-v1", "0182148207", &[0x82, 0x11, 0x81].repeat(100_000)), "limit-exceeded\n");
    let many = [wire::head(4, 3_000_000), vec![0; 3_000_000]].concat();
    assert_eq!(decoded("amp-v1", "01821583f600830084010123018211", &many), "limit-exceeded\n");
}

#[test]
fn long_expressions_within_each_other_do_not_exhaust_the_stack() {
    let not = hex::decode(sh("ampscope encode //ietf/dtnma-agent/OPER/bool-not").ok().trim()).unwrap();
    let nested = (0..60).fold(vec![1], |inner, _| [&[0x82, 0x11, 0x98, 200], &inner[..], &not.repeat(199)].concat());
    let mut pcap = Pcap::default();
    pcap.pdu(AGENT, MANAGER, &[hex::decode("01821583f60083008401012301").unwrap(), nested].concat());
    assert!(capped("dump", &pcap.bytes).ok().contains(" = (!!!!"));
}

#[test]
fn counts_and_lengths_that_claim_gigabytes_allocate_nothing() {
    assert!(decoded("amp-v1", "0182149b7fffffffffffffff07", &[]).contains("v1-incomplete"));
    assert!(decoded("amp-08", "82005b7fffffffffffffff02", &[]).contains("08-truncated"));
    assert!(decoded("amp-mid", "0100008fffffffffffff7f", &[]).contains("mid-truncated"));
    let mut pcap = Pcap::default();
    pcap.tcp((2, 1), 1, &[&wire::tcpcl_opening()[..], &[1, 3], &[0; 12], &[0x7f; 8], &[0x9f; 50]].concat());
    pcap.udp((2, 1), 1113, &wire::ltp_red(2, 7, 0, &wire::bundle(AGENT, MANAGER, 0, &[0; 9]), false));
    pcap.udp((2, 1), 1113, &wire::ltp_red(2, 7, 1 << 50, &[0; 9], true));
    assert!(capped("check", &pcap.bytes).text().contains("reassembly-incomplete"));
    pcap.bytes.extend([[0; 4], [0; 4], [0xf0; 4], [0xf0; 4]].concat());
    capped("dump", &pcap.bytes).refused("a record claims 4042322176 bytes");
}

#[test]
fn countless_pasted_controls_are_not_each_called_unanswered() {
    let controls =
        [hex::decode("018214").unwrap(), wire::head(4, 60_001), vec![7], [0x84, 1, 1, 0x22, 2].repeat(60_000)].concat();
    assert_eq!(capped("decode --file", &controls).err.lines().count(), 1);
}

#[test]
fn gzip_that_expands_without_end_is_refused() {
    let mut pcap = Pcap::default();
    pcap.frame(&[0; 200_000]);
    let pack = |bytes: &[u8]| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
    };
    capped("dump", &[pack(&pcap.bytes), pack(&pcap.bytes[24..]).repeat(20_000)].concat())
        .refused("expands past the limit");
}

#[test]
fn flows_that_never_end_are_evicted_and_that_is_said() {
    let (mut pcap, bundle) = (Pcap::default(), wire::bundle(AGENT, MANAGER, 0, &[0; 400]));
    for session in 1..=40_000 {
        pcap.udp((2, 1), 1113, &wire::ltp_red(2, session, 0, &bundle[..300], false));
    }
    assert!(capped("check", &pcap.bytes).ok().contains("state-evicted"));
}

#[test]
fn segments_that_complete_several_batches_do_not_stall_the_threads() {
    let (mut pcap, mut sequence) = (Pcap::default(), 1);
    pcap.tcp((1, 2), 0, &[]);
    let control = b"\x01\x82\x14\x82\xf6\x84\x01\x01\x22\x05";
    let mut transfers = (0..).map(|id| wire::tcpcl_transfer(id, &wire::bundle(MANAGER, AGENT, id, control)));
    let counts = [[1; 99].as_slice(), &[600]].concat().repeat(30);
    let segments = counts.iter().map(|count| transfers.by_ref().take(*count).flatten().collect());
    for segment in [wire::tcpcl_opening()].into_iter().chain(segments) {
        pcap.tcp((1, 2), sequence, &segment);
        sequence += segment.len() as u32;
    }
    let frames: String = (3..).zip(counts).map(|(frame, count)| format!("{frame}\n").repeat(count)).collect();
    // Threads that vie for the cores meet in more orders.
    let script = "cat > $T/in; for run in 1 2 3 4; do timeout -s KILL 300 ampscope dump $T/in -T fields -e frame.number \
        > $T/out$run || echo stalled & done; wait; cat $T/out?";
    assert!(feed(script, &pcap.bytes).ok() == frames.repeat(4));
}

#[test]
fn a_text_file_without_end_is_refused() {
    feed("ulimit -d 300000; ampscope decode --file /dev/zero", b"").refused("limit");
}
