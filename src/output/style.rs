//! Colour in plain text output, from the terminal's own 16.

use crate::{support::text::Append, tree::Severity};

/// What a piece of text is, for its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ink {
    Plain,
    Faint,
    Strong,
    Name,
    Control,
    Good,
    Alarm(Severity),
}

impl Ink {
    /// A habit is faint, whatever its severity.
    pub(crate) fn of(alarm: Option<Severity>) -> Self {
        alarm.map_or(Self::Faint, Self::Alarm)
    }

    pub(super) fn closing(self) -> &'static str {
        if self == Self::Plain { "" } else { "\x1b[0m" }
    }

    #[inline(never)]
    pub(super) fn opening(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Faint => "\x1b[2m",
            Self::Strong => "\x1b[1m",
            Self::Name => "\x1b[36m",
            Self::Control => "\x1b[35m",
            Self::Good => "\x1b[32m",
            Self::Alarm(Severity::Note) => "\x1b[94m",
            Self::Alarm(Severity::Warning) => "\x1b[33m",
            Self::Alarm(Severity::Error) => "\x1b[1;31m",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Palette {
    pub(crate) has_colour: bool,
}

impl Palette {
    #[inline(always)]
    pub(crate) fn paint(self, out: &mut String, ink: Ink, write: impl FnOnce(&mut String)) {
        if self.has_colour {
            out.push_str(ink.opening());
        }
        write(out);
        if self.has_colour {
            out.push_str(ink.closing());
        }
    }

    /// Paints text that may have been captured.
    #[inline]
    pub(crate) fn say(self, out: &mut String, ink: Ink, text: &str) {
        self.paint(out, ink, |out| out.safe(text));
    }
}
