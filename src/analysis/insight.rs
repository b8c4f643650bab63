//! What analysis has to say of one PDU: plain data, so that it can be stored and shown again.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Outcome;
use crate::{
    amp::{Pdu, term::Term},
    carrier::Sighting,
    tree::{Duration, Finding, Message, Rule, Stored},
};

crate::tree::fields! {
    REQUEST_IN: Uint "amp.request_in" "Request in frame" "The frame of the control that a report answers";
    RESPONSE_IN: Uint "amp.response_in" "Response in frame" "A frame that answers a control; it takes a second pass";
    DELAY: Duration "amp.delay" "Delay" "The time from a control to its answer, by the capture's clock";
    OUTCOME: Text "amp.outcome" "Outcome" "What became of a control" .words(&Outcome::NAMES);
    INFERRED: Bool "amp.inferred" "Pairing is inferred" "Control and answer were paired by source and order, not by a nonce";
}

/// The findings that analysis adds to one PDU; the tree has its own cap.
const MAX_FINDINGS: usize = 1000;

/// One side of an exchange, seen from a control or from a report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Link {
    /// The index of the control or report among the PDU's terms.
    pub(crate) term: u32,
    /// For a report: the PDU that it answers, and the control's index there.
    pub(crate) request: Option<(Sighting, u32)>,
    pub(crate) responses: SmallVec<[Sighting; 1]>,
    pub(crate) delay: Option<Duration>,
    pub(crate) outcome: Outcome,
    pub(crate) is_inferred: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Insight {
    pub(crate) links: Vec<Link>,
    /// The other frames in which the bundle was seen.
    pub(crate) also_in: Vec<u64>,
    #[serde(skip)]
    pub(crate) findings: Vec<Finding>,
}

impl Insight {
    pub(crate) fn clear(&mut self) {
        self.links.clear();
        self.also_in.clear();
        self.findings.clear();
    }

    #[cold]
    pub(super) fn report(&mut self, rule: &'static Rule, at: Term<'_>, message: impl Message) {
        if self.findings.len() < MAX_FINDINGS {
            self.findings.push(Finding::at(at.pdu().detail(), rule, at.span(), message));
        }
    }

    /// Adds the links to the tree, as generated nodes.
    pub(crate) fn describe(&self, pdu: &mut Pdu) {
        for link in &self.links {
            let Some(node) = pdu.term(link.term).map(Term::node) else { continue };
            let request = link.request.map(|(request, _)| (&REQUEST_IN, Stored::Uint(request.frame)));
            let responses = link.responses.iter().map(|response| (&RESPONSE_IN, Stored::Uint(response.frame)));
            let delay = link.delay.map(|delay| (&DELAY, Stored::Duration(delay)));
            let outcome = (&OUTCOME, Stored::Made(pdu.tree.keep(link.outcome.name())));
            let inferred = link.is_inferred.then_some((&INFERRED, Stored::Bool(true)));
            for (field, value) in request.into_iter().chain(responses).chain(delay).chain([outcome]).chain(inferred) {
                pdu.tree.generate(node, field, value);
            }
        }
    }
}
