//! `amp-08`: draft-birrane-dtn-amp-08, as the draft has it and as ION and dtnma-tools write it.
//!
//! Only the group is well-formed CBOR. Inside a message raw bytes stand between the items, and an array
//! counts structures, not items. ION to 3.7.0 also wraps each nested structure in a byte string.

mod ari;
mod collection;
pub(crate) mod field;
mod item;
mod message;
pub(crate) mod rule;
mod value;

pub(super) use message::is_one_byte_off;

use super::{
    Context, Pdu, Reading, Unit,
    build::{self, Syntax},
    term::Role,
};
use crate::{
    model::{Family, Variant},
    tree::{Rule, Time},
    wire::Flaw,
};

/// What a PDU shows of who wrote it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Signs {
    /// Something that only a writer who follows the draft sends.
    pub(super) of_draft: bool,
    /// A time that counts from 2017, as only dtnma-tools has them.
    pub(super) of_tools: bool,
    /// A BYTE that could be a CBOR head as well as a raw octet.
    pub(super) ambiguous_byte: bool,
    has_unix_time: bool,
}

/// What the decoder carries along.
pub(super) struct Draft08 {
    is_wrapped: bool,
    byte_has_head: bool,
    clock: Option<Time>,
    signs: Signs,
}

impl Syntax for Draft08 {
    fn rule_for(flaw: Flaw) -> &'static Rule {
        match flaw {
            Flaw::Short(_) => &rule::TRUNCATED,
            Flaw::Unexpected(_) => &rule::FIELD_TYPE,
            Flaw::Malformed(_) | Flaw::TooDeep => &rule::CBOR_MALFORMED,
        }
    }
}

type Decoder<'a> = build::Decoder<'a, Draft08>;

pub(super) fn parse(pdu: &mut Pdu, bytes: &[u8], reading: Reading, context: Context<'_>) -> Signs {
    pdu.family = Family::Draft08;
    let is_wrapped = reading.variant == Some(Variant::Wrapped);
    let syntax =
        Draft08 { is_wrapped, byte_has_head: reading.byte_has_head, clock: context.clock, signs: Signs::default() };
    let read = |decoder: &mut Decoder<'_>| match reading.unit {
        Unit::Pdu => message::group(decoder),
        Unit::Ari => decoder.term(Role::Item, ari::ari),
    };
    build::run(pdu, bytes, context, (syntax, &rule::GROUP_EXTRA_BYTES), read).signs
}
