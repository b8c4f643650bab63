//! All that the UI remembers.

use std::{
    collections::BTreeSet,
    num::NonZero,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use lru::LruCache;
use ratatui::layout::Rect;

use super::{
    Options,
    cursor::{Cursor, Viewport},
    detail::Detail,
    dissection::{Dissection, Folds},
    document::{Document, Finished, Selection, Task},
    draw::Listing,
    export::Export,
    prompt::Prompt,
    search::Query,
    sheet::Sheet,
};
use crate::{output::Ink, session::Needs, tree::Severity};

const LINES_CACHED: NonZero<usize> = NonZero::new(512).unwrap();
/// Work that ends this soon is waited for, so that the screen does not flicker and the next key finds it done.
const MOMENT: Duration = Duration::from_millis(20);
const RATE_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Pdus,
    Sheet(Sheet),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pane {
    List,
    Tree,
    Hex,
}

impl Pane {
    pub(super) const ALL: [Self; 3] = [Self::List, Self::Tree, Self::Hex];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clip {
    Value,
    Ari,
    FieldHex,
    PduHex,
    Tree,
}

/// What an entry of a menu does.
#[derive(Clone, Debug)]
pub(super) enum Choice {
    Export(Export),
    Copy(Clip),
    Overwrite(Export, PathBuf),
}

pub(super) struct Menu {
    pub(super) title: String,
    pub(super) entries: Vec<(char, &'static str, Choice)>,
    pub(super) row: usize,
}

/// Text that is scrolled; `count` is the number of its lines when it was last drawn.
#[derive(Default)]
pub(super) struct Pager {
    pub(super) viewport: Viewport,
    pub(super) left: u16,
    pub(super) count: usize,
}

/// What takes the keys, in front of the view.
pub(super) enum Overlay {
    Prompt(Prompt),
    Menu(Menu),
    Help(Pager),
    Detail(Pager),
}

/// Where a jump came from.
pub(super) struct Visit {
    pub(super) view: View,
    pub(super) filter: String,
    pub(super) anchor: usize,
    pub(super) row: usize,
}

/// Where things were last drawn, for the mouse. What is not on the screen has an empty area.
#[derive(Default)]
pub(super) struct Areas {
    pub(super) tabs: Vec<(Rect, View)>,
    pub(super) filter: Rect,
    pub(super) body: Rect,
    /// Each pane, with its title line.
    pub(super) panes: [Rect; 3],
    /// The rows of a sheet, or of a menu in front of it.
    pub(super) rows: Rect,
    pub(super) bytes_per_line: usize,
}

/// How the screen is shared, in percent.
pub(super) struct Shares {
    pub(super) list: i16,
    /// None leaves the hex pane what it needs.
    pub(super) tree: Option<i16>,
    pub(super) is_zoomed: bool,
    /// The pane whose border the mouse holds.
    pub(super) dragged: Option<Pane>,
}

/// PDUs a second, in a live capture.
pub(super) struct Rate {
    pub(super) value: f64,
    since: Instant,
    count: usize,
}

pub(super) struct App {
    pub(super) document: Arc<Document>,
    pub(super) options: Options,
    pub(super) view: View,
    pub(super) focus: Pane,
    pub(super) overlay: Option<Overlay>,
    pub(super) message: Option<(Ink, String)>,

    pub(super) selection: Selection,
    /// The record that the user chose last. While it is not shown, the nearest that is stands in for it.
    pub(super) anchor: usize,
    pub(super) is_following: bool,
    pub(super) open: Option<Dissection>,
    /// The detail of the open record's row with this index.
    detail: Option<(usize, Detail)>,
    pub(super) lines: LruCache<usize, Listing>,
    pub(super) folds: Folds,
    pub(super) marks: BTreeSet<u32>,
    pub(super) visits: Vec<Visit>,
    pub(super) filters: Vec<String>,
    pub(super) searches: Vec<String>,
    pub(super) query: Option<Query>,
    pub(super) task: Option<Task>,

    pub(super) viewports: [Viewport; 3],
    /// How far the summaries are scrolled to the left.
    pub(super) list_left: usize,
    pub(super) sheets: [Cursor; 4],
    pub(super) shares: Shares,
    pub(super) areas: Areas,

    pub(super) rate: Rate,
    was_loading: bool,
    troubles_told: usize,
    /// Text that is to go to the terminal's clipboard.
    pub(super) clipboard: Option<String>,
    /// The user has asked to quit, and an export is still being written.
    pub(super) is_leaving: bool,
    pub(super) is_done: bool,
}

impl App {
    pub(super) fn new(document: Arc<Document>, options: Options) -> Self {
        let mut app = Self {
            view: View::Pdus,
            focus: Pane::List,
            overlay: None,
            message: None,
            selection: Selection::all(&document),
            anchor: 0,
            is_following: document.is_live(),
            open: None,
            detail: None,
            lines: LruCache::new(LINES_CACHED),
            folds: Folds::default(),
            marks: BTreeSet::new(),
            visits: Vec::new(),
            filters: Vec::new(),
            searches: Vec::new(),
            query: None,
            task: None,
            viewports: Default::default(),
            list_left: 0,
            sheets: Default::default(),
            shares: Shares { list: 36, tree: None, is_zoomed: false, dragged: None },
            areas: Areas::default(),
            rate: Rate { value: 0.0, since: Instant::now(), count: 0 },
            was_loading: true,
            troubles_told: 0,
            clipboard: None,
            is_leaving: false,
            is_done: false,
            document,
            options,
        };
        app.wait_a_moment(|app| app.document.is_loading());
        app.apply_filter(&app.options.filter.clone());
        if app.document.plan.is_none() && app.document.len() == 1 {
            app.focus = Pane::Tree;
            app.open_chosen();
            app.open.iter_mut().for_each(Dissection::select_worst);
        }
        app
    }

    pub(super) fn wait_a_moment(&mut self, is_busy: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        while is_busy(self) && start.elapsed() < MOMENT {
            std::thread::sleep(MOMENT / 40);
        }
    }

    pub(super) fn say(&mut self, message: impl Into<String>) {
        self.message = Some((Ink::Good, message.into()));
    }

    pub(super) fn refuse(&mut self, message: impl Into<String>) {
        self.message = Some((Ink::Alarm(Severity::Warning), message.into()));
    }

    /// The list's chosen row.
    pub(super) fn row(&self) -> usize {
        let last = self.selection.len().saturating_sub(1);
        if self.is_following { last } else { self.selection.row_of(self.anchor).min(last) }
    }

    pub(super) fn detail(&mut self) -> Option<&Detail> {
        let open = self.open.as_ref()?;
        self.detail.take_if(|(row, _)| *row != open.selected);
        Some(&self.detail.get_or_insert_with(|| (open.selected, Detail::of_selection(open))).1)
    }

    /// When the screen changes next although nothing happens.
    pub(super) fn next_tick(&self) -> Option<Instant> {
        let is_counting = self.rate.value > 0.0 || self.rate.count != self.document.len();
        (self.document.is_live() && self.was_loading && is_counting).then(|| self.rate.since + RATE_INTERVAL)
    }

    /// Takes in what the background has done.
    pub(super) fn refresh(&mut self) {
        if self.rate.since.elapsed() >= RATE_INTERVAL {
            let count = self.document.len();
            let value = (count - self.rate.count) as f64 / self.rate.since.elapsed().as_secs_f64();
            self.rate = Rate { value, since: Instant::now(), count };
        }
        if self.was_loading && !self.document.is_loading() {
            self.take_in_the_end();
        }
        let trouble =
            self.document.index.lock().trouble.get(self.troubles_told..).map(<[_]>::to_vec).unwrap_or_default();
        self.troubles_told += trouble.len();
        if let Some((severity, message)) = trouble.into_iter().next() {
            self.message = Some((Ink::Alarm(severity), message));
        }
        self.take_in_task();
        self.open_chosen();
    }

    /// Returns whether a task is still running.
    pub(super) fn take_in_task(&mut self) -> bool {
        let Some(finished) = self.task.as_ref().and_then(Task::result) else { return self.task.is_some() };
        self.task = None;
        self.is_done |= std::mem::take(&mut self.is_leaving) && !matches!(finished, Finished::Failed(_));
        match finished {
            Finished::Found(index) => self.show_match(index),
            Finished::Said(message) => self.say(message),
            Finished::Failed(message) => self.refuse(message),
        }
        false
    }

    /// The end of a capture tells which controls went unanswered, so what was shown before may be out of date.
    fn take_in_the_end(&mut self) {
        self.was_loading = false;
        self.lines.clear();
        if self.selection.is_provisional {
            self.apply_filter(&self.selection.text.clone());
        }
        if self.focus == Pane::List {
            self.open = None;
        }
    }

    pub(super) fn open_chosen(&mut self) {
        let chosen = self.selection.get(self.row());
        if chosen == self.open.as_ref().map(|open| open.index) {
            return;
        }
        (self.open, self.detail) = (None, None);
        let Some(index) = chosen else { return };
        match self.document.record(index, Needs::TREES) {
            Ok(record) => self.open = Some(Dissection::new(index, record, &self.folds)),
            Err(error) => self.refuse(format!("Cannot read the temporary file: {error}")),
        }
        self.viewports[Pane::Tree as usize].top = 0;
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.document.stop();
    }
}
