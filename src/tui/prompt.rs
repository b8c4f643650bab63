//! A line that is being typed.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::{complete::Completions, export::Export};
use crate::{filter::FilterError, session::registry::fields, support::text::steers_terminal};

/// What a line is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Filter,
    Search,
    Frame,
    Path(Export),
}

pub(super) struct Prompt {
    pub(super) purpose: Purpose,
    pub(super) text: String,
    /// An offset in `text`.
    pub(super) caret: usize,
    /// The text is only a suggestion, which typing replaces.
    pub(super) is_suggested: bool,
    /// How far back in the history it stands, and what had been typed before going there.
    recalled: Option<(usize, String)>,
    pub(super) error: Option<FilterError>,
    pub(super) completions: Completions,
}

impl Prompt {
    pub(super) fn new(purpose: Purpose, text: &str) -> Self {
        let (recalled, error, completions) = Default::default();
        let is_suggested = matches!(purpose, Purpose::Path(_));
        Self { purpose, text: text.to_owned(), caret: text.len(), is_suggested, recalled, error, completions }
    }

    pub(super) fn label(&self) -> &'static str {
        match self.purpose {
            Purpose::Filter => "Filter",
            Purpose::Search => "Search text or hex",
            Purpose::Frame => "Go to frame",
            Purpose::Path(_) => "Write to",
        }
    }

    /// Whether it is one word that no filter could start with. Whoever types that after `/` knows vim, and wants a search.
    pub(super) fn is_plain_word(&self) -> bool {
        let is_word = self.text.chars().all(|character| character.is_alphanumeric() || "_-".contains(character));
        self.error.is_some() && is_word && !fields().any(|field| field.name().starts_with(&self.text))
    }

    /// Replaces the text from `start` up to the caret.
    pub(super) fn replace(&mut self, start: usize, text: &str) {
        let text = text.replace(steers_terminal, " ");
        let start = if std::mem::take(&mut self.is_suggested) && !text.is_empty() { 0 } else { start };
        self.text.replace_range(start..self.caret, &text);
        self.caret = start + text.len();
    }

    /// The keys of a shell's line editor.
    pub(super) fn edit(&mut self, key: KeyEvent) {
        let (before, after) = self.text.split_at(self.caret);
        let previous = before.char_indices().next_back().map_or(0, |(at, _)| at);
        let next = self.caret + after.chars().next().map_or(0, char::len_utf8);
        let word = before.trim_end().rfind(' ').map_or(0, |at| at + 1);
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char(typed), false) => self.replace(self.caret, typed.encode_utf8(&mut [0; 4])),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), _) => self.replace(previous, ""),
            (KeyCode::Char('w'), _) => self.replace(word, ""),
            (KeyCode::Char('u'), _) => self.replace(0, ""),
            (KeyCode::Char('k'), _) => self.text.truncate(self.caret),
            (KeyCode::Delete | KeyCode::Char('d'), _) => self.text.replace_range(self.caret..next, ""),
            (KeyCode::Left | KeyCode::Char('b'), _) => self.caret = previous,
            (KeyCode::Right | KeyCode::Char('f'), _) => self.caret = next,
            (KeyCode::Home | KeyCode::Char('a'), _) => self.caret = 0,
            (KeyCode::End | KeyCode::Char('e'), _) => self.caret = self.text.len(),
            _ => {}
        }
        self.is_suggested = false;
    }

    /// Steps through `history`, whose newest entry is its last.
    pub(super) fn recall(&mut self, history: &[String], is_backwards: bool) {
        let (depth, typed) = self.recalled.take().unwrap_or_else(|| (0, self.text.clone()));
        let depth = if is_backwards { (depth + 1).min(history.len()) } else { depth.saturating_sub(1) };
        self.text = history.get(history.len() - depth).unwrap_or(&typed).clone();
        self.caret = self.text.len();
        self.recalled = (depth > 0).then_some((depth, typed));
    }
}
