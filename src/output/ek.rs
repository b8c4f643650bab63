//! The bulk format of Elasticsearch and OpenSearch: an action line, then a flat document.
//!
//! Dots would make `ip` both a value and an object, so keys have underscores. Each key holds an array of
//! one type. A value that the type cannot hold, such as NaN, goes as a string under `KEY_overflow`.

use serde_json::json;

use super::json;
use crate::{
    session::{Record, facts, registry},
    support::text::Append,
    tree::{Field, FieldType, Node, Time, Value},
};

const OVERFLOW: &str = "_overflow";

fn key_of(field: &Field) -> String {
    field.name().replace('.', "_")
}

fn overflows(value: &Value<'_>) -> bool {
    match value {
        Value::Uint(number) => i64::try_from(*number).is_err(),
        Value::Real(real) => !real.is_finite(),
        Value::Time(time) => time.civil().is_none(),
        _ => false,
    }
}

/// With no `fields`, all but the frame's bytes are written.
pub(super) fn record(out: &mut String, record: &Record, fields: &[&'static Field]) {
    out.push_str("{\"index\":{\"_index\":\"ampscope");
    if let Some(civil) = record.time().and_then(Time::civil) {
        out.push('-');
        Time::write_date(out, civil);
    }
    out.push_str("\"}}\n{");
    let all = record
        .trees()
        .flat_map(|tree| tree.nodes())
        .filter(|node| fields.is_empty() && node.field() != &facts::FRAME)
        .map(|node| (node.field(), node));
    let chosen = fields.iter().flat_map(|field| record.occurrences(field).map(move |node| (*field, node)));
    let has_value =
        |(field, node): &(&Field, Node<'_>)| field.value_type() == FieldType::None || node.value() != Value::None;
    let mut values: Vec<_> =
        all.chain(chosen).filter(has_value).map(|(field, node)| (field.name(), node.value())).collect();
    values.sort_by_key(|(name, value)| (name.as_ptr(), overflows(value)));
    let mut separator = "";
    if let Some(time) = record.time().filter(|time| time.civil().is_some()) {
        out.push_str("\"timestamp\":\"");
        time.write_capture_time(out);
        out.push('"');
        separator = ",";
    }
    // Addresses differ from build to build, so the groups are put in the order of their names.
    let mut groups: Vec<_> = values.chunk_by(|a, b| a.0 == b.0 && overflows(&a.1) == overflows(&b.1)).collect();
    groups.sort_by_key(|group| group[0].0);
    for group in groups {
        let is_overflow = overflows(&group[0].1);
        out.extend([std::mem::replace(&mut separator, ","), "\""]);
        out.extend(group[0].0.chars().map(|character| if character == '.' { '_' } else { character }));
        out.extend([if is_overflow { OVERFLOW } else { "" }, "\":["]);
        for (index, (_, value)) in group.iter().enumerate() {
            out.push_str(if index > 0 { "," } else { "" });
            match value {
                _ if is_overflow => out.json(&value.to_string()),
                Value::None => out.push_str("true"),
                Value::Duration(duration) => duration.write(out, Some(9)),
                _ => json::value(out, value),
            }
        }
        out.push(']');
    }
    out.push_str("}\n");
}

/// The index template that gives each key its type, so that no text is taken for a date.
pub(super) fn template() -> serde_json::Value {
    let keyword = json!({"type": "keyword", "ignore_above": 8191});
    let mapping = |field: &Field| match field.value_type() {
        FieldType::None | FieldType::Bool => json!({"type": "boolean"}),
        FieldType::Uint | FieldType::Int => json!({"type": "long"}),
        FieldType::Real | FieldType::Duration => json!({"type": "double"}),
        FieldType::Time => json!({"type": "date"}),
        FieldType::Address => json!({"type": "ip"}),
        FieldType::Text | FieldType::Bytes => keyword.clone(),
    };
    let properties: serde_json::Map<_, _> = [("timestamp".to_owned(), json!({"type": "date"}))]
        .into_iter()
        .chain(registry::fields().map(|field| (key_of(field), mapping(field))))
        .collect();
    json!({
        "index_patterns": ["ampscope*"],
        "template": {"mappings": {
            "date_detection": false,
            "dynamic_templates": [{"overflow": {"match": format!("*{OVERFLOW}"), "mapping": keyword}}],
            "properties": properties,
        }},
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_two_fields_share_a_key() {
        let may_overflow =
            |field: &&Field| matches!(field.value_type(), FieldType::Uint | FieldType::Real | FieldType::Time);
        let overflow_keys = registry::fields().filter(may_overflow).map(|field| key_of(field) + OVERFLOW);
        let mut seen = HashSet::new();
        let doubled: Vec<_> =
            registry::fields().map(key_of).chain(overflow_keys).filter(|key| !seen.insert(key.clone())).collect();
        assert_eq!(doubled, Vec::<String>::new());
    }
}
