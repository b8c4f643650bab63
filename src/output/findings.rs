//! Findings grouped by their code, for every summary of a capture.

use std::cmp::Reverse;

use crate::{
    carrier::Notice,
    session::Record,
    support::text::counted,
    tree::{Rule, Severity},
};

const FRAMES_NAMED: usize = 8;

/// All findings under one rule.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) rule: &'static Rule,
    pub(crate) count: u64,
    /// The first few frames that have it.
    pub(crate) frames: Vec<u64>,
    has_more_frames: bool,
    pub(crate) first_message: String,
    /// Whether any is on a PDU.
    pub(crate) has_records: bool,
}

impl Group {
    /// `frames 3, 5, …`.
    pub(crate) fn place(&self) -> String {
        let frames: Vec<_> =
            self.frames.iter().map(u64::to_string).chain(self.has_more_frames.then(|| "…".to_owned())).collect();
        format!("frame{} {}", if frames.len() == 1 { "" } else { "s" }, frames.join(", "))
    }
}

/// There are as many groups at most as there are rules.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups(Vec<Group>);

impl Groups {
    pub(crate) fn add(&mut self, rule: &'static Rule, frame: u64, message: &str) -> &mut Group {
        let index = self.0.iter().position(|group| group.rule == rule).unwrap_or_else(|| {
            self.0.push(Group {
                rule,
                count: 0,
                frames: Vec::new(),
                has_more_frames: false,
                first_message: message.to_owned(),
                has_records: false,
            });
            self.0.len() - 1
        });
        let group = &mut self.0[index];
        group.count += 1;
        // What was never whole is told of when it is given up, which is after later frames.
        if let Err(place) = group.frames.binary_search(&frame) {
            group.frames.insert(place, frame);
            group.has_more_frames |= group.frames.len() > FRAMES_NAMED;
            group.frames.truncate(FRAMES_NAMED);
        }
        group
    }

    pub(crate) fn add_record(&mut self, record: &Record) {
        for located in record.located() {
            self.add(located.finding.rule, record.frame(), located.finding.message()).has_records = true;
        }
    }

    pub(crate) fn add_notice(&mut self, notice: &Notice) -> u64 {
        self.add(notice.finding.rule, notice.frame, notice.finding.message()).count
    }

    /// The worst first, and habits last.
    pub(crate) fn sorted(&self) -> Vec<&Group> {
        let mut groups: Vec<_> = self.0.iter().collect();
        groups.sort_by_key(|group| (Reverse(group.rule.alarm()), group.frames.first().copied()));
        groups
    }

    /// `2 errors, 1 warning, 0 notes, 3 habits`; a habit counts once, however often it occurs.
    pub(crate) fn totals(&self) -> String {
        let total = |alarm| {
            self.0.iter().filter(|group| group.rule.alarm() == Some(alarm)).map(|group| group.count).sum::<u64>()
        };
        let alarms = Severity::ALL.into_iter().rev().map(|severity| counted(total(severity), severity.name()));
        alarms
            .chain([counted(self.0.iter().filter(|group| group.rule.is_habit()).count(), "habit")])
            .collect::<Vec<_>>()
            .join(", ")
    }
}
