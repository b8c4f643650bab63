//! Every control that was sent, and what became of it. Kept whole, it gives earlier PDUs hindsight.

use std::{collections::VecDeque, sync::Arc};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Insight, Link, rule};
use crate::{
    amp::{Pdu, render},
    carrier::{Notice, Sighting, bundle::REASONS},
    model::Definition,
    tree::{Duration, Finding, Span, Time, name_in},
};

/// The most answers, and further sightings, that are listed for one control or bundle.
const MAX_LISTED: usize = 100;

/// What became of a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Outcome {
    /// It calls for no answer.
    Sent,
    Ok,
    Partial,
    Unanswered,
    Failed,
}

impl Outcome {
    pub(crate) const NAMES: [&str; 5] = ["sent", "ok", "partial", "unanswered", "failed"];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// How much of the past is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retention {
    /// Enough to pair results as they come.
    Recent,
    /// Enough to open any PDU again, and tell what came of it.
    All,
}

impl Retention {
    /// The most exchanges that are kept.
    fn capacity(self) -> usize {
        match self {
            Self::Recent => 50_000,
            Self::All => 2_000_000,
        }
    }
}

/// One control, and its answers so far.
#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub(crate) request: Sighting,
    /// The control's index among its PDU's terms.
    pub(crate) term: u32,
    pub(crate) responses: SmallVec<[Sighting; 1]>,
    pub(super) time: Time,
    /// From the control to the last answer that it called for.
    pub(crate) delay: Option<Duration>,
    pub(super) control: Option<Arc<Definition>>,
    /// How many answers it still calls for.
    pub(super) pending: u16,
    pub(super) has_failed: bool,
    pub(crate) is_inferred: bool,
    /// Answers may come for controls that are not known: it is an unknown macro, or runs others on a condition.
    pub(super) is_open_ended: bool,
    /// It is a macro whose steps are not known, so whatever answers speaks for it.
    pub(super) is_opaque: bool,
}

impl Exchange {
    pub(super) fn new(request: Sighting, term: u32, time: Time) -> Self {
        let (responses, delay, control) = Default::default();
        Self {
            request,
            term,
            responses,
            time,
            delay,
            control,
            pending: 0,
            has_failed: false,
            is_inferred: false,
            is_open_ended: false,
            is_opaque: false,
        }
    }

    pub(crate) fn outcome(&self) -> Outcome {
        match (self.has_failed, self.pending, self.responses.is_empty()) {
            (true, ..) => Outcome::Failed,
            (_, 0, true) => Outcome::Sent,
            (_, 0, false) => Outcome::Ok,
            (_, _, true) => Outcome::Unanswered,
            (_, _, false) => Outcome::Partial,
        }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.pending > 0 && !self.has_failed
    }

    pub(super) fn answer(&mut self, response: Sighting, delay: Option<Duration>) {
        if self.responses.last() != Some(&response) && self.responses.len() < MAX_LISTED {
            self.responses.push(response);
        }
        if self.is_waiting() || self.delay.is_none() {
            self.delay = delay;
        }
    }

    fn complaint(&self, control: &str) -> String {
        let how = if self.responses.is_empty() { "not answered" } else { "answered only in part" };
        format!("{control} was {how} before the capture ended")
    }

    /// The finding on it, if it went unanswered.
    pub(crate) fn notice(&self) -> Option<Notice> {
        let control = self.control.as_ref().map_or("a control", |control| &control.name);
        self.is_waiting().then(|| Notice::new(self.request.frame, &rule::UNANSWERED, self.complaint(control)))
    }
}

/// What later frames said of a bundle.
#[derive(Debug, Default)]
struct Sequel {
    also_in: Vec<u64>,
    deletion: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Ledger {
    retention: Retention,
    /// In the order of their requests.
    exchanges: VecDeque<Exchange>,
    /// The number of the first of them; numbers count all exchanges ever.
    first: u64,
    /// Those that made room, until the session passes them on.
    pub(crate) retired: Vec<Exchange>,
    sequels: HashMap<u64, Sequel>,
    is_closed: bool,
    /// An exchange was retired that anything more could have been learned of.
    has_lost: bool,
    has_reported_loss: bool,
}

impl Ledger {
    pub(super) fn new(retention: Retention) -> Self {
        let (exchanges, first, retired, sequels, is_closed, has_lost, has_reported_loss) = Default::default();
        Self { retention, exchanges, first, retired, sequels, is_closed, has_lost, has_reported_loss }
    }

