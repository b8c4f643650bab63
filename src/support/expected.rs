//! The error of every parser of text: a place, and what should have come there.

use std::borrow::Cow;

use nom::{
    IResult,
    error::{ErrorKind, ParseError},
};

/// Why text stops making sense at `at`, which runs to the text's end. nom's own parsers give no cause.
#[derive(Debug)]
pub(crate) struct Expected<'a> {
    pub(crate) at: &'a str,
    pub(crate) cause: Cow<'static, str>,
}

pub(crate) type Parsed<'a, T> = IResult<&'a str, T, Expected<'a>>;

impl<'a> Expected<'a> {
    pub(crate) fn new(at: &'a str, cause: impl Into<Cow<'static, str>>) -> Self {
        Self { at, cause: cause.into() }
    }

    /// An error after which another alternative may be tried.
    pub(crate) fn mismatch<T>(at: &'a str, cause: impl Into<Cow<'static, str>>) -> Parsed<'a, T> {
        Err(nom::Err::Error(Self::new(at, cause)))
    }

    /// An error that ends the parse.
    pub(crate) fn failure<T>(at: &'a str, cause: impl Into<Cow<'static, str>>) -> Parsed<'a, T> {
        Err(nom::Err::Failure(Self::new(at, cause)))
    }
}

impl<'a> ParseError<&'a str> for Expected<'a> {
    fn from_error_kind(at: &'a str, _: ErrorKind) -> Self {
        Self::new(at, "")
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}
