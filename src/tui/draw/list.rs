//! The list of PDUs.

use ratatui::{
    Frame,
    layout::Rect,
    text::Line,
    widgets::{Paragraph, Wrap},
};
use unicode_width::UnicodeWidthStr;

use super::{
    grid::fit,
    theme::{Theme, sign},
};
use crate::{
    output::{Clock, Ink},
    session::{Needs, Record},
    support::text::{clip, counted, safe},
    tree::{Rule, Severity},
    tui::app::{App, Pane},
};

/// From this width on, a row also says its dialect and its worst finding's code.
const ROOMY: u16 = 110;

/// What a row says of a record.
#[derive(Clone, Default)]
pub(in crate::tui) struct Listing {
    frame: String,
    time: String,
    source: String,
    destination: String,
    dialect: &'static str,
    summary: String,
    is_control: bool,
    worst: Option<&'static Rule>,
}

impl Listing {
    fn of(record: &Record, clock: &mut Clock) -> Self {
        let mut time = String::new();
        clock.write(&mut time, record);
        let identity = record.passage().identity.map(|identity| format!("{identity}: ")).unwrap_or_default();
        Self {
            frame: record.frame().to_string(),
            time: time.trim_start().to_owned(),
            source: safe(record.source()).into_owned(),
            destination: safe(record.destination()).into_owned(),
            dialect: record.dialect().map_or("-", |dialect| dialect.name()),
            summary: safe(&(identity + record.summary())).into_owned(),
            is_control: record.is_from_manager(),
            worst: record.worst().map(|finding| finding.rule),
        }
    }

    fn ink(&self) -> Ink {
        match self.worst.map(Rule::severity) {
            Some(alarm) if alarm > Severity::Note => Ink::Alarm(alarm),
            _ if self.is_control => Ink::Control,
            _ => Ink::Plain,
        }
    }
}

pub(super) fn draw(frame: &mut Frame<'_>, area: Rect, app: &mut App, theme: Theme) {
    let (has_focus, count, chosen) = (app.focus == Pane::List, app.selection.len(), app.row());
    let place = if count == 0 { String::new() } else { format!("{} of {count}", chosen + 1) };
    let marked = if app.marks.is_empty() { String::new() } else { format!("{} marked, ", app.marks.len()) };
    let inner = theme.pane(frame, area, "PDUs".into(), &(marked + &place), has_focus);
    if count == 0 {
        let text = Paragraph::new(theme.span(Ink::Faint, &why_empty(app))).centered().wrap(Wrap { trim: true });
        return frame.render_widget(text, inner);
    }
    let rows = app.viewports[Pane::List as usize].show(chosen, count, inner.height);
    let mut clock = Clock::new(app.options.time);
    let mut listing = |row| {
        let index = app.selection.get(row)?;
        let read = || {
            app.document.record(index, Needs::LINE).map(|record| Listing::of(&record, &mut clock)).unwrap_or_default()
        };
        Some((row, app.marks.contains(&(index as u32)), app.lines.get_or_insert(index, read).clone()))
    };
    let listings: Vec<_> = rows.map_while(&mut listing).collect();
    let widest =
        |text: fn(&Listing) -> &str| listings.iter().map(|(.., listing)| text(listing).width()).max().unwrap_or(0);
    let (number, time) = (widest(|listing| &listing.frame).max(3), widest(|listing| &listing.time));
    let endpoint =
        widest(|listing| &listing.source).max(widest(|listing| &listing.destination)).min(usize::from(inner.width) / 5);
    let line = |(row, is_marked, listing): &(usize, bool, Listing)| {
        let (alarm, is_roomy) = (listing.worst.map(Rule::severity), inner.width >= ROOMY);
        let mut line = Line::from(vec![
            theme.span(Ink::Good, if *is_marked { "●" } else { " " }),
            theme.span(Ink::Faint, &format!("{:>number$} {:>time$} ", listing.frame, listing.time)),
        ]);
        if endpoint > 0 {
            line.push_span(theme.span(
                Ink::Plain,
                &format!("{} → {} ", fit(&listing.source, endpoint), fit(&listing.destination, endpoint)),
            ));
        }
        if is_roomy {
            line.push_span(theme.span(Ink::Faint, &format!(" {:7} ", listing.dialect)));
        }
        line.push_span(theme.span(Ink::of(alarm), &format!("{} ", sign(alarm))));
        let code = listing.worst.filter(|_| is_roomy).map(|rule| format!("  [{}]", rule.code())).unwrap_or_default();
        let summary: String = listing.summary.chars().skip(app.list_left).collect();
        let room = usize::from(inner.width).saturating_sub(line.width() + code.len());
        line.extend([theme.span(listing.ink(), &clip(&summary, room)), theme.span(Ink::of(alarm), &code)]);
        if *row == chosen { theme.chosen(&line, listing.ink(), has_focus, inner.width) } else { line }
    };
    frame.render_widget(Paragraph::new(listings.iter().map(line).collect::<Vec<_>>()), inner);
}

fn why_empty(app: &App) -> String {
    let (is_filtering, is_empty) = (app.selection.progress().is_some(), app.document.len() == 0);
    let index = app.document.index.lock();
    match index.trouble.last() {
        _ if is_filtering => "Filtering…".to_owned(),
        _ if !is_empty && !app.selection.text.is_empty() => "No PDU matches the filter. Esc clears it.".to_owned(),
        Some((_, message)) => message.clone(),
        None => format!("Waiting for AMP; {} so far", counted(index.frames, "frame")),
    }
}
