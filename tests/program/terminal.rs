//! The terminal UI and the progress bar, driven through a pseudo-terminal.

use std::fs;

use ampscope_kit::{samples::Sample, terminal::Terminal};

use crate::run::{PROGRAM, sh};

const SIZE: (u16, u16) = (80, 24);

fn folder_with_sample() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.pcap"), Sample::named("dtnma23-udpcl-basics").bytes()).unwrap();
    folder
}

fn folder_with_load() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a"), ampscope_kit::load::capture("amp-08", ampscope_kit::load::Carrier::Udp, 2000))
        .unwrap();
    folder
}

#[test]
fn open_filter_select_a_byte_export_and_quit() {
    let folder = folder_with_sample();
    fs::write(folder.path().join("out.jsonl"), "old").unwrap();
    let mut terminal = Terminal::start(&[PROGRAM], folder.path(), SIZE);
    terminal.expect("a.pcap").press("\r").expect("34 PDUs");
    terminal.press("/amp.nonce == 1\r").expect("1 of 2");
    terminal.click("22 05").expect("amp.ari.type  offset 8 in the PDU, length 1");
    terminal.press("yx").expect("clipboard");
    terminal.press("elout.jsonl\r").expect("Overwrite it?");
    assert_eq!(fs::read_to_string(folder.path().join("out.jsonl")).unwrap(), "old");
    terminal.press("y").expect("Wrote 2 PDUs to out.jsonl").press("q");
    assert_eq!(terminal.finish(), 0);
    assert!(terminal.output().contains("\x1b]52;c;MjI="), "the clipboard did not get \"22\"");
    let expected = sh("ampscope dump -2 -T jsonl -Y 'amp.nonce == 1' captures/dtnma23-udpcl-basics.pcap").ok();
    assert_eq!(fs::read_to_string(folder.path().join("out.jsonl")).unwrap(), expected);
}

#[test]
fn quitting_waits_for_an_export() {
    let folder = folder_with_load();
    let mut terminal = Terminal::start(&[PROGRAM, "a"], folder.path(), SIZE);
    assert_eq!(terminal.expect("2000 PDUs").press("elout\rq").finish(), 0);
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap().lines().count(), 2000);
}

#[test]
fn a_signal_restores_the_terminal() {
    let folder = folder_with_sample();
    let mut terminal = Terminal::start(&[PROGRAM, "a.pcap"], folder.path(), SIZE);
    sh(&format!("kill -TERM {}", terminal.expect("34 PDUs").pid())).ok();
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn a_live_pipe_is_followed_paused_resumed_and_saved_whole() {
    use std::io::Write;
    let (folder, capture) = (tempfile::tempdir().unwrap(), Sample::named("dtnma23-udpcl-basics").bytes());
    sh(&format!("mkfifo {}/pipe", folder.path().display())).ok();
    let mut terminal =
        Terminal::start(&["bash", "-c", &format!("TMPDIR=. exec '{PROGRAM}' - <pipe")], folder.path(), SIZE);
    let mut pipe = fs::File::options().write(true).open(folder.path().join("pipe")).unwrap();
    pipe.write_all(&capture[..700]).unwrap();
    terminal.expect("2 of 2").expect("live").press("p").expect("paused, 0 new");
    pipe.write_all(&capture[700..]).unwrap();
    terminal.expect("paused, 32 new").expect("2 of 2").press("p").expect("34 of 34");
    terminal.press("w\r").expect("Wrote 34 frames").press("q");
    assert_eq!(terminal.finish(), 0);
    let saved = sh(&format!("cd {} && ls -A && ampscope dump *.pcapng", folder.path().display())).ok();
    assert_eq!(
        saved,
        format!("ampscope-capture.pcapng\npipe\n{}", sh("ampscope dump captures/dtnma23-udpcl-basics.pcap").ok())
    );
}

#[test]
fn a_full_disk_is_a_message() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a"), ampscope_kit::load::capture("amp-08", ampscope_kit::load::Carrier::Udp, 5000))
        .unwrap();
    let mut terminal =
        Terminal::start(&["bash", "-c", &format!("ulimit -f 300; exec '{PROGRAM}' a")], folder.path(), SIZE);
    terminal.expect("Reading has stopped: cannot write").expect("incomplete").press("G").expect("AMP: ").press("q");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn a_long_run_shows_a_bar_that_ctrl_c_takes_away() {
    let folder = folder_with_load();
    // Nothing reads the pipe, so the run lasts until it is stopped.
    let script = format!("trap 'echo stopped' INT; '{PROGRAM}' dump -V a | sleep 60");
    let mut terminal = Terminal::start(&["bash", "-c", &script], folder.path(), SIZE);
    terminal
        .until("the bar at rest", |screen| screen.contents().contains(" left") && screen.cursor_position() == (0, 0));
    terminal.press("\x03").expect("stopped");
    assert_eq!(terminal.screen().contents().trim(), "stopped");
}
