//! BPSec (RFC 9172) and its default security contexts (RFC 9173).

mod block;
mod crypto;
mod keys;
mod process;

pub(super) use block::{FIELDS, encrypted_blocks, security_block};
pub(crate) use keys::Keys;
pub(super) use process::{Protected, process};
use serde::{Deserialize, Serialize};

pub(super) const BIB: u64 = 11;
pub(super) const BCB: u64 = 12;

/// What is known of a payload's integrity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Protection {
    /// No security block has it as a target.
    Unprotected,
    /// One has, but could not be checked.
    NoKey,
    Verified,
    /// Some security block of the bundle did not check out.
    Failed,
}

impl Protection {
    pub(crate) const ALL: [Self; 4] = [Self::Unprotected, Self::NoKey, Self::Verified, Self::Failed];
    pub(crate) const NAMES: [&str; 4] = ["unprotected", "no key", "verified", "failed"];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// How a bundle is secured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Security {
    pub(crate) payload: Protection,
    /// A security block covers the primary block, as a target or by its scope; or may, where it could not be read.
    pub(crate) covers_primary: bool,
}
