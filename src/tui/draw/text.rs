//! Text at length: wrapped paragraphs, and tables that scroll sideways.

use ratatui::{
    Frame,
    layout::{Margin, Rect},
    text::Line,
    widgets::Paragraph,
};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::Theme;
use crate::tui::{app::Pager, detail::Detail};

/// Splits off the first line of at most `width` columns, at a blank or comma if one is near its end.
fn split_line(text: &str, width: usize) -> (&str, &str) {
    let mut used = 0;
    let overflows = |character: char| {
        used += character.width().unwrap_or(0);
        used > width
    };
    let Some(end) = text.find(overflows) else { return (text, "") };
    let at_word = text[..end].rfind([' ', ',']).map(|at| at + 1).filter(|at| *at > end / 2);
    text.split_at(at_word.unwrap_or(end).max(text.ceil_char_boundary(1)))
}

pub(super) fn draw(frame: &mut Frame<'_>, area: Rect, detail: &Detail, pager: &mut Pager, theme: Theme) {
    let area = area.inner(Margin::new(1, 0));
    let mut lines = Vec::new();
    for passage in &detail.0 {
        let width = if passage.wraps { area.width.into() } else { usize::MAX };
        let pieces = std::iter::successors(Some(split_line(&passage.text, width)), |(_, rest)| {
            (!rest.is_empty()).then(|| split_line(rest, width))
        });
        lines.extend(pieces.map(|(line, _)| (passage.ink, line)));
    }
    let shown = scroll(pager, &lines, area);
    let widest = shown.iter().map(|(_, line)| line.width()).max().unwrap_or(0);
    pager.left = pager.left.min(widest.saturating_sub(area.width.into()).min(30_000) as u16);
    let shown: Vec<_> = shown.iter().map(|(ink, line)| Line::styled(*line, theme.style(*ink))).collect();
    frame.render_widget(Paragraph::new(shown).scroll((0, pager.left)), area);
}

/// The lines that a pager has in sight.
pub(super) fn scroll<'a, T>(pager: &mut Pager, lines: &'a [T], area: Rect) -> &'a [T] {
    (pager.count, pager.viewport.height) = (lines.len(), area.height.into());
    pager.viewport.top = pager.viewport.top.min(lines.len().saturating_sub(pager.viewport.height));
    &lines[pager.viewport.top..lines.len().min(pager.viewport.top + pager.viewport.height)]
}
