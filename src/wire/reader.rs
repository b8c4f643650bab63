//! A cursor that runs the nom primitives and writes what they read into a tree.

use super::{
    Fault, Flaw, Parsed, Step, Stop,
    cbor::{self, BREAK, Head, Major},
    sdnv::sdnv,
};
use crate::tree::{Field, FieldType, Message, NodeId, Rule, Span, Stored, Tree};

/// The deepest nesting of values within values.
pub(crate) const MAX_DEPTH: usize = 64;

/// Reads bytes from left to right. `S` is whatever else a decoder needs to carry along.
///
/// Nothing is consumed unless it was read whole, so after a [`Stop`] the position is that of the
/// first byte that no node accounts for.
pub(crate) struct Reader<'a, S = ()> {
    /// The source up to the end of the region being read. Spans count from its start.
    bytes: &'a [u8],
    position: usize,
    fault: Option<Fault>,
    pub(crate) tree: &'a mut Tree,
    pub(crate) state: S,
}

impl<'a, S> Reader<'a, S> {
    pub(crate) fn new(source: &'a [u8], region: Span, tree: &'a mut Tree, state: S) -> Self {
        Self { bytes: &source[..region.end()], position: region.start(), fault: None, tree, state }
    }

    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    pub(crate) fn rest_span(&self) -> Span {
        Span::new(self.position, self.bytes.len())
    }

    pub(crate) fn is_done(&self) -> bool {
        self.position == self.bytes.len()
    }

    pub(crate) fn peek(&self) -> Option<u8> {
        self.bytes.get(self.position).copied()
    }

