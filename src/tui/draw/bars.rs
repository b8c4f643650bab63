//! The single lines above and below a view.

use ratatui::{
    Frame,
    layout::Rect,
    style::Style,
    text::{Line, Span},
    widgets::Paragraph,
};
use unicode_width::UnicodeWidthStr;

use super::theme::Theme;
use crate::{
    output::{Ink, outline::Item},
    support::text::{clip, counted, safe},
    tree::Severity,
    tui::{
        app::{App, Overlay, Pane, View},
        cursor::Motion,
        dissection::Dissection,
        keys::{self, Action},
        prompt::{Prompt, Purpose},
        sheet::Sheet,
    },
};

const ERROR: Ink = Ink::Alarm(Severity::Error);
const WARNING: Ink = Ink::Alarm(Severity::Warning);

fn percent(done: u64, total: u64) -> u64 {
    (100 * done / total.max(1)).min(99)
}

/// The views' tabs, and how reading goes.
pub(super) fn header(frame: &mut Frame<'_>, area: Rect, app: &mut App, theme: Theme) {
    let mut state = Line::from(state(app, theme));
    let views = [(View::Pdus, "PDUs")].into_iter().chain(Sheet::ALL.map(|sheet| (View::Sheet(sheet), sheet.title())));
    let full_width: usize = views.clone().map(|(_, title)| title.len() + 4).sum();
    let is_tight = full_width + state.width() > area.width.into();
    let mut tabs = Line::default();
    for ((view, title), number) in views.zip(1..) {
        let start = tabs.width() as u16;
        if view == app.view {
            tabs.push_span(Span::styled(format!(" {number} {title} "), Style::new().reversed().bold()));
        } else {
            tabs.extend([
                theme.span(Ink::Name, &format!(" {number}")),
                if is_tight { " ".into() } else { format!(" {title} ").into() },
            ]);
        }
        app.areas.tabs.push((Rect { x: start, width: tabs.width() as u16 - start, ..area }, view));
    }
    if let room @ 8.. = usize::from(area.width).saturating_sub(tabs.width() + state.width() + 4) {
        state.spans.insert(0, theme.span(Ink::Strong, &format!("{}  ", clip(&safe(&app.document.name), room))));
    }
    frame.render_widget(state.right_aligned(), area);
    frame.render_widget(tabs, area);
}

fn state(app: &App, theme: Theme) -> Vec<Span<'static>> {
    let (document, index) = (&app.document, app.document.index.lock());
    let count = index.store.entries().len();
    let (ink, text) = match (document.size.zip(document.plan.as_ref()), app.selection.limit) {
        (_, Some(limit)) => (WARNING, format!("paused, {} new", count - limit)),
        _ if !index.is_loading && index.trouble.iter().any(|(severity, _)| *severity > Severity::Note) => {
            (WARNING, format!("{}, incomplete", counted(count, "PDU")))
        }
        _ if !index.is_loading && document.is_live() => (Ink::Faint, format!("ended, {}", counted(count, "PDU"))),
        _ if !index.is_loading && document.plan.iter().any(|plan| plan.interrupt.is_raised()) => {
            (WARNING, format!("stopped at {}", counted(count, "PDU")))
        }
        _ if !index.is_loading => (Ink::Faint, counted(count, "PDU")),
        (Some((size, plan)), _) => (Ink::Good, format!("loading {}%", percent(plan.progress.bytes(), size))),
        (None, _) => (Ink::Good, format!("● live {:.0}/s", app.rate.value)),
    };
    let dropped = index
        .dropped
        .map(|dropped| theme.span(if dropped > 0 { ERROR } else { Ink::Faint }, &format!(", {dropped} dropped")));
    [theme.span(ink, &text)].into_iter().chain(dropped).chain([" ".into()]).collect()
}

/// The filter in effect, or whatever is being typed.
pub(super) fn filter(frame: &mut Frame<'_>, area: Rect, app: &App, theme: Theme) {
    if let Some(Overlay::Prompt(own)) = &app.overlay {
        return prompt(frame, area, own, theme);
    }
    let progress = match (&app.task, app.selection.progress()) {
        (Some(task), _) => Some((task.kind.label(), task.progress())),
        (None, progress) => progress.map(|progress| ("Filtering", progress)).filter(|_| !app.document.is_live()),
    };
    let progress = progress
        .map(|(label, (done, total))| format!(" {label} {}%, Esc cancels ", percent(done as u64, total as u64)))
        .unwrap_or_default();
    let text = match &app.selection.text {
        text if text.is_empty() => theme.span(Ink::Faint, "none; / sets one"),
        text => theme.span(Ink::Good, &clip(text, usize::from(area.width) - 9)),
    };
    frame.render_widget(Line::from(vec![theme.span(Ink::Faint, " Filter: "), text]), area);
    frame.render_widget(Line::from(theme.span(Ink::Strong, &progress)).right_aligned(), area);
}

fn prompt(frame: &mut Frame<'_>, area: Rect, prompt: &Prompt, theme: Theme) {
    let (label, text) = (format!(" {}: ", prompt.label()), &prompt.text);
    let mut line = Line::from(theme.span(Ink::Strong, &label));
    match &prompt.error {
        Some(error) if !prompt.is_plain_word() && prompt.completions.offers.is_empty() => {
            let (start, end) =
                (text.floor_char_boundary(error.at.start), text.floor_char_boundary(error.at.end.max(error.at.start)));
            let faulty = Span::styled(text[start..end].to_owned(), theme.style(ERROR).underlined());
            line.extend([text[..start].into(), faulty, text[end..].into()]);
        }
        None if prompt.purpose == Purpose::Filter => line.push_span(theme.span(Ink::Good, text)),
        _ if prompt.is_suggested => line.push_span(Span::styled(text, Style::new().reversed())),
        _ => line.push_span(text.as_str()),
    }
    let caret = (label.len() + text[..prompt.caret].width()).min(30_000) as u16;
    let left = caret.saturating_sub(area.width - 2);
    frame.render_widget(Paragraph::new(line).scroll((0, left)), area);
    frame.set_cursor_position((area.x + caret - left, area.y));
}

