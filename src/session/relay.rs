//! Taking batches through a session's stages, on one thread or on two.
//!
//! A thread takes its own batch through all stages, so that a record never leaves the core that made it. The
//! stages that have state are taken in turns, in the order of the batches; the two threads leapfrog each other.
//!
//! A thread finishes its batch before it waits for the source. The other may be waiting for a turn while it has that.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
};

use parking_lot::Mutex;

use super::{
    Decoder, Needs, Observer, Selection, Tap,
    batch::Batch,
    pace::Pace,
    recognizer::{Admission, Recognizer},
    sideline::Sideline,
    source::Source,
    turns::Turns,
};
use crate::capture::Interrupt;

/// The stages after the source.
pub(super) struct Stages<'a, O: ?Sized> {
    recognizer: Turns<Recognizer>,
    decoder: Turns<&'a Mutex<Decoder>>,
    observer: Turns<&'a mut O>,
    sideline: Sideline,
    admission: Admission,
    with_names: bool,
    /// Raised when an observer breaks off, since another thread may be waiting for input.
    interrupt: Option<&'a Interrupt>,
    is_broken_off: AtomicBool,
}

impl<'a, O: Observer> Stages<'a, O> {
    pub(super) fn new(
        decoder: &'a Mutex<Decoder>,
        observer: &'a mut O,
        needs: Needs,
        interrupt: Option<&'a Interrupt>,
    ) -> Self {
        let settings = decoder.lock().settings().clone();
        let (with_names, recognizer) = (settings.with_names, Turns::new(Recognizer::new(settings)));
        let (decoder, observer) = (Turns::new(decoder), Turns::new(observer));
        let admission = Admission { detail: needs.detail, ..Admission::default() };
        let (sideline, is_broken_off) = (Sideline::new(), AtomicBool::new(false));
        Self { recognizer, decoder, observer, sideline, admission, with_names, interrupt, is_broken_off }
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
        select: impl FnMut(Selection<'_>),
    ) {
        let mut worker = Worker { stages: self, select, pace: Pace::new() };
        let mut batch = Batch::new(self.admission);
        batch.room = worker.pace.room();
        loop {
            let mut front = worker.pace.wait(|| source.is_locked(), || source.lock());
            let (source, tap) = &mut *front;
            if source.has_ended || self.is_broken_off() {
                return;
            }
            source.fill(&mut batch, *tap, || self.is_broken_off(), |full| worker.pass_on(full));
            drop(front);
            worker.pace.is_leisurely = batch.idle.is_some();
            worker.pass_on(&mut batch);
            if let Some(rest) = self.sideline.review(worker.pace.take_waited()) {
                self.sideline.sit_out(rest);
                worker.pace = Pace::new();
            }
        }
    }
}

/// One of the threads.
struct Worker<'s, 'a, O: Observer, F> {
    stages: &'s Stages<'a, O>,
    select: F,
    pace: Pace,
}

impl<O: Observer, F: FnMut(Selection<'_>)> Worker<'_, '_, O, F> {
    /// Takes a batch through the stages, and leaves it empty.
    fn pass_on(&mut self, batch: &mut Batch) {
        let payloads = batch.len();
        let Stages { recognizer, decoder, observer, with_names, .. } = self.stages;
        recognizer.take(batch.ticket, &mut self.pace, |recognizer| batch.recognize(recognizer));
        if *with_names {
            batch.annotate();
        }
        decoder.take(batch.ticket, &mut self.pace, |decoder| batch.relate(&mut decoder.lock()));
        (self.select)(batch.selection());
        observer.take(batch.ticket, &mut self.pace, |observer| {
            if !self.stages.is_broken_off() && batch.deliver(*observer).is_break() {
                self.stages.break_off();
            }
        });
        batch.clear();
        self.pace.lap(payloads);
        batch.room = self.pace.room();
    }
}

/// Keeps a thread that ends or panics from leaving the other to wait.
impl<O: Observer, F> Drop for Worker<'_, '_, O, F> {
    fn drop(&mut self) {
        self.stages.sideline.close();
        if thread::panicking() {
            self.stages.break_off();
            self.stages.recognizer.abandon();
            self.stages.decoder.abandon();
            self.stages.observer.abandon();
        }
    }
}
