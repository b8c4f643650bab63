//! Users' own ADMs.

use std::path::PathBuf;

use super::bytes;
use crate::{Catalog, Decoder, Dialect, Record};

const JSON: &str = include_str!("../../tests/data/adm/rover.json");
const YANG: &str = include_str!("../../tests/data/adm/example-rover.yang");

fn load(files: &[(&str, &str)]) -> (Catalog, Vec<String>) {
    let (mut catalog, mut problems) = (Catalog::built_in(), Vec::new());
    let files: Vec<_> = files.iter().map(|(name, text)| (PathBuf::from(name), None, (*text).to_owned())).collect();
    catalog.load_texts(&files, &mut problems);
    (catalog, problems.iter().map(ToString::to_string).collect())
}

fn decode(catalog: Catalog, hex: &str) -> Record {
    Decoder::new(catalog).decode(&bytes(hex))
}

fn rows(record: &Record) -> Vec<String> {
    record.pdu.tree.nodes().map(|node| format!("{}: {}", node.label(), node.text())).collect()
}

const V1_STATUS: &str = "01 82 15 83 f6 00 84 00 84 19ffff 07 21 00 1857 03";
const DRAFT_08_DRIVE: &str = "82 00 4e 02 00 81 c1 190321 4100 05 01 14 1863";

#[test]
fn a_yang_module_names_entries_and_gives_units_and_descriptions() {
    let (catalog, problems) = load(&[("rover.yang", YANG)]);
    assert_eq!(problems, [""; 0]);
    let record = decode(catalog, V1_STATUS);
    assert_eq!(record.summary(), "RPTSET n=null status {battery=87, num-msg-rx=3}");
    for row in ["battery: 87 (percent)", "Description: Charge that is left."] {
        assert!(rows(&record).contains(&row.to_owned()), "{:#?}", rows(&record));
    }
}

#[test]
fn a_model_that_is_loaded_after_its_catalog_was_used_names_things_too() {
    let (mut catalog, _) = load(&[("rover.yang", YANG)]);
    let summary = |catalog: &Catalog| decode(catalog.clone(), V1_STATUS).summary().to_owned();
    catalog.section(Dialect::V1).directory();
    assert!(summary(&catalog).contains(" status {"));
    catalog.load_texts(&[("rover.yang".into(), None, YANG.replace(" status ", " condition "))], &mut Vec::new());
    assert!(summary(&catalog).contains(" condition {"), "{}", summary(&catalog));
}

#[test]
fn large_numbers_lead_to_their_own_objects() {
    let inspect = |id: &str| format!("01 8214 82 07 85 01 01 22 05 81 84 {id}");
    let summaries = ["01 01 23 01", "01 01 23 1a00010001", "01 00 23 1a00010001", "01 1a00010001 23 01"]
        .map(|id| decode(Catalog::built_in(), &inspect(id)).summary().contains("sw-version"));
    assert_eq!(summaries, [true, false, false, false]);
    let (catalog, _) = load(&[("rover.yang", &YANG.replace("amm:enum 7;", "amm:enum 70000;"))]);
    assert!(decode(catalog, &V1_STATUS.replace("19ffff 07", "19ffff 1a00011170")).summary().contains("battery=87"));
}

#[test]
fn a_json_file_names_controls_and_parameters() {
    let (catalog, problems) = load(&[("rover.json", JSON)]);
    assert_eq!(problems, [""; 0]);
    let record = decode(catalog, DRAFT_08_DRIVE);
    assert_eq!(record.summary(), "Perform Control drive(99)");
    assert!(rows(&record).contains(&"metres: 99".to_owned()));
}

#[test]
fn a_broken_file_is_named_with_its_line_and_the_rest_load() {
    let (yang, json) = (YANG.replace("amm:enum 1;", "amm:enum \"1;"), JSON.replace("\"Edd\": [", "\"Edd\": [,"));
    let (catalog, problems) = load(&[("a.yang", &yang), ("b.json", &json), ("rover.yang", YANG)]);
    assert!(
        problems.len() == 2 && problems[0].starts_with("a.yang:2") && problems[1].starts_with("b.json:8: "),
        "{problems:?}"
    );
    assert!(decode(catalog, V1_STATUS).summary().contains("battery=87"));
}

#[test]
fn two_models_with_one_number_are_both_named() {
    let (_, problems) = load(&[("a.yang", YANG), ("b.yang", &YANG.replace("rover", "lander"))]);
    assert!(problems.len() == 1 && problems[0].contains("rover") && problems[0].contains("lander"), "{problems:?}");
}

#[test]
fn a_json_file_without_a_number_says_how_to_give_one() {
    let (_, problems) = load(&[("rover.json", &JSON.replace("\"enum\"", "\"other\""))]);
    assert!(problems.len() == 1 && problems[0].contains("=rover.json"), "{problems:?}");
}

#[test]
fn cycles_of_typedefs_and_groupings_are_refused() {
    let typedefs = YANG.replace("\"/aritype/UINT\" { units \"percent\"; }", "\"./typedef/charge\";");
    for cyclic in [typedefs, YANG.replace("grouping distance {", "grouping distance { uses distance; uses distance;")] {
        let (_, problems) = load(&[("a.yang", &cyclic)]);
        assert!(problems.len() == 1 && problems[0].starts_with("a.yang:"), "{problems:?}");
    }
}
