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
    session::{Place, Record},
    support::{
        ascii::is_harmless,
        printout::{Excerpt, PaddedBytes, Printout, SHORT},
        text::Append,
    },
    tree::{Node, Span},
};

/// The widest margin that is written in one piece.
const MAX_MARGIN: usize = 48;

/// It holds a margin, a label, a text, and the marks around them.
type Room = [u8; MAX_MARGIN + 2 * SHORT + 8];

/// The characters of a number that is filled with blanks to its width, as the bytes of a little-endian integer.
type Column = u64;

/// None if the number is wider than its column.
const fn column(mut number: usize) -> Option<Column> {
    let (mut column, mut place) = (*b"    0\0\0\0", NUMBER_WIDTH);
    while number > 0 && place > 0 {
        place -= 1;
        column[place] = b'0' + (number % 10) as u8;
        number /= 10;
    }
    if number == 0 { Some(u64::from_le_bytes(column)) } else { None }
}

static SMALL_COLUMNS: [Column; 1024] = {
    let (mut table, mut number) = ([0; 1024], 0);
    while number < table.len() {
        table[number] = column(number).unwrap();
        number += 1;
    }
    table
};

#[cold]
#[inline(never)]
fn large_columns(span: Span) -> Option<[Column; 2]> {
    Some([column(span.start())?, column(span.len())?])
}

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
    fn row(&mut self, row: Row<'_>) -> bool {
        let Row { item, depth, has_children, has_findings, .. } = row;
        match item {
            Item::Node(node) if has_children && !has_findings && node.has_only_bits() => {
                self.word(node, depth);
                return false;
            }
            Item::Node(node) => self.node(node, depth),
            Item::Finding(_) => self.push_row(row),
        }
        true
    }

    /// Writes a number and its bit fields, or a lone bit field.
    #[inline(never)]
    fn word(&mut self, node: Node<'_>, depth: usize) {
        let start = self.out.len();
        let Some((key, margin)) = Key::of(node, depth).zip(Margin::small(row::span_of(node), depth)) else {
            return self.subtree(node, depth);
        };
        if let Some(word) = self.words.get(key, depth) {
            self.out.push(&word.text);
            let rows = self.out.since_mut(start);
            word.starts.iter().for_each(|row| rows[*row..][..GUTTER].copy_from_slice(&margin.start[..GUTTER]));
        } else {
            self.subtree(node, depth);
            self.words.keep(key, depth, self.out.since(start));
        }
    }

    fn subtree(&mut self, node: Node<'_>, depth: usize) {
        self.the_long_way(node, depth);
        node.children().for_each(|child| self.subtree(child, depth + 1));
    }

    #[inline(always)]
    fn node(&mut self, node: Node<'_>, depth: usize) {
        let Some(margin) = Margin::small(row::span_of(node), depth) else { return self.the_long_way(node, depth) };
        let key = Key::of(node, depth);
        if let Some((text, length)) = key.and_then(|key| self.captions.get(key)) {
            margin.write(self.out.room())[..SHORT].copy_from_slice(text);
            return self.out.advance(margin.width + length);
        }
        let start = self.out.len() + margin.width;
        self.compose(node, depth, margin);
        if let Some(key) = key {
            self.captions.keep(key, self.out.since(start));
        }
    }

    /// Writes a node's row from its parts.
    #[inline(always)]
    fn compose(&mut self, node: Node<'_>, depth: usize, margin: Margin) {
        let (label, length) = match (node.mask(), node.label_excerpt().short()) {
            (None, Some(label)) => label,
            (Some(_), _) if !node.has_children() => return self.word(node, depth),
            _ => return self.the_long_way(node, depth),
        };
        let brackets = usize::from(row::is_bracketed(node, depth));
        let text = node.text_excerpt().unwrap_or_else(|| value(self.scratch, node));
        let room = margin.write(self.out.room());
        room[0] = b'[';
        room[brackets..][..SHORT].copy_from_slice(label);
        room[brackets + length..][..2].copy_from_slice(b": ");
        let length = brackets + length + if text.length > 0 { 2 } else { 0 };
        let end = if brackets > 0 { b"]\n" } else { b"\n " };
        if let Some((text, text_length)) = text.short() {
            room[length..][..SHORT].copy_from_slice(text);
            room[length + text_length..][..2].copy_from_slice(end);
            self.out.advance(margin.width + length + text_length + 1 + brackets);
        } else {
            self.out.advance(margin.width + length);
            self.out.push(&text.source[..text.length]);
            *self.out.room() = *end;
            self.out.advance(1 + brackets);
        }
    }

    #[inline(never)]
    fn the_long_way(&mut self, node: Node<'_>, depth: usize) {
        self.push_row(Row::of(node, depth, Place::Pdu));
    }

    #[inline(never)]
    fn push_row(&mut self, row: Row<'_>) {
        self.scratch.clear();
        row::write(self.scratch, row, Palette::default());
        self.out.push(self.scratch.as_bytes());
    }
}

/// Makes the text of a node that has none ready.
#[inline(never)]
fn value<'s>(scratch: &'s mut String, node: Node<'_>) -> Excerpt<'s> {
    scratch.clear();
    node.write_safe_value(scratch);
    let length = scratch.len();
    scratch.spaces(SHORT);
    Excerpt { source: scratch.as_bytes(), length }
}

/// A margin that can be put together from tables.
#[derive(Clone, Copy)]
struct Margin {
    /// Its first characters: both columns, and blanks.
    start: [u8; 16],
    width: usize,
}

impl Margin {
    #[inline(always)]
    fn small(span: Option<Span>, depth: usize) -> Option<Self> {
        // A digit has the bit of a blank, and so comes through unchanged.
        let mut start = u128::from_le_bytes([b' '; 16]);
        if let Some(span) = span {
            let [offset, length] = match [span.start(), span.len()].map(|number| SMALL_COLUMNS.get(number)) {
                [Some(offset), Some(length)] => [*offset, *length],
                _ => large_columns(span)?,
            };
            start |= u128::from(offset) | u128::from(length) << (8 * NUMBER_WIDTH);
        }
        let width = GUTTER + INDENT * depth;
        (depth <= (MAX_MARGIN - GUTTER) / INDENT).then_some(Self { start: start.to_le_bytes(), width })
    }

    /// Fills the start of `room`, and returns what lies after it.
    #[inline(always)]
    fn write(self, room: &mut Room) -> &mut [u8] {
        room[..self.start.len()].copy_from_slice(&self.start);
        room[self.start.len()..MAX_MARGIN].fill(b' ');
        &mut room[self.width..]
    }
}
