//! What keys and the mouse do.

mod find;
mod jump;
mod keep;
mod mouse;
mod overlay;

use crossterm::event::{Event, KeyEventKind};

use super::{
    app::{App, Overlay, Pager, Pane, View},
    cursor::Motion,
    document::Work,
    export::Export,
    keys::{self, Action},
    prompt::Purpose,
};
use crate::{amp::render::SUMMARY_LENGTH, output::TimeFormat};

/// How many columns a step to the side scrolls.
const SIDE_STEP: u16 = 12;

impl App {
    pub(super) fn handle(&mut self, event: &Event) {
        match *event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                self.message = None;
                match self.overlay.take() {
                    Some(overlay) => self.overlay_key(overlay, key),
                    None => keys::action_of(key).into_iter().for_each(|action| self.act(action)),
                }
            }
            Event::Paste(ref text) => self.paste(text),
            Event::Mouse(mouse) => self.mouse(mouse),
            _ => {}
        }
    }

    fn act(&mut self, action: Action) {
        match (action, self.view) {
            (Action::Quit, _) => self.quit(),
            (Action::Help, _) => self.overlay = Some(Overlay::Help(Pager::default())),
            (Action::Show(view), _) => self.view = view,
            (Action::Cancel, _) => self.cancel(),
            (Action::Back, _) => self.go_back(),
            (Action::Pause, _) => self.toggle_pause(),
            (Action::Stop, _) => self.stop_reading(),
            (Action::Save, _) => self.ask_for_path(Export::Capture),
            (Action::Export, _) => self.offer_exports(),
            (Action::Zoom, _) => self.shares.is_zoomed ^= true,
            (Action::Go(motion), View::Sheet(sheet)) => {
                self.sheets[sheet as usize].go(motion, sheet.len(&self.document))
            }
            (Action::Enter, View::Sheet(sheet)) => self.enter_row(sheet),
            (Action::Filter | Action::Search | Action::GoToFrame, _) | (_, View::Pdus) => {
                self.view = View::Pdus;
                self.act_on_pdus(action);
            }
            _ => {}
        }
    }

    fn act_on_pdus(&mut self, action: Action) {
        match action {
            Action::Go(motion) => self.go(self.focus, motion),
            Action::Left => self.step_aside(false),
            Action::Right => self.step_aside(true),
            Action::NextPane => self.focus_on(Pane::ALL[(self.focus as usize + 1) % 3]),
            Action::PreviousPane => self.focus_on(Pane::ALL[(self.focus as usize + 2) % 3]),
            Action::Enter if self.focus == Pane::List => self.focus_on(Pane::Tree),
            Action::Enter | Action::Detail if self.open.is_some() => {
                self.stay();
                self.overlay = Some(Overlay::Detail(Pager::default()));
            }
            Action::Fold if self.focus == Pane::List => self.go(Pane::List, Motion::HalfPages(2)),
            Action::Fold => self.toggle_fold(),
            Action::UnfoldAll | Action::FoldAll => {
                self.open.iter_mut().for_each(|open| open.set_all_open(action == Action::UnfoldAll))
            }
            Action::Filter => self.ask(Purpose::Filter, &self.selection.text.clone()),
            Action::FilterOnField => self.filter_on_field(),
            Action::Follow => self.follow_conversation(),
            Action::Search => self.ask(Purpose::Search, ""),
            Action::SearchOn { is_forwards } => self.search(is_forwards, 1),
            Action::GoToFrame => self.ask(Purpose::Frame, ""),
            Action::NextFinding { is_forwards } => self.go_to_finding(is_forwards),
            Action::Counterpart => self.go_to_counterpart(),
            Action::Definition => self.go_to_definition(),
            Action::Mark => self.toggle_mark(),
            Action::UnmarkAll => self.marks.clear(),
            Action::Copy => self.offer_copies(),
            Action::Grow(step) => {
                self.set_list_share(self.shares.list + if self.focus == Pane::List { step } else { -step })
            }
            Action::Widen(step) => self.set_tree_share(self.tree_share() + step),
            Action::TimeFormat => self.next_time_format(),
            _ => {}
        }
    }

    fn quit(&mut self) {
        let is_exporting = self.task.as_ref().is_some_and(|task| task.kind == Work::Export);
        self.is_done = !is_exporting || std::mem::replace(&mut self.is_leaving, true);
        self.say("Quitting once the export is written; q again gives it up");
    }

    /// Stops following a live capture, at the PDU that is open.
    fn stay(&mut self) {
        if let Some(open) = &self.open {
            (self.anchor, self.is_following) = (open.index, false);
        }
    }

    fn focus_on(&mut self, pane: Pane) {
        self.focus = pane;
        if pane != Pane::List {
            self.stay();
        }
    }

    fn choose_row(&mut self, row: usize) {
        if let Some(index) = self.selection.get(row) {
            (self.anchor, self.is_following) = (index, false);
        }
    }

    fn go(&mut self, pane: Pane, motion: Motion) {
        let viewport = self.viewports[pane as usize];
        self.stay();
        match (pane, &mut self.open) {
            (Pane::List, _) => {
                self.choose_row(viewport.moved(self.row(), motion, self.selection.len()));
                self.is_following = motion == Motion::Last && self.document.is_loading();
            }
            (Pane::Tree, Some(open)) => open.go(motion, viewport),
            (Pane::Hex, Some(open)) => {
                let (width, length) = (self.areas.bytes_per_line.max(1), open.bytes().len());
                let column = match motion {
                    Motion::First => 0,
                    Motion::Last => width - 1,
                    _ => open.byte % width,
                };
                let offset = viewport.moved(open.byte / width, motion, length.div_ceil(width)) * width + column;
                open.select_byte(open.source(), offset.min(length.saturating_sub(1)));
            }
            _ => {}
        }
    }

    fn step_aside(&mut self, is_right: bool) {
        let step = if is_right { 1 } else { -1 };
        match (self.focus, &mut self.open) {
            (Pane::List, _) => {
                self.list_left = self.list_left.saturating_add_signed(step * SIDE_STEP as isize).min(SUMMARY_LENGTH)
            }
            (Pane::Tree, Some(open)) => {
                let has_children = open.rows.get(open.selected).is_some_and(|row| row.is_open.is_some());
                let next = if is_right { has_children.then_some(open.selected + 1) } else { open.lineage().nth(1) };
                if !open.set_open(is_right, &mut self.folds) {
                    next.into_iter().for_each(|row| open.select(row));
                }
            }
            (Pane::Hex, Some(open)) => {
                open.select_byte(
                    open.source(),
                    open.byte.saturating_add_signed(step).min(open.bytes().len().saturating_sub(1)),
                );
            }
            _ => {}
        }
    }

    fn toggle_fold(&mut self) {
        if let Some(open) = &mut self.open
            && !open.set_open(true, &mut self.folds)
        {
            open.set_open(false, &mut self.folds);
        }
    }

    /// Esc undoes the most recent thing that is in effect.
    fn cancel(&mut self) {
        if let Some(task) = self.task.take() {
            self.say(format!("{} was cancelled", task.kind.label()));
            self.is_leaving = false;
        } else if self.view != View::Pdus {
            self.view = View::Pdus;
        } else if self.shares.is_zoomed {
            self.shares.is_zoomed = false;
        } else if !self.selection.text.is_empty() {
            self.anchor = self.open.as_ref().map_or(self.anchor, |open| open.index);
            self.apply_filter("");
            self.say("The filter is cleared; / and ↑ bring it back");
        } else if self.document.is_loading() && !self.document.is_live() {
            self.stop_reading();
        }
    }

    fn stop_reading(&mut self) {
        if self.document.is_loading() {
            self.document.stop();
            self.say("Reading was stopped; what came before stays");
        }
    }

    fn toggle_pause(&mut self) {
        if !self.document.is_live() {
            return self.refuse("Only a live capture can be paused");
        }
        self.selection.limit = self.selection.limit.xor(Some(self.document.len()));
    }

    fn tree_share(&self) -> i16 {
        let ([_, tree, hex], percent) =
            (self.areas.panes, |part: u16, whole: u16| (100 * u32::from(part) / u32::from(whole.max(1))) as i16);
        let drawn = if tree.y == hex.y {
            percent(tree.width, self.areas.body.width)
        } else {
            percent(tree.height, tree.height + hex.height)
        };
        self.shares.tree.unwrap_or(drawn)
    }

    fn set_list_share(&mut self, percent: i16) {
        self.shares.list = percent.clamp(10, 85);
    }

    fn set_tree_share(&mut self, percent: i16) {
        self.shares.tree = Some(percent.clamp(15, 90));
    }

    fn next_time_format(&mut self) {
        let (format, name) = match self.options.time {
            TimeFormat::Relative => (TimeFormat::Utc, "the time of day in UTC"),
            TimeFormat::Utc => (TimeFormat::LocalDate, "the local date and time"),
            TimeFormat::LocalDate => (TimeFormat::Delta, "seconds since the frame before"),
            _ => (TimeFormat::Relative, "seconds since the first frame"),
        };
        self.options.time = format;
        self.lines.clear();
        self.say(format!("Times are {name}"));
    }
}
