//! The line that says what a record is.

use super::{Clock, Ink, Palette};
use crate::{
    carrier::bpsec::Protection,
    session::Record,
    support::text::{Append, put},
    tree::Severity,
};

/// Endpoints are filled to this width, which lines up ipn endpoints.
const ENDPOINT_WIDTH: usize = 8;

/// `frame time source → destination dialect summary [finding]`.
pub(super) fn line(out: &mut String, record: &Record, clock: &mut Clock, palette: Palette) {
    palette.paint(out, Ink::Faint, |out| {
        out.padded(record.frame(), 5);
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
