//! IPv4 and IPv6, and their fragments. etherparse finds the way through; the layouts here name the bytes.

use std::net::IpAddr;

use etherparse::{IpNumber, Ipv4HeaderSlice, Ipv6HeaderSlice};

use super::{
    Protocol, SourceKind,
    reassembly::{OnConflict, Partials, Piece},
    rule,
    stream::Streams,
    transport,
    walk::{Data, Walk},
};
use crate::{
    support::digest,
    tree::{Duration, Field, Names, Stored, Time, Value, common},
    wire::{Reader, Step},
};

const PROTOCOLS: Names = &[
    (0, "hop-by-hop options"),
    (6, "TCP"),
    (17, "UDP"),
    (43, "routing"),
    (44, "fragment"),
    (51, "authentication"),
    (60, "destination options"),
];

crate::tree::fields! {
    FIRST_BYTE: Uint "ip.version_ihl" "Version and header length" "The first byte of an IPv4 header" .bits(&[&VERSION, &WORDS]);
    VERSION: Uint "ip.version" "Version" "The IP version" .mask(0xf0);
    WORDS: Uint "ip.ihl" "Header words" "The header's length in words of 4 bytes" .mask(0x0f);
    HEADER_LENGTH: Uint "ip.hdr_len" "Header length" "The header's length in bytes";
    SERVICES: Uint "ip.dsfield" "Differentiated services" "The DSCP and ECN bits" .hex(1);
    LENGTH: Uint "ip.len" "Total length" "The length of the header and its payload";
    ID: Uint "ip.id" "Identification" "The number that a datagram's fragments share" .hex(2);
    FRAGMENT: Uint "ip.fragmentation" "Flags and offset" "The fragment flags and offset" .bits(&[&DONT_FRAGMENT, &MORE_FRAGMENTS, &OFFSET]);
    DONT_FRAGMENT: Bool "ip.flags.df" "Don't fragment" "Routers must not fragment the datagram" .mask(0x4000);
    MORE_FRAGMENTS: Bool "ip.flags.mf" "More fragments" "This is not the last fragment" .mask(0x2000);
    OFFSET: Uint "ip.frag_offset" "Fragment offset" "The fragment's offset in units of 8 bytes" .mask(0x1fff);
    TTL: Uint "ip.ttl" "Time to live" "The hops that are left";
    PROTOCOL: Uint "ip.proto" "Protocol" "What the payload is" .names(PROTOCOLS);
    CHECKSUM: Uint "ip.checksum" "Header checksum" "The checksum; it is not checked, since hosts that offload it record wrong ones" .hex(2);
    SOURCE: Address "ip.src" "Source" "The IPv4 source address";
    DESTINATION: Address "ip.dst" "Destination" "The IPv4 destination address";
    ADDRESS: Address "ip.addr" "Address" "Either IPv4 address" .any_of(&[&SOURCE, &DESTINATION]);
    OPTIONS: Bytes "ip.options" "Options" "The options of an IPv4 header";

    V6_FIRST_WORD: Uint "ipv6.version_class_flow" "Version, class and flow" "The first word of an IPv6 header" .bits(&[&V6_VERSION, &V6_CLASS, &V6_FLOW]);
    V6_VERSION: Uint "ipv6.version" "Version" "The IP version" .mask(0xf000_0000);
    V6_CLASS: Uint "ipv6.tclass" "Traffic class" "The DSCP and ECN bits" .mask(0x0ff0_0000);
    V6_FLOW: Uint "ipv6.flow" "Flow label" "The flow label" .mask(0x000f_ffff);
    V6_LENGTH: Uint "ipv6.plen" "Payload length" "The length of what follows the fixed header";
    V6_NEXT: Uint "ipv6.nxt" "Next header" "What follows the fixed header" .names(PROTOCOLS);
    V6_HOP_LIMIT: Uint "ipv6.hlim" "Hop limit" "The hops that are left";
    V6_SOURCE: Address "ipv6.src" "Source" "The IPv6 source address";
    V6_DESTINATION: Address "ipv6.dst" "Destination" "The IPv6 destination address";
    V6_ADDRESS: Address "ipv6.addr" "Address" "Either IPv6 address" .any_of(&[&V6_SOURCE, &V6_DESTINATION]);
    V6_EXTENSION: None "ipv6.ext" "Extension header" "An extension header";
    V6_EXTENSION_NEXT: Uint "ipv6.ext.nxt" "Next header" "What follows an extension header" .names(PROTOCOLS);
    V6_EXTENSION_LENGTH: Uint "ipv6.ext.len" "Length" "An extension header's length, in its own units";
    V6_EXTENSION_DATA: Bytes "ipv6.ext.data" "Data" "An extension header's content";
    V6_FRAGMENT: Uint "ipv6.fraghdr" "Offset and flags" "The offset and flags of a fragment header" .bits(&[&V6_OFFSET, &V6_MORE]);
    V6_OFFSET: Uint "ipv6.fraghdr.offset" "Fragment offset" "The fragment's offset in units of 8 bytes" .mask(0xfff8);
    V6_MORE: Bool "ipv6.fraghdr.more" "More fragments" "This is not the last fragment" .mask(0x0001);
    V6_ID: Uint "ipv6.fraghdr.ident" "Identification" "The number that a packet's fragments share" .hex(4);
}

