//! What holds of every record, whatever its bytes were.

use std::ops::Range;

use crate::{
    output::{Format, Palette, Printer, TimeFormat},
    session::Record,
    support::text::steers_terminal,
    tree::{FieldType, Node, Nodes, Value},
};

/// The longest head of a container that may lie in no leaf.
const MAX_HEAD: usize = 9;

pub(crate) fn check(record: &Record) {
    check_trees(record);
    check_outputs(record);
}

pub(crate) fn check_trees(record: &Record) {
    let (whole, context) = (0..record.bytes().len(), hex::encode(record.bytes()));
    assert_eq!(uncovered(record.tree(), whole.clone()), 0, "bytes outside all roots of {context}");
    record.tree().for_each(|root| check_node(root, &whole, Some(&context)));
    for layer in record.layers() {
        check_node(layer.root(), &(0..layer.bytes().len()), None);
    }
    for located in record.located() {
        let (finding, length) = (located.finding, record.bytes_at(located.place).len());
        // A replayed report has the findings of carriers without their bytes.
        assert!(finding.range().end <= length || length == 0, "{finding:?} lies beyond {context}");
        assert!(!finding.message().is_empty());
    }
}

/// With `accounted`, which names the PDU, every byte must lie in a leaf or in a short head.
fn check_node(node: Node<'_>, parent: &Range<usize>, accounted: Option<&str>) {
    let range = node.range();
    assert!(has_type(&node.value(), node.field().value_type()), "{node:?} is no {:?}", node.field().value_type());
    assert!(
        node.is_generated() || (parent.start <= range.start && range.end <= parent.end),
        "{node:?} leaves {parent:?} of {accounted:?}"
    );
    if accounted.is_some() && node.children().any(|child| !child.is_generated()) {
        assert!(
            uncovered(node.children(), range.clone()) <= MAX_HEAD,
            "{node:?} has bytes in no child, in {accounted:?}"
        );
    }
    node.children().for_each(|child| check_node(child, &range, accounted));
}

fn uncovered(nodes: Nodes<'_>, within: Range<usize>) -> usize {
    let mut ranges: Vec<_> = nodes.filter(|node| !node.is_generated()).map(Node::range).collect();
    ranges.sort_by_key(|range| range.start);
    let (missed, end) = ranges
        .iter()
        .fold((0, within.start), |(missed, end), range| (missed + range.start.saturating_sub(end), end.max(range.end)));
    missed + within.end.saturating_sub(end)
}

fn has_type(value: &Value<'_>, expected: FieldType) -> bool {
    let found = match value {
        Value::None => return true,
        Value::Bool(_) => FieldType::Bool,
        Value::Uint(_) => FieldType::Uint,
        Value::Int(_) => FieldType::Int,
        Value::Real(_) => FieldType::Real,
        Value::Text(_) => FieldType::Text,
        Value::Bytes(_) => FieldType::Bytes,
        Value::Time(_) => FieldType::Time,
        Value::Duration(_) => FieldType::Duration,
        Value::Address(_) => FieldType::Address,
    };
    found == expected
}

/// No output steers a terminal, and JSON is JSON.
fn check_outputs(record: &Record) {
    for format in [
        Format::Text { with_tree: true, with_hex: true },
        Format::JsonLines,
        Format::Ek(Vec::new()),
        Format::Diagnostic,
        Format::Ari,
    ] {
        let is_json = matches!(format, Format::JsonLines | Format::Ek(_));
        let out = Printer::new(format, Palette::default(), TimeFormat::UtcDate, true).text_of(record);
        assert!(!out.chars().any(|character| character != '\n' && steers_terminal(character)), "{out:?}");
        for line in out.lines().filter(|_| is_json) {
            serde_json::from_str::<serde::de::IgnoredAny>(line).unwrap_or_else(|error| panic!("{error}: {line}"));
        }
    }
}
