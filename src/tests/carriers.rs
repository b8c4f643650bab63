//! Reassembly and BPSec.

use ampscope_kit::{
    load,
    samples::Sample,
    wire::{self, AGENT, MANAGER, Pcap},
};
use proptest::{collection::vec, prelude::*, sample::Index};

use super::{alarms, read, seeded};
use crate::{Record, carrier::bpsec::Protection, session::facts, tree::Tree};

fn pdus() -> Vec<Vec<u8>> {
    static PDUS: std::sync::LazyLock<Vec<Vec<u8>>> =
        std::sync::LazyLock::new(|| load::pdus("amp-v1").map(|(.., pdu)| pdu).take(12).collect());
    PDUS.clone()
}

fn payloads(capture: &[u8]) -> Vec<Vec<u8>> {
    read(capture).iter().map(|record| record.bytes().to_vec()).collect()
}

/// The ranges of `length` bytes between the cuts, in random order, and some of them twice.
fn scrambled(length: usize, cuts: &[Index], seed: u64) -> Vec<std::ops::Range<usize>> {
    let mut edges: Vec<_> = cuts.iter().map(|cut| cut.index(length)).chain([0, length]).collect();
    edges.sort_unstable();
    edges.dedup();
    let (mut random, mut pieces) = (fastrand::Rng::with_seed(seed), Vec::new());
    for (index, pair) in edges.windows(2).enumerate() {
        pieces.push(pair[0]..pair[1]);
        pieces.extend((random.u8(..4) == 0).then(|| pair[0]..edges[(index + random.usize(1..3)).min(edges.len() - 1)]));
    }
    random.shuffle(&mut pieces);
    pieces
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_stream_that_is_cut_shuffled_and_repeated_gives_the_same_pdus(
        framing in 0..3,
        cuts in vec(any::<Index>(), 1..40),
        seed: u64,
        first in prop_oneof![any::<u32>(), u32::MAX - 1000..],
    ) {
        let mut stream = if framing == 0 { wire::tcpcl_opening() } else { Vec::new() };
        for (pdu, number) in pdus().iter().zip(0..) {
            let bundle = wire::bundle(AGENT, MANAGER, number, pdu);
            stream.extend(match framing {
                0 => wire::tcpcl_transfer(number, &bundle),
                1 => [&(bundle.len() as u32).to_be_bytes(), &bundle[..]].concat(),
                _ => wire::byte_string(&bundle),
            });
        }
        let mut pcap = Pcap::default();
        pcap.tcp((2, 1), first, &[]);
        for piece in scrambled(stream.len(), &cuts, seed) {
            pcap.tcp((2, 1), first.wrapping_add(1 + piece.start as u32), &stream[piece]);
        }
        prop_assert_eq!(payloads(&pcap.bytes), pdus());
    }

    #[test]
    fn an_ltp_block_that_is_cut_shuffled_and_repeated_gives_the_same_pdus(cuts in vec(any::<Index>(), 1..40), seed: u64) {
        let block: Vec<_> = pdus().iter().zip(0..).flat_map(|(pdu, number)| wire::bundle(AGENT, MANAGER, number, pdu)).collect();
        let mut pcap = Pcap::default();
        for piece in scrambled(block.len(), &cuts, seed) {
            pcap.udp((2, 1), 1113, &wire::ltp_red(2, 7, piece.start, &block[piece.clone()], piece.end == block.len()));
        }
        prop_assert_eq!(payloads(&pcap.bytes), pdus());
    }
}

#[test]
fn a_block_of_100_000_segments_in_reverse_order_is_one_pdu() {
    let pdu =
        [&super::bytes("01 82 15 83 f6 00 83 00 84 01 01 23 00")[..], &wire::byte_string(&vec![7; 400_000])].concat();
    let (bundle, mut pcap) = (wire::bundle(AGENT, MANAGER, 0, &pdu), Pcap::default());
    for (index, data) in bundle.chunks(4).enumerate().rev() {
        pcap.udp((2, 1), 1113, &wire::ltp_red(2, 7, 4 * index, data, 4 * index + data.len() == bundle.len()));
    }
    assert!(payloads(&pcap.bytes) == [pdu]);
}

