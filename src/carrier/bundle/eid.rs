//! Endpoint IDs.

use crate::{
    support::text::{Append, lossy, put},
    tree::Span,
};

/// The node number that means "this node" (RFC 9758 §3.4.2).
const LOCAL_NODE: u64 = u32::MAX as u64;

/// An endpoint ID. Spans count in the bundle's source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::carrier) enum Eid {
    #[default]
    None,
    Dtn(Span),
    Ipn {
        allocator: u64,
        node: u64,
        service: u64,
    },
    /// ION's multicast.
    Imc {
        group: u64,
        service: u64,
    },
    /// A scheme and its part, from a BPv6 dictionary.
    Dictionary(Span, Span),
    Uri(Span),
    Unknown {
        scheme: u64,
        part: Span,
    },
}

impl Eid {
    /// In the form of two numbers, the first holds the allocator too (RFC 9758 §6.1.1).
    pub(super) fn ipn(node: u64, service: u64) -> Self {
        Self::Ipn { allocator: node >> 32, node: node & u64::from(u32::MAX), service }
    }

    pub(in crate::carrier) fn write(&self, out: &mut String, source: &[u8]) {
        let text = |span: Span| lossy(&source[span.range()]);
        match *self {
            Self::None => out.push_str("dtn:none"),
            Self::Dtn(part) => out.extend(["dtn:", &text(part)]),
            Self::Ipn { allocator, node, service } => {
                out.push_str("ipn:");
                if allocator != 0 {
                    out.number(allocator);
                    out.push('.');
                }
                if (allocator, node) == (0, LOCAL_NODE) {
                    out.push('!')
                } else {
                    out.number(node)
                }
                out.push('.');
                out.number(service);
            }
            Self::Imc { group, service } => put!(out, "imc:{group}.{service}"),
            Self::Dictionary(scheme, part) => out.extend([&text(scheme), ":", &text(part)]),
            Self::Uri(uri) => out.push_str(&text(uri)),
            Self::Unknown { scheme, part } => put!(out, "scheme-{scheme}:{}", hex::encode(&source[part.range()])),
        }
    }

    pub(super) fn map_spans(self, map: impl Fn(Span) -> Span) -> Self {
        match self {
            Self::Dtn(part) => Self::Dtn(map(part)),
            Self::Dictionary(scheme, part) => Self::Dictionary(map(scheme), map(part)),
            Self::Uri(uri) => Self::Uri(map(uri)),
            Self::Unknown { scheme, part } => Self::Unknown { scheme, part: map(part) },
            Self::None | Self::Ipn { .. } | Self::Imc { .. } => self,
        }
    }

    pub(in crate::carrier) fn to_text(self, source: &[u8]) -> String {
        let mut text = String::new();
        self.write(&mut text, source);
        text
    }
}
