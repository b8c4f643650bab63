//! A session on two threads: one decodes, and the caller's filters, formats and writes.

use std::{
    mem,
    ops::ControlFlow,
    sync::mpsc::{self, Receiver, SyncSender},
    thread,
};

use super::{Ending, Needs, Observer, Record, Session};
use crate::{
    analysis::Exchange,
    capture::{Frame, Interrupt},
    carrier::Notice,
};

/// A batch is small enough to stay in the processor's cache, and large enough that threads seldom meet.
const BATCH_RECORDS: usize = 128;
const BATCH_BYTES: usize = 256 << 10;
const BATCHES_IN_FLIGHT: usize = 4;

#[derive(Default)]
struct Batch {
    /// Those beyond `used` are kept for their memory.
    records: Vec<Record>,
    used: usize,
    bytes: usize,
    notices: Vec<Notice>,
    exchanges: Vec<Exchange>,
    idle: Option<Option<u64>>,
}

/// The decoding thread's observer.
struct Relay<'a> {
    batch: Batch,
    full: SyncSender<Batch>,
    spent: Receiver<Batch>,
    tap: &'a mut (dyn Observer + Send),
}

impl Relay<'_> {
    fn send(&mut self) -> ControlFlow<()> {
        let next = self.spent.try_recv().unwrap_or_default();
        if self.full.send(mem::replace(&mut self.batch, next)).is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn send_if_full(&mut self) -> ControlFlow<()> {
        let Batch { used, bytes, notices, exchanges, .. } = &self.batch;
        let is_full =
            *used >= BATCH_RECORDS || *bytes >= BATCH_BYTES || notices.len() + exchanges.len() >= 16 * BATCH_RECORDS;
        if is_full { self.send() } else { ControlFlow::Continue(()) }
    }
}

impl Observer for Relay<'_> {
    fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
        let batch = &mut self.batch;
        batch.records.resize_with(batch.records.len().max(batch.used + 1), Record::default);
        batch.bytes += record.bookmark.arrival.trail.size();
        mem::swap(&mut batch.records[batch.used], record);
        batch.used += 1;
        self.send_if_full()
    }

    // A receiver that is gone is noticed with the next record.
    fn notice(&mut self, notice: Notice) {
        self.batch.notices.push(notice);
        let _ = self.send_if_full();
    }

    fn exchange(&mut self, exchange: Exchange) {
        self.batch.exchanges.push(exchange);
        let _ = self.send_if_full();
    }

    fn frame(&mut self, frame: Frame<'_>) -> ControlFlow<()> {
        self.tap.frame(frame)
    }

    fn idle(&mut self, dropped: Option<u64>) -> ControlFlow<()> {
        self.tap.idle(dropped)?;
        self.batch.idle = Some(dropped);
        self.send()
    }
}

impl Batch {
    fn deliver(&mut self, observer: &mut dyn Observer) -> ControlFlow<()> {
        self.records[..self.used].iter_mut().try_for_each(|record| observer.record(record))?;
        self.notices.drain(..).for_each(|notice| observer.notice(notice));
        self.exchanges.drain(..).for_each(|exchange| observer.exchange(exchange));
        // Records keep their memory, so the few that were huge must not stay around.
        self.records.retain(|record| record.bookmark.arrival.trail.size() < BATCH_BYTES / 32);
        (self.used, self.bytes) = (0, 0);
        self.idle.take().map_or(ControlFlow::Continue(()), |dropped| observer.idle(dropped))
    }
}

impl Session {
    /// As [`Self::run`]. `tap` gets the frames, on the decoding thread; `interrupt` is raised if `observer` breaks off.
    pub(crate) fn run_in_parallel(
        self,
        needs: Needs,
        interrupt: &Interrupt,
        tap: &mut (dyn Observer + Send),
        observer: &mut dyn Observer,
    ) -> Ending {
        let (full, batches) = mpsc::sync_channel(BATCHES_IN_FLIGHT);
        let (recycle, spent) = mpsc::channel();
        thread::scope(|scope| {
            let decoding = scope.spawn(move || {
                let mut relay = Relay { batch: Batch::default(), full, spent, tap };
                let ending = self.run(needs, &mut relay);
                let _ = relay.send();
                ending
            });
            for mut batch in batches {
                if batch.deliver(observer).is_break() {
                    interrupt.raise();
                    break;
                }
                // The other thread has ended if it takes no more.
                recycle.send(batch).ok();
            }
            decoding.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
