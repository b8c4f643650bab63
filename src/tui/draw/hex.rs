//! The bytes of the source that the selected row lies in.

use ratatui::{
    Frame,
    layout::Rect,
    style::Style,
    text::{Line, Span},
    widgets::Paragraph,
};

use super::theme::Theme;
use crate::{
    output::{
        Ink,
        hex::{Mark, as_char, severity_at, visible},
    },
    session::{Located, Place},
    support::text::counted,
    tui::{
        app::{App, Pane},
        dissection::Dissection,
    },
};

const GROUP: usize = 8;

fn offset_digits(length: usize) -> usize {
    (length.saturating_sub(1).max(0xfff) | 0x1000).ilog(16) as usize + 1
}

/// The columns that `count` bytes take as hex, with a gap after each group.
fn hex_width(count: usize) -> usize {
    3 * count + count.div_ceil(GROUP)
}

/// The columns that a line of `count` bytes takes, with an offset of four digits.
pub(super) fn width_for(count: usize) -> u16 {
    (1 + 4 + 2 + hex_width(count) + count) as u16
}

/// Which of a line's `count` bytes stands in a column, as hex or as a character.
pub(in crate::tui) fn byte_at(column: usize, count: usize, length: usize) -> Option<usize> {
    let column = column.checked_sub(offset_digits(length) + 3)?;
    let in_hex = || column / hex_width(GROUP) * GROUP + (column % hex_width(GROUP) / 3).min(GROUP - 1);
    Some(column.checked_sub(hex_width(count)).unwrap_or_else(in_hex)).filter(|byte| *byte < count)
}

pub(super) fn draw(frame: &mut Frame<'_>, area: Rect, app: &mut App, theme: Theme) {
    let has_focus = app.focus == Pane::Hex;
    let Some(open) = &app.open else {
        theme.pane(frame, area, "Bytes".into(), "", has_focus);
        return;
    };
    let (bytes, bits) = (open.bytes(), open.lit_bits());
    let place = if has_focus { format!("byte {0} = {0:#x}", open.byte) } else { counted(bytes.len(), "byte") };
    let inner = theme.pane(frame, area, title(open, &bits, theme), &place, has_focus);
    let digits = offset_digits(bytes.len());
    let count = [32, 16, 8]
        .into_iter()
        .find(|count| usize::from(width_for(*count)) + digits - 4 <= inner.width.into())
        .unwrap_or(4);
    app.areas.bytes_per_line = count;
    let (viewport, lit, total) = (&mut app.viewports[Pane::Hex as usize], open.lit(), bytes.len().div_ceil(count));
    if !has_focus {
        viewport.show(lit.end.saturating_sub(1) / count, total, inner.height);
    }
    let lines = viewport.show(open.byte / count, total, inner.height);
    let (marks, (source, start)) = (marks(open), open.origin(Place::Pdu));
    let pdu = if source == open.source() { start..start + open.record.bytes().len() } else { 0..0 };
    let is_lit =
        |offset: usize| if bits.is_empty() { lit.contains(&offset) } else { bits.iter().any(|(at, _)| *at == offset) };
    // A whole layer that is lit would hide the faults in it, and says little.
    let is_whole_layer = open.rows.get(open.selected).is_some_and(|row| row.depth == 0 && lit == pdu);
    let style = |offset: usize| {
        let own = if pdu.is_empty() || pdu.contains(&offset) { Style::new() } else { theme.style(Ink::Faint) };
        match severity_at(&marks, offset) {
            _ if has_focus && offset == open.byte => Style::new().reversed().bold().underlined(),
            Some(alarm) if is_lit(offset) && !is_whole_layer => theme.style(Ink::Alarm(alarm)).underlined().reversed(),
            Some(alarm) => theme.style(Ink::Alarm(alarm)).underlined(),
            None if is_lit(offset) && is_whole_layer => theme.style(Ink::Name).bold(),
            None if is_lit(offset) => theme.style(Ink::Name).reversed(),
            None => own,
        }
    };
    let line = |number: usize| {
        let offsets = number * count..bytes.len().min((number + 1) * count);
        let mut line = Line::from(theme.span(Ink::Faint, &format!(" {:0digits$x}  ", offsets.start)));
        for offset in offsets.clone() {
            let is_joined = offset + 1 < offsets.end && style(offset) == style(offset + 1);
            let gap = if (offset + 1) % GROUP == 0 { "  " } else { " " };
            line.push_span(Span::styled(format!("{:02x}", bytes[offset]), style(offset)));
            line.push_span(Span::styled(gap, if is_joined { style(offset) } else { Style::new() }));
        }
        line.push_span(" ".repeat((digits + 3 + hex_width(count)).saturating_sub(line.width())));
        line.extend(offsets.map(|offset| Span::styled(as_char(bytes[offset]).to_string(), style(offset))));
        line
    };
    frame.render_widget(Paragraph::new(lines.map(line).collect::<Vec<_>>()), inner);
}

/// The source's name, and for a bit field its bytes in binary.
fn title(open: &Dissection, bits: &[(usize, u8)], theme: Theme) -> Line<'static> {
    let mut title = Line::from(format!("Bytes: {}", open.record.bookmark.arrival.trail.source(open.source()).0.name()));
    for (byte, mask) in bits.iter().filter_map(|(offset, mask)| Some((open.bytes().get(*offset)?, mask))) {
        title.push_span(format!("  {byte:02x} = "));
        let style =
            |bit: u8| if mask >> bit & 1 == 1 { theme.style(Ink::Name).reversed() } else { theme.style(Ink::Faint) };
        title.extend((0..8).rev().map(|bit| Span::styled((byte >> bit & 1).to_string(), style(bit))));
    }
    title
}

fn marks(open: &Dissection) -> Vec<Mark> {
    let mark = |located: Located<'_>| {
        let ((source, base), range) = (open.origin(located.place), located.finding.range());
        let own = visible(range.clone(), open.record.bytes_at(located.place).len());
        Some((base + own.start..base + own.end, located.finding.rule.alarm()?))
            .filter(|_| source == open.source() && range != (0..0))
    };
    open.record.located().filter_map(mark).collect()
}
