//! The flat, reusable store that decoders build a tree in.

use super::{Detail, Duration, Field, FieldType, Finding, Message, Node, Nodes, Rule, Sieve, Span, Time, common};
use crate::support::{append, printout::Excerpt};

/// Findings kept for one tree; one more says that the rest were dropped.
const MAX_FINDINGS: usize = 1000;

/// A node's place in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// No node: the parent of roots, and what a tree hands out for one that it does not keep.
    pub(crate) const NONE: Self = Self(u32::MAX);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Text that a decoder made up, kept in the tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Text(Span);

impl Text {
    pub(crate) fn is_empty(self) -> bool {
        self.0.is_empty()
    }
}

/// A value as the tree keeps it: strings are ranges of the tree's bytes, and are decoded only when shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stored {
    None,
    Bool(bool),
    Uint(u64),
    Int(i64),
    Real(f64),
    /// Text, bytes or an address, as the field's type says.
    Raw(Span),
    Made(Text),
    Time(Time),
    Duration(Duration),
}

impl Stored {
    /// What `field` makes of a number, or of its own bits in it.
    #[inline]
    fn number(field: &Field, word: u64) -> Self {
        if field.mask == 0 { Self::typed(field, word) } else { Self::bits(field, word) }
    }

    /// What a bit field makes of its bits in `word`.
    #[inline]
    fn bits(field: &Field, word: u64) -> Self {
        Self::typed(field, field.extract(word))
    }

    #[inline]
    fn typed(field: &Field, number: u64) -> Self {
        match field.value_type() {
            FieldType::Bool => Self::Bool(number != 0),
            FieldType::Int => Self::Int(number as i64),
            _ => Self::Uint(number),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) field: &'static Field,
    pub(super) span: Span,
    pub(super) value: Stored,
    pub(super) label: Text,
    pub(super) text: Text,
    pub(super) is_generated: bool,
    pub(super) word_width: u8,
    pub(super) parent: NodeId,
    pub(super) first_child: NodeId,
    pub(super) next_sibling: NodeId,
    pub(super) last_child: NodeId,
}

impl Slot {
    #[inline]
    fn new(field: &'static Field, span: Span, value: Stored) -> Self {
        let ([label, text], [parent, first_child, next_sibling, last_child]) = (Default::default(), [NodeId::NONE; 4]);
        Self {
            field,
            span,
            value,
            label,
            text,
            is_generated: false,
            word_width: field.word_width,
            parent,
            first_child,
            next_sibling,
            last_child,
        }
    }
}

/// The nodes and findings over one run of bytes.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// The input, followed by strings that had to be joined from pieces.
    bytes: Vec<u8>,
    input_length: usize,
    made: String,
    pub(super) slots: Vec<Slot>,
    first_root: NodeId,
    last_root: NodeId,
    open: NodeId,
    detail: Detail,
    sieve: Sieve,
    pub(crate) findings: Vec<Finding>,
}

impl Default for Tree {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            input_length: 0,
            made: String::new(),
            slots: Vec::new(),
            first_root: NodeId::NONE,
            last_root: NodeId::NONE,
            open: NodeId::NONE,
            detail: Detail::Analysis,
            sieve: Sieve::NONE,
            findings: Vec::new(),
        }
    }
}

impl Tree {
    /// Starts over on `input`, keeping the memory.
    pub(crate) fn reset(&mut self, input: &[u8], detail: Detail) {
        self.bytes.clear();
        self.bytes.extend_from_slice(input);
        self.input_length = input.len();
        self.made.clear();
        self.slots.clear();
        self.findings.clear();
        (self.first_root, self.last_root, self.open) = (NodeId::NONE, NodeId::NONE, NodeId::NONE);
        (self.detail, self.sieve) = (detail, if detail == Detail::Nodes { Sieve::ALL } else { Sieve::NONE });
    }

    /// Drops its nodes. That is quick if it has none.
    #[inline]
    pub(crate) fn clear(&mut self) {
        if !self.slots.is_empty() {
            self.reset(&[], self.detail);
        }
    }

