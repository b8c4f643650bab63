//! Putting pieces together. IP, TCP, UDPCL, LTP and bundle fragments all use the one [`Buffer`].

mod buffer;
mod partials;

pub(super) use buffer::Buffer;
pub(super) use partials::{Abandoned, OnConflict, Partials, Piece};

/// The most memory that each kind of reassembly holds.
pub(super) const MAX_HELD: usize = 64 << 20;
