//! The grammar of filters. It knows no fields: a word may turn out to be a field or a literal.

use nom::{
    Finish, Parser,
    branch::alt,
    bytes::complete::{is_not, tag_no_case},
    character::complete::{anychar, char, multispace0},
    combinator::{opt, recognize},
    multi::{many0_count, separated_list1},
    sequence::{delimited, preceded},
};

use super::FilterError;
use crate::support::expected::{Expected, Parsed};

/// How deep brackets, negations and functions may nest.
const MAX_NESTING: usize = 100;

/// Every `&str` here is a part of the filter's text, which gives its place.
#[derive(Debug)]
pub(super) enum Expression<'a> {
    Any(Vec<Expression<'a>>),
    Odd(Vec<Expression<'a>>),
    All(Vec<Expression<'a>>),
    Not(Box<Expression<'a>>),
    Present(Operand<'a>),
    Compare {
        left: Operand<'a>,
        relation: Relation,
        quantifier: Quantifier,
        right: Operand<'a>,
    },
    /// Each member is a value, or both ends of a range.
    In {
        left: Operand<'a>,
        quantifier: Quantifier,
        members: Vec<(Operand<'a>, Option<Operand<'a>>)>,
    },
}

#[derive(Debug)]
pub(super) struct Operand<'a> {
    pub(super) text: &'a str,
    pub(super) form: Form<'a>,
}

#[derive(Debug)]
pub(super) enum Form<'a> {
    Word,
    Quoted(Vec<u8>),
    Call(&'a str, Box<Operand<'a>>),
    Masked(Box<Operand<'a>>, Box<Operand<'a>>),
    Sliced(Box<Operand<'a>>, &'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Contains,
    Matches,
}

/// How many occurrences of a field must pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantifier {
    Any,
    All,
}

#[rustfmt::skip]
const RELATIONS: [(&[&str], Relation, Quantifier); 10] = [
    (&["===", "all_eq"], Relation::Equal, Quantifier::All), (&["!==", "~=", "any_ne"], Relation::Unequal, Quantifier::Any),
    (&["==", "eq", "any_eq"], Relation::Equal, Quantifier::Any), (&["!=", "ne", "all_ne"], Relation::Unequal, Quantifier::All),
    (&["<=", "le"], Relation::AtMost, Quantifier::Any), (&[">=", "ge"], Relation::AtLeast, Quantifier::Any),
    (&["<", "lt"], Relation::Less, Quantifier::Any), (&[">", "gt"], Relation::Greater, Quantifier::Any),
    (&["contains"], Relation::Contains, Quantifier::Any), (&["matches", "~"], Relation::Matches, Quantifier::Any),
];

fn refuse<'a, T>(at: &'a str, cause: &'static str) -> Parsed<'a, T> {
    Expected::failure(at.trim_start(), cause)
}

pub(super) fn parse(text: &str) -> Result<Expression<'_>, FilterError> {
    let Expected { at, cause } = match any(text, 0).finish().map(|(rest, whole)| (rest.trim_start(), whole)) {
        Ok(("", expression)) => return Ok(expression),
        Ok((rest, _)) if rest.starts_with('=') => Expected::new(rest, "expected `==` to compare"),
        Ok((rest, _)) => Expected::new(rest, "expected an operator such as `==`, `and` or `or`, or the end"),
        Err(expected) => expected,
    };
    let start = text.len() - at.len();
    Err(FilterError { at: start..start + word_length(at).max(at.ceil_char_boundary(1)), cause: cause.into() })
}

/// The length of the field name or bare literal that `input` starts with. Two dots end it: they make a range.
fn word_length(input: &str) -> usize {
    let word = &input[..input
        .find(|character: char| !character.is_alphanumeric() && !"_.:/+-".contains(character))
        .unwrap_or(input.len())];
    word.find("..").unwrap_or(word.len())
}

/// One of some spellings of an operator. One made of letters must be a whole word, and `&` is no half of `&&`.
fn token<'a>(spellings: &'static [&'static str]) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input| {
        let input = input.trim_start();
        let rest_after = |spelling: &&str| {
            let (rest, _) = tag_no_case::<_, _, ()>(*spelling)(input).ok()?;
            let runs_on = if spelling.starts_with(char::is_alphabetic) {
                word_length(rest) > 0
            } else {
                *spelling == "&" && rest.starts_with('&')
            };
            (!runs_on).then_some((rest, ()))
        };
        spellings.iter().find_map(rest_after).map_or_else(|| Expected::mismatch(input, ""), Ok)
    }
}

