//! All rows of a record's tree.
//!
//! A large capture has many millions of them, and appending a few bytes to a `String` costs far more in checks and
//! calls than in copying. So those that need neither colour nor escapes are put together as bytes, from pieces of
//! fixed size. They read as [`row::write`] has them.

use super::{
    Palette,
    captions::{Captions, Key, Words},
    outline::{self, Item, Row},
    row::{self, GUTTER, INDENT, NUMBER_WIDTH},
};
use crate::{
    session::Record,
    support::{
        ascii::is_harmless,
        printout::{Excerpt, PaddedBytes, Printout},
    },
    tree::{Finding, Node, Span},
};

/// The widest margin that is written in one piece.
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
    captions: Option<Captions>,
    words: Words,
    scratch: String,
}

impl Rows {
    pub(super) fn write(&mut self, out: &mut Printout, record: &Record, palette: Palette) {
        if palette.has_colour || !record.trees().all(|tree| is_harmless(tree.texts())) {
            return outline::walk(record, |row| {
                row::write(out.text(), row, palette);
                true
            });
        }
        let captions = self.captions.get_or_insert_default();
        let mut plain = Plain { out: out.bytes(), captions, words: &mut self.words, scratch: &mut self.scratch };
        outline::walk(
            record,
            #[inline(always)]
            move |row| plain.row(row),
        );
    }
}

/// Writes the rows of one record, none of whose texts needs an escape.
struct Plain<'a> {
    out: &'a mut PaddedBytes,
    captions: &'a mut Captions,
    words: &'a mut Words,
    scratch: &'a mut String,
}

impl Plain<'_> {
    /// Returns whether the rows within it are still to be written.
    #[inline(always)]
    fn row(&mut self, Row { item, depth, has_children, has_findings, .. }: Row<'_>) -> bool {
        match item {
            Item::Node(node) if has_children && !has_findings && node.has_only_bits() => {
                self.word(node, depth);
                return false;
            }
            Item::Node(node) => self.node(node, depth),
            Item::Finding(located) => self.finding(located.finding, depth),
        }
        true
    }

    /// Writes a number and its bit fields.
    #[inline(never)]
    fn word(&mut self, node: Node<'_>, depth: usize) {
        let (place, start) = (Key::of(node, depth).map(|key| (key, node.span(), depth)), self.out.len());
        if let Some(rows) = place.and_then(|place| self.words.get(place)) {
            return self.out.push(rows);
        }
        self.subtree(node, depth);
        if let Some(place) = place {
            self.words.keep(place, self.out.since(start));
        }
    }

    fn subtree(&mut self, node: Node<'_>, depth: usize) {
        self.node(node, depth);
        node.children().for_each(|child| self.subtree(child, depth + 1));
    }

    #[inline(always)]
    fn node(&mut self, node: Node<'_>, depth: usize) {
        let key = Key::of(node, depth);
        if !key.is_some_and(|key| self.repeat(node, key, depth)) {
            let caption = self.compose(node, depth);
            if let Some(key) = key {
                self.captions.keep(key, self.out.since(caption));
            }
        }
    }

    /// Writes a node's row with a caption that was kept. Returns whether it could.
    #[inline(always)]
    fn repeat(&mut self, node: Node<'_>, key: Key, depth: usize) -> bool {
        let Some((text, length)) = self.captions.get(key) else { return false };
        let Some(margin) = Margin::small(row::span_of(node), depth) else { return false };
        self.out.fill(|room: &mut [u8; MAX_MARGIN + Captions::SIZE]| {
            margin.write(room);
            room[margin.width..][..Captions::SIZE].copy_from_slice(text);
            margin.width + length
        });
        true
    }

    /// Writes a node's row from its parts. Returns where its caption starts.
    #[inline(never)]
    fn compose(&mut self, node: Node<'_>, depth: usize) -> usize {
        self.margin(row::span_of(node), depth);
        let (start, is_bracketed) = (self.out.len(), row::is_bracketed(node, depth));
        if let Some(mask) = node.mask() {
            self.push_made(|text| outline::write_bits(text, node, mask));
        } else if is_bracketed {
            self.out.push_all(b"[");
        }
        self.out.push_excerpt(node.label_excerpt());
        match node.text_excerpt() {
            Some(Excerpt { length: 0, .. }) => {}
            Some(text) => {
                self.out.push_all(b": ");
                self.out.push_excerpt(text);
            }
            None if node.content().is_some_and(Span::is_empty) => {}
            None => {
                self.out.push_all(b": ");
                self.push_made(|text| node.write_safe_value(text));
            }
        }
        if is_bracketed {
            self.out.push_all(b"]\n")
        } else {
            self.out.push_all(b"\n")
        }
        start
    }

    #[inline(never)]
    fn finding(&mut self, finding: &Finding, depth: usize) {
        self.margin(Some(finding.span), depth);
        self.push_made(|text| row::finding(text, finding, Palette::default()));
        self.out.push_all(b"\n");
    }

    #[inline(always)]
    fn margin(&mut self, span: Option<Span>, depth: usize) {
        match Margin::small(span, depth) {
            Some(margin) => self.out.fill(|room: &mut [u8; MAX_MARGIN]| {
                margin.write(room);
                margin.width
            }),
            None => self.push_made(|text| row::margin(text, span, depth, Palette::default())),
        }
    }

    #[inline(always)]
    fn push_made(&mut self, write: impl FnOnce(&mut String)) {
        self.scratch.clear();
        write(self.scratch);
        self.out.push(self.scratch.as_bytes());
    }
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
        (depth <= (MAX_MARGIN - GUTTER) / INDENT).then(|| Self { numbers, width: GUTTER + INDENT * depth })
    }

    #[inline(always)]
    fn write(self, room: &mut [u8]) {
        room[..8].copy_from_slice(&self.numbers[0]);
        room[NUMBER_WIDTH..][..8].copy_from_slice(&self.numbers[1]);
        room[GUTTER..MAX_MARGIN].fill(b' ');
    }
}
