//! Rows of cells under a header, each column as wide as what is in sight.

use ratatui::{Frame, layout::Rect, text::Line, widgets::Paragraph};
use unicode_width::UnicodeWidthStr;

use super::theme::Theme;
use crate::{
    output::Ink,
    support::text::{clip, safe},
    tui::sheet::Cells,
};

const GAP: usize = 2;

/// Text of exactly `width` columns.
pub(super) fn fit(text: &str, width: usize) -> String {
    let text = clip(text, width);
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}

/// `chosen` counts among `rows`. A `>` before a column's name aligns it to the right.
pub(super) fn draw(
    frame: &mut Frame<'_>,
    area: Rect,
    columns: &[&str],
    (rows, chosen): (&[Cells], usize),
    theme: Theme,
) {
    let header: Cells = columns.iter().map(|name| (Ink::Strong, name.trim_start_matches('>').to_owned())).collect();
    let all = || [&header].into_iter().chain(rows);
    let mut widths: Vec<_> =
        (0..columns.len()).map(|column| all().map(|row| safe(&row[column].1).width()).max().unwrap_or(0)).collect();
    let room = usize::from(area.width).saturating_sub(GAP * columns.len());
    widths.iter_mut().for_each(|width| *width = room.min(*width));
    for _ in room..widths.iter().sum() {
        widths.iter_mut().max().into_iter().for_each(|widest| *widest -= 1);
    }
    let line = |(number, row): (usize, &Cells)| {
        let mut line = Line::from(" ");
        for (((ink, text), width), name) in row.iter().zip(&widths).zip(columns) {
            let text = if name.starts_with('>') { format!("{text:>width$}") } else { safe(text).into_owned() };
            line.extend([theme.span(*ink, &fit(&text, *width)), " ".repeat(GAP).into()]);
        }
        if number == chosen + 1 { theme.chosen(&line, row[0].0, true, area.width) } else { line }
    };
    frame.render_widget(Paragraph::new(all().enumerate().map(line).collect::<Vec<_>>()), area);
}
