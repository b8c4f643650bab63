//! The primitives that all wire formats here are made of, and a reader that keeps their spans.

pub(crate) mod cbor;
pub(crate) mod diagnostic;
mod fault;
mod reader;
pub(crate) mod sdnv;

pub(crate) use fault::{Fault, Flaw, Step, Stop};
pub(crate) use reader::{MAX_DEPTH, Reader};

/// The result of a nom parser over bytes.
pub(crate) type Parsed<'a, T> = nom::IResult<&'a [u8], T, Flaw>;
