//! The one pipeline that every front end drives: frames in, records out.

mod decoder;
pub(crate) mod facts;
mod library;
pub(crate) mod pasted;
mod pipeline;
mod record;
pub(crate) mod registry;
mod relay;
pub(crate) mod rule;
pub(crate) mod store;

pub use decoder::Decoder;
pub(crate) use decoder::Settings;
pub use library::{Capture, Envelope};
pub(crate) use pipeline::{Ending, Observer, Plan, Session};
pub use record::{Bookmark, Layer, Record};
pub(crate) use record::{Located, Needs, Place, Shown};
