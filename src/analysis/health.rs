//! Agents' clocks and counters.

use super::{Insight, Passage, rule};
use crate::{
    amp::term::{Kind, MessageType, Role, Scalar, Term},
    model::{Family, Meaning, Purpose},
    support::{Aging, digest},
    tree::{Duration, Time},
};

const MAX_AGENTS: usize = 16_384;
const MAX_COUNTERS: usize = 65_536;
const CREDIBLE_SKEW: f64 = 300.0;
/// dtnma-tools 2.0.0 to 2.3.0 take Unix 946702800 for the epoch.
const TOOLS_SKEW: f64 = -18_000.0;

#[derive(Default)]
struct Agent {
    has_clock_finding: bool,
    /// How often its counters had a reason to start over.
    resets: u32,
}

#[derive(Default)]
struct Counter {
    value: u64,
    /// By the agent's clock, since reports may overtake each other.
    time: Option<Time>,
    frame: u64,
    /// The resets that have explained a drop of this counter, or came before it was first seen.
    resets: Option<u32>,
}

pub(super) struct Health {
    agents: Aging<Agent>,
    counters: Aging<Counter>,
}

impl Default for Health {
    fn default() -> Self {
        Self { agents: Aging::new(MAX_AGENTS), counters: Aging::new(MAX_COUNTERS) }
    }
}

impl Health {
    pub(super) fn began_evicting(&mut self) -> bool {
        self.agents.began_evicting() | self.counters.began_evicting()
    }

    #[inline(never)]
    pub(super) fn observe(&mut self, message: Term<'_>, agent_key: u64, passage: &Passage<'_>, insight: &mut Insight) {
        let is_reset = explains_reset(message);
        if !is_reset && message.message_type().is_some_and(MessageType::is_from_manager) {
            return;
        }
        let agent = self.agents.touch(agent_key);
        if is_reset {
            agent.resets = agent.resets.wrapping_add(1);
        }
        for report in message.items().filter(|item| matches!(item.kind(), Kind::Report)) {
            let mut counters = report.items().filter(|entry| entry.meaning() == Meaning::Counter).peekable();
            if agent.has_clock_finding && counters.peek().is_none() {
                continue;
            }
            let stamp = stamp(message, report);
            if let (Some((stamp, time)), Some(now), false) = (stamp, passage.time, agent.has_clock_finding) {
                agent.has_clock_finding = check_clock(stamp, time - now, insight);
            }
            for entry in counters {
                let (Some(Scalar::Uint(value)), Some(label)) = (entry.scalar(), entry.label()) else { continue };
                let counter = self.counters.touch(digest((agent_key, label)));
                let time = stamp.map(|(_, time)| time);
                let known_resets = *counter.resets.get_or_insert(agent.resets);
                if time < counter.time || (time == counter.time && value < counter.value) {
                    continue;
                } else if value < counter.value && known_resets != agent.resets {
                    counter.resets = Some(agent.resets);
                } else if value < counter.value {
                    let message = format_args!(
                        "expected {label} to be at least {}, as in frame {}; found {value}",
                        counter.value, counter.frame
                    );
                    insight.report(&rule::COUNTER_BACKWARDS, entry, message);
                }
                (counter.value, counter.time, counter.frame) = (value, time, passage.seen.frame);
            }
        }
    }
}

/// When a report was made, and the term that says so.
fn stamp<'a>(message: Term<'a>, report: Term<'a>) -> Option<(Term<'a>, Time)> {
    let own = report.child(Role::Time);
    let absolute = |stamp: Term<'a>| Some((stamp, stamp.as_time()?));
    own.and_then(absolute).or_else(|| {
        let (stamp, time) = message.child(Role::Time).and_then(absolute)?;
        Some((stamp, time + own.and_then(Term::as_duration).unwrap_or(Duration::ZERO)))
    })
}

/// Whether the message resets counters, or is what an agent sends when it starts.
fn explains_reset(message: Term<'_>) -> bool {
    match message.message_type() {
        Some(MessageType::RegisterAgent) => true,
        Some(MessageType::RptSet) => message
            .items()
            .filter_map(|report| report.child(Role::Source))
            .any(|source| source.purpose() == Purpose::Greeting),
        Some(MessageType::PerformControl | MessageType::ExecSet) => {
            message.descendants().any(|term| term.purpose() == Purpose::ResetCounters)
        }
        _ => false,
    }
}

/// Returns whether there was something to say.
fn check_clock(stamp: Term<'_>, skew: Duration, insight: &mut Insight) -> bool {
    let seconds = skew.as_seconds();
    if stamp.pdu().family == Family::V1 && (seconds - TOOLS_SKEW).abs() <= CREDIBLE_SKEW {
        insight.report(
            &rule::CLOCK_EPOCH,
            stamp,
            "the agent's clock is 5 h behind the capture's, as in every report of dtnma-tools 2.0.0 to 2.3.0",
        );
    } else if seconds.abs() > CREDIBLE_SKEW {
        let (distance, side) = if seconds < 0.0 { (Duration::ZERO - skew, "behind") } else { (skew, "ahead of") };
        insight.report(
            &rule::CLOCK_SKEW,
            stamp,
            format!("the agent's clock is {} {side} the capture's", distance.rounded()),
        );
    }
    seconds.abs() > CREDIBLE_SKEW
}