fn joined<'a>(
    input: &'a str,
    (operator, combine): (&'static [&'static str], impl Fn(Vec<Expression<'a>>) -> Expression<'a>),
    part: impl Fn(&'a str) -> Parsed<'a, Expression<'a>>,
) -> Parsed<'a, Expression<'a>> {
    let (rest, mut parts) = separated_list1(token(operator), part).parse(input)?;
    Ok((rest, if parts.len() == 1 { parts.remove(0) } else { combine(parts) }))
}

fn any(input: &str, depth: usize) -> Parsed<'_, Expression<'_>> {
    let all = |input| joined(input, (&["&&", "and"], Expression::All), |input| unary(input, depth));
    let odd = |input| joined(input, (&["^^", "xor"], Expression::Odd), all);
    joined(input, (&["||", "or"], Expression::Any), odd)
}

fn unary(input: &str, depth: usize) -> Parsed<'_, Expression<'_>> {
    if depth > MAX_NESTING {
        return refuse(input, "expected at most 100 levels of nesting");
    }
    if let Ok((rest, ())) = token(&["!", "not"])(input) {
        return unary(rest, depth + 1).map(|(rest, inner)| (rest, Expression::Not(Box::new(inner))));
    }
    let Ok((inside, ())) = token(&["("])(input) else { return comparison(input, None, depth) };
    let (rest, inner) = any(inside, depth + 1)?;
    let (rest, ()) = token(&[")"])(rest).or_else(|_| refuse(rest, "expected `)`"))?;
    match inner {
        // `(flags & 4) == 4`
        Expression::Present(left) => comparison(rest, Some(left), depth),
        inner => Ok((rest, inner)),
    }
}

fn comparison<'a>(input: &'a str, left: Option<Operand<'a>>, depth: usize) -> Parsed<'a, Expression<'a>> {
    let quantifier = alt((token(&["all"]).map(|()| Quantifier::All), token(&["any"]).map(|()| Quantifier::Any)));
    let (rest, (stated, left)) = match left {
        Some(left) => (input, (None, left)),
        None => (opt(quantifier), |input| masked(input, depth)).parse(input)?,
    };
    if let Ok((rest, (negation, ()))) = (opt(token(&["not"])), token(&["in"])).parse(rest) {
        let (rest, members) = set(rest, depth)?;
        let test = Expression::In { left, quantifier: stated.unwrap_or(Quantifier::Any), members };
        return Ok((rest, if negation.is_some() { Expression::Not(Box::new(test)) } else { test }));
    }
    let found = RELATIONS
        .into_iter()
        .find_map(|(spellings, relation, quantifier)| Some((token(spellings)(rest).ok()?.0, relation, quantifier)));
    let Some((rest, relation, quantifier)) = found else { return Ok((rest, Expression::Present(left))) };
    let (rest, right) = masked(rest, depth)?;
    Ok((rest, Expression::Compare { left, relation, quantifier: stated.unwrap_or(quantifier), right }))
}

/// `{a, b..c}`; blanks serve for commas, as they did before Wireshark 4.0.
fn set(input: &str, depth: usize) -> Parsed<'_, Vec<(Operand<'_>, Option<Operand<'_>>)>> {
    let (mut rest, ()) = token(&["{"])(input).or_else(|_| refuse(input, "expected a set like {1, 5..9}"))?;
    let mut members = Vec::new();
    loop {
        let value = |input| operand(input, depth);
        let (after, (member, _)) = ((value, opt(preceded(token(&[".."]), value))), opt(token(&[","]))).parse(rest)?;
        members.push(member);
        match token(&["}"])(after) {
            Ok((after, ())) => return Ok((after, members)),
            Err(_) if after.trim().is_empty() => return refuse(after, "expected `}`"),
            Err(_) => rest = after,
        }
    }
}

