//! All rows of a record's tree.
//!
//! A large capture has many millions of them, and appending a few bytes to a `String` costs far more in checks and
//! calls than in copying. So those that need neither colour nor escapes are put together as bytes, from pieces of
//! fixed size. They read as [`row::write`] has them.

use super::{
    Palette,
    captions::{Captions, Key, WordKey, Words},
    outline::{self, Item, Row},
    row::{self, GUTTER, INDENT, NUMBER_WIDTH},
};
use crate::{
    session::{Place, Record},
    support::{
        ascii::is_harmless,
        printout::{Excerpt, PaddedBytes, Printout},
        text::BLANKS,
    },
    tree::{Node, Span},
};

/// The widest margin that is written in one piece.
const MAX_MARGIN: usize = 48;

/// It holds a margin and a caption.
type Room = [u8; 512];

/// A number that is filled with blanks to its width, and blanks after it.
type Column = [u8; 8];

/// None if the number is wider than its column.
const fn column(mut number: usize) -> Option<Column> {
    let (mut column, mut place) = (*b"    0   ", NUMBER_WIDTH);
    while number > 0 && place > 0 {
        place -= 1;
        column[place] = b'0' + (number % 10) as u8;
        number /= 10;
    }
    if number == 0 { Some(column) } else { None }
}

static SMALL_COLUMNS: [Column; 1024] = {
    let (mut table, mut number) = ([[0; _]; _], 0);
    while number < table.len() {
        table[number] = column(number).unwrap();
        number += 1;
    }
    table
};

#[cold]
#[inline(never)]
fn large_column(number: usize) -> Option<Column> {
    column(number)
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
            Item::Node(node) => self.node(node, depth).unwrap_or_else(|| self.other_node(node, depth)),
            Item::Finding(_) => self.the_long_way(row),
        }
        true
    }

    /// Writes the row of a node that is no bit field, if it fits.
    #[inline(always)]
    fn node(&mut self, node: Node<'_>, depth: usize) -> Option<()> {
        let room = self.out.room()?;
        let mut end = margin(room, row::span_of(node), depth)?;
        let is_bracketed = row::is_bracketed(node, depth);
        if is_bracketed {
            end = put(room, end, b"[")?;
        }
        end += match Key::of(node) {
            Some(key) => self.captions.write(key, &mut room[end..], |room| caption(room, node, self.scratch)),
            None => caption(&mut room[end..], node, self.scratch),
        }?;
        end = if is_bracketed { put(room, end, b"]\n") } else { put(room, end, b"\n") }?;
        self.out.advance(end);
        Some(())
    }

    #[inline(never)]
    fn other_node(&mut self, node: Node<'_>, depth: usize) {
        if node.mask().is_some() && !node.has_children() {
            self.word(node, depth);
        } else {
            self.the_long_way(Row::of(node, depth, Place::Pdu));
        }
    }

    /// Writes a number and its bit fields, or a lone bit field.
    #[inline(never)]
    fn word(&mut self, node: Node<'_>, depth: usize) {
        let start = self.out.len();
        let Some((key, gutter)) = WordKey::of(node, depth).zip(gutter(node.span())) else {
            return self.subtree(node, depth);
        };
        if let Some(word) = self.words.get(key) {
            self.out.push(&word.text);
            if word.span != node.span() {
                let rows = self.out.since_mut(start);
                word.starts.iter().for_each(|row| write_gutter(&mut rows[*row..], gutter));
            }
        } else {
            self.subtree(node, depth);
            self.words.keep(key, node.span(), self.out.since(start));
        }
    }

    fn subtree(&mut self, node: Node<'_>, depth: usize) {
        self.the_long_way(Row::of(node, depth, Place::Pdu));
        node.children().for_each(|child| self.subtree(child, depth + 1));
    }

    #[inline(never)]
    fn the_long_way(&mut self, row: Row<'_>) {
        self.scratch.clear();
        match self.out.room().and_then(|room| margin(room, row::shown_span(row), row.depth)) {
            Some(width) => {
                self.out.advance(width);
                row::write_caption(self.scratch, row, Palette::default());
            }
            None => row::write(self.scratch, row, Palette::default()),
        }
        self.out.push(self.scratch.as_bytes());
    }
}

/// Writes `mark` at `place`, and returns where it ends.
#[inline(always)]
fn put<const LENGTH: usize>(room: &mut [u8], place: usize, mark: &[u8; LENGTH]) -> Option<usize> {
    *room.get_mut(place..)?.first_chunk_mut()? = *mark;
    Some(place + LENGTH)
}

/// The columns of an offset and a length.
#[inline(always)]
fn gutter(span: Span) -> Option<[Column; 2]> {
    let column = |number| SMALL_COLUMNS.get(number).copied().or_else(|| large_column(number));
    Some([column(span.start())?, column(span.len())?])
}

#[inline(always)]
fn write_gutter(row: &mut [u8], [offset, length]: [Column; 2]) {
    let row = &mut row[..2 * NUMBER_WIDTH];
    row[..size_of::<Column>()].copy_from_slice(&offset);
    row[NUMBER_WIDTH..].copy_from_slice(&length[..NUMBER_WIDTH]);
}

/// Writes a margin if it fits, and returns its width.
#[inline(always)]
fn margin(room: &mut Room, span: Option<Span>, depth: usize) -> Option<usize> {
    room[..MAX_MARGIN].fill(b' ');
    if let Some(span) = span {
        write_gutter(room, gutter(span)?);
    }
    (depth <= (MAX_MARGIN - GUTTER) / INDENT).then(|| GUTTER + INDENT * depth)
}

/// Writes the label and the text of a node that is no bit field if they fit, and returns their length.
#[inline(always)]
fn caption(room: &mut [u8], node: Node<'_>, scratch: &mut String) -> Option<usize> {
    let (label, length) = node.label_excerpt().short().filter(|_| node.mask().is_none())?;
    put(room, 0, label)?;
    let text = node.text_excerpt().unwrap_or_else(|| value(scratch, node));
    if text.length == 0 {
        return Some(length);
    }
    let start = put(room, length, b": ")?;
    match text.short() {
        Some((short, _)) => drop(put(room, start, short)?),
        None => room.get_mut(start..start + text.length)?.copy_from_slice(&text.source[..text.length]),
    }
    Some(start + text.length)
}

/// Makes the text of a node that has none ready.
#[inline(never)]
fn value<'s>(scratch: &'s mut String, node: Node<'_>) -> Excerpt<'s> {
    scratch.clear();
    node.write_safe_value(scratch);
    let length = scratch.len();
    scratch.push_str(BLANKS);
    Excerpt { source: scratch.as_bytes(), length }
}
