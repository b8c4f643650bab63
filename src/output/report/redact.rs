//! Replacing what could be confidential, so that the fault is all that is left.
//!
//! The PDUs' bytes are changed first, and the report is made from decoding those. So nothing that the
//! bytes no longer hold can reach a tree, a hex dump or a message.

use std::{ops::Range, sync::Arc};

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use super::replay;
use crate::{
    amp::{self, Pdu, term::Role, v1},
    analysis::Retention,
    model::{Dialect, Origin, Type},
    session::{
        Decoder, Record, Settings,
        pasted::{self, Pasted},
    },
    support::{digest, text::put},
    tree::{FieldType, NodeId, Severity},
    wire::cbor::{self, Major},
};

pub(super) struct Redaction {
    /// One for each original, in order.
    pub(super) records: Vec<Record>,
    blanked: usize,
    /// The frames whose errors are not the same without the blanked bytes.
    changed: Vec<u64>,
}

impl Redaction {
    pub(super) fn explain(&self, out: &mut String) {
        out.push_str("\nIt is redacted: endpoints, addresses, text and byte strings are replaced, each always by\nthe same stand-in of equal length. Numbers, times and the names of ADM objects are not.");
        if self.blanked > 0 {
            put!(
                out,
                "\n{} bytes that could not be read may hold anything, so they are blanked, but for any\nCBOR heads that the fault depends on.",
                self.blanked
            );
        }
        if !self.changed.is_empty() {
            put!(out, "\nThat changes the errors of frames {:?}.", &self.changed[..self.changed.len().min(10)]);
        }
    }
}

/// The stand-ins so far.
#[derive(Default)]
struct Substitutes {
    by_original: HashMap<Vec<u8>, Vec<u8>>,
    taken: HashSet<Vec<u8>>,
}

impl Substitutes {
    /// A stand-in keeps what rules look at: length, whether it is UTF-8, a name or a URI, and what equals it.
    /// It follows from the order in which strings were met, and so tells nothing of the letters.
    fn replace(&mut self, original: &mut [u8]) {
        let lower = original.to_ascii_lowercase();
        let number = self.by_original.len();
        let substitute = self.by_original.entry(lower.clone()).or_insert_with(|| {
            let candidates = || (0..64).map(|attempt| stand_in(&lower, digest((number, attempt))));
            let fresh = candidates().find(|candidate| *candidate != lower && !self.taken.contains(candidate));
            let substitute = fresh.or_else(|| candidates().next()).unwrap_or_default();
            self.taken.extend([lower, substitute.clone()]);
            substitute
        });
        for (byte, new) in original.iter_mut().zip(substitute) {
            *byte = if byte.is_ascii_uppercase() { new.to_ascii_uppercase() } else { *new };
        }
    }

    fn replace_text(&mut self, text: &mut String) {
        let mut bytes = std::mem::take(text).into_bytes();
        self.replace(&mut bytes);
        *text = String::from_utf8_lossy(&bytes).into_owned();
    }

    /// Replaces each string within well-formed CBOR.
    fn replace_within(&mut self, item: &mut [u8]) {
        heads(item).into_iter().for_each(|(_, _, content)| self.replace(&mut item[content]));
    }
}

fn stand_in(original: &[u8], seed: u64) -> Vec<u8> {
    let is_text = str::from_utf8(original).is_ok();
    let has_words = original.iter().any(u8::is_ascii_alphanumeric);
    let scheme = [b"ipn:", b"dtn:"]
        .into_iter()
        .find(|scheme| original.len() > 4 && original.starts_with(*scheme))
        .map_or(0, |scheme| scheme.len());
    let replace = |(index, &byte): (usize, &u8)| {
        let choice = digest((seed, index));
        match byte {
            _ if !is_text => 0x80 | (choice % 64) as u8,
            _ if index < scheme || (has_words && b":./!-_".contains(&byte)) => byte,
            b'0'..=b'9' if index == 0 => b'0' + (choice % 10) as u8,
            _ if byte.is_ascii_alphanumeric() => b'a' + (choice % 26) as u8,
            _ if byte.is_ascii_control() => 1 + (choice % 7) as u8,
            _ => b"#%~"[(choice % 3) as usize],
        }
    };
    original.iter().enumerate().map(replace).collect()
}

