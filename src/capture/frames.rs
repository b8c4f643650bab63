//! One run of frames from an interface, or from several captures merged by time.

use std::{
    fs::{self, File},
    io,
    ops::RangeInclusive,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    thread,
    time::Duration,
};

use super::{
    Advance, CaptureError, Frame, FrameInfo, PcapngWriter, Spool,
    file::CaptureFile,
    input::{self, Bytes, Pipe},
    live::Interface,
};

/// Where to read frames.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Path(PathBuf),
    StandardInput,
    Spool(Spool),
    #[cfg(any(test, fuzzing))]
    Memory(Arc<[u8]>),
    Interface {
        name: String,
        filter: Option<String>,
    },
}

impl Origin {
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::StandardInput => "standard input".to_owned(),
            Self::Spool(_) => "a temporary file".to_owned(),
            #[cfg(any(test, fuzzing))]
            Self::Memory(_) => "capture in memory".to_owned(),
            Self::Interface { name, .. } => name.clone(),
        }
    }

    /// Whether writing to `path` would write over it.
    pub(crate) fn is_at(&self, path: &std::path::Path) -> bool {
        // Looking at a fifo's identity would open it, and wait.
        let is_file = |path: &std::path::Path| fs::metadata(path).is_ok_and(|file| file.is_file());
        let own = match self {
            Self::Path(own) if own == path => return true,
            Self::Path(own) if is_file(own) => same_file::Handle::from_path(own),
            Self::StandardInput => same_file::Handle::stdin(),
            _ => return false,
        };
        is_file(path) && own.is_ok_and(|own| same_file::Handle::from_path(path).is_ok_and(|other| own == other))
    }

    /// Its size, if it can be read more than once.
    pub(crate) fn size(&self) -> Option<u64> {
        match self {
            Self::Path(path) => fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len()),
            Self::Spool(spool) => Some(spool.size()),
            #[cfg(any(test, fuzzing))]
            Self::Memory(bytes) => Some(bytes.len() as u64),
            Self::StandardInput | Self::Interface { .. } => None,
        }
    }
}

/// A request to stop reading, which any thread or a signal may raise.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interrupt(pub(crate) Arc<AtomicBool>);

impl Interrupt {
    pub(crate) fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// When to stop without being asked.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StopAfter {
    pub(crate) frames: Option<u64>,
    pub(crate) duration: Option<Duration>,
}

/// How far reading has come. Other threads may watch it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    bytes: Arc<AtomicU64>,
}

impl Progress {
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }
}

enum Source {
    /// Each capture, and whether it stands at a frame that has not been handed out.
    Files(Vec<(CaptureFile, bool)>),
    Live(Box<Interface>),
}

impl Source {
    /// The frame that the capture with this index stands at, or the interface.
    fn frame(&self, index: usize) -> Frame<'_> {
        match self {
            Self::Files(files) => files[index].0.frame(),
            Self::Live(interface) => interface.frame(),
        }
    }
}

/// The frames of a session, numbered from 1.
pub(crate) struct Frames {
    source: Source,
    current: usize,
    /// That of the current frame, among those of all sources.
    info: FrameInfo,
    limit: u64,
    interrupt: Interrupt,
    warnings: Vec<String>,
}

impl Frames {
    pub(crate) fn open(
        origins: &[Origin],
        stop: StopAfter,
        interrupt: Interrupt,
        progress: &Progress,
    ) -> Result<Self, CaptureError> {
        if let Some(duration) = stop.duration {
            let interrupt = interrupt.clone();
            thread::spawn(move || {
                thread::sleep(duration);
                interrupt.raise();
            });
        }
        let source = match origins {
            [Origin::Interface { name, filter }] => Source::Live(Box::new(Interface::open(name, filter.as_deref())?)),
            _ => {
                let files =
                    origins.iter().map(|origin| open_file(origin, &interrupt, progress).map(|file| (file, false)));
                // Stopping before a pipe has said anything is no fault of the pipe.
                Source::Files(files.filter(|file| file.is_ok() || !interrupt.is_raised()).collect::<Result<_, _>>()?)
            }
        };
        Ok(Self {
            source,
            current: 0,
            info: FrameInfo::default(),
            limit: stop.frames.unwrap_or(u64::MAX),
            interrupt,
            warnings: Vec::new(),
        })
    }

