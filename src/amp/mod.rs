//! From payloads to trees.
//!
//! Each dialect's decoder writes the same two things: nodes, which account for the bytes, and
//! [terms](term), which say what they mean. Naming, checking against models, rendering and analysis work
//! on terms, so they exist once for all dialects.

mod build;
mod detect;
mod digest;
mod draft08;
pub(crate) mod field;
mod mid;
pub(crate) mod names;
mod pdu;
mod reference;
pub(crate) mod render;
pub(crate) mod term;
pub(crate) mod v1;

pub(crate) use build::Context;
pub(crate) use detect::{Hint, Reading, Unit, parse, parse_as, recognize, recognize_ari};
pub(crate) use draft08::rule::MACRO_RECURSIVE;
pub(crate) use pdu::Pdu;
pub(crate) use reference::Reference;

use crate::tree::{Field, Rule};

pub(crate) static FIELDS: [&[&Field]; 4] =
    [field::FIELDS, v1::field::FIELDS, draft08::field::FIELDS, mid::field::FIELDS];
pub(crate) static RULES: [&[&Rule]; 4] = [v1::rule::RULES, draft08::rule::RULES, mid::rule::RULES, names::rule::RULES];
