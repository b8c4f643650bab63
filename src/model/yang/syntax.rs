//! YANG's statement grammar (RFC 7950 §6).

use nom::{
    Finish, Parser,
    branch::alt,
    bytes::complete::{is_not, tag, take_till, take_until, take_while1},
    character::complete::{anychar, char, multispace1},
    combinator::{cut, opt, recognize, value},
    multi::{fold_many0, many0_count, separated_list1},
    sequence::{delimited, preceded, terminated},
};

use crate::{
    support::{
        expected::{Expected, Parsed},
        text_file::line_of,
    },
    wire::MAX_DEPTH,
};

/// `prefix:keyword argument { children }`.
#[derive(Debug)]
pub(super) struct Statement<'a> {
    pub(super) prefix: &'a str,
    pub(super) keyword: &'a str,
    pub(super) argument: String,
    /// The length of the text from this statement to the file's end, from which its line follows.
    pub(super) remaining: usize,
    pub(super) children: Vec<Statement<'a>>,
}

/// The file's one top statement, or the line and cause of the first error.
pub(super) fn parse(text: &str) -> Result<Statement<'_>, (usize, String)> {
    let Expected { at, cause } = match delimited(blanks, |input| statement(input, 0), blanks).parse(text).finish() {
        Ok(("", module)) => return Ok(module),
        Ok((rest, _)) => Expected::new(rest, "expected the end of the file after the module; is there a `}` too many?"),
        Err(Expected { at, cause }) if cause.is_empty() => Expected::new(at, "expected a statement"),
        Err(expected) => expected,
    };
    Err((line_of(text, text.len() - at.len()), cause.into()))
}

fn blanks(input: &str) -> Parsed<'_, ()> {
    let line_comment = preceded(tag("//"), take_till(|character| character == '\n'));
    let block_comment = delimited(tag("/*"), take_until("*/"), tag("*/"));
    let (rest, _) = many0_count(alt((multispace1, line_comment, block_comment))).parse(input)?;
    if rest.starts_with("/*") { Expected::failure(rest, "this comment is never closed") } else { Ok((rest, ())) }
}

fn statement(input: &str, depth: usize) -> Parsed<'_, Statement<'_>> {
    if depth > MAX_DEPTH {
        return Expected::failure(input, "statements are nested too deeply");
    }
    let is_name = |character: char| character.is_alphanumeric() || "_-.:".contains(character);
    let (rest, name) = terminated(take_while1(is_name), blanks).parse(input)?;
    let (prefix, keyword) = name.split_once(':').unwrap_or(("", name));
    let (after_argument, argument) = opt(argument).parse(rest)?;
    let (rest, ()) = blanks(after_argument)?;
    let (rest, children) = match rest.chars().next() {
        Some(';') => (&rest[1..], Vec::new()),
        Some('{') => block(rest, depth)?,
        _ => return Expected::failure(after_argument, "expected `;` or `{`"),
    };
    Ok((rest, Statement { prefix, keyword, argument: argument.unwrap_or_default(), remaining: input.len(), children }))
}

fn block(input: &str, depth: usize) -> Parsed<'_, Vec<Statement<'_>>> {
    let (mut rest, mut children) = (&input[1..], Vec::new());
    loop {
        (rest, ()) = blanks(rest)?;
        match rest.chars().next() {
            Some('}') => return Ok((&rest[1..], children)),
            None => return Expected::failure(input, "this `{` is never closed"),
            Some(_) => {
                let child;
                (rest, child) = cut(|input| statement(input, depth + 1)).parse(rest)?;
                children.push(child);
            }
        }
    }
}

fn argument(input: &str) -> Parsed<'_, String> {
    let joined = separated_list1((blanks, char('+'), blanks), quoted).map(|parts| parts.concat());
    alt((joined, is_not(" \t\n;{}\"'").map(str::to_owned))).parse(input)
}

fn quoted(input: &str) -> Parsed<'_, String> {
    let escape = preceded(char('\\'), alt((value("\n", char('n')), value("\t", char('t')), recognize(anychar))));
    let escaped = fold_many0(alt((is_not("\"\\"), escape)), String::new, |text, piece| text + piece);
    let literal = take_till(|character| character == '\'').map(str::to_owned);
    let string: Parsed<'_, String> =
        alt((delimited(char('"'), escaped, char('"')), delimited(char('\''), literal, char('\'')))).parse(input);
    if string.is_err() && input.starts_with(['"', '\'']) {
        Expected::failure(input, "this string is never closed")
    } else {
        string
    }
}
