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
    model::{Dialect, Meaning},
    support::text::{Append, printable, put},
    tree::{FieldType, Node, Stored, Tree},
};

/// The nodes of a reference's own parts are among its first so many.
const MAX_PARTS: usize = 7;

/// Gives nodes their labels, names and summaries.
pub(crate) fn describe(pdu: &mut Pdu) {
    if !pdu.tree.keeps_nodes() {
        return;
    }
    pdu.with_tree(|pdu, nodes| {
        pdu.roots().for_each(|root| visit(nodes, root, None, 0));
        for ari in outermost_aris(pdu).filter(|ari| ari.is_whole()) {
            let text = nodes.made(|out| ari_text(out, ari, true));
            nodes.generate(ari.node(), &field::ARI_TEXT, text);
        }
    });
}

fn visit(nodes: &mut Tree, term: Term<'_>, parent: Option<Term<'_>>, position: usize) {
    let node = term.node();
    nodes.label_as(node, |out| label(out, term, parent, position));
    if !is_plain_leaf(nodes, term) {
        // A time has its text already, on the leaf inside.
        let is_time = |child: &Node<'_>| child.field().value_type() == FieldType::Time;
        let time = term.as_time().and_then(|_| nodes.node(node)?.children().find(is_time)).map(Node::text);
        nodes.show_as(node, |out| text(out, term, time.as_deref()));
    }
    match term.kind() {
        Kind::Object(_) => {
            nodes.assign_text(node, |out| name(out, term));
            name_parts(nodes, term);
        }
        Kind::Report => {
            nodes.assign_text(node, |out| term.child(Role::Source).into_iter().for_each(|source| name(out, source)))
        }
        _ => {}
    }
    let mut items = 0;
    for child in term.children() {
        items += usize::from(child.role() == Role::Item);
        visit(nodes, child, Some(term), items);
    }
    let definition = term.definition();
    if let Some((frame, _)) = definition.and_then(|definition| definition.learned_from) {
        nodes.generate(node, &field::DEFINED_IN, Stored::Uint(frame));
    }
    let mut add_description = |description: &str| {
        if !description.is_empty() {
            let text = Stored::Made(nodes.keep(description));
            nodes.generate(node, &field::DESCRIPTION, text);
        }
    };
    add_description(term.pdu.annotations.text(term.annotation().description));
    definition.into_iter().for_each(|definition| add_description(&definition.description));
}

/// Whether the node is a leaf whose own value says all.
fn is_plain_leaf(nodes: &Tree, term: Term<'_>) -> bool {
    let is_self_evident = match term.scalar() {
        Some(Scalar::Uint(_) | Scalar::Int(_) | Scalar::Bool(_) | Scalar::Time(_) | Scalar::Duration(_)) => true,
        other => other.is_some() && matches!(term.role(), Role::Created | Role::Time),
    };
    is_self_evident
        && term.annotation().remark.is_empty()
        && nodes.node(term.node()).is_some_and(|node| node.field() != &field::ITEM)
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

fn text(out: &mut String, term: Term<'_>, time: Option<&str>) {
    let (start, remark) = (out.len(), term.pdu.annotations.text(term.annotation().remark));

    match (term.kind(), time) {
        (_, Some(time)) => out.push_str(time),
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
fn name_parts(nodes: &mut Tree, term: Term<'_>) {
    let Some((reference, namespace)) = term.reference().zip(term.namespace()) else { return };
    let object = term.definition().map_or("", |definition| &definition.name);
    let is_older = term.pdu.family.dialect() != Dialect::V1 && !reference.is_user_defined;
    nodes.show_children_as(term.node(), MAX_PARTS, |out, field, value| {
        let (name, collection) = match field {
            _ if field == &v1::field::ORGANIZATION => (&*namespace.organization, None),
            _ if field == &v1::field::MODEL => (&*namespace.name, None),
            _ if field == &v1::field::OBJECT || field == &draft08::field::INDEX => (object, None),
            _ if is_older && (field == &draft08::field::NICKNAME || field == &mid::field::NICKNAME) => {
                (&*namespace.name, reference.collection)
            }
            _ => return,
        };
        let number = match value {
            Stored::Uint(number) if !name.is_empty() => i128::from(number),
            Stored::Int(number) if !name.is_empty() => i128::from(number),
            _ => return,
        };
        if let Some(collection) = collection {
            out.push_str(name);
            out.push(' ');
            out.named_number(Some(collection.name()), number);
        } else {
            out.named_number(Some(name), number);
        }
    });
}
