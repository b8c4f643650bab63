//! Reading a finished tree.

use std::{fmt, iter, net::IpAddr, ops::Range};

use super::{
    Field, FieldType, NodeId, Notation, Span, Stored, Tree, Value,
    arena::{Slot, Text},
    name_in,
};
use crate::support::{
    printout::Excerpt,
    text::{Append, lossy},
};

/// Bytes of a string that a node's text shows; its value has them all.
const SHOWN_BYTES: usize = 48;

/// One field at one place.
///
/// ```
/// # use ampscope::{Catalog, Decoder, Value};
/// let record = Decoder::new(Catalog::built_in()).decode(b"\x01\x82\x14\x82\x07\x84\x01\x01\x22\x05");
/// let version = record.tree().next().unwrap();
/// assert_eq!((version.field().name(), version.range(), version.value()), ("amp.version", 0..1, Value::Uint(1)));
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    id: NodeId,
    slot: &'a Slot,
}

impl<'a> Node<'a> {
    pub(super) fn new(tree: &'a Tree, id: NodeId, slot: &'a Slot) -> Self {
        Self { tree, id, slot }
    }

    /// The field that this is an occurrence of.
    pub fn field(self) -> &'static Field {
        self.slot.field
    }

    /// The model's name for it, such as a parameter's, or else the field's label.
    #[inline]
    pub fn label(self) -> &'a str {
        if self.slot.label.is_empty() { self.slot.field.label() } else { self.tree.str(self.slot.label) }
    }

    /// The bytes that it was read from.
    pub fn range(self) -> Range<usize> {
        self.slot.span.range()
    }

    /// The bits that it was read from, if it is a bit field.
    pub fn mask(self) -> Option<u64> {
        Some(self.slot.field.mask).filter(|mask| *mask != 0)
    }

    /// Whether it was derived rather than read.
    pub fn is_generated(self) -> bool {
        self.slot.is_generated
    }

    /// What it holds.
    #[inline(always)]
    pub fn value(self) -> Value<'a> {
        match self.slot.value {
            Stored::None => Value::None,
            Stored::Bool(value) => Value::Bool(value),
            Stored::Uint(value) => Value::Uint(value),
            Stored::Int(value) => Value::Int(value),
            Stored::Real(value) => Value::Real(value),
            Stored::Raw(span) => raw_value(self.slot.field.value_type(), self.tree.bytes(span)),
            Stored::Made(text) => Value::Text(self.tree.str(text).into()),
            Stored::Time(time) => Value::Time(time),
            Stored::Duration(duration) => Value::Duration(duration),
        }
    }

    /// The value as a tree shows it. It may hold captured control characters.
    pub fn text(self) -> String {
        let mut text = String::new();
        self.write_text(&mut text);
        text
    }

    /// The nodes inside it.
    pub fn children(self) -> Nodes<'a> {
        Nodes::new(self.tree, self.slot.first_child)
    }

    /// A level that has only this node.
    pub(crate) fn alone(self) -> Nodes<'a> {
        Nodes { tree: self.tree, next: self.id, end: self.slot.next_sibling }
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.tree.node(self.slot.parent)
    }

    /// The node that comes after this one and all within it, and its level, in a subtree whose root lies `level` up.
    #[inline(always)]
    pub(crate) fn following(mut self, mut level: usize) -> Option<(Self, usize)> {
        while level > 0 {
            if let Some(sibling) = self.tree.node(self.slot.next_sibling) {
                return Some((sibling, level));
            }
            (self, level) = (self.parent()?, level - 1);
        }
        None
    }

    /// Its value, unless it has a label or a text of its own.
    #[inline]
    pub(crate) fn bare_value(self) -> Option<&'a Stored> {
        (self.slot.label.is_empty() && self.slot.text.is_empty()).then_some(&self.slot.value)
    }

    /// For a bit field, how many bits all fields of its word are shown among. For CBOR and SDNVs that is not the
    /// width of its bytes.
    pub(crate) fn word_width(self) -> u8 {
        self.slot.word_width
    }

    /// [`Self::label`], where it lies.
    #[inline(always)]
    pub(crate) fn label_excerpt(self) -> Excerpt<'a> {
        if self.slot.label.is_empty() { self.slot.field.label_excerpt() } else { self.tree.excerpt(self.slot.label) }
    }

    /// [`Self::ready_text`], where it lies.
    #[inline(always)]
    pub(crate) fn text_excerpt(self) -> Option<Excerpt<'a>> {
        self.kept_text().map(|text| self.tree.excerpt(text))
    }

    pub(crate) fn tree(self) -> &'a Tree {
        self.tree
    }

    pub(crate) fn id(self) -> NodeId {
        self.id
    }

    pub(crate) fn span(self) -> Span {
        self.slot.span
    }

    pub(crate) fn bytes(self) -> &'a [u8] {
        self.tree.bytes(self.slot.span)
    }

    /// Where the content of a string lies, without its head.
    pub(crate) fn content(self) -> Option<Span> {
        if let Stored::Raw(span) = self.slot.value { Some(span) } else { None }
    }

    pub(crate) fn has_children(self) -> bool {
        self.slot.first_child != NodeId::NONE
    }

    /// Whether its children are the bit fields of its field, and nothing else.
    #[inline]
    pub(crate) fn has_only_bits(self) -> bool {
        self.slot.last_child.index() == self.id.index() + self.slot.field.bits.len()
    }

    pub(crate) fn has_own_label(self) -> bool {
        !self.slot.label.is_empty()
    }

    /// Whether it was read from all bits of `span`.
    pub(crate) fn holds(self, span: Span) -> bool {
        !self.is_generated() && self.mask().is_none() && self.span().contains(span)
    }

    /// The deepest node within this one that holds `span`, or else this one.
    pub(crate) fn innermost(self, span: Span) -> Self {
        self.children().find(|child| child.holds(span)).map_or(self, |child| child.innermost(span))
    }

    /// This node, its parent, and so on up to a root.
    pub(crate) fn lineage(self) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), |node| node.parent())
    }

    /// The text, where the tree holds it ready.
    #[inline(always)]
    pub(crate) fn ready_text(self) -> Option<&'a str> {
        self.kept_text().map(|text| self.tree.str(text))
    }

    #[inline(always)]
    fn kept_text(self) -> Option<Text> {
        match self.slot.value {
            _ if !self.slot.text.is_empty() => Some(self.slot.text),
            Stored::None => Some(Text::default()),
            Stored::Made(text) => Some(text),
            _ => None,
        }
    }

    /// Whether its text is made from a number or a time, and so is never empty and needs no escapes.
    #[inline]
    pub(crate) fn has_plain_text(self) -> bool {
        self.kept_text().is_none() && self.content().is_none()
    }

    /// The text, which is made in `scratch` if it must be made.
    #[inline]
    pub(crate) fn text_in<'s>(self, scratch: &'s mut String) -> &'s str
    where
        'a: 's,
    {
        self.ready_text().unwrap_or_else(|| {
            scratch.clear();
            self.write_text(scratch);
            scratch
        })
    }

    /// Its value as a tree shows it, with escapes for all that could steer a terminal.
    #[inline]
    pub(crate) fn write_safe_value(self, out: &mut String) {
        match self.content().filter(|_| self.slot.field.value_type() == FieldType::Text) {
            Some(text) => out.safe(&lossy(self.tree.bytes(text))),
            None => self.write_value(out),
        }
    }

    #[inline]
    pub(crate) fn write_text(self, out: &mut String) {
        match self.ready_text() {
            Some(ready) => out.push_str(ready),
            None => self.write_value(out),
        }
    }

    fn write_value(self, out: &mut String) {
        let field = self.slot.field;
        match self.slot.value {
            Stored::Uint(number) => match (name_in(field.names, number), field.notation) {
                (None, Notation::Hex { bytes }) => {
                    let unshown = (number.leading_zeros() as usize / 8).min(8 - usize::from(bytes));
                    out.push_str("0x");
                    out.hex(&number.to_be_bytes()[unshown..]);
                }
                (name, _) => out.named_number(name, number),
            },
            Stored::Int(number) => out.named_number(name_in(field.names, number), number),
            Stored::Time(time) => time.write(out, None),
            Stored::Duration(duration) => {
                duration.write(out, None);
                out.push_str(" s");
            }
            _ => match self.value() {
                Value::Bytes(bytes) if field.notation == Notation::Colons => out.hex_with_colons(bytes),
                Value::Bytes(bytes) if bytes.len() > SHOWN_BYTES => {
                    out.hex(&bytes[..SHOWN_BYTES]);
                    out.push_str("… (");
                    out.number(bytes.len());
                    out.push_str(" bytes)");
                }
                value => value.write(out),
            },
        }
    }
}

fn raw_value(value_type: FieldType, bytes: &[u8]) -> Value<'_> {
    let v4 = || <[u8; 4]>::try_from(bytes).map(IpAddr::from);
    match value_type {
        FieldType::Text => Value::Text(lossy(bytes)),
        FieldType::Address => {
            v4().or_else(|_| <[u8; 16]>::try_from(bytes).map(IpAddr::from)).map_or(Value::None, Value::Address)
        }
        _ => Value::Bytes(bytes),
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} at {:?}: {:?}", self.field().name(), self.range(), self.text())
    }
}

/// The nodes of one level of a tree, in order.
#[derive(Clone)]
pub struct Nodes<'a> {
    tree: &'a Tree,
    next: NodeId,
    /// The first node that is not among them.
    end: NodeId,
}

impl<'a> Nodes<'a> {
    pub(super) fn new(tree: &'a Tree, next: NodeId) -> Self {
        Self { tree, next, end: NodeId::NONE }
    }
}

impl<'a> Iterator for Nodes<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let node = self.tree.node(self.next).filter(|_| self.next != self.end)?;
        self.next = node.slot.next_sibling;
        Some(node)
    }
}

impl fmt::Debug for Nodes<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.clone()).finish()
    }
}
