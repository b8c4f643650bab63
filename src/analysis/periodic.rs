//! The reports that rules send by themselves, and whether those of time-based rules come when due.

use foldhash::HashMap;

use super::{Insight, Passage, rule};
use crate::{
    amp::{names::Scope, render, term::Term},
    carrier::Notice,
    model::{Definition, Learned},
    support::{digest, text::counted},
    tree::{Duration, Time},
};

/// The most reports, over all rules and agents, that are watched for.
const MAX_WATCHED: usize = 16_384;
/// ION looks at its rules once a second, and an agent-02 rule takes a second longer than its period.
const LEAST_TOLERANCE: f64 = 2.0;

/// Stands among a rule's results when it runs a macro whose steps are not known.
pub(super) const ANY_RESULT: u64 = 0;

/// When a time-based rule runs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// By the capture's clock; none until the first report, if the start is by the agent's.
    pub(super) first_due: Option<Time>,
    pub(super) period: Duration,
    /// 0 is without end.
    pub(super) runs: u64,
}

struct Watch {
    rule: u64,
    schedule: Option<Schedule>,
    due: Option<Time>,
    runs: u64,
}

impl Watch {
    /// By how many seconds a report that comes at `now` is late, if that is beyond tolerance.
    fn overdue(&self, learned: &Learned, now: Time) -> Option<(f64, Schedule)> {
        learned.latest(self.rule).filter(|rule| !rule.is_deleted)?;
        let schedule = self.schedule.filter(|schedule| schedule.runs == 0 || self.runs < schedule.runs)?;
        let late = (now - self.due?).as_seconds();
        (late > LEAST_TOLERANCE.max(schedule.period.as_seconds() / 2.0)).then_some((late, schedule))
    }
}

#[derive(Default)]
pub(super) struct Periodic {
    /// By agent and the report's source.
    watches: HashMap<u64, Watch>,
    refused: u64,
}

impl Periodic {
    /// Expects what the rule that was learned under `key` sends.
    pub(super) fn watch(&mut self, (agent, key): (u64, u64), rule: &Definition, schedule: Option<Schedule>) {
        let schedule = schedule.filter(|schedule| schedule.period > Duration::ZERO);
        let reports = rule.effects.reports.iter().map(|source| (source, schedule));
        for (source, schedule) in reports.chain(rule.effects.results.iter().map(|source| (source, None))) {
            let watch = Watch { rule: key, schedule, due: schedule.and_then(|schedule| schedule.first_due), runs: 0 };
            let is_full = self.watches.len() >= MAX_WATCHED;
            match self.watches.get_mut(&digest((agent, source))) {
                // A rule without a schedule leaves another's in place.
                Some(known) if schedule.is_none() && known.rule != key => {}
                Some(known) => *known = watch,
                None if is_full => self.refused = self.refused.max(1),
                None => drop(self.watches.insert(digest((agent, source)), watch)),
            }
        }
    }

    /// Forgets when a rule's reports are due, since it was paused or resumed.
    pub(super) fn restart(&mut self, agent: u64, rule: &Definition) {
        for source in &rule.effects.reports {
            self.watches.entry(digest((agent, source))).and_modify(|watch| watch.due = None);
        }
    }

    pub(super) fn began_refusing(&mut self) -> bool {
        self.refused += u64::from(self.refused > 0);
        self.refused == 2
    }

    /// Takes a report that answers no request. Returns whether a known rule sends it.
    pub(super) fn arrive(
        &mut self,
        scope: Scope<'_>,
        (source, source_digest): (Term<'_>, u64),
        passage: &Passage<'_>,
        insight: &mut Insight,
    ) -> bool {
        let Some(watch) = self.watches.get_mut(&digest((scope.agent, source_digest))) else {
            return self.watches.contains_key(&digest((scope.agent, ANY_RESULT)));
        };
        let (Some(now), Some(schedule)) = (passage.time, watch.schedule) else { return true };
        if let Some((late, _)) = watch.overdue(scope.learned, now) {
            let skipped = (late / schedule.period.as_seconds()).round() as u64;
            let message = || {
                let missing = if skipped > 0 {
                    format!("; {} may be missing", counted(skipped, "report"))
                } else {
                    String::new()
                };
                format!(
                    "{} is due every {} s, and came {late:.1} s late{missing}",
                    render::brief_string(source),
                    schedule.period
                )
            };
            insight.report(&rule::REPORT_LATE, source, message);
            watch.runs = watch.runs.saturating_add(skipped);
        }
        (watch.due, watch.runs) = (Some(now + schedule.period), watch.runs.saturating_add(1));
        true
    }

    /// A finding for each rule whose report is overdue at the end of the capture.
    pub(super) fn missing(&self, learned: &Learned, last_frame: u64, now: Time) -> Vec<Notice> {
        let complain = |watch: &Watch| {
            let ((late, schedule), rule) = (watch.overdue(learned, now)?, learned.latest(watch.rule)?.definition);
            let (frame, _) = rule.learned_from?;
            let message = format!(
                "the rule {} of frame {frame} reports every {} s, but its report is {late:.1} s overdue when the capture ends",
                rule.name, schedule.period
            );
            Some((frame, message))
        };
        let mut complaints: Vec<_> = self.watches.values().filter_map(complain).collect();
        complaints.sort();
        complaints.dedup();
        complaints.into_iter().map(|(_, message)| Notice::new(last_frame, &rule::REPORT_MISSING, message)).collect()
    }
}
