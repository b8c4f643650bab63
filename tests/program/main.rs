//! The program as users run it. Tests that need tshark are ignored by default; `scripts/test` runs them too.
#![cfg(target_os = "linux")]

mod analysis;
mod errors;
mod inputs;
mod limits;
mod live;
mod outputs;
mod promises;
mod recordings;
mod run;
mod terminal;
mod wireshark;
