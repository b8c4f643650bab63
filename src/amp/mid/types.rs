//! The codes of types and of kinds of object, which each variant numbers anew.

use crate::model::{Family, Type, Variant};

#[rustfmt::skip]
const AGENT_02: [(Type, &str); 26] = {
    use Type::*;
    [
        (Edd, "EDD"), (Var, "VAR"), (Rptt, "RPT"), (Ctrl, "CTRL"), (Sbr, "SRL"), (Tbr, "TRL"), (Mac, "MACRO"), (Lit, "LIT"),
        (Oper, "OP"), (Byte, "BYTE"), (Int, "INT"), (Uint, "UINT"), (Vast, "VAST"), (Uvast, "UVAST"), (Real32, "REAL32"),
        (Real64, "REAL64"), (Sdnv, "SDNV"), (Ts, "TS"), (Text, "STR"), (Bytes, "BLOB"), (Ari, "MID"), (Ac, "MC"),
        (Expr, "EXPR"), (Dc, "DC"), (Tnvc, "TDC"), (Tbl, "TABLE"),
    ]
};

#[rustfmt::skip]
const AGENT_00: [(Type, &str); 18] = {
    use Type::*;
    [
        (Byte, "BYTE"), (Int, "INT"), (Uint, "UINT"), (Vast, "VAST"), (Uvast, "UVAST"), (Real32, "REAL32"),
        (Real64, "REAL64"), (Text, "STR"), (Bytes, "BLOB"), (Sdnv, "SDNV"), (Ts, "TS"), (Dc, "DC"), (Ari, "MID"),
        (Ac, "MC"), (Expr, "EXPR"), (Def, "DEF"), (Tbr, "TRL"), (Sbr, "SRL"),
    ]
};

fn entry(family: Family, code: u64) -> Option<(Type, &'static str)> {
    let table: &[_] = if family == Family::Agent02 { &AGENT_02 } else { &AGENT_00 };
    table.get(usize::try_from(code).ok()?).copied()
}

pub(in crate::amp) fn type_name(family: Family, code: u64) -> Option<&'static str> {
    entry(family, code).map(|(_, name)| name)
}

/// The type, if a value can have it.
pub(super) fn value_type(variant: Variant, code: u64) -> Option<Type> {
    let (found, _) = entry(variant.family(), code)?;
    (!matches!(found, Type::Edd | Type::Ctrl | Type::Lit | Type::Oper)).then_some(found)
}

/// What the low nibble of a MID's flags stands for.
pub(super) fn kind(variant: Variant, nibble: u64) -> Option<Type> {
    use Type::*;
    match (variant, nibble) {
        (Variant::Agent02, _) => [Edd, Var, Rptt, Ctrl, Sbr, Tbr, Mac, Lit, Oper].get(nibble as usize).copied(),
        (_, ..=5) => Some([Edd, Ctrl, Lit, Oper, Var, Ctrl][nibble as usize]),
        (_, 8) => Some(Rptt),
        (_, 9) => Some(Mac),
        _ => None,
    }
}

/// What the arc under an ADM's root stands for.
pub(super) fn collection(arc: u64) -> Option<Type> {
    use Type::*;
    [Meta, Edd, Var, Rptt, Ctrl, Lit, Mac, Oper].get(usize::try_from(arc).ok()?).copied()
}
