//! The types of values and objects, with one name across the dialects.

use std::{fmt, iter};

use serde::{Deserialize, Serialize};

use crate::tree::{Names, name_in};

macro_rules! types {
    ($($variant:ident $name:literal)*) => {
        /// The type of a value, or the kind of an object. Each dialect has codes for some of these.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub(crate) enum Type {
            $(#[serde(rename = $name)] $variant),*
        }

        impl Type {
            const ALL: &[Self] = &[$(Self::$variant),*];

            fn named_exactly(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

types! {
    Null "NULL" Bool "BOOL" Byte "BYTE" Int "INT" Uint "UINT" Vast "VAST" Uvast "UVAST" Sdnv "SDNV"
    Real32 "REAL32" Real64 "REAL64" Text "TEXTSTR" Bytes "BYTESTR" Tp "TP" Td "TD" Tv "TV" Ts "TS"
    Label "LABEL" Cbor "CBOR" Aritype "ARITYPE" Pattern "OBJPAT" Ac "AC" Am "AM" Tbl "TBL"
    ExecSet "EXECSET" RptSet "RPTSET" Tnv "TNV" Tnvc "TNVC" Dc "DC" Ari "ARI" Expr "EXPR" Rpt "RPT" Def "DEF"
    Namespace "NAMESPACE" Ident "IDENT" Const "CONST" Ctrl "CTRL" Edd "EDD" Lit "LIT" Mac "MAC" Meta "META"
    Oper "OPER" Rptt "RPTT" Sbr "SBR" Tblt "TBLT" Tbr "TBR" Var "VAR" Typedef "TYPEDEF"
}

/// The type codes of draft-ietf-dtn-ari §10.2. The last three name unions, and stand only inside ARITYPE.
#[rustfmt::skip]
pub(crate) const V1_TYPE_NAMES: Names = &[
    (0, "NULL"), (1, "BOOL"), (2, "BYTE"), (4, "INT"), (5, "UINT"), (6, "VAST"), (7, "UVAST"), (8, "REAL32"),
    (9, "REAL64"), (10, "TEXTSTR"), (11, "BYTESTR"), (12, "TP"), (13, "TD"), (14, "LABEL"), (15, "CBOR"),
    (16, "ARITYPE"), (17, "AC"), (18, "AM"), (19, "TBL"), (20, "EXECSET"), (21, "RPTSET"), (24, "OBJPAT"),
    (-1, "IDENT"), (-2, "CONST"), (-3, "CTRL"), (-4, "EDD"), (-6, "OPER"), (-8, "SBR"), (-10, "TBR"), (-11, "VAR"),
    (-12, "TYPEDEF"), (255, "LITERAL"), (-255, "NAMESPACE"), (-256, "OBJECT"),
];

impl Type {
    /// By its name here, or by another that a dialect's ADMs use; in any case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::named_exactly(name).or_else(|| match name.to_ascii_uppercase().as_str() {
            "STR" => Some(Self::Text),
            "BLOB" => Some(Self::Bytes),
            "MDAT" => Some(Self::Meta),
            "OP" => Some(Self::Oper),
            name => Self::named_exactly(name),
        })
    }

    #[rustfmt::skip]
    pub(crate) fn from_v1_code(code: i64) -> Option<Self> {
        use Type::*;
        Some(match code {
            0 => Null, 1 => Bool, 2 => Byte, 4 => Int, 5 => Uint, 6 => Vast, 7 => Uvast, 8 => Real32, 9 => Real64,
            10 => Text, 11 => Bytes, 12 => Tp, 13 => Td, 14 => Label, 15 => Cbor, 16 => Aritype, 17 => Ac, 18 => Am,
            19 => Tbl, 20 => ExecSet, 21 => RptSet, 24 => Pattern,
            -1 => Ident, -2 => Const, -3 => Ctrl, -4 => Edd, -6 => Oper, -8 => Sbr, -10 => Tbr, -11 => Var, -12 => Typedef,
            _ => return None,
        })
    }

    /// The `amp-v1` code of a type's name, in any case.
    pub(crate) fn v1_code_of(name: &str) -> Option<i64> {
        V1_TYPE_NAMES.iter().find(|(_, known)| known.eq_ignore_ascii_case(name)).map(|(code, _)| *code)
    }

    /// Whether `amp-v1` leaves the code to experiments and private use.
    pub(crate) fn is_private_v1_code(code: i64) -> bool {
        (64384..=65535).contains(&code) || (-65536..=-64385).contains(&code)
    }

    pub(crate) fn v1_name_of(code: i64) -> Option<&'static str> {
        name_in(V1_TYPE_NAMES, code)
    }

    /// The values of an integer type.
    pub(crate) fn range(self) -> Option<(i128, i128)> {
        Some(match self {
            Self::Byte => (0, u8::MAX.into()),
            Self::Int => (i32::MIN.into(), i32::MAX.into()),
            Self::Uint => (0, u32::MAX.into()),
            Self::Vast => (i64::MIN.into(), i64::MAX.into()),
            Self::Uvast | Self::Sdnv => (0, u64::MAX.into()),
            _ => return None,
        })
    }

    pub(crate) fn is_number(self) -> bool {
        (Self::Byte..=Self::Real64).contains(&self) || matches!(self, Self::Tv | Self::Ts)
    }

    pub(crate) fn is_object(self) -> bool {
        self >= Self::Ident
    }

    /// Whether an object of this kind stands for a value.
    pub(crate) fn produces_value(self) -> bool {
        matches!(self, Self::Const | Self::Edd | Self::Var | Self::Meta | Self::Lit)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The types that a place admits. The empty set admits anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct TypeSet(u64);

impl TypeSet {
    pub(crate) const ANY: Self = Self(0);

    pub(crate) fn of(types: impl IntoIterator<Item = Type>) -> Self {
        Self(types.into_iter().fold(0, |bits, member| bits | 1 << member as u32))
    }

    /// What an `amp-v1` type name admits; it may name a union.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let objects = (-12..0).filter_map(Type::from_v1_code);
        match name.to_ascii_uppercase().as_str() {
            "LITERAL" => Some(Self::ANY),
            "OBJECT" => Some(Self::of(objects)),
            name => Type::named(name).map(|only| Self::of([only])),
        }
    }

    pub(crate) fn is_any(&self) -> bool {
        *self == Self::ANY
    }

    pub(crate) fn admits(self, candidate: Type) -> bool {
        self.is_any() || self.0 & 1 << candidate as u32 != 0
    }

    pub(crate) fn union(self, other: Self) -> Self {
        if self.is_any() || other.is_any() { Self::ANY } else { Self(self.0 | other.0) }
    }

    pub(crate) fn members(self) -> impl Iterator<Item = Type> {
        let without_lowest = |bits: &u64| Some(bits & bits.wrapping_sub(1));
        iter::successors(Some(self.0), without_lowest)
            .map_while(|bits| Type::ALL.get(bits.trailing_zeros() as usize).copied())
    }

    /// The type, if there is just one.
    pub(crate) fn only(self) -> Option<Type> {
        self.0.is_power_of_two().then(|| Type::ALL[self.0.trailing_zeros() as usize])
    }
}

impl fmt::Display for TypeSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.members().map(Type::name).collect();
        formatter.pad(&if self.is_any() { "ANY".to_owned() } else { names.join("|") })
    }
}

impl From<TypeSet> for String {
    fn from(set: TypeSet) -> Self {
        set.to_string()
    }
}

impl TryFrom<String> for TypeSet {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let members: Option<Vec<_>> = text.split('|').map(Type::named).collect();
        members.map(Self::of).ok_or_else(|| format!("unknown type in `{text}`"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_and_names_of_v1_agree() {
        for &(code, name) in V1_TYPE_NAMES.iter().filter(|(code, _)| code.abs() < 255) {
            assert_eq!(Type::from_v1_code(code).map(Type::name), Some(name));
        }
    }
}
