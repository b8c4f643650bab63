//! Hex dumps, with faulty bytes marked.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Ink, Palette};
use crate::{
    session::{Place, Record},
    support::text::{Append, counted, put},
    tree::Severity,
};

pub(crate) const WIDTH: usize = 16;

/// Faulty bytes, and how bad the fault is.
pub(crate) type Mark = (Range<usize>, Severity);

/// The marks of a record's findings in the bytes of `place`. A fault at the very end marks the last byte.
pub(crate) fn marks(record: &Record, place: Place) -> Vec<Mark> {
    let bytes = record.bytes_at(place);
    let own = record
        .located()
        .filter(|located| std::ptr::eq(record.bytes_at(located.place), bytes) && located.finding.range() != (0..0));
    own.filter_map(|located| Some((visible(located.finding.range(), bytes.len()), located.finding.rule.alarm()?)))
        .collect()
}

/// A range of at least one byte, within `length`.
pub(crate) fn visible(range: Range<usize>, length: usize) -> Range<usize> {
    let start = range.start.min(length.saturating_sub(1));
    start..range.end.max(start + 1).min(length)
}

pub(crate) fn severity_at(marks: &[Mark], offset: usize) -> Option<Severity> {
    marks.iter().filter(|(range, _)| range.contains(&offset)).map(|(_, severity)| *severity).max()
}

pub(crate) fn as_char(byte: u8) -> char {
    if byte.is_ascii_graphic() || byte == b' ' { char::from(byte) } else { '.' }
}

/// How a dump looks.
#[derive(Clone, Copy)]
pub(crate) struct Dump<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) marks: &'a [Mark],
    pub(crate) palette: Palette,
    /// What goes before each line.
    pub(crate) margin: &'a str,
    pub(crate) has_carets: bool,
}

impl Dump<'_> {
    /// Writes every line.
    pub(crate) fn all(self, out: &mut String) {
        (0..self.bytes.len().div_ceil(WIDTH)).for_each(|line| self.line(out, line));
    }

    /// Writes at most `limit` lines: all if they fit, and else those at the start of each mark.
    pub(crate) fn excerpt(self, out: &mut String, limit: usize) {
        let total = self.bytes.len().div_ceil(WIDTH);
        let mut lines: Vec<_> = match self.marks {
            _ if total <= limit => (0..total).collect(),
            [] => (0..limit).collect(),
            marks => marks
                .iter()
                .flat_map(|(range, _)| {
                    (range.start / WIDTH).saturating_sub(1)
                        ..total.min(range.start / WIDTH + 3).min(range.end / WIDTH + 2)
                })
                .collect(),
        };
        lines.sort_unstable();
        lines.dedup();
        let mut next = 0;
        for line in lines.into_iter().take(limit).chain([total]) {
            if line > next {
                put!(out, "{}… {}\n", self.margin, counted(self.bytes.len().min(line * WIDTH) - next * WIDTH, "byte"));
            }
            if line < total {
                self.line(out, line);
            }
            next = line + 1;
        }
    }

    fn line(self, out: &mut String, line: usize) {
        let range = line * WIDTH..self.bytes.len().min((line + 1) * WIDTH);
        let marks: SmallVec<[_; WIDTH]> = range.clone().map(|offset| severity_at(self.marks, offset)).collect();
        out.push_str(self.margin);
        let offset = format!("{:04x}  ", range.start);
        self.palette.say(out, Ink::Faint, &offset);
        for (byte, mark) in self.bytes[range.clone()].iter().zip(&marks) {
            self.palette.paint(out, mark.map_or(Ink::Plain, Ink::Alarm), |out| out.hex(&[*byte]));
            out.push(' ');
        }
        out.spaces(2 + 3 * (WIDTH - range.len()));
        out.extend(self.bytes[range].iter().copied().map(as_char).chain(['\n']));
        if let Some(last) = marks.iter().rposition(Option::is_some).filter(|_| self.has_carets) {
            out.push_str(self.margin);
            out.spaces(offset.len() - 1);
            for mark in &marks[..=last] {
                self.palette.say(out, mark.map_or(Ink::Plain, Ink::Alarm), if mark.is_some() { " ^^" } else { "   " });
            }
            out.push('\n');
        }
    }
}
