//! The rows of a record's tree as text.
//!
//! A large capture has many millions of them, and appending a few bytes to a `String` costs far more in checks and
//! calls than in copying. So rows are put together as bytes, from pieces of fixed size.

use super::{
    Ink, Palette,
    captions::{CAPTION_SIZE, Captions, Key},
    outline::{self, Item, Row},
};
use crate::{
    session::Record,
    support::{
        ascii::is_harmless,
        text::{Append, safe},
    },
    tree::{Finding, Node, Severity, Span},
};

/// The width of an offset and of a length, and that of both with the blanks after them.
const NUMBER_WIDTH: usize = 5;
const GUTTER: usize = 2 * NUMBER_WIDTH + 2;

/// The widest margin that is copied in one piece.
const MAX_MARGIN: usize = 48;

/// Small numbers, each filled with blanks on the left to its width, and on the right to a size that is quick to copy.
static NUMBERS: [[u8; 8]; 1024] = {
    let (mut table, mut number) = ([*b"    0   "; 1024], 1);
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
    fn add(&mut self, Row { item, depth, alarm, .. }: Row<'_>) {
        match item {
            Item::Node(node) if self.repeat(node, depth) => {}
            Item::Node(node) if self.is_harmless && !self.palette.has_colour => self.node::<true>(node, depth, None),
            Item::Node(node) => self.node::<false>(node, depth, alarm),
            Item::Finding(located) => self.finding(located.finding, depth),
        }
    }

    /// Writes a node's row with a caption that was kept. Returns whether it could.
    #[inline(always)]
    fn repeat(&mut self, node: Node<'_>, depth: usize) -> bool {
        let Some((text, length)) = Key::of(node, depth).and_then(|key| self.captions.get(key)) else { return false };
        let Some(margin) = Margin::small(span_of(node), depth) else { return false };
        let end = self.written.len() + margin.width + length;
        let room = margin.write::<{ MAX_MARGIN + CAPTION_SIZE }>(&mut self.written);
        room[margin.width..][..CAPTION_SIZE].copy_from_slice(text);
        self.written.truncate(end);
        true
    }

    /// Most long output has neither colour nor anything to escape, so that case is compiled apart.
    #[inline(never)]
    fn node<const IS_PLAIN: bool>(&mut self, node: Node<'_>, depth: usize, alarm: Option<Severity>) {
        let (has_colour, is_harmless) =
            if IS_PLAIN { (false, true) } else { (self.palette.has_colour, self.is_harmless) };
        self.margin(span_of(node), depth, has_colour);
        let (start, is_bracketed) = (self.written.len(), node.is_generated() && depth > 0);
        if let Some(mask) = node.mask() {
            self.paint(has_colour.then_some(Ink::Faint), |rows| {
                rows.push_made(|text| outline::write_bits(text, node, mask))
            });
        } else if is_bracketed {
            self.push("[");
        }
        let ink = alarm.map_or(if depth == 0 { Ink::Strong } else { Ink::Name }, Ink::Alarm);
        self.paint(has_colour.then_some(ink), |rows| rows.push_ready(node.label(), is_harmless));
        match node.ready_text() {
            Some("") => {}
            Some(ready) => {
                self.push(": ");
                self.push_ready(ready, is_harmless);
            }
            None if node.content().is_some_and(Span::is_empty) => {}
            None => {
                self.push(": ");
                self.push_made(|text| node.write_safe_value(text));
            }
        }
        if is_bracketed {
            self.push("]");
        }
        self.push("\n");
        if let Some(key) = Key::of(node, depth).filter(|_| !has_colour) {
            self.captions.keep(key, &self.written[start..]);
        }
    }

    #[inline(always)]
    fn push(&mut self, text: &str) {
        self.written.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    fn paint(&mut self, ink: Option<Ink>, write: impl FnOnce(&mut Self)) {
        ink.into_iter().for_each(|ink| self.push(ink.opening()));
        write(self);
        ink.into_iter().for_each(|ink| self.push(ink.closing()));
    }

    /// The offset and length, or blanks in their place, and the indentation.
    #[inline(always)]
    fn margin(&mut self, span: Option<Span>, depth: usize, has_colour: bool) {
        let Some(margin) = Margin::small(span, depth).filter(|_| !has_colour) else {
            return self.any_margin(span, depth);
        };
        let end = self.written.len() + margin.width;
        margin.write::<MAX_MARGIN>(&mut self.written);
        self.written.truncate(end);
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
        self.margin(Some(*span), depth, self.palette.has_colour);
        let ([level, blank, code], message) = (rule.title(), safe(message));
        let parts = ["! ", level, blank, code, ": ", &message, " (", rule.reference(), ")"];
        self.paint(self.palette.has_colour.then_some(Ink::of(rule.alarm())), |rows| {
            parts.into_iter().for_each(|part| rows.push(part))
        });
        self.push("\n");
    }

    #[inline(always)]
    fn push_ready(&mut self, ready: &str, is_harmless: bool) {
        if is_harmless { self.push(ready) } else { self.push_made(|text| text.safe(ready)) }
    }

    #[inline(always)]
    fn push_made(&mut self, write: impl FnOnce(&mut String)) {
        self.scratch.clear();
        write(&mut self.scratch);
        self.written.extend_from_slice(self.scratch.as_bytes());
    }
}

/// A derived node shows no offset and length.
#[inline(always)]
fn span_of(node: Node<'_>) -> Option<Span> {
    (!node.is_generated()).then(|| node.span())
}

/// A margin that can be put together from tables.
#[derive(Clone, Copy)]
struct Margin {
    numbers: [[u8; 8]; 2],
    width: usize,
}

impl Margin {
    #[inline(always)]
    fn small(span: Option<Span>, depth: usize) -> Option<Self> {
        let numbers = match span {
            Some(span) => [*NUMBERS.get(span.start())?, *NUMBERS.get(span.len())?],
            None => [[b' '; 8]; 2],
        };
        (depth <= (MAX_MARGIN - GUTTER) / 2).then(|| Self { numbers, width: GUTTER + 2 * depth })
    }

    /// Appends `SIZE` bytes that start with it, and returns them. A copy of fixed length needs no call, so too much
    /// is written, for the caller to take back.
    #[inline(always)]
    fn write<const SIZE: usize>(self, out: &mut Vec<u8>) -> &mut [u8] {
        let start = out.len();
        out.extend_from_slice(&[b' '; SIZE]);
        let room = &mut out[start..start + SIZE];
        room[..8].copy_from_slice(&self.numbers[0]);
        room[NUMBER_WIDTH..][..8].copy_from_slice(&self.numbers[1]);
        room
    }
}
