//! Filtering and searching.

use std::sync::Arc;

use crate::{
    filter::{self, Filter, quote},
    output::outline::Item,
    tui::{
        app::App,
        document::{Document, Finished, Selection, Task, Work},
        search::Query,
    },
};

const MAX_HISTORY: usize = 100;

fn remember(history: &mut Vec<String>, text: &str) {
    history.retain(|earlier| earlier != text);
    history.push(text.to_owned());
    history.drain(..history.len().saturating_sub(MAX_HISTORY));
}

impl App {
    pub(in crate::tui) fn apply_filter(&mut self, text: &str) {
        match Filter::parse(text) {
            Ok(_) if text.trim().is_empty() => self.select(Selection::all(&self.document)),
            Ok(filter) => self.select(Selection::filtered(&self.document, text, filter)),
            Err(error) => self.refuse(error.cause),
        }
    }

    pub(super) fn select(&mut self, mut selection: Selection) {
        if !selection.text.is_empty() {
            remember(&mut self.filters, &selection.text);
        }
        selection.limit = self.selection.limit;
        self.selection = selection;
        self.wait_a_moment(|app| app.selection.progress().is_some());
    }

    pub(super) fn filter_on_field(&mut self) {
        let Some(item) = self.open.as_ref().and_then(|open| open.item(open.selected)) else { return };
        let text = match item {
            Item::Finding(located) => format!("finding.code == {}", quote(located.finding.rule.code())),
            Item::Node(node) => filter::matching(node),
        };
        self.leave();
        self.apply_filter(&text);
    }

    pub(super) fn follow_conversation(&mut self) {
        let Some(record) = self.open.as_ref().map(|open| &open.record) else { return };
        let text = match record.parties() {
            Some((agent, manager)) => format!("amp.agent == {} && amp.manager == {}", quote(agent), quote(manager)),
            None if record.source().is_empty() => return self.refuse("This PDU has no endpoints"),
            None => {
                format!("amp.endpoint == {} && amp.endpoint == {}", quote(record.source()), quote(record.destination()))
            }
        };
        self.leave();
        self.apply_filter(&text);
    }

    pub(super) fn start_search(&mut self, text: &str) {
        if let Some(query) = Query::new(text) {
            remember(&mut self.searches, text);
            self.query = Some(query);
            self.search(true, 0);
        }
    }

    /// Searches all rows once, beginning `distance` rows from the chosen one.
    pub(super) fn search(&mut self, is_forwards: bool, distance: usize) {
        let Some(query) = self.query.clone() else {
            return self.refuse("Nothing has been searched for yet; s asks for it");
        };
        let (mut indexes, mut row) = (self.selection.indexes(), self.row());
        if !is_forwards {
            indexes.reverse();
            row = indexes.len().saturating_sub(row + 1);
        }
        let start = (row + distance).min(indexes.len());
        indexes.rotate_left(start);
        self.start_task(|document| {
            Task::start(document, (Work::Search, indexes.len()), move |document, watch| {
                query
                    .run(document, &indexes, watch)
                    .unwrap_or_else(|error| Finished::Failed(format!("Cannot search: {error}")))
            })
        });
    }

    pub(in crate::tui) fn show_match(&mut self, index: usize) {
        self.reveal(index);
        if let (Some(query), Some(open)) = (&self.query, &mut self.open) {
            query.select_in(open);
        }
    }

    /// A new search takes the place of an old one, but nothing that of an export.
    pub(super) fn start_task(&mut self, start: impl FnOnce(&Arc<Document>) -> Task) {
        match &self.task {
            Some(task) if task.kind == Work::Export => self.refuse("An export is not finished; Esc cancels it"),
            _ => {
                self.task = Some(start(&self.document));
                self.wait_a_moment(Self::take_in_task);
            }
        }
    }
}
