//! An open capture: an index that grows in the background, and records that are decoded again on demand.

mod load;
mod overview;
mod selection;
mod task;

use std::{io, sync::Arc};

pub(super) use overview::Overview;
use parking_lot::{Condvar, Mutex};
pub(super) use selection::Selection;
pub(super) use task::{Finished, Task, Watch, Work};

use super::event::Waker;
use crate::{
    capture::{Interrupt, Origin, PcapngWriter, Spool, StopAfter},
    session::{Decoder, Needs, Plan, Record, store::Store},
    tree::{Severity, Time},
};

/// What the loader has found so far.
pub(super) struct Index {
    pub(super) store: Store,
    pub(super) overview: Overview,
    pub(super) frames: u64,
    pub(super) times: Option<(Time, Time)>,
    pub(super) dropped: Option<u64>,
    pub(super) is_loading: bool,
    /// Why there is less to see than a user would expect.
    pub(super) trouble: Vec<(Severity, String)>,
}

/// Of its two locks, neither is ever taken while the other is held.
pub(super) struct Document {
    pub(super) name: String,
    /// None for pasted bytes.
    pub(super) plan: Option<Plan>,
    /// The size of a capture that is a file.
    pub(super) size: Option<u64>,
    pub(super) index: Mutex<Index>,
    pub(super) decoder: Arc<Mutex<Decoder>>,
    /// The frames of a live capture.
    spool: Option<(Spool, Mutex<PcapngWriter<Spool>>)>,
    has_changed: Condvar,
    waker: Waker,
}

impl Document {
    pub(super) fn len(&self) -> usize {
        self.index.lock().store.entries().len()
    }

    pub(super) fn is_live(&self) -> bool {
        self.spool.is_some()
    }

    pub(super) fn is_loading(&self) -> bool {
        self.index.lock().is_loading
    }

    /// Stops reading; what was read stays.
    pub(super) fn stop(&self) {
        self.plan.iter().for_each(|plan| plan.interrupt.raise());
    }

    /// Makes `record` the one with this index, with all that later frames have told of it.
    pub(super) fn read(&self, index: usize, needs: Needs, record: &mut Record) -> io::Result<()> {
        record.bookmark = self.index.lock().store.load(index)?;
        let decoder = self.decoder.lock();
        decoder.restore(record, needs.detail);
        decoder.add_hindsight(record);
        drop(decoder);
        record.complete(needs);
        Ok(())
    }

    pub(super) fn record(&self, index: usize, needs: Needs) -> io::Result<Record> {
        let mut record = Record::default();
        self.read(index, needs, &mut record).map(|()| record)
    }

    pub(super) fn index_of(&self, position: u64) -> Option<usize> {
        self.index.lock().store.index_of(position)
    }

    /// A plan that reads all frames so far once more; none if there are no frames to be had.
    pub(super) fn replay(&self) -> Option<Plan> {
        let mut plan = Plan { interrupt: Interrupt::default(), progress: Default::default(), ..self.plan.clone()? };
        plan.stop = StopAfter { frames: Some(self.index.lock().frames), duration: None };
        if let Some((spool, writer)) = &self.spool {
            // A full disk has been reported, and what did reach the spool can still be saved.
            writer.lock().flush().ok();
            plan.origins = vec![Origin::Spool(spool.clone())];
        }
        Some(plan)
    }

    fn announce(&self) {
        self.has_changed.notify_all();
        self.waker.wake();
    }
}
