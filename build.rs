//! Turns live capture on only where libpcap can be linked, so that a plain `cargo install` always succeeds.

use std::{env, fs, path::PathBuf, process::Command};

/// Where the development package of libpcap puts its header; installing it makes cargo probe again.
const HEADER: &str = "/usr/include/pcap.h";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=LIBPCAP_LIBDIR");
    if env::var_os("CARGO_FEATURE_LIVE").is_none() {
        return;
    }
    if let Some(watched) = [HEADER, "/usr/include"].into_iter().find(|path| fs::metadata(path).is_ok()) {
        println!("cargo::rerun-if-changed={watched}");
    }
    if links_libpcap() == Some(true) {
        println!("cargo::rustc-cfg=libpcap");
    } else {
        println!("cargo::warning=libpcap was not found: building without live capture");
    }
}

/// Links an empty program against the library, with the compiler and linker that the real build uses.
fn links_libpcap() -> Option<bool> {
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    let source = folder.join("probe.rs");
    fs::write(&source, "fn main() {}").ok()?;
    let library = if env::var_os("CARGO_CFG_WINDOWS").is_some() { "wpcap" } else { "pcap" };
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc.arg(&source).args(["-l", library, "--target", &env::var("TARGET").ok()?, "--out-dir"]).arg(&folder);
    if let Some(folder) = env::var_os("LIBPCAP_LIBDIR") {
        rustc.arg("-L").arg(folder);
    }
    if let Ok(linker) = env::var("RUSTC_LINKER") {
        rustc.arg(format!("-Clinker={linker}"));
    }
    Some(rustc.output().ok()?.status.success())
}
