//! Every figure of docs/performance.md, printed as Markdown. `scripts/bench [PART...]` runs it.

mod busy;
mod live;
mod measure;
mod scale;
mod tshark;
mod tui;

use std::{
    fs,
    path::{Path, PathBuf},
};

use ampscope_kit::load::{self, Carrier};

const PROGRAM: &str = env!("CARGO_BIN_EXE_ampscope");
const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

/// The path of a load capture, which is made if it is not there yet.
fn load(dialect: &str, carrier: Carrier, count: usize) -> String {
    let path: PathBuf = Path::new(FOLDER).join(format!("{dialect}-{carrier:?}-{count}.pcap"));
    if !path.exists() {
        let unfinished = path.with_extension("part");
        fs::write(&unfinished, load::capture(dialect, carrier, count))
            .and_then(|()| fs::rename(unfinished, &path))
            .unwrap();
    }
    path.display().to_string()
}

fn main() {
    let parts: [(&str, fn()); 6] = [
        ("tshark", tshark::beside),
        ("plugin", tshark::plugin),
        ("scale", scale::run),
        ("busy", busy::run),
        ("live", live::run),
        ("tui", tui::run),
    ];
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in parts.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|part| part == name))
    {
        println!("\n## {name}\n");
        run();
    }
}
