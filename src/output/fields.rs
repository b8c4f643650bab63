//! `-T fields`: chosen fields as columns, with tshark's `-E` options.

use super::table::write_inert;
use crate::{
    session::Record,
    tree::{Field, FieldType, Node, Notation, Value},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Occurrence {
    First,
    Last,
    All,
}

#[derive(Clone, Debug)]
pub(crate) struct FieldOptions {
    has_bom: bool,
    has_header: bool,
    separator: char,
    aggregator: char,
    occurrence: Occurrence,
    quote: Option<char>,
}

impl FieldOptions {
    /// Each option is `name=value`.
    pub(crate) fn parse(options: &[String]) -> Result<Self, String> {
        const KNOWN: &str =
            "bom=y|n, header=y|n, separator=/t|/s|CHAR, aggregator=/s|CHAR, occurrence=f|l|a, quote=d|s|n";
        let mut parsed = Self {
            has_bom: false,
            has_header: false,
            separator: '\t',
            aggregator: ',',
            occurrence: Occurrence::All,
            quote: None,
        };
        for option in options {
            let (name, value) = option.split_once('=').unwrap_or((option, ""));
            let character = match value {
                "/t" | "\\t" => Some('\t'),
                "/s" => Some(' '),
                _ => value.parse().ok(),
            };
            match (name, value, character) {
                ("bom", "y" | "n", _) => parsed.has_bom = value == "y",
                ("header", "y" | "n", _) => parsed.has_header = value == "y",
                ("separator", _, Some(character)) => parsed.separator = character,
                ("aggregator", _, Some(character)) => parsed.aggregator = character,
                ("occurrence", "f", _) => parsed.occurrence = Occurrence::First,
                ("occurrence", "l", _) => parsed.occurrence = Occurrence::Last,
                ("occurrence", "a", _) => parsed.occurrence = Occurrence::All,
                ("quote", "d", _) => parsed.quote = Some('"'),
                ("quote", "s", _) => parsed.quote = Some('\''),
                ("quote", "n", _) => parsed.quote = None,
                ("escape", "y", _) => {}
                _ => return Err(format!("-E {option} is not known; the options are {KNOWN}")),
            }
        }
        Ok(parsed)
    }

    pub(super) fn header(&self, out: &mut String, fields: &[&Field]) {
        out.push_str(if self.has_bom { "\u{feff}" } else { "" });
        if self.has_header {
            out.push_str(
                &fields.iter().map(|field| field.name()).collect::<Vec<_>>().join(&self.separator.to_string()),
            );
            out.push('\n');
        }
    }

    pub(super) fn row(&self, out: &mut String, record: &Record, fields: &[&'static Field], cell: &mut String) {
        for (index, field) in fields.iter().enumerate() {
            if index > 0 {
                out.push(self.separator);
            }
            cell.clear();
            let mut nodes = record.occurrences(field);
            match self.occurrence {
                Occurrence::First => nodes.next().into_iter().for_each(|node| write_value(cell, node)),
                Occurrence::Last => nodes.last().into_iter().for_each(|node| write_value(cell, node)),
                Occurrence::All => nodes.enumerate().for_each(|(index, node)| {
                    cell.extend((index > 0).then_some(self.aggregator));
                    write_value(cell, node);
                }),
            }
            // Even unasked, a cell is quoted where a reader of CSV would otherwise split it.
            let is_ambiguous = self.separator != '\t' && cell.contains([self.separator, '"']);
            match self.quote.or(is_ambiguous.then_some('"')).filter(|_| !cell.is_empty()) {
                Some(quote) => {
                    out.extend(
                        [quote]
                            .into_iter()
                            .chain(cell.chars().flat_map(|character| {
                                std::iter::repeat_n(character, 1 + usize::from(character == quote))
                            }))
                            .chain([quote]),
                    )
                }
                None => out.push_str(cell),
            }
        }
        out.push('\n');
    }
}

/// As tshark 4.0 writes values, but for times, which are RFC 3339.
fn write_value(out: &mut String, node: Node<'_>) {
    match node.value() {
        Value::None if node.field().value_type() != FieldType::None => {}
        Value::None | Value::Bool(true) => out.push('1'),
        Value::Bool(false) => out.push('0'),
        _ if node.field().notation != Notation::Plain => node.write_text(out),
        Value::Duration(duration) => duration.write(out, Some(9)),
        Value::Text(text) => write_inert(out, &text),
        other => other.write(out),
    }
}
