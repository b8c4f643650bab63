//! Findings as a compiler would print them.

use super::{Ink, Palette, findings::Groups, hex, outline};
use crate::{
    carrier::Notice,
    session::{Located, Record},
    support::{
        digest,
        text::{Append, counted, put},
    },
    tree::{Finding, Rule, Severity},
};

/// How many findings of one code are shown in full; only those that say something different count.
const EXAMPLES: usize = 3;
const HEX_LINES: usize = 4;

struct Example {
    rule: &'static Rule,
    /// A digest of its message without the numbers.
    gist: u64,
    text: String,
}

pub(crate) struct Check {
    palette: Palette,
    allowed: Vec<&'static Rule>,
    groups: Groups,
    examples: Vec<Example>,
}

impl Check {
    pub(crate) fn new(palette: Palette, allowed: Vec<&'static Rule>) -> Self {
        Self { palette, allowed, groups: Groups::default(), examples: Vec::new() }
    }

    /// The gist of a finding that should be shown in full.
    fn gist_if_new(&self, finding: &Finding) -> Option<u64> {
        let shown = || self.examples.iter().filter(|example| example.rule == finding.rule);
        if finding.rule.is_habit() || self.allowed.contains(&finding.rule) || shown().count() >= EXAMPLES {
            return None;
        }
        let gist = finding
            .message()
            .split(|character: char| character.is_ascii_digit())
            .filter(|words| !words.is_empty())
            .fold(0, |gist, words| digest((gist, words)));
        shown().all(|example| example.gist != gist).then_some(gist)
    }

    /// Whether [`Self::record`] will show a finding of this record, and so needs its trees.
    pub(crate) fn wants_trees(&self, record: &Record) -> bool {
        record.located().any(|located| self.gist_if_new(located.finding).is_some())
    }

    pub(crate) fn record(&mut self, record: &Record) {
        for located in record.located() {
            self.add(located.finding, record.frame(), |check, out| check.locate(out, record, located));
        }
    }

    pub(crate) fn notice(&mut self, notice: &Notice) {
        self.add(&notice.finding, notice.frame, |_, out| out.push('\n'));
    }

    fn add(&mut self, finding: &Finding, frame: u64, locate: impl FnOnce(&Self, &mut String)) {
        let rule = finding.rule;
        if let Some(gist) = self.gist_if_new(finding) {
            let mut text = String::new();
            self.palette.say(&mut text, Ink::Alarm(rule.severity()), &format!("{}[{}]", rule.severity(), rule.code()));
            self.palette.say(&mut text, Ink::Strong, &format!(": {}", finding.message()));
            put!(&mut text, "\n  --> frame {frame}");
            locate(self, &mut text);
            self.examples.push(Example { rule, gist, text });
        }
        if !self.allowed.contains(&rule) {
            self.groups.add(rule, frame, finding.message());
        }
    }

    fn locate(&self, out: &mut String, record: &Record, located: Located<'_>) {
        let (bytes, range) = (record.bytes_at(located.place), located.finding.range());
        if !record.source().is_empty() {
            out.safe(&format!(", {} → {}", record.source(), record.destination()));
        }
        put!(out, ", {} offset {}", record.layer_name(located.place), range.start);
        record.node_of(located).into_iter().for_each(|node| put!(out, "\n      {}", outline::path(node)));
        out.push('\n');
        if range != (0..0) && !bytes.is_empty() {
            let marks = [(hex::visible(range, bytes.len()), located.finding.rule.severity())];
            hex::Dump { bytes, marks: &marks, palette: self.palette, margin: "   | ", has_carets: true }
                .excerpt(out, HEX_LINES);
        }
    }

    /// Whether anything was found of this severity or worse, habits aside, or under one of these rules.
    pub(crate) fn has_found(&self, threshold: Severity, denied: &[&Rule]) -> bool {
        self.groups.sorted().iter().any(|group| group.rule.alarm() >= Some(threshold) || denied.contains(&group.rule))
    }

    pub(crate) fn write(&self, out: &mut String, pdus: u64) {
        let groups = self.groups.sorted();
        for group in groups.iter().filter(|group| !group.rule.is_habit()) {
            let examples: Vec<_> = self.examples.iter().filter(|example| example.rule == group.rule).collect();
            for (example, number) in examples.iter().zip(1..) {
                put!(out, "{}   = {}\n", example.text, group.rule.reference());
                if number == examples.len() && group.count > number as u64 {
                    put!(out, "   = {} times in all, in {}\n", group.count, group.place());
                }
                out.push('\n');
            }
        }
        for group in groups.iter().filter(|group| group.rule.is_habit()) {
            self.palette.say(
                out,
                Ink::Faint,
                &format!("habit[{}]: {} ({})", group.rule.code(), group.first_message, counted(group.count, "time")),
            );
            out.push('\n');
        }
        self.palette.say(out, Ink::Strong, &format!("{} checked: {}", counted(pdus, "PDU"), self.groups.totals()));
        out.push_str(if groups.is_empty() { "\n" } else { ". `ampscope explain CODE` says more.\n" });
    }
}
