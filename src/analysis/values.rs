//! The numbers that agents report, each under a name that stays the same from report to report.

use std::fmt;

use foldhash::HashSet;

use crate::{
    amp::{
        Pdu, render,
        term::{Kind, MessageType, Role, Scalar, Term},
    },
    model::{Purpose, Type},
    support::{digest, text::put},
    tree::write_real,
};

/// How many of a row's text cells make up its name.
const KEY_CELLS: usize = 3;

/// A reported number, with all its bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Uint(u64),
    Int(i64),
    Real(f64),
}

impl Number {
    fn of(term: Term<'_>) -> Option<Self> {
        match term.scalar().filter(|_| !matches!(term.declared(), Some(Type::Aritype | Type::Label)))? {
            Scalar::Uint(value) => Some(Self::Uint(value)),
            Scalar::Int(value) => Some(Self::Int(value)),
            Scalar::Real(value) => Some(Self::Real(value)),
            Scalar::Duration(duration) => Some(Self::Real(duration.as_seconds())),
            _ => None,
        }
    }

    pub(crate) fn as_f64(self) -> f64 {
        match self {
            Self::Uint(value) => value as f64,
            Self::Int(value) => value as f64,
            Self::Real(value) => value,
        }
    }

    pub(crate) fn is_less_than(self, other: Self) -> bool {
        match (self, other) {
            (Self::Uint(left), Self::Uint(right)) => left < right,
            (Self::Int(left), Self::Int(right)) => left < right,
            _ => self.as_f64() < other.as_f64(),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Uint(value) => value.fmt(formatter),
            Self::Int(value) => value.fmt(formatter),
            Self::Real(value) => formatter.pad(&render::to_string(|out| write_real(out, value))),
        }
    }
}

/// Calls `found` with the message, the name and the value of each number in a PDU's reports and tables.
pub(crate) fn each_value(pdu: &Pdu, mut found: impl FnMut(MessageType, &str, Number)) {
    let mut name = String::new();
    for (kind, message) in pdu.messages().filter(|(kind, _)| !kind.is_from_manager()) {
        for item in message.items() {
            name.clear();
            visit(item, &mut name, &mut |name, number| found(kind, name, number));
        }
    }
}

/// `name` holds the name of `term`, and is free to use beyond that.
fn visit(term: Term<'_>, name: &mut String, found: &mut dyn FnMut(&str, Number)) {
    let brief = |out: &mut String, term| render::brief(out, term, render::LABEL_LENGTH);
    let length = name.len();
    match (term.kind(), term.child(Role::Source)) {
        (Kind::Report, Some(source)) => {
            let is_single = term.items().nth(1).is_none();
            // The name of a control's result says little without the control.
            let has_named_values = source
                .definition()
                .is_none_or(|source| source.kind != Type::Ctrl || source.purpose == Purpose::Inspect);
            for (entry, position) in term.items().zip(1..) {
                name.clear();
                match entry.label().filter(|_| has_named_values) {
                    Some(label) => name.push_str(label),
                    None if is_single => brief(name, source),
                    None => put!(name, "{}[{position}]", render::brief_string(source)),
                }
                visit(entry, name, found);
            }
        }
        (Kind::Table { .. }, template) => {
            if let Some(template) = template {
                name.clear();
                brief(name, template);
            }
            table(term, name, found);
        }
        (Kind::List | Kind::Map, _)
            if term.meaning() == Default::default() && term.items().all(|item| item.reference().is_none()) =>
        {
            for ((key, item), position) in term.keyed_items().zip(1..) {
                let mut own = name[..length].to_owned();
                put!(&mut own, "[{}]", key.map_or_else(|| position.to_string(), render::brief_string));
                visit(item, &mut own, found);
            }
        }
        _ => Number::of(term).into_iter().for_each(|number| found(name, number)),
    }
}

/// A cell is `table[row].column`. A row goes by its first texts and objects, or else by its number.
fn table(table: Term<'_>, name: &mut String, found: &mut dyn FnMut(&str, Number)) {
    let (length, mut keys) = (name.len(), HashSet::default());
    for (row, position) in table.items().zip(1..) {
        name.truncate(length);
        name.push('[');
        for (cell, index) in
            row.items().filter(|cell| cell.as_text().is_some() || cell.reference().is_some()).zip(0..KEY_CELLS)
        {
            name.push_str(if index > 0 { "," } else { "" });
            match cell.as_text() {
                Some(text) => put!(name, "{text:.40}"),
                None => render::name(name, cell),
            }
        }
        if name.len() == length + 1 || !keys.insert(digest(&name[length..])) {
            put!(name, "#{position}");
        }
        let row_length = name.len();
        for (cell, position) in row.items().zip(1..) {
            let Some(number) = Number::of(cell) else { continue };
            name.truncate(row_length);
            match cell.label() {
                Some(column) => name.extend(["].", column]),
                None => put!(name, "].{position}"),
            }
            found(name, number);
        }
    }
}
