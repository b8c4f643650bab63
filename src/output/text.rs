//! Records for people: a line each, or a tree.

use super::{
    Clock, Ink, Palette,
    outline::{self, Item, Row},
};
use crate::{
    carrier::bpsec::Protection,
    session::Record,
    support::text::{Append, put},
    tree::{Finding, Node, Severity, Span},
};

/// Endpoints are filled to this width, which lines up ipn endpoints.
const ENDPOINT_WIDTH: usize = 8;
/// The width of a row's offset and length.
const GUTTER: usize = 12;

/// `frame time source → destination dialect summary [finding]`.
pub(super) fn line(out: &mut String, record: &Record, clock: &mut Clock, palette: Palette) {
    palette.paint(out, Ink::Faint, |out| {
        out.five_wide(record.frame());
        out.push(' ');
        clock.write(out, record);
    });
    if !record.source().is_empty() {
        out.spaces(1 + ENDPOINT_WIDTH.saturating_sub(record.source().len()));
        palette.say(out, Ink::Name, record.source());
        out.push_str(" → ");
        palette.say(out, Ink::Name, record.destination());
        out.spaces(1 + ENDPOINT_WIDTH.saturating_sub(record.destination().len()));
    }
    palette.paint(out, Ink::Faint, |out| out.push_str(record.dialect().map_or("-", |dialect| dialect.name())));
    out.push_str("  ");
    if let Some(identity) = record.passage().identity {
        palette.say(out, Ink::Name, identity);
        out.push_str(": ");
    }
    let worst = record.worst();
    let ink = match worst.map(|worst| worst.rule.severity()) {
        Some(alarm @ (Severity::Warning | Severity::Error)) => Ink::Alarm(alarm),
        _ if record.is_from_manager() => Ink::Control,
        _ => Ink::Plain,
    };
    palette.say(out, ink, record.summary());
    if record.protection() == Some(Protection::Verified) {
        palette.say(out, Ink::Good, "  [verified]");
    }
    if let Some(worst) = worst {
        palette.paint(out, Ink::Alarm(worst.rule.severity()), |out| {
            out.extend(["  [", worst.rule.severity().name(), " ", worst.rule.code()]);
            if let others @ 1.. = record.located().filter(|located| !located.finding.rule.is_habit()).count() - 1 {
                put!(out, " +{others}");
            }
            out.push(']');
        });
    }
    out.push('\n');
}

pub(super) fn tree(out: &mut String, record: &Record, palette: Palette) {
    let mut scratch = String::new();
    outline::walk(record, |each| {
        row(out, each, palette, &mut scratch);
        true
    });
}

/// One row of a tree, after its offset and length.
#[inline]
pub(super) fn row(out: &mut String, row: Row<'_>, palette: Palette, scratch: &mut String) {
    match row.item {
        Item::Finding(located) => finding(out, located.finding, row.depth, palette),
        Item::Node(item) if !palette.has_colour => plain_node(out, item, row.depth, scratch),
        Item::Node(item) => coloured_node(out, item, (row.depth, row.alarm), scratch),
    }
}

/// Most long output has no colour, so that case is compiled apart.
#[inline(never)]
fn plain_node(out: &mut String, item: Node<'_>, depth: usize, scratch: &mut String) {
    node(out, item, (depth, None), Palette { has_colour: false }, scratch);
}

#[inline(never)]
fn coloured_node(out: &mut String, item: Node<'_>, place: (usize, Option<Severity>), scratch: &mut String) {
    node(out, item, place, Palette { has_colour: true }, scratch);
}

#[inline(always)]
fn margin(out: &mut String, span: Span, depth: usize, palette: Palette) {
    palette.start(out, Ink::Faint);
    out.five_wide(span.start() as u64);
    out.five_wide(span.len() as u64);
    palette.end(out, Ink::Faint);
    out.spaces(2 + 2 * depth);
}

fn finding(out: &mut String, finding: &Finding, depth: usize, palette: Palette) {
    margin(out, finding.span, depth, palette);
    palette.paint(out, Ink::of(finding.rule.alarm()), |out| {
        out.push_str("! ");
        out.extend(finding.rule.title());
        out.push_str(": ");
        out.safe(finding.message());
        out.extend([" (", finding.rule.reference(), ")"]);
    });
    out.push('\n');
}

#[inline(always)]
fn node(
    out: &mut String,
    node: Node<'_>,
    (depth, alarm): (usize, Option<Severity>),
    palette: Palette,
    scratch: &mut String,
) {
    if node.is_generated() {
        out.spaces(GUTTER + 2 * depth)
    } else {
        margin(out, node.span(), depth, palette)
    }
    let is_bracketed = node.is_generated() && depth > 0;
    if let Some(mask) = node.mask() {
        palette.paint(out, Ink::Faint, |out| outline::write_bits(out, node, mask));
    } else if is_bracketed {
        out.push('[');
    }
    let ink = alarm.map_or(if depth == 0 { Ink::Strong } else { Ink::Name }, Ink::Alarm);
    palette.start(out, ink);
    if node.has_own_label() {
        out.safe(node.label())
    } else {
        out.push_str(node.field().label())
    }
    palette.end(out, ink);
    if node.has_plain_text() {
        out.push_str(": ");
        node.write_text(out);
    } else if let text = node.text_in(scratch)
        && !text.is_empty()
    {
        out.push_str(": ");
        out.safe(text);
    }
    if is_bracketed {
        out.push(']');
    }
    out.push('\n');
}
