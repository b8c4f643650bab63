//! Pipes, and capturing on loopback.

use std::{
    io::{BufRead, BufReader, Read, Write},
    process::Child,
};

use ampscope_kit::samples::Sample;

use crate::run::{BASICS, command, sh};

fn signal(child: &Child, name: &str) {
    sh(&format!("kill -{name} {}", child.id())).ok();
}

#[test]
fn lines_appear_while_the_pipe_is_open_and_ctrl_c_ends_with_counts() {
    let mut child = command("exec ampscope -").spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&Sample::named("dtnma23-udpcl-basics").bytes()).unwrap();
    assert_eq!(BufReader::new(child.stdout.as_mut().unwrap()).lines().take(34).count(), 34);
    signal(&child, "INT");
    let mut said = String::new();
    child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert!(child.wait().unwrap().success() && said.contains("34 frames, 34 PDUs"), "{said}");
}

#[test]
fn a_killed_capture_leaves_a_readable_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut child = command("exec ampscope dump - -w $T/a").env("T", folder.path()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&Sample::named("dtnma23-udpcl-basics").bytes()).unwrap();
    assert_eq!(BufReader::new(child.stdout.as_mut().unwrap()).lines().take(34).count(), 34);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(
        sh(&format!("ampscope dump {}/a", folder.path().display())).ok(),
        sh(&format!("ampscope dump {BASICS}")).ok()
    );
}

#[test]
fn a_silent_fifo_ends_with_its_duration() {
    let script = format!("mkfifo $T/a; exec 3<>$T/a; cat {BASICS} >&3; ampscope dump $T/a -a duration:2");
    assert_eq!(sh(&script).ok().lines().count(), 34);
}

#[cfg(libpcap)]
#[test]
#[ignore = "needs the right to capture; scripts/test gives it"]
fn samples_sent_over_loopback_are_read_back() {
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = socket.local_addr().unwrap();
    let pdus: Vec<_> =
        ["amp-mid", "amp-08", "amp-v1"].iter().flat_map(|dialect| ampscope_kit::load::pdus(dialect).take(5)).collect();
    let script =
        format!("exec ampscope dump -i lo -f 'udp port {}' -c 15 -a duration:30 -T fields -e amp", address.port());
    let mut child = command(&script).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let first = said.next().unwrap();
    assert!(first.contains("capturing on lo"), "{first}");
    for ((from, to, pdu), number) in pdus.iter().zip(0..) {
        socket.send_to(&ampscope_kit::wire::bundle(*from, *to, number, pdu), address).unwrap();
    }
    let expected: String = pdus.iter().map(|(.., pdu)| hex::encode(pdu) + "\n").collect();
    assert_eq!(String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap(), expected);
    assert!(said.any(|line| line.contains("15 frames, 15 PDUs, 0 dropped")));
}

#[cfg(not(libpcap))]
#[test]
fn without_libpcap_capturing_says_what_to_install() {
    sh("ampscope dump -i lo").refused("install libpcap-dev");
}
