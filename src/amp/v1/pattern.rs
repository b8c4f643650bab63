//! OBJPAT: a pattern that references match (draft-ietf-dtn-ari §3.2.1, §5.2).

use super::{Decoder, ari, field, rule};
use crate::{
    amp::term::Kind,
    model::ari::is_id_text,
    support::text::{Append, counted},
    wire::{
        Step,
        cbor::{self, Major},
    },
};

const PARTS: [&str; 4] = ["Organization", "Model", "Type", "Object"];

pub(super) fn pattern(decoder: &mut Decoder<'_>, count: u64) -> Step {
    if count != PARTS.len() as u64 {
        let start = decoder.entry().span.start();
        ari::skip_items(decoder, count)?;
        decoder.report(
            &rule::PATTERN,
            decoder.since(start),
            format_args!("expected a pattern of 4 parts, found {}", counted(count, "part")),
        );
        return Ok(());
    }
    let mut whole = String::with_capacity(64);
    for name in PARTS {
        let (item, span) = decoder.look("a part of a pattern", cbor::item)?;
        whole.push('(');
        let start = whole.len();
        if part(&mut whole, item).is_some() {
            decoder.pass(span);
            let value = decoder.tree.made(|out| out.push_str(&whole[start..]));
            let node = decoder.tree.add(&field::PATTERN, span, value);
            decoder.tree.label_as(node, |out| out.push_str(name));
        } else {
            ari::reject(decoder, &rule::PATTERN, "true, an id, or [least, width, gap, width, …]", "something else")?;
            whole.replace_range(start.., "?");
        }
        whole.push(')');
    }
    let text = decoder.tree.keep_bytes(whole.as_bytes());
    decoder.begin(Kind::Pattern(text));
    Ok(())
}

/// Writes a well-formed item. Returns none if it is no valid part.
fn part(text: &mut String, item: &[u8]) -> Option<()> {
    let (rest, head) = cbor::head(item).ok()?;
    match head.major() {
        Major::Simple if head.initial == cbor::TRUE => text.push('*'),
        Major::Text if is_id_text(rest) => text.push_str(str::from_utf8(rest).ok()?),
        Major::Array => range(text, &rest[..rest.len() - usize::from(head.is_indefinite())])?,
        _ => text.number(i32::try_from(head.integer()?).ok()?),
    }
    Some(())
}

fn range(text: &mut String, mut entries: &[u8]) -> Option<()> {
    let (least, most) = (i128::from(i32::MIN), i128::from(i32::MAX));
    let next = |entries: &mut &[u8]| {
        let head;
        (*entries, head) = cbor::head(entries).ok()?;
        if head.initial == cbor::NULL { Some(None) } else { head.integer().map(Some) }
    };
    let mut low = next(&mut entries)?.unwrap_or(least);
    loop {
        let high = match next(&mut entries)? {
            Some(width @ 0..) => low + width,
            None if entries.is_empty() => most,
            _ => return None,
        };
        if low < least || high > most || low > high {
            return None;
        }
        if low > least || low == high {
            text.number(low);
        }
        if low != high {
            text.push_str("..");
            if high < most {
                text.number(high);
            }
        }
        if entries.is_empty() {
            return Some(());
        }
        text.push(',');
        low = high + next(&mut entries)?.filter(|gap| *gap >= 0)? + 2;
    }
}
