//! Taking batches through a session's stages, on one thread or on two.
//!
//! A thread takes its own batch through all stages, so that a record never leaves the core that made it. The
//! stages that have state are taken in turns, in the order of the batches; the two threads leapfrog each other.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use parking_lot::Mutex;

use super::{
    Decoder, Needs, Observer, Record, Tap,
    batch::Batch,
    recognizer::{Admission, Recognizer},
    source::Source,
    turns::{PATIENCE, Turns, linger},
};
use crate::capture::Interrupt;

/// The stages after the source.
pub(super) struct Stages<'a, O: ?Sized> {
    recognizer: Turns<Recognizer>,
    decoder: Turns<&'a Mutex<Decoder>>,
    observer: Turns<&'a mut O>,
    admission: Admission,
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
        let (mut batch, mut patience) = (Batch::new(self.admission), PATIENCE);
        loop {
            linger(patience, || source.is_locked());
            let mut front = source.lock();
            let (source, tap) = &mut *front;
            if source.has_ended || self.is_broken_off() {
                return;
            }
            source.fill(&mut batch, *tap, || self.is_broken_off(), |full| self.pass_on(full, patience, &mut select));
            drop(front);
            // Input that keeps pausing is slower than the threads are, and looking would only burn time.
            patience = if batch.idle.is_some() { Duration::ZERO } else { PATIENCE };
            self.pass_on(&mut batch, patience, &mut select);
        }
    }

    fn pass_on(&self, batch: &mut Batch, patience: Duration, select: impl FnMut(&mut Record, &mut String) -> bool) {
        let ticket = batch.ticket;
        self.recognizer.take(ticket, patience, |recognizer| batch.recognize(recognizer));
        self.decoder.take(ticket, patience, |decoder| batch.relate(&mut decoder.lock()));
        batch.select(select);
        self.observer.take(ticket, patience, |observer| {
            if !self.is_broken_off() && batch.deliver(*observer).is_break() {
                self.break_off();
            }
        });
        batch.clear();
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