/// How long fragments wait for each other; the ids of a busy sender come round soon.
const FRAGMENT_LIFETIME: Duration = Duration::from_seconds(60);
const V6_HEADER: usize = 40;

/// The two ends of a packet.
pub(super) type Hosts = (IpAddr, IpAddr);

/// The state of IP and of what lies directly on it.
#[derive(Default)]
pub(super) struct Network {
    fragments: Partials<Option<(Hosts, IpNumber)>>,
    pub(super) streams: Streams,
}

#[derive(Clone, Copy)]
struct Fragment {
    id: u32,
    offset: u64,
    is_last: bool,
}

/// Where a chain of IPv6 extension headers leads.
pub(super) struct Chain {
    next: IpNumber,
    fragment: Option<Fragment>,
}

/// What the headers of either version say.
struct Header {
    protocol: Protocol,
    hosts: Hosts,
    length: usize,
    /// The length of the whole packet.
    declared: usize,
    chain: Chain,
}

pub(super) fn follow(network: &mut Network, walk: &mut Walk<'_>, data: Data<'_>) {
    if let Ok(header) = Ipv4HeaderSlice::from_slice(data.bytes()) {
        let offset = u64::from(header.fragments_offset().value()) * 8;
        let fragment = Fragment { id: header.identification().into(), offset, is_last: !header.more_fragments() };
        let header = Header {
            protocol: Protocol::Ipv4,
            hosts: (header.source_addr().into(), header.destination_addr().into()),
            length: header.slice().len(),
            declared: header.total_len().into(),
            chain: Chain { next: header.protocol(), fragment: header.is_fragmenting_payload().then_some(fragment) },
        };
        packet(network, walk, data, &header);
    } else if let Ok(header) = Ipv6HeaderSlice::from_slice(data.bytes()) {
        let reading = walk.read(data.after(V6_HEADER), |reader| extensions(reader, header.next_header()));
        let Ok(chain) = reading.result else { return };
        let header = Header {
            protocol: Protocol::Ipv6,
            hosts: (header.source_addr().into(), header.destination_addr().into()),
            length: V6_HEADER + reading.length,
            declared: if header.payload_length() == 0 { 0 } else { V6_HEADER + usize::from(header.payload_length()) },
            chain,
        };
        packet(network, walk, data, &header);
    }
}

fn packet(network: &mut Network, walk: &mut Walk<'_>, data: Data<'_>, header: &Header) {
    walk.enter(header.protocol, data.first(header.length as u64));
    // A host that offloads segmentation records a length of 0. Otherwise the length tells data from padding.
    let declared = if header.declared == 0 { data.span().len() } else { header.declared };
    let packet = data.first(declared as u64);
    if packet.is_cut && data.is_cut {
        walk.report_layer(
            &common::CUT,
            format!(
                "the packet was cut by the snap length: the capture has {} of its {declared} bytes",
                data.span().len()
            ),
        );
    } else if packet.is_cut {
        walk.report_layer(
            &rule::IP_LENGTH,
            format!("expected a packet of {declared} bytes, found only {}", data.span().len()),
        );
    }
    let (payload, length) = (packet.after(header.length), declared.saturating_sub(header.length));
    match header.chain.fragment {
        None => transport::follow(network, walk, (&header.hosts, header.chain.next), payload, length),
        Some(fragment) => add_fragment(network, walk, (header, fragment), payload, length),
    }
}

/// `length` is what the header declares for `payload`.
#[inline(never)]
fn add_fragment(
    network: &mut Network,
    walk: &mut Walk<'_>,
    (header, fragment): (&Header, Fragment),
    payload: Data<'_>,
    length: usize,
) {
    let &Header { protocol, hosts, ref chain, .. } = header;
    if chain.next != IpNumber::UDP && chain.next != IpNumber::TCP && protocol == Protocol::Ipv4 {
        return;
    }
    let total = fragment.is_last.then_some(fragment.offset + length as u64);
    let key = digest((hosts, fragment.id, (protocol == Protocol::Ipv4).then_some(chain.next.0)));
    let piece = Piece { key, offset: fragment.offset, bytes: payload.bytes(), total };
    let whole = network.fragments.add(piece, walk.trail(), OnConflict::StartOver, |ends| {
        *ends = ends.filter(|_| fragment.offset > 0).or(Some((hosts, chain.next)));
    });
    salvage(network, walk);
    if let Some(whole) = whole {
        walk.with_frames(whole.frames, |walk| reassembled(network, walk, whole.extra, &whole.bytes, false));
    }
}

