//! The open record, as rows that fold and bytes that point at them. Tree and hex pane both show this.

use std::ops::Range;

use foldhash::HashMap;

use super::cursor::{Motion, Viewport};
use crate::{
    amp::{field, term::Term},
    analysis::OUTCOME,
    output::outline::{self, Item},
    session::{Located, Place, Record, facts},
    tree::{Node, NodeId, Severity, Span, Value},
    wire::sdnv::sdnv,
};

/// Whether the carriers' nodes are open, by field name. It lasts from one record to the next, as in Wireshark.
pub(super) type Folds = HashMap<&'static str, bool>;

#[derive(Clone, Copy)]
enum Subject {
    Fact(NodeId),
    Node(NodeId),
    /// Its index among the record's findings.
    Finding(usize),
}

pub(super) struct Row {
    subject: Subject,
    parent: Option<usize>,
    pub(super) depth: usize,
    pub(super) place: Place,
    pub(super) span: Span,
    pub(super) alarm: Option<Severity>,
    /// None if there is nothing to unfold.
    pub(super) is_open: Option<bool>,
}

pub(super) struct Dissection {
    /// The record's index in the document.
    pub(super) index: usize,
    pub(super) record: Record,
    pub(super) rows: Vec<Row>,
    /// The rows that no fold hides.
    pub(super) visible: Vec<usize>,
    pub(super) selected: usize,
    /// The hex pane's cursor, in the selected row's source.
    pub(super) byte: usize,
}

/// Carriers start folded, and so do flags, and references and values whose own row says all.
fn starts_open(row: outline::Row<'_>, folds: &Folds) -> bool {
    let Item::Node(node) = row.item else { return false };
    let is_said_in_full = [&field::OBJECT, &field::ITEM].contains(&node.field())
        && !node.children().any(|child| child.has_own_label() || child.field() == &OUTCOME);
    match row.place {
        _ if row.alarm.is_some() => true,
        Place::Layer(_) => {
            folds.get(node.field().name()).copied().unwrap_or(row.depth > 0 && node.field().bits.is_empty())
        }
        _ => node.field().bits.is_empty() && !is_said_in_full && node.field() != &field::TYPES,
    }
}

impl Dissection {
    pub(super) fn new(index: usize, record: Record, folds: &Folds) -> Self {
        let (mut rows, mut lineage) = (Vec::new(), Vec::new());
        outline::walk(&record, |row| {
            let subject = match row.item {
                Item::Node(node) if node.is_generated() && facts::FIELDS.contains(&node.field()) => {
                    Subject::Fact(node.id())
                }
                Item::Node(node) => Subject::Node(node.id()),
                Item::Finding(own) => Subject::Finding(
                    record.located().position(|other| std::ptr::eq(other.finding, own.finding)).unwrap_or_default(),
                ),
            };
            lineage.truncate(row.depth);
            let outline::Row { depth, place, span, alarm, .. } = row;
            let is_open = row.has_children.then(|| starts_open(row, folds));
            rows.push(Row { subject, parent: lineage.last().copied(), depth, place, span, alarm, is_open });
            lineage.push(rows.len() - 1);
            true
        });
        let selected = rows.iter().position(|row| row.place == Place::Pdu).unwrap_or(0);
        let mut dissection = Self { index, record, rows, visible: Vec::new(), selected, byte: 0 };
        dissection.select(selected);
        dissection
    }

