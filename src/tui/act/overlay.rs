//! Keys in a prompt, a menu, the help and the detail view.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::SIDE_STEP;
use crate::{
    filter::Filter,
    tui::{
        app::{App, Menu, Overlay, Pager},
        complete::{Completions, complete},
        cursor::{Motion, Viewport},
        keys::{self, Action},
        prompt::{Prompt, Purpose},
    },
};

impl App {
    pub(super) fn ask(&mut self, purpose: Purpose, text: &str) {
        self.overlay = Some(Overlay::Prompt(Prompt::new(purpose, text)));
    }

    /// The overlay has been taken down, and is put back unless the key closes it.
    pub(super) fn overlay_key(&mut self, overlay: Overlay, key: KeyEvent) {
        let is_interrupt = key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL);
        match overlay {
            _ if key.code == KeyCode::Esc => {}
            Overlay::Prompt(_) if is_interrupt => {}
            _ if is_interrupt => self.is_done = true,
            Overlay::Prompt(prompt) => self.prompt_key(prompt, key),
            Overlay::Menu(menu) => self.menu_key(menu, key),
            Overlay::Help(pager) => self.overlay = page(pager, key).map(Overlay::Help),
            Overlay::Detail(_) if keys::action_of(key) == Some(Action::Copy) => self.offer_copies(),
            Overlay::Detail(pager) => self.overlay = page(pager, key).map(Overlay::Detail),
        }
    }

    fn menu_key(&mut self, mut menu: Menu, key: KeyEvent) {
        let typed = menu.entries.iter().position(|(own, ..)| key.code == KeyCode::Char(*own));
        if let Some(row) = typed.or((key.code == KeyCode::Enter).then_some(menu.row)) {
            return self.choose(menu.entries.swap_remove(row).2);
        }
        match keys::action_of(key) {
            Some(Action::Quit) => return,
            Some(Action::Go(motion)) => menu.row = Viewport::default().moved(menu.row, motion, menu.entries.len()),
            _ => {}
        }
        self.overlay = Some(Overlay::Menu(menu));
    }

    pub(super) fn paste(&mut self, text: &str) {
        if let Some(Overlay::Prompt(mut prompt)) = self.overlay.take_if(|overlay| matches!(overlay, Overlay::Prompt(_)))
        {
            prompt.replace(prompt.caret, text.trim_end());
            self.check(prompt, true);
        }
    }

    fn prompt_key(&mut self, mut prompt: Prompt, key: KeyEvent) {
        match key.code {
            KeyCode::Enter => return self.submit(prompt),
            KeyCode::Tab | KeyCode::BackTab => next_completion(&mut prompt, key.code == KeyCode::Tab),
            KeyCode::Up | KeyCode::Down if prompt.completions.chosen.is_some() => {
                next_completion(&mut prompt, key.code == KeyCode::Down)
            }
            KeyCode::Up | KeyCode::Down => {
                let history = match prompt.purpose {
                    Purpose::Filter => &self.filters[..],
                    Purpose::Search => &self.searches[..],
                    _ => &[],
                };
                prompt.recall(history, key.code == KeyCode::Up);
                prompt.completions = Completions::default();
            }
            _ => {
                prompt.edit(key);
                return self.check(prompt, true);
            }
        }
        self.check(prompt, false);
    }

    /// Checks a filter as it is typed, and puts the prompt back.
    fn check(&mut self, mut prompt: Prompt, offers_anew: bool) {
        if prompt.purpose == Purpose::Filter {
            prompt.error = Filter::parse(&prompt.text).err();
            if offers_anew {
                prompt.completions = complete(&prompt.text[..prompt.caret], &self.document);
            }
        }
        self.overlay = Some(Overlay::Prompt(prompt));
    }

    fn submit(&mut self, mut prompt: Prompt) {
        let text = prompt.text.trim();
        match prompt.purpose {
            Purpose::Filter if prompt.is_plain_word() => self.start_search(text),
            Purpose::Filter if prompt.error.is_some() => {
                prompt.completions = Completions::default();
                self.overlay = Some(Overlay::Prompt(prompt));
            }
            Purpose::Filter => self.apply_filter(text),
            _ if text.is_empty() => {}
            Purpose::Search => self.start_search(text),
            Purpose::Frame if text == "q" || text == "q!" => self.is_done = true,
            Purpose::Frame => match text.parse() {
                Ok(frame) => self.go_to_frame(frame),
                Err(_) => self.refuse(format!("Expected a frame's number, found \"{text}\"")),
            },
            Purpose::Path(export) => self.export_to(export, text),
        }
    }
}

fn next_completion(prompt: &mut Prompt, is_forwards: bool) {
    let Completions { start, offers, chosen } = &mut prompt.completions;
    let count = offers.len();
    let Some(last) = count.checked_sub(1) else { return };
    let next = if is_forwards {
        chosen.map_or(0, |row| (row + 1) % count)
    } else {
        chosen.map_or(last, |row| (row + last) % count)
    };
    *chosen = Some(next);
    let (start, offer) = (*start, offers[next].0.clone());
    prompt.replace(start, &offer);
}

/// None if the key closes the pager.
fn page(mut pager: Pager, key: KeyEvent) -> Option<Pager> {
    match keys::action_of(key) {
        Some(Action::Go(motion)) => pager.viewport.scroll(motion, pager.count),
        Some(Action::Fold) => pager.viewport.scroll(Motion::HalfPages(2), pager.count),
        Some(Action::Left) => pager.left = pager.left.saturating_sub(SIDE_STEP),
        Some(Action::Right) => pager.left = pager.left.saturating_add(SIDE_STEP),
        Some(Action::Quit | Action::Enter | Action::Help | Action::Detail | Action::Back) => return None,
        _ => {}
    }
    Some(pager)
}
