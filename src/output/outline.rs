//! A record as the rows of one tree: frame, carriers, AMP, and each finding under the node that it is about.

use smallvec::SmallVec;

use crate::{
    session::{Located, Place, Record, facts},
    support::text::Append,
    tree::{Node, NodeId, Severity, Span, Value},
};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Item<'a> {
    Node(Node<'a>),
    Finding(Located<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a> {
    pub(crate) depth: usize,
    pub(crate) item: Item<'a>,
    /// The bytes that `span` counts in.
    pub(crate) place: Place,
    pub(crate) span: Span,
    /// The worst that is found here or further in, habits aside.
    pub(crate) alarm: Option<Severity>,
    pub(crate) has_children: bool,
}

/// Which tree a node is in: the PDU's, the identity's, or that of a source.
fn tree_key(record: &Record, place: Place) -> usize {
    match place {
        Place::Pdu | Place::Analysis => 0,
        Place::Identity => 1,
        Place::Layer(index) => 2 + record.bookmark.arrival.trail.layers.get(index).map_or(0, |(_, at)| at.source),
    }
}

struct Walker<'a, V> {
    record: &'a Record,
    visit: V,
    /// Sorted by tree and node.
    findings: SmallVec<[((usize, usize), Located<'a>); 4]>,
    /// Each node that holds an alarming finding, and each node around it; sorted.
    alarms: Vec<((usize, usize), Severity)>,
}

/// Calls `visit` with each row of a [complete](Record::complete) record. It returns whether to go into that row.
pub(crate) fn walk<'a>(record: &'a Record, visit: impl FnMut(Row<'a>) -> bool) {
    let mut walker = Walker { record, visit, findings: SmallVec::new(), alarms: Vec::new() };
    for located in record.located() {
        let (node, tree) = (record.node_of(located), tree_key(record, located.place));
        walker.findings.push((node.map_or((0, NodeId::NONE.index()), |node| (tree, node.id().index())), located));
        if let Some(alarm) = located.finding.rule.alarm() {
            walker
                .alarms
                .extend(node.into_iter().flat_map(Node::lineage).map(|around| ((tree, around.id().index()), alarm)));
        }
    }
    walker.findings.sort_by_key(|(node, _)| *node);
    walker.alarms.sort_unstable_by_key(|&(node, alarm)| (node, std::cmp::Reverse(alarm)));
    walker.record_rows();
}

impl<'a, V: FnMut(Row<'a>) -> bool> Walker<'a, V> {
    fn record_rows(&mut self) {
        let record = self.record;
        let fact = |field| record.facts().find(|root| root.field() == field);
        if let Some(frame) = fact(&facts::FRAME).filter(|frame| self.fact(*frame, 0, Place::Layer(0), None)) {
            self.facts_in(frame, Place::Layer(0));
        }
        for layer in record.layers() {
            self.node(layer.root(), 0, Place::Layer(layer.index));
        }
        record.proxy.tree.roots().for_each(|root| self.node(root, 0, Place::Identity));
        let alarm = record.findings().filter_map(|finding| finding.rule.alarm()).max();
        let heading = fact(&facts::AMP);
        if heading.is_none_or(|heading| self.fact(heading, 0, Place::Pdu, alarm)) {
            let depth = usize::from(heading.is_some());
            self.findings_at((0, NodeId::NONE.index()), depth);
            record.tree().for_each(|root| self.node(root, depth, Place::Pdu));
            heading.into_iter().for_each(|heading| self.facts_in(heading, Place::Pdu));
        }
    }

    /// Returns whether to go into it.
    fn fact(&mut self, node: Node<'a>, depth: usize, place: Place, alarm: Option<Severity>) -> bool {
        let span = Span::at(0, if depth == 0 { self.record.bytes_at(place).len() } else { 0 });
        (self.visit)(Row { depth, item: Item::Node(node), place, span, alarm, has_children: node.has_children() })
    }

    fn facts_in(&mut self, heading: Node<'a>, place: Place) {
        for fact in heading.children() {
            self.fact(fact, 1, place, None);
        }
    }

    fn node(&mut self, node: Node<'a>, depth: usize, place: Place) {
        let key = (tree_key(self.record, place), node.id().index());
        let alarm = self
            .alarms
            .get(self.alarms.partition_point(|(other, _)| *other < key))
            .filter(|(other, _)| *other == key)
            .map(|(_, alarm)| *alarm);
        let has_findings = self.findings.binary_search_by_key(&key, |(other, _)| *other).is_ok();
        if (self.visit)(Row {
            depth,
            item: Item::Node(node),
            place,
            span: node.span(),
            alarm,
            has_children: node.has_children() || has_findings,
        }) {
            if has_findings {
                self.findings_at(key, depth + 1);
            }
            node.children().for_each(|child| self.node(child, depth + 1, place));
        }
    }

    fn findings_at(&mut self, key: (usize, usize), depth: usize) {
        let first = self.findings.partition_point(|(other, _)| *other < key);
        for &(_, located) in self.findings[first..].iter().take_while(|(other, _)| *other == key) {
            let Located { finding, place } = located;
            (self.visit)(Row {
                depth,
                item: Item::Finding(located),
                place,
                span: finding.span,
                alarm: finding.rule.alarm(),
                has_children: false,
            });
        }
    }
}

/// The bits of a bit field among dots for the others of its word, as in `..1. ....`.
pub(crate) fn write_bits(out: &mut String, node: Node<'_>, mask: u64) {
    let value = match node.value() {
        Value::Uint(value) => value << mask.trailing_zeros(),
        Value::Bool(true) => mask,
        _ => 0,
    };
    // All fields of a word get the same width, which for CBOR and SDNVs is not that of its bytes.
    let siblings =
        node.lineage().nth(1).map_or(mask, |word| word.field().bits.iter().fold(mask, |all, field| all | field.mask));
    for nibble in (0..(u64::BITS - siblings.leading_zeros()).next_multiple_of(8) / 4).rev() {
        if mask >> (4 * nibble) & 15 == 0 {
            out.push_str(".... ");
            continue;
        }
        for bit in (4 * nibble..4 * nibble + 4).rev() {
            out.push(if mask >> bit & 1 == 0 {
                '.'
            } else if value >> bit & 1 == 0 {
                '0'
            } else {
                '1'
            });
        }
        out.push(' ');
    }
}

/// The labels from the outermost node down to `node`.
pub(crate) fn path(node: Node<'_>) -> String {
    let mut path = String::new();
    for (index, node) in node.lineage().collect::<Vec<_>>().into_iter().rev().enumerate() {
        path.push_str(if index > 0 { " › " } else { "" });
        match (node.has_own_label() && node.label() != "Run", node.value()) {
            (false, Value::Text(name))
                if !name.is_empty() && node.has_children() && !node.field().name().starts_with("bpv7") =>
            {
                path.safe(&name)
            }
            _ => path.safe(node.label()),
        }
    }
    path
}
