//! The one queue that the UI sleeps on: keys, signals, and news from the background.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, Sender},
    },
    thread,
    time::Instant,
};

pub(super) enum Event {
    Terminal(crossterm::event::Event),
    /// Something that is shown has changed.
    Wake,
    Quit,
}

/// Asks for the screen to be drawn again. It costs next to nothing while an earlier request is pending.
#[derive(Clone)]
pub(super) struct Waker {
    sender: Sender<Event>,
    is_pending: Arc<AtomicBool>,
}

impl Waker {
    pub(super) fn wake(&self) {
        if !self.is_pending.load(Ordering::SeqCst) && !self.is_pending.swap(true, Ordering::SeqCst) {
            // The UI has ended if nobody listens.
            self.sender.send(Event::Wake).ok();
        }
    }
}

pub(super) struct Events {
    receiver: Receiver<Event>,
    waker: Waker,
}

impl Events {
    pub(super) fn new() -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { receiver, waker: Waker { sender, is_pending: Arc::default() } }
    }

    pub(super) fn waker(&self) -> Waker {
        self.waker.clone()
    }

    /// Starts the threads that wait for keys and signals. They end with the program.
    pub(super) fn listen(&self) -> std::io::Result<()> {
        let keys = self.waker.sender.clone();
        thread::spawn(move || {
            while crossterm::event::read().is_ok_and(|event| keys.send(Event::Terminal(event)).is_ok()) {}
            keys.send(Event::Quit)
        });
        #[cfg(unix)]
        {
            use signal_hook::{consts::*, iterator::Signals};
            let (mut signals, sender) = (Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?, self.waker.sender.clone());
            thread::spawn(move || signals.forever().try_for_each(|_| sender.send(Event::Quit)));
        }
        Ok(())
    }

    /// Lets the next change wake the UI again.
    pub(super) fn rearm(&self) {
        self.waker.is_pending.store(false, Ordering::SeqCst);
    }

    /// Waits for an event, but not beyond `deadline`.
    pub(super) fn next(&self, deadline: Option<Instant>) -> Option<Event> {
        match deadline {
            Some(deadline) => self.receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
            None => self.receiver.recv().ok(),
        }
    }
}
