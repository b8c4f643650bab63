//! What a UDP datagram holds. Each carrier claims only what fits it exactly; the rest may be bare AMP.

use std::net::SocketAddr;

use super::{
    Content, bundle, ltp,
    stream::Streams,
    transport::Flow,
    udpcl,
    walk::{Data, Upper, Walk},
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
        let Upper { arrival, sockets, .. } = walk.state;
        for (endpoint, socket) in [(&mut arrival.source, flow.source), (&mut arrival.destination, flow.destination)] {
            endpoint.copy_from(sockets.get(Some(socket), |out| write_socket(out, socket)));
        }
        walk.deliver(Content::Bare, data, None);
    }
}

fn write_socket(out: &mut String, socket: SocketAddr) {
    if socket.is_ipv6() {
        return put!(out, "{socket}");
    }
    Value::Address(socket.ip()).write(out);
    out.push(':');
    out.number(socket.port());
}
