//! What only several PDUs can show to be wrong.

const DOCS: &str = "ampscope docs/analysis.md";

crate::tree::rules! {
    CONTROL_FAILED: Warning "control-failed", "draft-ietf-dtn-amm §6.6.3", "A control succeeds. The result `undefined` says that it did not; no reason is sent.",
        "An unknown object, a parameter of the wrong type, or an ACL that denies it. The agent's log has the reason.";
    UNANSWERED: Note "control-unanswered", DOCS, "A control that calls for an answer gets one before the capture ends.",
        "A slow link, for which a longer capture is the cure; a lost bundle; or an agent that has stopped.";
    NO_REQUEST: Note "result-without-request", DOCS, "The capture holds the request for each result.", "The capture began after the request, or it came by another path.";
    NONCE_REUSED: Warning "nonce-reused", "ampscope docs/analysis.md", "A manager uses a nonce once with each agent, so that results can be told apart.",
        "A manager that was restarted, or a command that was sent again by hand.";
    BUNDLE_DELETED: Warning "bundle-deleted", "RFC 9171 §6.1.1, RFC 5050 §6.1.1", "A bundle is delivered. A status report says when a node deleted one instead, and why.",
        "A lifetime that is shorter than the wait for a contact, or no route.";
    CLOCK_SKEW: Warning "clock-skew", DOCS, "An agent's clock is within five minutes of the capture's. It is said once for each agent.",
        "A clock that was never set; or, if it seems behind, a report that waited long for a contact.";
    CLOCK_EPOCH: Warning(habit) "clock-epoch", "draft-ietf-dtn-ari-09 §3.2", "An RPTSET's reference time counts from 2000-01-01T00:00:00Z. It is said once for each agent.",
        "The agent of dtnma-tools 2.0.0 to 2.3.0, which counts from five hours later. Times among its values are right.";
    REPORT_LATE: Warning "report-late", DOCS, "A time-based rule's report comes within half a period, and at least 2 s, of when it is due.", "A lost bundle, or a link that was down.";
    REPORT_MISSING: Warning "report-missing", DOCS, "A time-based rule goes on reporting until it is deleted or has run as often as it should.", "An agent that refused the rule or has stopped, or a link that is down.";
    COUNTER_BACKWARDS: Warning "counter-backwards", DOCS, "A counter only grows, unless it is reset or the agent starts anew.", "A restart or reset that the capture does not show, or a counter that wrapped.";
}

/// Whether a PDU gets findings under this rule only from frames after it.
pub(crate) fn is_hindsight(rule: &crate::tree::Rule) -> bool {
    rule == &UNANSWERED || rule == &BUNDLE_DELETED
}
