//! The terminal UI. State is in `app`, what keys do in `keys` and `act`, and how it looks in `draw`.

mod act;
mod app;
mod complete;
mod cursor;
mod detail;
mod dissection;
mod document;
mod draw;
mod event;
mod export;
mod keys;
mod picker;
mod prompt;
mod search;
mod sheet;
mod terminal;
#[cfg(test)]
mod tests;

use std::{
    io::{self, IsTerminal},
    time::{Duration, Instant},
};

use app::App;
use document::Document;
use event::{Event, Events};
use terminal::Screen;

use crate::{
    carrier::bpsec::Keys,
    output::TimeFormat,
    session::{Plan, Settings, pasted::Pasted},
};

/// What happens in the background is drawn at most this often; keys are answered at once.
const FRAME_TIME: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) filter: String,
    pub(crate) time: TimeFormat,
    pub(crate) has_colour: bool,
}

pub(crate) enum Input {
    /// A plan without origins lets the user choose one.
    Capture(Plan),
    Pasted {
        inputs: Vec<Pasted>,
        settings: Settings,
        keys: Keys,
    },
}

/// Runs until the user quits. Input that cannot be opened is refused before the screen is touched.
pub(crate) fn run(input: Input, options: Options) -> Result<(), String> {
    if !io::stdout().is_terminal() {
        return Err("the terminal UI needs a terminal, and standard output is none".to_owned());
    }
    let events = Events::new();
    let (document, screen) = match input {
        Input::Capture(plan) if plan.origins.is_empty() => {
            let mut screen = Screen::enter(&events).map_err(terminal_error)?;
            let chosen = picker::run(&mut screen, &events, &plan, options.has_colour).map_err(terminal_error)?;
            let Some(document) = chosen else { return Ok(()) };
            (document, Some(screen))
        }
        Input::Capture(plan) => (Document::load(plan, events.waker())?, None),
        Input::Pasted { inputs, settings, keys } => (Document::paste(&inputs, settings, keys, events.waker())?, None),
    };
    let mut screen = screen.map_or_else(|| Screen::enter(&events), Ok).map_err(terminal_error)?;
    event_loop(&mut App::new(document, options), &mut screen, &events).map_err(terminal_error)
}

#[expect(clippy::needless_pass_by_value, reason = "it is handed to `map_err`")]
fn terminal_error(error: io::Error) -> String {
    format!("cannot use the terminal: {error}")
}

fn event_loop(app: &mut App, screen: &mut Screen, events: &Events) -> io::Result<()> {
    loop {
        events.rearm();
        app.refresh();
        if app.is_done {
            break;
        }
        screen.draw(|frame| draw::screen(frame, app))?;
        app.clipboard.take().map_or(Ok(()), |text| terminal::copy(&text))?;
        let drawn = Instant::now();
        let mut deadline = app.next_tick();
        while let Some(event) = events.next(deadline) {
            match event {
                Event::Wake => deadline = Some(deadline.map_or(drawn + FRAME_TIME, |due| due.min(drawn + FRAME_TIME))),
                Event::Quit => return Ok(()),
                Event::Terminal(event) => {
                    app.handle(&event);
                    app.refresh();
                    // Keys that are already waiting are taken too, so that drawing never falls behind them.
                    deadline = Some(drawn);
                }
            }
            if app.is_done {
                break;
            }
        }
    }
    Ok(())
}
