//! Driving a capture from its first frame to its last.

use std::{ops::ControlFlow, sync::Arc, thread};

use parking_lot::Mutex;

use super::{Decoder, Needs, Record, Selection, Settings, batch, relay::Stages, source::Source};
use crate::{
    analysis::{Exchange, Retention},
    capture::{CaptureError, Frame, Frames, Interrupt, Origin, Progress, StopAfter},
    carrier::{self, Carriers, Notice, Tally, bpsec::Keys},
    support::{printout::Printout, text::counted},
    tree::{Detail, Time},
};

/// Whoever a session's results are for. Any call may end the session by [`ControlFlow::Break`].
pub(crate) trait Observer {
    /// The record is not [complete](Record::complete) yet, and is reused afterwards.
    fn record(&mut self, _record: &mut Record) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// A record that was not selected.
    fn passed_over(&mut self, _record: &mut Record) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// What selecting wrote for the next few records.
    fn text(&mut self, _text: &Printout) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn notice(&mut self, _notice: Notice) {}

    /// An exchange that nothing more will be learned of. They come in the order of their requests.
    fn exchange(&mut self, _exchange: Exchange) {}

    /// Nothing more has come for now; so many frames were dropped by the kernel, if the capture is live.
    fn idle(&mut self, _dropped: Option<u64>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Observer for () {}

/// Whoever wants the frames themselves. Any call may end the capture by [`ControlFlow::Break`].
pub(crate) trait Tap {
    /// Every frame, before the records that it completes.
    fn frame(&mut self, _frame: Frame<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Nothing more has come for now.
    fn idle(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Tap for () {}

/// What to read, and how.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) origins: Vec<Origin>,
    pub(crate) stop: StopAfter,
    pub(crate) settings: Settings,
    pub(crate) keys: Keys,
    pub(crate) interrupt: Interrupt,
    pub(crate) progress: Progress,
}

impl Plan {
    pub(crate) fn new(origins: Vec<Origin>, settings: Settings) -> Self {
        let (stop, keys, interrupt, progress) = Default::default();
        Self { origins, stop, settings, keys, interrupt, progress }
    }

    /// The size of all captures together, if they can be read more than once.
    pub(crate) fn size(&self) -> Option<u64> {
        self.origins.iter().map(Origin::size).sum()
    }

    pub(crate) fn name(&self) -> String {
        self.origins.iter().map(Origin::name).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn frames(&self) -> Result<Frames, CaptureError> {
        Frames::open(&self.origins, self.stop, self.interrupt.clone(), &self.progress)
    }
}

/// How a session went.
#[derive(Debug, Default)]
pub(crate) struct Ending {
    pub(crate) frames: u64,
    pub(crate) pdus: u64,
    pub(crate) encrypted: u64,
    /// The times of the first and the last frame.
    pub(crate) times: Option<(Time, Time)>,
    pub(crate) dropped: Option<u64>,
    pub(crate) tally: Tally,
    pub(crate) warnings: Vec<String>,
    /// What kept the rest of the capture from being read.
    pub(crate) error: Option<CaptureError>,
}

impl Ending {
    /// What the capture held, in a sentence without its full stop.
    pub(crate) fn contents(&self) -> String {
        let Tally { udp_datagrams, tcp_segments, ltp_segments, bundles, administrative_records, .. } = self.tally;
        let counts = [
            (udp_datagrams, "UDP datagram"),
            (tcp_segments, "TCP segment"),
            (ltp_segments, "LTP segment"),
            (bundles, "bundle"),
            (administrative_records, "administrative record"),
            (self.encrypted, "encrypted payload"),
        ];
        let parts: Vec<_> =
            counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, what)| counted(count, what)).collect();
        let parts = if parts.is_empty() { "no UDP or TCP".to_owned() } else { parts.join(", ") };
        format!("It holds {}, with {parts}", counted(self.frames, "frame"))
    }
}

/// An opened capture.
pub(crate) struct Session {
    name: String,
    source: Source,
    decoder: Arc<Mutex<Decoder>>,
}

fn unknown_link(name: &str, link_type: u16) -> CaptureError {
    let cause = format!(
        "its link type {link_type} is not known; ampscope reads Ethernet, Linux cooked, BSD loopback and raw IP. Capture on another interface, or convert it with `editcap -T`"
    );
    CaptureError::new(name, cause)
}

impl Session {
    pub(crate) fn open(plan: &Plan, retention: Retention) -> Result<Self, CaptureError> {
        Self::open_with(plan, Arc::new(Mutex::new(Decoder::with(plan.settings.clone(), retention))))
    }

    /// With a decoder that others may use meanwhile, to open records again.
    pub(crate) fn open_with(plan: &Plan, decoder: Arc<Mutex<Decoder>>) -> Result<Self, CaptureError> {
        let frames = plan.frames()?;
        if let Some((name, link_type)) =
            frames.link_types().into_iter().find(|(_, link_type)| !carrier::knows_link_type(*link_type))
        {
            return Err(unknown_link(name, link_type));
        }
        Ok(Self { name: plan.name(), source: Source::new(frames, Carriers::new(plan.keys.clone())), decoder })
    }

    /// Reads the capture once beforehand, so that each record also tells what came after it.
    pub(crate) fn open_with_hindsight(plan: &Plan, retention: Retention) -> Result<Self, CaptureError> {
        let first = Self::open(plan, Retention::All)?;
        let decoder = first.decoder();
        first.run(Needs::NOTHING, &mut (), &mut ());
        let mut second = Decoder::with(plan.settings.clone(), retention);
        second.hindsight = Arc::into_inner(decoder).map(|first| first.into_inner().analyzer.ledger);
        Self::open_with(plan, Arc::new(Mutex::new(second)))
    }

    /// For opening records again while the session runs, or after it.
    pub(crate) fn decoder(&self) -> Arc<Mutex<Decoder>> {
        Arc::clone(&self.decoder)
    }

    /// The link type of a capture that has only one.
    pub(crate) fn link_type(&self) -> Option<u16> {
        self.source.frames.link_types().first().map(|(_, link_type)| *link_type)
    }

    /// Reads to the end, on this thread.
    pub(crate) fn run(mut self, needs: Needs, tap: &mut dyn Tap, observer: &mut impl Observer) -> Ending {
        let stages = Stages::new(&self.decoder, observer, needs, None);
        stages.work(&Mutex::new((&mut self.source, tap)), |_| {});
        let is_broken_off = stages.is_broken_off();
        self.end(observer, needs, is_broken_off)
    }

    /// Reads to the end, on two threads. Each has its own `select`, which says what records are wanted and may
    /// write them out. `interrupt` is raised if `observer` breaks off.
    pub(crate) fn run_in_parallel(
        mut self,
        (needs, select): (Needs, impl FnMut(Selection<'_>) + Clone + Send),
        interrupt: &Interrupt,
        tap: &mut (dyn Tap + Send),
        observer: &mut (impl Observer + Send),
    ) -> Ending {
        let stages = Stages::new(&self.decoder, observer, needs, Some(interrupt));
        let source = Mutex::new((&mut self.source, tap));
        thread::scope(|scope| {
            // This thread only waits. Its heap holds the models, which both others read, and a batch that was written
            // between them would keep taking their cache lines from the other core.
            for _ in 0..thread::available_parallelism().map_or(1, |cores| cores.get().min(2)) {
                let select = select.clone();
                scope.spawn(|| stages.work(&source, select));
            }
        });
        let is_broken_off = stages.is_broken_off();
        self.end(observer, needs, is_broken_off)
    }

    fn end(self, observer: &mut dyn Observer, needs: Needs, is_broken_off: bool) -> Ending {
        let Source { mut frames, carriers, frame_count, times, mut error, .. } = self.source;
        if !is_broken_off {
            let notices = self.decoder.lock().analyzer.finish(frame_count, times.unwrap_or_default().1);
            notices.into_iter().for_each(|notice| observer.notice(notice));
            if needs.detail > Detail::Line {
                close_exchanges(&self.decoder, observer);
            }
        }
        let (tally, mut warnings) = (carriers.tally().clone(), frames.take_warnings());
        for (&link_type, &count) in &tally.unknown_links {
            if tally.unknown_links.values().sum::<u64>() == frame_count {
                error.get_or_insert_with(|| unknown_link(&self.name, link_type));
            } else {
                warnings.push(format!("{count} frames were passed over: their link type {link_type} is not known"));
            }
        }
        let Decoder { pdus, encrypted, .. } = *self.decoder.lock();
        Ending { frames: frame_count, pdus, encrypted, times, dropped: frames.dropped(), tally, warnings, error }
    }
}

/// Passes on the exchanges that are left when a capture has ended. The observer is never called under the lock.
fn close_exchanges(decoder: &Mutex<Decoder>, observer: &mut dyn Observer) {
    let has_hindsight = decoder.lock().hindsight.is_some();
    for exchange in (0..).map_while(|index| decoder.lock().analyzer.ledger.exchanges().get(index).cloned()) {
        batch::close(exchange, has_hindsight, observer);
    }
}