#[test]
fn what_never_completes_names_its_missing_range_and_shows_its_start() {
    let (bundle, mut pcap) = (wire::bundle(AGENT, MANAGER, 0, &pdus()[1]), Pcap::default());
    let end = bundle.len();
    pcap.udp((2, 1), 1113, &wire::ltp_red(2, 7, 0, &bundle[..end - 12], false));
    pcap.udp((2, 1), 1113, &wire::ltp_red(2, 7, end - 4, &bundle[end - 4..], true));
    let records = read(&pcap.bytes);
    assert!(pdus()[1].starts_with(records[0].bytes()) && records[0].summary().starts_with("RPTSET n=500"));
    let finding = records[0]
        .located()
        .map(|located| located.finding)
        .find(|finding| finding.rule().code() == "reassembly-incomplete")
        .unwrap();
    assert!(finding.message().contains(&format!("{}-{}", end - 12, end - 5)), "{}", finding.message());
}

#[test]
fn a_pdu_that_the_snap_length_cut_is_not_called_malformed() {
    let found = alarms(&Sample::named("snaplen").bytes());
    assert_eq!(found.iter().filter(|code| **code == "capture-cut").count(), 2);
    assert!(!found.iter().any(|code| code.starts_with("v1-") || code.starts_with("bundle-")), "{found:?}");
}

#[test]
fn encrypted_payloads_decrypt_and_no_changed_bit_goes_unnoticed() {
    let capture = Sample::named("bpsec-bcb").bytes();
    let protections = |capture: &[u8]| read(capture).iter().map(Record::protection).collect::<Vec<_>>();
    let [verified, failed] = [Protection::Verified, Protection::Failed].map(Some);
    assert_eq!(protections(&capture), [verified, verified, verified, verified, failed]);
    // The first frame ends with its ciphertext, and the byte that ends the bundle.
    let first = &read(&capture)[0];
    let end = 24 + 16 + first.bookmark.arrival.trail.frame.length as usize - 1;
    for at in end - first.bytes().len()..end {
        let mut changed = capture.clone();
        changed[at] ^= 1 << (at % 8);
        assert_ne!(protections(&changed)[0], verified, "byte {at}");
    }
}

#[test]
fn a_pdu_that_is_given_up_at_the_end_keeps_the_time_since_the_frame_before_its_own() {
    let (mut pcap, bundle) = (Pcap::default(), wire::bundle(AGENT, MANAGER, 0, &pdus()[1]));
    let most = wire::ltp_red(2, 7, 0, &bundle[..bundle.len() - 8], false);
    for (millis, datagram) in [(0, &b"first"[..]), (2000, &most), (9000, b"third"), (9500, b"last")] {
        pcap.millis = millis;
        pcap.udp((2, 1), 1113, datagram);
    }
    let [record] = &read(&pcap.bytes)[..] else { panic!("expected one record") };
    let delta = record.occurrences(&facts::DELTA).map(|node| node.value().to_string());
    assert_eq!((record.frame(), delta.collect::<String>().as_str()), (2, "2"));
}

#[test]
fn hardware_addresses_have_colons_and_hex_numbers_their_leading_zeros() {
    let mut pcap = Pcap::default();
    pcap.pdu(MANAGER, AGENT, &pdus()[0]);
    let frame = &mut pcap.bytes[24 + 16..];
    frame[..6].copy_from_slice(&[0, 0x1b, 0x21, 0xa0, 0, 0xff]);
    frame[40..42].copy_from_slice(&[0, 7]);
    let record = read(&pcap.bytes).remove(0);
    let text = |name| record.trees().flat_map(Tree::nodes).find(|node| node.field().name() == name).unwrap().text();
    assert_eq!(["eth.dst", "udp.checksum", "ip.dsfield"].map(text), ["00:1b:21:a0:00:ff", "0x0007", "0x00"]);
}

#[test]
fn a_crc_shows_all_its_bytes() {
    let bundle = "9f 89 07 00 02 8202820105 8202820206 8202820206 820100 01 44 0000abcd 85 01 01 00 00 4c 820049006769706e3a322e36 ff";
    let mut pcap = Pcap::default();
    pcap.udp((2, 1), 4556, &super::bytes(bundle));
    let record = read(&pcap.bytes).remove(0);
    let crcs = record.trees().flat_map(Tree::nodes).filter(|node| node.field().name() == "bpv7.crc_field");
    assert_eq!(crcs.map(|node| node.text().to_string()).collect::<Vec<_>>(), ["0x0000abcd"]);
}
