//! One row of a record's tree as text.

use super::{
    Ink, Palette,
    outline::{self, Item, Row},
};
use crate::{
    support::text::Append,
    tree::{Finding, Node, Span},
};

/// The width of an offset and of a length, and that of both with the blanks after them.
pub(super) const NUMBER_WIDTH: usize = 5;
pub(super) const GUTTER: usize = 2 * NUMBER_WIDTH + 2;
pub(super) const INDENT: usize = 2;

/// A margin, and then a caption.
pub(super) fn write(out: &mut String, row: Row<'_>, palette: Palette) {
    margin(out, shown_span(row), row.depth, palette);
    write_caption(out, row, palette);
}

pub(super) fn write_caption(out: &mut String, row: Row<'_>, palette: Palette) {
    match row.item {
        Item::Node(shown) => node(out, shown, row, palette),
        Item::Finding(located) => finding(out, located.finding, palette),
    }
    out.push('\n');
}

pub(super) fn shown_span(row: Row<'_>) -> Option<Span> {
    if let Item::Node(node) = row.item { span_of(node) } else { Some(row.span) }
}

/// A derived node shows no offset and length.
#[inline(always)]
pub(super) fn span_of(node: Node<'_>) -> Option<Span> {
    (!node.is_generated()).then(|| node.span())
}

/// A derived node stands in brackets, unless it is a heading.
#[inline(always)]
pub(super) fn is_bracketed(node: Node<'_>, depth: usize) -> bool {
    node.is_generated() && depth > 0
}

/// The offset and length, or blanks in their place, and the indentation.
fn margin(out: &mut String, span: Option<Span>, depth: usize, palette: Palette) {
    match span {
        Some(span) => palette.paint(out, Ink::Faint, |out| {
            out.padded(span.start() as u64, NUMBER_WIDTH);
            out.padded(span.len() as u64, NUMBER_WIDTH);
        }),
        None => out.spaces(2 * NUMBER_WIDTH),
    }
    out.spaces(GUTTER - 2 * NUMBER_WIDTH + INDENT * depth);
}

fn node(out: &mut String, node: Node<'_>, Row { depth, alarm, .. }: Row<'_>, palette: Palette) {
    let is_bracketed = is_bracketed(node, depth);
    if let Some(mask) = node.mask() {
        palette.paint(out, Ink::Faint, |out| outline::write_bits(out, node, mask));
    } else if is_bracketed {
        out.push('[');
    }
    palette.say(out, alarm.map_or(if depth == 0 { Ink::Strong } else { Ink::Name }, Ink::Alarm), node.label());
    match node.ready_text() {
        Some("") => {}
        None if node.content().is_some_and(Span::is_empty) => {}
        ready => {
            out.push_str(": ");
            match ready {
                Some(ready) => out.safe(ready),
                None => node.write_safe_value(out),
            }
        }
    }
    if is_bracketed {
        out.push(']');
    }
}

fn finding(out: &mut String, Finding { rule, message, .. }: &Finding, palette: Palette) {
    palette.paint(out, Ink::of(rule.alarm()), |out| {
        let [level, blank, code] = rule.title();
        out.extend(["! ", level, blank, code, ": "]);
        out.safe(message);
        out.extend([" (", rule.reference(), ")"]);
    });
}
