//! Single CBOR items, under the canonical form that §8.1 demands.

use super::{Decoder, field, rule};
use crate::{
    amp::field as shared,
    tree::{Field, Rule, Span, Stored},
    wire::{
        Step, Stop,
        cbor::{self, BREAK, Head, Major},
    },
};

/// Looks at the head of the next item, after any tags, and checks its form. Call it once for an item.
#[inline(always)]
pub(super) fn head(decoder: &mut Decoder<'_>, expected: &'static str) -> Step<(Head, Span)> {
    match decoder.peek().and_then(Head::short).filter(|head| head.major() != Major::Tag) {
        Some(head) => Ok((head, Span::at(decoder.position(), 1))),
        None => other_head(decoder, expected).map(|head| (head, Span::at(decoder.position(), head.size()))),
    }
}

fn other_head(decoder: &mut Decoder<'_>, expected: &'static str) -> Step<Head> {
    let (head, span) = decoder.look_at_head(expected)?;
    if head.is_shortest() && !head.is_indefinite() && head.major() != Major::Tag {
        Ok(head)
    } else {
        uncanonical_head(decoder, (head, span), expected)
    }
}

#[cold]
fn uncanonical_head(
    decoder: &mut Decoder<'_>,
    (mut head, mut span): (Head, Span),
    expected: &'static str,
) -> Step<Head> {
    if head.major() == Major::Tag {
        decoder.report(&rule::CBOR_TAG, span, format_args!("expected {expected}, found the tag {}", head.argument));
        decoder.guess();
        while head.major() == Major::Tag {
            decoder.pass(span);
            decoder.tree.add(&field::CBOR_TAG, span, Stored::Uint(head.argument));
            (head, span) = decoder.look_at_head(expected)?;
        }
    } else if head.is_indefinite() {
        decoder.report(
            &rule::CBOR_INDEFINITE,
            span,
            format_args!("expected a definite length, found {} of indefinite length", head.describe()),
        );
        decoder.guess();
    } else {
        let message = format!(
            "expected {} in a head of {} bytes, found one of {}",
            head.argument,
            cbor::shortest_size(head.argument),
            head.size()
        );
        decoder.report(&rule::LONG_HEAD, span, message);
    }
    Ok(head)
}

/// The head of an item that nothing can stand in for.
#[inline(always)]
pub(super) fn require(decoder: &mut Decoder<'_>, major: Major, expected: &'static str) -> Step<(Head, Span)> {
    match decoder.short_head(major) {
        Some(short) => Ok(short),
        None => require_other(decoder, major, expected).map(|head| (head, Span::at(decoder.position(), head.size()))),
    }
}

fn require_other(decoder: &mut Decoder<'_>, major: Major, expected: &'static str) -> Step<Head> {
    let findings = decoder.tree.findings.len();
    let head = other_head(decoder, expected)?;
    if head.major() == major {
        return Ok(head);
    }
    if decoder.tree.findings.len() > findings {
        decoder.guess();
    }
    Err(decoder.unexpected(head, expected))
}

/// Reports an item of the wrong type and passes over it, on the guess that it is all that is wrong.
#[cold]
pub(super) fn mismatch(decoder: &mut Decoder<'_>, rule: &'static Rule, head: Head, expected: &str) -> Step {
    let item = decoder.next_item();
    let span = item.unwrap_or(Span::at(decoder.position(), head.size()));
    decoder.report_unless_guessing(rule, span, format_args!("expected {expected}, found {}", head.describe()));
    decoder.guess();
    item.map(|item| decoder.skip(item)).ok_or(Stop)
}

/// An unsigned integer, or none after a finding.
pub(super) fn unsigned(decoder: &mut Decoder<'_>, expected: &'static str) -> Step<Option<(u64, Span)>> {
    let (head, span) = head(decoder, expected)?;
    if head.major() != Major::Uint {
        return mismatch(decoder, &rule::FIELD_TYPE, head, expected).map(|()| None);
    }
    decoder.pass(span);
    Ok(Some((head.argument, span)))
}

