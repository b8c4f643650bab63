//! The bytes of a capture, from a file or a pipe, and unpacked if they are gzip.

use std::{
    io::{self, Cursor, Read},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use flate2::read::MultiGzDecoder;

use super::Interrupt;

/// A gzip file may expand this many times, once it is past [`EXPANSION_ALLOWANCE`]. Captures reach about 50.
const MAX_EXPANSION: u64 = 500;
const EXPANSION_ALLOWANCE: u64 = 32 << 20;
const CHUNK: usize = 64 << 10;

pub(super) type Bytes = Box<dyn Read + Send>;

/// Reads a source that may block on a thread of its own, so that an interrupt ends the wait.
pub(super) struct Pipe {
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    interrupt: Interrupt,
}

impl Pipe {
    /// Opening a fifo waits for its writer, so that too happens on the thread.
    pub(super) fn new<R: Read>(open: impl FnOnce() -> io::Result<R> + Send + 'static, interrupt: Interrupt) -> Self {
        let (sender, chunks) = mpsc::sync_channel(64);
        thread::spawn(move || {
            let pump = || -> io::Result<()> {
                let (mut source, mut buffer) = (open()?, vec![0; CHUNK]);
                loop {
                    match source.read(&mut buffer) {
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Ok(length @ 1..) if sender.send(Ok(buffer[..length].to_vec())).is_ok() => {}
                        ended => return ended.map(drop),
                    }
                }
            };
            pump().or_else(|error| sender.send(Err(error)))
        });
        Self { chunks, current: Cursor::default(), interrupt }
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const PATIENCE: Duration = Duration::from_millis(100);
        loop {
            if let length @ 1.. = self.current.read(buffer)? {
                return Ok(length);
            }
            match self.chunks.recv_timeout(PATIENCE) {
                Ok(chunk) => self.current = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) if !self.interrupt.is_raised() => {}
                Err(_) => return Ok(0),
            }
        }
    }
}

struct Counted {
    source: Bytes,
    own: Arc<AtomicU64>,
    shared: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        for counter in [&self.own, &self.shared] {
            counter.fetch_add(length as u64, Ordering::Relaxed);
        }
        Ok(length)
    }
}

struct Unpacked<R> {
    decoder: MultiGzDecoder<R>,
    packed: Arc<AtomicU64>,
    unpacked: u64,
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.decoder.read(buffer)?;
        self.unpacked += length as u64;
        if self.unpacked > EXPANSION_ALLOWANCE.max(MAX_EXPANSION * self.packed.load(Ordering::Relaxed)) {
            return Err(io::Error::other(format!(
                "its gzip data expands past the limit of {MAX_EXPANSION} times; if it is a real capture, pipe it through zcat"
            )));
        }
        Ok(length)
    }
}

/// The capture in `source`, unpacked if need be. `progress` counts the bytes taken from `source`.
pub(super) fn unpack(source: Bytes, progress: Arc<AtomicU64>) -> io::Result<Bytes> {
    let packed = Arc::default();
    let mut source = Counted { source, own: Arc::clone(&packed), shared: progress };
    let mut magic = Vec::new();
    source.by_ref().take(2).read_to_end(&mut magic)?;
    let is_gzip = magic == [0x1f, 0x8b];
    let whole = Cursor::new(magic).chain(source);
    Ok(if is_gzip {
        Box::new(Unpacked { decoder: MultiGzDecoder::new(whole), packed, unpacked: 0 })
    } else {
        Box::new(whole)
    })
}
