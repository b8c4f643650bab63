//! `amp-mid`: the SDNV encoding of 2015 and 2016, as ION wrote it and as the drafts of that time have it.

pub(crate) mod field;
mod id;
mod message;
pub(crate) mod rule;
mod types;
mod value;
mod values;

pub(super) use id::dotted;
pub(super) use message::{has_credible_start, is_one_byte_off};
pub(super) use types::type_name;

use super::{
    Context, Pdu, Reading, Unit,
    build::{self, Syntax},
    term::Role,
};
use crate::{
    model::{Catalog, Variant},
    tree::Rule,
    wire::Flaw,
};

/// What the decoder carries along.
pub(super) struct Mid<'c> {
    variant: Variant,
    /// `agent-00` and `dtnmp` send values without types, which only their ADMs supply.
    catalog: &'c Catalog,
    /// The message has the draft's layout, not ION's.
    is_draft_layout: bool,
    /// ION writes integers in its host's order, and nothing on the wire says which that is.
    is_big_endian_host: bool,
}

impl Syntax for Mid<'_> {
    fn rule_for(flaw: Flaw) -> &'static Rule {
        if matches!(flaw, Flaw::Short(_)) { &rule::TRUNCATED } else { &rule::SDNV }
    }
}

type Decoder<'a, 'c> = build::Decoder<'a, Mid<'c>>;

pub(super) fn parse(pdu: &mut Pdu, bytes: &[u8], reading: Reading, context: Context<'_>) {
    let variant = reading.variant.unwrap_or(Variant::Agent02);
    pdu.family = variant.family();
    let syntax =
        Mid { variant, catalog: context.catalog, is_draft_layout: false, is_big_endian_host: reading.is_big_endian };
    build::run(pdu, bytes, context, (syntax, &rule::EXTRA_BYTES), |decoder| match reading.unit {
        Unit::Pdu => message::group(decoder),
        Unit::Ari => decoder.term(Role::Item, id::mid),
    });
}
