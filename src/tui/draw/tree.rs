//! The tree of the open record.

use ratatui::{Frame, layout::Rect, text::Line, widgets::Paragraph};

use super::theme::{Theme, sign};
use crate::{
    output::{
        Ink,
        outline::{self, Item},
    },
    support::text::{clip, safe},
    tui::{
        app::{App, Pane},
        dissection::Dissection,
    },
};

const INDENT: usize = 2;

pub(in crate::tui) fn is_on_fold_mark(depth: usize, column: usize) -> bool {
    column / INDENT == depth
}

pub(super) fn draw(frame: &mut Frame<'_>, area: Rect, app: &mut App, theme: Theme) {
    let has_focus = app.focus == Pane::Tree;
    let place =
        app.open.as_ref().map(|open| format!("{} of {}", open.line() + 1, open.visible.len())).unwrap_or_default();
    let inner = theme.pane(frame, area, "Tree".into(), &place, has_focus);
    let Some(open) = &app.open else { return };
    let viewport = &mut app.viewports[Pane::Tree as usize];
    // Where not all fits, AMP matters more than the carriers above it.
    if viewport.top == 0
        && !has_focus
        && open.visible.len() > usize::from(inner.height)
        && open.rows[open.selected].depth == 0
    {
        viewport.top = open.line();
    }
    let lines = viewport.show(open.line(), open.visible.len(), inner.height);
    let lines: Vec<_> = open.visible[lines].iter().map(|row| line(open, *row, inner.width, has_focus, theme)).collect();
    frame.render_widget(Paragraph::new(lines), inner);
}

fn line(open: &Dissection, index: usize, width: u16, has_focus: bool, theme: Theme) -> Line<'static> {
    let row = &open.rows[index];
    let indent = (INDENT * row.depth).min(usize::from(width) / 2);
    let mut line = Line::from(" ".repeat(indent));
    let (ink, text) = match open.item(index) {
        Some(Item::Finding(located)) => {
            let (ink, rule) = (Ink::of(row.alarm), located.finding.rule);
            line.push_span(theme.span(ink, &format!("{} {}: ", sign(row.alarm), rule.title().concat())));
            (ink, located.finding.message().to_owned())
        }
        Some(Item::Node(node)) => {
            let mark = row.is_open.map_or("  ", |is_open| if is_open { "▾ " } else { "▸ " });
            let mut lead = mark.to_owned();
            node.mask().into_iter().for_each(|mask| outline::write_bits(&mut lead, node, mask));
            let is_derived = node.is_generated() && row.depth > 0;
            let (text, (opening, closing)) = (node.text(), if is_derived { ("[", "]") } else { ("", "") });
            let own = if row.depth == 0 {
                Ink::Strong
            } else if is_derived {
                Ink::Faint
            } else {
                Ink::Name
            };
            let label = format!("{opening}{}{}", node.label(), if text.is_empty() { "" } else { ": " });
            line.extend([theme.span(Ink::Faint, &lead), theme.span(row.alarm.map_or(own, Ink::Alarm), &label)]);
            (if is_derived { Ink::Faint } else { Ink::Plain }, text + closing)
        }
        None => (Ink::Plain, String::new()),
    };
    line.push_span(theme.span(ink, &clip(&safe(&text), usize::from(width).saturating_sub(line.width()))));
    if index == open.selected { theme.chosen(&line, Ink::of(row.alarm), has_focus, width) } else { line }
}
