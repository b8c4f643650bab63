//! Bad input and bad places get a clear error, and nothing is lost.

use crate::run::{BASICS, sh};

#[test]
fn unusable_input_is_refused_with_its_cause() {
    let cases = [
        ("dump nothing.pcap", "no such file"),
        ("dump captures", "it is a folder"),
        ("dump Cargo.toml", "pcap"),
        ("dump -", "empty"),
        ("dump -f udp Cargo.toml", "-i INTERFACE"),
        ("dump --keys Cargo.toml -", "Cargo.toml"),
        ("dump --adm nowhere -", "nowhere"),
        ("dump -T fields -e amp.nme -", "did you mean `amp.name`"),
        ("dump -Y 'udp.prot == 1' -", "did you mean `udp.port`?\n  udp.prot == 1\n  ^^^^^^^^\n"),
        ("dump -Y 'udp.port == \"x\"' -", "\n              ^^^\n"),
        ("dump -Y \"$(printf '(%.0s' {1..5000})\" -", "nest"),
        ("explain v1-versoin", "did you mean `v1-version`"),
        ("decode --tui 01", "needs a terminal"),
    ];
    cases.into_iter().for_each(|(arguments, cause)| sh(&format!("ampscope {arguments}")).refused(cause));
}

#[test]
fn a_capture_that_ends_in_mid_frame_is_read_up_to_there() {
    let ran = sh("ampscope dump captures/cut-off.pcap");
    assert!(ran.err.contains("cut off in the middle of frame 5"));
    assert_eq!(ran.ok().lines().count(), 3);
}

#[test]
fn the_input_is_never_written_over() {
    for command in ["dump $T/a -w $T/link", "dump - -w $T/a <$T/a", "report $T/a -o $T/a"] {
        let script =
            format!("cp {BASICS} $T/a; ln -s a $T/link; ampscope {command}; code=$?; cmp {BASICS} $T/a && exit $code");
        sh(&script).refused("is the capture being read");
    }
}

#[test]
fn a_full_disk_is_an_error_that_leaves_the_old_file() {
    sh(&format!("ampscope dump {BASICS} >/dev/full")).refused("No space left");
    sh(&format!("ampscope dump {BASICS} -w $T/none/a")).refused("cannot write");
    for command in ["dump -q -w", "report -o"] {
        let check = "[[ $(cat $T/a) == old && $(ls -A $T) == a ]]";
        sh(&format!("echo old >$T/a; ulimit -f 1; ampscope {command} $T/a {BASICS}; code=$?; {check} && exit $code"))
            .refused("cannot write");
    }
}

#[test]
fn a_reader_that_has_had_enough_is_no_error() {
    let ran = sh("ampscope dump -V captures/dtnma23-tcpcl-acl-control.pcap | head -n 1");
    assert_eq!((ran.code, &*ran.err), (Some(0), ""));
}