fn reassembled(
    network: &mut Network,
    walk: &mut Walk<'_>,
    ends: Option<(Hosts, IpNumber)>,
    bytes: &[u8],
    is_cut: bool,
) {
    let Some((hosts, next)) = ends else { return };
    walk.with_source(SourceKind::Datagram, bytes, is_cut, |walk, data| {
        let reading = walk.read(data, |reader| extensions(reader, next));
        if let Ok(Chain { next, fragment: None }) = reading.result {
            transport::follow(network, walk, (&hosts, next), data.after(reading.length), bytes.len() - reading.length);
        }
    });
}

fn salvage(network: &mut Network, walk: &mut Walk<'_>) {
    for abandoned in network.fragments.take_abandoned() {
        walk.salvage(abandoned, "IP datagram", |walk, start, ends| reassembled(network, walk, ends, start, true));
    }
}

pub(super) fn expire(network: &mut Network, walk: &mut Walk<'_>, now: Time) {
    if network.fragments.is_empty() {
        return;
    }
    network.fragments.abandon_older(Some(now + (Duration::ZERO - FRAGMENT_LIFETIME)), "they did not come within 60 s");
    salvage(network, walk);
}

pub(super) fn finish(network: &mut Network, walk: &mut Walk<'_>) {
    network.fragments.abandon_all();
    salvage(network, walk);
    network.streams.finish(walk);
}

/// Reads extension headers, up to the payload or through a fragment header.
fn extensions(reader: &mut Reader<'_>, mut next: IpNumber) -> Step<Chain> {
    let mut fragment = None;
    while fragment.is_none() && matches!(next.0, 0 | 43 | 44 | 51 | 60) {
        reader.group(&V6_EXTENSION, |reader| {
            let kind = std::mem::replace(&mut next, IpNumber(reader.number(1, &V6_EXTENSION_NEXT)? as u8));
            let units = reader.number(1, &V6_EXTENSION_LENGTH)?;
            if kind == IpNumber::IPV6_FRAGMENTATION_HEADER {
                let (word, id) = (reader.number(2, &V6_FRAGMENT)?, reader.number(4, &V6_ID)? as u32);
                fragment = (word & !0x06 != 0).then_some(Fragment {
                    id,
                    offset: V6_OFFSET.extract(word) * 8,
                    is_last: !V6_MORE.is_set(word),
                });
                return Ok(());
            }
            let length = if kind == IpNumber::AUTHENTICATION_HEADER { 4 * (units + 2) } else { 8 * (units + 1) };
            reader.raw(length - 2, &V6_EXTENSION_DATA).map(drop)
        })?;
    }
    Ok(Chain { next, fragment })
}

pub(super) fn dissect_v4(reader: &mut Reader<'_>) -> Step {
    let header = reader.rest_span();
    reader.number(1, &FIRST_BYTE)?;
    reader.tree.derive(&HEADER_LENGTH, reader.since(header.start()), Stored::Uint(header.len() as u64));
    reader.layout(&[
        (1, &SERVICES),
        (2, &LENGTH),
        (2, &ID),
        (2, &FRAGMENT),
        (1, &TTL),
        (1, &PROTOCOL),
        (2, &CHECKSUM),
    ])?;
    addresses::<4>(reader, [&SOURCE, &DESTINATION])?;
    reader.remainder(&OPTIONS);
    Ok(())
}

pub(super) fn dissect_v6(reader: &mut Reader<'_>) -> Step<Chain> {
    reader.layout(&[(4, &V6_FIRST_WORD), (2, &V6_LENGTH)])?;
    let next = IpNumber(reader.number(1, &V6_NEXT)? as u8);
    reader.number(1, &V6_HOP_LIMIT)?;
    addresses::<16>(reader, [&V6_SOURCE, &V6_DESTINATION])?;
    extensions(reader, next)
}

fn addresses<const SIZE: usize>(reader: &mut Reader<'_>, fields: [&'static Field; 2]) -> Step
where
    IpAddr: From<[u8; SIZE]>,
{
    let both = reader.rest();
    reader.layout(&fields.map(|field| (SIZE as u64, field)))?;
    reader.summarize(|out| {
        for (address, separator) in both.as_chunks::<SIZE>().0.iter().zip(["", " → "]) {
            out.push_str(separator);
            Value::Address(IpAddr::from(*address)).write(out);
        }
    });
    Ok(())
}
