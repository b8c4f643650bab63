//! Rows and columns, as aligned text, CSV or JSON.

use unicode_width::UnicodeWidthStr;

use super::{Ink, Palette};
use crate::support::text::{Append, clip, safe};

/// Text is aligned this many rows at a time, so that a long table needs no more memory than a short one.
const ROWS_ALIGNED: usize = 2000;
const WIDEST_COLUMN: usize = 90;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TableFormat {
    #[default]
    Text,
    Csv,
    Json,
    Jsonl,
}

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    Painted(Ink, String),
    /// It is a JSON number unless it is NaN or infinite.
    Number(String),
}

impl Cell {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub(crate) fn number(number: impl std::fmt::Display) -> Self {
        Self::Number(number.to_string())
    }

    pub(super) fn content(&self) -> &str {
        match self {
            Self::Empty => "",
            Self::Text(text) | Self::Painted(_, text) | Self::Number(text) => text,
        }
    }

    pub(super) fn write_json(&self, out: &mut String) {
        match self {
            Self::Empty => out.push_str("null"),
            Self::Number(digits) if digits.ends_with(|last: char| last.is_ascii_digit()) => out.push_str(digits),
            other => out.json(other.content()),
        }
    }
}

/// Text that neither a terminal nor a spreadsheet will act on.
pub(super) fn write_inert(out: &mut String, text: &str) {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        out.push('\'');
    }
    out.safe(text);
}

pub(crate) struct Table {
    format: TableFormat,
    palette: Palette,
    columns: &'static [&'static str],
    pending: Vec<Vec<Cell>>,
    widths: Vec<usize>,
    has_begun: bool,
}

impl Table {
    pub(crate) fn new(columns: &'static [&'static str], format: TableFormat, palette: Palette) -> Self {
        Self {
            format,
            palette,
            columns,
            pending: Vec::new(),
            widths: columns.iter().map(|name| name.len()).collect(),
            has_begun: false,
        }
    }

    pub(crate) fn row(&mut self, out: &mut String, cells: Vec<Cell>) {
        self.pending.push(cells);
        if self.pending.len() >= ROWS_ALIGNED {
            self.flush(out);
        }
    }

    pub(crate) fn finish(mut self, out: &mut String) {
        self.flush(out);
        if self.format == TableFormat::Json {
            out.push_str(if self.has_begun { "\n]\n" } else { "[]\n" });
        }
    }

    pub(crate) fn flush(&mut self, out: &mut String) {
        let rows = std::mem::take(&mut self.pending);
        match self.format {
            TableFormat::Text => self.aligned(out, &rows),
            TableFormat::Csv => self.csv(out, &rows),
            TableFormat::Json | TableFormat::Jsonl => rows.iter().for_each(|row| self.json(out, row)),
        }
    }

    fn aligned(&mut self, out: &mut String, rows: &[Vec<Cell>]) {
        for row in rows {
            self.widths
                .iter_mut()
                .zip(row)
                .for_each(|(width, cell)| *width = safe(cell.content()).width().clamp(*width, WIDEST_COLUMN));
        }
        let is_numeric: Vec<_> = (0..self.columns.len())
            .map(|column| rows.iter().any(|row| matches!(row[column], Cell::Number(_))))
            .collect();
        let heading: Vec<_> =
            self.columns.iter().map(|name| Cell::Painted(Ink::Strong, name.to_uppercase().replace('_', " "))).collect();
        for row in (!std::mem::replace(&mut self.has_begun, true)).then_some(&heading).into_iter().chain(rows) {
            for (column, cell) in row.iter().enumerate() {
                let text = safe(cell.content());
                let text = if column + 1 < row.len() { clip(&text, WIDEST_COLUMN) } else { text.clone() };
                let room = self.widths[column].saturating_sub(text.width());
                let before = if is_numeric[column] { room } else { 0 };
                out.spaces(before);
                self.palette.say(out, if let Cell::Painted(ink, _) = cell { *ink } else { Ink::Plain }, &text);
                out.spaces(room - before + 2);
            }
            out.truncate(out.trim_end_matches(' ').len());
            out.push('\n');
        }
    }

    fn csv(&mut self, out: &mut String, rows: &[Vec<Cell>]) {
        let inert = |cell: &Cell| match cell {
            Cell::Number(digits) => digits.clone(),
            other => crate::amp::render::to_string(|out| write_inert(out, other.content())),
        };
        let heading = (!std::mem::replace(&mut self.has_begun, true))
            .then(|| self.columns.iter().map(|name| (*name).to_owned()).collect());
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in heading.into_iter().chain(rows.iter().map(|row| row.iter().map(inert).collect::<Vec<_>>())) {
            // Rows of one length, written to memory, cannot fail.
            writer.write_record(row).ok();
        }
        out.push_str(&String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()));
    }

    fn json(&mut self, out: &mut String, row: &[Cell]) {
        if self.format == TableFormat::Json {
            out.push_str(if std::mem::replace(&mut self.has_begun, true) { ",\n" } else { "[\n" });
        }
        for (index, (name, cell)) in self.columns.iter().zip(row).enumerate() {
            out.extend([if index > 0 { ",\"" } else { "{\"" }, name, "\":"]);
            cell.write_json(out);
        }
        out.push_str(if self.format == TableFormat::Json { "}" } else { "}\n" });
    }
}
