//! The terminal UI on a million PDUs.

use std::{
    fs,
    path::Path,
    thread,
    time::{Duration, Instant},
};

use ampscope_kit::{load::Carrier, terminal::Terminal};

use crate::{FOLDER, PROGRAM, load, measure::median};

fn millis(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}

/// Moves down a row at a time while the screen shows `activity`. Returns the median and the longest wait.
fn keys_during(terminal: &mut Terminal, activity: &str) -> String {
    terminal.expect(activity).press("g").expect(" 1 of ");
    let (mut waits, start) = (Vec::new(), Instant::now());
    while terminal.screen().contents().contains(activity) {
        let (pressed, place) = (Instant::now(), format!(" {} of ", waits.len() + 2));
        terminal
            .press("j")
            .until(&place, |screen| screen.contents().lines().nth(2).is_some_and(|title| title.contains(&place)));
        waits.push(millis(pressed));
        thread::sleep(Duration::from_millis(30));
    }
    let (count, worst) = (waits.len(), waits.iter().copied().fold(0.0, f64::max));
    format!("{:.1} s | {:.1} ms | {worst:.1} ms | {count}", start.elapsed().as_secs_f64(), median(waits))
}

pub(crate) fn run() {
    let (path, start) = (load("amp-v1", Carrier::Udp, 1_000_000), Instant::now());
    let mut terminal = Terminal::start(&[PROGRAM, &path], Path::new(FOLDER), (160, 50));
    terminal.expect("EXECSET n=500");
    println!(
        "First screen after {:.0} ms.\n\n| | takes | median key | slowest key | keys |\n|---|--:|--:|--:|--:|",
        millis(start)
    );
    println!("| loading | {} |", keys_during(&mut terminal, "loading"));
    println!("| filtering | {} |", keys_during(terminal.press("/amp.name == inspect\r"), "Filtering "));
    let process = |file: &str| fs::read_to_string(format!("/proc/{}/{file}", terminal.pid())).unwrap();
    let ticks = || process("stat").split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>();
    thread::sleep(Duration::from_secs(1));
    let before = ticks();
    thread::sleep(Duration::from_secs(3));
    let peak: f64 =
        process("status").split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
    println!("\nPeak memory {:.0} MB; {} clock ticks of CPU in 3 idle seconds.", peak * 1024.0 / 1e6, ticks() - before);
}
