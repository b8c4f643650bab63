//! What a PDU means, in words that all dialects share.
//!
//! Terms lie in one array, each followed by those inside it. By [`Kind`], a term holds:
//!
//! | kind | children, by [`Role`] |
//! |---|---|
//! | message | nonce, time, start, recipients, agent; then controls, reports or tables as items |
//! | report | source, time, items |
//! | object | its parameters as items, each after its key if they form a map |
//! | table | source or columns; rows as items, each with its cells as items |
//! | definition | id, then body, start, period, condition, counts or an item |
//! | list, map, expression | items, in a map each after its key |

use std::{iter, sync::Arc};

use super::{Pdu, Reference, names::Annotation, reference::Binding};
use crate::{
    model::{Definition, Family, Id, Meaning, Namespace, Purpose, Type},
    tree::{Duration, NodeId, Span, Time},
};

/// What a message is for, whatever its dialect calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MessageKind {
    Register,
    Control,
    Report,
    Table,
    Other,
}

impl MessageKind {
    pub(crate) const NAMES: [&str; 5] = ["register", "control", "report", "table", "other"];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// A message, as its dialect knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum MessageType {
    RegisterAgent,
    PerformControl,
    ExecSet,
    Production,
    Define,
    Policy,
    DataReport,
    ReportSet,
    RptSet,
    TableSet,
    Status,
    Unknown,
}

impl MessageType {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::RegisterAgent => "Register Agent",
            Self::PerformControl => "Perform Control",
            Self::ExecSet => "EXECSET",
            Self::Production => "Periodic Production",
            Self::Define => "Define",
            Self::Policy => "Reporting Policy",
            Self::DataReport => "Data Report",
            Self::ReportSet => "Report Set",
            Self::RptSet => "RPTSET",
            Self::TableSet => "Table Set",
            Self::Status => "Status",
            Self::Unknown => "Message",
        }
    }

    pub(crate) fn kind(self) -> MessageKind {
        match self {
            Self::RegisterAgent => MessageKind::Register,
            Self::PerformControl | Self::ExecSet | Self::Production | Self::Define | Self::Policy => {
                MessageKind::Control
            }
            Self::DataReport | Self::ReportSet | Self::RptSet => MessageKind::Report,
            Self::TableSet => MessageKind::Table,
            Self::Status | Self::Unknown => MessageKind::Other,
        }
    }

    pub(crate) fn is_from_manager(self) -> bool {
        self.kind() == MessageKind::Control
    }
}

/// A value with nothing inside it. Strings are ranges of the tree's bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Undefined,
    Null,
    Bool(bool),
    Uint(u64),
    Int(i64),
    Real(f64),
    Text(Span),
    Bytes(Span),
    Time(Time),
    Duration(Duration),
}

impl Scalar {
    /// An integer that is not negative, of a type that is signed or not.
    #[inline]
    pub(super) fn not_negative(value: u64, declared: Option<Type>) -> Self {
        let is_signed = matches!(declared, Some(Type::Int | Type::Vast));
        i64::try_from(value).ok().filter(|_| is_signed).map_or(Self::Uint(value), Self::Int)
    }

    /// The type that comes nearest, for a value that declares none.
    fn natural_type(self) -> Option<Type> {
        Some(match self {
            Self::Undefined => return None,
            Self::Null => Type::Null,
            Self::Bool(_) => Type::Bool,
            Self::Uint(_) => Type::Uvast,
            Self::Int(_) => Type::Vast,
            Self::Real(_) => Type::Real64,
            Self::Text(_) => Type::Text,
            Self::Bytes(_) => Type::Bytes,
            Self::Time(_) => Type::Tp,
            Self::Duration(_) => Type::Td,
        })
    }
}

