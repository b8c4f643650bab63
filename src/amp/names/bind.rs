//! Finding the definition behind each reference.

use std::sync::Arc;

use crate::{
    amp::{
        Pdu, Reference,
        reference::{Binding, Part},
        term::{Kind, MessageType, Role, Term},
    },
    model::{Build, Catalog, Definition, Directory, Family, Found, Id, Learned, Model, Section, Type},
    support::digest,
    tree::{Span, Tree},
};

/// Binds each reference into an ADM, and gives every reference its identity.
pub(crate) fn bind_models(pdu: &mut Pdu, catalog: &Catalog, build: Build) {
    let models = catalog.section(pdu.family.dialect());
    pdu.shelf.share(&models.shelf);
    let directory = models.directory();
    for slot in 0..pdu.references.len() {
        let reference = &mut pdu.references[slot];
        match by_numbers(reference, pdu.family, directory) {
            Some(found) => reference.bind(found),
            None => bind_by_model(pdu, slot, models, build),
        }
    }
}

impl Reference {
    #[inline(always)]
    fn bind(&mut self, Found { handle, purpose, identity }: Found) {
        (self.binding, self.purpose, self.identity) = (Binding::Object(handle), purpose, identity);
    }
}

/// Nearly every reference is found so.
#[inline(always)]
fn by_numbers(reference: &Reference, family: Family, directory: &Directory) -> Option<Found> {
    let organization = if family == Family::V1 { reference.organization } else { Part::Number(0) };
    let (Part::Number(organization), Part::Number(model), Part::Number(object), false) =
        (organization, reference.model, reference.object, reference.is_user_defined)
    else {
        return None;
    };
    directory.get((family, organization, model), (reference.collection.filter(|_| reference.is_consistent())?, object))
}

#[inline(never)]
fn bind_by_model(pdu: &mut Pdu, slot: usize, models: &Section, build: Build) {
    let model = model_of(pdu, &pdu.references[slot], models);
    let found = model.and_then(|model| object_in(model, pdu, &pdu.references[slot], build));
    let reference = &mut pdu.references[slot];
    reference.is_user_defined &= model.is_none();
    if let Some(found) = found {
        return reference.bind(found);
    }
    reference.binding = model.map_or(Binding::Unknown, |model| Binding::Namespace(model.handle()));
    reference.identity = written_identity(reference, &pdu.tree, pdu.family);
    pdu.has_open_reference |= is_open(reference, pdu.family);
}

fn model_of<'m>(pdu: &Pdu, reference: &Reference, models: &'m Section) -> Option<&'m Model> {
    let organization = match pdu.family {
        Family::V1 => reference.organization.as_id(&pdu.tree)?,
        _ if reference.is_user_defined => return None,
        _ => Id::Number(0),
    };
    models.model(pdu.family, organization, reference.model.as_id(&pdu.tree)?)
}

fn object_in(model: &Model, pdu: &Pdu, reference: &Reference, build: Build) -> Option<Found> {
    let kind = reference.collection.filter(|_| reference.is_consistent())?;
    let number = match reference.object.as_id(&pdu.tree)? {
        Id::Number(number) => number,
        name => model.object(kind, name).filter(|_| pdu.family == Family::V1)?.number,
    };
    model.object_in(build, (kind, number), |meaning| pdu.term(reference.term).is_some_and(|term| fits(term, meaning)))
}

/// Whether one of a number's meanings has as many columns as the table that `term` heads, or else its parameters.
fn fits(term: Term<'_>, meaning: &Definition) -> bool {
    let holder = term.index().checked_sub(1).and_then(|before| term.pdu.term(before));
    let table = holder.filter(|holder| term.role() == Role::Source && matches!(holder.kind(), Kind::Table { .. }));
    match table.and_then(|table| table.items().next()) {
        Some(row) => meaning.columns().len() == row.items().count(),
        None => meaning.params.len() == term.items().count(),
    }
}

fn written_identity(reference: &Reference, tree: &Tree, family: Family) -> u64 {
    let part = |part| match part {
        Part::Absent => 0,
        Part::Number(number) => digest(number),
        Part::Name(name) => name_digest(name, tree, family),
    };
    let kinds = [reference.kind, reference.collection].map(|kind| kind.map_or(u8::MAX, |kind| kind as u8));
    let model = (part(reference.organization), part(reference.model));
    digest((model, part(reference.object), part(reference.revision), kinds[0], kinds[1], reference.is_user_defined))
}