    /// The bytes that spans count in, up to the end of what is in sight.
    pub(crate) fn source(&self) -> &'a [u8] {
        self.bytes
    }

    pub(crate) fn slice(&self, span: Span) -> &'a [u8] {
        &self.bytes[span.range()]
    }

    /// What was read from `start` on.
    pub(crate) fn since(&self, start: usize) -> Span {
        Span::new(start, self.position)
    }

    pub(crate) fn report(&mut self, rule: &'static Rule, span: Span, message: impl Message) {
        self.tree.report(rule, span, message);
    }

    /// Reports a fault that reading cannot go on from.
    #[cold]
    pub(crate) fn abort(&mut self, rule: &'static Rule, span: Span, message: impl Message) -> Stop {
        self.report(rule, span, message);
        Stop
    }

    /// Stops, and leaves it to whoever recovers to choose the rule.
    #[cold]
    pub(crate) fn fail(&mut self, flaw: Flaw, span: Span, expected: &'static str) -> Stop {
        self.fault = Some(Fault { flaw, span, expected });
        Stop
    }

    pub(crate) fn take_fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }

    /// Runs a parser without moving on.
    #[inline(always)]
    pub(crate) fn look<T>(
        &mut self,
        expected: &'static str,
        parser: impl FnOnce(&'a [u8]) -> Parsed<'a, T>,
    ) -> Step<(T, Span)> {
        match parser(self.rest()) {
            Ok((rest, value)) => Ok((value, Span::new(self.position, self.bytes.len() - rest.len()))),
            Err(error) => Err(self.fail_here(error.into(), expected)),
        }
    }

    #[cold]
    fn fail_here(&mut self, flaw: Flaw, expected: &'static str) -> Stop {
        let length = if matches!(flaw, Flaw::Short(_)) { self.rest().len() } else { self.rest().len().min(1) };
        self.fail(flaw, Span::at(self.position, length), expected)
    }

    /// Runs a parser and moves past what it read.
    #[inline(always)]
    pub(crate) fn parse<T>(
        &mut self,
        expected: &'static str,
        parser: impl FnOnce(&'a [u8]) -> Parsed<'a, T>,
    ) -> Step<(T, Span)> {
        let (value, span) = self.look(expected, parser)?;
        self.position = span.end();
        Ok((value, span))
    }

    /// Moves past bytes that were looked at.
    #[inline]
    pub(crate) fn pass(&mut self, span: Span) {
        debug_assert!(span.end() <= self.bytes.len());
        self.position = span.end();
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, length: u64, expected: &'static str) -> Step<Span> {
        if length > self.rest().len() as u64 {
            return Err(self.fail_here(Flaw::Short(Some(length)), expected));
        }
        self.position += length as usize;
        Ok(self.since(self.position - length as usize))
    }

    /// Reads `field` as a node with children.
    #[inline(always)]
    pub(crate) fn group<T>(&mut self, field: &'static Field, read: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, node) = (self.tree.open_node(), self.tree.open(field, self.position));
        let result = read(self);
        self.tree.close_within(outer, node, self.position);
        result
    }

    /// Says how the open node is shown.
    #[inline]
    pub(crate) fn summarize(&mut self, write: impl FnOnce(&mut String)) {
        self.tree.show_as(self.tree.open_node(), write);
    }

    /// Lets `read` see only the next `length` bytes, or as many as there are.
    #[inline]
    pub(crate) fn limited<T>(&mut self, length: u64, read: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.bytes;
        self.bytes = &whole[..self.position + length.min(self.rest().len() as u64) as usize];
        let result = read(self);
        self.bytes = whole;
        result
    }

    /// Reads a big-endian number of `width` bytes, and the bit fields in it.
    #[inline(always)]
    pub(crate) fn number(&mut self, width: u64, field: &'static Field) -> Step<u64> {
        let span = self.take(width, field.label())?;
        let number = self.bytes[self.position - width as usize..self.position]
            .iter()
            .fold(0, |number, byte| number << 8 | u64::from(*byte));
        self.tree.add_number(field, span, number);
        Ok(number)
    }

    #[inline(always)]
    pub(crate) fn sdnv(&mut self, field: &'static Field) -> Step<u64> {
        let (number, span) = self.parse(field.label(), sdnv)?;
        self.tree.add_number(field, span, number);
        Ok(number)
    }

    /// Reads `length` bytes as text, bytes or an address.
    #[inline(always)]
    pub(crate) fn raw(&mut self, length: u64, field: &'static Field) -> Step<Span> {
        let span = self.take(length, field.label())?;
        self.tree.add(field, span, Stored::Raw(span));
        Ok(span)
    }

    /// Reads fields of fixed widths whose values nothing depends on.
    #[inline(always)]
    pub(crate) fn layout(&mut self, fields: &[(u64, &'static Field)]) -> Step {
        for &(width, field) in fields {
            match field.value_type() {
                FieldType::Bytes | FieldType::Text | FieldType::Address => self.raw(width, field).map(drop)?,
                _ => self.number(width, field).map(drop)?,
            }
        }
        Ok(())
    }

    /// Makes a leaf of all that is left, if anything is.
    #[inline]
    pub(crate) fn remainder(&mut self, field: &'static Field) -> NodeId {
        let span = self.rest_span();
        self.pass(span);
        if span.is_empty() { NodeId::NONE } else { self.tree.add(field, span, Stored::Raw(span)) }
    }

    /// Looks at the next CBOR head.
    #[inline(always)]
    pub(crate) fn look_at_head(&mut self, expected: &'static str) -> Step<(Head, Span)> {
        match self.peek().and_then(Head::short) {
            Some(head) => Ok((head, Span::at(self.position, 1))),
            None => self.look_at_any_head(expected).map(|head| (head, Span::at(self.position, head.size()))),
        }
    }

    #[inline(never)]
    fn look_at_any_head(&mut self, expected: &'static str) -> Step<Head> {
        cbor::any_head(self.rest()).map(|(_, head)| head).map_err(|_| self.refuse_head(expected))
    }

    /// Reads a bad head again to learn its flaw, so that the usual way need not carry one.
    #[cold]
    #[inline(never)]
    fn refuse_head(&mut self, expected: &'static str) -> Stop {
        self.look(expected, cbor::head).err().unwrap_or(Stop)
    }

    /// Looks at the next CBOR head if it is of type `major` and a single byte, as most are.
    #[inline(always)]
    pub(crate) fn short_head(&self, major: Major) -> Option<(Head, Span)> {
        Head::short_of(major, self.peek()?).map(|head| (head, Span::at(self.position, 1)))
    }

    /// Looks at the next CBOR head, which must be of type `major`.
    #[inline(always)]
    pub(crate) fn look_for(&mut self, major: Major, expected: &'static str) -> Step<(Head, Span)> {
        if let Some(short) = self.short_head(major) {
            return Ok(short);
        }
        let head = self.look_at_any_head(expected)?;
        if head.major() == major {
            Ok((head, Span::at(self.position, head.size())))
        } else {
            Err(self.unexpected(head, expected))
        }
    }

    /// Stops because the next item, which starts with `head`, does not belong here.
    #[cold]
    pub(crate) fn unexpected(&mut self, head: Head, expected: &'static str) -> Stop {
        let span = self.next_item().unwrap_or(Span::at(self.position, head.size()));
        self.fail(Flaw::Unexpected(head.describe()), span, expected)
    }

    /// The extent of the next CBOR item, if it is well formed.
    pub(crate) fn next_item(&self) -> Option<Span> {
        cbor::item(self.rest()).ok().map(|(_, item)| Span::at(self.position, item.len()))
    }

    #[inline(always)]
    pub(crate) fn cbor_uint(&mut self, field: &'static Field) -> Step<u64> {
        let (head, span) = self.look_for(Major::Uint, field.label())?;
        self.pass(span);
        self.tree.add_number(field, span, head.argument);
        Ok(head.argument)
    }

    /// Moves past a definite string whose head was looked at, and returns where its content is.
    #[inline(always)]
    pub(crate) fn cbor_content(&mut self, head: Head, expected: &'static str) -> Step<Span> {
        let start = self.position + head.size();
        if head.argument > (self.bytes.len() - start) as u64 {
            return Err(self.fail_here(Flaw::Short(Some(head.argument.saturating_add(head.size() as u64))), expected));
        }
        self.position = start + head.argument as usize;
        Ok(self.since(start))
    }

    /// Reads a definite string, and returns where its content is.
    pub(crate) fn cbor_string(&mut self, major: Major, field: &'static Field) -> Step<Span> {
        let (head, span) = self.look_for(major, field.label())?;
        if head.is_indefinite() {
            return Err(self.fail(Flaw::Unexpected("a string of indefinite length"), span, field.label()));
        }
        let content = self.cbor_content(head, field.label())?;
        self.tree.add(field, span.to(content), Stored::Raw(content));
        Ok(content)
    }

    /// Reads as much of a byte string as there is. Returns where that is, and the length that it claims.
    pub(crate) fn cbor_bytes_so_far(&mut self, field: &'static Field) -> Step<(Span, u64)> {
        let (head, span) = self.look_for(Major::Bytes, field.label())?;
        if head.is_indefinite() {
            return Err(self.fail(Flaw::Unexpected("a string of indefinite length"), span, field.label()));
        }
        self.pass(span);
        let content = self.take(head.argument.min(self.rest().len() as u64), field.label())?;
        self.tree.add(field, span.to(content), Stored::Raw(content));
        Ok((content, head.argument))
    }

    /// Reads any one item as opaque bytes.
    pub(crate) fn cbor_opaque(&mut self, field: &'static Field) -> Step<Span> {
        let (_, span) = self.parse(field.label(), cbor::item)?;
        self.tree.add(field, span, Stored::Raw(span));
        Ok(span)
    }

    /// The entries of the array or map whose head comes next, counted even if its length is indefinite.
    #[inline]
    pub(crate) fn count_entries(&self, head: Head) -> u64 {
        if head.is_indefinite() { self.count_to_break(head.major()) } else { head.argument }
    }

    #[inline(never)]
    fn count_to_break(&self, major: Major) -> u64 {
        let (mut rest, mut items) = (&self.rest()[1..], 0_u64);
        while rest.first() != Some(&BREAK) {
            // An entry that is damaged or missing counts, so that reading it finds the fault.
            items += 1;
            let Ok((after, _)) = cbor::item(rest) else { break };
            rest = after;
        }
        if major == Major::Map { items.div_ceil(2) } else { items }
    }

    /// Reads an array as `field`. `read` gets the number of entries, and must read them all.
    #[inline(always)]
    pub(crate) fn cbor_array<T>(
        &mut self,
        field: &'static Field,
        read: impl FnOnce(&mut Self, u64) -> Step<T>,
    ) -> Step<T> {
        self.group(field, |reader| reader.cbor_entries(field.label(), read))
    }

    /// As [`Self::cbor_array`], within the node that is open.
    #[inline(always)]
    pub(crate) fn cbor_entries<T>(
        &mut self,
        expected: &'static str,
        read: impl FnOnce(&mut Self, u64) -> Step<T>,
    ) -> Step<T> {
        let (head, span) = self.look_for(Major::Array, expected)?;
        let count = self.count_entries(head);
        self.pass(span);
        let result = read(self, count)?;
        if head.is_indefinite() {
            self.cbor_break()?;
        }
        Ok(result)
    }

    #[inline]
    pub(crate) fn cbor_break(&mut self) -> Step<Span> {
        const EXPECTED: &str = "a break code";
        match self.peek() {
            Some(BREAK) | None => self.take(1, EXPECTED),
            Some(_) => Err(self.fail_here(Flaw::Unexpected("a further item"), EXPECTED)),
        }
    }
}
