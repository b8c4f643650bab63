//! Every fuzz target in one program; `FUZZ_TARGET` names the one to run. `scripts/fuzz` builds and runs it.
#![no_main]

use std::sync::LazyLock;

use ampscope::exercise::{ALL, Exercise};

static TARGET: LazyLock<Exercise> = LazyLock::new(|| {
    let wanted = std::env::var("FUZZ_TARGET").unwrap_or_default();
    let target = ALL.into_iter().find(|(name, _)| *name == wanted);
    target.unwrap_or_else(|| panic!("FUZZ_TARGET must be one of {:?}", ALL.map(|(name, _)| name))).1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
