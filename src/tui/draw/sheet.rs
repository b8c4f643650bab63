//! The views on a whole capture: a table, and below it a finding's explanation or a value's chart.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    widgets::Paragraph,
};

use super::{grid, text, theme::Theme};
use crate::{
    output::{Ink, plot},
    tui::{
        app::App,
        cursor::Motion,
        detail::Detail,
        sheet::{self, Sheet},
    },
};

pub(super) fn draw(frame: &mut Frame<'_>, body: Rect, app: &mut App, sheet: Sheet, theme: Theme) {
    let (document, cursor) = (&app.document, &mut app.sheets[sheet as usize]);
    let count = sheet.len(document);
    cursor.go(Motion::Rows(0), count);
    let has_lower =
        matches!(sheet, Sheet::Findings | Sheet::Values) && count > 0 && body.height >= 12 && !app.shares.is_zoomed;
    let height = if has_lower { (body.height / 2).min(count.min(1000) as u16 + 3) } else { body.height };
    let [upper, lower] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(body);
    let place = format!(
        "{} of {count}{}",
        count.min(cursor.row + 1),
        if sheet.is_cut(document) { "; more are left out" } else { "" }
    );
    let inner = theme.pane(frame, upper, format!("{} of the whole capture", sheet.title()).into(), &place, true);
    if count == 0 {
        return frame.render_widget(Paragraph::new(theme.span(Ink::Faint, sheet.when_empty())).centered(), inner);
    }
    app.areas.rows = Rect { y: inner.y + 1, height: inner.height.saturating_sub(1), ..inner };
    let rows = cursor.viewport.show(cursor.row, count, app.areas.rows.height);
    let chosen = cursor.row.saturating_sub(rows.start);
    grid::draw(frame, inner, sheet.columns(), (&sheet.rows(document, rows), chosen), theme);
    if !has_lower {
        return;
    }
    if sheet == Sheet::Values {
        let Some(series) = sheet::series(document, cursor.row) else { return };
        let range = format!("{} to {}", series.least, series.most);
        let inner = theme.pane(frame, lower, theme.span(Ink::Plain, &series.object).into(), &range, false);
        plot::draw(&series, inner, frame.buffer_mut(), theme.has_colour);
    } else if let Some(group) = sheet::group(document, cursor.row) {
        let mut detail = Detail::default();
        detail.finding(group.rule, &group.first_message);
        let inner = theme.pane(frame, lower, "Explanation".into(), &group.place(), false);
        text::draw(frame, inner, &detail, &mut Default::default(), theme);
    }
}
