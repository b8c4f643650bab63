//! Driving a capture from its first frame to its last.

use std::{ops::ControlFlow, sync::Arc};

use parking_lot::Mutex;

use super::{Decoder, Needs, Record, Settings, decoder::Admission};
use crate::{
    analysis::{Exchange, Retention},
    capture::{Advance, CaptureError, Frame, Frames, Interrupt, Origin, Progress, StopAfter},
    carrier::{self, Arrival, Carriers, Content, Notice, Sink, Tally, bpsec::Keys},
    support::text::counted,
    tree::Time,
};

/// Whoever a session's results are for. Any call may end the session by [`ControlFlow::Break`].
pub(crate) trait Observer {
    /// The record is not [complete](Record::complete) yet, and is reused afterwards.
    fn record(&mut self, _record: &mut Record) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn notice(&mut self, _notice: Notice) {}

    /// An exchange that nothing more will be learned of. They come in the order of their requests.
    fn exchange(&mut self, _exchange: Exchange) {}

    /// Every frame, before the records that it completes.
    fn frame(&mut self, _frame: Frame<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Nothing more has come for now; so many frames were dropped by the kernel, if the capture is live.
    fn idle(&mut self, _dropped: Option<u64>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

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
    frames: Frames,
    carriers: Carriers,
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
        Ok(Self { name: plan.name(), frames, carriers: Carriers::new(plan.keys.clone()), decoder })
    }

    /// Reads the capture once beforehand, so that each record also tells what came after it.
    pub(crate) fn open_with_hindsight(plan: &Plan) -> Result<Self, CaptureError> {
        struct Unseen;
        impl Observer for Unseen {}
        let first = Self::open(plan, Retention::All)?;
        let decoder = first.decoder();
        first.run(Needs::NOTHING, &mut Unseen);
        let mut second = Decoder::with(plan.settings.clone(), Retention::Recent);
        second.hindsight = Arc::into_inner(decoder).map(|first| first.into_inner().analyzer.ledger);
        Self::open_with(plan, Arc::new(Mutex::new(second)))
    }

    /// For opening records again while the session runs, or after it.
    pub(crate) fn decoder(&self) -> Arc<Mutex<Decoder>> {
        Arc::clone(&self.decoder)
    }

    /// The link type of a capture that has only one.
    pub(crate) fn link_type(&self) -> Option<u16> {
        self.frames.link_types().first().map(|(_, link_type)| *link_type)
    }

    pub(crate) fn run(mut self, needs: Needs, observer: &mut dyn Observer) -> Ending {
        let admission = Admission { keeps_nodes: needs.tree, ..Admission::default() };
        let mut feed = Feed::new(&self.decoder, observer, admission);
        let mut ending = Ending::default();
        while feed.flow.is_continue() {
            match self.frames.advance() {
                Ok(Advance::Frame) => {
                    let frame = self.frames.frame();
                    let (first, previous) = ending.times.unwrap_or((frame.info.time, frame.info.time));
                    (feed.admission.clock, ending.times, ending.frames) =
                        (Some((first, previous)), Some((first, frame.info.time)), frame.info.number);
                    feed.flow = feed.observer.frame(frame);
                    self.carriers.frame(frame, &mut feed);
                }
                Ok(Advance::Idle) => feed.flow = feed.observer.idle(self.frames.dropped()),
                Ok(Advance::End) => break,
                Err(error) => {
                    ending.error = Some(error);
                    break;
                }
            }
        }
        ending.dropped = self.frames.dropped();
        if feed.flow.is_continue() {
            self.carriers.finish(&mut feed);
            feed.finish(ending.frames, ending.times.unwrap_or_default().1);
        }
        (ending.pdus, ending.tally, ending.warnings) =
            (feed.pdus, self.carriers.tally().clone(), self.frames.take_warnings());
        ending.encrypted = feed.encrypted;
        for (&link_type, &count) in &ending.tally.unknown_links {
            if ending.tally.unknown_links.values().sum::<u64>() == ending.frames {
                ending.error.get_or_insert_with(|| unknown_link(&self.name, link_type));
            } else {
                ending
                    .warnings
                    .push(format!("{count} frames were passed over: their link type {link_type} is not known"));
            }
        }
        ending
    }
}

/// Takes payloads from the carriers to the observer.
pub(super) struct Feed<'a> {
    decoder: &'a Mutex<Decoder>,
    observer: &'a mut dyn Observer,
    admission: Admission,
    record: Record,
    pdus: u64,
    encrypted: u64,
    pub(super) flow: ControlFlow<()>,
}

impl<'a> Feed<'a> {
    pub(super) fn new(decoder: &'a Mutex<Decoder>, observer: &'a mut dyn Observer, admission: Admission) -> Self {
        Self {
            decoder,
            observer,
            admission,
            record: Record::default(),
            pdus: 0,
            encrypted: 0,
            flow: ControlFlow::Continue(()),
        }
    }

    /// Passes on what analysis has to say besides records. The observer is never called under the lock.
    fn drain(&mut self, mut decoder: parking_lot::MutexGuard<'_, Decoder>) {
        let has_hindsight = decoder.hindsight.is_some();
        let analyzer = &mut decoder.analyzer;
        if analyzer.notices.is_empty() && analyzer.ledger.retired.is_empty() {
            return;
        }
        let notices = std::mem::take(&mut analyzer.notices);
        let retired: smallvec::SmallVec<[Exchange; 4]> = analyzer.ledger.retired.drain(..).collect();
        drop(decoder);
        notices.into_iter().for_each(|notice| self.observer.notice(notice));
        retired.into_iter().for_each(|exchange| self.close(exchange, has_hindsight));
    }

    fn close(&mut self, exchange: Exchange, has_hindsight: bool) {
        if let Some(notice) = exchange.notice().filter(|_| !has_hindsight) {
            self.observer.notice(notice);
        }
        self.observer.exchange(exchange);
    }

    fn finish(&mut self, last_frame: u64, time: Time) {
        let mut decoder = self.decoder.lock();
        decoder.analyzer.finish(last_frame, time);
        let has_hindsight = decoder.hindsight.is_some();
        self.drain(decoder);
        let decoder = self.decoder;
        for exchange in (0..).map_while(|index| decoder.lock().analyzer.ledger.exchanges().get(index).cloned()) {
            self.close(exchange, has_hindsight);
        }
    }
}

impl Sink for Feed<'_> {
    fn arrival(&mut self, arrival: &Arrival) -> bool {
        if self.flow.is_break() {
            return true;
        }
        let mut decoder = self.decoder.lock();
        let is_shown = decoder.admit(arrival, self.admission, &mut self.record);
        self.drain(decoder);
        if is_shown {
            self.pdus += u64::from(self.record.reading().is_some());
            self.encrypted += u64::from(arrival.content == Content::Encrypted);
            self.flow = self.observer.record(&mut self.record);
        }
        is_shown
    }

    fn notice(&mut self, notice: Notice) {
        self.observer.notice(notice);
    }
}
