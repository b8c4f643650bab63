//! A reference to an object: an ARI that is no literal, or a MID.

use crate::{
    model::{Handle, Id, Purpose, Type},
    tree::{Span, Tree},
};

/// One part of a reference, as it was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Part {
    #[default]
    Absent,
    Number(i64),
    Name(Span),
}

impl Part {
    pub(crate) fn unsigned(number: u64) -> Self {
        Self::Number(number as i64)
    }

    pub(crate) fn as_unsigned(self) -> Option<u64> {
        if let Self::Number(number) = self { Some(number as u64) } else { None }
    }

    #[inline]
    pub(crate) fn as_id(self, tree: &Tree) -> Option<Id<'_>> {
        match self {
            Self::Absent => None,
            Self::Number(number) => Some(Id::Number(number)),
            Self::Name(span) => str::from_utf8(tree.bytes(span)).ok().map(Id::Name),
        }
    }
}

/// How much of a reference a model knows. The handles are those of the PDU's shelf.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Binding {
    #[default]
    Unknown,
    Namespace(Handle),
    Object(Handle),
}

/// The parts of a reference, in the words of `amp-v1`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reference {
    /// The index of its term.
    pub(super) term: u32,
    /// The kind of object that it says it refers to.
    pub(crate) kind: Option<Type>,
    /// The kind to look the object up under. In the older dialects that is written apart, and may differ.
    pub(crate) collection: Option<Type>,
    /// The type as `amp-v1` wrote it.
    pub(crate) type_id: Part,
    /// In the older dialects, the issuer.
    pub(crate) organization: Part,
    /// The ADM's enumeration; for a MID outside the ADMs, its nickname.
    pub(crate) model: Part,
    /// In the older dialects, the tag.
    pub(crate) revision: Part,
    /// An index or name; for a MID outside the ADMs, its OID.
    pub(crate) object: Part,
    /// It has a list of parameters, though perhaps an empty one.
    pub(crate) has_parameters: bool,
    /// It is defined at run time, not by an ADM.
    pub(crate) is_user_defined: bool,
    /// It has a fault of its own, so that a failed look-up is no news.
    pub(crate) is_faulty: bool,
    pub(crate) binding: Binding,
    /// That of the object that it is bound to.
    pub(super) purpose: Purpose,
    /// A digest of which object it is; parameters do not count.
    pub(crate) identity: u64,
}

impl Reference {
    /// Whether it names no object, only a model.
    pub(crate) fn is_namespace(&self) -> bool {
        self.kind == Some(Type::Namespace)
    }

    /// Whether the kind that it states is that of its collection; metadata has no kind of its own.
    pub(crate) fn is_consistent(&self) -> bool {
        self.collection.is_none()
            || self.kind == self.collection
            || (self.collection == Some(Type::Meta) && matches!(self.kind, Some(Type::Const | Type::Edd)))
    }
}