fn spanning<'a>(input: &'a str, rest: &'a str, form: Form<'a>) -> Parsed<'a, Operand<'a>> {
    Ok((rest, Operand { text: input[..input.len() - rest.len()].trim(), form }))
}

fn masked(input: &str, depth: usize) -> Parsed<'_, Operand<'_>> {
    let value = |input| operand(input, depth);
    match (value, opt(preceded(token(&["&", "bitwise_and"]), value))).parse(input)? {
        (rest, (left, Some(mask))) => spanning(input, rest, Form::Masked(Box::new(left), Box::new(mask))),
        (rest, (only, None)) => Ok((rest, only)),
    }
}

fn operand(input: &str, depth: usize) -> Parsed<'_, Operand<'_>> {
    let input = input.trim_start();
    if depth > MAX_NESTING {
        return refuse(input, "expected at most 100 levels of nesting");
    }
    if input.starts_with('"') || input.starts_with("r\"") {
        return quoted(input);
    }
    let (word, rest) = input.split_at(word_length(input));
    if word.is_empty() || token(&["and", "or", "not", "in"])(input).is_ok() {
        return refuse(input, "expected a field or a value");
    }
    let (rest, plain) = match token(&["("])(rest) {
        Ok((inside, ())) => {
            let (rest, argument) = operand(inside, depth + 1)?;
            let (rest, ()) = token(&[")"])(rest).or_else(|_| refuse(rest, "expected `)`"))?;
            spanning(input, rest, Form::Call(word, Box::new(argument)))?
        }
        Err(_) => spanning(input, rest, Form::Word)?,
    };
    match opt(delimited((multispace0, char('[')), is_not("]"), char(']'))).parse(rest)? {
        (rest, Some(range)) => spanning(input, rest, Form::Sliced(Box::new(plain), range)),
        (rest, None) => Ok((rest, plain)),
    }
}

fn quoted(input: &str) -> Parsed<'_, Operand<'_>> {
    let content = recognize(many0_count(alt((is_not("\"\\"), recognize((char('\\'), anychar))))));
    let parsed: Parsed<'_, _> = (opt(char('r')), delimited(char('"'), content, char('"'))).parse(input);
    let Ok((rest, (raw, content))) = parsed else { return refuse(input, "this string is never closed") };
    match if raw.is_some() { Ok(content.as_bytes().to_vec()) } else { unescape(content) } {
        Ok(bytes) => spanning(input, rest, Form::Quoted(bytes)),
        Err(offset) => refuse(
            &input[1 + offset..],
            "expected an escape like \\n, \\x41 or \\\\; r\"…\" takes backslashes as they are",
        ),
    }
}

/// C's escapes. On failure, the offset of the bad one.
fn unescape(content: &str) -> Result<Vec<u8>, usize> {
    let (mut bytes, mut rest) = (Vec::new(), content);
    while let Some((before, escape)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        let offset = content.len() - escape.len() - 1;
        let number = |start, end, radix| {
            escape.get(start..end).and_then(|digits| u32::from_str_radix(digits, radix).ok()).ok_or(offset)
        };
        let length = match escape.as_bytes()[0] {
            b'x' => number(1, 3, 16).map(|byte| bytes.push(byte as u8)).map(|()| 3)?,
            b'u' => char::from_u32(number(1, 5, 16)?)
                .map(|character| bytes.extend(character.to_string().bytes()))
                .map(|()| 5)
                .ok_or(offset)?,
            b'0'..=b'3' => {
                let digits = escape.bytes().take(3).take_while(|digit| (b'0'..=b'7').contains(digit)).count();
                number(0, digits, 8).map(|byte| bytes.push(byte as u8)).map(|()| digits)?
            }
            letter => {
                let index = b"\\\"'?abfnrtv".iter().position(|known| *known == letter).ok_or(offset)?;
                bytes.push(b"\\\"'?\x07\x08\x0c\n\r\t\x0b"[index]);
                1
            }
        };
        rest = &escape[length..];
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}
