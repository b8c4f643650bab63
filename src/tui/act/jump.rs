//! Going to another PDU, and back.

use crate::{
    amp::term::Term,
    analysis::Link,
    session::{Needs, Record},
    tui::{
        app::{App, Pane, View, Visit},
        document::Selection,
        sheet::{Destination, Sheet},
    },
};

const MAX_VISITS: usize = 100;

impl App {
    /// Notes where the user is, to come back to.
    pub(super) fn leave(&mut self) {
        self.stay();
        let row = self.open.as_ref().map_or(0, |open| open.selected);
        self.visits.push(Visit { view: self.view, filter: self.selection.text.clone(), anchor: self.anchor, row });
        self.visits.drain(..self.visits.len().saturating_sub(MAX_VISITS));
    }

    pub(super) fn go_back(&mut self) {
        let Some(Visit { view, filter, anchor, row }) = self.visits.pop() else {
            return self.refuse("There is no jump to go back from");
        };
        if filter != self.selection.text {
            self.apply_filter(&filter);
        }
        (self.view, self.anchor, self.is_following) = (view, anchor, false);
        self.open_chosen();
        self.open
            .iter_mut()
            .filter(|open| open.index == anchor && row < open.rows.len())
            .for_each(|open| open.select(row));
    }

    /// Opens a record, and drops the filter if that hides it.
    pub(super) fn reveal(&mut self, index: usize) {
        self.selection.limit = self.selection.limit.filter(|limit| index < *limit);
        if !self.selection.contains(index) {
            self.apply_filter("");
            self.say("The filter hid this PDU, so it is cleared; b goes back");
        }
        (self.view, self.anchor, self.is_following) = (View::Pdus, index, false);
        self.open_chosen();
    }

    /// Goes to the PDU at a position in the capture, and there to the term that `pick` names.
    fn jump(&mut self, position: u64, pick: impl FnOnce(&Record) -> Option<u32>) {
        let Some(index) = self.document.index_of(position) else { return self.refuse("That PDU has not been read") };
        self.leave();
        self.reveal(index);
        let Some(open) = &mut self.open else { return };
        let node = pick(&open.record).and_then(|term| open.record.pdu.term(term)).map(Term::node);
        node.and_then(|node| open.row_of(node)).into_iter().for_each(|row| open.select(row));
    }

    pub(super) fn go_to_frame(&mut self, frame: u64) {
        let index = self.document.index.lock();
        let entries = index.store.entries();
        let nearest = entries.partition_point(|entry| entry.frame < frame).min(entries.len().saturating_sub(1));
        let Some(found) = entries.get(nearest).map(|entry| entry.frame) else { return };
        drop(index);
        self.leave();
        self.reveal(nearest);
        if found != frame {
            self.refuse(format!("No PDU ends in frame {frame}; this is frame {found}"));
        }
    }

    pub(super) fn go_to_finding(&mut self, is_forwards: bool) {
        if let Some(open) =
            self.open.as_mut().filter(|open| is_forwards && open.worst().is_some_and(|row| row > open.selected))
        {
            return open.select_worst();
        }
        let (shown, row) = (self.selection.indexes(), self.row());
        let index = self.document.index.lock();
        let has_alarm = |record: &&u32| index.store.entries()[**record as usize].alarm.is_some();
        let found = if is_forwards {
            shown.iter().skip(row + 1).find(has_alarm)
        } else {
            shown.iter().take(row).rfind(has_alarm)
        };
        drop(index);
        let Some(&found) = found else {
            return self.refuse(if is_forwards {
                "No later PDU has a finding"
            } else {
                "No earlier PDU has a finding"
            });
        };
        self.reveal(found as usize);
        self.open.iter_mut().for_each(|open| open.select_worst());
    }

    pub(super) fn go_to_counterpart(&mut self) {
        let Some(open) = &self.open else { return };
        // Results may have come since the record was opened.
        let Ok(record) = self.document.record(open.index, Needs::ANALYSIS) else { return };
        let links = &record.bookmark.insight.links;
        let leads_on = |link: &&Link| link.request.is_some() || !link.responses.is_empty();
        let own = open.terms().find_map(|term| links.iter().find(|link| link.term == term.index()));
        match own.or_else(|| links.iter().find(leads_on)).filter(leads_on) {
            Some(&Link { request: Some((request, term)), .. }) => self.jump(request.position, |_| Some(term)),
            Some(Link { responses, term, .. }) => self.jump(responses[0].position, |response| {
                let answers = |link: &&Link| {
                    link.request.is_some_and(|(seen, control)| (seen.position, control) == (record.position(), *term))
                };
                response.bookmark.insight.links.iter().find(answers).map(|link| link.term)
            }),
            None if record.is_from_manager() => self.refuse("The capture holds no result for this"),
            None => self.refuse("The capture holds no request for this"),
        }
    }

    pub(super) fn go_to_definition(&mut self) {
        let Some(open) = &self.open else { return };
        let defined_at = |term: Term<'_>| {
            Some(term.definition()?.learned_from?.1).filter(|position| *position != open.record.position())
        };
        let around = open.terms().find_map(|term| term.descendants().find_map(defined_at));
        match around.or_else(|| open.record.pdu.terms().find_map(defined_at)) {
            Some(position) => self.jump(position, |_| None),
            None => self.refuse("Nothing here was defined in another captured PDU"),
        }
    }

    pub(super) fn enter_row(&mut self, sheet: Sheet) {
        let Some(destination) = sheet.destination(&self.document, self.sheets[sheet as usize].row) else { return };
        match destination {
            Destination::Frame(frame) => return self.go_to_frame(frame),
            Destination::Filter(text) => {
                self.leave();
                self.apply_filter(&text);
            }
            Destination::Known(text, positions) => {
                self.leave();
                let indexes = positions.into_iter().filter_map(|position| self.document.index_of(position));
                self.select(Selection::known(&self.document, text, indexes.map(|index| index as u32).collect()));
            }
        }
        (self.view, self.focus, self.anchor) = (View::Pdus, Pane::List, 0);
    }
}
