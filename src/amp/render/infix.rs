//! Postfix expressions, read as infix.

use super::{brief, to_string};
use crate::{
    amp::term::{Kind, Term},
    model::{Meaning, Type},
};

/// Longer expressions stay in postfix order: building their infix would take quadratic time.
const MAX_ITEMS: usize = 200;

/// How many values an operator pops, if its model says.
pub(in crate::amp) fn operand_count(operator: Term<'_>) -> Option<usize> {
    let fixed = operator.definition()?.operands.map(usize::from);
    fixed.or_else(|| operator.argument(&operator.definition()?.params.first()?.name)?.as_integer()?.try_into().ok())
}

/// The sign for an operator of the agent ADM of any dialect. `amp-08` has one operator for each type, such as `plusUINT`.
fn sign(name: &str) -> Option<&str> {
    #[rustfmt::skip]
    const SIGNS: [(&str, &[&str]); 21] = [
        ("+", &["add", "plus"]), ("-", &["sub", "minus", "negate"]), ("*", &["multiply", "mult"]), ("/", &["divide", "div"]),
        ("%", &["remainder", "mod"]), ("**", &["exp"]), ("&", &["bit-and", "bitAND"]), ("|", &["bit-or", "bitOR"]),
        ("^", &["bit-xor", "bitXOR"]), ("~", &["bit-not", "bitNOT"]), ("&&", &["bool-and", "logAND"]), ("||", &["bool-or", "logOR"]),
        ("!", &["bool-not", "logNOT"]), ("==", &["compare-eq", "Equal"]), ("!=", &["compare-ne", "notEqual"]),
        ("<", &["compare-lt", "lessThan"]), (">", &["compare-gt", "greaterThan"]), ("<=", &["compare-le", "lessEqual"]),
        (">=", &["compare-ge", "greaterEqual"]), ("<<", &["bitShiftLeft"]), (">>", &["bitShiftRight"]),
    ];
    let stem = ["UINT", "INT", "UVAST", "VAST", "REAL32", "REAL64"]
        .into_iter()
        .find_map(|suffix| name.strip_suffix(suffix))
        .unwrap_or(name);
    let known = SIGNS.into_iter().find(|(_, names)| names.contains(&stem)).map(|(sign, _)| sign);
    known.or_else(|| name.bytes().all(|byte| byte.is_ascii_punctuation()).then_some(name))
}

/// Writes `list` in infix if it is a balanced expression of known operators; each operand gets `length` bytes.
pub(super) fn write(out: &mut String, list: Term<'_>, length: usize) -> bool {
    let ends_with_operator = || list.items().take(MAX_ITEMS + 1).last().and_then(Term::object_kind) == Some(Type::Oper);
    let is_expression =
        list.kind() == Kind::Expression || list.meaning() == Meaning::Expression || ends_with_operator();
    if !is_expression || list.items().nth(MAX_ITEMS).is_some() {
        return false;
    }
    // Each value so far, and whether it needs brackets as an operand.
    let mut stack: Vec<(String, bool)> = Vec::new();
    for item in list.items() {
        let text = to_string(|out| brief(out, item, length));
        if item.object_kind() != Some(Type::Oper) {
            stack.push((text, false));
            continue;
        }
        let Some(first) = operand_count(item).and_then(|count| stack.len().checked_sub(count)) else { return false };
        let operands: Vec<_> = stack.drain(first..).collect();
        let tight = |(text, is_loose): &(String, bool)| if *is_loose { format!("({text})") } else { text.clone() };
        stack.push(match (sign(&text), &operands[..]) {
            (Some(sign), [left, right]) => (format!("{} {sign} {}", tight(left), tight(right)), true),
            (Some(sign), [only]) => (format!("{sign}{}", tight(only)), false),
            (_, []) => (text, false),
            _ => (
                format!("{text}({})", operands.into_iter().map(|(text, _)| text).collect::<Vec<_>>().join(", ")),
                false,
            ),
        });
    }
    let [(text, _)] = &stack[..] else { return false };
    out.extend(["(", text, ")"]);
    true
}
