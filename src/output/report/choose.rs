//! Which PDUs go into a report.

use std::{cmp::Reverse, collections::BTreeSet, io, sync::Arc};

use super::{Facts, Opener};
use crate::{
    model::Origin,
    session::Record,
    tree::{Rule, Severity},
};

/// No report has room for more PDUs than this, unless its limit is lifted.
const MAX_CHOSEN: usize = 10_000;
/// The most requests and definitions that one PDU brings along.
const MAX_DEPENDENCIES: usize = 200;

/// Looks at every record of a capture, and picks some.
pub(crate) struct Chooser {
    pub(crate) facts: Facts,
    /// None takes every selected PDU, faulty or not.
    per_code: Option<usize>,
    taken: Vec<(&'static Rule, usize)>,
    /// Each PDU's position, behind its rank: how many of its kind came before it, and its severity.
    chosen: Vec<(usize, Reverse<Option<Severity>>, u64)>,
}

impl Chooser {
    pub(crate) fn new(per_code: Option<usize>, facts: Facts) -> Self {
        Self { facts, per_code, taken: Vec::new(), chosen: Vec::new() }
    }

    pub(crate) fn record(&mut self, record: &Record) {
        self.facts.findings.add_record(record);
        for model in record.pdu.objects().filter_map(|object| object.namespace()).map(Arc::as_ref) {
            let is_learned = matches!(model.origin, Origin::Traffic(_)) || model.name.is_empty();
            if !is_learned
                && !self.facts.models.iter().any(|known| known.number == model.number && known.is_namesake(model))
            {
                self.facts.models.push(model.clone());
            }
        }
        let mut rules: Vec<_> = record
            .located()
            .map(|located| located.finding.rule)
            .filter(|rule| rule.alarm() > Some(Severity::Note))
            .collect();
        if self.per_code.is_some() && rules.is_empty() {
            return;
        }
        self.facts.wanted += 1;
        rules.sort_by_key(|rule| rule.code());
        rules.dedup();
        let rank = rules.into_iter().map(|rule| self.take(rule)).min().unwrap_or(0);
        if self.per_code.is_none_or(|limit| rank < limit) && self.chosen.len() < MAX_CHOSEN {
            self.chosen.push((rank, Reverse(record.alarm()), record.position()));
        }
    }

    /// Counts a PDU under a rule, and returns how many came before it.
    fn take(&mut self, rule: &'static Rule) -> usize {
        let index = self.taken.iter().position(|(known, _)| *known == rule).unwrap_or(self.taken.len());
        self.taken.resize(self.taken.len().max(index + 1), (rule, 0));
        self.taken[index].1 += 1;
        self.taken[index].1 - 1
    }

    /// Positions, with one of each kind before the second of any.
    pub(crate) fn chosen(&mut self) -> Vec<u64> {
        self.chosen.sort_unstable();
        self.chosen.iter().map(|(.., position)| *position).collect()
    }
}

/// The requests and definitions that a record needs to read the same again, and theirs in turn.
pub(super) fn dependencies(
    record: &Record,
    open: Opener<'_>,
    is_included: impl Fn(u64) -> bool,
) -> io::Result<Vec<Record>> {
    let mut seen = BTreeSet::from([record.position()]);
    let (mut wanted, mut found) = (direct_dependencies(record), Vec::new());
    while let Some(position) = wanted.pop().filter(|_| found.len() < MAX_DEPENDENCIES) {
        if !is_included(position)
            && seen.insert(position)
            && let Some(needed) = open(position)?
        {
            wanted.extend(direct_dependencies(&needed));
            found.push(needed);
        }
    }
    Ok(found)
}

fn direct_dependencies(record: &Record) -> Vec<u64> {
    let requests = record.bookmark.insight.links.iter().filter_map(|link| Some(link.request?.0.position));
    let definitions = record.pdu.objects().filter_map(|object| Some(object.definition()?.learned_from?.1));
    let models = record
        .pdu
        .objects()
        .filter_map(|object| if let Origin::Traffic(position) = object.namespace()?.origin { position } else { None });
    requests.chain(definitions).chain(models).collect()
}