    /// Each source that has a single link type, with that type.
    pub(crate) fn link_types(&self) -> Vec<(&str, u16)> {
        match &self.source {
            Source::Files(files) => {
                files.iter().filter_map(|(file, _)| Some((&*file.name, file.only_link_type()?))).collect()
            }
            Source::Live(interface) => vec![(interface.name(), interface.link_type())],
        }
    }

    pub(crate) fn advance(&mut self) -> Result<Advance, CaptureError> {
        if self.info.number >= self.limit {
            return Ok(Advance::End);
        }
        let advance = match &mut self.source {
            Source::Live(interface) => interface.advance(self.interrupt.is_raised())?,
            Source::Files(_) if self.interrupt.is_raised() => Advance::End,
            Source::Files(files) => {
                let mut index = 0;
                while let Some((file, is_ready)) = files.get_mut(index) {
                    match if *is_ready { Advance::Frame } else { file.advance()? } {
                        Advance::Idle => return Ok(Advance::Idle),
                        Advance::Frame => (*is_ready, index) = (true, index + 1),
                        Advance::End => {
                            let (file, _) = files.remove(index);
                            if file.is_cut_off && !self.interrupt.is_raised() {
                                let frames = file.frame().info.number;
                                self.warnings.push(format!(
                                    "{}: the capture is cut off in the middle of frame {}; all before it was read",
                                    file.name,
                                    frames + 1
                                ));
                            }
                        }
                    }
                }
                let earliest = files.iter_mut().enumerate().min_by_key(|(_, (file, _))| file.frame().info.time);
                let Some((index, (_, is_ready))) = earliest else { return Ok(Advance::End) };
                (self.current, *is_ready) = (index, false);
                Advance::Frame
            }
        };
        if advance == Advance::Frame {
            let own = self.source.frame(self.current).info;
            let time_before = if self.info.number == 0 { own.time } else { self.info.time };
            self.info = FrameInfo { number: self.info.number + 1, time_before, ..*own };
        }
        Ok(advance)
    }

    /// The frame that [`Self::advance`] reached.
    pub(crate) fn frame(&self) -> Frame<'_> {
        Frame { info: &self.info, ..self.source.frame(self.current) }
    }

    /// The frames that the kernel dropped, if the capture is live.
    pub(crate) fn dropped(&mut self) -> Option<u64> {
        if let Source::Live(interface) = &mut self.source { interface.dropped() } else { None }
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}

/// Writes the frames whose numbers lie in `runs`, which rise.
pub(crate) fn copy_frames<W: io::Write>(
    mut frames: Frames,
    runs: &[RangeInclusive<u64>],
    writer: &mut PcapngWriter<W>,
) -> io::Result<()> {
    let mut runs = runs.iter().peekable();
    // Damage was reported when the capture was first read, and no wanted frame lies beyond it.
    while let (Some(run), Ok(advance @ (Advance::Frame | Advance::Idle))) = (runs.peek(), frames.advance()) {
        if advance == Advance::Frame && run.contains(&frames.info.number) {
            writer.write(frames.frame())?;
            runs.next_if(|run| *run.end() == frames.info.number);
        }
    }
    Ok(())
}

fn open_file(origin: &Origin, interrupt: &Interrupt, progress: &Progress) -> Result<CaptureFile, CaptureError> {
    let name = origin.name();
    let open = || -> io::Result<Bytes> {
        Ok(match origin.clone() {
            Origin::Path(path) if fs::metadata(&path)?.is_file() => Box::new(File::open(path)?),
            Origin::Path(path) => Box::new(Pipe::new(|| File::open(path), interrupt.clone())),
            Origin::StandardInput => Box::new(Pipe::new(|| Ok(io::stdin()), interrupt.clone())),
            Origin::Spool(spool) => Box::new(spool),
            #[cfg(any(test, fuzzing))]
            Origin::Memory(bytes) => Box::new(io::Cursor::new(bytes)),
            Origin::Interface { .. } => {
                return Err(io::Error::other("an interface cannot be read together with other captures"));
            }
        })
    };
    let bytes = open().and_then(|bytes| input::unpack(bytes, Arc::clone(&progress.bytes)));
    CaptureFile::open(
        name.clone(),
        bytes.map_err(|error| CaptureError::opening(name, &error))?,
        origin.size().is_none(),
    )
}
