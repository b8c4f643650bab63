//! Every control that was sent, and what became of it. Kept whole, it gives earlier PDUs hindsight.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::{
    Exchange, Insight, Link,
    exchange::{MAX_LISTED, Standing},
    rule,
};
use crate::{
    amp::{Pdu, render},
    carrier::{Sighting, bundle::REASONS},
    tree::{Finding, Span, name_in},
};

/// How much of the past is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retention {
    /// Enough to tell whether a result was asked for.
    Standings,
    /// Enough to pair results as they come.
    Recent,
    /// Enough to open any PDU again, and tell what came of it.
    All,
}

impl Retention {
    /// The most exchanges that are kept.
    fn capacity(self) -> usize {
        match self {
            Self::Standings | Self::Recent => 50_000,
            Self::All => 2_000_000,
        }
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
    /// They take the place of the exchanges under [`Retention::Standings`].
    standings: VecDeque<Standing>,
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
        let (exchanges, standings, first, retired, sequels, is_closed, has_lost, has_reported_loss) =
            Default::default();
        Self { retention, exchanges, standings, first, retired, sequels, is_closed, has_lost, has_reported_loss }
    }

    fn len(&self) -> usize {
        self.exchanges.len() + self.standings.len()
    }

    pub(super) fn next_number(&self) -> u64 {
        self.first + self.len() as u64
    }

    /// Adds an exchange. `whole` makes the rest of it, if that is kept.
    pub(super) fn push(&mut self, standing: Standing, whole: impl FnOnce(Standing) -> Exchange) {
        if self.len() >= self.retention.capacity() {
            let was_waiting = self.standing(self.first).is_some_and(|oldest| oldest.is_waiting());
            self.has_lost |= self.retention == Retention::All || was_waiting;
            self.first += 1;
            self.standings.pop_front();
            self.retired.extend(self.exchanges.pop_front());
        }
        match self.retention {
            Retention::Standings => self.standings.push_back(standing),
            Retention::Recent | Retention::All => self.exchanges.push_back(whole(standing)),
        }
    }

    pub(super) fn standing(&mut self, number: u64) -> Option<&mut Standing> {
        let index = number.checked_sub(self.first)? as usize;
        self.standings.get_mut(index).or_else(|| Some(&mut self.exchanges.get_mut(index)?.standing))
    }

    pub(super) fn exchange(&mut self, number: u64) -> Option<&mut Exchange> {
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
            let (term, responses) = (exchange.term, exchange.responses.clone());
            insight.links.push(Link {
                term,
                request: None,
                responses,
                delay: exchange.delay,
                outcome: exchange.outcome(),
                is_inferred: exchange.has_inferred_answer(),
            });
            if let Some(control) = pdu.term(term).filter(|_| self.is_closed && exchange.standing.is_waiting()) {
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
