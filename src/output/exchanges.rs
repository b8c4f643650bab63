//! A row for each control, with what became of it.

use std::collections::BTreeMap;

use super::{
    Clock, Ink, Palette,
    table::{Cell, Table, TableFormat},
};
use crate::{
    amp::{
        render,
        term::{MessageType, Role, Term},
    },
    analysis::{Exchange, Outcome},
    session::Record,
    tree::Severity,
};

/// Requests whose exchanges are not over yet. One is selected if it, or any answer to it, passed the filter.
pub(crate) struct Requests<T>(BTreeMap<(u64, u32), (T, bool)>);

impl<T> Default for Requests<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> Requests<T> {
    /// `describe` gets each message from a manager, and each control in it.
    pub(crate) fn record<'a>(
        &mut self,
        record: &'a Record,
        is_selected: bool,
        mut describe: impl FnMut(Term<'a>, Term<'a>) -> T,
    ) {
        for (_, message) in record.pdu.messages().filter(|(kind, _)| kind.is_from_manager()) {
            self.0.extend(
                message
                    .items()
                    .map(|control| ((record.position(), control.index()), (describe(message, control), is_selected))),
            );
        }
        for (request, control) in
            record.bookmark.insight.links.iter().filter_map(|link| link.request).filter(|_| is_selected)
        {
            self.0.entry((request.position, control)).and_modify(|(_, is_selected)| *is_selected = true);
        }
    }

    /// What was kept of an exchange's request, if it is selected.
    pub(crate) fn take(&mut self, exchange: &Exchange) -> Option<T> {
        let key = (exchange.request.position, exchange.term);
        while self.0.first_entry().filter(|first| *first.key() < key).map(|first| first.remove()).is_some() {}
        self.0.remove(&key).filter(|(_, is_selected)| *is_selected).map(|(request, _)| request)
    }
}

pub(crate) fn ink_of(outcome: Outcome) -> Ink {
    match outcome {
        Outcome::Sent => Ink::Faint,
        Outcome::Ok => Ink::Good,
        Outcome::Partial | Outcome::Unanswered => Ink::Alarm(Severity::Note),
        Outcome::Failed => Ink::Alarm(Severity::Warning),
    }
}

struct Request {
    time: String,
    manager: String,
    agent: String,
    nonce: Option<String>,
    control: String,
}

pub(crate) struct Exchanges {
    requests: Requests<Request>,
    table: Table,
    clock: Clock,
    is_text: bool,
    has_inferred: bool,
}

impl Exchanges {
    pub(crate) fn new(format: TableFormat, palette: Palette, clock: Clock) -> Self {
        let is_text = format == TableFormat::Text;
        let columns: &[_] = if is_text {
            &["frame", "time", "agent", "nonce", "outcome", "delay", "control"]
        } else {
            &["frame", "time", "manager", "agent", "nonce", "control", "outcome", "delay", "responses", "pairing"]
        };
        Self {
            requests: Requests::default(),
            table: Table::new(columns, format, palette),
            clock,
            is_text,
            has_inferred: false,
        }
    }

    pub(crate) fn record(&mut self, record: &Record, is_selected: bool) {
        let (passage, mut time) = (record.passage(), String::new());
        match record.time() {
            Some(exact) if !self.is_text => exact.write_capture_time(&mut time),
            _ => self.clock.write(&mut time, record),
        }
        self.requests.record(record, is_selected, |message, control| {
            let kind = message.message_type().unwrap_or(MessageType::Unknown);
            Request {
                time: time.clone(),
                manager: passage.manager(kind).to_owned(),
                agent: passage.agent(kind).to_owned(),
                nonce: message.child(Role::Nonce).map(render::brief_string),
                control: render::to_string(|out| render::brief(out, control, render::SUMMARY_LENGTH)),
            }
        });
    }

    pub(crate) fn exchange(&mut self, out: &mut String, exchange: &Exchange) {
        let Some(Request { time, manager, agent, nonce, control }) = self.requests.take(exchange) else { return };
        let (frame, nonce, outcome) =
            (Cell::number(exchange.request.frame), nonce.map_or(Cell::Empty, Cell::Text), exchange.outcome());
        let is_inferred = exchange.is_inferred() && outcome != Outcome::Sent;
        self.has_inferred |= is_inferred;
        let cells = if self.is_text {
            let outcome =
                Cell::Painted(ink_of(outcome), format!("{}{}", outcome.name(), if is_inferred { "*" } else { "" }));
            let delay = exchange.delay.map_or(Cell::Empty, |delay| Cell::Number(delay.rounded()));
            vec![frame, Cell::Text(time), Cell::Painted(Ink::Name, agent), nonce, outcome, delay, Cell::Text(control)]
        } else {
            let responses: Vec<_> = exchange.responses.iter().map(|response| response.frame.to_string()).collect();
            let [time, manager, agent, control, responses] =
                [time, manager, agent, control, responses.join(" ")].map(Cell::Text);
            let pairing = Cell::text(if exchange.is_inferred() { "inferred" } else { "nonce" });
            vec![
                frame,
                time,
                manager,
                agent,
                nonce,
                control,
                Cell::text(outcome.name()),
                exchange.delay.map_or(Cell::Empty, Cell::number),
                responses,
                pairing,
            ]
        };
        self.table.row(out, cells);
    }

    pub(crate) fn finish(self, out: &mut String) {
        self.table.finish(out);
        if self.is_text && self.has_inferred {
            out.push_str("* inferred: paired by source and order, since there is no nonce\n");
        }
    }
}
