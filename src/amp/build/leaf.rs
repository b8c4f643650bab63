//! Scalars and type codes, and the nodes that show them.

use super::{Decoder, MAX_TERMS, Syntax};
use crate::{
    amp::{
        field,
        term::{Entry, Kind, Role, Scalar},
    },
    support::text::Append,
    tree::{Field, NodeId, Span, Stored},
    wire::{Flaw, Step},
};

impl<D: Syntax> Decoder<'_, D> {
    /// Says that the term being read is `scalar`, which was read from `span`.
    #[inline(always)]
    pub(in crate::amp) fn scalar(&mut self, span: Span, scalar: Scalar) {
        self.scalar_node(span, scalar);
    }

    #[inline(always)]
    fn scalar_node(&mut self, span: Span, scalar: Scalar) -> NodeId {
        let entry = self.entry();
        entry.kind = Kind::Scalar(scalar);
        if entry.node == NodeId::NONE { NodeId::NONE } else { self.show_scalar(span) }
    }

    /// A scalar that is all of its term becomes the term's node, and one with a type or length before it a child.
    fn show_scalar(&mut self, span: Span) -> NodeId {
        let Entry { kind: Kind::Scalar(scalar), node, role, span: whole, .. } = *self.entry() else {
            return NodeId::NONE;
        };
        let (field, value) = leaf(role, scalar);
        if whole.start() == span.start() {
            self.tree.assign(node, field, value);
            node
        } else {
            self.tree.add(field, span, value)
        }
    }

    /// A time, shown with the number that it was sent as: nothing on the wire says which epoch that counts from.
    #[inline(always)]
    pub(in crate::amp) fn time(&mut self, span: Span, scalar: Scalar, raw: u64) {
        let node = self.scalar_node(span, scalar);
        match scalar {
            Scalar::Time(time) => self.tree.show_as(node, |out| {
                time.write(out, None);
                out.push_str(" (");
                out.number(raw);
                out.push(')');
            }),
            Scalar::Null => self.tree.show_as(node, |out| out.push_str("not set (0)")),
            _ => {}
        }
    }

    /// Reads `count` type codes of one byte each as `field`; `name` knows those that the field does not.
    pub(in crate::amp) fn type_bytes(
        &mut self,
        count: u64,
        field: &'static Field,
        name: impl Fn(u8) -> Option<&'static str>,
    ) -> Step<Span> {
        const EXPECTED: &str = "a list of types";
        let span = self.take(count.min(self.rest().len() as u64), EXPECTED)?;
        if self.tree.keeps_nodes() && !span.is_empty() {
            let list = self.tree.open(&field::TYPES, span.start());
            for (at, code) in span.range().zip(self.slice(span)).take(MAX_TERMS) {
                let node = self.tree.add(field, Span::at(at, 1), Stored::Uint((*code).into()));
                self.name_code(node, name(*code), (*code).into());
            }
            if let Some(beyond) = Some(span.start() + MAX_TERMS).filter(|beyond| *beyond < span.end()) {
                let rest = Span::new(beyond, span.end());
                self.tree.add(&field::UNREAD, rest, Stored::Raw(rest));
            }
            self.tree.close(list, span.end());
        }
        if count > span.len() as u64 { Err(self.fail(Flaw::Short(Some(count)), span, EXPECTED)) } else { Ok(span) }
    }

    /// Shows a number as `name (number)`.
    #[inline]
    pub(in crate::amp) fn name_code(&mut self, node: NodeId, name: Option<&str>, code: u64) {
        if let Some(name) = name {
            self.tree.show_as(node, |out| out.named_number(Some(name), code));
        }
    }
}

/// The field and stored value of a scalar in a role.
fn leaf(role: Role, scalar: Scalar) -> (&'static Field, Stored) {
    let (plain, value) = match scalar {
        Scalar::Undefined => (&field::UNDEFINED, Stored::None),
        Scalar::Null => (&field::NULL, Stored::None),
        Scalar::Bool(value) => (&field::BOOL, Stored::Bool(value)),
        Scalar::Uint(value) => (&field::UINT, Stored::Uint(value)),
        Scalar::Int(value) => (&field::INT, Stored::Int(value)),
        Scalar::Real(value) => (&field::REAL, Stored::Real(value)),
        Scalar::Text(span) => (&field::TEXT, Stored::Raw(span)),
        Scalar::Bytes(span) => (&field::BYTES, Stored::Raw(span)),
        Scalar::Time(time) => (&field::INSTANT, Stored::Time(time)),
        Scalar::Duration(duration) => (&field::DURATION, Stored::Duration(duration)),
    };
    let field = match (role, scalar) {
        (Role::Nonce, Scalar::Uint(_)) => &field::NONCE,
        (Role::Nonce, Scalar::Bytes(_)) => &field::NONCE_BYTES,
        (Role::Nonce, Scalar::Null) => &field::NONCE_NULL,
        (Role::Created, Scalar::Time(_) | Scalar::Null) => &field::CREATED,
        (Role::Time, Scalar::Time(_) | Scalar::Null) => &field::TIME,
        (Role::Time, Scalar::Duration(_)) => &field::TIME_OFFSET,
        (Role::Start, Scalar::Time(_)) => &field::START_TIME,
        (Role::Start, Scalar::Duration(_)) => &field::START_DELAY,
        (Role::Period, Scalar::Duration(_)) => &field::PERIOD,
        (Role::Runs, Scalar::Uint(_)) => &field::RUNS,
        (Role::Evaluations, Scalar::Uint(_)) => &field::EVALUATIONS,
        (Role::Recipient, Scalar::Text(_)) => &field::RECIPIENT,
        (Role::Agent, Scalar::Text(_)) => &field::AGENT_NAME,
        (Role::Column, Scalar::Text(_)) => &field::COLUMN,
        _ => plain,
    };
    (field, value)
}