    pub(super) fn next_number(&self) -> u64 {
        self.first + self.exchanges.len() as u64
    }

    pub(super) fn push(&mut self, exchange: Exchange) {
        if self.exchanges.len() >= self.retention.capacity() {
            self.first += 1;
            let oldest = self.exchanges.pop_front();
            self.has_lost |= self.retention == Retention::All || oldest.as_ref().is_some_and(Exchange::is_waiting);
            self.retired.extend(oldest);
        }
        self.exchanges.push_back(exchange);
    }

    pub(super) fn get_mut(&mut self, number: u64) -> Option<&mut Exchange> {
        self.exchanges.get_mut(number.checked_sub(self.first)? as usize)
    }

    pub(crate) fn exchanges(&self) -> &VecDeque<Exchange> {
        &self.exchanges
    }

    /// True once, after the first loss.
    pub(super) fn began_evicting(&mut self) -> bool {
        self.has_lost && !std::mem::replace(&mut self.has_reported_loss, true)
    }

    pub(super) fn close(&mut self) {
        self.is_closed = true;
    }

    fn sequel(&mut self, subject: Sighting) -> Option<&mut Sequel> {
        (self.retention == Retention::All && self.sequels.len() < self.retention.capacity())
            .then(|| self.sequels.entry(subject.position).or_default())
    }

    pub(crate) fn note_repeat(&mut self, first: Sighting, frame: u64) {
        if let Some(sequel) = self.sequel(first).filter(|sequel| sequel.also_in.len() < MAX_LISTED) {
            sequel.also_in.push(frame);
        }
    }

    /// Returns the finding for the status report in `frame`.
    pub(crate) fn note_deletion(
        &mut self,
        subject: Option<Sighting>,
        reason: u64,
        (reporter, frame): (&str, u64),
    ) -> Finding {
        let reason = name_in(REASONS, reason).map_or_else(|| format!("reason {reason}"), str::to_owned);
        if let Some(sequel) = subject.and_then(|subject| self.sequel(subject)) {
            sequel.deletion = Some(format!("{reporter} deleted this bundle, as frame {frame} reports: {reason}"));
        }
        let bundle = subject.map_or_else(
            || "a bundle that the capture does not hold".to_owned(),
            |subject| format!("the bundle of frame {}", subject.frame),
        );
        Finding::new(&rule::BUNDLE_DELETED, Span::default(), format!("{reporter} deleted {bundle}: {reason}"))
    }

    /// Adds to a PDU's insight what came after it.
    pub(crate) fn add_hindsight(&self, position: u64, pdu: &Pdu, insight: &mut Insight) {
        let first = self.exchanges.partition_point(|exchange| exchange.request.position < position);
        for exchange in self.exchanges.range(first..).take_while(|exchange| exchange.request.position == position) {
            let is_inferred = exchange.is_inferred && !exchange.responses.is_empty();
            let (term, responses) = (exchange.term, exchange.responses.clone());
            insight.links.push(Link {
                term,
                request: None,
                responses,
                delay: exchange.delay,
                outcome: exchange.outcome(),
                is_inferred,
            });
            if let Some(control) = pdu.term(term).filter(|_| self.is_closed && exchange.is_waiting()) {
                insight.report(&rule::UNANSWERED, control, exchange.complaint(&render::brief_string(control)));
            }
        }
        if let Some(Sequel { also_in, deletion }) = self.sequels.get(&position) {
            insight.also_in.clone_from(also_in);
            insight
                .findings
                .extend(deletion.clone().map(|message| Finding::new(&rule::BUNDLE_DELETED, Span::default(), message)));
        }
    }
}
