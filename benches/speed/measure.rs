//! Timing programs.

use std::{
    process::{Command, Stdio},
    time::Instant,
};

/// Programs take turns for this many rounds, or for fewer once they have had `BUDGET` seconds.
const ROUNDS: usize = 31;
const BUDGET: f64 = 60.0;

fn once(command: &[&str]) -> f64 {
    let start = Instant::now();
    let status = Command::new(command[0]).args(&command[1..]).stdout(Stdio::null()).stderr(Stdio::null()).status();
    assert!(status.is_ok_and(|status| matches!(status.code(), Some(0 | 1))), "{command:?} failed");
    start.elapsed().as_secs_f64()
}

/// The median seconds of each command. They run in turns, so that a busy machine slows all alike.
pub(crate) fn seconds<const N: usize>(commands: [&[&str]; N]) -> [f64; N] {
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < 3 || (rounds.len() < ROUNDS && start.elapsed().as_secs_f64() < BUDGET) {
        rounds.push(commands.map(once));
    }
    std::array::from_fn(|index| median(rounds.iter().map(|round| round[index]).collect()))
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The peak of resident memory, as GNU time tells it.
pub(crate) fn megabytes(command: &[&str]) -> f64 {
    let output = Command::new("time").args(["-f", "%M"]).args(command).stdout(Stdio::null()).output().unwrap();
    String::from_utf8_lossy(&output.stderr).lines().last().unwrap().parse::<f64>().unwrap() * 1024.0 / 1e6
}
