//! Work over many records, such as a search or an export, that the UI does not wait for.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
        mpsc::{self, Receiver},
    },
    thread,
};

use super::Document;
use crate::{capture::Interrupt, tui::event::Waker};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tui) enum Work {
    Search,
    Export,
}

impl Work {
    pub(in crate::tui) fn label(self) -> &'static str {
        if self == Self::Search { "Searching" } else { "Exporting" }
    }
}

/// What came of a task.
pub(in crate::tui) enum Finished {
    /// The record with this index holds what was searched for.
    Found(usize),
    Said(String),
    Failed(String),
}

/// A task's side of the progress display.
#[derive(Clone)]
pub(in crate::tui) struct Watch {
    steps: Arc<AtomicUsize>,
    pub(in crate::tui) interrupt: Interrupt,
    waker: Waker,
}

impl Watch {
    /// Counts a step, and fails if the task was cancelled.
    pub(in crate::tui) fn step(&self) -> io::Result<()> {
        self.steps.fetch_add(1, Relaxed);
        self.waker.wake();
        self.check()
    }

    pub(in crate::tui) fn check(&self) -> io::Result<()> {
        if self.interrupt.is_raised() { Err(io::Error::other("it was cancelled")) } else { Ok(()) }
    }
}

/// Dropping it cancels it, and waits until it has cleared up.
pub(in crate::tui) struct Task {
    pub(in crate::tui) kind: Work,
    total: usize,
    watch: Watch,
    result: Receiver<Finished>,
}

impl Task {
    pub(in crate::tui) fn start(
        document: &Arc<Document>,
        (kind, total): (Work, usize),
        work: impl FnOnce(&Document, &Watch) -> Finished + Send + 'static,
    ) -> Self {
        let watch = Watch { steps: Arc::default(), interrupt: Interrupt::default(), waker: document.waker.clone() };
        let (document, own, (sender, result)) = (Arc::clone(document), watch.clone(), mpsc::channel());
        thread::spawn(move || sender.send(work(&document, &own)).map(|()| own.waker.wake()).ok());
        Self { kind, total, watch, result }
    }

    pub(in crate::tui) fn progress(&self) -> (usize, usize) {
        (self.watch.steps.load(Relaxed), self.total)
    }

    pub(in crate::tui) fn result(&self) -> Option<Finished> {
        self.result.try_recv().ok()
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.watch.interrupt.raise();
        // It fails at once if the result has been taken.
        self.result.recv().ok();
    }
}
