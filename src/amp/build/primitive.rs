//! The plain CBOR values that `amp-08` and `amp-v1` share.

use super::{Decoder, Syntax};
use crate::{
    amp::term::Scalar,
    model::Type,
    support::ascii::all_bytes,
    tree::{Rule, Span},
    wire::{
        Step,
        cbor::{self, Head, Major},
    },
};

impl<D: Syntax> Decoder<'_, D> {
    /// Reads the CBOR string whose head was looked at, joining its pieces. Returns its content and its extent.
    #[inline(always)]
    pub(in crate::amp) fn string(&mut self, head: Head, not_utf8: &'static Rule) -> Step<(Span, Span)> {
        let start = self.position();
        let what = if head.major() == Major::Text { "a text string" } else { "a byte string" };
        let content = if head.is_indefinite() { self.joined_string()? } else { self.cbor_content(head, what)? };
        let extent = self.since(start);
        if head.major() == Major::Text {
            self.check_text(content, extent, not_utf8);
        }
        Ok((content, extent))
    }

    fn check_text(&mut self, content: Span, extent: Span, not_utf8: &'static Rule) {
        let bytes = self.tree.bytes(content);
        if !all_bytes(bytes, |byte| byte.is_ascii()) && str::from_utf8(bytes).is_err() {
            self.report(not_utf8, extent, "expected UTF-8 text, found bytes that are not");
        }
    }

    #[cold]
    fn joined_string(&mut self) -> Step<Span> {
        let (item, _) = self.parse("a string in pieces", cbor::item)?;
        let joined: Vec<u8> = cbor::pieces(item).flat_map(|piece| &item[piece]).copied().collect();
        Ok(self.tree.keep_bytes(&joined))
    }

    /// Reads the CBOR item whose head was looked at, if it is a plain value. Returns it and its extent.
    #[inline(always)]
    pub(in crate::amp) fn primitive(
        &mut self,
        head: Head,
        declared: Option<Type>,
        not_utf8: &'static Rule,
    ) -> Step<Option<(Scalar, Span)>> {
        let scalar = match (head.major(), head.initial) {
            (Major::Text, _) => {
                return self.string(head, not_utf8).map(|(content, extent)| Some((Scalar::Text(content), extent)));
            }
            (Major::Bytes, _) => {
                return self.string(head, not_utf8).map(|(content, extent)| Some((Scalar::Bytes(content), extent)));
            }
            (Major::Uint, _) => Some(Scalar::not_negative(head.argument, declared)),
            (Major::Negative, _) => i64::try_from(head.argument).ok().map(|magnitude| Scalar::Int(-1 - magnitude)),
            (_, cbor::FALSE | cbor::TRUE) => Some(Scalar::Bool(head.initial == cbor::TRUE)),
            (_, cbor::NULL) => Some(Scalar::Null),
            (_, cbor::UNDEFINED) => Some(Scalar::Undefined),
            _ => head.float().map(Scalar::Real),
        };
        let extent = Span::at(self.position(), head.size());
        Ok(scalar.inspect(|_| self.pass(extent)).map(|scalar| (scalar, extent)))
    }
}
