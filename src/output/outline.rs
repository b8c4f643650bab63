//! A record as the rows of one tree: frame, carriers, AMP, and each finding under the node that it is about.

use smallvec::SmallVec;

use crate::{
    session::{Located, Place, Record, facts},
    support::text::Append,
    tree::{Node, NodeId, Nodes, Severity, Span, Value},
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
    /// Findings of its own are children too.
    pub(crate) has_children: bool,
    pub(crate) has_findings: bool,
}

impl<'a> Row<'a> {
    /// That of a node with no finding in it.
    #[inline(always)]
    pub(super) fn of(node: Node<'a>, depth: usize, place: Place) -> Self {
        Self {
            depth,
            item: Item::Node(node),
            place,
            span: node.span(),
            alarm: None,
            has_children: node.has_children(),
            has_findings: false,
        }
    }
}

/// Which tree a node is in: the PDU's, the identity's, or that of a source.
fn tree_key(record: &Record, place: Place) -> usize {
    match place {
        Place::Pdu | Place::Analysis => 0,
        Place::Identity => 1,
        Place::Layer(index) => 2 + record.bookmark.arrival.trail.layers.get(index).map_or(0, |(_, at)| at.source),
    }
}

fn bit(node: usize) -> u64 {
    1 << (node % 64)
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
        if let Some(frame) = fact(&facts::FRAME).filter(|frame| self.heading(*frame, Place::Layer(0), None)) {
            self.rows(frame.children(), 1, Place::Layer(0), 0);
        }
        for layer in record.layers() {
            self.nodes(layer.root().alone(), 0, Place::Layer(layer.index));
        }
        self.nodes(record.proxy.tree.roots(), 0, Place::Identity);
        let alarm = record.findings().filter_map(|finding| finding.rule.alarm()).max();
        let heading = fact(&facts::AMP);
        if heading.is_none_or(|heading| self.heading(heading, Place::Pdu, alarm)) {
            let depth = usize::from(heading.is_some());
            self.findings_at((0, NodeId::NONE.index()), depth);
            self.nodes(record.tree(), depth, Place::Pdu);
            heading.into_iter().for_each(|heading| self.rows(heading.children(), 1, Place::Pdu, 0));
        }
    }

    /// Returns whether to go into it.
    fn heading(&mut self, node: Node<'a>, place: Place, alarm: Option<Severity>) -> bool {
        let span = Span::at(0, self.record.bytes_at(place).len());
        (self.visit)(Row { span, alarm, ..Row::of(node, 0, place) })
    }

    #[inline(never)]
    fn nodes(&mut self, nodes: Nodes<'a>, depth: usize, place: Place) {
        let tree = tree_key(self.record, place);
        let keys = self.findings.iter().map(|(key, _)| key).chain(self.alarms.iter().map(|(key, _)| key));
        let marked = keys.filter(|(other, _)| *other == tree).fold(0, |marked, (_, node)| marked | bit(*node));
        self.rows(nodes, depth, place, marked);
    }

    /// `marked` has the [`bit`] of each node with a finding in it, which spares nearly all others the search.
    #[inline(never)]
    fn rows(&mut self, nodes: Nodes<'a>, top: usize, place: Place, marked: u64) {
        for root in nodes {
            let mut next = Some((root, 0));
            while let Some((node, level)) = next {
                let goes_in = match marked & bit(node.id().index()) {
                    0 => (self.visit)(Row::of(node, top + level, place)),
                    _ => self.marked_node(node, top + level, place),
                };
                next = match node.children().next().filter(|_| goes_in) {
                    Some(child) => Some((child, level + 1)),
                    None => node.following(level),
                };
            }
        }
    }

    /// Visits a node and its own findings. Returns whether to go into it.
    #[inline(never)]
    fn marked_node(&mut self, node: Node<'a>, depth: usize, place: Place) -> bool {
        let key = (tree_key(self.record, place), node.id().index());
        let worst = self.alarms.get(self.alarms.partition_point(|(other, _)| *other < key));
        let alarm = worst.filter(|(other, _)| *other == key).map(|(_, alarm)| *alarm);
        let has_findings = self.findings.binary_search_by_key(&key, |(other, _)| *other).is_ok();
        let has_children = node.has_children() || has_findings;
        let goes_in = (self.visit)(Row { alarm, has_children, has_findings, ..Row::of(node, depth, place) });
        if goes_in && has_findings {
            self.findings_at(key, depth + 1);
        }
        goes_in
    }

    #[inline(never)]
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
                has_findings: false,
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
    for bit in (0..node.word_width()).rev() {
        out.push(if mask >> bit & 1 == 0 { '.' } else { ['0', '1'][(value >> bit & 1) as usize] });
        out.extend((bit % 4 == 0).then_some(' '));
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
