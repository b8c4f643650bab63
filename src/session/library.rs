//! The doors for other programs: decoding bytes, and reading a capture.

use std::{fmt, ops::ControlFlow, path::Path};

use super::{Bookmark, Decoder, Needs, Observer, Plan, Record, Session, Settings, recognizer::Admission};
use crate::{
    analysis::Retention,
    capture::{CaptureError, FrameInfo, Origin},
    carrier::{Endpoint, Protocol},
    model::Catalog,
    tree::{Detail, Time},
};

/// Where a payload was seen, for a program that finds payloads itself.
#[derive(Clone, Copy, Debug)]
pub struct Envelope<'a> {
    frame: u64,
    time: Time,
    source: &'a str,
    destination: &'a str,
    is_cut: bool,
    is_bpv6: bool,
}

impl<'a> Envelope<'a> {
    /// A payload in frame number `frame`, between two endpoint IDs or socket addresses.
    pub fn new(frame: u64, time: Time, source: &'a str, destination: &'a str) -> Self {
        Self { frame, time, source, destination, is_cut: false, is_bpv6: false }
    }

    /// Says that the capture lacks the payload's end, so that an early end is no fault of its sender.
    #[must_use]
    pub fn cut(self) -> Self {
        Self { is_cut: true, ..self }
    }

    /// Says that the payload came in a BPv6 bundle. ION's builds for BPv6 number a few objects in their own way.
    #[must_use]
    pub fn bpv6(self) -> Self {
        Self { is_bpv6: true, ..self }
    }
}

impl Decoder {
    /// Decodes bytes that are meant to be a PDU, however damaged. If they are not, the record has no dialect.
    pub fn decode(&mut self, bytes: &[u8]) -> Record {
        self.admit_bytes(bytes, FrameInfo { number: self.payloads + 1, ..FrameInfo::default() }, true, |_| {})
            .unwrap_or_default()
    }

    /// Decodes a bundle's payload or a datagram if it is AMP.
    ///
    /// ```
    /// # use ampscope::{Catalog, Decoder, Envelope, Time};
    /// let mut decoder = Decoder::new(Catalog::built_in());
    /// let envelope = Envelope::new(1, Time::from_unix(1_800_000_000, 0), "ipn:2.6", "ipn:1.5");
    /// assert!(decoder.recognize(b"hello", envelope).is_none());
    /// let record = decoder.recognize(b"\x82\x00\x49\x00\x67ipn:2.6", envelope).unwrap();
    /// assert_eq!(record.summary(), "Register Agent ipn:2.6");
    /// ```
    pub fn recognize(&mut self, payload: &[u8], envelope: Envelope<'_>) -> Option<Record> {
        self.admit_enveloped(payload, envelope, false)
    }

    /// As [`Self::decode`], for bytes from a capture.
    pub fn decode_in(&mut self, payload: &[u8], envelope: Envelope<'_>) -> Record {
        self.admit_enveloped(payload, envelope, true).unwrap_or_default()
    }

    fn admit_enveloped(&mut self, payload: &[u8], envelope: Envelope<'_>, is_expected: bool) -> Option<Record> {
        let Envelope { frame, time, source, destination, is_cut, is_bpv6 } = envelope;

        self.admit_bytes(payload, FrameInfo::alone(frame, time), is_expected, |Bookmark { arrival, start, .. }| {
            *start = Some(time);
            if is_bpv6 {
                arrival.trail.name_layers(&[Protocol::Bpv6]);
            }
            (arrival.source, arrival.destination, arrival.is_cut) =
                (Endpoint::new(source), Endpoint::new(destination), is_cut);
        })
    }

    fn admit_bytes(
        &mut self,
        bytes: &[u8],
        info: FrameInfo,
        is_expected: bool,
        address: impl FnOnce(&mut Bookmark),
    ) -> Option<Record> {
        let (mut record, admission) =
            (Record::default(), Admission { detail: Detail::Nodes, is_expected, recorded: None });
        record.bookmark.arrival.start_bare(info, bytes, self.payloads + 1);
        address(&mut record.bookmark);
        self.recognizer.read(&mut record, admission);
        let is_shown = self.relate(&mut record, admission);
        self.analyzer.notices.clear();
        self.analyzer.ledger.retired.clear();
        is_shown.then(|| {
            record.complete(Needs::ALL);
            record
        })
    }
}

/// A pcap or pcapng file, perhaps packed with gzip.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let capture = ampscope::Capture::open("captures/dtnma23-udpcl-basics.pcap", ampscope::Catalog::built_in())?;
/// let mut count = 0;
/// capture.for_each(|record| {
///     count += 1;
///     println!("{} {}", record.frame(), record.summary());
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(count, 34);
/// # Ok::<(), ampscope::CaptureError>(())
/// ```
pub struct Capture(Session);

impl Capture {
    /// Opens a capture, whose PDUs get their names from `catalog`.
    ///
    /// # Errors
    /// If the file cannot be read, is no capture, or has a link type that is not known.
    pub fn open(path: impl AsRef<Path>, catalog: Catalog) -> Result<Self, CaptureError> {
        let plan = Plan::new(vec![Origin::Path(path.as_ref().to_owned())], Settings::new(catalog));
        Session::open(&plan, Retention::Recent).map(Self)
    }

    /// Calls `visit` with each PDU, in the order in which they complete, until it breaks.
    ///
    /// # Errors
    /// If the capture is damaged; all PDUs before the damage have been visited. One that merely ends early is no error.
    pub fn for_each(self, visit: impl FnMut(&Record) -> ControlFlow<()>) -> Result<(), CaptureError> {
        struct Visitor<F>(F);
        impl<F: FnMut(&Record) -> ControlFlow<()>> Observer for Visitor<F> {
            fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
                record.complete(Needs::ALL);
                self.0(record)
            }
        }
        self.0.run(Needs::ALL, &mut (), &mut Visitor(visit)).error.map_or(Ok(()), Err)
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Capture").finish_non_exhaustive()
    }
}
