//! The selection at full length.

use unicode_width::UnicodeWidthStr;

use super::dissection::Dissection;
use crate::{
    amp::{
        render,
        term::{Kind, Role, Term},
    },
    output::{Ink, outline::Item},
    session::facts,
    support::text::{clip, safe},
    tree::{Node, Rule, Value},
};

/// No cell pushes its neighbours further than this; its own row of the tree shows it whole.
const WIDEST_CELL: usize = 60;

/// A paragraph, which is wrapped, or a row of a table, which is not.
pub(super) struct Passage {
    pub(super) ink: Ink,
    pub(super) text: String,
    pub(super) wraps: bool,
}

/// All text in it is safe to draw.
#[derive(Default)]
pub(super) struct Detail(pub(super) Vec<Passage>);

impl Detail {
    pub(super) fn of_selection(dissection: &Dissection) -> Self {
        let mut detail = Self::default();
        match dissection.item(dissection.selected) {
            Some(Item::Finding(located)) => detail.finding(located.finding.rule, located.finding.message()),
            Some(Item::Node(node)) if node.field() == &facts::AMP => {
                dissection
                    .record
                    .pdu
                    .roots()
                    .filter(|root| root.role() == Role::Item)
                    .for_each(|root| detail.term(root));
            }
            Some(Item::Node(node)) => {
                let own = dissection.terms().next().filter(|term| term.node() == node.id() && term.scalar().is_none());
                detail.say(Ink::Strong, node.label());
                match own {
                    Some(term) => detail.term(term),
                    None => detail.value(node),
                }
                detail.section(node.field().name(), node.field().description());
            }
            None => {}
        }
        detail
    }

    pub(super) fn finding(&mut self, rule: &Rule, message: &str) {
        self.say(Ink::of(rule.alarm()), &rule.title().concat());
        self.say(Ink::Plain, message);
        self.section("Rule", &format!("{} ({})", rule.statement(), rule.reference()));
        self.section("Usual cause", rule.cause());
    }

    pub(super) fn say(&mut self, ink: Ink, text: &str) {
        self.0.push(Passage { ink, text: safe(text).into_owned(), wraps: true });
    }

    fn heading(&mut self, heading: &str) {
        if self.0.len() > 1 {
            self.say(Ink::Plain, "");
        }
        self.say(Ink::Name, heading);
    }

    fn section(&mut self, heading: &str, text: &str) {
        self.say(Ink::Plain, "");
        self.say(Ink::Name, heading);
        self.say(Ink::Plain, text);
    }

    fn value(&mut self, node: Node<'_>) {
        let whole = node.value().to_string();
        let is_cut_short = matches!(node.value(), Value::Bytes(_) | Value::Text(_)) && whole.len() > node.text().len();
        self.say(Ink::Plain, &if is_cut_short { whole } else { node.text() });
    }

    fn term(&mut self, term: Term<'_>) {
        match term.kind() {
            Kind::Message(message) => {
                self.heading(message.title());
                term.items().for_each(|item| self.content(item));
            }
            _ => self.content(term),
        }
        if term.is_whole() && term.has_ari_text() {
            self.section("ARI text", &render::to_string(|out| render::ari_text(out, term, true)));
        }
    }

    fn content(&mut self, term: Term<'_>) {
        match term.kind() {
            Kind::Table { .. } => self.table(term),
            Kind::Report => self.entries(&term.child(Role::Source).map(whole).unwrap_or_default(), term),
            Kind::Object(_) if term.items().next().is_some() => {
                self.entries(&render::to_string(|out| render::name(out, term)), term)
            }
            _ => self.say(Ink::Plain, &whole(term)),
        }
    }

    /// A report's entries or an object's arguments, as name and value; tables among them follow.
    fn entries(&mut self, title: &str, holder: Term<'_>) {
        self.say(Ink::Strong, title);
        let rows =
            holder.items().zip(1..).map(|(item, number)| vec![String::new(), name_of(item, number), whole(item)]);
        self.aligned(rows.collect(), false);
        for (table, number) in holder.items().zip(1..).filter(|(item, _)| matches!(item.kind(), Kind::Table { .. })) {
            self.heading(&name_of(table, number));
            self.table(table);
        }
    }

    fn table(&mut self, table: Term<'_>) {
        self.say(Ink::Faint, &whole(table));
        let header =
            table.items().next().map(|row| row.items().zip(1..).map(|(cell, number)| name_of(cell, number)).collect());
        self.aligned(
            header.into_iter().chain(table.items().map(|row| row.items().map(whole).collect())).collect(),
            true,
        );
    }

    fn aligned(&mut self, rows: Vec<Vec<String>>, has_header: bool) {
        let mut widths = Vec::new();
        for row in &rows {
            widths.resize(widths.len().max(row.len()), 0);
            widths
                .iter_mut()
                .zip(row)
                .for_each(|(width, cell)| *width = safe(cell).width().min(WIDEST_CELL).max(*width));
        }
        for (index, row) in rows.into_iter().enumerate() {
            let Some((last, others)) = row.split_last() else { continue };
            let padded = |(cell, width): (&String, &usize)| {
                let cell = clip(&safe(cell), *width).into_owned();
                format!("{cell}{:1$}", "", width + 2 - cell.width().min(*width))
            };
            let text = others.iter().zip(&widths).map(padded).collect::<String>() + &safe(last);
            self.0.push(Passage {
                ink: if has_header && index == 0 { Ink::Strong } else { Ink::Plain },
                text,
                wraps: !has_header,
            });
        }
    }
}

fn whole(term: Term<'_>) -> String {
    render::to_string(|out| render::brief(out, term, usize::MAX / 4))
}

fn name_of(item: Term<'_>, number: usize) -> String {
    item.label().map_or_else(|| number.to_string(), str::to_owned)
}
