//! YANG's statement grammar (RFC 7950 §6).

use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{is_not, tag, take_till, take_until, take_while1},
    character::complete::{anychar, char, multispace1},
    combinator::{cut, opt, recognize, value},
    error::{ErrorKind, ParseError},
    multi::{fold_many0, many0_count, separated_list1},
    sequence::{delimited, preceded, terminated},
};

use crate::{support::text_file::line_of, wire::MAX_DEPTH};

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

struct Expected<'a>(&'a str, &'static str);

impl<'a> ParseError<&'a str> for Expected<'a> {
    fn from_error_kind(input: &'a str, _: ErrorKind) -> Self {
        Self(input, "expected a statement")
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'a, T> = IResult<&'a str, T, Expected<'a>>;

fn fail<'a, T>(input: &'a str, cause: &'static str) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Expected(input, cause)))
}

/// The file's one top statement, or the line and cause of the first error.
pub(super) fn parse(text: &str) -> Result<Statement<'_>, (usize, &'static str)> {
    let (rest, cause) = match delimited(blanks, |input| statement(input, 0), blanks).parse(text) {
        Ok(("", module)) => return Ok(module),
        Ok((rest, _)) => (rest, "expected the end of the file after the module; is there a `}` too many?"),
        Err(nom::Err::Error(Expected(rest, cause)) | nom::Err::Failure(Expected(rest, cause))) => (rest, cause),
        Err(nom::Err::Incomplete(_)) => ("", "the file ends early"),
    };
    Err((line_of(text, text.len() - rest.len()), cause))
}

fn blanks(input: &str) -> Parsed<'_, ()> {
    let line_comment = preceded(tag("//"), take_till(|character| character == '\n'));
    let block_comment = delimited(tag("/*"), take_until("*/"), tag("*/"));
    let (rest, _) = many0_count(alt((multispace1, line_comment, block_comment))).parse(input)?;
    if rest.starts_with("/*") { fail(rest, "this comment is never closed") } else { Ok((rest, ())) }
}

fn statement(input: &str, depth: usize) -> Parsed<'_, Statement<'_>> {
    if depth > MAX_DEPTH {
        return fail(input, "statements are nested too deeply");
    }
    let is_name = |character: char| character.is_alphanumeric() || "_-.:".contains(character);
    let (rest, name) = terminated(take_while1(is_name), blanks).parse(input)?;
    let (prefix, keyword) = name.split_once(':').unwrap_or(("", name));
    let (after_argument, argument) = opt(argument).parse(rest)?;
    let (rest, ()) = blanks(after_argument)?;
    let (rest, children) = match rest.chars().next() {
        Some(';') => (&rest[1..], Vec::new()),
        Some('{') => block(rest, depth)?,
        _ => return fail(after_argument, "expected `;` or `{`"),
    };
    Ok((rest, Statement { prefix, keyword, argument: argument.unwrap_or_default(), remaining: input.len(), children }))
}

fn block(input: &str, depth: usize) -> Parsed<'_, Vec<Statement<'_>>> {
    let (mut rest, mut children) = (&input[1..], Vec::new());
    loop {
        (rest, ()) = blanks(rest)?;
        match rest.chars().next() {
            Some('}') => return Ok((&rest[1..], children)),
            None => return fail(input, "this `{` is never closed"),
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
    if string.is_err() && input.starts_with(['"', '\'']) { fail(input, "this string is never closed") } else { string }
}
