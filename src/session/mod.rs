//! The one pipeline that every front end drives: frames in, records out.

mod batch;
mod complete;
mod decoder;
pub(crate) mod facts;
mod library;
mod needs;
mod pace;
pub(crate) mod pasted;
mod pipeline;
mod recognizer;
mod record;
pub(crate) mod registry;
mod relay;
pub(crate) mod rule;
mod selection;
mod settings;
mod sideline;
mod source;
pub(crate) mod store;
mod turns;

pub use decoder::Decoder;
pub use library::{Capture, Envelope};
pub(crate) use needs::Needs;
pub(crate) use pipeline::{Ending, Observer, Plan, Session, Tap};
pub use record::{Bookmark, Layer, Record};
pub(crate) use record::{Located, Place, Shown};
pub(crate) use selection::Selection;
pub(crate) use settings::Settings;
