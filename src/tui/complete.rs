//! What could stand at the caret of a filter: a field, or a value that the field before it can have.

use std::collections::BTreeSet;

use super::document::Document;
use crate::{
    amp,
    filter::quote,
    session::{facts, registry},
    tree::Field,
};

const MAX_OFFERED: usize = 200;
const OPERATORS: [&str; 13] = ["==", "!=", "<", "<=", ">", ">=", "eq", "ne", "lt", "le", "gt", "ge", "contains"];

#[derive(Default)]
pub(super) struct Completions {
    /// Where the word starts that they would replace.
    pub(super) start: usize,
    /// Each with a few words on it.
    pub(super) offers: Vec<(String, &'static str)>,
    pub(super) chosen: Option<usize>,
}

/// `before` is the filter up to the caret.
pub(super) fn complete(before: &str, document: &Document) -> Completions {
    let is_in_word = |character: char| character.is_alphanumeric() || "._-:".contains(character);
    let open_quote = before.rfind('"').filter(|_| before.matches('"').count() % 2 == 1);
    let start = open_quote.unwrap_or_else(|| before.trim_end_matches(is_in_word).len());
    let (word, lead) = (before[start..].trim_start_matches('"').to_lowercase(), before[..start].trim_end());
    let operand = OPERATORS
        .iter()
        .filter_map(|operator| lead.strip_suffix(operator))
        .min_by_key(|rest| rest.len())
        .map(str::trim_end);
    let field =
        operand.and_then(|operand| registry::field(&operand[operand.trim_end_matches(is_in_word).len()..]).ok());
    let mut offers: Vec<_> = match field {
        Some(field) => values(field, document).into_iter().map(|value| (quote(&value), "")).collect(),
        None if word.is_empty()
            || open_quote.is_some()
            || lead.ends_with(|last: char| last == '"' || last.is_ascii_digit()) =>
        {
            Vec::new()
        }
        None => registry::fields().map(|field| (field.name().to_owned(), field.description())).collect(),
    };
    offers.retain(|(offer, _)| offer.to_lowercase().contains(&word) && !["and", "or", "not", "in"].contains(&&*word));
    offers.sort_by_cached_key(|(offer, _)| !offer.trim_start_matches('"').to_lowercase().starts_with(&word));
    offers.truncate(if matches!(&offers[..], [(only, _)] if *only == before[start..]) { 0 } else { MAX_OFFERED });
    Completions { start, offers, chosen: None }
}

fn values(field: &'static Field, document: &Document) -> Vec<String> {
    let is_one_of = |fields: &[&Field]| fields.contains(&field);
    let mut found = BTreeSet::new();
    if is_one_of(&[&facts::NAME, &amp::field::OBJECT, &amp::field::REPORT]) {
        let catalog = document.decoder.lock().settings().catalog.clone();
        found.extend(catalog.models().flat_map(|model| &model.objects).map(|object| object.name.clone()));
    }
    let overview = &document.index.lock().overview;
    if is_one_of(&[&facts::AGENT, &facts::MANAGER, &facts::SOURCE, &facts::DESTINATION, &facts::ENDPOINT]) {
        found.extend(overview.agents.iter().flat_map(|agent| [&agent.name, &agent.manager]).cloned());
    } else if is_one_of(&[&facts::SERIES, &facts::NAME]) {
        found.extend(overview.values.series.iter().map(|series| series.object.clone()));
    } else if field == &facts::CODE {
        found.extend(registry::rules().map(|rule| rule.code().to_owned()));
    }
    field
        .words
        .iter()
        .copied()
        .chain(field.value_names().map(|(_, name)| name))
        .map(str::to_owned)
        .chain(found)
        .collect()
}
