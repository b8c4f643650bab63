//! Models as tables of facts: a JSON line for a model, then one for each of its objects.
//!
//! The built-in models are kept so, and a bug report carries users' models so. docs/models.md says how
//! the tables are rebuilt.

use super::{Definition, Dialect, Model, Namespace, Origin, Slot};

/// By dialect.
const BUILT_IN: [&str; 3] =
    [include_str!("tables/amp-mid.jsonl"), include_str!("tables/amp-08.jsonl"), include_str!("tables/amp-v1.jsonl")];
/// What the compiled tables of ION and dtnma-tools have that their JSON files do not say: other meanings in some
/// builds, and which values are counters. Each object here replaces the one with its number.
const RELEASES: &str = include_str!("tables/amp-08-releases.jsonl");

type Table = Vec<(Namespace, Vec<Definition>)>;

pub(super) fn built_in(dialect: Dialect) -> impl Iterator<Item = Model> {
    let parse = |table| parse(table, &Origin::BuiltIn).expect("a test reads every built-in table");
    let mut models: Table = parse(BUILT_IN[dialect as usize]);
    for (namespace, mut changes) in parse(if dialect == Dialect::Draft08 { RELEASES } else { "" }) {
        if let Some((known, objects)) = models.iter_mut().find(|(known, _)| known.is_namesake(&namespace)) {
            objects.retain(|object| {
                !changes.iter().any(|change| (change.kind, change.number) == (object.kind, object.number))
            });
            objects.append(&mut changes);
            objects.sort_by_key(|object| (object.kind, object.number));
            *known = namespace;
        }
    }
    models.into_iter().map(|(namespace, objects)| Model::new(namespace, objects))
}

pub(crate) fn read(table: &str, origin: &Origin) -> serde_json::Result<Vec<Model>> {
    Ok(parse(table, origin)?.into_iter().map(|(namespace, objects)| Model::new(namespace, objects)).collect())
}

fn parse(table: &str, origin: &Origin) -> serde_json::Result<Table> {
    let mut models = Table::new();
    for line in table.lines().filter(|line| !line.is_empty()) {
        match models.last_mut() {
            Some((_, objects)) if line.starts_with(r#"{"kind""#) => objects.push(serde_json::from_str(line)?),
            _ => models.push((Namespace { origin: origin.clone(), ..serde_json::from_str(line)? }, Vec::new())),
        }
    }
    Ok(models)
}

/// The lines of a model.
pub(crate) fn write(namespace: &Namespace, objects: impl IntoIterator<Item = Definition>) -> Vec<String> {
    let objects = objects.into_iter().map(|object| serde_json::to_string(&object));
    [serde_json::to_string(namespace)].into_iter().chain(objects).flatten().collect()
}

/// The facts of an object without the words of its ADM.
pub(crate) fn without_prose(object: &Definition) -> Definition {
    let mut object = Definition { description: String::new(), ..object.clone() };
    object
        .value
        .iter_mut()
        .chain(&mut object.params)
        .chain(object.items.iter_mut().flatten())
        .for_each(Slot::forget_prose);
    object
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_tables_are_in_the_form_that_is_written() {
        for table in BUILT_IN.into_iter().chain([RELEASES]) {
            let models = read(table, &Origin::BuiltIn).unwrap();
            let lines =
                models.iter().flat_map(|model| write(&model.namespace, model.objects.iter().map(|o| without_prose(o))));
            assert!(lines.eq(table.lines()));
        }
    }
}
