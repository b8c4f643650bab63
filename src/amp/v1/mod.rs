//! `amp-v1`: draft-ietf-dtn-amp, whose messages are the binary ARIs of draft-ietf-dtn-ari.

mod ari;
pub(crate) mod encode;
pub(crate) mod field;
mod message;
mod pattern;
mod plain;
mod reference;
pub(crate) mod rule;
mod set;

pub(crate) use message::{identity, identity_length, is_uri};
pub(super) use message::{is_one_byte_off, parse};

use super::build::{self, Syntax};
use crate::{tree::Rule, wire::Flaw};

/// What the decoder carries along.
pub(super) struct V1 {
    /// A few things are valid in a lone ARI, but not in a message.
    is_message: bool,
}

impl Syntax for V1 {
    fn rule_for(flaw: Flaw) -> &'static Rule {
        if matches!(flaw, Flaw::Short(_)) { &rule::INCOMPLETE } else { &rule::CBOR_MALFORMED }
    }
}

type Decoder<'a> = build::Decoder<'a, V1>;
