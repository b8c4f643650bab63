//! The rows of a record's tree as text.
//!
//! A large capture has many millions of them, and appending a few bytes to a `String` costs far more in checks and
//! calls than in copying. So rows are put together as bytes, from pieces of fixed size.

use super::{
    Ink, Palette,
    captions::{Captions, Key},
    outline::{self, Item, Row},
};
use crate::{
    session::Record,
    support::text::{Append, is_harmless, safe},
    tree::{Finding, Node, Span},
};

/// The width of an offset and of a length, and that of both with the blanks after them.
const NUMBER_WIDTH: usize = 5;
const GUTTER: usize = 2 * NUMBER_WIDTH + 2;

/// The numbers below 1000, each filled with blanks on the left.
static NUMBERS: [[u8; NUMBER_WIDTH]; 1000] = {
    let (mut table, mut number) = ([*b"    0"; 1000], 1);
    while number < table.len() {
        let (mut rest, mut place) = (number, NUMBER_WIDTH);
        while rest > 0 {
            place -= 1;
            table[number][place] = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        number += 1;
    }
    table
};

/// Writes rows. It keeps its memory from one record to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Rows {
    palette: Palette,
    /// UTF-8, once a row is whole.
    written: Vec<u8>,
    captions: Captions,
    /// No label or text that the record's trees hold ready needs an escape.
    is_harmless: bool,
    scratch: String,
}

impl Rows {
    pub(super) fn new(palette: Palette) -> Self {
        Self { palette, ..Self::default() }
    }

    /// Every row of a record.
    pub(super) fn all(&mut self, out: &mut String, record: &Record) {
        self.is_harmless = record.trees().all(|tree| is_harmless(tree.texts()));
        outline::walk(
            record,
            #[inline(always)]
            |row| {
                self.add(row);
                true
            },
        );
        self.pass_on(out);
    }

    pub(super) fn one(&mut self, out: &mut String, row: Row<'_>) {
        self.is_harmless = false;
        self.add(row);
        self.pass_on(out);
    }

    fn pass_on(&mut self, out: &mut String) {
        out.push_str(simdutf8::basic::from_utf8(&self.written).unwrap_or_default());
        self.written.clear();
    }

    #[inline(always)]
    fn add(&mut self, Row { item, depth, span, alarm, .. }: Row<'_>) {
        let node = match item {
            Item::Node(node) => node,
            Item::Finding(located) => return self.finding(located.finding, depth),
        };
        self.margin(Some(span).filter(|_| !node.is_generated()), depth);
        let is_ordinary = alarm.is_none() && depth > 0;
        match Key::of(node).filter(|_| is_ordinary) {
            Some(key) if self.captions.repeat(key, &mut self.written) => {}
            Some(key) => {
                let start = self.written.len();
                self.caption(node, depth, Ink::Name);
                self.captions.keep(key, &self.written[start..]);
            }
            None => {
                self.caption(node, depth, alarm.map_or(if depth == 0 { Ink::Strong } else { Ink::Name }, Ink::Alarm))
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, text: &str) {
        self.written.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    fn paint(&mut self, ink: Ink, write: impl FnOnce(&mut Self)) {
        if self.palette.has_colour {
            self.push(ink.opening());
        }
        write(self);
        if self.palette.has_colour {
            self.push(ink.closing());
        }
    }

    /// The offset and length, or blanks in their place, and the indentation.
    #[inline(always)]
    fn margin(&mut self, span: Option<Span>, depth: usize) {
        const BLANKS: [u8; 48] = [b' '; 48];
        let (start, width) = (self.written.len(), GUTTER + 2 * depth);
        let is_small = span.is_none_or(|span| span.end() < NUMBERS.len());
        if !is_small || width > BLANKS.len() || self.palette.has_colour {
            return self.any_margin(span, depth);
        }
        self.written.extend_from_slice(&BLANKS);
        if let Some(span) = span {
            let numbers = &mut self.written[start..][..2 * NUMBER_WIDTH];
            numbers[..NUMBER_WIDTH].copy_from_slice(&NUMBERS[span.start()]);
            numbers[NUMBER_WIDTH..].copy_from_slice(&NUMBERS[span.len()]);
        }
        self.written.truncate(start + width);
    }

    #[inline(never)]
    fn any_margin(&mut self, span: Option<Span>, depth: usize) {
        let (text, palette) = (&mut self.scratch, self.palette);
        text.clear();
        match span {
            Some(span) => palette.paint(text, Ink::Faint, |text| {
                text.padded(span.start() as u64, NUMBER_WIDTH, ' ');
                text.padded(span.len() as u64, NUMBER_WIDTH, ' ');
            }),
            None => text.spaces(2 * NUMBER_WIDTH),
        }
        text.spaces(2 + 2 * depth);
        self.written.extend_from_slice(text.as_bytes());
    }

    #[inline(never)]
    fn finding(&mut self, Finding { rule, span, message }: &Finding, depth: usize) {
        self.margin(Some(*span), depth);
        let ([level, blank, code], message) = (rule.title(), safe(message));
        let parts = ["! ", level, blank, code, ": ", &message, " (", rule.reference(), ")"];
        self.paint(Ink::of(rule.alarm()), |rows| parts.into_iter().for_each(|part| rows.push(part)));
        self.push("\n");
    }

    /// All of a node's row after its margin.
    #[inline(never)]
    fn caption(&mut self, node: Node<'_>, depth: usize, ink: Ink) {
        let is_bracketed = node.is_generated() && depth > 0;
        if let Some(mask) = node.mask() {
            self.paint(Ink::Faint, |rows| rows.push_made(|text| outline::write_bits(text, node, mask)));
        } else if is_bracketed {
            self.push("[");
        }
        self.paint(ink, |rows| rows.push_ready(node.label()));
        match node.ready_text() {
            Some("") => {}
            Some(ready) => {
                self.push(": ");
                self.push_ready(ready);
            }
            None if node.content().is_some_and(Span::is_empty) => {}
            None => {
                self.push(": ");
                self.push_made(|text| node.write_safe_value(text));
            }
        }
        self.push(if is_bracketed { "]\n" } else { "\n" });
    }

    #[inline(always)]
    fn push_ready(&mut self, ready: &str) {
        if self.is_harmless { self.push(ready) } else { self.push_made(|text| text.safe(ready)) }
    }

    #[inline(always)]
    fn push_made(&mut self, write: impl FnOnce(&mut String)) {
        self.scratch.clear();
        write(&mut self.scratch);
        self.written.extend_from_slice(self.scratch.as_bytes());
    }
}
