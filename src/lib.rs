//! A dissector for the Asynchronous Management Protocol (AMP) of delay-tolerant networks.
//!
//! This is the library behind the `ampscope` program and its Wireshark plugin. It does four things:
//!
//! | to | use |
//! |---|---|
//! | decode bytes | [`Decoder`] |
//! | read a capture | [`Capture`] |
//! | walk the tree and its findings | [`Record`], [`Node`], [`Finding`] |
//! | load models | [`Catalog`] |
//!
//! ```
//! use ampscope::{Catalog, Decoder, Node};
//!
//! fn print(node: Node<'_>, depth: usize) {
//!     println!("{:depth$}{}: {} at {:?}", "", node.label(), node.text(), node.range());
//!     node.children().for_each(|child| print(child, depth + 2));
//! }
//!
//! let mut decoder = Decoder::new(Catalog::built_in());
//! let record = decoder.decode(b"\x82\x00\x47\x02\x00\x81\x81\x15\x41\x0f");
//! assert_eq!(record.summary(), "Perform Control reset_counts");
//! record.tree().for_each(|root| print(root, 0));
//! ```
//!
//! No input makes decoding fail or panic: a fault becomes a [`Finding`], and all that could be read is kept.

mod amp;
mod analysis;
mod capture;
mod carrier;
#[doc(hidden)]
pub mod cli;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod exercise;
mod filter;
mod model;
mod output;
mod session;
mod support;
#[cfg(test)]
mod tests;
mod tree;
mod tui;
mod wire;

pub use capture::CaptureError;
pub use model::{Catalog, Dialect, ModelProblem};
pub use session::{
    Bookmark, Capture, Decoder, Envelope, Layer, Record,
    registry::{fields, rules},
};
pub use tree::{Duration, Field, FieldType, Finding, Node, Nodes, Rule, Severity, Time, Value};
