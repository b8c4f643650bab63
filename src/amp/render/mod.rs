//! Terms as text: briefly for people, and in full as ARIs.

mod ari_text;
mod brief;
mod describe;
mod infix;

pub(crate) use ari_text::{ari_text, ari_texts, outermost_aris};
pub(crate) use brief::{brief, brief_string, name, summary, written_name};
pub(crate) use describe::describe;
pub(super) use infix::operand_count;

use super::{draft08, mid};
use crate::{
    model::{Family, Type},
    tree::name_in,
};

/// About how many bytes of a term a label, a node's text and a summary hold.
pub(crate) const LABEL_LENGTH: usize = 80;
pub(crate) const NODE_LENGTH: usize = 120;
pub(crate) const SUMMARY_LENGTH: usize = 200;

pub(crate) fn to_string(write: impl FnOnce(&mut String)) -> String {
    let mut text = String::new();
    write(&mut text);
    text
}

/// What a dialect calls a type code.
pub(super) fn type_name(family: Family, code: i64) -> Option<&'static str> {
    match family {
        Family::V1 => Type::v1_name_of(code),
        Family::Draft08 => name_in(draft08::field::TYPES, code),
        _ => mid::type_name(family, code.try_into().ok()?),
    }
}
