//! On a machine that has other work, where two threads can get in each other's way.

use std::{
    hint,
    sync::atomic::{AtomicBool, Ordering},
    thread,
};

use ampscope_kit::load::Carrier;

use crate::{PROGRAM, load, measure::seconds};

pub(crate) fn run() {
    static IS_DONE: AtomicBool = AtomicBool::new(false);
    let spin = || {
        while !IS_DONE.load(Ordering::Relaxed) {
            hint::spin_loop();
        }
    };
    let (path, mut rivals) = (load("amp-v1", Carrier::Udp, 100_000), Vec::new());
    println!("| busy threads | `dump` | kept to one core |\n|--:|--:|--:|");
    for count in [0, 1, 2, 4] {
        rivals.resize_with(count, || thread::spawn(spin));
        let [free, kept] = seconds([&[PROGRAM, "dump", &path], &["taskset", "-c", "0", PROGRAM, "dump", &path]]);
        println!("| {count} | {free:.2} s | {kept:.2} s |");
    }
    IS_DONE.store(true, Ordering::Relaxed);
    rivals.into_iter().for_each(|rival| rival.join().unwrap());
}
