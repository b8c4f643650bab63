//! Records for people: a line each, or a tree.

use super::{
    Clock, Ink, Palette,
    outline::{self, Item, Row},
};
use crate::{
    carrier::bpsec::Protection,
    session::Record,
    support::text::{Append, put},
    tree::Severity,
};

/// Endpoints are filled to this width, which lines up ipn endpoints.
const ENDPOINT_WIDTH: usize = 8;
/// The width of a row's offset and length.
const GUTTER: usize = 12;

/// `frame time source → destination dialect summary [finding]`.
pub(super) fn line(out: &mut String, record: &Record, clock: &mut Clock, palette: Palette) {
    palette.paint(out, Ink::Faint, |out| {
        out.padded(record.frame(), 5, ' ');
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
    let ink = match record.alarm() {
        Some(alarm @ (Severity::Warning | Severity::Error)) => Ink::Alarm(alarm),
        _ if record.is_from_manager() => Ink::Control,
        _ => Ink::Plain,
    };
    palette.say(out, ink, record.summary());
    if record.protection() == Some(Protection::Verified) {
        palette.say(out, Ink::Good, "  [verified]");
    }
    if let Some(worst) = record.worst() {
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
pub(super) fn row(out: &mut String, row: Row<'_>, palette: Palette, scratch: &mut String) {
    let is_derived = matches!(row.item, Item::Node(node) if node.is_generated());
    if is_derived {
        out.spaces(GUTTER + 2 * row.depth);
    } else {
        palette.paint(out, Ink::Faint, |out| {
            out.padded(row.span.start() as u64, 5, ' ');
            out.padded(row.span.len() as u64, 5, ' ');
        });
        out.spaces(2 + 2 * row.depth);
    }
    match row.item {
        Item::Finding(located) => palette.paint(out, Ink::of(row.alarm), |out| {
            out.push_str("! ");
            out.extend(located.finding.rule.title());
            out.push_str(": ");
            out.safe(located.finding.message());
            out.extend([" (", located.finding.rule.reference(), ")"]);
        }),
        Item::Node(node) => {
            let is_bracketed = is_derived && row.depth > 0;
            if let Some(mask) = node.mask() {
                palette.paint(out, Ink::Faint, |out| outline::write_bits(out, node, mask));
            } else if is_bracketed {
                out.push('[');
            }
            let ink = row.alarm.map_or(if row.depth == 0 { Ink::Strong } else { Ink::Name }, Ink::Alarm);
            palette.paint(out, ink, |out| {
                if node.has_own_label() { out.safe(node.label()) } else { out.push_str(node.label()) }
            });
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
        }
    }
    out.push('\n');
}
