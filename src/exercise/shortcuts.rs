//! Whatever is left out or remembered for speed, the output is that of the long way.

use std::{ops::ControlFlow, sync::LazyLock};

use regex::Regex;

use crate::{
    output::{Format, Palette, Printer, TimeFormat},
    session::{Needs, Observer, Record},
    tree::{Field, Node},
};

fn printer(with_tree: bool, has_colour: bool) -> Printer {
    Printer::new(Format::Text { with_tree, with_hex: false }, Palette { has_colour }, TimeFormat::Relative, true)
}

fn print(mut printer: Printer, records: &[Record]) -> String {
    records.iter().map(|record| printer.text_of(record)).collect()
}

/// All that a PDU's terms say, and which rules it breaks where.
fn terms(record: &Record) -> String {
    let terms = record.pdu.terms().map(|term| {
        // References, and the definitions that they are bound to, may be numbered in another order.
        let reference = term.reference().map(|reference| {
            let mut unbound = *reference;
            unbound.binding = Default::default();
            (unbound, term.definition().map(|definition| &definition.name))
        });
        let kind = reference.is_none().then(|| term.kind());
        let form = (kind, term.role(), term.declared(), term.has_ari_text(), term.is_whole(), term.span());
        format!("{form:?} {} {reference:?}\n", term.descendants().count())
    });
    terms.chain(record.findings().map(|finding| format!("{} {:?}\n", finding.rule.code(), finding.span))).collect()
}

/// Collects the lines of records that were decoded for nothing else.
#[derive(Default)]
pub(super) struct Lines(Vec<Record>);

impl Observer for Lines {
    fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
        record.complete(Needs::LINE);
        self.0.push(record.clone());
        ControlFlow::Continue(())
    }
}

impl Lines {
    /// `complete` are the same records with all their trees.
    pub(super) fn check(&self, complete: &[Record]) {
        assert_eq!(print(printer(false, false), &self.0), print(printer(false, false), complete));
        self.0.iter().zip(complete).for_each(|(short, long)| assert_eq!(terms(short), terms(long)));
    }
}

/// Rows in colour are all made anew, and those without are put together from tables and kept captions.
pub(super) fn check_rows(records: &[Record]) {
    static COLOUR: LazyLock<Regex> = LazyLock::new(|| Regex::new("\x1b\\[[0-9;]+m").unwrap());
    assert_eq!(print(printer(true, false), records), COLOUR.replace_all(&print(printer(true, true), records), ""));
}

/// Each field of a complete record's carriers is the same in trees that were built for that field alone.
pub(super) fn check_sieves(complete: &Record) {
    let of = |record: &Record, field: &Field| -> Vec<_> {
        record.occurrences(field).map(|node| (node.range(), node.value().to_string())).collect()
    };
    let mut fields: Vec<_> = complete.layers().flat_map(|layer| layer.root().tree().nodes().map(Node::field)).collect();
    fields.sort_by_key(|field| field.name());
    fields.dedup();
    let mut sifted = complete.clone();
    for field in fields {
        sifted.complete(Needs::of(field));
        assert_eq!(of(&sifted, field), of(complete, field), "{}", field.name());
    }
}
