//! UDP and TCP headers. No port means anything: what they carry is told by its content.

use std::net::SocketAddr;

use etherparse::{IpNumber, TcpHeaderSlice, UdpHeaderSlice};

use super::{
    Protocol, datagram,
    ip::{Hosts, Network},
    rule,
    stream::Segment,
    walk::{Data, Walk},
};
use crate::{
    support::text::Append,
    tree::Field,
    wire::{Reader, Step},
};

crate::tree::fields! {
    UDP_SOURCE: Uint "udp.srcport" "Source port" "The UDP source port";
    UDP_DESTINATION: Uint "udp.dstport" "Destination port" "The UDP destination port";
    UDP_PORT: Uint "udp.port" "Port" "Either UDP port" .any_of(&[&UDP_SOURCE, &UDP_DESTINATION]);
    UDP_LENGTH: Uint "udp.length" "Length" "The length of the header and its payload";
    UDP_CHECKSUM: Uint "udp.checksum" "Checksum" "The checksum; it is not checked, since loopback records wrong ones" .hex(2);

    TCP_SOURCE: Uint "tcp.srcport" "Source port" "The TCP source port";
    TCP_DESTINATION: Uint "tcp.dstport" "Destination port" "The TCP destination port";
    TCP_PORT: Uint "tcp.port" "Port" "Either TCP port" .any_of(&[&TCP_SOURCE, &TCP_DESTINATION]);
    SEQUENCE: Uint "tcp.seq_raw" "Sequence number" "The sequence number as it is on the wire";
    ACKNOWLEDGED: Uint "tcp.ack_raw" "Acknowledgment number" "The acknowledgment number as it is on the wire";
    OFFSET_AND_FLAGS: Uint "tcp.offset_flags" "Header length and flags" "The data offset and the flags" .bits(&[&WORDS, &FLAGS]);
    WORDS: Uint "tcp.data_offset" "Header words" "The header's length in words of 4 bytes" .mask(0xf000);
    FLAGS: Uint "tcp.flags" "Flags" "The control bits" .mask(0x0fff) .bits(&[&ACK, &PUSH, &RESET, &SYN, &FIN]);
    ACK: Bool "tcp.flags.ack" "ACK" "The acknowledgment number counts" .mask(0x10);
    PUSH: Bool "tcp.flags.push" "PSH" "The data is to be handed on at once" .mask(0x08);
    RESET: Bool "tcp.flags.reset" "RST" "The connection is reset" .mask(0x04);
    SYN: Bool "tcp.flags.syn" "SYN" "The stream begins" .mask(0x02);
    FIN: Bool "tcp.flags.fin" "FIN" "The stream ends" .mask(0x01);
    WINDOW: Uint "tcp.window_size_value" "Window" "The receive window, before scaling";
    TCP_CHECKSUM: Uint "tcp.checksum" "Checksum" "The checksum; it is not checked, since loopback records wrong ones" .hex(2);
    URGENT: Uint "tcp.urgent_pointer" "Urgent pointer" "The urgent pointer";
    OPTIONS: Bytes "tcp.options" "Options" "The options of a TCP header";
}

/// One direction between two sockets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Flow {
    pub(super) source: SocketAddr,
    pub(super) destination: SocketAddr,
}

impl Flow {
    fn new(&(source, destination): &Hosts, ports: (u16, u16)) -> Self {
        Self { source: SocketAddr::new(source, ports.0), destination: SocketAddr::new(destination, ports.1) }
    }

    pub(super) fn reversed(self) -> Self {
        Self { source: self.destination, destination: self.source }
    }
}

/// `length` is what IP declares for `data`, of which the capture may hold less.
pub(super) fn follow(
    network: &mut Network,
    walk: &mut Walk<'_>,
    (hosts, protocol): (&Hosts, IpNumber),
    data: Data<'_>,
    length: usize,
) {
    if let (IpNumber::UDP, Ok(header)) = (protocol, UdpHeaderSlice::from_slice(data.bytes())) {
        let header_length = header.slice().len();
        walk.state.tally.udp_datagrams += 1;
        walk.enter(Protocol::Udp, data.first(header_length as u64));
        let declared =
            Some(usize::from(header.length())).filter(|declared| *declared >= header_length).unwrap_or(length);
        let whole = data.first(declared as u64);
        if whole.is_cut && !data.is_cut {
            walk.report_layer(
                &rule::IP_LENGTH,
                format!("expected a datagram of {declared} bytes, found only {}", data.span().len()),
            );
        }
        let flow = Flow::new(hosts, (header.source_port(), header.destination_port()));
        datagram::follow(
            &mut network.streams,
            walk,
            flow,
            whole.after(header_length),
            declared.saturating_sub(header_length),
        );
    } else if let (IpNumber::TCP, Ok(header)) = (protocol, TcpHeaderSlice::from_slice(data.bytes())) {
        let header_length = header.slice().len();
        walk.state.tally.tcp_segments += 1;
        walk.enter(Protocol::Tcp, data.first(header_length as u64));
        let segment = Segment {
            flow: Flow::new(hosts, (header.source_port(), header.destination_port())),
            sequence: header.sequence_number(),
            acknowledged: header.ack().then(|| header.acknowledgment_number()),
            is_first: header.syn(),
            data: data.after(header_length),
            length: length.saturating_sub(header_length),
        };
        if !header.rst() {
            network.streams.segment(walk, segment);
        }
    }
}

fn ports(reader: &mut Reader<'_>, [source, destination]: [&'static Field; 2]) -> Step {
    let (source, destination) = (reader.number(2, source)?, reader.number(2, destination)?);
    reader.summarize(|out| {
        out.number(source);
        out.push_str(" → ");
        out.number(destination);
    });
    Ok(())
}

pub(super) fn dissect_udp(reader: &mut Reader<'_>) -> Step {
    ports(reader, [&UDP_SOURCE, &UDP_DESTINATION])?;
    reader.layout(&[(2, &UDP_LENGTH), (2, &UDP_CHECKSUM)])
}

pub(super) fn dissect_tcp(reader: &mut Reader<'_>) -> Step {
    ports(reader, [&TCP_SOURCE, &TCP_DESTINATION])?;
    reader.layout(&[
        (4, &SEQUENCE),
        (4, &ACKNOWLEDGED),
        (2, &OFFSET_AND_FLAGS),
        (2, &WINDOW),
        (2, &TCP_CHECKSUM),
        (2, &URGENT),
    ])?;
    reader.remainder(&OPTIONS);
    Ok(())
}
