//! The text form of `amp-v1` ARIs (draft-ietf-dtn-ari §4), which both ADMs and users write.

mod grammar;
mod piece;

use std::fmt;

pub(crate) use grammar::parse;
pub(crate) use piece::{is_date, is_id_text};

use super::OwnedId;

/// A parsed ARI.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ari {
    Untyped(Primitive),
    /// A type's code, and a value of that type.
    Typed(i64, Literal),
    Reference(Box<Reference>),
}

/// A value that is one plain CBOR item.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Primitive {
    Undefined,
    Null,
    Bool(bool),
    Integer(i128),
    Real(f64),
    Text(String),
    Bytes(Vec<u8>),
}

/// The value of a typed literal. Times are in nanoseconds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Primitive(Primitive),
    Time(i64),
    List(Vec<Ari>),
    Map(Vec<(Primitive, Ari)>),
    Table { columns: u64, cells: Vec<Ari> },
    ExecSet { nonce: Primitive, targets: Vec<Ari> },
    RptSet { nonce: Primitive, time: i64, reports: Vec<Report> },
    Pattern(Vec<PatternPart>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Report {
    pub(crate) time: i64,
    pub(crate) source: Ari,
    pub(crate) items: Vec<Ari>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PatternPart {
    Any,
    Name(String),
    /// Rising intervals that do not touch, both ends included.
    Intervals(Vec<(i32, i32)>),
}

/// A reference to an object or a namespace. A relative one lacks the organization, or the model too.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reference {
    pub(crate) organization: Option<OwnedId>,
    pub(crate) model: Option<OwnedId>,
    pub(crate) revision: Option<String>,
    /// The code of the object's type, and the object.
    pub(crate) object: Option<(i64, OwnedId)>,
    /// A list or a map.
    pub(crate) parameters: Option<Literal>,
}

/// Text that is no ARI.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SyntaxError {
    /// The byte at which it stops being one.
    pub(crate) offset: usize,
    pub(crate) cause: String,
}

impl fmt::Display for Primitive {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undefined => formatter.write_str("undefined"),
            Self::Null => formatter.write_str("null"),
            Self::Bool(value) => value.fmt(formatter),
            Self::Integer(value) => value.fmt(formatter),
            Self::Real(value) => value.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
            Self::Bytes(bytes) => write!(formatter, "h'{}'", hex::encode(bytes)),
        }
    }
}