    /// Starts over with the bytes of `other`, and no nodes.
    pub(crate) fn copy_bytes(&mut self, other: &Self) {
        self.reset(&other.bytes, other.detail);
        self.input_length = other.input_length;
    }

    /// Keeps only some nodes from now on. One whose parent is not kept becomes a root.
    pub(crate) fn sift(&mut self, sieve: Sieve) {
        self.sieve = sieve;
    }

    pub(crate) fn detail(&self) -> Detail {
        self.detail
    }

    pub(crate) fn keeps_nodes(&self) -> bool {
        self.detail == Detail::Nodes
    }

    /// Whether a node of any of `fields` would be kept.
    #[inline(always)]
    pub(crate) fn admits(&self, fields: &[&Field]) -> bool {
        fields.iter().fold(false, |any, field| any | self.sieve.admits(field))
    }

    pub(crate) fn input(&self) -> &[u8] {
        &self.bytes[..self.input_length]
    }

    pub(crate) fn bytes(&self, span: Span) -> &[u8] {
        &self.bytes[span.range()]
    }

    /// Keeps bytes that are not in the input in one piece.
    pub(crate) fn keep_bytes(&mut self, bytes: &[u8]) -> Span {
        self.bytes.extend_from_slice(bytes);
        Span::new(self.bytes.len() - bytes.len(), self.bytes.len())
    }

    #[inline]
    pub(crate) fn str(&self, text: Text) -> &str {
        &self.made[text.0.range()]
    }

