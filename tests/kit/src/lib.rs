//! What ampscope's tests, benchmarks and pictures share. It uses nothing of ampscope, and panics when anything fails.

pub mod load;
pub mod samples;
pub mod terminal;
pub mod wire;
