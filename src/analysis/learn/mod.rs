//! Learning the objects that managers define at run time, from their commands or the agents' echoes.

mod odm;
mod older;

use std::sync::Arc;

pub(super) use odm::from_model_tables;

use super::{
    Insight, Passage,
    periodic::{Periodic, Schedule},
};
use crate::{
    amp::{
        Pdu,
        names::Scope,
        render,
        term::{Scalar, Term},
    },
    model::{Definition, Dialect, Family, Learned, Slot, Type},
};

/// The most items of a learned template, columns of a table, or parameters.
const MAX_ITEMS: usize = 4096;

/// Learns from one message.
struct Learner<'a> {
    learned: &'a mut Learned,
    periodic: &'a mut Periodic,
    insight: &'a mut Insight,
    agent: u64,
    passage: &'a Passage<'a>,
    has_changed: bool,
}

/// Returns whether anything reads differently now.
pub(super) fn from_pdu(
    learned: &mut Learned,
    periodic: &mut Periodic,
    pdu: &Pdu,
    passage: &Passage<'_>,
    insight: &mut Insight,
) -> bool {
    // The older dialects also send definitions by themselves.
    if pdu.family == Family::V1 && !pdu.has_edit() {
        return false;
    }
    let mut has_changed = false;
    for (kind, message) in pdu.messages() {
        let agent = passage.scope(learned, kind).agent;
        let mut learner = Learner { learned, periodic, insight, agent, passage, has_changed };
        if pdu.family == Family::V1 {
            odm::from_set(&mut learner, message)
        } else {
            older::from_message(&mut learner, message)
        }
        has_changed = learner.has_changed;
    }
    has_changed
}

impl Learner<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { learned: self.learned, agent: self.agent, position: self.passage.seen.position }
    }

    /// Whether `key` has this very content already; if that was deleted, it is in force again.
    fn revive(&mut self, key: u64, content: u64) -> bool {
        let is_same = self.learned.latest(key).is_some_and(|latest| latest.content == content);
        if is_same {
            self.learned.set_deleted(key, false);
        }
        is_same
    }

    fn define(&mut self, keys: &[u64], content: u64, definition: Definition) {
        let definition = Arc::new(Definition {
            learned_from: Some((self.passage.seen.frame, self.passage.seen.position)),
            ..definition
        });
        keys.iter()
            .for_each(|key| self.learned.define(*key, self.passage.seen.position, Arc::clone(&definition), content));
        self.has_changed = true;
    }

    /// Watches for the reports of the rule under `key`. Its first may come at its start, or a period later.
    fn watch(&mut self, key: u64, timing: Option<[Term<'_>; 3]>) {
        let schedule = timing.and_then(|[start, period, runs]| {
            let period = period.as_duration()?;
            let first_due = self.passage.time.zip(start.as_duration()).map(|(now, start)| now + start + period);
            Some(Schedule { first_due, period, runs: runs.as_integer()?.try_into().ok()? })
        });
        if let Some(rule) = self.learned.latest(key) {
            self.periodic.watch((self.agent, key), rule.definition, schedule);
        }
    }

    /// The places that a template's items take in its reports; none if there are too many to keep.
    fn items(&self, template: Term<'_>, params: &[Slot]) -> Option<Vec<Slot>> {
        // Only `amp-mid` puts the values of a nested template among its holder's own.
        let flattens = template.pdu().family.dialect() == Dialect::Mid;
        let (mut items, mut weight) = (Vec::new(), 0);
        for item in template.items() {
            let first = items.len();
            match self.scope().definition_of(item) {
                Some(nested) if flattens && nested.items.is_some() => {
                    items.extend(nested.items.iter().flatten().cloned())
                }
                Some(known) => items.push(known.as_item(&arguments(item, params))),
                None => {
                    items.push(Slot::named(render::to_string(|out| render::brief(out, item, render::LABEL_LENGTH))))
                }
            }
            weight += items[first..].iter().map(Slot::weight).sum::<usize>();
            if weight > MAX_ITEMS {
                return None;
            }
        }
        Some(items)
    }
}

/// An item's parameters as its label shows them; a LABEL becomes the place of the template's parameter.
fn arguments(item: Term<'_>, params: &[Slot]) -> String {
    let argument = |argument: Term<'_>| {
        let label = argument.as_id().filter(|_| argument.declared() == Some(Type::Label));
        let position = label
            .and_then(|label| params.iter().zip(0..).position(|(param, position)| label.is(position, &param.name)));
        position.map_or_else(
            || render::to_string(|out| render::brief(out, argument, render::LABEL_LENGTH)),
            |position| format!("${position}"),
        )
    };
    let arguments: Vec<_> = item.items().take(8).map(argument).collect();
    if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) }
}

fn is_false(term: Term<'_>) -> bool {
    term.scalar() == Some(Scalar::Bool(false))
}
