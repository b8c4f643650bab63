//! Every field and every rule, gathered from the tables beside the decoders.

use super::{facts, rule};
use crate::{
    amp, analysis, carrier,
    support::nearest,
    tree::{Field, Rule, common},
};

/// Every field that a tree, filter or export can name.
///
/// ```
/// assert!(ampscope::fields().any(|field| field.name() == "amp.opcode"));
/// ```
pub fn fields() -> impl Iterator<Item = &'static Field> {
    let lists = [facts::FIELDS].into_iter().chain(amp::FIELDS).chain([analysis::FIELDS]).chain(carrier::FIELDS);
    lists.flatten().copied()
}

/// Every rule that a finding can be raised under.
///
/// ```
/// let rule = ampscope::rules().find(|rule| rule.code() == "v1-version").unwrap();
/// assert_eq!(rule.severity(), ampscope::Severity::Error);
/// ```
pub fn rules() -> impl Iterator<Item = &'static Rule> {
    let lists =
        amp::RULES.into_iter().chain([analysis::rule::RULES]).chain(carrier::RULES).chain([rule::RULES, common::RULES]);
    lists.flatten().copied()
}

pub(crate) fn field(name: &str) -> Result<&'static Field, String> {
    fields()
        .find(|field| field.name() == name)
        .ok_or_else(|| unknown("field", name, fields().map(Field::name), "fields"))
}

pub(crate) fn rule(code: &str) -> Result<&'static Rule, String> {
    rules()
        .find(|rule| rule.code().eq_ignore_ascii_case(code))
        .ok_or_else(|| unknown("finding code", code, rules().map(Rule::code), "explain"))
}

fn unknown(what: &str, name: &str, known: impl Iterator<Item = &'static str>, command: &str) -> String {
    match nearest(name, known) {
        Some(near) => format!("there is no {what} `{name:.80}`; did you mean `{near}`?"),
        None => format!("there is no {what} `{name:.80}`; `ampscope {command}` lists them"),
    }
}
