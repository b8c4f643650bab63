//! Why reading stopped.

use std::fmt;

use nom::error::{ErrorKind, ParseError};

use super::MAX_DEPTH;
use crate::{support::text::counted, tree::Span};

/// Reading cannot go on from here. The [`Reader`](super::Reader) holds the [`Fault`], unless it was reported already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stop;

/// The result of reading one production.
pub(crate) type Step<T = ()> = Result<T, Stop>;

/// What is wrong with some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// The input ends early; the size needed, if known.
    Short(Option<u64>),
    /// No reading of these bytes is valid.
    Malformed(&'static str),
    /// Something valid, but not what belongs here.
    Unexpected(&'static str),
    TooDeep,
}

/// The only errors that nom's own byte parsers raise are for input that ends.
impl ParseError<&[u8]> for Flaw {
    fn from_error_kind(_: &[u8], _: ErrorKind) -> Self {
        Self::Short(None)
    }

    fn append(_: &[u8], _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl From<nom::Err<Flaw>> for Flaw {
    fn from(error: nom::Err<Flaw>) -> Self {
        match error {
            nom::Err::Error(flaw) | nom::Err::Failure(flaw) => flaw,
            nom::Err::Incomplete(_) => Self::Short(None),
        }
    }
}

/// A flaw, with its place and what was being read there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) flaw: Flaw,
    pub(crate) span: Span,
    pub(crate) expected: &'static str,
}

impl Fault {
    pub(crate) fn is_short(&self) -> bool {
        matches!(self.flaw, Flaw::Short(_))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { flaw, span, expected } = self;
        match flaw {
            Flaw::Short(Some(needed)) => {
                write!(formatter, "expected {expected} of {}, found only {}", counted(*needed, "byte"), span.len())
            }
            Flaw::Short(None) if span.is_empty() => write!(formatter, "expected {expected}, found the end of the data"),
            Flaw::Short(None) => write!(formatter, "expected {expected}, but the data ends inside it"),
            Flaw::Malformed(found) | Flaw::Unexpected(found) => write!(formatter, "expected {expected}, found {found}"),
            Flaw::TooDeep => write!(formatter, "expected at most {MAX_DEPTH} levels of nesting, found more"),
        }
    }
}
