//! The record as JSON. docs/exports.md lists its keys; each, once released, stays.

use crate::{
    amp::render,
    model::Dialect,
    session::{Place, Record},
    support::text::{Append, put},
    tree::{Node, Nodes, Value},
};

/// Appends `,"key":`.
fn key(out: &mut String, key: &str) {
    out.extend([",\"", key, "\":"]);
}

fn text_or_null(out: &mut String, name: &str, text: Option<&str>) {
    key(out, name);
    match text.filter(|text| !text.is_empty()) {
        Some(text) => out.json(text),
        None => out.push_str("null"),
    }
}

fn hex(out: &mut String, bytes: &[u8]) {
    out.push_str(",\"hex\":\"");
    out.hex(bytes);
    out.push('"');
}

fn array<T>(out: &mut String, name: &str, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut String, T)) {
    key(out, name);
    out.push('[');
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        write(out, item);
    }
    out.push(']');
}

fn extent(out: &mut String, range: std::ops::Range<usize>) {
    out.push_str(",\"offset\":");
    out.number(range.start);
    out.push_str(",\"length\":");
    out.number(range.len());
}

pub(super) fn record(out: &mut String, record: &Record, with_names: bool, scratch: &mut String) {
    out.push_str("{\"frame\":");
    out.number(record.frame());
    scratch.clear();
    record.time().into_iter().for_each(|time| time.write_capture_time(scratch));
    text_or_null(out, "time", Some(scratch));
    text_or_null(out, "src", Some(record.source()));
    text_or_null(out, "dst", Some(record.destination()));
    text_or_null(out, "dialect", record.dialect().map(Dialect::name));
    text_or_null(out, "variant", record.variant());
    hex(out, record.bytes());
    text_or_null(out, "summary", Some(record.summary()));
    let (agent, manager) = record.parties().unzip();
    let optional = [
        ("identity", record.passage().identity),
        ("agent", agent),
        ("manager", manager),
        ("protection", record.protection().map(|protection| protection.name())),
    ];
    optional.into_iter().filter(|(_, text)| text.is_some()).for_each(|(name, text)| text_or_null(out, name, text));
    if record.dialect() == Some(Dialect::V1) || record.is_lone_ari() {
        scratch.clear();
        render::ari_texts(scratch, &record.pdu, with_names);
        key(out, "text");
        out.json(scratch);
    }
    let (trail, also_in) = (&record.bookmark.arrival.trail, &record.bookmark.insight.also_in);
    if !trail.frames.is_single() {
        array(out, "reassembled_from", trail.frames.runs(), |out, run| put!(out, "[{},{}]", run.start(), run.end()));
    }
    if !also_in.is_empty() {
        array(out, "also_in", also_in, |out, frame| out.number(*frame));
    }
    tree(out, "tree", record.tree(), scratch);
    findings(out, record);
    if record.layers().next().is_some() {
        layers(out, record, scratch);
    }
    out.push('}');
}

fn findings(out: &mut String, record: &Record) {
    array(out, "findings", record.located(), |out, located| {
        let rule = located.finding.rule;
        out.extend(["{\"code\":\"", rule.code(), "\",\"severity\":\"", rule.severity().name(), "\""]);
        extent(out, located.finding.range());
        text_or_null(out, "message", Some(located.finding.message()));
        text_or_null(out, "reference", Some(rule.reference()));
        if !matches!(located.place, Place::Pdu | Place::Analysis) {
            text_or_null(out, "layer", Some(record.layer_name(located.place)));
        }
        out.push_str(if rule.is_habit() { ",\"habit\":true}" } else { "}" });
    });
}

fn layers(out: &mut String, record: &Record, scratch: &mut String) {
    let trail = &record.bookmark.arrival.trail;
    array(out, "layers", record.layers(), |out, layer| {
        out.extend([
            "{\"layer\":\"",
            layer.name(),
            "\",\"source\":\"",
            trail.source(layer.source()).0.name(),
            "\",\"source_index\":",
        ]);
        out.number(layer.source());
        extent(out, layer.root().range());
        tree(out, "tree", layer.root().children(), scratch);
        out.push('}');
    });
    array(out, "sources", trail.sources(), |out, (kind, bytes)| {
        out.extend(["{\"name\":\"", kind.name(), "\""]);
        hex(out, bytes);
        out.push('}');
    });
}

fn tree(out: &mut String, name: &str, nodes: Nodes<'_>, scratch: &mut String) {
    array(out, name, nodes, |out, each| node(out, each, scratch));
}

fn node(out: &mut String, node: Node<'_>, scratch: &mut String) {
    if node.has_own_label() {
        out.extend(["{\"field\":\"", node.field().name(), "\",\"label\":"]);
        out.json(node.label());
    } else {
        out.push_str(node.field().json_opening);
    }
    extent(out, node.range());
    let found = node.value();
    if found != Value::None {
        out.push_str(",\"value\":");
        value(out, &found);
    }
    if node.has_plain_text() {
        out.push_str(",\"text\":\"");
        node.write_text(out);
        out.push('"');
    } else if let text = node.text_in(scratch)
        && !text.is_empty()
    {
        out.push_str(",\"text\":");
        out.json(text);
    }
    if let Some(mask) = node.mask() {
        out.push_str(",\"mask\":");
        out.number(mask);
    }
    if node.is_generated() {
        out.push_str(",\"generated\":true");
    }
    if node.has_children() {
        tree(out, "children", node.children(), scratch);
    }
    out.push('}');
}

/// Integers keep all their digits. JSON has no NaN or infinity, so those are strings.
pub(super) fn value(out: &mut String, value: &Value<'_>) {
    match value {
        Value::Text(text) => out.json(text),
        Value::Bool(_) | Value::Uint(_) | Value::Int(_) | Value::Duration(_) => value.write(out),
        Value::Real(real) if real.is_finite() => value.write(out),
        _ => {
            out.push('"');
            value.write(out);
            out.push('"');
        }
    }
}
