//! Where frames come from and go to: files, pipes and interfaces.

mod file;
mod frames;
mod input;
pub(crate) mod live;
mod spool;
mod writer;

use std::io;

pub(crate) use frames::{Frames, Interrupt, Origin, Progress, StopAfter, copy_frames};
use serde::{Deserialize, Serialize};
pub(crate) use spool::Spool;
pub(crate) use writer::PcapngWriter;

use crate::tree::Time;

/// What a capture says of a frame besides its bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FrameInfo {
    /// Counts from 1, across all captures that are read as one.
    pub(crate) number: u64,
    pub(crate) time: Time,
    /// The time of the frame before it, or its own if it is the first.
    pub(crate) time_before: Time,
    pub(crate) link_type: u16,
    pub(crate) interface: u32,
    /// Its length on the wire, of which the capture may hold less.
    pub(crate) length: u32,
}

impl FrameInfo {
    /// For bytes that come without the frames around them.
    pub(crate) fn alone(number: u64, time: Time) -> Self {
        Self { number, time, time_before: time, ..Self::default() }
    }
}

/// One captured packet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame<'a> {
    pub(crate) info: &'a FrameInfo,
    pub(crate) bytes: &'a [u8],
}

/// The outcome of asking for the next frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advance {
    Frame,
    /// None is ready. This is the time to flush output: the next call may wait.
    Idle,
    End,
}

/// Why a capture cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct CaptureError {
    name: String,
    cause: String,
}

impl CaptureError {
    pub(crate) fn new(name: impl Into<String>, cause: impl std::fmt::Display) -> Self {
        Self { name: name.into(), cause: cause.to_string() }
    }

    fn opening(name: impl Into<String>, error: &io::Error) -> Self {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => {
                "no such file; check the path, or use -i to capture from an interface".to_owned()
            }
            io::ErrorKind::PermissionDenied => {
                "permission denied; make the file readable, as tcpdump leaves it to root".to_owned()
            }
            io::ErrorKind::IsADirectory => "it is a folder; name the capture files in it".to_owned(),
            _ => error.to_string(),
        };
        Self::new(name, cause)
    }
}