/// The shape of a term.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)] // A tag of its own is quicker to test than one that is shared with the scalar.
pub(crate) enum Kind {
    Unread,
    Scalar(Scalar),
    /// The index of its [`Reference`].
    Object(u32),
    List,
    Map,
    Expression,
    Table {
        columns: u64,
    },
    Row,
    Report,
    Message(MessageType),
    Definition,
    /// Its text, as a range of the tree's bytes.
    Pattern(Span),
}

/// What a term is to the one that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Item,
    Key,
    Nonce,
    Created,
    Time,
    Start,
    Recipient,
    Agent,
    Source,
    Column,
    Id,
    Body,
    Condition,
    Period,
    Runs,
    Evaluations,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) kind: Kind,
    pub(super) role: Role,
    /// The type that the wire gives it.
    pub(super) declared: Option<Type>,
    /// An `amp-v1` type code that has no name, or 0.
    pub(super) private_type: u32,
    /// It is an ARI or MID, which a literal's own type would not show.
    pub(super) is_ari: bool,
    /// It was read to its end, so that its children can be counted.
    pub(super) is_whole: bool,
    pub(super) span: Span,
    /// The name that the wire gives it.
    pub(super) name: Span,
    pub(super) node: NodeId,
    pub(super) index: u32,
    /// The index after its last descendant.
    pub(super) end: u32,
}

impl Entry {
    /// One of which nothing is known yet.
    #[inline(always)]
    pub(super) fn new(index: usize, role: Role, span: Span) -> Self {
        Self {
            kind: Kind::Unread,
            role,
            declared: None,
            private_type: 0,
            is_ari: false,
            is_whole: true,
            span,
            name: Span::default(),
            node: NodeId::NONE,
            index: index as u32,
            end: index as u32 + 1,
        }
    }
}

/// One term of a decoded PDU.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    pub(super) pdu: &'a Pdu,
    pub(super) entry: &'a Entry,
}

