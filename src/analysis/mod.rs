//! What only several PDUs show: definitions, exchanges, clocks, and values over time.

mod effects;
mod exchange;
mod health;
mod insight;
mod learn;
mod ledger;
mod pairing;
mod periodic;
pub(crate) mod rule;
pub(crate) mod series;
pub(crate) mod values;

pub(crate) use exchange::{Exchange, Outcome};
pub(crate) use insight::{FIELDS, Insight, Link, OUTCOME, REQUEST_IN};
pub(crate) use ledger::{Ledger, Retention};

use crate::{
    amp::{
        Pdu,
        names::{self, Scope},
        term::MessageType,
    },
    carrier::{Endpoint, Notice, Sighting},
    model::{Catalog, Family, Learned},
    support::digest,
    tree::{Time, common},
};

/// Who sent a PDU to whom, and when.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passage<'a> {
    pub(crate) seen: Sighting,
    /// None without a capture.
    pub(crate) time: Option<Time>,
    pub(crate) source: &'a Endpoint,
    pub(crate) destination: &'a Endpoint,
    /// The agent, where a proxy stands between.
    pub(crate) identity: Option<&'a str>,
}

impl<'a> Passage<'a> {
    /// The endpoints of the manager and of the agent, or of its proxy.
    #[inline]
    fn ends(&self, message: MessageType) -> (&'a Endpoint, &'a Endpoint) {
        if message.is_from_manager() { (self.source, self.destination) } else { (self.destination, self.source) }
    }

    pub(crate) fn agent(&self, message: MessageType) -> &'a str {
        self.identity.unwrap_or(self.ends(message).1.as_str())
    }

    pub(crate) fn manager(&self, message: MessageType) -> &'a str {
        self.ends(message).0.as_str()
    }

    /// The digest of [`Self::manager`].
    fn manager_key(&self, message: MessageType) -> u64 {
        self.ends(message).0.key()
    }

    #[inline]
    fn scope<'l>(&self, learned: &'l Learned, message: MessageType) -> Scope<'l> {
        let agent = self.identity.map_or(self.ends(message).1.key(), digest);
        Scope { learned, agent, position: self.seen.position }
    }
}

/// All that is remembered from one PDU to the next.
pub(crate) struct Analyzer {
    learned: Learned,
    pub(crate) ledger: Ledger,
    pairing: pairing::Pairing,
    health: health::Health,
    periodic: periodic::Periodic,
    /// Findings that belong to no PDU, for the session to pass on.
    pub(crate) notices: Vec<Notice>,
}

impl Analyzer {
    pub(crate) fn new(retention: Retention) -> Self {
        let (learned, pairing, health, periodic, notices) = Default::default();
        Self { learned, ledger: Ledger::new(retention), pairing, health, periodic, notices }
    }

    /// Gives a PDU the names that had been learned by its position.
    #[inline]
    pub(crate) fn recall(&self, pdu: &mut Pdu, passage: &Passage<'_>) {
        if !names::is_settled(pdu) {
            names::bind_learned(pdu, |message| passage.scope(&self.learned, message));
        }
    }

    /// Learns what a PDU defines, and names it by that too.
    pub(crate) fn learn(&mut self, pdu: &mut Pdu, passage: &Passage<'_>, insight: &mut Insight) {
        self.recall(pdu, passage);
        if learn::from_pdu(&mut self.learned, &mut self.periodic, pdu, passage, insight) {
            self.recall(pdu, passage);
        }
    }

    /// Relates a PDU, which has its names, to those before it.
    pub(crate) fn observe(&mut self, pdu: &Pdu, passage: &Passage<'_>, catalog: &Catalog, insight: &mut Insight) {
        self.pairing.start_pdu(&self.ledger);
        for (kind, message) in pdu.messages() {
            let scope = passage.scope(&self.learned, kind);
            let agent = scope.agent;
            if kind.is_from_manager() {
                self.pairing.request(&mut self.ledger, message, passage, scope, insight);
            } else {
                self.pairing.response(&mut self.ledger, &mut self.periodic, message, passage, scope, insight);
                if pdu.family == Family::V1 {
                    learn::from_model_tables(&mut self.learned, message, (agent, passage), catalog);
                }
            }
            self.health.observe(message, agent, passage, insight);
        }
        self.note_evictions(passage.seen.frame);
    }

    fn note_evictions(&mut self, frame: u64) {
        let mut note = |began: bool, what: &str| {
            if began {
                self.notices.push(Notice::new(frame, &common::EVICTED, format_args!("a table is full: {what}")));
            }
        };
        note(self.learned.began_evicting(), "the oldest learned definitions are forgotten");
        note(
            self.ledger.began_evicting() | self.pairing.began_evicting(),
            "the oldest controls are no longer paired with results",
        );
        note(self.health.began_evicting(), "the oldest agents and counters are forgotten");
        note(self.periodic.began_refusing(), "further rules are not watched for late reports");
    }

    /// The capture has ended, with a frame at this place and time. Returns what is left to say.
    pub(crate) fn finish(&mut self, last_frame: u64, time: Time) -> Vec<Notice> {
        self.ledger.close();
        self.periodic.missing(&self.learned, last_frame, time)
    }
}
