//! What a UDP datagram holds. Each carrier claims only what fits it exactly; the rest may be bare AMP.

use std::net::SocketAddr;

use super::{
    Content, bundle, ltp,
    stream::Streams,
    transport::Flow,
    udpcl,
    walk::{Data, Walk},
};
use crate::{
    support::text::{Append, put},
    tree::Value,
};

/// `length` is what UDP declares for `data`, of which the capture may hold less.
pub(super) fn follow(streams: &mut Streams, walk: &mut Walk<'_>, flow: Flow, data: Data<'_>, length: usize) {
    let is_claimed = data.span().is_empty()
        || bundle::only(walk, data)
        || udpcl::follow(walk, flow, data)
        || ltp::follow(walk, data, length)
        || streams.packets(walk, flow, data);
    if !is_claimed {
        let arrival = &mut walk.state.arrival;
        write_socket(&mut arrival.source, flow.source);
        write_socket(&mut arrival.destination, flow.destination);
        walk.deliver(Content::Bare, data, None);
    }
}

fn write_socket(out: &mut String, socket: SocketAddr) {
    out.clear();
    if socket.is_ipv6() {
        return put!(out, "{socket}");
    }
    Value::Address(socket.ip()).write(out);
    out.push(':');
    out.number(socket.port());
}
