//! What programs and stored files may rely on, and what the docs say.

use std::{collections::BTreeSet, fs};

use ampscope_kit::samples::{Sample, root};
use serde_json::Value;

use crate::run::sh;

fn keys(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| keys(item, path, found)),
        Value::Object(members) => members.iter().for_each(|(key, member)| {
            found.insert(format!("{path}.{key}"));
            keys(member, &if key == "children" { path.to_owned() } else { format!("{path}.{key}") }, found);
        }),
        _ => {}
    }
}

/// A line may be added to this snapshot. None that was released may change or go.
#[test]
fn names_are_pinned() {
    let mut names: BTreeSet<_> =
        ampscope::fields().map(|field| format!("field {} {}", field.name(), field.value_type().name())).collect();
    names.extend(ampscope::rules().map(|rule| format!("code {}", rule.code())));
    for name in ["dtnma23-udp-proxy", "bpv7-oddities", "ipv4-fragments", "ion413-udp-reports"] {
        for command in ["dump -2", "exchanges", "series"] {
            let records =
                sh(&format!("ampscope {command} -T jsonl '{}'", Sample::named(name).path.display())).json_lines();
            keys(&records.into(), &format!("key {}", command.trim_end_matches(" -2")), &mut names);
        }
    }
    for command in
        ["dump", "decode", "encode", "check", "report", "stats", "exchanges", "series", "fields", "explain", "models"]
    {
        let help = sh(&format!("ampscope {command} -h")).ok();
        let flags = help.lines().flat_map(|line| line.split_whitespace().take_while(|word| word.starts_with('-')));
        names.extend(flags.map(|flag| format!("flag {command} {}", flag.split([',', '[', '.']).next().unwrap())));
    }
    insta::assert_snapshot!(names.into_iter().collect::<Vec<_>>().join("\n"));
}

#[test]
fn no_name_is_declared_twice() {
    let names: Vec<_> =
        ampscope::fields().map(ampscope::Field::name).chain(ampscope::rules().map(ampscope::Rule::code)).collect();
    let mut seen = BTreeSet::new();
    assert_eq!(names.iter().find(|name| !seen.insert(*name)), None);
}

#[test]
fn a_report_of_format_1_still_replays() {
    let replayed = sh(
        "ampscope decode --file tests/data/report-format-1.txt -T fields -e frame.number -e amp.summary -e finding.code",
    );
    insta::assert_snapshot!(replayed.ok());
}

#[test]
fn the_generated_references_are_current() {
    for (page, command) in [("fields", "fields"), ("findings", "explain")] {
        let text = fs::read_to_string(root().join(format!("docs/{page}.md"))).unwrap();
        assert!(text.ends_with(&sh(&format!("ampscope {command} -T markdown")).ok()), "run scripts/references");
    }
}

/// In a `console` block, each `$ ` line is run, and must print the lines below it; `…` stands for any rest.
#[test]
fn the_commands_in_the_docs_print_what_the_docs_say() {
    let pages =
        fs::read_dir(root().join("docs")).unwrap().map(|page| page.unwrap().path()).chain([root().join("README.md")]);
    let mut count = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|end| end == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path().display();
        sh(&format!("ln -s $PWD/captures $PWD/tests {folder}")).ok();
        let blocks = text.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
            let ran = sh(&format!("cd {folder} && {command}"));
            let printed = ran.text() + &ran.err;
            assert!(ran.code == Some(0) || !shown.is_empty(), "{command}: {printed}");
            for line in shown.lines() {
                assert!(
                    printed.contains(line.trim_end_matches('…').trim()),
                    "{}: {command} does not print {line:?}:\n{printed}",
                    page.display()
                );
            }
            count += 1;
        }
    }
    assert!(count > 10);
}
