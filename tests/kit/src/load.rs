//! Large captures: the recordings' real PDUs over and over, between one manager and up to 50 agents.

use std::collections::HashMap;

use crate::{
    samples::Sample,
    wire::{self, Endpoint, MANAGER, Pcap},
};

const AGENTS: usize = 50;
const LTP_SEGMENT: usize = 128;

/// What carries the bundles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    /// A datagram each.
    Udp,
    /// A TCPCL v4 session for each agent.
    Tcpcl,
    /// A red LTP block each, in segments of 128 bytes.
    Ltp,
}

/// Sender, receiver and PDU, without end. Each round replays one recording with the next agent.
pub fn pdus(dialect: &str) -> impl Iterator<Item = (Endpoint, Endpoint, Vec<u8>)> {
    let (samples, is_v1) = (Sample::of_dialect(dialect), dialect == "amp-v1");
    (0..).flat_map(move |round: usize| {
        let agent = (2 + (round % (AGENTS - AGENTS % samples.len())) as u8, 6);
        let replay = |message: &crate::samples::Message| {
            let is_control = if is_v1 { message.hex[2] == 0x14 } else { message.src.starts_with("ipn:1.") };
            let pdu = if is_v1 { with_nonce_of_round(&message.hex, round as u64) } else { message.hex.clone() };
            if is_control { (MANAGER, agent, pdu) } else { (agent, MANAGER, pdu) }
        };
        samples[round % samples.len()].messages.iter().map(replay).collect::<Vec<_>>()
    })
}

/// Makes a first set's nonce of up to 16 bits differ from round to round.
fn with_nonce_of_round(pdu: &[u8], round: u64) -> Vec<u8> {
    let (nonce, rest) = match pdu {
        [1, 0x82, _, ..0x98, nonce @ ..0x18, rest @ ..] | [1, 0x82, _, ..0x98, 0x18, nonce, rest @ ..] => {
            (u64::from(*nonce), rest)
        }
        [1, 0x82, _, ..0x98, 0x19, high, low, rest @ ..] => (u16::from_be_bytes([*high, *low]).into(), rest),
        _ => return pdu.to_vec(),
    };
    [&pdu[..4], &wire::head(0, round << 16 | nonce), rest].concat()
}

/// A capture of `count` PDUs, with a frame every millisecond.
pub fn capture(dialect: &str, carrier: Carrier, count: usize) -> Vec<u8> {
    let (mut pcap, mut sent) = (Pcap::default(), HashMap::new());
    for ((from, to, pdu), number) in pdus(dialect).take(count).zip(0..) {
        let (nodes, bundle) = ((from.0, to.0), wire::bundle(from, to, number, &pdu));
        match carrier {
            Carrier::Udp => {
                pcap.udp(nodes, 4556, &bundle);
            }
            Carrier::Tcpcl => {
                if !sent.contains_key(&nodes) {
                    for nodes in [nodes, (nodes.1, nodes.0)] {
                        pcap.tcp(nodes, 1, &wire::tcpcl_opening()[..6]).tcp(nodes, 7, &wire::tcpcl_opening()[6..]);
                        sent.insert(nodes, 1 + wire::tcpcl_opening().len() as u32);
                    }
                }
                let transfer = wire::tcpcl_transfer(number, &bundle);
                pcap.tcp(nodes, sent[&nodes], &transfer);
                sent.insert(nodes, sent[&nodes] + transfer.len() as u32);
            }
            Carrier::Ltp => {
                for (data, offset) in bundle.chunks(LTP_SEGMENT).zip((0..).step_by(LTP_SEGMENT)) {
                    pcap.udp(
                        nodes,
                        1113,
                        &wire::ltp_red(from.0, number + 1, offset, data, offset + data.len() == bundle.len()),
                    );
                }
            }
        }
    }
    pcap.bytes
}
