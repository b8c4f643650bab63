//! Styles, from the terminal's own 16 colours. No colour is set on a background, so dark and light both work.

use ratatui::{
    Frame,
    layout::Rect,
    style::{Color, Style},
    text::{Line, Span},
    widgets::{Block, Borders},
};

use crate::{output::Ink, support::text::safe, tree::Severity};

#[derive(Clone, Copy)]
pub(super) struct Theme {
    pub(super) has_colour: bool,
}

impl Theme {
    pub(super) fn style(self, ink: Ink) -> Style {
        let plain = Style::new();
        let colour = |colour| if self.has_colour { plain.fg(colour) } else { plain };
        match ink {
            Ink::Plain => plain,
            Ink::Faint => plain.dim(),
            Ink::Strong => plain.bold(),
            Ink::Name => colour(Color::Cyan),
            Ink::Control => colour(Color::Magenta),
            Ink::Good => colour(Color::Green),
            Ink::Alarm(Severity::Note) => colour(Color::LightBlue),
            Ink::Alarm(Severity::Warning) => colour(Color::Yellow),
            Ink::Alarm(Severity::Error) => colour(Color::Red).bold(),
        }
    }

    /// Text that may have been captured.
    pub(super) fn span(self, ink: Ink, text: &str) -> Span<'static> {
        Span::styled(safe(text).into_owned(), self.style(ink))
    }

    /// A chosen row, as one bar across `width`. It is bold only in the pane that has the focus.
    pub(super) fn chosen(self, line: &Line<'_>, ink: Ink, has_focus: bool, width: u16) -> Line<'static> {
        let style = match ink {
            Ink::Alarm(_) if has_focus => self.style(ink).bold(),
            Ink::Alarm(_) => self.style(ink).not_bold(),
            _ if !has_focus => Style::new().dim(),
            _ => self.style(Ink::Name).bold(),
        };
        let padding = usize::from(width).saturating_sub(line.width());
        Line::styled(format!("{line}{:padding$}", ""), style.reversed())
    }

    /// Draws a pane's borders and titles, and returns what is left of its area.
    pub(super) fn pane(
        self,
        frame: &mut Frame<'_>,
        area: Rect,
        mut title: Line<'_>,
        right: &str,
        has_focus: bool,
    ) -> Rect {
        let border = self.style(if has_focus { Ink::Name } else { Ink::Faint });
        let set = if has_focus { ratatui::symbols::border::THICK } else { ratatui::symbols::border::PLAIN };
        title.spans.insert(0, Span::styled(format!("{} ", set.horizontal_top), border));
        title.push_span(" ");
        let has_room = !right.is_empty() && title.width() + right.len() + 4 <= usize::from(area.width);
        let mut block = Block::new()
            .borders(if area.x > 0 { Borders::TOP | Borders::LEFT } else { Borders::TOP })
            .border_set(set)
            .border_style(border)
            .title(title.style(if has_focus { border.bold() } else { Style::new().not_dim() }));
        if has_room {
            block = block.title(Line::from(format!(" {right} ")).right_aligned());
        }
        let inner = block.inner(area);
        frame.render_widget(block, area);
        inner
    }
}

/// What marks a severity where there is no colour.
pub(super) fn sign(alarm: Option<Severity>) -> &'static str {
    match alarm {
        Some(Severity::Error) => "✗",
        Some(Severity::Warning) => "!",
        Some(Severity::Note) => "i",
        None => " ",
    }
}
