//! One control, and what became of it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::rule;
use crate::{
    carrier::{Notice, Sighting},
    model::Definition,
    tree::{Duration, Time},
};

/// The most answers, and further sightings, that are listed for one control or bundle.
pub(super) const MAX_LISTED: usize = 100;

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

/// The part of an exchange that pairing goes by.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    /// How many answers it still calls for.
    pub(super) pending: u16,
    pub(super) has_failed: bool,
    pub(super) is_inferred: bool,
    /// Answers may come for controls that are not known: it is an unknown macro, or runs others on a condition.
    pub(super) is_open_ended: bool,
    /// It is a macro whose steps are not known, so whatever answers speaks for it.
    pub(super) is_opaque: bool,
}

impl Standing {
    pub(super) fn is_waiting(self) -> bool {
        self.pending > 0 && !self.has_failed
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
    pub(super) standing: Standing,
}

impl Exchange {
    pub(crate) fn outcome(&self) -> Outcome {
        match (self.standing.has_failed, self.standing.pending, self.responses.is_empty()) {
            (true, ..) => Outcome::Failed,
            (_, 0, true) => Outcome::Sent,
            (_, 0, false) => Outcome::Ok,
            (_, _, true) => Outcome::Unanswered,
            (_, _, false) => Outcome::Partial,
        }
    }

    /// Whether it is paired by source and order, and not by a nonce.
    pub(crate) fn is_inferred(&self) -> bool {
        self.standing.is_inferred
    }

    pub(crate) fn has_inferred_answer(&self) -> bool {
        self.is_inferred() && !self.responses.is_empty()
    }

    pub(super) fn answer(&mut self, response: Sighting, delay: Option<Duration>) {
        if self.responses.last() != Some(&response) && self.responses.len() < MAX_LISTED {
            self.responses.push(response);
        }
        if self.standing.is_waiting() || self.delay.is_none() {
            self.delay = delay;
        }
    }

    pub(super) fn complaint(&self, control: &str) -> String {
        let how = if self.responses.is_empty() { "not answered" } else { "answered only in part" };
        format!("{control} was {how} before the capture ended")
    }

    /// The finding on it, if it went unanswered.
    pub(crate) fn notice(&self) -> Option<Notice> {
        let control = self.control.as_ref().map_or("a control", |control| &control.name);
        self.standing.is_waiting().then(|| Notice::new(self.request.frame, &rule::UNANSWERED, self.complaint(control)))
    }
}