/// Each CBOR head from the start of `bytes` on, with its extent and that of any string content after it.
fn heads(bytes: &[u8]) -> Vec<(Major, Range<usize>, Range<usize>)> {
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(&initial) = bytes.get(start) {
        let head = cbor::head(&bytes[start..]).map(|(_, head)| head).ok();
        if head.is_none() && initial != cbor::BREAK {
            found.push((Major::Simple, start..start + 1, start + 1..bytes.len()));
            break;
        }
        let middle = start + head.map_or(1, cbor::Head::size);
        let length =
            head.filter(|head| matches!(head.major(), Major::Bytes | Major::Text)).map_or(0, |head| head.argument);
        let end = middle + length.min((bytes.len() - middle) as u64) as usize;
        found.push((Major::of(initial), start..middle, middle..end));
        start = end;
    }
    found
}

/// How much of unread bytes is spared. The least that keeps the fault is taken.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spared {
    Nothing,
    FirstByte,
    FirstHead,
    /// The heads of strings and containers.
    Structure,
    /// All heads, where the bytes are one short item.
    Numbers,
}

fn blank(bytes: &mut [u8], spared: Spared, is_cbor: bool) {
    const SHORT_ITEM: usize = 24;
    let is_short_item = bytes.len() <= SHORT_ITEM && matches!(cbor::item(bytes), Ok(([], _)));
    let mut blanked = vec![0; bytes.len()];
    if spared >= Spared::FirstByte {
        blanked[0] = bytes[0];
    }
    for (index, (major, head, _)) in heads(bytes).into_iter().enumerate().filter(|_| is_cbor) {
        let is_number = matches!(major, Major::Uint | Major::Negative);
        if (spared >= Spared::FirstHead && index == 0)
            || (spared >= Spared::Structure && !is_number)
            || (spared >= Spared::Numbers && is_short_item)
        {
            blanked[head.clone()].copy_from_slice(&bytes[head]);
        } else if spared >= Spared::Structure && head.len() > 1 {
            blanked[head.start] = bytes[head.start];
        }
    }
    bytes.copy_from_slice(&blanked);
}

/// Replaces the strings of a PDU in `bytes`, a copy of its own, and returns the ranges that could not be read.
fn replace_strings(pdu: &Pdu, bytes: &mut [u8], substitutes: &mut Substitutes) -> Vec<Range<usize>> {
    let is_cbor = pdu.family.dialect() != Dialect::Mid;
    let (mut public, mut embedded) = (HashSet::<NodeId>::default(), HashSet::<NodeId>::default());
    for term in pdu.terms() {
        let parts = || pdu.tree.node(term.node()).into_iter().flat_map(|node| node.children());
        let adm = term.reference().filter(|reference| {
            !reference.is_user_defined
                && term.namespace().is_some_and(|model| !matches!(model.origin, Origin::Traffic(_)))
        });
        let names = [&v1::field::ORGANIZATION_NAME, &v1::field::MODEL_NAME].into_iter().filter(|_| adm.is_some());
        let names: Vec<_> = names
            .chain(adm.and(term.definition()).map(|_| &v1::field::OBJECT_NAME))
            .chain(term.object_kind().map(|_| &v1::field::TYPE_NAME))
            .collect();
        public.extend(parts().filter(|part| names.contains(&part.field())).map(|part| part.id()));
        let is_parameter = |key: &amp::term::Term<'_>| {
            key.role() == Role::Key && key.as_text().is_some_and(|name| term.argument(name).is_some())
        };
        public.extend(term.children().filter(|_| adm.is_some()).filter(is_parameter).map(|key| key.node()));
        match term.declared() {
            Some(Type::Aritype) if term.as_text().and_then(Type::v1_code_of).is_some() => {
                public.extend(parts().map(|part| part.id()))
            }
            Some(Type::Cbor) => embedded.extend(parts().map(|part| part.id())),
            _ => {}
        }
    }
    let mut unread = Vec::new();
    for node in pdu.tree.nodes().filter(|node| !node.is_generated() && !public.contains(&node.id())) {
        let (field, content) = (node.field(), node.content().map(|content| content.range()));
        let is_date = field == &v1::field::REVISION && crate::model::ari::is_date(&node.text());
        match content {
            _ if field == &v1::field::PATTERN => substitutes.replace_within(&mut bytes[node.range()]),
            Some(content) if [&amp::field::UNREAD, &amp::field::PAYLOAD, &amp::field::TRAILER].contains(&field) => {
                unread.extend((!content.is_empty()).then_some(content))
            }
            Some(_) if is_date || !matches!(field.value_type(), FieldType::Text | FieldType::Bytes) => {}
            // A string in pieces, or a value that is kept as the CBOR that it is.
            Some(content) if is_cbor && (content.end > bytes.len() || content == node.range()) => {
                substitutes.replace_within(&mut bytes[node.range()])
            }
            Some(content)
                if embedded.contains(&node.id()) && matches!(cbor::item(&bytes[content.clone()]), Ok(([], _))) =>
            {
                substitutes.replace_within(&mut bytes[content])
            }
            Some(content) if embedded.contains(&node.id()) => bytes[content].fill(cbor::BREAK),
            Some(content) => substitutes.replace(&mut bytes[content]),
            None => {}
        }
    }
    unread
}

