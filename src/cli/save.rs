//! `-w`: saving frames as pcapng.

use std::{
    io::{self, IsTerminal, Write},
    ops::ControlFlow,
    path::Path,
};

use super::{Failure, Outcome};
use crate::{
    capture::{self, Frame, Origin, PcapngWriter, Spool},
    carrier::FrameSet,
    output::file::OutputFile,
    session::{Plan, Settings, Tap},
};

/// Where `-w` writes.
enum Target {
    File(OutputFile),
    StandardOutput,
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::StandardOutput => io::stdout().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if matches!(self, Self::StandardOutput) { io::stdout().flush() } else { Ok(()) }
    }
}

/// Saves a capture's frames while it is read.
pub(super) struct Saver {
    name: String,
    writer: PcapngWriter<Target>,
    /// With a filter, frames are picked at the end: from the capture itself, or from this copy if it cannot be read again.
    selection: Option<Option<PcapngWriter<Spool>>>,
    error: Option<io::Error>,
}

pub(super) fn refuse_own_input(path: &Path, plan: &Plan) -> Outcome<()> {
    if plan.origins.iter().any(|origin| origin.is_at(path)) {
        return Err(format!(
            "{} is the capture being read, and writing would destroy it; choose another name",
            path.display()
        )
        .into());
    }
    Ok(())
}

impl Saver {
    pub(super) fn new(path: &Path, plan: &Plan, is_filtered: bool, link_type: Option<u16>) -> Outcome<Self> {
        let (name, is_live) = (path.display().to_string(), plan.size().is_none());
        let failure = |error| Failure::writing(&name, &error);
        let target = match path == Path::new("-") {
            true if io::stdout().is_terminal() => {
                return Err("a capture is not written to a terminal; pipe it on, or name a file".to_owned().into());
            }
            true => Target::StandardOutput,
            false if is_live && !is_filtered => Target::File(OutputFile::direct(path).map_err(failure)?),
            false => Target::File(OutputFile::staged(path).map_err(failure)?),
        };
        let copy = (is_live && is_filtered)
            .then(Spool::new)
            .transpose()
            .map_err(|error| Failure::writing("a temporary file", &error))?;
        let mut writer = PcapngWriter::new(target);
        if let Some(link_type) = link_type {
            writer.interface(0, link_type);
        }
        writer.flush().map_err(failure)?;
        Ok(Self { name, writer, selection: is_filtered.then_some(copy.map(PcapngWriter::new)), error: None })
    }

    fn keep(&mut self, written: io::Result<()>) -> ControlFlow<()> {
        self.error = self.error.take().or(written.err());
        if self.error.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// `needed` are the frames of the PDUs that a filter chose.
    pub(super) fn finish(self, plan: &Plan, needed: &FrameSet) -> Outcome<()> {
        let Self { name, mut writer, selection, error } = self;
        let failure = |error| Failure::writing(&name, &error);
        error.map_or(Ok(()), Err).map_err(failure)?;
        if let Some(copy) = selection {
            let copy = copy.map(PcapngWriter::finish).transpose().map_err(failure)?;
            let origins = copy.map_or_else(|| plan.origins.clone(), |copy| vec![Origin::Spool(copy)]);
            let again = Plan::new(origins, Settings::clone(&plan.settings));
            capture::copy_frames(again.frames()?, &needed.runs(), &mut writer).map_err(failure)?;
        }
        match writer.finish().map_err(failure)? {
            Target::File(file) => file.finish().map_err(failure),
            Target::StandardOutput => Ok(()),
        }
    }
}

impl Tap for Saver {
    fn frame(&mut self, frame: Frame<'_>) -> ControlFlow<()> {
        let written = match &mut self.selection {
            None => self.writer.write(frame),
            Some(Some(copy)) => copy.write(frame),
            Some(None) => Ok(()),
        };
        self.keep(written)
    }

    fn idle(&mut self) -> ControlFlow<()> {
        let flushed = self.writer.flush();
        self.keep(flushed)
    }
}

/// Reads a pipe to its end, into a file that can be read twice.
pub(super) fn copy_to_disk(plan: &Plan) -> Outcome<Spool> {
    let failure = |error| Failure::writing("a temporary file", &error);
    let mut writer = PcapngWriter::new(Spool::new().map_err(failure)?);
    capture::copy_frames(plan.frames()?, &[1..=u64::MAX], &mut writer).map_err(failure)?;
    writer.finish().map_err(failure)
}
