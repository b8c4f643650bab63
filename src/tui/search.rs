//! Finding text or bytes in records.

use std::io;

use super::{
    dissection::Dissection,
    document::{Document, Finished, Watch},
};
use crate::{
    session::{Needs, Record},
    support::hex_text,
    tree::{Finding, Node, Value},
};

/// Text in any letter case, and also bytes if it reads as hex.
#[derive(Clone, Debug)]
pub(super) struct Query {
    pub(super) text: String,
    pattern: regex::Regex,
    bytes: Vec<u8>,
}

impl Query {
    /// None if there is nothing to search for, or too much.
    pub(super) fn new(text: &str) -> Option<Self> {
        let pattern = regex::RegexBuilder::new(&regex::escape(text)).case_insensitive(true).build().ok()?;
        // Two digits are in nearly any frame, so one byte counts as hex only with 0x.
        let bytes = hex_text::parse(text).map(|lines| lines.concat().concat()).unwrap_or_default();
        let bytes = if bytes.len() > 1 || text.starts_with("0x") { bytes } else { Vec::new() };
        (!text.is_empty()).then(|| Self { text: text.to_owned(), pattern, bytes })
    }

    fn is_in_node(&self, node: Node<'_>, scratch: &mut String) -> bool {
        (node.has_own_label() && self.pattern.is_match(node.label()))
            || self.pattern.is_match(node.text_in(scratch))
            || matches!(node.value(), Value::Text(whole) if self.pattern.is_match(&whole))
    }

    /// The source and offset of the bytes; those of the PDU come before those of its carriers.
    fn find_bytes(&self, record: &Record) -> Option<(usize, usize)> {
        let arrival = &record.bookmark.arrival;
        let find = |bytes| memchr::memmem::find(bytes, &self.bytes).filter(|_| !self.bytes.is_empty());
        let in_payload = find(arrival.payload()).map(|at| (arrival.payload.source, arrival.payload.span.start() + at));
        in_payload.or_else(|| {
            arrival.trail.sources().enumerate().find_map(|(source, (_, bytes))| Some((source, find(bytes)?)))
        })
    }

    fn is_in(&self, record: &Record, scratch: &mut String) -> bool {
        self.find_bytes(record).is_some()
            || record.located().any(|located| self.is_in_finding(located.finding))
            || record.trees().flat_map(|tree| tree.nodes()).any(|node| self.is_in_node(node, scratch))
    }

    fn is_in_finding(&self, finding: &Finding) -> bool {
        self.pattern.is_match(finding.rule.code()) || self.pattern.is_match(finding.message())
    }

    /// Looks through the records in the order given.
    pub(super) fn run(&self, document: &Document, indexes: &[u32], watch: &Watch) -> io::Result<Finished> {
        let (mut record, mut scratch) = (Record::default(), String::new());
        for &index in indexes {
            watch.step()?;
            document.read(index as usize, Needs::TREES, &mut record)?;
            if self.is_in(&record, &mut scratch) {
                return Ok(Finished::Found(index as usize));
            }
        }
        Ok(Finished::Failed(format!("No PDU that is shown holds \"{}\"", self.text)))
    }

    /// Selects the innermost row of the first place that has it.
    pub(super) fn select_in(&self, dissection: &mut Dissection) {
        let mut scratch = String::new();
        let mut is_hit = |row: &usize| {
            dissection.node(*row).is_some_and(|node| self.is_in_node(node, &mut scratch))
                || dissection.finding(*row).is_some_and(|located| self.is_in_finding(located.finding))
        };
        let (start, count) = (dissection.selected, dissection.rows.len());
        let mut hits = (start..count).chain(0..start).filter(&mut is_hit).peekable();
        let depth = |row: usize| dissection.rows[row].depth;
        let innermost = std::iter::from_fn(|| Some((hits.next()?, hits.peek().copied())))
            .find(|(row, next)| next.is_none_or(|next| depth(next) <= depth(*row)));
        match (self.find_bytes(&dissection.record), innermost) {
            (Some((source, offset)), _) => dissection.select_byte(source, offset),
            (_, Some((row, _))) => dissection.select(row),
            _ => {}
        }
    }
}