fn decode(inputs: &[Pasted], settings: &Settings) -> Vec<Record> {
    pasted::decode_all(inputs, &Arc::new(Mutex::new(Decoder::with(settings.clone(), Retention::Recent))))
}

fn errors(record: &Record) -> Vec<(&str, Range<usize>)> {
    let own = record.pdu.tree.findings.iter().chain(&record.proxy.tree.findings);
    own.filter(|finding| finding.rule.severity() == Severity::Error)
        .map(|finding| (finding.rule.code(), finding.range()))
        .collect()
}

pub(super) fn redact(originals: &[&Record], settings: &Settings) -> Redaction {
    let (mut substitutes, mut inputs, mut blanked, mut changed) = (Substitutes::default(), Vec::new(), 0, Vec::new());
    for original in originals {
        let mut input = replay::capture(original);
        let (identity, pdu) = input.bytes.split_at_mut(original.bookmark.prefix);
        let mut unread = replace_strings(&original.proxy, identity, &mut substitutes);
        unread.extend(
            replace_strings(&original.pdu, pdu, &mut substitutes)
                .into_iter()
                .map(|range| range.start + identity.len()..range.end + identity.len()),
        );
        if let Some(recorded) = &mut input.recorded {
            [&mut recorded.source, &mut recorded.destination]
                .into_iter()
                .for_each(|endpoint| substitutes.replace_text(endpoint));
            // These were not made from the bytes, and may quote anything.
            recorded.findings.iter_mut().for_each(|(_, finding)| {
                finding.message = format!("(redacted) it breaks the rule: {}", finding.rule.statement()).into()
            });
        }
        let with = |spared| {
            let mut input = input.clone();
            unread.iter().for_each(|range| {
                blank(&mut input.bytes[range.clone()], spared, original.dialect() != Some(Dialect::Mid))
            });
            input
        };
        let attempts = [Spared::Nothing, Spared::FirstByte, Spared::FirstHead, Spared::Structure, Spared::Numbers]
            .into_iter()
            .map(with);
        let warnings = |record: &Record| {
            record.pdu.tree.findings.iter().filter(|finding| finding.rule.alarm() == Some(Severity::Warning)).count()
        };
        let judge = |input: Pasted| {
            let again = decode(std::slice::from_ref(&input), settings)
                .pop()
                .filter(|again| errors(again) == errors(original))?;
            Some((warnings(&again) > warnings(original), input))
        };
        let mut same_errors = attempts.take(if unread.is_empty() { 1 } else { usize::MAX }).filter_map(judge);
        let faithful = same_errors.next().map(|first| match first {
            (true, _) => same_errors.find(|(adds_warnings, _)| !adds_warnings).unwrap_or(first).1,
            (false, input) => input,
        });
        changed.extend(faithful.is_none().then_some(original.frame()));
        blanked += unread.iter().map(ExactSizeIterator::len).sum::<usize>();
        inputs.push(faithful.unwrap_or_else(|| with(Spared::Nothing)));
    }
    Redaction { records: decode(&inputs, settings), blanked, changed }
}
