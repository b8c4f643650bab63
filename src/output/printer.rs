//! The output formats of `dump` and `decode`. A new one gets a variant here, and an arm in each `match`.

use super::{Clock, FieldOptions, Palette, TimeFormat, ek, hex, json, rows::Rows, text};
use crate::{
    amp::render,
    model::Dialect,
    session::{Needs, Place, Record},
    support::{
        printout::Printout,
        text::{Append, put},
    },
    tree::Field,
    wire::diagnostic,
};

#[derive(Clone, Debug)]
pub(crate) enum Format {
    Text { with_tree: bool, with_hex: bool },
    JsonLines,
    Json,
    Fields(Vec<&'static Field>, FieldOptions),
    Ek(Vec<&'static Field>),
    Diagnostic,
    Ari,
}

/// Writes records in one format.
#[derive(Clone, Debug)]
pub(crate) struct Printer {
    format: Format,
    palette: Palette,
    clock: Clock,
    with_names: bool,
    has_printed: bool,
    rows: Rows,
    scratch: String,
}

impl Printer {
    pub(crate) fn new(format: Format, palette: Palette, time: TimeFormat, with_names: bool) -> Self {
        Self {
            format,
            palette,
            clock: Clock::new(time),
            with_names,
            has_printed: false,
            rows: Rows::default(),
            scratch: String::new(),
        }
    }

    /// The fields that were asked for by name.
    pub(crate) fn fields(&self) -> &[&'static Field] {
        if let Format::Fields(fields, _) | Format::Ek(fields) = &self.format { fields } else { &[] }
    }

    pub(crate) fn needs(&self) -> Needs {
        match &self.format {
            Format::Text { with_tree: false, .. } => Needs::LINE,
            Format::Text { .. } => Needs::TREES,
            Format::JsonLines | Format::Json => Needs::TREES.without_facts(),
            Format::Ek(fields) if fields.is_empty() => Needs::ALL,
            Format::Fields(..) | Format::Ek(_) | Format::Diagnostic | Format::Ari => {
                self.fields().iter().fold(Needs::NOTHING, |needs, field| needs.and(Needs::of(field)))
            }
        }
    }

    /// Whether what it writes of a record depends on those that it wrote before.
    pub(crate) fn is_sequential(&self) -> bool {
        matches!(self.format, Format::Json) || self.clock.format() == TimeFormat::DeltaDisplayed
    }

    pub(crate) fn begin(&self, out: &mut String) {
        match &self.format {
            Format::Json => out.push('['),
            Format::Fields(fields, options) => options.header(out, fields),
            _ => {}
        }
    }

    /// The record must be complete for [`Self::needs`].
    pub(crate) fn record(&mut self, printout: &mut Printout, record: &Record) {
        let out = printout.text();
        let is_first = !std::mem::replace(&mut self.has_printed, true);
        match &self.format {
            &Format::Text { with_tree, with_hex } => {
                text::line(out, record, &mut self.clock, self.palette);
                if with_tree {
                    self.rows.write(printout, record, self.palette);
                }
                let out = printout.text();
                if with_hex {
                    let marks = hex::marks(record, Place::Pdu);
                    hex::Dump {
                        bytes: record.bytes(),
                        marks: &marks,
                        palette: self.palette,
                        margin: "",
                        has_carets: false,
                    }
                    .all(out);
                }
                out.push_str(if with_tree || with_hex { "\n" } else { "" });
            }
            Format::JsonLines => {
                json::record(out, record, self.with_names, &mut self.scratch);
                out.push('\n');
            }
            Format::Json => {
                out.push_str(if is_first { "\n" } else { ",\n" });
                json::record(out, record, self.with_names, &mut self.scratch);
            }
            Format::Fields(fields, options) => options.row(out, record, fields, &mut self.scratch),
            Format::Ek(fields) => ek::record(out, record, fields),
            Format::Diagnostic => {
                put!(out, "/ frame {} / ", record.frame());
                match record.dialect() {
                    Some(Dialect::V1 | Dialect::Draft08) => diagnostic::write(out, record.bytes()),
                    _ => put!(out, "h'{}' / not CBOR /", ::hex::encode(record.bytes())),
                }
                out.push('\n');
            }
            Format::Ari => {
                for ari in render::outermost_aris(&record.pdu) {
                    self.scratch.clear();
                    render::ari_text(&mut self.scratch, ari, self.with_names);
                    out.safe(&self.scratch);
                    out.push('\n');
                }
            }
        }
    }

    /// As [`Self::record`], for one record alone.
    pub(crate) fn text_of(&mut self, record: &Record) -> String {
        let mut printout = Printout::default();
        self.record(&mut printout, record);
        printout.into_string()
    }

    pub(crate) fn end(&self, out: &mut String) {
        if matches!(self.format, Format::Json) {
            out.push_str("\n]\n");
        }
    }
}