#[inline(never)]
fn name_digest(name: Span, tree: &Tree, family: Family) -> u64 {
    if family == Family::V1 { digest(Part::Name(name).as_id(tree)) } else { digest(tree.bytes(name)) }
}

/// What one agent had been told by one position in the capture.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) learned: &'a Learned,
    /// A digest of the agent's name.
    pub(crate) agent: u64,
    pub(crate) position: u64,
}

/// The key of an ODM's name, under one of the four ways to write it.
pub(crate) fn namespace_key(agent: u64, organization: Id<'_>, model: Id<'_>) -> u64 {
    digest((agent, Type::Namespace, organization, model))
}

impl<'a> Scope<'a> {
    /// The ODM that an `amp-v1` reference lies in, if its definition was seen.
    pub(crate) fn namespace_of(self, reference: &Reference, tree: &Tree) -> Option<&'a Arc<Definition>> {
        let key = namespace_key(self.agent, reference.organization.as_id(tree)?, reference.model.as_id(tree)?);
        self.learned.at(key, self.position)
    }

    /// The key of an object in the ODM that `reference` lies in, whether that is written by number or name.
    pub(crate) fn odm_key(self, reference: &Reference, tree: &Tree, kind: Type, object: Id<'_>) -> Option<u64> {
        let written = (reference.organization.as_id(tree)?, reference.model.as_id(tree)?);
        let known = match written {
            (Id::Number(_), Id::Number(_)) => None,
            _ => self.namespace_of(reference, tree),
        };
        let namespace = known
            .map_or(written, |odm| (Id::Number(odm.namespace.organization_number), Id::Number(odm.namespace.number)));
        Some(digest((self.agent, namespace, kind, object)))
    }

    /// The key of the user-defined object that `term` refers to.
    pub(crate) fn key_of(self, term: Term<'_>) -> Option<u64> {
        let (reference, tree) = (term.reference().filter(|reference| reference.is_user_defined)?, &term.pdu.tree);
        match term.pdu.family {
            Family::V1 => self.odm_key(reference, tree, reference.kind?, reference.object.as_id(tree)?),
            family => Some(digest((self.agent, family, reference.identity))),
        }
    }

    /// The definition of any object, from its ADM or from traffic.
    pub(crate) fn definition_of<'t>(self, term: Term<'t>) -> Option<&'t Arc<Definition>>
    where
        'a: 't,
    {
        self.key_of(term).map_or(term.definition(), |key| self.learned.at(key, self.position))
    }
}

/// Whether only traffic can say what a reference means. An `amp-v1` agent also names the ADMs that it has, of which
/// no file may be loaded.
fn is_open(reference: &Reference, family: Family) -> bool {
    reference.is_user_defined || (family == Family::V1 && matches!(reference.binding, Binding::Unknown))
}

/// Whether a PDU's names are the same whatever has been learned.
pub(crate) fn is_settled(pdu: &Pdu) -> bool {
    !pdu.has_open_reference
}

/// Binds each reference to a user-defined object. `scope_of` knows the agent that a message is to or from.
pub(crate) fn bind_learned<'a>(pdu: &mut Pdu, scope_of: impl Fn(MessageType) -> Scope<'a>) {
    let family = pdu.family;
    // The scope of the message that was looked into last, and the index after it.
    let (mut scope, mut end) = (None, 0);
    for slot in 0..pdu.references.len() {
        let reference = &pdu.references[slot];
        let Some(term) = is_open(reference, family).then(|| pdu.term(reference.term)).flatten() else { continue };

        while let Some(root) = pdu.term(end).filter(|_| end <= term.index()) {
            end = root.entry.end;
            scope = (end > term.index()).then(|| scope_of(root.message_type().unwrap_or(MessageType::Unknown)));
        }

        let Some(scope) = scope else { continue };
        let object = scope.key_of(term).and_then(|key| scope.learned.at(key, scope.position));
        pdu.references[slot].binding = match object {
            Some(object) => Binding::Object(pdu.shelf.add(Arc::clone(object))),
            None => scope
                .namespace_of(reference, &pdu.tree)
                .map_or(Binding::Unknown, |odm| Binding::Namespace(pdu.shelf.add(Arc::clone(odm)))),
        };
    }
}
