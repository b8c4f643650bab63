//! Display filters, in Wireshark's language.

mod check;
mod literal;
mod syntax;
mod test;

use std::ops::Range;

use test::Test;

use crate::{
    analysis::{self, rule},
    session::{Needs, Record, facts},
    support::text::{Append, safe, steers_terminal, underline},
    tree::{Field, Node, Value},
};

/// A filter that was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FilterError {
    /// The bytes of the filter that are at fault.
    pub(crate) at: Range<usize>,
    pub(crate) cause: String,
}

impl FilterError {
    /// The cause, and the filter with carets under the place.
    pub(crate) fn explain(&self, filter: &str) -> String {
        format!("in the filter: {}\n{}", safe(&self.cause), underline(filter, self.at.start, self.at.end))
    }
}

/// A checked filter.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    test: Test,
    needs: Needs,
    looks_ahead: bool,
}

impl Filter {
    pub(crate) fn parse(text: &str) -> Result<Self, FilterError> {
        let mut checker = check::Checker::new(text);
        let test = if text.trim().is_empty() { Test::All(Vec::new()) } else { checker.test(&syntax::parse(text)?)? };
        let is_late_finding = rule::RULES.iter().any(|own| rule::is_hindsight(own) && text.contains(own.code()));
        Ok(Self {
            test,
            needs: checker.fields.iter().fold(Needs::NOTHING, |needs, field| needs.and(Needs::of(field))),
            looks_ahead: is_late_finding || checker.fields.iter().any(|field| looks_ahead(field)),
        })
    }

    pub(crate) fn needs(&self) -> Needs {
        self.needs
    }

    /// Whether it asks about something that only later frames tell.
    pub(crate) fn looks_ahead(&self) -> bool {
        self.looks_ahead
    }

    /// Builds what it needs of the record's trees, and tests them.
    pub(crate) fn matches(&self, record: &mut Record) -> bool {
        record.complete(self.needs);
        self.holds(record)
    }

    /// Tests a record that is complete for [`Self::needs`].
    pub(crate) fn holds(&self, record: &Record) -> bool {
        self.test.holds(record)
    }
}

/// Whether a request, or a bundle's first sighting, gets this field only from later frames.
pub(crate) fn looks_ahead(field: &Field) -> bool {
    field == &facts::ALSO_IN || (analysis::FIELDS.contains(&field) && field != &analysis::REQUEST_IN)
}

/// Text as a filter's string literal.
pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            _ if steers_terminal(character) => quoted.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// A filter that lets through every record which has this node's field with this node's value.
pub(crate) fn matching(node: Node<'_>) -> String {
    let (name, value) = (node.field().name(), node.value());
    match &value {
        Value::None => name.to_owned(),
        Value::Bytes(_) if [&facts::FRAME, &facts::AMP].contains(&node.field()) => name.to_owned(),
        Value::Real(real) if real.is_nan() => name.to_owned(),
        Value::Text(text) => format!("{name} == {}", quote(text)),
        Value::Bytes([]) => format!("len({name}) == 0"),
        Value::Bytes(bytes) => {
            let mut filter = format!("{name} == ");
            filter.hex_with_colons(bytes);
            filter
        }
        Value::Time(_) => format!("{name} == \"{value}\""),
        _ => format!("{name} == {value}"),
    }
}
