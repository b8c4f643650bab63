//! Generated fields on a record as a whole, so that one filter reads the same in every dialect and on every carrier.

use super::Record;
use crate::{
    amp::{render, term::Role},
    analysis::values,
    carrier::bpsec::Protection,
    model::{Dialect, Variant},
    support::text::{Append, put},
    tree::{Detail, Field, NodeId, Stored, Tree},
};

const SEVERITIES: &[&str] = &["note", "warning", "error"];
const DIALECTS: &[&str] = &[Dialect::Mid.name(), Dialect::Draft08.name(), Dialect::V1.name()];

crate::tree::fields! {
    FRAME: Bytes "frame" "Frame" "The frame that completes the PDU";
    NUMBER: Uint "frame.number" "Number" "The frame's number, from 1";
    TIME: Time "frame.time" "Time" "When the frame was captured";
    EPOCH: Duration "frame.time_epoch" "Since 1970" "When the frame was captured, in seconds since 1970";
    RELATIVE: Duration "frame.time_relative" "Since the first frame" "The time since the capture's first frame";
    DELTA: Duration "frame.time_delta" "Since the frame before" "The time since the frame before it";
    LENGTH: Uint "frame.len" "Length" "The frame's length on the wire";
    CAPTURED: Uint "frame.cap_len" "Captured length" "How much of the frame the capture holds";
    INTERFACE: Uint "frame.interface_id" "Interface" "The number of the interface within its capture file";
    PROTOCOLS: Text "frame.protocols" "Protocols" "The layers from the outside in, such as eth:ip:udp:bpv7:amp";
    PARTS: Text "frame.reassembled_from" "Reassembled from frames" "All frames that the PDU needs, if it needs several";

    AMP: Bytes "amp" "AMP" "An AMP PDU";
    DIALECT: Text "amp.dialect" "Dialect" "The generation of AMP" .words(DIALECTS);
    VARIANT: Text "amp.variant" "Variant" "One release's reading of the dialect" .words(&Variant::NAMES);
    AGENT: Text "amp.agent" "Agent" "The agent that a PDU is to or from";
    MANAGER: Text "amp.manager" "Manager" "The manager that a PDU is from or to";
    IDENTITY: Text "amp.identity" "Proxy identity" "The far endpoint, as a proxy puts it before the message";
    PROTECTION: Text "amp.protection" "Protection" "What BPSec says of the payload" .words(&Protection::NAMES);
    ALSO_IN: Uint "amp.also_in" "Also seen in frame" "A further frame that holds the same bundle; it takes a second pass";

    SOURCE: Text "amp.src" "Source" "The bundle's source, or else address:port";
    DESTINATION: Text "amp.dst" "Destination" "The bundle's destination, or else address:port";
    ENDPOINT: Text "amp.endpoint" "Endpoint" "The source or the destination" .any_of(&[&SOURCE, &DESTINATION]);
    PDU_LENGTH: Uint "amp.len" "Length" "The length of the PDU";
    SUMMARY: Text "amp.summary" "Summary" "The line that `dump` prints";
    NAME: Text "amp.name" "Name" "The name of each object that a PDU refers to, or reports the value of";
    SERIES: Text "amp.series" "Series" "The name of each number that a PDU reports, as `ampscope series` lists it";

    FINDING: None "finding" "Finding" "A finding on any layer";
    CODE: Text "finding.code" "Code" "A finding's code; `ampscope explain` lists them";
    SEVERITY: Text "finding.severity" "Severity" "A finding's severity; these are ordered, so >= works" .words(SEVERITIES);
    MESSAGE: Text "finding.message" "Message" "What a finding expected and found";
    LAYER: Text "finding.layer" "Layer" "The layer that a finding is on";
    HABIT: Bool "finding.habit" "Habit" "Real releases do this all the time";
    WORST: Text "finding.worst" "Worst" "The highest severity among the findings that are no habits" .words(SEVERITIES);
}

/// Which facts to gather, a bit for each group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Groups(u8);

impl Groups {
    pub(super) const NONE: Self = Self(0);
    const FRAME: Self = Self(1);
    const PDU: Self = Self(2);
    /// Those that a tree would only repeat.
    const FOR_FILTERS: Self = Self(4);
    const NAMES: Self = Self(8);
    const FINDINGS: Self = Self(16);
    pub(super) const SHOWN: Self = Self::FRAME.and(Self::PDU);
    pub(super) const ALL: Self = Self(31);

    pub(super) fn of(field: &Field) -> Self {
        let starts = [
            (&FRAME, Self::FRAME),
            (&AMP, Self::PDU),
            (&SOURCE, Self::FOR_FILTERS),
            (&NAME, Self::NAMES),
            (&FINDING, Self::FINDINGS),
        ];
        let Some(index) = FIELDS.iter().position(|own| *own == field) else { return Self::NONE };
        FIELDS[..=index]
            .iter()
            .rev()
            .find_map(|own| starts.iter().find(|(first, _)| first == own))
            .map_or(Self::NONE, |(_, group)| *group)
    }

    pub(super) const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// How much of a PDU they draw on.
    pub(super) fn detail(self) -> Detail {
        if self.has(Self::NAMES.and(Self::FINDINGS)) { Detail::Analysis } else { Detail::Line }
    }

