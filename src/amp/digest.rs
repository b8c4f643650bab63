//! Digests of terms, by which a report is known for the answer to a control.

use std::mem;

use super::term::{Kind, Role, Scalar, Term};
use crate::{support::digest, tree::Tree};

impl Term<'_> {
    /// A digest that is equal for terms of equal value, however they were encoded.
    #[inline(always)]
    pub(crate) fn digest(self) -> u64 {
        let own = self.own_digest();
        if self.has_children() { self.digest_with_children(own) } else { own }
    }

    #[inline(always)]
    fn own_digest(self) -> u64 {
        let tree = &self.pdu.tree;
        match self.kind() {
            Kind::Object(_) => self.reference().map_or(0, |reference| reference.identity),
            Kind::Scalar(scalar @ Scalar::Uint(_)) => scalar.digest(tree),
            _ => self.other_digest(),
        }
    }

    fn other_digest(self) -> u64 {
        let (kind, tree) = (mem::discriminant(&self.entry.kind), &self.pdu.tree);
        match self.kind() {
            Kind::Scalar(Scalar::Int(value @ 0..)) => Scalar::Uint(value as u64).digest(tree),
            Kind::Scalar(scalar) => scalar.digest(tree),
            Kind::Pattern(text) => digest((kind, tree.bytes(text))),
            _ => digest(kind),
        }
    }

    #[inline(never)]
    fn digest_with_children(self, mut chain: u64) -> u64 {
        // Agents reorder the pairs of a map, so those are summed.
        let (mut key, mut pairs) = (None, 0_u64);
        for child in self.children() {
            let value = child.digest();
            match key.take() {
                None if child.role() == Role::Key => key = Some(value),
                None => chain = digest((chain, value)),
                Some(key) => pairs = pairs.wrapping_add(digest((key, value))),
            }
        }
        chain.wrapping_add(pairs)
    }
}

impl Scalar {
    /// Equal for equal values of one variant.
    #[inline(always)]
    pub(super) fn digest(self, tree: &Tree) -> u64 {
        let content = match self {
            Self::Undefined | Self::Null => u64::MAX,
            Self::Bool(value) => value.into(),
            Self::Uint(value) => value,
            Self::Int(value) => value as u64,
            Self::Real(value) => value.to_bits(),
            Self::Text(span) | Self::Bytes(span) => digest(tree.bytes(span)),
            Self::Time(time) => digest(time),
            Self::Duration(duration) => digest(duration),
        };
        digest((content, mem::discriminant(&self)))
    }
}
