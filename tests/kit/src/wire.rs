//! Encoders for frames and carriers, written apart from the decoders that they test.

use crc::{CRC_16_IBM_SDLC, Crc};
use etherparse::PacketBuilder;

/// When every made-up capture starts, in Unix seconds.
pub const START: u64 = 1_797_000_000;
const DTN_EPOCH: u64 = 946_684_800;

/// An ipn node and service.
pub type Endpoint = (u8, u8);
/// The manager of made-up traffic.
pub const MANAGER: Endpoint = (1, 5);
/// Its first agent.
pub const AGENT: Endpoint = (2, 6);

/// The shortest CBOR head.
pub fn head(major: u8, value: u64) -> Vec<u8> {
    let (info, size) = match value {
        ..24 => (value as u8, 0),
        24..0x100 => (24, 1),
        0x100..0x1_0000 => (25, 2),
        0x1_0000..0x1_0000_0000 => (26, 4),
        _ => (27, 8),
    };
    [&[major << 5 | info], &value.to_be_bytes()[8 - size..]].concat()
}

/// A CBOR byte string.
pub fn byte_string(bytes: &[u8]) -> Vec<u8> {
    [&head(2, bytes.len() as u64), bytes].concat()
}

/// An SDNV.
pub fn sdnv(value: u64) -> Vec<u8> {
    (0..=value.max(1).ilog2() / 7)
        .rev()
        .map(|group| (value >> (7 * group)) as u8 & 0x7f | u8::from(group > 0) << 7)
        .collect()
}

/// A BPv7 bundle with a CRC on its primary block, made `number` milliseconds after [`START`].
pub fn bundle(from: Endpoint, to: Endpoint, number: u64, payload: &[u8]) -> Vec<u8> {
    let eid = |(node, service): Endpoint| [vec![0x82, 2, 0x82], head(0, node.into()), head(0, service.into())].concat();
    let created = [vec![0x82], head(0, (START - DTN_EPOCH) * 1000 + number), vec![0]].concat();
    let mut primary =
        [vec![0x89, 7, 0, 1], eid(to), eid(from), eid(from), created, head(0, 300_000), byte_string(&[0, 0])].concat();
    let crc = const { Crc::<u16>::new(&CRC_16_IBM_SDLC) }.checksum(&primary);
    primary.splice(primary.len() - 2.., crc.to_be_bytes());
    [vec![0x9f], primary, vec![0x85, 1, 1, 0, 0], byte_string(payload), vec![0xff]].concat()
}

/// An LTP segment of red data from engine `node`; the last is a checkpoint that ends the block.
pub fn ltp_red(node: u8, session: u64, offset: usize, data: &[u8], is_last: bool) -> Vec<u8> {
    let header = [
        vec![if is_last { 3 } else { 0 }],
        sdnv(node.into()),
        sdnv(session),
        vec![0, 1],
        sdnv(offset as u64),
        sdnv(data.len() as u64),
    ];
    [&header.concat()[..], if is_last { &[1, 0][..] } else { &[] }, data].concat()
}

/// What opens a TCPCL v4 session: the contact header, and SESS_INIT with no node ID.
pub fn tcpcl_opening() -> Vec<u8> {
    [&b"dtn!\x04\x00\x07\x00\x00"[..], &u64::MAX.to_be_bytes(), &u64::MAX.to_be_bytes(), &[0; 6]].concat()
}

/// A TCPCL v4 transfer in one segment.
pub fn tcpcl_transfer(id: u64, bundle: &[u8]) -> Vec<u8> {
    [&[1, 3][..], &id.to_be_bytes(), &[0; 4], &(bundle.len() as u64).to_be_bytes(), bundle].concat()
}

/// A pcap file of Ethernet frames between 127.0.0.NODE addresses.
pub struct Pcap {
    /// The file.
    pub bytes: Vec<u8>,
    /// The next frame's time since [`START`]. Each frame adds one.
    pub millis: u64,
}

impl Default for Pcap {
    fn default() -> Self {
        Self { bytes: [0xa1b2_c3d4_u32, 0x0004_0002, 0, 0, 0x40000, 1].map(u32::to_le_bytes).concat(), millis: 0 }
    }
}

impl Pcap {
    /// Adds any frame.
    pub fn frame(&mut self, frame: &[u8]) -> &mut Self {
        let header = [START + self.millis / 1000, self.millis % 1000 * 1000, frame.len() as u64, frame.len() as u64];
        self.bytes.extend(header.into_iter().flat_map(|word| (word as u32).to_le_bytes()).chain(frame.iter().copied()));
        self.millis += 1;
        self
    }

    /// Adds a datagram between two nodes' ports.
    pub fn udp(&mut self, (from, to): (u8, u8), port: u16, payload: &[u8]) -> &mut Self {
        let mut frame = Vec::new();
        let builder = PacketBuilder::ethernet2([0; 6], [0; 6]).ipv4([127, 0, 0, from], [127, 0, 0, to], 64);
        builder.udp(port, port).write(&mut frame, payload).unwrap();
        self.frame(&frame)
    }

    /// Adds a TCP segment between ports 4556; one without payload is a SYN.
    pub fn tcp(&mut self, (from, to): (u8, u8), sequence: u32, payload: &[u8]) -> &mut Self {
        let mut frame = Vec::new();
        let builder = PacketBuilder::ethernet2([0; 6], [0; 6]).ipv4([127, 0, 0, from], [127, 0, 0, to], 64);
        let builder = builder.tcp(4556, 4556, sequence, u16::MAX);
        if payload.is_empty() { builder.syn() } else { builder.psh() }.write(&mut frame, payload).unwrap();
        self.frame(&frame)
    }

    /// Adds a PDU in a bundle of its own, over UDP.
    pub fn pdu(&mut self, from: Endpoint, to: Endpoint, pdu: &[u8]) -> &mut Self {
        self.udp((from.0, to.0), 4556, &bundle(from, to, self.millis, pdu))
    }
}
