//! Records on disk, so that a million of them can be opened again in any order with little memory.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
};

use serde::{Deserialize, Serialize};

use super::{Bookmark, Decoder, Needs, Record};
use crate::tree::{Detail, Finding, Rule, Severity, Span};

const BUFFER: usize = 256 << 10;

/// What is kept in memory of each record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    /// Where its bytes end in the spool.
    end: u64,
    pub(crate) position: u64,
    /// The highest frame number so far. What is salvaged at the end lies out of order, and must not upset a search.
    pub(crate) frame: u64,
    pub(crate) alarm: Option<Severity>,
}

/// A finding as the spool has it: its layer if it is a carrier's, and the index of its rule.
#[derive(Serialize, Deserialize)]
struct StoredFinding<'a>(Option<usize>, usize, Span, &'a str);

/// Bookmarks in a private file that has no name, so that it goes when the program does, however that ends.
pub(crate) struct Store {
    file: File,
    written: u64,
    /// What follows the file's bytes.
    buffer: Vec<u8>,
    entries: Vec<Entry>,
    rules: Vec<&'static Rule>,
    scratch: Vec<u8>,
}

impl Store {
    pub(crate) fn new() -> io::Result<Self> {
        let (written, buffer, entries, rules, scratch) = Default::default();
        Ok(Self { file: tempfile::tempfile()?, written, buffer, entries, rules, scratch })
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// If the disk is full, the record is not added, and all before it can still be read.
    pub(crate) fn push(&mut self, record: &Record) -> io::Result<()> {
        if self.buffer.len() >= BUFFER {
            self.file.seek(SeekFrom::Start(self.written))?;
            self.file.write_all(&self.buffer)?;
            self.written += self.buffer.len() as u64;
            self.buffer.clear();
        }
        let bookmark = &record.bookmark;
        let of_layers = bookmark.arrival.trail.findings.iter().map(|(layer, finding)| (Some(*layer), finding));
        let mut findings = smallvec::SmallVec::<[_; 4]>::new();
        for (layer, finding) in of_layers.chain(bookmark.insight.findings.iter().map(|finding| (None, finding))) {
            let known = self.rules.iter().position(|rule| *rule == finding.rule);
            self.rules.extend(known.is_none().then_some(finding.rule));
            findings.push(StoredFinding(layer, known.unwrap_or(self.rules.len() - 1), finding.span, &finding.message));
        }
        postcard::to_io(&(bookmark, &findings[..]), &mut self.buffer).map_err(io::Error::other)?;
        let frame = record.frame().max(self.entries.last().map_or(0, |last| last.frame));
        self.entries.push(Entry {
            end: self.written + self.buffer.len() as u64,
            position: record.position(),
            frame,
            alarm: record.alarm(),
        });
        Ok(())
    }

    /// Notes a finding that only later frames have shown.
    pub(crate) fn raise_alarm(&mut self, position: u64, alarm: Severity) {
        if let Some(index) = self.index_of(position) {
            self.entries[index].alarm = self.entries[index].alarm.max(Some(alarm));
        }
    }

    pub(crate) fn load(&mut self, index: usize) -> io::Result<Bookmark> {
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].end);
        let length = (self.entries[index].end - start) as usize;
        let bytes = if let Some(offset) = start.checked_sub(self.written) {
            &self.buffer[offset as usize..][..length]
        } else {
            self.scratch.resize(length, 0);
            self.file.seek(SeekFrom::Start(start))?;
            self.file.read_exact(&mut self.scratch)?;
            &self.scratch
        };
        let (mut bookmark, findings): (Bookmark, Vec<StoredFinding<'_>>) =
            postcard::from_bytes(bytes).map_err(io::Error::other)?;
        for StoredFinding(layer, rule, span, message) in findings {
            let finding = Finding::new(self.rules[rule], span, message.to_owned());
            match layer {
                Some(layer) => bookmark.arrival.trail.findings.push((layer, finding)),
                None => bookmark.insight.findings.push(finding),
            }
        }
        Ok(bookmark)
    }

    /// The record at a position in the capture, as it was first decoded, with all its trees.
    pub(crate) fn open(&mut self, position: u64, decoder: &Decoder) -> io::Result<Option<Record>> {
        let Some(index) = self.index_of(position) else { return Ok(None) };
        let mut record = Record { bookmark: self.load(index)?, ..Record::default() };
        decoder.restore(&mut record, Detail::Nodes);
        record.complete(Needs::TREES);
        Ok(Some(record))
    }

    /// The index of the record at a position in the capture.
    pub(crate) fn index_of(&self, position: u64) -> Option<usize> {
        self.entries.binary_search_by_key(&position, |entry| entry.position).ok()
    }
}
