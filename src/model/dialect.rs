//! The generations of AMP.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A wire generation of AMP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Dialect {
    /// `amp-mid`: SDNVs and MIDs, as ION spoke from 2015 to 2016.
    Mid,
    /// `amp-08`: draft-birrane-dtn-amp-08.
    Draft08,
    /// `amp-v1`: draft-ietf-dtn-amp, version 1.
    V1,
}

impl Dialect {
    pub(crate) const ALL: [Self; 3] = [Self::Mid, Self::Draft08, Self::V1];

    /// `amp-mid`, `amp-08` or `amp-v1`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mid => "amp-mid",
            Self::Draft08 => "amp-08",
            Self::V1 => "amp-v1",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// One release's reading of a dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Variant {
    Agent02,
    Agent00,
    Dtnmp,
    Flat,
    Wrapped,
    Draft,
}

impl Variant {
    pub(crate) const ALL: [Self; 6] =
        [Self::Agent02, Self::Agent00, Self::Dtnmp, Self::Flat, Self::Wrapped, Self::Draft];
    pub(crate) const NAMES: [&str; 6] = ["agent-02", "agent-00", "dtnmp", "flat", "wrapped", "draft"];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|variant| variant.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn family(self) -> Family {
        match self {
            Self::Agent02 => Family::Agent02,
            Self::Agent00 => Family::Agent00,
            Self::Dtnmp => Family::Dtnmp,
            Self::Flat | Self::Wrapped | Self::Draft => Family::Draft08,
        }
    }
}

/// A space in which models have their numbers. Each variant of `amp-mid` numbers its objects anew.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Family {
    #[serde(rename = "dtnmp")]
    Dtnmp,
    #[serde(rename = "agent-00")]
    Agent00,
    #[serde(rename = "agent-02")]
    Agent02,
    #[serde(rename = "amp-08")]
    Draft08,
    #[default]
    #[serde(rename = "amp-v1")]
    V1,
}

impl Family {
    pub(crate) fn dialect(self) -> Dialect {
        match self {
            Self::Dtnmp | Self::Agent00 | Self::Agent02 => Dialect::Mid,
            Self::Draft08 => Dialect::Draft08,
            Self::V1 => Dialect::V1,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Dtnmp => "amp-mid/dtnmp",
            Self::Agent00 => "amp-mid/agent-00",
            Self::Agent02 => "amp-mid/agent-02",
            Self::Draft08 | Self::V1 => self.dialect().name(),
        }
    }
}
