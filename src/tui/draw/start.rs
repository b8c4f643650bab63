//! The screen on which a capture or an interface is chosen.

use ratatui::{
    Frame,
    layout::{Constraint, Layout},
    widgets::{Paragraph, Wrap},
};

use super::{bars, grid, theme::Theme};
use crate::{
    capture::Origin,
    output::Ink,
    tree::Severity,
    tui::{
        keys::{self, Action},
        picker::{Offer, Picker},
    },
};

pub(in crate::tui) fn picker(frame: &mut Frame<'_>, picker: &mut Picker, has_colour: bool) {
    let theme = Theme { has_colour };
    let [body, status, hints] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(3), Constraint::Length(1)]).areas(frame.area());
    let inner = theme.pane(frame, body, "ampscope: choose a capture or an interface".into(), "", true);
    picker.top_line = inner.y + 1;
    let rows = picker.cursor.viewport.show(picker.cursor.row, picker.offers.len(), inner.height.saturating_sub(1));
    let cells = |Offer { origin, description }: &Offer| {
        let verb =
            if matches!(origin, Origin::Interface { .. }) { (Ink::Good, "capture live") } else { (Ink::Name, "open") };
        vec![(verb.0, verb.1.to_owned()), (Ink::Plain, origin.name()), (Ink::Faint, description.clone())]
    };
    let chosen = picker.cursor.row.saturating_sub(rows.start);
    grid::draw(
        frame,
        inner,
        &["", "Name", ""],
        (&picker.offers[rows].iter().map(cells).collect::<Vec<_>>(), chosen),
        theme,
    );
    let message = match &picker.trouble {
        Some(trouble) => theme.span(Ink::Alarm(Severity::Warning), trouble),
        None => theme.span(Ink::Faint, " Elsewhere: `ampscope FILE`, or `ampscope decode --tui HEX` for pasted bytes"),
    };
    frame.render_widget(Paragraph::new(message).wrap(Wrap { trim: false }), status);
    bars::hints(frame, hints, &[("↑↓", "choose"), keys::hint(Action::Enter), keys::hint(Action::Quit)], theme);
}
