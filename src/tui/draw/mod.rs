//! How the UI looks: the layout here, and a file for each part of the screen.

mod bars;
mod grid;
mod hex;
mod list;
mod overlay;
mod sheet;
mod start;
mod text;
mod theme;
mod tree;

pub(super) use hex::byte_at;
pub(super) use list::Listing;
use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    widgets::{Paragraph, Wrap},
};
pub(super) use start::picker;
use theme::Theme;
pub(super) use tree::is_on_fold_mark;

use super::app::{App, Areas, Pane, View};

/// From this width on, the hex pane stands beside the tree instead of below it.
const WIDE: u16 = 120;
/// With this many lines beside the tree, the detail of the selection is always shown.
const ROOM_FOR_DETAIL: u16 = 22;
/// With fewer lines than this for the panes, only the one in focus is shown.
const ROOM_FOR_PANES: u16 = 10;

pub(super) fn screen(frame: &mut Frame<'_>, app: &mut App) {
    let (area, theme) = (frame.area(), Theme { has_colour: app.options.has_colour });
    app.areas = Areas::default();
    if area.width < 20 || area.height < 6 {
        return frame.render_widget(Paragraph::new("The window is too small; q quits").wrap(Wrap { trim: true }), area);
    }
    let line = Constraint::Length(1);
    let [header, filter, body, status, hints] =
        Layout::vertical([line, line, Constraint::Fill(1), line, line]).areas(area);
    (app.areas.filter, app.areas.body) = (filter, body);
    match app.view {
        View::Pdus => panes(frame, body, app, theme),
        View::Sheet(own) => sheet::draw(frame, body, app, own, theme),
    }
    bars::header(frame, header, app, theme);
    bars::filter(frame, filter, app, theme);
    bars::status(frame, status, app, theme);
    bars::hints(frame, hints, &bars::hints_for(app), theme);
    overlay::draw(frame, body, app, theme);
}

fn share(whole: u16, percent: i16) -> u16 {
    (u32::from(whole) * u32::from(percent.unsigned_abs()) / 100) as u16
}

fn panes(frame: &mut Frame<'_>, body: Rect, app: &mut App, theme: Theme) {
    let mut detail = Rect::default();
    if app.shares.is_zoomed || body.height < ROOM_FOR_PANES {
        app.areas.panes[app.focus as usize] = body;
    } else {
        // A file of few PDUs needs no long list.
        let needed = match app.document.len() {
            count @ 1..1000 if !app.document.is_loading() => count.max(2) as u16 + 1,
            _ => u16::MAX,
        };
        let split = |first| [Constraint::Length(first), Constraint::Fill(1)];
        let [list, rest] = Layout::vertical(split(share(body.height, app.shares.list).clamp(2, needed))).areas(body);
        let [tree, mut hex] = if body.width >= WIDE {
            let natural = rest.width - hex::width_for(if body.width >= 160 { 16 } else { 8 }) - 2;
            Layout::horizontal(split(app.shares.tree.map_or(natural, |percent| share(rest.width, percent)))).areas(rest)
        } else {
            Layout::vertical(split(share(rest.height, app.shares.tree.unwrap_or(70)))).areas(rest)
        };
        if body.width >= WIDE && hex.height >= ROOM_FOR_DETAIL {
            [hex, detail] = Layout::vertical(split(hex.height * 2 / 5)).areas(hex);
        }
        app.areas.panes = [list, tree, hex];
    }
    for (pane, area) in Pane::ALL.into_iter().zip(app.areas.panes).filter(|(_, area)| !area.is_empty()) {
        match pane {
            Pane::List => list::draw(frame, area, app, theme),
            Pane::Tree => tree::draw(frame, area, app, theme),
            Pane::Hex => hex::draw(frame, area, app, theme),
        }
    }
    if !detail.is_empty() {
        let inner = theme.pane(frame, detail, "Detail".into(), "", false);
        app.detail().into_iter().for_each(|detail| text::draw(frame, inner, detail, &mut Default::default(), theme));
    }
}
