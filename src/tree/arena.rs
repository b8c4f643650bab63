//! The flat, reusable store that decoders build a tree in.

use std::borrow::Cow;

use super::{Duration, Field, FieldType, Finding, Node, Nodes, Rule, Span, Time, common};

/// Findings kept for one tree; one more says that the rest were dropped.
const MAX_FINDINGS: usize = 1000;

/// A node's place in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// No node: the parent of roots, and all that a tree hands out while it keeps no nodes.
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
    Word(&'static str),
    Time(Time),
    Duration(Duration),
}

#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub(super) field: &'static Field,
    pub(super) span: Span,
    pub(super) value: Stored,
    pub(super) label: Text,
    pub(super) text: Text,
    pub(super) is_generated: bool,
    pub(super) parent: NodeId,
    pub(super) first_child: NodeId,
    pub(super) next_sibling: NodeId,
    last_child: NodeId,
}

/// The nodes and findings over one run of bytes.
///
/// A tree can be told to keep no nodes. Decoders run the same either way, so output that shows no
/// tree does not pay for one.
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
    keeps_nodes: bool,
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
            keeps_nodes: false,
            findings: Vec::new(),
        }
    }
}

impl Tree {
    /// Starts over on `input`, keeping the memory.
    pub(crate) fn reset(&mut self, input: &[u8], keeps_nodes: bool) {
        self.bytes.clear();
        self.bytes.extend_from_slice(input);
        self.input_length = input.len();
        self.made.clear();
        self.slots.clear();
        self.findings.clear();
        (self.first_root, self.last_root, self.open) = (NodeId::NONE, NodeId::NONE, NodeId::NONE);
        self.keeps_nodes = keeps_nodes;
    }

    pub(crate) fn keeps_nodes(&self) -> bool {
        self.keeps_nodes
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

    pub(crate) fn str(&self, text: Text) -> &str {
        &self.made[text.0.range()]
    }

    pub(crate) fn keep(&mut self, text: &str) -> Text {
        self.compose(|out| out.push_str(text))
    }

    /// Keeps what `write` appends.
    pub(crate) fn compose(&mut self, write: impl FnOnce(&mut String)) -> Text {
        let start = self.made.len();
        write(&mut self.made);
        Text(Span::new(start, self.made.len()))
    }

    /// A text value that is composed only if nodes are kept.
    pub(crate) fn made(&mut self, write: impl FnOnce(&mut String)) -> Stored {
        if self.keeps_nodes { Stored::Made(self.compose(write)) } else { Stored::None }
    }

    /// Adds a node under the one that is open.
    #[inline]
    pub(crate) fn add(&mut self, field: &'static Field, span: Span, value: Stored) -> NodeId {
        if self.keeps_nodes { self.push(self.open, field, span, value, false) } else { NodeId::NONE }
    }

    /// Adds a number, and under it the bit fields that its field declares.
    #[inline]
    pub(crate) fn add_number(&mut self, field: &'static Field, span: Span, number: u64) -> NodeId {
        if self.keeps_nodes { self.push_number(self.open, field, span, number) } else { NodeId::NONE }
    }

    /// Adds a derived node as the last child of `parent`, and over the same bytes.
    pub(crate) fn generate(&mut self, parent: NodeId, field: &'static Field, value: Stored) -> NodeId {
        if !self.keeps_nodes {
            return NodeId::NONE;
        }
        let span = self.slots.get(parent.index()).map(|slot| slot.span).unwrap_or_default();
        self.push(parent, field, span, value, true)
    }

    /// Adds a derived node under the one that is open.
    #[inline]
    pub(crate) fn derive(&mut self, field: &'static Field, span: Span, value: Stored) -> NodeId {
        if self.keeps_nodes { self.push(self.open, field, span, value, true) } else { NodeId::NONE }
    }

    /// Adds a node that takes all further nodes as children until it is closed.
    #[inline]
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

    pub(crate) fn set_label(&mut self, node: NodeId, label: Text) {
        if let Some(slot) = self.slots.get_mut(node.index()) {
            slot.label = label;
        }
    }

    pub(crate) fn set_text(&mut self, node: NodeId, text: Text) {
        if let Some(slot) = self.slots.get_mut(node.index()) {
            slot.text = text;
        }
    }

    /// Replaces how the node's value is shown. `write` runs only if there is such a node.
    #[inline]
    pub(crate) fn show_as(&mut self, node: NodeId, write: impl FnOnce(&mut String)) {
        if node != NodeId::NONE {
            self.slots[node.index()].text = self.compose(write);
        }
    }

    pub(crate) fn report(&mut self, rule: &'static Rule, span: Span, message: impl Into<Cow<'static, str>>) {
        // Habits leave room, so that a large healthy PDU cannot crowd out its one fault.
        let room = if rule.is_habit() { MAX_FINDINGS / 2 } else { MAX_FINDINGS };
        if self.findings.len() < room {
            self.findings.push(Finding::new(rule, span, message));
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

    fn push_number(&mut self, parent: NodeId, field: &'static Field, span: Span, word: u64) -> NodeId {
        let number = if field.mask == 0 { word } else { field.extract(word) };
        let value = match field.value_type() {
            FieldType::Bool => Stored::Bool(number != 0),
            FieldType::Int => Stored::Int(number as i64),
            _ => Stored::Uint(number),
        };
        let node = self.push(parent, field, span, value, false);
        for bits in field.bits {
            self.push_number(node, bits, span, word);
        }
        node
    }

    /// The first and last child of `parent`.
    fn ends_of(&mut self, parent: NodeId) -> (&mut NodeId, &mut NodeId) {
        match self.slots.get_mut(parent.index()) {
            Some(slot) => (&mut slot.first_child, &mut slot.last_child),
            None => (&mut self.first_root, &mut self.last_root),
        }
    }

    fn push(&mut self, parent: NodeId, field: &'static Field, span: Span, value: Stored, is_generated: bool) -> NodeId {
        let id = NodeId(self.slots.len() as u32);
        let (first, last) = self.ends_of(parent);
        match std::mem::replace(last, id) {
            NodeId::NONE => *first = id,
            previous => self.slots[previous.index()].next_sibling = id,
        }
        self.slots.push(Slot {
            field,
            span,
            value,
            label: Text::default(),
            text: Text::default(),
            is_generated,
            parent,
            first_child: NodeId::NONE,
            next_sibling: NodeId::NONE,
            last_child: NodeId::NONE,
        });
        id
    }
}