impl<'a> Term<'a> {
    pub(crate) fn pdu(self) -> &'a Pdu {
        self.pdu
    }

    pub(crate) fn index(self) -> u32 {
        self.entry.index
    }

    pub(crate) fn kind(self) -> Kind {
        self.entry.kind
    }

    pub(crate) fn role(self) -> Role {
        self.entry.role
    }

    pub(crate) fn span(self) -> Span {
        self.entry.span
    }

    pub(crate) fn node(self) -> NodeId {
        self.entry.node
    }

    pub(crate) fn declared(self) -> Option<Type> {
        self.entry.declared
    }

    /// Whether it is an ARI or MID, or can stand for one.
    pub(crate) fn has_ari_text(self) -> bool {
        let is_part = matches!(self.kind(), Kind::Unread | Kind::Row | Kind::Report);
        self.entry.is_ari || (self.pdu.family == Family::V1 && !is_part)
    }

    pub(crate) fn is_whole(self) -> bool {
        self.entry.is_whole
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Term<'a>> + Clone {
        self.pdu.siblings(self.index() + 1, self.entry.end)
    }

    /// This term and all within it.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Term<'a>> {
        self.pdu.entries[self.index() as usize..self.entry.end as usize].iter().map(move |entry| Term { entry, ..self })
    }

    pub(crate) fn has_children(self) -> bool {
        self.entry.end > self.index() + 1
    }

    #[inline]
    pub(crate) fn child(self, role: Role) -> Option<Self> {
        // Parts with a role of their own come before the items, of which there may be many.
        self.children()
            .take_while(|child| role == Role::Item || child.role() != Role::Item)
            .find(|child| child.role() == role)
    }

    pub(crate) fn items(self) -> impl Iterator<Item = Term<'a>> + Clone {
        self.children().filter(|child| child.role() == Role::Item)
    }

    /// Each item, with its key if it has one.
    pub(crate) fn keyed_items(self) -> impl Iterator<Item = (Option<Term<'a>>, Term<'a>)> {
        let mut children = self.children();
        iter::from_fn(move || {
            let mut key = None;
            children.find_map(|child| match child.role() {
                Role::Item => Some((key, child)),
                role => {
                    key = (role == Role::Key).then_some(child);
                    None
                }
            })
        })
    }

    pub(crate) fn message_type(self) -> Option<MessageType> {
        if let Kind::Message(message) = self.kind() { Some(message) } else { None }
    }

    pub(crate) fn scalar(self) -> Option<Scalar> {
        if let Kind::Scalar(scalar) = self.kind() { Some(scalar) } else { None }
    }

    pub(crate) fn as_integer(self) -> Option<i128> {
        match self.scalar()? {
            Scalar::Uint(value) => Some(value.into()),
            Scalar::Int(value) => Some(value.into()),
            _ => None,
        }
    }

    pub(crate) fn as_text(self) -> Option<&'a str> {
        let Scalar::Text(span) = self.scalar()? else { return None };
        str::from_utf8(self.pdu.tree.bytes(span)).ok()
    }

    pub(crate) fn as_id(self) -> Option<Id<'a>> {
        self.as_integer()
            .and_then(|number| number.try_into().ok())
            .map(Id::Number)
            .or_else(|| self.as_text().map(Id::Name))
    }

    pub(crate) fn as_time(self) -> Option<Time> {
        if let Scalar::Time(time) = self.scalar()? { Some(time) } else { None }
    }

    /// A relative time, or a number of seconds.
    pub(crate) fn as_duration(self) -> Option<Duration> {
        match self.scalar()? {
            Scalar::Duration(duration) => Some(duration),
            _ => self.as_integer()?.try_into().ok().map(Duration::from_seconds),
        }
    }

    pub(crate) fn reference(self) -> Option<&'a Reference> {
        if let Kind::Object(index) = self.kind() { self.pdu.references.get(index as usize) } else { None }
    }

    pub(crate) fn object_kind(self) -> Option<Type> {
        self.reference()?.kind
    }

    #[inline]
    pub(crate) fn definition(self) -> Option<&'a Arc<Definition>> {
        if let Binding::Object(handle) = self.reference()?.binding { self.pdu.shelf.get(handle) } else { None }
    }

    #[inline]
    pub(crate) fn purpose(self) -> Purpose {
        self.reference().map_or(Purpose::Plain, |reference| reference.purpose)
    }

    /// The model that a reference leads into, whether that has the object or not.
    pub(crate) fn namespace(self) -> Option<&'a Arc<Namespace>> {
        let (Binding::Namespace(handle) | Binding::Object(handle)) = self.reference()?.binding else { return None };
        Some(&self.pdu.shelf.get(handle)?.namespace)
    }

    /// The argument for the parameter that the object's definition has under `name`.
    pub(crate) fn argument(self, name: &str) -> Option<Self> {
        let position = self.definition()?.params.iter().position(|param| param.name == name)?;
        let is_it = |(index, (key, _)): &(usize, (Option<Term<'_>>, _))| match key {
            Some(key) => key.as_id().is_some_and(|key| key.is(position as i64, name)),
            None => *index == position,
        };
        self.keyed_items().enumerate().find(is_it).map(|(_, (_, argument))| argument)
    }

    /// The type that it has, declared or not.
    #[inline]
    pub(crate) fn value_type(self) -> Option<Type> {
        self.declared().or_else(|| match self.kind() {
            Kind::Scalar(scalar) => scalar.natural_type(),
            _ => self.object_kind(),
        })
    }

    pub(super) fn annotation(self) -> &'a Annotation {
        self.pdu.annotations.of(self.index())
    }

    /// The name that a model or the wire gives this place.
    #[inline]
    pub(crate) fn label(self) -> Option<&'a str> {
        match (self.annotation().label, self.entry.name) {
            (from_model, _) if !from_model.is_empty() => Some(self.pdu.annotations.text(from_model)),
            (_, name) if !name.is_empty() => str::from_utf8(self.pdu.tree.bytes(name)).ok(),
            _ => None,
        }
    }

    pub(crate) fn meaning(self) -> Meaning {
        self.annotation().meaning
    }
}
