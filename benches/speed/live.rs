//! Capturing on loopback.

use std::{
    io::{BufRead, BufReader},
    net::UdpSocket,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use ampscope_kit::{load, wire};

use crate::PROGRAM;

const RATE: u32 = 20_000;
const SECONDS: u32 = 10;

pub(crate) fn run() {
    let pdus = load::pdus("amp-v1").take((RATE * SECONDS) as usize);
    let bundles: Vec<_> = pdus.zip(0..).map(|((from, to, pdu), number)| wire::bundle(from, to, number, &pdu)).collect();
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = socket.local_addr().unwrap();
    let mut command = Command::new(PROGRAM);
    command.args([
        "dump",
        "-i",
        "lo",
        "-f",
        &format!("udp port {}", address.port()),
        "-a",
        &format!("duration:{}", SECONDS + 2),
    ]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let first = said.next().unwrap();
    assert!(first.contains("capturing"), "{first}");
    let start = Instant::now();
    for (bundle, number) in bundles.iter().zip(0..) {
        thread::sleep((Duration::from_secs(1) * number / RATE).saturating_sub(start.elapsed()));
        socket.send_to(bundle, address).unwrap();
    }
    let taken = start.elapsed().as_secs_f64();
    println!("Sent {} PDUs in {taken:.1} s; {}", bundles.len(), said.last().unwrap());
    child.wait().unwrap();
}
