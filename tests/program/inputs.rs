//! Text as people paste and save it.

use crate::run::{feed, sh};

const HEX: &str = "018214820785010122058184010123018501012205";
const WHOLE: &str = "0182148307850101220581840101230185010122058184010123 03";

fn saved_forms(text: &str) -> [Vec<u8>; 5] {
    let windows = text.replace('\n', "\r\n");
    let wide = |to_bytes: fn(u16) -> [u8; 2]| {
        "\u{feff}".encode_utf16().chain(windows.encode_utf16()).flat_map(to_bytes).collect()
    };
    let legacy = text.chars().map(|character| u8::try_from(character).unwrap_or(b'?')).collect();
    [
        format!("\u{feff}{windows}").into(),
        format!("\n\n{text}\n\n").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        legacy,
    ]
}

#[test]
fn hex_decodes_alike_however_it_is_pasted() {
    let bytes = hex::decode(WHOLE.replace(' ', "")).unwrap();
    let each = |form: fn(&u8) -> String| bytes.iter().map(form).collect::<String>();
    let mut forms = vec![
        each(|byte| format!("{byte:02X} ")),
        each(|byte| format!("0x{byte:02x}, ")),
        each(|byte| format!("{byte:02x}:")),
        format!("h'{WHOLE}'"),
        "00000000: 0182 1483 0785 0101 2205 8184 0101 2301  ........\".....#.\n00000010: 8501 0122 0581 8401 0123 03              ...\".....#.\n".into(),
        "00000000  01 82 14 83 07 85 01 01  22 05 81 84 01 01 23 01  |........\".....#.|\n00000010  85 01 01 22 05 81 84 01  01 23 03                 |...\".....#.|\n0000001b\n".into(),
        "0000   01 82 14 83 07 85 01 01 22 05 81 84 01 01 23 01   ........\".....#.\n0010   85 01 01 22 05 81 84 01 01 23 03                  ...\".....#.\n".into(),
    ];
    forms.extend(["od -A x -t x1z", "od -t x1"].map(|od| feed(od, &bytes).ok()));
    for input in forms.iter().flat_map(|form| saved_forms(form)).chain([bytes.clone()]) {
        let found = feed("cat >$T/a && ampscope decode -T fields -e amp --file $T/a", &input).ok();
        assert_eq!(found.trim(), hex::encode(&bytes), "{}", String::from_utf8_lossy(&input));
    }
}

#[test]
fn bad_hex_is_refused_at_its_place() {
    sh(&format!("ampscope decode {HEX}0")).refused("odd");
    sh("ampscope decode 0182g4").refused("column 5");
    sh("ampscope encode '/AC/(1,,2)'").refused("column 8");
}

#[test]
fn a_bundle_shows_its_layers_and_says_if_it_holds_no_amp() {
    use ampscope_kit::wire::{AGENT, MANAGER, bundle};
    let tree = sh(&format!("ampscope decode -V {}", hex::encode(bundle(AGENT, MANAGER, 0, b"hello")))).ok();
    assert!(tree.contains("Primary block") && tree.contains("not-amp"), "{tree}");
}

#[test]
fn a_guess_at_an_adm_s_code_page_is_said() {
    let [.., legacy] = saved_forms(include_str!("../data/adm/rover.json"));
    assert!(feed("cat >$T/a && ampscope models --adm $T/a", &legacy).err.contains("it is not UTF-8"));
}

#[test]
fn adms_keys_and_reports_read_alike_however_they_were_saved() {
    let report = sh("ampscope report captures/bpv7-oddities.pcap").ok();
    let cases = [
        (include_str!("../data/adm/rover.json"), "models --adm $T/a wheel_heat"),
        (include_str!("../data/adm/example-rover.yang"), "models --adm $T/a route"),
        (include_str!("../../captures/bpsec-bcb.keys.json"), "dump --keys $T/a captures/bpsec-bcb.pcap"),
        (&report, "decode -V --file $T/a"),
    ];
    for (text, command) in cases {
        let run = |input: &[u8]| feed(&format!("cat >$T/a && ampscope {command}"), input).ok();
        let expected = run(text.as_bytes());
        assert!(expected.lines().count() > 1, "{command}");
        saved_forms(text).iter().for_each(|input| assert_eq!(run(input), expected, "{command}"));
    }
}