    #[inline(always)]
    pub(super) fn excerpt(&self, Text(span): Text) -> Excerpt<'_> {
        Excerpt { source: &self.made.as_bytes()[span.start()..], length: span.len() }
    }

    /// All made-up texts, run together.
    pub(crate) fn texts(&self) -> &str {
        &self.made
    }

    pub(crate) fn keep(&mut self, text: &str) -> Text {
        self.compose(|out| out.push_str(text))
    }

    /// Keeps what `write` appends.
    #[inline]
    pub(crate) fn compose(&mut self, write: impl FnOnce(&mut String)) -> Text {
        let start = self.made.len();
        write(&mut self.made);
        Text(Span::new(start, self.made.len()))
    }

    /// A text value that is composed only if nodes are kept.
    pub(crate) fn made(&mut self, write: impl FnOnce(&mut String)) -> Stored {
        if self.keeps_nodes() { Stored::Made(self.compose(write)) } else { Stored::None }
    }

    /// Adds a node under the one that is open.
    #[inline(always)]
    pub(crate) fn add(&mut self, field: &'static Field, span: Span, value: Stored) -> NodeId {
        if self.sieve.admits(field) { self.push(self.open, field, span, value, false) } else { NodeId::NONE }
    }

    /// Adds a number, and under it the bit fields that its field declares.
    #[inline]
    pub(crate) fn add_number(&mut self, field: &'static Field, span: Span, number: u64) -> NodeId {
        if self.sieve.admits(field) { self.push_number(self.open, field, span, number) } else { NodeId::NONE }
    }

    /// Adds a derived node as the last child of `parent`, and over the same bytes.
    #[inline]
    pub(crate) fn generate(&mut self, parent: NodeId, field: &'static Field, value: Stored) -> NodeId {
        let span = self.slots.get(parent.index()).map(|slot| slot.span).unwrap_or_default();
        self.derive_in(parent, field, span, value)
    }

    /// Adds a derived node under the one that is open.
    #[inline]
    pub(crate) fn derive(&mut self, field: &'static Field, span: Span, value: Stored) -> NodeId {
        self.derive_in(self.open, field, span, value)
    }

    /// Adds a derived node as the last child of `parent`.
    #[inline]
    pub(crate) fn derive_in(&mut self, parent: NodeId, field: &'static Field, span: Span, value: Stored) -> NodeId {
        if self.sieve.admits(field) { self.push(parent, field, span, value, true) } else { NodeId::NONE }
    }

    /// Adds a node that takes all further nodes as children until it is closed.
    #[inline(always)]
    pub(crate) fn open(&mut self, field: &'static Field, start: usize) -> NodeId {
        self.open = self.add(field, Span::at(start, 0), Stored::None);
        self.open
    }

    #[inline]
    pub(crate) fn close(&mut self, node: NodeId, end: usize) {
        if let Some(slot) = self.slots.get_mut(node.index()) {
            slot.span = Span::new(slot.span.start(), end);
            self.open = slot.parent;
        }
    }

    /// Closes a node that was opened inside `outer`, whether the sieve let it through or not.
    #[inline]
    pub(crate) fn close_within(&mut self, outer: NodeId, node: NodeId, end: usize) {
        self.close(node, end);
        self.open = outer;
    }

    /// Takes back the newest node, which has no children.
    pub(crate) fn retract(&mut self, node: NodeId) {
        if node == NodeId::NONE || node.index() + 1 != self.slots.len() {
            return;
        }
        let Some(Slot { parent, .. }) = self.slots.pop() else { return };
        // The sibling before it is an ancestor of the node that was added before it.
        let mut before = self.node(NodeId(node.0.wrapping_sub(1))).into_iter().flat_map(Node::lineage).map(Node::id);
        let previous = before.find(|id| self.slots[id.index()].next_sibling == node).unwrap_or(NodeId::NONE);
        drop(before);
        let (first, last) = self.ends_of(parent);
        *last = previous;
        match previous {
            NodeId::NONE => *first = NodeId::NONE,
            previous => self.slots[previous.index()].next_sibling = NodeId::NONE,
        }
    }

    pub(crate) fn open_node(&self) -> NodeId {
        self.open
    }

    /// Says what a node is, once that is known.
    #[inline]
    pub(crate) fn assign(&mut self, node: NodeId, field: &'static Field, value: Stored) {
        if let Some(slot) = self.slots.get_mut(node.index()) {
            (slot.field, slot.value) = (field, value);
        }
    }

    /// Gives a node the text that `write` appends as its value. `write` runs only if there is such a node.
    #[inline(always)]
    pub(crate) fn assign_text(&mut self, node: NodeId, write: impl FnOnce(&mut String)) {
        if node != NodeId::NONE {
            self.slots[node.index()].value = Stored::Made(self.compose(write));
        }
    }

    /// Gives a node a label of its own, unless `write` appends nothing. `write` runs only if there is such a node.
    #[inline]
    pub(crate) fn label_as(&mut self, node: NodeId, write: impl FnOnce(&mut String)) {
        if node != NodeId::NONE {
            self.slots[node.index()].label = self.compose(write);
        }
    }

    /// As [`Self::show_as`], for each of the first `count` children of `parent` that `write` appends something for.
    #[inline]
    pub(crate) fn show_children_as(
        &mut self,
        parent: NodeId,
        count: usize,
        write: impl Fn(&mut String, &Field, Stored),
    ) {
        let mut next = self.slots.get(parent.index()).map_or(NodeId::NONE, |slot| slot.first_child);
        for _ in 0..count {
            let Some(slot) = self.slots.get_mut(next.index()) else { return };
            let start = self.made.len();
            write(&mut self.made, slot.field, slot.value);
            if self.made.len() > start {
                slot.text = Text(Span::new(start, self.made.len()));
            }
            next = slot.next_sibling;
        }
    }

    /// Replaces how the node's value is shown. `write` runs only if there is such a node.
    #[inline]
    pub(crate) fn show_as(&mut self, node: NodeId, write: impl FnOnce(&mut String)) {
        if node != NodeId::NONE {
            self.slots[node.index()].text = self.compose(write);
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn report(&mut self, rule: &'static Rule, span: Span, message: impl Message) {
        // Habits leave room, so that a large healthy PDU cannot crowd out its one fault.
        let room = if rule.is_habit() { MAX_FINDINGS / 2 } else { MAX_FINDINGS };
        if self.findings.len() < room {
            self.findings.push(Finding::at(self.detail, rule, span, message));
        } else if self.findings.len() == MAX_FINDINGS && !rule.is_habit() {
            let message = format!("more than {MAX_FINDINGS} findings; the rest are not listed");
            self.findings.push(Finding::new(&common::LIMIT, span, message));
        }
    }

    pub(crate) fn node(&self, id: NodeId) -> Option<Node<'_>> {
        self.slots.get(id.index()).map(|slot| Node::new(self, id, slot))
    }

    pub(crate) fn roots(&self) -> Nodes<'_> {
        Nodes::new(self, self.first_root)
    }

    /// Every node, in the order in which they were added.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..).zip(&self.slots).map(|(index, slot)| Node::new(self, NodeId(index), slot))
    }

    /// The deepest node that was read from all of `span`.
    pub(crate) fn innermost(&self, span: Span) -> Option<Node<'_>> {
        self.roots().filter(|root| root.holds(span)).last().map(|root| root.innermost(span))
    }

    #[inline(always)]
    fn push_number(&mut self, parent: NodeId, field: &'static Field, span: Span, word: u64) -> NodeId {
        let node = self.push(parent, field, span, Stored::number(field, word), false);
        if !field.bits.is_empty() {
            self.push_bits(node, field, span, word);
        }
        node
    }

    /// `parent` has no children yet, so they are linked in one pass.
    #[inline(never)]
    fn push_bits(&mut self, parent: NodeId, field: &'static Field, span: Span, word: u64) {
        let (first, word_width) = (self.slots.len() as u32, field.bits_width);
        let last = first + field.bits.len() as u32 - 1;
        self.slots.extend(field.bits.iter().enumerate().map(|(index, bits)| {
            let next_sibling = NodeId(first + index as u32 + 1);
            Slot { word_width, parent, next_sibling, ..Slot::new(bits, span, Stored::bits(bits, word)) }
        }));
        self.slots[last as usize].next_sibling = NodeId::NONE;
        let own = &mut self.slots[parent.index()];
        (own.first_child, own.last_child) = (NodeId(first), NodeId(last));
        for (id, bits) in (first..).zip(field.bits).filter(|(_, bits)| !bits.bits.is_empty()) {
            self.push_bits(NodeId(id), bits, span, word);
        }
    }

    /// The first and last child of `parent`.
    fn ends_of(&mut self, parent: NodeId) -> (&mut NodeId, &mut NodeId) {
        match self.slots.get_mut(parent.index()) {
            Some(slot) => (&mut slot.first_child, &mut slot.last_child),
            None => (&mut self.first_root, &mut self.last_root),
        }
    }

    /// The value is written here and not passed on, which would take it through memory and stall the processor.
    #[inline(always)]
    fn push(&mut self, parent: NodeId, field: &'static Field, span: Span, value: Stored, is_generated: bool) -> NodeId {
        let (id, slot) = self.push_blank(parent, field, span);
        (slot.value, slot.is_generated) = (value, is_generated);
        id
    }

    #[inline(never)]
    fn push_blank(&mut self, parent: NodeId, field: &'static Field, span: Span) -> (NodeId, &mut Slot) {
        if self.slots.len() == self.slots.capacity() {
            return self.grow_and_push_blank(parent, field, span);
        }
        let id = NodeId(self.slots.len() as u32);
        append(&mut self.slots, || Slot { parent, ..Slot::new(field, span, Stored::None) });
        let (first, last) = self.ends_of(parent);
        match std::mem::replace(last, id) {
            NodeId::NONE => *first = id,
            previous => self.slots[previous.index()].next_sibling = id,
        }
        (id, &mut self.slots[id.index()])
    }

    /// With this call apart, the usual way makes none, and has no registers to save.
    #[cold]
    #[inline(never)]
    fn grow_and_push_blank(&mut self, parent: NodeId, field: &'static Field, span: Span) -> (NodeId, &mut Slot) {
        self.slots.reserve(1);
        self.push_blank(parent, field, span)
    }
}
