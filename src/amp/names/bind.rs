//! Finding the definition behind each reference.

use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

use crate::{
    amp::{
        Pdu, Reference,
        reference::{Binding, Part},
        term::{Kind, MessageType, Role, Term},
    },
    model::{Build, Catalog, Definition, Family, Id, Learned, Type},
    support::{digest, hasher},
    tree::Tree,
};

/// Binds each reference into an ADM, and gives every reference its identity.
pub(crate) fn bind_models(pdu: &mut Pdu, catalog: &Catalog, build: Build) {
    let mut table_width = None;
    for index in 0..pdu.entries.len() {
        let Some(term) = pdu.term(index as u32) else { break };
        match term.kind() {
            Kind::Table { .. } => table_width = term.items().next().map(|row| row.items().count()),
            Kind::Object(slot) => {
                let width = table_width.take().filter(|_| term.role() == Role::Source);
                let binding = look_up(term, catalog, build, width);
                let reference = &mut pdu.references[slot as usize];
                reference.is_user_defined &= matches!(binding, Binding::Unknown);
                reference.binding = binding;
                reference.identity = identity(reference, &pdu.tree, pdu.family);
            }
            _ => {}
        }
    }
}

fn look_up(term: Term<'_>, catalog: &Catalog, build: Build, table_width: Option<usize>) -> Binding {
    let (tree, family) = (&term.pdu.tree, term.pdu.family);
    let find = || {
        let reference = term.reference().filter(|reference| family == Family::V1 || !reference.is_user_defined)?;
        let organization = if family == Family::V1 { reference.organization.as_id(tree)? } else { Id::Number(0) };
        let model = catalog.model(family, organization, reference.model.as_id(tree)?)?;
        let fits = |meaning: &Definition| match table_width {
            Some(width) => meaning.columns().len() == width,
            None => meaning.params.len() == term.items().count(),
        };
        let object = match (reference.collection.filter(|_| reference.is_consistent()), reference.object.as_id(tree)) {
            (Some(kind), Some(Id::Number(number))) => model.object_in(build, (kind, number), fits),
            (Some(kind), Some(name)) if family == Family::V1 => model.object(kind, name),
            _ => None,
        };
        Some(object.map_or_else(
            || Binding::Namespace(Arc::clone(&model.namespace)),
            |object| Binding::Object(Arc::clone(object)),
        ))
    };
    find().unwrap_or_default()
}

fn identity(reference: &Reference, tree: &Tree, family: Family) -> u64 {
    if let Some(definition) = reference.definition() {
        let namespace = &definition.namespace;
        return digest((namespace.organization_number, namespace.number, definition.kind, definition.number));
    }
    let mut state = hasher();
    (reference.kind, reference.collection, reference.is_user_defined).hash(&mut state);
    for part in [reference.organization, reference.model, reference.object, reference.revision] {
        match part {
            Part::Name(name) if family != Family::V1 => tree.bytes(name).hash(&mut state),
            _ => part.as_id(tree).hash(&mut state),
        }
    }
    state.finish()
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

/// Binds each reference to a user-defined object. `scope_of` knows the agent that a message is to or from.
pub(crate) fn bind_learned<'a>(pdu: &mut Pdu, scope_of: impl Fn(MessageType) -> Scope<'a>) {
    // An agent also names the ADMs that it has, of which no file may be loaded.
    let is_v1 = pdu.family == Family::V1;
    let is_open =
        |reference: &&Reference| reference.is_user_defined || (is_v1 && matches!(reference.binding, Binding::Unknown));
    if !pdu.references.iter().any(|reference| is_open(&reference)) {
        return;
    }
    let (mut scope, mut end) = (scope_of(MessageType::Unknown), 0);
    for index in 0..pdu.entries.len() as u32 {
        let Some(term) = pdu.term(index) else { break };
        if index >= end {
            (scope, end) = (scope_of(term.message_type().unwrap_or(MessageType::Unknown)), term.entry.end);
        }
        let (Kind::Object(slot), Some(reference)) = (term.kind(), term.reference().filter(is_open)) else { continue };
        let object = scope.definition_of(term).map(|object| Binding::Object(Arc::clone(object)));
        let odm = || scope.namespace_of(reference, &pdu.tree).map(|odm| Binding::Namespace(Arc::clone(&odm.namespace)));
        pdu.references[slot as usize].binding = object.or_else(odm).unwrap_or_default();
    }
}
