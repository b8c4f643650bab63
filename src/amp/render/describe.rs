//! Writes what is known of each term onto its nodes. Only output that shows or filters a tree needs this.

use super::{
    NODE_LENGTH, ari_text,
    brief::{self, brief, name},
    outermost_aris,
};
use crate::{
    amp::{
        Pdu, draft08, field, mid,
        term::{Kind, Role, Scalar, Term},
        v1,
    },
    model::{Dialect, Meaning, Type},
    support::text::{Append, printable, put},
    tree::{Field, NodeId, Span, Stored, Tree, Value},
};

/// Texts for one term's nodes, gathered while the tree is being read and written to it afterwards.
#[derive(Default)]
struct Edits {
    text: String,
    /// Each with its range of `text`.
    changes: Vec<(NodeId, Change, Span)>,
}

#[derive(Clone, Copy)]
enum Change {
    Label,
    Text,
    Value(&'static Field),
    Child(&'static Field),
    DefinedIn(u64),
}

impl Edits {
    #[inline]
    fn add(&mut self, node: NodeId, change: Change, write: impl FnOnce(&mut String)) {
        let start = self.text.len();
        write(&mut self.text);
        self.changes.push((node, change, Span::new(start, self.text.len())));
    }

    fn apply(&mut self, tree: &mut Tree) {
        let all = tree.keep(&self.text);
        for (node, change, range) in self.changes.drain(..) {
            let text = all.part(range);
            match change {
                Change::Label => tree.set_label(node, text),
                Change::Text => tree.set_text(node, text),
                Change::Value(field) => tree.assign(node, field, Stored::Made(text)),
                Change::Child(field) => drop(tree.generate(node, field, Stored::Made(text))),
                Change::DefinedIn(frame) => drop(tree.generate(node, &field::DEFINED_IN, Stored::Uint(frame))),
            }
        }
        self.text.clear();
    }
}

thread_local! {
    static EDITS: std::cell::RefCell<Edits> = std::cell::RefCell::default();
}

/// Gives nodes their labels, names and summaries.
pub(crate) fn describe(pdu: &mut Pdu) {
    if !pdu.tree.keeps_nodes() {
        return;
    }
    EDITS.with_borrow_mut(|edits| {
        pdu.roots().for_each(|root| visit(edits, root, None, 0));
        for ari in outermost_aris(pdu).filter(|ari| ari.is_whole()) {
            edits.add(ari.node(), Change::Child(&field::ARI_TEXT), |out| ari_text(out, ari, true));
        }
        edits.apply(&mut pdu.tree);
    });
}

fn visit(edits: &mut Edits, term: Term<'_>, parent: Option<Term<'_>>, position: usize) {
    let node = term.node();
    edits.add(node, Change::Label, |out| label(out, term, parent, position));
    if !is_plain_leaf(term) {
        edits.add(node, Change::Text, |out| text(out, term));
    }
    match term.kind() {
        Kind::Object(_) => {
            edits.add(node, Change::Value(&field::OBJECT), |out| name(out, term));
            name_parts(edits, term);
        }
        Kind::Report => edits.add(node, Change::Value(&field::REPORT), |out| {
            term.child(Role::Source).into_iter().for_each(|source| name(out, source))
        }),
        _ => {}
    }
    let mut items = 0;
    for child in term.children() {
        items += usize::from(child.role() == Role::Item);
        visit(edits, child, Some(term), items);
    }
    let definition = term.definition();
    if let Some((frame, _)) = definition.and_then(|definition| definition.learned_from) {
        edits.add(node, Change::DefinedIn(frame), |_| {});
    }
    let descriptions = [
        term.pdu.annotations.text(term.annotation().description),
        definition.map_or("", |definition| &definition.description),
    ];
    for description in descriptions.into_iter().filter(|description| !description.is_empty()) {
        edits.add(node, Change::Child(&field::DESCRIPTION), |out| out.push_str(description));
    }
}

/// Whether the node is a leaf whose own value says all.
fn is_plain_leaf(term: Term<'_>) -> bool {
    let is_leaf = term.pdu.tree.node(term.node()).is_some_and(|node| node.field() != &field::ITEM);
    let is_self_evident = matches!(
        term.scalar(),
        Some(Scalar::Uint(_) | Scalar::Int(_) | Scalar::Bool(_) | Scalar::Time(_) | Scalar::Duration(_))
    );
    is_leaf
        && term.annotation().remark.is_empty()
        && (is_self_evident || (term.scalar().is_some() && matches!(term.role(), Role::Created | Role::Time)))
}

/// Writes nothing where the field's own label will do.
fn label(out: &mut String, term: Term<'_>, parent: Option<Term<'_>>, position: usize) {
    if let Some(label) = term.label() {
        return out.push_str(label);
    }
    let noun = match (term.role(), term.kind(), parent.map(Term::kind)) {
        (Role::Key, ..) => "Key",
        (Role::Nonce, ..) => "Nonce",
        (Role::Source, ..) => "Source",
        (Role::Id, ..) => "Id",
        (Role::Body, ..) => "Body",
        (Role::Condition, ..) => "Condition",
        (Role::Agent, ..) => "Agent",
        (Role::Recipient, ..) => "Recipient",
        (Role::Column, ..) => "Column",
        (Role::Item, Kind::Message(message), _) => message.title(),
        (Role::Item, Kind::Report | Kind::Table { .. }, Some(Kind::Message(_))) => "",
        (Role::Item, _, Some(Kind::Message(_))) if term.meaning() == Meaning::Macro => "Run",
        (Role::Item, _, Some(Kind::Map | Kind::Definition)) => "Value",
        (Role::Item, _, Some(holder)) => {
            out.push_str(match holder {
                Kind::Object(_) => "Parameter ",
                Kind::Report => "Entry ",
                Kind::Table { .. } => "Row ",
                Kind::Row => "Cell ",
                _ => "Item ",
            });
            return out.number(position);
        }
        _ => "",
    };
    out.push_str(noun);
}

fn text(out: &mut String, term: Term<'_>) {
    let (start, remark) = (out.len(), term.pdu.annotations.text(term.annotation().remark));
    let inner_leaf = || term.pdu.tree.node(term.node())?.children().last().filter(|_| term.as_time().is_some());
    match (term.kind(), inner_leaf()) {
        (_, Some(time)) => time.write_text(out),
        (Kind::Table { .. }, _) => {
            if let Some(template) = term.child(Role::Source) {
                name(out, template);
                out.push_str(", ");
            }
            brief::row_count(out, term);
        }
        (Kind::Scalar(Scalar::Text(_)), _) => brief(out, term, 4 * NODE_LENGTH),
        _ => brief(out, term, NODE_LENGTH),
    }
    match term.kind() {
        Kind::Message(message) => drop(out.drain(start..(start + message.title().len() + 1).min(out.len()))),
        Kind::Scalar(Scalar::Bytes(span)) if span.len() > 2 && span.len() < NODE_LENGTH => {
            printable(term.pdu.tree.bytes(span)).into_iter().for_each(|text| put!(out, " \"{text}\""));
        }
        _ => {}
    }
    if let (Meaning::TypeCode, Some(code), false) = (term.meaning(), term.as_integer(), remark.is_empty()) {
        put!(out, " ({code})");
    } else if !remark.is_empty() {
        out.extend([" (", remark, ")"]);
    }
}

/// Puts names beside the numbers of a reference.
fn name_parts(edits: &mut Edits, term: Term<'_>) {
    let Some((reference, node)) = term.reference().zip(term.pdu.tree.node(term.node())) else { return };
    let Some(namespace) = term.namespace() else { return };
    let object = term.definition().map_or("", |definition| &definition.name);
    let is_older = term.pdu.family.dialect() != Dialect::V1 && !reference.is_user_defined;
    for part in node.children().take(7) {
        let (name, collection) = match part.field() {
            field if field == &v1::field::ORGANIZATION => (&*namespace.organization, None),
            field if field == &v1::field::MODEL => (&*namespace.name, None),
            field if field == &v1::field::OBJECT || field == &draft08::field::INDEX => (object, None),
            field if is_older && (field == &draft08::field::NICKNAME || field == &mid::field::NICKNAME) => {
                (&*namespace.name, reference.collection)
            }
            _ => continue,
        };
        if !name.is_empty() && part.value() != Value::None {
            edits.add(part.id(), Change::Text, |out| {
                out.push_str(name);
                collection.into_iter().for_each(|collection: Type| out.extend([" ", collection.name()]));
                out.push_str(" (");
                part.value().write(out);
                out.push(')');
            });
        }
    }
}
