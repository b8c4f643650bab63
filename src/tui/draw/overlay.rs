//! What stands in front of a view: help, detail, menus and completions.

use ratatui::{
    Frame,
    layout::{Constraint, Rect},
    text::Line,
    widgets::{Block, BorderType, Clear, Paragraph},
};
use unicode_width::UnicodeWidthStr;

use super::{grid::fit, text, theme::Theme};
use crate::{
    output::Ink,
    support::text::safe,
    tui::{
        app::{App, Menu, Overlay, Pager},
        complete::Completions,
        cursor::Viewport,
        keys::SECTIONS,
    },
};

const KEY_WIDTH: usize = 10;
const HELP_WIDTH: usize = 28;
const COMPLETIONS_SHOWN: u16 = 8;

pub(super) fn draw(frame: &mut Frame<'_>, body: Rect, app: &mut App, theme: Theme) {
    let mut overlay = app.overlay.take();
    match &mut overlay {
        Some(Overlay::Help(pager)) => help(frame, body, pager, theme),
        Some(Overlay::Detail(pager)) => {
            let inner = window(frame, body, "Detail", theme);
            app.detail().into_iter().for_each(|detail| text::draw(frame, inner, detail, pager, theme));
            position(frame, body, pager, theme);
        }
        Some(Overlay::Menu(own)) => app.areas.rows = menu(frame, body, own, theme),
        Some(Overlay::Prompt(prompt)) if !prompt.completions.offers.is_empty() => {
            completions(frame, body, &prompt.completions, theme)
        }
        _ => {}
    }
    app.overlay = overlay;
}

/// Clears and frames an area, and returns its inside.
fn window(frame: &mut Frame<'_>, area: Rect, title: &str, theme: Theme) -> Rect {
    let mut block = Block::bordered().border_type(BorderType::Rounded).border_style(theme.style(Ink::Name));
    if !title.is_empty() {
        block = block.title(theme.span(Ink::Strong, &format!(" {title} ")));
    }
    let inner = block.inner(area);
    frame.render_widget(Clear, area);
    frame.render_widget(block, area);
    inner
}

/// Says on a window's lower border that there is more.
fn position(frame: &mut Frame<'_>, window: Rect, pager: &Pager, theme: Theme) {
    let Viewport { top, height } = pager.viewport;
    if pager.count > height {
        let text = format!(" lines {}-{} of {} ", top + 1, top + height, pager.count);
        let border = Rect { y: window.bottom() - 1, height: 1, width: window.width - 2, ..window };
        frame.render_widget(Line::from(theme.span(Ink::Name, &text)).right_aligned(), border);
    }
}

fn help(frame: &mut Frame<'_>, body: Rect, pager: &mut Pager, theme: Theme) {
    let width = 1 + KEY_WIDTH + HELP_WIDTH;
    let mut columns = vec![Vec::<Line<'_>>::new(); (usize::from(body.width - 2) / width).clamp(1, 3)];
    for (title, bindings) in SECTIONS {
        let Some(column) = columns.iter_mut().min_by_key(|column| column.len()) else { return };
        column.extend((!column.is_empty()).then(Line::default));
        column.push(theme.span(Ink::Strong, &format!(" {title}")).into());
        column.extend(bindings.iter().map(|binding| {
            Line::from(vec![theme.span(Ink::Name, &format!(" {}", fit(binding.keys, KEY_WIDTH))), binding.help.into()])
        }));
    }
    let mut lines = vec![Line::default(); columns.iter().map(Vec::len).max().unwrap_or(0)];
    for (index, column) in columns.iter().enumerate() {
        for (line, own) in lines.iter_mut().zip(column) {
            line.push_span(" ".repeat((index * width).saturating_sub(line.width())));
            line.extend(own.spans.clone());
        }
    }
    lines.extend([
        Line::default(),
        theme.span(Ink::Faint, " ^ is Ctrl. The mouse selects, scrolls and drags borders; Shift selects text.").into(),
    ]);
    let area = body
        .centered(Constraint::Length((columns.len() * width + 2) as u16), Constraint::Length(lines.len() as u16 + 2));
    let inner = window(frame, area, "Keys", theme);
    frame.render_widget(Paragraph::new(text::scroll(pager, &lines, inner).to_vec()), inner);
    position(frame, area, pager, theme);
}

/// Returns where its entries are.
fn menu(frame: &mut Frame<'_>, body: Rect, menu: &Menu, theme: Theme) -> Rect {
    let width =
        menu.entries.iter().map(|(_, label, _)| label.len() + 3).chain([safe(&menu.title).width()]).max().unwrap_or(0);
    let area = body
        .centered(Constraint::Length(width.min(1000) as u16 + 6), Constraint::Length(menu.entries.len() as u16 + 2));
    let inner = window(frame, area, &menu.title, theme);
    let lines = menu.entries.iter().enumerate().map(|(row, (key, label, _))| {
        let line = Line::from(vec![theme.span(Ink::Name, &format!(" {key}  ")), (*label).into()]);
        if row == menu.row { theme.chosen(&line, Ink::Plain, true, inner.width) } else { line }
    });
    frame.render_widget(Paragraph::new(lines.collect::<Vec<_>>()), inner);
    inner
}

fn completions(frame: &mut Frame<'_>, body: Rect, Completions { offers, chosen, .. }: &Completions, theme: Theme) {
    let rows = Viewport::default().show(chosen.unwrap_or(0), offers.len(), COMPLETIONS_SHOWN);
    let widest =
        |width: fn(&(String, &str)) -> usize| offers[rows.clone()].iter().map(width).max().unwrap_or(0).min(200);
    let (name, meaning) = (widest(|(name, _)| name.width()), widest(|(_, meaning)| meaning.width()));
    let area =
        Rect { x: 7, width: (name + meaning + 6) as u16, height: rows.len() as u16 + 2, ..body }.intersection(body);
    let inner = window(frame, area, "", theme);
    let lines = rows.map(|row| {
        let (offer, meaning) = &offers[row];
        let meaning = fit(meaning, usize::from(inner.width).saturating_sub(name + 3));
        let line = Line::from(vec![
            theme.span(Ink::Plain, &format!(" {}  ", fit(offer, name))),
            theme.span(Ink::Faint, &meaning),
        ]);
        if Some(row) == *chosen { theme.chosen(&line, Ink::Plain, true, inner.width) } else { line }
    });
    frame.render_widget(Paragraph::new(lines.collect::<Vec<_>>()), inner);
}
