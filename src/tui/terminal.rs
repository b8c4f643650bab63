//! Taking the terminal over, and giving it back however the program ends.

use std::{
    io::{self, BufWriter, Stdout},
    panic,
};

use crossterm::{
    clipboard::CopyToClipboard,
    cursor,
    event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture},
    execute,
    terminal::{self, EnterAlternateScreen, LeaveAlternateScreen},
};
use ratatui::{Frame, Terminal, backend::CrosstermBackend};

use super::event::Events;

pub(super) struct Screen(Terminal<CrosstermBackend<BufWriter<Stdout>>>);

impl Screen {
    pub(super) fn enter(events: &Events) -> io::Result<Self> {
        let screen = Self(Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(64 << 10, io::stdout())))?);
        let report = panic::take_hook();
        // A panic on any thread ends the program, since the screen is gone once the message is printed.
        panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
            std::process::exit(101);
        }));
        terminal::enable_raw_mode()?;
        events.listen()?;
        execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)?;
        Ok(screen)
    }

    pub(super) fn draw(&mut self, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.0.draw(draw).map(drop)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// A terminal that has hung up cannot be restored, and needs not be.
fn restore() {
    execute!(io::stdout(), DisableBracketedPaste, DisableMouseCapture, LeaveAlternateScreen, cursor::Show).ok();
    terminal::disable_raw_mode().ok();
}

/// Hands text to the terminal's clipboard (OSC 52), which also works over ssh.
pub(super) fn copy(text: &str) -> io::Result<()> {
    execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text))
}