    /// None only for a row that does not exist.
    pub(super) fn item(&self, row: usize) -> Option<Item<'_>> {
        let Row { subject, place, .. } = *self.rows.get(row)?;
        match subject {
            Subject::Fact(id) => self.record.fact(id).map(Item::Node),
            Subject::Node(id) => self.record.tree_at(place)?.node(id).map(Item::Node),
            Subject::Finding(index) => self.record.located().nth(index).map(Item::Finding),
        }
    }

    pub(super) fn node(&self, row: usize) -> Option<Node<'_>> {
        if let Item::Node(node) = self.item(row)? { Some(node) } else { None }
    }

    pub(super) fn finding(&self, row: usize) -> Option<Located<'_>> {
        if let Item::Finding(located) = self.item(row)? { Some(located) } else { None }
    }

    /// The selected row, and those around it from the inside out.
    pub(super) fn lineage(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.selected), |row| self.rows.get(*row)?.parent)
    }

    /// The terms that the selected row is part of, from the inside out.
    pub(super) fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        self.lineage().filter_map(|row| match self.rows.get(row)? {
            Row { subject: Subject::Node(id), place: Place::Pdu, .. } => {
                self.record.pdu.terms().find(|term| term.node() == *id)
            }
            _ => None,
        })
    }

    /// The row of one of the PDU's nodes.
    pub(super) fn row_of(&self, node: NodeId) -> Option<usize> {
        self.rows
            .iter()
            .position(|row| row.place == Place::Pdu && matches!(row.subject, Subject::Node(id) if id == node))
    }

    /// Selects a row, and unfolds what hides it.
    pub(super) fn select(&mut self, row: usize) {
        self.selected = row;
        if self.visible.binary_search(&row).is_err() {
            for around in self.lineage().skip(1).collect::<Vec<_>>() {
                self.rows[around].is_open = Some(true);
            }
            self.refold();
        }
        self.byte = self.lit().start.min(self.bytes().len().saturating_sub(1));
    }

    fn refold(&mut self) {
        let mut hidden_below = usize::MAX;
        self.visible.clear();
        for (index, row) in self.rows.iter().enumerate() {
            if row.depth <= hidden_below {
                hidden_below = if row.is_open == Some(false) { row.depth } else { usize::MAX };
                self.visible.push(index);
            }
        }
    }

    /// The selected row's place among the visible ones.
    pub(super) fn line(&self) -> usize {
        self.visible.partition_point(|row| *row < self.selected)
    }

    pub(super) fn go(&mut self, motion: Motion, viewport: Viewport) {
        if let Some(&row) = self.visible.get(viewport.moved(self.line(), motion, self.visible.len())) {
            self.select(row);
        }
    }

    /// Returns whether there was something to open or close.
    pub(super) fn set_open(&mut self, is_open: bool, folds: &mut Folds) -> bool {
        let name = self.node(self.selected).map(|node| node.field().name());
        let Some(row) = self.rows.get_mut(self.selected).filter(|row| row.is_open == Some(!is_open)) else {
            return false;
        };
        row.is_open = Some(is_open);
        folds.extend(name.filter(|_| matches!(row.place, Place::Layer(_))).map(|name| (name, is_open)));
        self.refold();
        true
    }

    pub(super) fn set_all_open(&mut self, is_open: bool) {
        self.rows.iter_mut().filter_map(|row| row.is_open.as_mut()).for_each(|own| *own = is_open);
        self.refold();
        self.select(self.lineage().last().filter(|_| !is_open).unwrap_or(self.selected));
    }

    /// The index of the source that holds a place's bytes, and where they start in it.
    pub(super) fn origin(&self, place: Place) -> (usize, usize) {
        let bookmark = &self.record.bookmark;
        let payload = bookmark.arrival.payload;
        match place {
            Place::Pdu | Place::Analysis => (payload.source, payload.span.start() + bookmark.prefix),
            Place::Identity => (payload.source, payload.span.start()),
            Place::Layer(index) => (bookmark.arrival.trail.layers.get(index).map_or(0, |(_, at)| at.source), 0),
        }
    }

    /// The source that the hex pane shows.
    pub(super) fn source(&self) -> usize {
        self.origin(self.rows.get(self.selected).map_or(Place::Pdu, |row| row.place)).0
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.record.bookmark.arrival.trail.source(self.source()).1
    }

    fn extent(&self, row: &Row) -> Range<usize> {
        let (_, base) = self.origin(row.place);
        base + row.span.start()..base + row.span.end()
    }

    /// The selected row's bytes, in its source.
    pub(super) fn lit(&self) -> Range<usize> {
        self.rows.get(self.selected).map(|row| self.extent(row)).unwrap_or_default()
    }

    /// Each byte that holds bits of the selected bit field, and which bits.
    pub(super) fn lit_bits(&self) -> Vec<(usize, u8)> {
        let Some((node, mask)) = self.node(self.selected).and_then(|node| Some((node, node.mask()?))) else {
            return Vec::new();
        };
        let word = node.lineage().nth(1).map(Node::value);
        let is_sdnv = node.bytes().len() > 1
            && sdnv(node.bytes()).is_ok_and(|(rest, number)| rest.is_empty() && word == Some(Value::Uint(number)));
        let width = if is_sdnv { 7 } else { 8 };
        let bits_of = |place: u32| (mask.checked_shr(width * place).unwrap_or(0) & ((1 << width) - 1)) as u8;
        let mut bytes: Vec<_> = self.lit().rev().zip((0..10).map(bits_of)).filter(|(_, bits)| *bits != 0).collect();
        bytes.reverse();
        bytes
    }

    /// Selects the innermost field that was read from a byte of a source.
    pub(super) fn select_byte(&mut self, source: usize, offset: usize) {
        let holds = |(index, row): &(usize, &Row)| {
            self.extent(row).contains(&offset)
                && self.origin(row.place).0 == source
                && self
                    .node(*index)
                    .is_some_and(|node| row.depth == 0 || (!node.is_generated() && node.mask().is_none()))
        };
        if let Some((row, _)) = self.rows.iter().enumerate().rfind(holds) {
            self.select(row);
        }
        self.byte = offset;
    }

    /// The row of the first of the worst findings, if there is one that is no habit.
    pub(super) fn worst(&self) -> Option<usize> {
        let worst = Some(self.record.alarm()?);
        self.rows.iter().position(|row| matches!(row.subject, Subject::Finding(_)) && row.alarm == worst)
    }

    pub(super) fn select_worst(&mut self) {
        self.worst().into_iter().for_each(|row| self.select(row));
    }
}
