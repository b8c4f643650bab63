//! Marking, exporting and copying.

use std::path::PathBuf;

use crate::{
    amp::render,
    output::{Format, Palette, Printer, outline::Item, report::ReportFormat},
    support::text::{counted, safe},
    tree::Value,
    tui::{
        app::{App, Choice, Clip, Menu, Overlay},
        dissection::Dissection,
        document::{Finished, Task, Work},
        export::{Export, Scope},
        prompt::Purpose,
    },
};

impl App {
    pub(super) fn toggle_mark(&mut self) {
        if let Some(index) = self.open.as_ref().map(|open| open.index as u32)
            && !self.marks.remove(&index)
        {
            self.marks.insert(index);
        }
    }

    fn offer(&mut self, title: String, entries: Vec<(char, &'static str, Choice)>) {
        self.overlay = Some(Overlay::Menu(Menu { title, entries, row: 0 }));
    }

    pub(super) fn offer_exports(&mut self) {
        let title = match (self.marks.len(), self.selection.len()) {
            (0, 0) => return self.refuse("There is no PDU to export"),
            (0, _) if self.selection.progress().is_some() && !self.document.is_live() => {
                return self.refuse("Filtering is not finished yet");
            }
            (0, shown) => format!("Export {}", counted(shown, "shown PDU")),
            (marked, _) => format!("Export {}", counted(marked, "marked PDU")),
        };
        let report = |format, is_redacted| Choice::Export(Export::Report { format, is_redacted });
        let mut entries = vec![
            ('r', "Bug report, as text", report(ReportFormat::Text, false)),
            ('m', "Bug report, as Markdown", report(ReportFormat::Markdown, false)),
            ('x', "Bug report, redacted, as Markdown", report(ReportFormat::Markdown, true)),
            ('l', "JSON Lines", Choice::Export(Export::JsonLines)),
        ];
        entries.extend(
            self.document
                .plan
                .as_ref()
                .map(|_| ('p', "pcapng, with the frames that they need", Choice::Export(Export::Frames))),
        );
        self.offer(title, entries);
    }

    pub(super) fn offer_copies(&mut self) {
        let entries = [
            ('v', "The field's value", Clip::Value),
            ('a', "ARI text", Clip::Ari),
            ('x', "The field's bytes, as hex", Clip::FieldHex),
            ('p', "The whole PDU, as hex", Clip::PduHex),
            ('t', "The whole tree, as text", Clip::Tree),
        ];
        if self.open.is_some() {
            self.stay();
            self.offer("Copy".to_owned(), entries.map(|(key, label, clip)| (key, label, Choice::Copy(clip))).into());
        }
    }

    pub(super) fn choose(&mut self, choice: Choice) {
        match choice {
            Choice::Export(export) => self.ask_for_path(export),
            Choice::Overwrite(export, path) => self.start_export(export, path),
            Choice::Copy(clip) => {
                match self.open.as_ref().map(|open| self.clipping(open, clip)).filter(|text| !text.is_empty()) {
                    Some(text) => {
                        self.say(format!(
                            "Sent {} to the terminal's clipboard",
                            counted(text.chars().count(), "character")
                        ));
                        self.clipboard = Some(text);
                    }
                    None => self.refuse("There is nothing of that kind here to copy"),
                }
            }
        }
    }

    fn clipping(&self, open: &Dissection, clip: Clip) -> String {
        let print = |format| {
            Printer::new(format, Palette::default(), self.options.time, true)
                .text_of(&open.record)
                .trim_end()
                .to_owned()
        };
        match (clip, open.item(open.selected)) {
            (Clip::Value, Some(Item::Node(node))) if node.value() != Value::None => {
                safe(&node.value().to_string()).into_owned()
            }
            (Clip::Value, Some(Item::Node(node))) => safe(&node.text()).into_owned(),
            (Clip::Value, Some(Item::Finding(located))) => safe(located.finding.message()).into_owned(),
            (Clip::Value, None) => String::new(),
            (Clip::Ari, _) => match open.terms().find(|term| term.has_ari_text()) {
                Some(term) => safe(&render::to_string(|out| render::ari_text(out, term, true))).into_owned(),
                None => print(Format::Ari),
            },
            (Clip::FieldHex, _) => hex::encode(open.bytes().get(open.lit()).unwrap_or_default()),
            (Clip::PduHex, _) => hex::encode(open.record.bytes()),
            (Clip::Tree, _) => print(Format::Text { with_tree: true, with_hex: false }),
        }
    }

    pub(super) fn ask_for_path(&mut self, export: Export) {
        match (export, &self.document.plan) {
            (Export::Capture, None) => self.refuse("Pasted bytes have no frames to save; e exports them"),
            _ => self.ask(Purpose::Path(export), export.default_name()),
        }
    }

    pub(super) fn export_to(&mut self, export: Export, typed: &str) {
        let home = typed.strip_prefix("~/").zip(std::env::home_dir());
        let path = home.map_or_else(|| PathBuf::from(typed), |(rest, home)| home.join(rest));
        if self.document.plan.iter().flat_map(|plan| &plan.origins).any(|origin| origin.is_at(&path)) {
            self.ask_for_path(export);
            self.refuse(format!("{typed} is the capture being read; choose another name"));
        } else if path.is_file() {
            let entries = vec![
                ('n', "No, choose another name", Choice::Export(export)),
                ('y', "Yes, overwrite it", Choice::Overwrite(export, path)),
            ];
            self.offer(format!("{typed} exists. Overwrite it?"), entries);
        } else {
            self.start_export(export, path);
        }
    }

    fn start_export(&mut self, export: Export, path: PathBuf) {
        let (indexes, criterion) = match &self.selection.text {
            _ if !self.marks.is_empty() => (self.marks.iter().copied().collect(), "were marked".to_owned()),
            text if text.is_empty() => (self.selection.indexes(), "were shown".to_owned()),
            text => (self.selection.indexes(), format!("match `{text:.200}`")),
        };
        let what = match export {
            Export::Capture => counted(self.document.index.lock().frames, "frame"),
            Export::Report { .. } => format!("a report on {}", counted(indexes.len(), "PDU")),
            _ => counted(indexes.len(), "PDU"),
        };
        let scope = Scope { indexes, criterion };
        self.start_task(|document| {
            Task::start(document, (Work::Export, scope.indexes.len()), move |document, watch| {
                match export.write(document, &scope, &path, watch) {
                    Ok(()) => Finished::Said(format!("Wrote {what} to {}", path.display())),
                    Err(error) => Finished::Failed(format!("Cannot write {}: {error}", path.display())),
                }
            })
        });
    }
}