/// A message, or else the selected field's filter name, place and meaning.
pub(super) fn status(frame: &mut Frame<'_>, area: Rect, app: &App, theme: Theme) {
    let mut parts = match (&app.message, &app.overlay, &app.open) {
        (Some((ink, message)), ..) => vec![(*ink, message.clone())],
        (_, Some(Overlay::Prompt(prompt)), _) if prompt.is_plain_word() => {
            vec![(Ink::Faint, "This is no filter; Enter searches for it as text".to_owned())]
        }
        (_, Some(Overlay::Prompt(Prompt { error: Some(error), completions, .. })), _)
            if completions.offers.is_empty() =>
        {
            vec![(ERROR, error.cause.clone())]
        }
        (_, Some(Overlay::Prompt(_)), _) => Vec::new(),
        (.., Some(open)) if app.view == View::Pdus => field(open),
        _ => Vec::new(),
    };
    let mut line = Line::default();
    for (ink, text) in parts.drain(..) {
        let lead = if line.spans.is_empty() { " " } else { "  " };
        line.push_span(
            theme.span(
                ink,
                &clip(&safe(&format!("{lead}{text}")), usize::from(area.width).saturating_sub(line.width())),
            ),
        );
    }
    frame.render_widget(line, area);
}

fn field(open: &Dissection) -> Vec<(Ink, String)> {
    let Some((row, item)) = open.rows.get(open.selected).zip(open.item(open.selected)) else { return Vec::new() };
    let within = if open.origin(row.place).1 > 0 { " in the PDU" } else { "" };
    let extent = format!("offset {}{within}, length {}", row.span.start(), row.span.len());
    match item {
        Item::Finding(located) => {
            let rule = located.finding.rule;
            vec![
                (Ink::of(rule.alarm()), rule.code().to_owned()),
                (Ink::Plain, extent),
                (Ink::Faint, rule.reference().to_owned()),
            ]
        }
        Item::Node(node) => {
            let place = match node.mask() {
                _ if node.is_generated() && row.depth > 0 => "generated".to_owned(),
                Some(mask) => format!("{extent}, mask {mask:#x}"),
                None => extent,
            };
            vec![
                (Ink::Name, node.field().name().to_owned()),
                (Ink::Plain, place),
                (Ink::Faint, node.field().description().to_owned()),
            ]
        }
    }
}

/// Keys and words, the most useful first. The last two are always shown.
pub(super) fn hints_for(app: &App) -> Vec<(&'static str, &'static str)> {
    use Action::*;
    let next_finding = NextFinding { is_forwards: true };
    let own: &[Action] = match (&app.overlay, app.view, app.focus) {
        (Some(Overlay::Prompt(Prompt { purpose: Purpose::Filter, .. })), ..) => {
            return vec![("Tab", "complete"), ("↑", "history"), ("^u", "clear"), ("Enter", "apply"), ("Esc", "cancel")];
        }
        (Some(Overlay::Prompt(_) | Overlay::Menu(_)), ..) => return vec![("Enter", "accept"), ("Esc", "cancel")],
        (Some(Overlay::Help(_)), ..) => return vec![("↑↓", "scroll"), ("Esc", "close")],
        (Some(Overlay::Detail(_)), ..) => return vec![keys::hint(Copy), ("↑↓←→", "scroll"), ("Esc", "close")],
        (None, View::Sheet(_), _) => &[Enter, Show(View::Pdus), Zoom],
        (None, _, Pane::List) => {
            &[NextPane, Filter, Search, next_finding, Counterpart, Export, Mark, Follow, Detail, GoToFrame, Copy, Zoom]
        }
        (None, _, Pane::Tree) => {
            &[NextPane, Fold, Detail, FilterOnField, Copy, Counterpart, Definition, Zoom, next_finding]
        }
        (None, _, Pane::Hex) => &[NextPane, Detail, FilterOnField, Copy, Search, Zoom],
    };
    let is_live = app.document.is_live() && app.document.is_loading();
    let first = [
        (Back, !app.visits.is_empty()),
        (Go(Motion::Last), is_live && !app.is_following),
        (Pause, is_live),
        (Save, app.document.is_live()),
    ];
    let first = first.into_iter().filter_map(|(action, applies)| applies.then_some(action));
    first.chain(own.iter().copied()).chain([Help, Quit]).map(keys::hint).collect()
}

pub(super) fn hints(frame: &mut Frame<'_>, area: Rect, hints: &[(&str, &str)], theme: Theme) {
    let mut hints = hints.to_vec();
    let width = |hints: &[(&str, &str)]| hints.iter().map(|(key, word)| key.width() + word.len() + 3).sum::<usize>();
    while hints.len() > 2 && width(&hints) > area.width.into() {
        hints.remove(hints.len() - 3);
    }
    let spans = hints.iter().flat_map(|(key, word)| {
        [Span::styled(format!(" {key} "), theme.style(Ink::Name).bold()), theme.span(Ink::Faint, &format!("{word} "))]
    });
    frame.render_widget(spans.collect::<Line<'_>>(), area);
}
