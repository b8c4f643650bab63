//! The first screen when no capture was named: the captures in this folder, and the interfaces.

use std::{
    cmp::Reverse,
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
};

use crossterm::event::{Event as TerminalEvent, KeyEventKind, MouseButton, MouseEventKind};

use super::{
    cursor::{Cursor, Motion},
    document::Document,
    draw,
    event::{Event, Events},
    keys::{self, Action},
    terminal::Screen,
};
use crate::{
    capture::{Origin, live},
    session::Plan,
};

pub(super) struct Offer {
    pub(super) origin: Origin,
    pub(super) description: String,
}

#[derive(Default)]
pub(super) struct Picker {
    pub(super) offers: Vec<Offer>,
    pub(super) cursor: Cursor,
    /// Where the first row in sight was drawn.
    pub(super) top_line: u16,
    pub(super) trouble: Option<String>,
}

/// The newest first.
pub(super) fn captures_in(folder: &Path) -> Vec<Offer> {
    let is_capture = |name: &str| {
        [".pcap", ".pcapng", ".cap"]
            .iter()
            .any(|end| name.to_lowercase().trim_end_matches(".gz").trim_end_matches(char::is_numeric).ends_with(end))
    };
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> = paths
        .filter(|path| is_capture(&path.to_string_lossy()))
        .filter_map(|path| Some((fs::metadata(&path).ok().filter(fs::Metadata::is_file)?, path)))
        .collect();
    files.sort_by_key(|(file, path)| (Reverse(file.modified().ok()), path.clone()));
    let offer = |(file, path): (fs::Metadata, PathBuf)| Offer {
        origin: Origin::Path(path.strip_prefix(".").unwrap_or(&path).to_owned()),
        description: indicatif::DecimalBytes(file.len()).to_string(),
    };
    files.into_iter().map(offer).collect()
}

/// Returns what was opened, or none if the user quit.
pub(super) fn run(
    screen: &mut Screen,
    events: &Events,
    plan: &Plan,
    has_colour: bool,
) -> io::Result<Option<Arc<Document>>> {
    let mut picker = Picker { offers: captures_in(Path::new(".")), ..Picker::default() };
    match live::list() {
        Ok(devices) => picker.offers.extend(devices.into_iter().map(|device| Offer {
            origin: Origin::Interface { name: device.name, filter: None },
            description: device.description,
        })),
        Err(error) => picker.trouble = Some(error.to_string()),
    }
    loop {
        screen.draw(|frame| draw::picker(frame, &mut picker, has_colour))?;
        let action = match events.next(None) {
            Some(Event::Terminal(event)) => picker.action_of(&event),
            Some(Event::Wake) => None,
            Some(Event::Quit) | None => return Ok(None),
        };
        match (action, picker.offers.get(picker.cursor.row)) {
            (Some(Action::Quit | Action::Cancel), _) => return Ok(None),
            (Some(Action::Go(motion)), _) => picker.cursor.go(motion, picker.offers.len()),
            (Some(Action::Enter), Some(offer)) => {
                match Document::load(Plan { origins: vec![offer.origin.clone()], ..plan.clone() }, events.waker()) {
                    Ok(document) => return Ok(Some(document)),
                    Err(cause) => picker.trouble = Some(cause),
                }
            }
            _ => {}
        }
    }
}

impl Picker {
    fn action_of(&mut self, event: &TerminalEvent) -> Option<Action> {
        match *event {
            TerminalEvent::Key(key) if key.kind != KeyEventKind::Release => keys::action_of(key),
            TerminalEvent::Mouse(mouse) => match mouse.kind {
                MouseEventKind::ScrollDown => Some(Action::Go(Motion::Rows(1))),
                MouseEventKind::ScrollUp => Some(Action::Go(Motion::Rows(-1))),
                MouseEventKind::Down(MouseButton::Left) => {
                    let row = self.cursor.viewport.top + usize::from(mouse.row.checked_sub(self.top_line)?);
                    (row < self.offers.len() && std::mem::replace(&mut self.cursor.row, row) == row)
                        .then_some(Action::Enter)
                }
                _ => None,
            },
            _ => None,
        }
    }
}
