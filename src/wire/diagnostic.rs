//! CBOR diagnostic notation (RFC 8949 §8).

use super::cbor::{self, BREAK, Major};
use crate::{
    support::text::{Append, lossy, put},
    tree::write_real,
};

/// Writes a sequence of items, joined by commas. What is not well formed follows as a comment.
pub(crate) fn write(out: &mut String, mut input: &[u8]) {
    let mut separator = "";
    while !input.is_empty() {
        out.push_str(separator);
        separator = ", ";
        let Ok((rest, item)) = cbor::item(input) else {
            out.push_str("/ not well formed: ");
            out.hex(input);
            return out.push_str(" /");
        };
        write_item(out, item);
        input = rest;
    }
}

/// Writes the well-formed item that `input` starts with, and returns what follows it.
fn write_item<'a>(out: &mut String, input: &'a [u8]) -> Option<&'a [u8]> {
    let (mut rest, head) = cbor::head(input).ok()?;
    let major = head.major();
    match major {
        Major::Uint | Major::Negative => out.number(head.integer()?),
        Major::Bytes | Major::Text if !head.is_indefinite() => {
            let content;
            (rest, content) = cbor::content(rest, head).ok()?;
            if major == Major::Text {
                out.json(&lossy(content));
            } else {
                put!(out, "h'{}'", hex::encode(content));
            }
        }
        Major::Bytes | Major::Text => rest = write_entries(out, rest, head, ['(', ')'])?,
        Major::Array => rest = write_entries(out, rest, head, ['[', ']'])?,
        Major::Map => rest = write_entries(out, rest, head, ['{', '}'])?,
        Major::Tag => {
            put!(out, "{}(", head.argument);
            rest = write_item(out, rest)?;
            out.push(')');
        }
        Major::Simple => match (head.float(), head.argument) {
            (Some(value), _) => write_real(out, value),
            (_, simple @ 20..=23) => out.push_str(["false", "true", "null", "undefined"][simple as usize - 20]),
            (_, simple) => put!(out, "simple({simple})"),
        },
    }
    Some(rest)
}

fn write_entries<'a>(out: &mut String, mut rest: &'a [u8], head: cbor::Head, brackets: [char; 2]) -> Option<&'a [u8]> {
    out.push(brackets[0]);
    out.push_str(if head.is_indefinite() { "_ " } else { "" });
    let mut written = 0;
    while if head.is_indefinite() { *rest.first()? != BREAK } else { written < head.argument } {
        out.push_str(if written > 0 { ", " } else { "" });
        rest = write_item(out, rest)?;
        if head.major() == Major::Map {
            out.push_str(": ");
            rest = write_item(out, rest)?;
        }
        written += 1;
    }
    out.push(brackets[1]);
    rest.get(usize::from(head.is_indefinite())..)
}

#[cfg(test)]
mod tests {
    #[test]
    fn writes_every_kind_of_item() {
        let mut out = String::new();
        super::write(&mut out, &hex::decode("019f20f93e00a16161f7ffd903ec5f4101fff082").unwrap());
        assert_eq!(out, r#"1, [_ -1, 1.5, {"a": undefined}], 1004((_ h'01')), simple(16), / not well formed: 82 /"#);
    }
}
