//! Link layers: all that they have to say is whether IP follows.

use etherparse::EtherType;

use super::{
    Protocol,
    ip::{self, Network},
    walk::{Data, Walk},
};
use crate::{
    tree::Field,
    wire::{Reader, Step},
};

crate::tree::fields! {
    DESTINATION: Bytes "eth.dst" "Destination" "The destination MAC address" .colons();
    SOURCE: Bytes "eth.src" "Source" "The source MAC address" .colons();
    ADDRESS: Bytes "eth.addr" "Address" "Either MAC address" .any_of(&[&SOURCE, &DESTINATION]);
    TYPE: Uint "eth.type" "Type" "The EtherType" .hex(2);
    VLAN_TAG: Uint "vlan.tci" "Tag" "A VLAN's tag control information" .bits(&[&VLAN_PRIORITY, &VLAN_ID]);
    VLAN_PRIORITY: Uint "vlan.priority" "Priority" "The priority code point" .mask(0xe000);
    VLAN_ID: Uint "vlan.id" "ID" "The VLAN's number" .mask(0x0fff);
    VLAN_TYPE: Uint "vlan.etype" "Type" "The EtherType after a VLAN tag" .hex(2);
    PACKET_TYPE: Uint "sll.pkttype" "Packet type" "Whom the packet was for" .names(&[(0, "to us"), (1, "broadcast"), (2, "multicast"), (3, "to another host"), (4, "sent by us")]);
    HARDWARE_TYPE: Uint "sll.hatype" "Link type" "The interface's ARPHRD type";
    ADDRESS_LENGTH: Uint "sll.halen" "Address length" "The length of the link-layer address";
    LINK_ADDRESS: Bytes "sll.src.other" "Source" "The sender's link-layer address, padded to 8 bytes";
    RESERVED: Bytes "sll.unused" "Reserved" "Bytes that are not used";
    INTERFACE: Uint "sll.ifindex" "Interface" "The index of the interface";
    COOKED_TYPE: Uint "sll.etype" "Protocol" "The EtherType" .hex(2);
    FAMILY: Uint "null.family" "Family" "The address family" .names(&[(2, "IPv4"), (24, "IPv6"), (28, "IPv6"), (30, "IPv6")]);
}

/// The most VLAN tags that are followed.
const MAX_TAGS: usize = 8;

type Header = fn(&mut Reader<'_>) -> Step<EtherType>;

/// The header of a link type: `Some(None)` for those of raw IP.
fn header_of(link_type: u16) -> Option<Option<(Protocol, Header)>> {
    Some(Some(match link_type {
        0 | 108 => (Protocol::Loopback, loopback),
        1 => (Protocol::Ethernet, ethernet),
        113 => (Protocol::Cooked, cooked),
        276 => (Protocol::CookedV2, cooked_v2),
        12 | 14 | 101 | 228 | 229 => return Some(None),
        _ => return None,
    }))
}

pub(crate) fn is_known(link_type: u16) -> bool {
    header_of(link_type).is_some()
}

/// The link type of pasted bytes, if they are an IP packet of just their length, perhaps behind a link's header.
pub(super) fn guess(bytes: &[u8]) -> Option<u16> {
    const SHORTEST_ETHERNET: usize = 60;
    [(1, 14), (113, 16), (276, 20), (101, 0)].into_iter().find_map(|(link_type, header)| {
        let packet = bytes.get(header..)?;
        let length = match *packet {
            [0x45, _, high, low, _, _, _, _, _, 6 | 17, ..] => usize::from(u16::from_be_bytes([high, low])),
            [0x60..=0x6f, _, _, _, high, low, 6 | 17, ..] => 40 + usize::from(u16::from_be_bytes([high, low])),
            _ => return None,
        };
        (length == packet.len() || (length < packet.len() && bytes.len() == SHORTEST_ETHERNET)).then_some(link_type)
    })
}

pub(super) fn follow(network: &mut Network, walk: &mut Walk<'_>, mut data: Data<'_>) {
    let link_type = walk.trail().frame.link_type;
    let Some(mut next) = header_of(link_type) else {
        return *walk.state.tally.unknown_links.entry(link_type).or_default() += 1;
    };
    for _ in 0..=MAX_TAGS + 1 {
        let Some((protocol, header)) = next else { return ip::follow(network, walk, data) };
        let reading = walk.read(data, header);
        walk.enter(protocol, data.first(reading.length as u64));
        data = data.after(reading.length);
        next = match reading.result {
            Ok(EtherType::IPV4 | EtherType::IPV6) => None,
            Ok(EtherType::VLAN_TAGGED_FRAME | EtherType::PROVIDER_BRIDGING | EtherType::VLAN_DOUBLE_TAGGED_FRAME) => {
                Some((Protocol::Vlan, vlan))
            }
            _ => return,
        };
    }
}

fn ether_type(reader: &mut Reader<'_>, field: &'static Field) -> Step<EtherType> {
    reader.number(2, field).map(|number| EtherType(number as u16))
}

pub(super) fn ethernet(reader: &mut Reader<'_>) -> Step<EtherType> {
    reader.raw(6, &DESTINATION)?;
    reader.raw(6, &SOURCE)?;
    ether_type(reader, &TYPE)
}

pub(super) fn vlan(reader: &mut Reader<'_>) -> Step<EtherType> {
    reader.number(2, &VLAN_TAG)?;
    ether_type(reader, &VLAN_TYPE)
}

pub(super) fn cooked(reader: &mut Reader<'_>) -> Step<EtherType> {
    reader.layout(&[(2, &PACKET_TYPE), (2, &HARDWARE_TYPE), (2, &ADDRESS_LENGTH), (8, &LINK_ADDRESS)])?;
    ether_type(reader, &COOKED_TYPE)
}

pub(super) fn cooked_v2(reader: &mut Reader<'_>) -> Step<EtherType> {
    let next = ether_type(reader, &COOKED_TYPE)?;
    reader.layout(&[
        (2, &RESERVED),
        (4, &INTERFACE),
        (2, &HARDWARE_TYPE),
        (1, &PACKET_TYPE),
        (1, &ADDRESS_LENGTH),
        (8, &LINK_ADDRESS),
    ])?;
    Ok(next)
}

/// The address family is in the byte order of whoever wrote it, and always small.
pub(super) fn loopback(reader: &mut Reader<'_>) -> Step<EtherType> {
    let span = reader.take(4, "an address family")?;
    let family = reader.slice(span)[0] | reader.slice(span)[3];
    reader.tree.add_number(&FAMILY, span, family.into());
    Ok(match family {
        2 => EtherType::IPV4,
        10 | 23 | 24 | 28 | 30 => EtherType::IPV6,
        _ => EtherType(0),
    })
}
