//! Taking batches through a session's stages, on one thread or on two.
//!
//! A thread takes its own batch through all stages, so that a record never leaves the core that made it. The
//! stages that have state are taken in turns, in the order of the batches; the two threads leapfrog each other.

use std::{
    cell::Cell,
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use parking_lot::Mutex;

use super::{
    Decoder, Needs, Observer, Record, Tap,
    batch::Batch,
    recognizer::{Admission, Recognizer},
    turns::{PATIENCE, Turns, linger},
};
use crate::{
    capture::{Advance, CaptureError, Frames, Interrupt},
    carrier::{Arrival, Carriers, Notice, Sink},
    tree::Time,
};

/// The first stage: frames in, payloads out.
pub(super) struct Source {
    pub(super) frames: Frames,
    pub(super) carriers: Carriers,
    pub(super) frame_count: u64,
    /// The times of the first and the latest frame.
    pub(super) times: Option<(Time, Time)>,
    pub(super) error: Option<CaptureError>,
    has_ended: bool,
    tickets: u64,
}

impl Source {
    pub(super) fn new(frames: Frames, carriers: Carriers) -> Self {
        Self { frames, carriers, frame_count: 0, times: None, error: None, has_ended: false, tickets: 0 }
    }
}

/// The stages after the first.
pub(super) struct Stages<'a, O: ?Sized> {
    recognizer: Turns<Recognizer>,
    decoder: Turns<&'a Mutex<Decoder>>,
    observer: Turns<&'a mut O>,
    admission: Admission,
    /// Raised when an observer breaks off, since another thread may be waiting for input.
    interrupt: Option<&'a Interrupt>,
    is_broken_off: AtomicBool,
}

/// Collects a batch. One frame may complete any number of payloads, so a full batch is passed on at once.
struct Collector<'a, F> {
    batch: &'a mut Batch,
    tickets: &'a mut u64,
    pass_on: F,
}

impl<F: FnMut(&mut Batch, u64)> Collector<'_, F> {
    fn make_room(&mut self) {
        if self.batch.is_full() {
            (self.pass_on)(self.batch, *self.tickets);
            *self.tickets += 1;
        }
    }
}

impl<F: FnMut(&mut Batch, u64)> Sink for Collector<'_, F> {
    fn arrival(&mut self, arrival: &Arrival) {
        self.make_room();
        self.batch.arrival(arrival);
    }

    fn notice_unless_shown(&mut self, notice: Notice, beyond: u64) {
        self.make_room();
        self.batch.notice_unless_shown(notice, beyond);
    }
}

impl<'a, O: Observer> Stages<'a, O> {
    pub(super) fn new(
        decoder: &'a Mutex<Decoder>,
        observer: &'a mut O,
        needs: Needs,
        interrupt: Option<&'a Interrupt>,
    ) -> Self {
        let recognizer = Turns::new(Recognizer::new(decoder.lock().settings().clone()));
        let (decoder, observer) = (Turns::new(decoder), Turns::new(observer));
        let admission = Admission { detail: needs.detail, ..Admission::default() };
        Self { recognizer, decoder, observer, admission, interrupt, is_broken_off: AtomicBool::new(false) }
    }

    pub(super) fn is_broken_off(&self) -> bool {
        self.is_broken_off.load(Ordering::Relaxed)
    }

    fn break_off(&self) {
        self.is_broken_off.store(true, Ordering::Relaxed);
        self.interrupt.into_iter().for_each(Interrupt::raise);
    }

    /// Works until the source has ended. Several threads may do so at once.
    pub(super) fn work<T: Tap + ?Sized>(
        &self,
        source: &Mutex<(&mut Source, &mut T)>,
        mut select: impl FnMut(&mut Record, &mut String) -> bool,
    ) {
        let _guard = Abandon(self);
        let mut batch = Batch::new(self.admission);
        // Input that keeps pausing is slower than the threads are, and looking would only burn time.
        let patience = Cell::new(PATIENCE);
        let mut pass_on = |batch: &mut Batch, ticket| {
            let turn = (ticket, patience.get());
            self.recognizer.take(turn, |recognizer| batch.recognize(recognizer));
            self.decoder.take(turn, |decoder| batch.relate(&mut decoder.lock()));
            batch.select(&mut select);
            self.observer.take(turn, |observer| {
                if !self.is_broken_off() && batch.deliver(*observer).is_break() {
                    self.break_off();
                }
            });
            batch.clear();
        };
        loop {
            linger(patience.get(), || source.is_locked());
            let mut front = source.lock();
            let (source, tap) = &mut *front;
            if source.has_ended || self.is_broken_off() {
                return;
            }
            self.fill(source, *tap, &mut batch, &mut pass_on);
            let ticket = source.tickets;
            source.tickets += 1;
            patience.set(if batch.idle.is_some() { Duration::ZERO } else { PATIENCE });
            drop(front);
            pass_on(&mut batch, ticket);
        }
    }

    fn fill(
        &self,
        source: &mut Source,
        tap: &mut (impl Tap + ?Sized),
        batch: &mut Batch,
        pass_on: impl FnMut(&mut Batch, u64),
    ) {
        let mut collector = Collector { batch, tickets: &mut source.tickets, pass_on };
        while !collector.batch.is_full() && !self.is_broken_off() {
            match source.frames.advance() {
                Ok(Advance::Frame) => {
                    let frame = source.frames.frame();
                    let (first, previous) = source.times.unwrap_or((frame.info.time, frame.info.time));
                    collector.batch.clock = Some((first, previous));
                    (source.times, source.frame_count) = (Some((first, frame.info.time)), frame.info.number);
                    source.has_ended = tap.frame(frame).is_break();
                    source.carriers.frame(frame, &mut collector);
                }
                Ok(Advance::Idle) => {
                    source.has_ended = tap.idle().is_break();
                    return collector.batch.idle = Some(source.frames.dropped());
                }
                ending => {
                    (source.error, source.has_ended) = (ending.err(), true);
                    collector.batch.clock = collector.batch.clock.or(source.times);
                    source.carriers.finish(&mut collector);
                }
            }
            if source.has_ended {
                return;
            }
        }
    }
}

/// Keeps a thread that panics from leaving the other to wait for its turn for ever.
struct Abandon<'s, 'a, O: Observer>(&'s Stages<'a, O>);

impl<O: Observer> Drop for Abandon<'_, '_, O> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.break_off();
            self.0.recognizer.abandon();
            self.0.decoder.abandon();
            self.0.observer.abandon();
        }
    }
}
