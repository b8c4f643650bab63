//! What holds for any input.

use std::{fs, sync::LazyLock};

use ampscope_kit::samples::{Sample, root};
use proptest::{collection::vec, prelude::*, sample::Index};

use super::{bytes, read, real_pdus, seeded};
use crate::{
    Dialect, Node, Record, Severity,
    amp::{render, v1::encode::encode},
    exercise::{self, decode, settings},
    filter::{self, Filter},
    model::ari,
    session::Settings,
};

static PDUS: LazyLock<Vec<(Dialect, Vec<u8>)>> = LazyLock::new(real_pdus);
static CAPTURES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| Sample::all().iter().map(Sample::bytes).collect());

fn run(target: &str, input: &[u8]) {
    exercise::ALL.into_iter().find(|(name, _)| *name == target).unwrap().1(input);
}

fn mutated(original: &[u8], changes: &[(Index, u8)]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    changes.iter().for_each(|(at, byte)| bytes[at.index(original.len())] = *byte);
    bytes
}

/// The range of each leaf that was read.
fn leaves(record: &Record) -> Vec<std::ops::Range<usize>> {
    let is_leaf = |node: &Node<'_>| !node.is_generated() && node.children().all(Node::is_generated);
    record.pdu.tree.nodes().filter(is_leaf).map(Node::range).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_bytes_decode_with_every_byte_accounted_for(bytes in vec(any::<u8>(), 0..80)) {
        ["amp_v1", "amp_08", "amp_mid", "pasted_hex", "ari_text", "filter"].into_iter().for_each(|target| run(target, &bytes));
    }

    #[test]
    fn damaged_pdus_decode_with_every_byte_accounted_for(which: Index, changes in vec(any::<(Index, u8)>(), 1..4)) {
        let (dialect, pdu) = which.get(&PDUS);
        run(&dialect.name().replace('-', "_"), &mutated(pdu, &changes));
    }

    #[test]
    fn damaged_captures_give_sound_records(which: Index, changes in vec(any::<(Index, u8)>(), 1..40)) {
        run("capture", &mutated(which.get::<Vec<u8>>(&CAPTURES), &changes));
    }
}

#[test]
fn shortcuts_change_nothing_in_any_recording() {
    CAPTURES.iter().for_each(|capture| run("capture", capture));
}

#[test]
fn shortcuts_change_nothing_at_the_edges_of_a_plain_ari() {
    let numbers =
        ["00", "17", "18ff", "190100", "1a7fffffff", "1a80000000", "1b0000000100000000", "1b8000000000000000"];
    let others = [
        "20",
        "25",
        "3a7fffffff",
        "3a80000000",
        "1c",
        "6161",
        "622161",
        "7900022161",
        "6131",
        "61ff",
        "7f6161ff",
        "f6",
    ];
    let places = ["_", "82 02 _", "82 03 _", "82 04 _", "82 05 _", "82 06 _", "82 07 _"];
    let parts = ["84 _ 01 23 00", "84 01 _ 23 00", "85 01 _ 2a 00 80", "84 01 20 _ 00", "84 01 01 23 _"];
    for (place, item) in
        places.iter().chain(&parts).flat_map(|place| numbers.iter().chain(&others).map(move |item| (place, item)))
    {
        run("amp_v1", &bytes(&format!("01 8214 82 07 85 01 01 22 05 81 {}", place.replace('_', item))));
    }
}

#[test]
fn every_prefix_keeps_the_fields_before_the_cut() {
    for (dialect, pdu) in PDUS.iter().filter(|(_, pdu)| pdu.len() < 150) {
        let whole = decode(&[pdu], settings()).remove(0);
        // A report of agent-00 has its types after its values, so a cut leaves those untyped.
        if whole.variant() == Some("agent-00") && !whole.is_from_manager() {
            continue;
        }
        let (forced, all) = (
            Settings { dialect: Some(*dialect), variant: whole.reading().unwrap().variant, ..settings() },
            leaves(&whole),
        );
        for end in 0..pdu.len() {
            let part = decode(&[&pdu[..end]], forced.clone()).remove(0);
            let (kept, errors) =
                (leaves(&part), part.findings().filter(|finding| finding.rule().severity() == Severity::Error));
            let lost = all.iter().find(|range| range.end < end && !kept.contains(range));
            assert!(lost.is_none() && errors.count() <= 1, "{lost:?} of {} cut at {end}", hex::encode(pdu));
        }
    }
}

#[test]
fn text_encodes_to_bytes_that_have_the_same_text() {
    let text_of =
        |pdu: &[u8]| render::to_string(|out| render::ari_texts(out, &decode(&[pdu], settings())[0].pdu, true));
    for (_, pdu) in PDUS.iter().filter(|(dialect, _)| *dialect == Dialect::V1) {
        // One agent sends a negative UINT, which has no valid text.
        for text in text_of(pdu).lines().filter(|text| !text.contains("/UINT/-")) {
            let encoded = encode(&ari::parse(text).unwrap(), Some(&settings().catalog));
            assert_eq!(text_of(&[&[1], &encoded.bytes[..]].concat()), text);
        }
    }
}

#[test]
fn a_filter_made_from_any_node_selects_its_record() {
    for name in [
        "ion413-udp-literals",
        "dtnma23-tcpcl-acl-control",
        "agent02-udp-types",
        "ltp-loss",
        "bpsec-bcb",
        "ipv6-fragments",
    ] {
        for record in read(&Sample::named(name).bytes()) {
            for text in record
                .trees()
                .flat_map(|tree| tree.nodes())
                .map(filter::matching)
                .collect::<std::collections::BTreeSet<_>>()
            {
                let filter = Filter::parse(&text).unwrap_or_else(|error| panic!("{}", error.explain(&text)));
                assert!(filter.holds(&record), "{text} misses frame {} of {name}", record.frame());
            }
        }
    }
}

#[test]
fn the_seeds_of_fuzzing_and_all_inputs_that_it_found_are_handled() {
    include_str!("../../tests/data/filters.txt").lines().for_each(|filter| run("filter", filter.as_bytes()));
    run("adm_json", include_bytes!("../../tests/data/adm/rover.json"));
    run("adm_yang", include_bytes!("../../tests/data/adm/example-rover.yang"));
    run("report", include_bytes!("../../tests/data/report-format-1.txt"));
    for (target, exercise) in exercise::ALL {
        for file in fs::read_dir(root().join("fuzz/inputs").join(target)).into_iter().flatten() {
            exercise(&fs::read(file.unwrap().path()).unwrap());
        }
    }
}
