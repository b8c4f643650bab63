//! Every key. Dispatch, the help screen and the hint line are all made from this one table.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::{app::View, cursor::Motion, sheet::Sheet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Go(Motion),
    Left,
    Right,
    NextPane,
    PreviousPane,
    Enter,
    Cancel,
    Fold,
    UnfoldAll,
    FoldAll,
    Detail,
    Filter,
    FilterOnField,
    Follow,
    Search,
    SearchOn { is_forwards: bool },
    GoToFrame,
    NextFinding { is_forwards: bool },
    Counterpart,
    Definition,
    Back,
    Show(View),
    Mark,
    UnmarkAll,
    Export,
    Copy,
    Save,
    Pause,
    Stop,
    Zoom,
    Grow(i16),
    Widen(i16),
    TimeFormat,
    Help,
    Quit,
}

pub(super) struct Binding {
    /// As [`name_of`] writes them, with blanks between.
    pub(super) keys: &'static str,
    pub(super) action: Action,
    /// The word in the hint line.
    pub(super) hint: &'static str,
    pub(super) help: &'static str,
}

const fn bind(keys: &'static str, action: Action, hint: &'static str, help: &'static str) -> Binding {
    Binding { keys, action, hint, help }
}

#[rustfmt::skip]
pub(super) const SECTIONS: &[(&str, &[Binding])] = &[
    ("Move", &[
        bind("↓ j", Action::Go(Motion::Rows(1)), "", "down"),
        bind("↑ k", Action::Go(Motion::Rows(-1)), "", "up"),
        bind("← h", Action::Left, "", "left, or fold"),
        bind("→ l", Action::Right, "", "right, or unfold"),
        bind("PgDn", Action::Go(Motion::HalfPages(2)), "", "a page down"),
        bind("PgUp ^b", Action::Go(Motion::HalfPages(-2)), "", "a page up"),
        bind("^d", Action::Go(Motion::HalfPages(1)), "", "half a page down"),
        bind("^u", Action::Go(Motion::HalfPages(-1)), "", "half a page up"),
        bind("g Home", Action::Go(Motion::First), "", "to the first"),
        bind("G End", Action::Go(Motion::Last), "follow", "to the last; follow live"),
        bind("Tab", Action::NextPane, "pane", "next pane"),
        bind("S-Tab", Action::PreviousPane, "", "previous pane"),
    ]),
    ("Look", &[
        bind("Enter", Action::Enter, "open", "open the row"),
        bind("d", Action::Detail, "detail", "the selection in full"),
        bind("Space", Action::Fold, "fold", "fold or unfold"),
        bind("*", Action::UnfoldAll, "", "unfold all"),
        bind("_", Action::FoldAll, "", "fold all"),
        bind("z", Action::Zoom, "zoom", "zoom the pane"),
        bind("+", Action::Grow(5), "", "a taller pane"),
        bind("-", Action::Grow(-5), "", "a lower pane"),
        bind(">", Action::Widen(5), "", "more tree, less hex"),
        bind("<", Action::Widen(-5), "", "more hex, less tree"),
        bind("t", Action::TimeFormat, "", "the next time format"),
    ]),
    ("Find", &[
        bind("/", Action::Filter, "filter", "edit the display filter"),
        bind("=", Action::FilterOnField, "filter on this", "filter on this field"),
        bind("c", Action::Follow, "conversation", "follow this conversation"),
        bind("s ^f", Action::Search, "search", "search text or hex"),
        bind("n", Action::SearchOn { is_forwards: true }, "", "next match"),
        bind("N", Action::SearchOn { is_forwards: false }, "", "previous match"),
        bind(": ^g", Action::GoToFrame, "frame", "go to a frame"),
        bind("]", Action::NextFinding { is_forwards: true }, "finding", "next finding"),
        bind("[", Action::NextFinding { is_forwards: false }, "", "previous finding"),
        bind("r", Action::Counterpart, "request/result", "to the request or result"),
        bind("D", Action::Definition, "definition", "to the definition"),
        bind("b ^o Bksp", Action::Back, "back", "back from a jump"),
        bind("Esc", Action::Cancel, "cancel", "cancel, or clear the filter"),
    ]),
    ("Views", &[
        bind("1", Action::Show(View::Pdus), "PDUs", "PDUs"),
        bind("2", Action::Show(View::Sheet(Sheet::Findings)), "", "findings by code"),
        bind("3", Action::Show(View::Sheet(Sheet::Agents)), "", "agents"),
        bind("4", Action::Show(View::Sheet(Sheet::Exchanges)), "", "exchanges"),
        bind("5", Action::Show(View::Sheet(Sheet::Values)), "", "values, as charts"),
    ]),
    ("Keep", &[
        bind("m", Action::Mark, "mark", "mark or unmark the PDU"),
        bind("M", Action::UnmarkAll, "", "unmark all"),
        bind("e", Action::Export, "export", "export marked or shown"),
        bind("y", Action::Copy, "copy", "copy to the clipboard"),
        bind("w ^s", Action::Save, "save", "save all frames"),
    ]),
    ("Session", &[
        bind("p", Action::Pause, "pause", "pause or resume live"),
        bind("S", Action::Stop, "stop", "stop capturing or loading"),
        bind("? F1", Action::Help, "help", "these keys"),
        bind("q ^c ^q", Action::Quit, "quit", "quit"),
    ]),
];

fn bindings() -> impl Iterator<Item = &'static Binding> {
    SECTIONS.iter().flat_map(|(_, bindings)| *bindings)
}

fn name_of(key: KeyEvent) -> String {
    let name = match key.code {
        KeyCode::Char(typed) if key.modifiers.contains(KeyModifiers::CONTROL) => return format!("^{typed}"),
        KeyCode::Char(' ') => "Space",
        KeyCode::Char(typed) => return typed.to_string(),
        KeyCode::F(number) => return format!("F{number}"),
        KeyCode::Up => "↑",
        KeyCode::Down => "↓",
        KeyCode::Left => "←",
        KeyCode::Right => "→",
        KeyCode::PageUp => "PgUp",
        KeyCode::PageDown => "PgDn",
        KeyCode::Home => "Home",
        KeyCode::End => "End",
        KeyCode::Tab => "Tab",
        KeyCode::BackTab => "S-Tab",
        KeyCode::Enter => "Enter",
        KeyCode::Esc => "Esc",
        KeyCode::Backspace => "Bksp",
        _ => "",
    };
    name.to_owned()
}

pub(super) fn action_of(key: KeyEvent) -> Option<Action> {
    let name = name_of(key);
    bindings().find(|binding| binding.keys.split(' ').any(|own| own == name)).map(|binding| binding.action)
}

/// The first key of an action, and its word for the hint line.
pub(super) fn hint(action: Action) -> (&'static str, &'static str) {
    let binding = bindings().find(|binding| binding.action == action);
    binding.map(|binding| (binding.keys.split(' ').next().unwrap_or_default(), binding.hint)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_key_is_bound_twice() {
        let mut keys: Vec<_> = super::bindings().flat_map(|binding| binding.keys.split(' ')).collect();
        keys.sort_unstable();
        assert_eq!(keys.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
