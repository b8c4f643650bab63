//! The tables of fields, rules and models, as reference pages.

use super::{
    Ink, Palette, ek,
    table::{Cell, Table, TableFormat},
};
use crate::{
    model::{Catalog, Definition, Model, Slot},
    session::registry,
    support::text::{Append, put},
    tree::{Field, Rule},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ListFormat {
    #[default]
    Text,
    Csv,
    Json,
    Markdown,
    /// For fields: the index template for Elasticsearch and OpenSearch
    Ek,
}

fn list(
    out: &mut String,
    columns: &'static [&'static str],
    rows: impl Iterator<Item = Vec<String>>,
    format: ListFormat,
    palette: Palette,
) {
    let format = match format {
        ListFormat::Text => TableFormat::Text,
        ListFormat::Csv => TableFormat::Csv,
        ListFormat::Json | ListFormat::Ek => TableFormat::Json,
        ListFormat::Markdown => {
            put!(out, "| {} |\n|{}\n", columns.join(" | "), "---|".repeat(columns.len()));
            return rows.for_each(|row| {
                put!(
                    out,
                    "| `{}` | {} |\n",
                    row[0],
                    row[1..].iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
                )
            });
        }
    };
    let mut table = Table::new(columns, format, palette);
    rows.for_each(|row| table.row(out, row.into_iter().map(Cell::Text).collect()));
    table.finish(out);
}

fn mentions(texts: &[&str], search: &str) -> bool {
    texts.iter().any(|text| text.to_lowercase().contains(&search.to_lowercase()))
}

pub(crate) fn fields(out: &mut String, search: &str, format: ListFormat, palette: Palette) {
    if format == ListFormat::Ek {
        return put!(out, "{:#}\n", ek::template());
    }
    let meaning = |field: &Field| match field.words {
        [] => field.description().to_owned(),
        words => format!("{}: {}", field.description(), words.join(", ")),
    };
    let found = registry::fields().filter(|field| mentions(&[field.name(), field.description()], search));
    let rows = found.map(|field| vec![field.name().to_owned(), field.value_type().name().to_owned(), meaning(field)]);
    list(out, &["field", "type", "meaning"], rows, format, palette);
}

fn severity(rule: &Rule) -> String {
    format!("{}{}", rule.severity(), if rule.is_habit() { ", habit" } else { "" })
}

pub(crate) fn rules(out: &mut String, format: ListFormat, palette: Palette) {
    let columns: &[_] = if format == ListFormat::Text {
        &["code", "severity", "rule"]
    } else {
        &["code", "severity", "rule", "reference", "cause"]
    };
    let row = |rule: &Rule| {
        [rule.code(), &severity(rule), rule.statement(), rule.reference(), rule.cause()][..columns.len()]
            .iter()
            .map(|text| (*text).to_owned())
            .collect()
    };
    list(out, columns, registry::rules().map(row), format, palette);
}

pub(crate) fn explain(out: &mut String, rule: &Rule, palette: Palette) {
    palette.say(out, Ink::Alarm(rule.severity()), rule.code());
    put!(
        out,
        " ({})\n\nRule:   {}\nWhere:  {}\nCause:  {}\n",
        severity(rule),
        rule.statement(),
        rule.reference(),
        rule.cause()
    );
    if rule.is_habit() {
        out.push_str("\nReal releases do this all the time, so it colours no row and fails no check.\n");
    }
    put!(out, "\nFind it with: ampscope dump -Y 'finding.code == \"{}\"' CAPTURE\n", rule.code());
}

pub(crate) fn models(out: &mut String, catalog: &Catalog, format: ListFormat, palette: Palette) {
    let row = |model: &Model| {
        let namespace = &model.namespace;
        let holder = catalog
            .holder_of(namespace)
            .map(|holder| &holder.namespace)
            .filter(|holder| !holder.is_namesake(namespace));
        let origin = holder.map_or_else(
            || namespace.origin.to_string(),
            |holder| format!("{}; by name only, since {holder} has the number", namespace.origin),
        );
        vec![
            namespace.to_string(),
            namespace.family.name().to_owned(),
            namespace.numbers(),
            namespace.revision.clone(),
            model.objects.len().to_string(),
            origin,
        ]
    };
    list(
        out,
        &["model", "dialect", "number", "revision", "objects", "from"],
        catalog.models().map(row),
        format,
        palette,
    );
}

/// The objects whose name, model or description has `search` in it. Returns how many there are.
pub(crate) fn objects(
    out: &mut String,
    catalog: &Catalog,
    search: &str,
    format: ListFormat,
    palette: Palette,
) -> usize {
    let is_found =
        |object: &&Definition| mentions(&[&object.name, &object.namespace.to_string(), &object.description], search);
    let found: Vec<_> =
        catalog.models().flat_map(|model| &model.objects).map(|object| &**object).filter(is_found).collect();
    let row = |object: &&Definition| {
        let names = |slots: &[Slot]| slots.iter().map(|slot| &*slot.name).collect::<Vec<_>>().join(", ");
        let mut detail = object.signature();
        match (&object.items, &object.value) {
            (Some(items), _) => put!(&mut detail, " = [{}]", names(items)),
            (_, Some(value)) if !value.columns.is_empty() => put!(&mut detail, ": table of {}", names(&value.columns)),
            (_, Some(value)) => put!(&mut detail, ": {}", value.types),
            (None, None) => {}
        }
        if !object.description.is_empty() {
            detail.push_str(" — ");
            detail.safe(&object.description);
        }
        let namespace = &object.namespace;
        vec![
            namespace.to_string(),
            namespace.family.name().to_owned(),
            object.kind.to_string(),
            object.number.to_string(),
            detail,
        ]
    };
    if !found.is_empty() {
        list(out, &["model", "dialect", "kind", "number", "object"], found.iter().map(row), format, palette);
    }
    found.len()
}
