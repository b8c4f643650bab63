//! Filling a document, from a capture or from pasted bytes.

use std::{io, ops::ControlFlow, sync::Arc, thread};

use parking_lot::{Condvar, Mutex};

use super::{Document, Index, Overview};
use crate::{
    analysis::{Exchange, Retention, rule},
    capture::{Frame, PcapngWriter, Spool},
    carrier::{Notice, bpsec::Keys},
    output::{findings::Group, report::capture_name},
    session::{
        Decoder, Ending, Needs, Observer, Plan, Record, Session, Settings, Tap,
        pasted::{self, Pasted},
        store::Store,
    },
    tree::Severity,
    tui::event::Waker,
};

fn no_spool(error: &io::Error) -> String {
    format!("cannot write a temporary file in {}: {error}; TMPDIR names another folder", std::env::temp_dir().display())
}

impl Document {
    fn empty(name: String, decoder: Arc<Mutex<Decoder>>, waker: Waker) -> Result<Self, String> {
        let store = Store::new().map_err(|error| no_spool(&error))?;
        let (frames, times, dropped, trouble) = Default::default();
        let index =
            Mutex::new(Index { store, overview: Overview::new(), frames, times, dropped, is_loading: true, trouble });
        Ok(Self { name, plan: None, size: None, index, decoder, spool: None, has_changed: Condvar::new(), waker })
    }

    /// Opens a capture, and goes on reading it in the background.
    pub(in crate::tui) fn load(plan: Plan, waker: Waker) -> Result<Arc<Self>, String> {
        let session = Session::open(&plan, Retention::All).map_err(|error| error.to_string())?;
        let (name, size) = (capture_name(&plan), plan.size());
        let spool = size.is_none().then(Spool::new).transpose().map_err(|error| no_spool(&error))?;
        let spool = spool.map(|spool| (spool.clone(), Mutex::new(PcapngWriter::new(spool))));
        let document = Arc::new(Self { plan: Some(plan), size, spool, ..Self::empty(name, session.decoder(), waker)? });
        let own = Arc::clone(&document);
        thread::spawn(move || own.conclude(&session.run(Needs::ANALYSIS, &mut Loader(&own), &mut Loader(&own))));
        Ok(document)
    }

    pub(in crate::tui) fn paste(
        inputs: &[Pasted],
        settings: Settings,
        keys: Keys,
        waker: Waker,
    ) -> Result<Arc<Self>, String> {
        let decoder = Arc::new(Mutex::new(Decoder::with(settings, Retention::All)));
        let document = Self::empty("pasted bytes".to_owned(), decoder, waker)?;
        pasted::decode(inputs, &document.decoder, keys, Needs::ANALYSIS, &mut Loader(&document));
        document.index.lock().is_loading = false;
        Ok(Arc::new(document))
    }

    fn conclude(&self, ending: &Ending) {
        let mut index = self.index.lock();
        (index.is_loading, index.dropped) = (false, ending.dropped);
        index.trouble.extend(ending.error.iter().map(|error| (Severity::Error, error.to_string())));
        index.trouble.extend(ending.warnings.iter().map(|warning| (Severity::Warning, warning.clone())));
        let is_empty = index.store.entries().is_empty();
        // A finding that belongs to no PDU has no row, yet may be why PDUs are missing.
        let is_unseen = |group: &&Group| {
            !group.has_records
                && !rule::is_hindsight(group.rule)
                && (is_empty || group.rule.alarm() > Some(Severity::Note))
        };
        let unseen = index.overview.findings.sorted().into_iter().find(is_unseen);
        let unseen = unseen
            .map(|group| format!("Key 2 shows {} in {}: {}", group.rule.code(), group.place(), group.first_message));
        let lack = is_empty
            .then(|| format!("No AMP was found. {}. {}", ending.contents(), unseen.clone().unwrap_or_default()));
        index.trouble.extend(lack.or(unseen).map(|message| (Severity::Note, message)));
        self.announce();
    }
}

struct Loader<'a>(&'a Document);

impl Loader<'_> {
    fn go_on_after(&self, written: io::Result<()>) -> ControlFlow<()> {
        let Err(error) = written else { return ControlFlow::Continue(()) };
        self.0.index.lock().trouble.push((Severity::Error, format!("Reading has stopped: {}", no_spool(&error))));
        ControlFlow::Break(())
    }
}

impl Tap for Loader<'_> {
    fn frame(&mut self, frame: Frame<'_>) -> ControlFlow<()> {
        self.go_on_after(self.0.spool.iter().try_for_each(|(_, writer)| writer.lock().write(frame)))?;
        let mut index = self.0.index.lock();
        index.frames = frame.info.number;
        index.times = Some((index.times.map_or(frame.info.time, |(first, _)| first), frame.info.time));
        self.0.waker.wake();
        ControlFlow::Continue(())
    }
}

impl Observer for Loader<'_> {
    fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
        let mut index = self.0.index.lock();
        let stored = index.store.push(record).map(|()| index.overview.add(record));
        drop(index);
        self.0.announce();
        self.go_on_after(stored)
    }

    fn notice(&mut self, notice: Notice) {
        self.0.index.lock().overview.findings.add_notice(&notice);
        self.0.waker.wake();
    }

    fn exchange(&mut self, exchange: Exchange) {
        if let Some(notice) = exchange.notice() {
            self.0.index.lock().store.raise_alarm(exchange.request.position, notice.finding.rule.severity());
        }
    }

    fn idle(&mut self, dropped: Option<u64>) -> ControlFlow<()> {
        if std::mem::replace(&mut self.0.index.lock().dropped, dropped) != dropped {
            self.0.waker.wake();
        }
        ControlFlow::Continue(())
    }
}
