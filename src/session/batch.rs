//! A few payloads on their way through a session. Each stage is a method, in the order in which they run.

use std::{collections::VecDeque, ops::ControlFlow};

use super::{
    Decoder, Observer, Record,
    recognizer::{Admission, Recognizer},
    selection::{Fate, Selection},
};
use crate::{
    amp::names,
    analysis::Exchange,
    carrier::{Arrival, Notice, Sink},
    support::printout::Printout,
    tree::{Detail, Time},
};

/// A batch stays within one core's cache.
const BYTES: usize = 128 << 10;

/// A carrier's notice.
struct Remark {
    /// How many of the batch's payloads came before it.
    after: usize,
    /// It goes unsaid if a payload beyond this position is shown.
    unless_shown_beyond: u64,
    notice: Notice,
}

#[derive(Default)]
pub(super) struct Batch {
    admission: Admission,
    /// Its place among the batches of a session.
    pub(super) ticket: u64,
    /// How many payloads and notices fill it.
    pub(super) room: usize,
    /// Those beyond `used` are kept for their memory.
    records: Vec<(Record, Fate)>,
    used: usize,
    bytes: usize,
    remarks: VecDeque<Remark>,
    /// Each with how many of the batch's payloads came before it, so that the size of batches shows in no result.
    notices: VecDeque<(usize, Notice)>,
    exchanges: Vec<Exchange>,
    has_hindsight: bool,
    text: Printout,
    /// When the capture started.
    pub(super) start: Option<Time>,
    /// Input paused after these payloads; so many frames were dropped by then.
    pub(super) idle: Option<Option<u64>>,
}

impl Sink for Batch {
    fn arrival(&mut self, arrival: &Arrival) {
        if self.used == self.records.len() {
            self.records.push(Default::default());
        }
        let bookmark = &mut self.records[self.used].0.bookmark;
        bookmark.arrival.copy_from(arrival);
        bookmark.start = self.start;
        self.bytes += arrival.trail.size();
        self.used += 1;
    }

    fn notice_unless_shown(&mut self, notice: Notice, beyond: u64) {
        self.remarks.push_back(Remark { after: self.used, unless_shown_beyond: beyond, notice });
    }
}

impl Batch {
    pub(super) fn new(admission: Admission) -> Self {
        Self { admission, ..Self::default() }
    }

    /// Its payloads and notices.
    pub(super) fn len(&self) -> usize {
        self.used + self.remarks.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.len() >= self.room.max(1) || self.bytes >= BYTES
    }

    pub(super) fn recognize(&mut self, recognizer: &mut Recognizer) {
        for (index, (record, _)) in self.records[..self.used].iter_mut().enumerate() {
            if let Some(notice) = recognizer.read(record, self.admission) {
                self.notices.push_back((index + 1, notice));
            }
        }
    }

    /// Does beforehand, and with no state, what relating would otherwise do while the other thread waits for it.
    pub(super) fn annotate(&mut self) {
        for (record, _) in &mut self.records[..self.used] {
            if record.reading().is_some() && names::is_settled(&record.pdu) {
                names::annotate(&mut record.pdu);
            }
        }
    }

    pub(super) fn relate(&mut self, decoder: &mut Decoder) {
        for index in 0..=self.used {
            while let Some(remark) = self.remarks.pop_front_if(|remark| remark.after == index) {
                self.notices
                    .extend((decoder.last_shown <= remark.unless_shown_beyond).then_some((index, remark.notice)));
            }
            if let Some((record, fate)) = self.records[..self.used].get_mut(index) {
                *fate = if decoder.relate(record, self.admission) { Fate::Selected } else { Fate::Dropped };
                if !decoder.analyzer.notices.is_empty() {
                    self.notices.extend(decoder.analyzer.notices.drain(..).map(|notice| (index + 1, notice)));
                }
            }
        }
        self.notices.make_contiguous().sort_by_key(|(after, _)| *after);
        self.has_hindsight = decoder.hindsight.is_some();
        let is_wanted = self.admission.detail > Detail::Line;
        self.exchanges.extend(decoder.analyzer.ledger.retired.drain(..).filter(|_| is_wanted));
    }

    pub(super) fn selection(&mut self) -> Selection<'_> {
        Selection { records: &mut self.records[..self.used], text: &mut self.text }
    }

    pub(super) fn deliver(&mut self, observer: &mut dyn Observer) -> ControlFlow<()> {
        if self.text.len() > 0 {
            observer.text(&self.text)?;
        }
        for (index, (record, fate)) in self.records[..self.used].iter_mut().enumerate() {
            while let Some((_, notice)) = self.notices.pop_front_if(|(after, _)| *after == index) {
                observer.notice(notice);
            }
            match fate {
                Fate::Dropped => {}
                Fate::Selected => observer.record(record)?,
                Fate::PassedOver => observer.passed_over(record)?,
            }
        }
        self.notices.drain(..).for_each(|(_, notice)| observer.notice(notice));
        self.exchanges.drain(..).for_each(|exchange| close(exchange, self.has_hindsight, observer));
        self.idle.map_or(ControlFlow::Continue(()), |dropped| observer.idle(dropped))
    }

    pub(super) fn clear(&mut self) {
        // Records keep their memory, so the few that were huge must not stay around.
        self.records.retain(|(record, _)| record.bookmark.arrival.trail.size() <= BYTES / 32);
        self.text.clear();
        self.notices.clear();
        self.exchanges.clear();
        (self.used, self.bytes, self.idle) = (0, 0, None);
    }
}

/// Passes on an exchange that nothing more will be learned of. A second pass has said with its request whether it
/// went unanswered.
pub(super) fn close(exchange: Exchange, has_hindsight: bool, observer: &mut dyn Observer) {
    exchange.notice().into_iter().filter(|_| !has_hindsight).for_each(|notice| observer.notice(notice));
    observer.exchange(exchange);
}
