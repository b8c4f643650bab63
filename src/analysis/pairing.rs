//! Pairing controls with their answers: by nonce in `amp-v1`, and by source and order before it.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::{
    Exchange, Insight, Ledger, Link, Outcome, Passage,
    effects::{self, Certainty},
    exchange::Standing,
    periodic::Periodic,
    rule,
};
use crate::{
    amp::{
        names::Scope,
        render,
        term::{Kind, MessageType, Role, Scalar, Term},
    },
    model::{Effects, Family, Type},
    support::{Aging, digest},
    tree::Detail,
};

/// How many awaited answers, and how many nonces, are remembered at least.
const MAX_AWAITED: usize = 50_000;
/// How many exchanges may await the very same answer, and how many of a set are searched for an unforeseen one.
const MAX_QUEUE: usize = 256;

/// An exchange's number, and whether it cannot do without the answer.
type Waiter = (u64, bool);

/// The exchanges that await one answer, oldest first. Nearly always there is just one.
struct Queue {
    first: Option<Waiter>,
    #[expect(clippy::box_collection, reason = "it keeps the table's many entries small")]
    others: Option<Box<VecDeque<Waiter>>>,
}

impl Queue {
    fn push(&mut self, waiter: Waiter) {
        if self.others.as_ref().is_some_and(|others| others.len() >= MAX_QUEUE) {
            self.pop();
        }
        match self.first {
            None => self.first = Some(waiter),
            Some(_) => self.others.get_or_insert_default().push_back(waiter),
        }
    }

    fn pop(&mut self) -> Option<Waiter> {
        std::mem::replace(&mut self.first, self.others.as_mut().and_then(|others| others.pop_front()))
    }
}

/// The exchanges of one EXECSET, or of one message of an older dialect that may bring unforeseen answers.
#[derive(Clone, Copy)]
struct Set {
    first: u64,
    count: u64,
    frame: u64,
}

pub(super) struct Pairing {
    awaited: Aging<Queue>,
    sets: Aging<Set>,
    /// The number that the first exchange of the present PDU has.
    first_of_pdu: u64,
    effects: Effects,
}

impl Default for Pairing {
    fn default() -> Self {
        let (awaited, sets) = (Aging::new(MAX_AWAITED), Aging::new(MAX_AWAITED));
        Self { awaited, sets, first_of_pdu: 0, effects: Effects::default() }
    }
}

/// What ties results to a request: manager, agent and nonce; before `amp-v1`, only the agent. None for a null nonce.
#[inline]
fn channel(message: Term<'_>, passage: &Passage<'_>, agent: u64) -> Option<u64> {
    if message.pdu().family != Family::V1 {
        return Some(agent);
    }
    let nonce = message.child(Role::Nonce).filter(|nonce| nonce.scalar() != Some(Scalar::Null))?;
    Some(digest((agent, passage.manager_key(message.message_type()?), nonce.digest())))
}

impl Pairing {
    /// Finished sets are forgotten all the time; it is a loss only where answers were still awaited.
    pub(super) fn began_evicting(&mut self) -> bool {
        self.awaited.began_evicting()
    }

    pub(super) fn start_pdu(&mut self, ledger: &Ledger) {
        self.first_of_pdu = ledger.next_number();
    }

    #[inline(never)]
    pub(super) fn request(
        &mut self,
        ledger: &mut Ledger,
        message: Term<'_>,
        passage: &Passage<'_>,
        scope: Scope<'_>,
        insight: &mut Insight,
    ) {
        let (is_v1, channel) = (message.pdu().family == Family::V1, channel(message, passage, scope.agent));
        let first = ledger.next_number();
        let mut is_open_ended = false;
        for target in message.items().filter(|target| !matches!(target.kind(), Kind::Unread)) {
            let effects = &mut self.effects;
            [&mut effects.results, &mut effects.reports, &mut effects.macros].into_iter().for_each(Vec::clear);
            let certainty = match message.message_type() {
                Some(MessageType::Production) => {
                    effects.reports.push(target.digest());
                    Certainty::Known
                }
                Some(MessageType::Define) => Certainty::Known,
                _ => effects::gather(target, scope, effects),
            };
            let mut pending = 0;
            let mut expect = |way: u64, source: u64, is_required| {
                let waiter = (ledger.next_number(), is_required);
                self.awaited.update(
                    digest((way, source)),
                    |queue| queue.push(waiter),
                    || Queue { first: Some(waiter), others: None },
                );
                pending += u16::from(is_required);
            };
            if let Some(channel) = channel {
                effects.results.iter().for_each(|source| expect(channel, *source, true));
            }
            // `report-on` sends its report without a nonce, and perhaps to another manager.
            effects.reports.iter().for_each(|source| expect(scope.agent, *source, !is_v1));
            // A macro that cannot be expanded is itself the source of the failure.
            if let Some(channel) = channel.filter(|_| is_v1 && target.object_kind() != Some(Type::Ctrl)) {
                expect(channel, target.digest(), false);
            }
            let (is_inferred, is_opaque) = (!is_v1 || channel.is_none(), certainty == Certainty::Unknown);
            let standing = Standing {
                pending: u16::max(pending, (is_opaque && !is_inferred).into()),
                has_failed: false,
                is_inferred,
                is_open_ended: certainty != Certainty::Known,
                is_opaque,
            };
            is_open_ended |= standing.is_open_ended;
            ledger.push(standing, |standing| Exchange {
                request: passage.seen,
                term: target.index(),
                responses: SmallVec::new(),
                time: passage.time.unwrap_or_default(),
                delay: None,
                control: target.definition().filter(|_| message.pdu().detail() > Detail::Line).cloned(),
                standing,
            });
        }
        let Some(channel) = channel.filter(|_| is_v1 || is_open_ended) else { return };
        let mut set = Set { first, count: ledger.next_number() - first, frame: passage.seen.frame };
        match (self.sets.get(channel).filter(|_| is_v1), message.child(Role::Nonce)) {
            // Sets of one message that share a nonce have a finding of their own.
            (Some(earlier), _) if earlier.frame == set.frame && earlier.first >= self.first_of_pdu => {
                set = Set { first: earlier.first, count: ledger.next_number() - earlier.first, ..set };
            }
            (Some(earlier), Some(nonce)) => insight.report(
                &rule::NONCE_REUSED,
                nonce,
                format_args!("expected a new nonce, found that of frame {}", earlier.frame),
            ),
            _ => {}
        }
        self.sets.insert(channel, set);
    }

