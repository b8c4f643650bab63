//! A report's layout, as plain text or Markdown. Captured text goes only into blocks, where nothing is markup.

use crate::{
    output::findings::Groups,
    support::text::{clip, put, safe},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ReportFormat {
    #[default]
    Text,
    #[value(alias = "md")]
    Markdown,
}

pub(super) struct Page {
    is_markdown: bool,
    text: String,
}

impl Page {
    pub(super) fn new(format: ReportFormat) -> Self {
        Self { is_markdown: format == ReportFormat::Markdown, text: String::new() }
    }

    pub(super) fn title(&mut self, title: &str) {
        self.underlined("##", '=', title);
    }

    pub(super) fn heading(&mut self, heading: &str) {
        self.underlined("###", '-', heading);
    }

    fn underlined(&mut self, hashes: &str, rule: char, words: &str) {
        if self.is_markdown {
            put!(&mut self.text, "{hashes} {words}\n\n");
        } else {
            put!(&mut self.text, "{words}\n{}\n\n", rule.to_string().repeat(words.chars().count()));
        }
    }

    /// Lines that are shown as they are.
    pub(super) fn block(&mut self, lines: &str) {
        let lines = lines.trim_end();
        if self.is_markdown {
            let longest_run = lines.split(|character| character != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest_run.max(2) + 1);
            put!(&mut self.text, "{fence}text\n{lines}\n{fence}\n\n");
        } else {
            put!(&mut self.text, "{lines}\n\n");
        }
    }

    /// A block that a reader need not see.
    pub(super) fn folded(&mut self, caption: &str, lines: &str) {
        if self.is_markdown {
            put!(&mut self.text, "<details><summary>{caption}</summary>\n\n");
        }
        self.block(lines);
        self.text.push_str(if self.is_markdown { "</details>\n\n" } else { "" });
    }

    pub(super) fn findings(&mut self, findings: &Groups, is_redacted: bool) {
        let groups = findings.sorted();
        put!(&mut self.text, "{}.\n\n", findings.totals());
        if self.is_markdown && !groups.is_empty() {
            self.text.push_str("| severity | code | count | where | citation |\n|---|---|--:|---|---|\n");
        }
        for group in &groups {
            let (level, code, count, place, reference) =
                (group.rule.level(), group.rule.code(), group.count, group.place(), group.rule.reference());
            if self.is_markdown {
                put!(&mut self.text, "| {level} | `{code}` | {count} | {place} | {reference} |\n");
            } else {
                put!(&mut self.text, "{level:8}{code}: {count} in {place} ({reference})\n");
            }
        }
        self.text.push_str(if groups.is_empty() { "" } else { "\n" });
        // Findings on no PDU appear nowhere else.
        let loose = groups.iter().filter(|group| !group.has_records && !is_redacted);
        let lines: Vec<_> = loose
            .map(|group| format!("frame {}: {}", group.frames[0], clip(&safe(&group.first_message), 200)))
            .collect();
        if !lines.is_empty() {
            self.block(&lines.join("\n"));
        }
    }

    pub(super) fn finish(mut self) -> String {
        self.text.pop();
        self.text
    }
}
