//! OBJPAT: a pattern that references match (draft-ietf-dtn-ari §3.2.1, §5.2).

use super::{Decoder, ari, field, rule};
use crate::{
    amp::term::Kind,
    model::ari::is_id_text,
    support::text::{Append, counted},
    tree::Stored,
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
    let mut whole = String::new();
    for name in PARTS {
        let (item, span) = decoder.look("a part of a pattern", cbor::item)?;
        let Some(text) = part(item) else {
            ari::reject(decoder, &rule::PATTERN, "true, an id, or [least, width, gap, width, …]", "something else")?;
            whole.push_str("(?)");
            continue;
        };
        decoder.pass(span);
        let value = decoder.tree.keep(&text);
        let node = decoder.tree.add(&field::PATTERN, span, Stored::Made(value));
        decoder.tree.label_as(node, |out| out.push_str(name));
        whole.extend(["(", &text, ")"]);
    }
    let text = decoder.tree.keep_bytes(whole.as_bytes());
    decoder.begin(Kind::Pattern(text));
    Ok(())
}

/// The text of a well-formed item, if it is a valid part.
fn part(item: &[u8]) -> Option<String> {
    let (rest, head) = cbor::head(item).ok()?;
    match head.major() {
        Major::Simple if head.initial == cbor::TRUE => Some("*".to_owned()),
        Major::Text if is_id_text(rest) => String::from_utf8(rest.to_vec()).ok(),
        Major::Array => range(&rest[..rest.len() - usize::from(head.is_indefinite())]),
        _ => i32::try_from(head.integer()?).ok().map(|number| number.to_string()),
    }
}

fn range(mut entries: &[u8]) -> Option<String> {
    let (least, most) = (i128::from(i32::MIN), i128::from(i32::MAX));
    let next = |entries: &mut &[u8]| {
        let head;
        (*entries, head) = cbor::head(entries).ok()?;
        if head.initial == cbor::NULL { Some(None) } else { head.integer().map(Some) }
    };
    let mut text = String::new();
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
            return Some(text);
        }
        text.push(',');
        low = high + next(&mut entries)?.filter(|gap| *gap >= 0)? + 2;
    }
}
