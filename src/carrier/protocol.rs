//! The list of carriers. A new one gets a line here, and a call from the layer below it.

use serde::{Deserialize, Serialize};

use super::{
    bpsec,
    bundle::{v6, v7},
    ccsds, ip, link, ltp, stream, tcpcl, transport, udpcl,
};
use crate::{
    tree::{Field, NodeId, Span, Tree},
    wire::Reader,
};

crate::tree::fields! {
    ETHERNET: None "eth" "Ethernet" "An Ethernet header";
    VLAN: None "vlan" "802.1Q VLAN" "A VLAN tag";
    COOKED: None "sll" "Linux cooked capture" "The header that `tcpdump -i any` writes";
    LOOPBACK: None "null" "BSD loopback" "The header of a BSD loopback interface";
    IPV4: None "ip" "IPv4" "An IPv4 header";
    IPV6: None "ipv6" "IPv6" "An IPv6 header, with its extension headers";
    UDP: None "udp" "UDP" "A UDP header";
    TCP: None "tcp" "TCP" "A TCP header";
    UDPCL: None "udpcl" "UDPCL v2" "An extension map of the UDP convergence layer";
    TCPCL: None "tcpcl" "TCPCL" "A message of the TCP convergence layer, version 3 or 4";
    STCP: None "stcp" "STCP" "The length that the simple TCP convergence layer puts before a bundle";
    MTCP: None "mtcp" "MTCP" "The byte string head that the minimal TCP convergence layer puts before a bundle";
    LTP: None "ltp" "LTP" "A segment of the Licklider Transmission Protocol";
    SPACE_PACKET: None "ccsds" "CCSDS space packet" "The header of a space packet";
    ENCAPSULATION: None "encap" "CCSDS encapsulation packet" "The header of an encapsulation packet";
    BPV6: None "bundle" "Bundle Protocol version 6" "A BPv6 bundle";
    BPV7: None "bpv7" "Bundle Protocol version 7" "A BPv7 bundle";
    ADMIN_V6: None "bundle.admin" "Administrative record" "A BPv6 administrative record";
    ADMIN_V7: None "bpv7.admin_rec" "Administrative record" "A BPv7 administrative record";
    BPSEC: None "bpsec" "Security block" "The content of a BIB or BCB";
    UNREAD: Bytes "data" "Unread bytes" "Bytes of a carrier that could not be read";
}

macro_rules! protocols {
    ($($name:ident: $root:ident, $dissect:expr, $fields:expr;)*) => {
        /// A format that a layer of a [`Trail`](super::Trail) has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub(crate) enum Protocol {
            $($name),*
        }

        impl Protocol {
            pub(crate) const ALL: &[Self] = &[$(Self::$name),*];

            /// The field of the layer as a whole.
            pub(crate) fn root(self) -> &'static Field {
                match self { $(Self::$name => &$root),* }
            }

            /// Whether a node of `field` can occur in this layer.
            pub(crate) fn may_hold(self, field: &Field) -> bool {
                let lists: &[&[&Field]] = match self { $(Self::$name => &$fields),* };
                [self.root(), &UNREAD].iter().chain(lists.iter().copied().flatten()).any(|own| field.covers(own))
            }

            /// Adds the layer at `span` of `source` to `tree`, and returns its root. The walk has reported its faults already.
            pub(crate) fn dissect(self, source: &[u8], span: Span, tree: &mut Tree) -> NodeId {
                Reader::new(source, span, tree, ()).group(self.root(), |reader| {
                    let is_read = match self { $(Self::$name => $dissect(reader).is_ok()),* };
                    if !is_read {
                        reader.remainder(&UNREAD);
                    }
                    reader.tree.open_node()
                })
            }
        }
    };
}

protocols! {
    Ethernet: ETHERNET, link::ethernet, [link::FIELDS];
    Vlan: VLAN, link::vlan, [link::FIELDS];
    Cooked: COOKED, link::cooked, [link::FIELDS];
    CookedV2: COOKED, link::cooked_v2, [link::FIELDS];
    Loopback: LOOPBACK, link::loopback, [link::FIELDS];
    Ipv4: IPV4, ip::dissect_v4, [ip::FIELDS];
    Ipv6: IPV6, ip::dissect_v6, [ip::FIELDS];
    Udp: UDP, transport::dissect_udp, [transport::FIELDS];
    Tcp: TCP, transport::dissect_tcp, [transport::FIELDS];
    Udpcl: UDPCL, udpcl::extension_map, [udpcl::FIELDS];
    Tcpcl3: TCPCL, tcpcl::message_v3, [tcpcl::FIELDS];
    Tcpcl4: TCPCL, tcpcl::message_v4, [tcpcl::FIELDS];
    Stcp: STCP, stream::stcp, [stream::FIELDS];
    Mtcp: MTCP, stream::mtcp, [stream::FIELDS];
    Ltp: LTP, ltp::segment, [ltp::FIELDS];
    SpacePacket: SPACE_PACKET, ccsds::space_packet, [ccsds::FIELDS];
    Encapsulation: ENCAPSULATION, ccsds::encapsulation_packet, [ccsds::FIELDS];
    Bpv6: BPV6, v6::dissect, [v6::field::FIELDS];
    Bpv7: BPV7, v7::dissect, [v7::field::FIELDS, bpsec::FIELDS, &[&BPSEC]];
    AdminV6: ADMIN_V6, v6::admin::record, [v6::field::FIELDS];
    AdminV7: ADMIN_V7, v7::admin::record, [v7::field::FIELDS];
    SecurityBlock: BPSEC, bpsec::security_block, [bpsec::FIELDS, v7::field::FIELDS];
}

impl Protocol {
    /// Its name in records and in `frame.protocols`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bpv6 => "bpv6",
            Self::AdminV6 | Self::AdminV7 => "admin",
            _ => self.root().name(),
        }
    }
}
