//! The first stage of a session: frames in, batches of payloads out.

use super::{Tap, batch::Batch};
use crate::{
    capture::{Advance, CaptureError, Frames},
    carrier::{Arrival, Carriers, Notice, Sink},
    tree::Time,
};

pub(super) struct Source {
    pub(super) frames: Frames,
    pub(super) carriers: Carriers,
    pub(super) frame_count: u64,
    /// The times of the first and the latest frame.
    pub(super) times: Option<(Time, Time)>,
    pub(super) error: Option<CaptureError>,
    pub(super) has_ended: bool,
    /// How many batches it has filled.
    tickets: u64,
}

impl Source {
    pub(super) fn new(frames: Frames, carriers: Carriers) -> Self {
        let (frame_count, times, error, has_ended, tickets) = Default::default();
        Self { frames, carriers, frame_count, times, error, has_ended, tickets }
    }

    /// Reads until `batch` is full, input pauses or ends, or `is_broken_off`. One frame may complete any number of
    /// payloads, so `overflow` must empty a batch that is full in the middle of one.
    pub(super) fn fill(
        &mut self,
        batch: &mut Batch,
        tap: &mut (impl Tap + ?Sized),
        is_broken_off: impl Fn() -> bool,
        overflow: impl FnMut(&mut Batch),
    ) {
        batch.start = self.times.map(|(first, _)| first);
        let mut collector = Collector { batch, tickets: &mut self.tickets, overflow };
        while !(collector.batch.is_full() || self.has_ended || collector.batch.idle.is_some() || is_broken_off()) {
            match self.frames.advance() {
                Ok(Advance::Frame) => {
                    let frame = self.frames.frame();
                    let first = *collector.batch.start.get_or_insert(frame.info.time);
                    (self.times, self.frame_count) = (Some((first, frame.info.time)), frame.info.number);
                    self.has_ended = tap.frame(frame).is_break();
                    self.carriers.frame(frame, &mut collector);
                }
                Ok(Advance::Idle) => {
                    self.has_ended = tap.idle().is_break();
                    collector.batch.idle = Some(self.frames.dropped());
                }
                ending => {
                    (self.error, self.has_ended) = (ending.err(), true);
                    self.carriers.finish(&mut collector);
                }
            }
        }
        collector.give_ticket();
    }
}

struct Collector<'a, F> {
    batch: &'a mut Batch,
    tickets: &'a mut u64,
    overflow: F,
}

impl<F: FnMut(&mut Batch)> Collector<'_, F> {
    fn give_ticket(&mut self) {
        self.batch.ticket = *self.tickets;
        *self.tickets += 1;
    }

    fn make_room(&mut self) {
        if self.batch.is_full() {
            self.give_ticket();
            (self.overflow)(self.batch);
        }
    }
}

impl<F: FnMut(&mut Batch)> Sink for Collector<'_, F> {
    fn arrival(&mut self, arrival: &Arrival) {
        self.make_room();
        self.batch.arrival(arrival);
    }

    fn notice_unless_shown(&mut self, notice: Notice, beyond: u64) {
        self.make_room();
        self.batch.notice_unless_shown(notice, beyond);
    }
}