    fn has(self, group: Self) -> bool {
        self.0 & group.0 != 0
    }
}

pub(super) fn gather(tree: &mut Tree, record: &Record, groups: Groups) {
    tree.reset(&[], Detail::Nodes);
    if groups.has(Groups::FRAME) {
        frame(tree, record);
    }
    if groups.has(Groups::PDU) {
        pdu(tree, record);
    }
    if groups.has(Groups::FOR_FILTERS) {
        for (field, value) in
            [(&SOURCE, record.source()), (&DESTINATION, record.destination()), (&SUMMARY, record.summary())]
        {
            text(tree, NodeId::NONE, field, value);
        }
        tree.generate(NodeId::NONE, &PDU_LENGTH, Stored::Uint(record.bytes().len() as u64));
    }
    if groups.has(Groups::NAMES) {
        names(tree, record);
    }
    if groups.has(Groups::FINDINGS) {
        findings(tree, record);
    }
}

fn text(tree: &mut Tree, parent: NodeId, field: &'static Field, value: &str) {
    if !value.is_empty() {
        let value = Stored::Made(tree.keep(value));
        tree.generate(parent, field, value);
    }
}

fn frame(tree: &mut Tree, record: &Record) {
    let trail = &record.bookmark.arrival.trail;
    let Some(first) = record.bookmark.start.filter(|_| trail.frame.length > 0) else {
        tree.generate(NodeId::NONE, &NUMBER, Stored::Uint(record.frame()));
        return;
    };
    let (info, bytes) = (trail.frame, trail.source(0).1);
    let bytes_kept = Stored::Raw(tree.keep_bytes(bytes));
    let root = tree.generate(NodeId::NONE, &FRAME, bytes_kept);
    tree.show_as(root, |out| {
        out.number(info.number);
        out.push_str(", ");
        out.number(info.length);
        out.push_str(" bytes");
    });
    let protocols = tree.made(|out| {
        let names = trail.layers.iter().map(|(protocol, _)| protocol.name()).chain(record.reading().map(|_| "amp"));
        for (index, name) in names.enumerate() {
            if index > 0 {
                out.push(':');
            }
            out.push_str(name);
        }
    });
    for (field, value) in [
        (&NUMBER, Stored::Uint(info.number)),
        (&TIME, Stored::Time(info.time)),
        (&EPOCH, Stored::Duration(info.time.since_unix_epoch())),
        (&RELATIVE, Stored::Duration(info.time - first)),
        (&DELTA, Stored::Duration(info.time - info.time_before)),
        (&LENGTH, Stored::Uint(info.length.into())),
        (&CAPTURED, Stored::Uint(bytes.len() as u64)),
        (&INTERFACE, Stored::Uint(info.interface.into())),
        (&PROTOCOLS, protocols),
    ] {
        tree.generate(root, field, value);
    }
    if !trail.frames.is_single() {
        let runs = tree.made(|out| put!(out, "{}", trail.frames));
        tree.generate(root, &PARTS, runs);
    }
}

fn pdu(tree: &mut Tree, record: &Record) {
    let root = record.reading().map_or(NodeId::NONE, |_| {
        let bytes = Stored::Raw(tree.keep_bytes(record.bytes()));
        tree.generate(NodeId::NONE, &AMP, bytes)
    });
    tree.show_as(root, |out| out.push_str(record.summary()));
    let (agent, manager) = record.parties().unwrap_or_default();
    for (field, value) in [
        (&DIALECT, record.dialect().map_or("", Dialect::name)),
        (&VARIANT, record.variant().unwrap_or_default()),
        (&PROTECTION, record.protection().map_or("", Protection::name)),
        (&AGENT, agent),
        (&MANAGER, manager),
        (&IDENTITY, &record.identity),
    ] {
        text(tree, root, field, value);
    }
    for frame in &record.bookmark.insight.also_in {
        tree.generate(root, &ALSO_IN, Stored::Uint(*frame));
    }
}

fn names(tree: &mut Tree, record: &Record) {
    values::each_value(&record.pdu, |_, name, _| text(tree, NodeId::NONE, &SERIES, name));
    for term in record.pdu.terms() {
        if term.reference().is_some() {
            let name = tree.made(|out| render::name(out, term));
            tree.generate(NodeId::NONE, &NAME, name);
        }
        // A template's entries are labelled by their objects, which the PDU does not refer to.
        if term.child(Role::Source).and_then(|source| source.definition()).is_some_and(|source| source.items.is_some())
        {
            for label in term.items().filter_map(|entry| entry.label()) {
                text(tree, NodeId::NONE, &NAME, label.split('(').next().unwrap_or_default());
            }
        }
    }
}

fn findings(tree: &mut Tree, record: &Record) {
    for located in record.located() {
        let (root, rule) = (tree.generate(NodeId::NONE, &FINDING, Stored::None), located.finding.rule);
        for (field, value) in [
            (&CODE, rule.code()),
            (&SEVERITY, rule.severity().name()),
            (&LAYER, record.layer_name(located.place)),
            (&MESSAGE, located.finding.message()),
        ] {
            text(tree, root, field, value);
        }
        tree.generate(root, &HABIT, Stored::Bool(rule.is_habit()));
    }
    if let Some(worst) = record.alarm() {
        text(tree, NodeId::NONE, &WORST, worst.name());
    }
}