    #[inline(never)]
    pub(super) fn response(
        &mut self,
        ledger: &mut Ledger,
        periodic: &mut Periodic,
        message: Term<'_>,
        passage: &Passage<'_>,
        scope: Scope<'_>,
        insight: &mut Insight,
    ) {
        let (is_v1, channel) = (message.pdu().family == Family::V1, channel(message, passage, scope.agent));
        for report in message.items() {
            let Some(source) = report.child(Role::Source).filter(|source| source.is_whole()) else { continue };
            let mut items = report.items();
            let has_failed = match (items.next(), is_v1) {
                (Some(only), true) => {
                    channel.is_some() && only.scalar() == Some(Scalar::Undefined) && items.next().is_none()
                }
                (first, _) => {
                    first.is_none()
                        && message.pdu().family == Family::Draft08
                        && matches!(report.kind(), Kind::Report)
                        && report.is_whole()
                }
            };
            if let Some(result) = report.items().next().filter(|_| has_failed) {
                insight.report(&rule::CONTROL_FAILED, result, || {
                    render::to_string(|out| render::brief(out, source, render::LABEL_LENGTH))
                        + " failed: its result is undefined"
                });
            }
            let source_digest = source.digest();
            let awaited = self.take_waiter(ledger, digest((channel.unwrap_or(scope.agent), &source_digest)));
            let is_result = if is_v1 { channel.is_some() } else { source.object_kind() == Some(Type::Ctrl) };
            let is_from_rule = awaited.is_none()
                && !(is_v1 && is_result)
                && periodic.arrive(scope, (source, source_digest), passage, insight);
            let unforeseen = || self.unforeseen(ledger, channel.filter(|_| is_result && !is_from_rule)?, is_v1);
            let Some((number, is_required)) = awaited.or_else(unforeseen) else {
                if is_result && !is_from_rule && passage.time.is_some() {
                    insight.report(&rule::NO_REQUEST, source, "the capture holds no request for this result");
                }
                continue;
            };
            if let Some(exchange) = ledger.exchange(number) {
                let delay = passage.time.map(|time| time - exchange.time);
                exchange.answer(passage.seen, delay);
                insight.links.extend((message.pdu().detail() > Detail::Line).then(|| Link {
                    term: report.index(),
                    request: Some((exchange.request, exchange.term)),
                    responses: SmallVec::new(),
                    delay,
                    outcome: if has_failed { Outcome::Failed } else { Outcome::Ok },
                    is_inferred: !is_v1 || channel.is_none(),
                }));
            }
            if let Some(standing) = ledger.standing(number)
                && (is_required || (is_result && standing.is_opaque) || (has_failed && awaited.is_some()))
            {
                standing.pending = standing.pending.saturating_sub(1);
                standing.has_failed |= has_failed;
            }
        }
    }

    /// The oldest exchange that still has a use for the answer with this key.
    fn take_waiter(&mut self, ledger: &mut Ledger, key: u64) -> Option<Waiter> {
        let queue = self.awaited.get_mut(key)?;
        let is_alive = |(number, _): &Waiter| {
            ledger.standing(*number).is_some_and(|standing| standing.is_inferred || standing.is_waiting())
        };
        let waiter = std::iter::from_fn(|| queue.pop()).find(is_alive);
        if queue.first.is_none() {
            self.awaited.remove(key);
        }
        waiter
    }

    /// The exchange that a result which nothing foretold most likely belongs to.
    fn unforeseen(&self, ledger: &mut Ledger, channel: u64, has_nonce: bool) -> Option<Waiter> {
        let Set { first, count, .. } = *self.sets.get(channel)?;
        let rank =
            |number| ledger.standing(number).map(|standing| (!standing.is_open_ended, !standing.is_waiting(), number));
        let (is_closed, _, number) = (first..first + count).take(MAX_QUEUE).filter_map(rank).min()?;
        // With the same nonce it is the answer even if the agent's echo differs from the control.
        let is_only_control = has_nonce && is_closed && count == 1;
        (has_nonce || !is_closed).then_some((number, is_only_control))
    }
}
