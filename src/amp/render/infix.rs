//! Postfix expressions, read as infix.

use std::iter;

use smallvec::SmallVec;

use super::brief;
use crate::{
    amp::term::{Kind, Term},
    model::{Meaning, Type},
};

/// Longer expressions stay in postfix order.
const MAX_ITEMS: usize = 200;

/// How many values an operator pops, if its model says.
pub(in crate::amp) fn operand_count(operator: Term<'_>) -> Option<usize> {
    let fixed = operator.definition()?.operands.map(usize::from);
    fixed.or_else(|| operator.argument(&operator.definition()?.params.first()?.name)?.as_integer()?.try_into().ok())
}

/// The sign for an operator of the agent ADM of any dialect. `amp-08` has one operator for each type, such as `plusUINT`.
fn sign(operator: Term<'_>) -> Option<&str> {
    let name = &operator.definition().filter(|_| !operator.has_children())?.name;
    let stem = ["UINT", "INT", "UVAST", "VAST", "REAL32", "REAL64"]
        .into_iter()
        .find_map(|suffix| name.strip_suffix(suffix))
        .unwrap_or(name);
    #[rustfmt::skip]
    let sign = match stem {
        "add" | "plus" => "+", "sub" | "minus" | "negate" => "-", "multiply" | "mult" => "*", "divide" | "div" => "/",
        "remainder" | "mod" => "%", "exp" => "**", "bit-and" | "bitAND" => "&", "bit-or" | "bitOR" => "|",
        "bit-xor" | "bitXOR" => "^", "bit-not" | "bitNOT" => "~", "bool-and" | "logAND" => "&&", "bool-or" | "logOR" => "||",
        "bool-not" | "logNOT" => "!", "compare-eq" | "Equal" => "==", "compare-ne" | "notEqual" => "!=",
        "compare-lt" | "lessThan" => "<", "compare-gt" | "greaterThan" => ">", "compare-le" | "lessEqual" => "<=",
        "compare-ge" | "greaterEqual" => ">=", "bitShiftLeft" => "<<", "bitShiftRight" => ">>",
        _ if name.bytes().all(|byte| byte.is_ascii_punctuation()) => name,
        _ => return None,
    };
    Some(sign)
}

/// One item of an expression. Its operands lie before it, the last one first.
#[derive(Clone, Copy)]
struct Step<'a> {
    term: Term<'a>,
    /// The index of the first item that goes into its value.
    first: usize,
}

/// Writes `list` in infix if it is a balanced expression of known operators. It may stop after `length` bytes.
#[inline(never)]
pub(super) fn write(out: &mut String, list: Term<'_>, length: usize) -> bool {
    let ends_with_operator = || list.items().take(MAX_ITEMS + 1).last().and_then(Term::object_kind) == Some(Type::Oper);
    if !(matches!(list.kind(), Kind::Expression) || list.meaning() == Meaning::Expression || ends_with_operator()) {
        return false;
    }
    let mut steps = SmallVec::<[Step<'_>; 8]>::new();
    for term in list.items() {
        let operands = if term.object_kind() == Some(Type::Oper) { operand_count(term) } else { Some(0) };
        let skip_operand = |end: usize, _| Some(steps[end.checked_sub(1)?].first);
        match operands.and_then(|operands| (0..operands).try_fold(steps.len(), skip_operand)) {
            Some(first) if steps.len() < MAX_ITEMS => steps.push(Step { term, first }),
            _ => return false,
        }
    }
    let is_balanced = steps.last().is_some_and(|last| last.first == 0);
    if is_balanced {
        let end = out.len().saturating_add(length);
        out.push('(');
        Infix { out, steps: &steps, end }.value(steps.len() - 1, false);
        out.push(')');
    }
    is_balanced
}

struct Infix<'a> {
    out: &'a mut String,
    steps: &'a [Step<'a>],
    /// The length of `out` at which to stop. Each level writes something, so this also bounds the recursion.
    end: usize,
}

impl Infix<'_> {
    /// Writes the value that the item at `index` leaves; `is_tight` says that a sign stands beside it.
    fn value(&mut self, index: usize, is_tight: bool) {
        let Some(room) = self.end.checked_sub(self.out.len()) else { return };
        let Step { term, first } = self.steps[index];
        let before = |end: usize| end.checked_sub(1).filter(|_| end > first);
        let last_first: SmallVec<[usize; 4]> =
            iter::successors(before(index), |operand| before(self.steps[*operand].first)).collect();
        match (&last_first[..], (first < index).then(|| sign(term)).flatten()) {
            ([], _) => brief(self.out, term, room),
            (&[only], Some(sign)) => {
                self.out.push_str(sign);
                self.value(only, true);
            }
            (&[right, left], Some(sign)) => {
                self.out.extend(is_tight.then_some('('));
                self.value(left, true);
                self.out.extend([" ", sign, " "]);
                self.value(right, true);
                self.out.extend(is_tight.then_some(')'));
            }
            (operands, _) => {
                brief(self.out, term, room);
                for (operand, separator) in operands.iter().rev().zip(iter::once("(").chain(iter::repeat(", "))) {
                    self.out.push_str(separator);
                    self.value(*operand, false);
                }
                self.out.push(')');
            }
        }
    }
}