/// A string that must be of type `major`, as a leaf. Returns its content.
pub(super) fn string(
    decoder: &mut Decoder<'_>,
    major: Major,
    field: &'static Field,
    expected: &'static str,
) -> Step<Span> {
    let (head, _) = require(decoder, major, expected)?;
    let (content, extent) = decoder.string(head, &rule::TEXT_UTF8)?;
    decoder.tree.add(field, extent, Stored::Raw(content));
    Ok(content)
}

/// The head of an array that is being read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Array {
    pub(super) head: Span,
    /// None if its length is indefinite.
    pub(super) left: Option<u64>,
}

impl Array {
    #[inline(always)]
    pub(super) fn open(decoder: &mut Decoder<'_>, field: &'static Field, expected: &'static str) -> Step<Self> {
        let (head, span) = require(decoder, Major::Array, expected)?;
        let left = (!head.is_indefinite()).then_some(head.argument);
        decoder.pass(span);
        decoder.tree.add(field, span, left.map_or(Stored::None, Stored::Uint));
        Ok(Self { head: span, left })
    }

    /// Whether another entry follows. No structure starts with a break, so that ends an indefinite array.
    #[inline(always)]
    pub(super) fn next(&mut self, decoder: &mut Decoder<'_>) -> Step<bool> {
        match &mut self.left {
            Some(0) => Ok(false),
            Some(left) => {
                *left -= 1;
                Ok(true)
            }
            None if decoder.peek() == Some(BREAK) => {
                let span = decoder.cbor_break()?;
                decoder.tree.add(&shared::BREAK, span, Stored::None);
                self.left = Some(0);
                Ok(false)
            }
            None => Ok(true),
        }
    }

    /// Reads all remaining entries, and returns how many there were.
    pub(super) fn each(
        mut self,
        decoder: &mut Decoder<'_>,
        mut read: impl FnMut(&mut Decoder<'_>) -> Step,
    ) -> Step<u64> {
        let mut count = 0;
        while self.next(decoder)? {
            read(decoder)?;
            count += 1;
        }
        Ok(count)
    }
}

/// Reads a byte string's content with `read`.
pub(super) fn inside_bytes(
    decoder: &mut Decoder<'_>,
    (head, span): (Head, Span),
    (leftover, what): (&'static Rule, &'static str),
    read: impl FnOnce(&mut Decoder<'_>) -> Step,
) -> Step {
    if head.is_indefinite() {
        return decoder.look(what, cbor::item).map(|(_, item)| decoder.skip(item));
    }
    decoder.pass(span);
    decoder.tree.add(&shared::LENGTH, span, Stored::Uint(head.argument));
    decoder.bounded((span, head.argument), leftover, what, read)
}

/// A nested structure: as it stands in the flat variant, and inside a byte string in the wrapped one.
#[inline]
pub(super) fn nested(decoder: &mut Decoder<'_>, read: impl FnOnce(&mut Decoder<'_>) -> Step) -> Step {
    if !decoder.syntax().is_wrapped {
        return read(decoder);
    }
    let head = require(decoder, Major::Bytes, "a byte string around a structure")?;
    inside_bytes(decoder, head, (&rule::WRAPPER_EXTRA_BYTES, "a wrapped structure"), read)
}

/// Whether every head in a well-formed item is the shortest, and every map's keys are sorted.
pub(super) fn is_canonical(item: &[u8]) -> bool {
    let Ok((mut rest, head)) = cbor::head(item) else { return false };
    let entries = match head.major() {
        Major::Array => head.argument,
        Major::Map => 2 * head.argument,
        _ => 0,
    };
    let mut previous_key: &[u8] = &[];
    for index in 0..entries {
        let Ok((after, entry)) = cbor::item(rest) else { return false };
        let is_key = head.major() == Major::Map && index % 2 == 0;
        if !is_canonical(entry) || (is_key && (entry.len(), entry) <= (previous_key.len(), previous_key)) {
            return false;
        }
        previous_key = if is_key { entry } else { previous_key };
        rest = after;
    }
    head.is_shortest() && !head.is_indefinite() && head.major() != Major::Tag
}
