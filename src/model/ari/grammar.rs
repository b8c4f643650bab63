//! The structure of ARI text: delimiters first, then each piece on its own (draft-ietf-dtn-ari §4.1).

use std::borrow::Cow;

use nom::{
    Finish, Parser,
    branch::alt,
    bytes::complete::{is_not, tag_no_case},
    character::complete::{anychar, char, multispace0},
    combinator::{opt, recognize},
    multi::{count, many0_count},
    sequence::{delimited, preceded},
};
use percent_encoding::percent_decode_str;

use super::{Ari, Literal, PatternPart, Primitive, Reference, Report, SyntaxError, is_date, piece};
use crate::{
    model::{OwnedId, Type},
    support::{
        expected::{Expected, Parsed},
        text::clip,
    },
    wire::MAX_DEPTH,
};

const DELIMITERS: &str = "/(),;= \t\n";

fn expected<T>(at: &str, what: impl Into<Cow<'static, str>>) -> Parsed<'_, T> {
    Expected::mismatch(at.trim_start(), what)
}

/// Parses all of `text` as one ARI.
pub(crate) fn parse(text: &str) -> Result<Ari, SyntaxError> {
    let Expected { at, cause } = match ari(text, 0).finish() {
        Ok((rest, ari)) if rest.trim().is_empty() => return Ok(ari),
        Ok((rest, _)) => Expected::new(rest.trim_start(), "the end of the ARI"),
        Err(expected) => expected,
    };
    let next = raw_piece(at).map_or_else(|_| &at[..at.ceil_char_boundary(1)], |(_, piece)| piece);
    let found = if next.is_empty() { "the end".to_owned() } else { format!("`{}`", clip(next, 40)) };
    Err(SyntaxError { offset: text.len() - at.len(), cause: format!("expected {cause}, found {found}") })
}

/// Delimiters and keywords, perhaps with blanks before each character.
fn token<'a>(word: &'static str) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input| {
        let step = |rest: &'a str, index| {
            preceded(multispace0::<_, ()>, tag_no_case(&word[index..=index])).parse(rest).map(|(rest, _)| rest)
        };
        (0..word.len())
            .try_fold(input, step)
            .map_or_else(|_| expected(input, format!("`{word}`")), |rest| Ok((rest, ())))
    }
}

/// Quotes that were typed raw protect the delimiters inside them.
fn raw_piece(input: &str) -> Parsed<'_, &str> {
    let quoted = |quote, stop| {
        delimited(char(quote), many0_count(alt((is_not(stop), recognize((char('\\'), anychar))))), char(quote))
    };
    let prefix = opt(alt((tag_no_case("h"), tag_no_case("b64"))));
    alt((recognize(quoted('"', "\"\\")), recognize((prefix, quoted('\'', "'\\"))), is_not(DELIMITERS))).parse(input)
}

/// The next piece, percent-decoded exactly once, as `read` understands it.
fn piece<'a, T>(read: impl Fn(&str) -> Result<T, String>) -> impl Fn(&'a str) -> Parsed<'a, T> {
    move |input| {
        let (rest, raw) = raw_piece(input.trim_start()).unwrap_or((input, ""));
        let text = percent_decode_str(raw).decode_utf8().map_err(|_| "percent-encoded UTF-8".to_owned());
        text.and_then(|text| read(&text)).map_or_else(|what| expected(input, what), |value| Ok((rest, value)))
    }
}

/// `"(" [item *("," item)] ")"`.
fn bracketed<'a, T>(input: &'a str, item: impl Fn(&'a str) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
    let (mut rest, mut items) = (token("(")(input)?.0, Vec::new());
    loop {
        if let Ok((rest, ())) = token(")")(rest) {
            return Ok((rest, items));
        }
        if !items.is_empty() {
            (rest, ()) = token(",")(rest).or_else(|_| expected(rest, "`,` or `)`"))?;
        }
        let next;
        (rest, next) = item(rest)?;
        items.push(next);
    }
}

fn ari(input: &str, depth: usize) -> Parsed<'_, Ari> {
    if depth > MAX_DEPTH {
        return expected(input, format!("at most {MAX_DEPTH} levels of nesting"));
    }
    let (input, _) = opt(token("ari:")).parse(input)?;
    let mut reference = Reference::default();
    let rest = if let Ok((rest, ())) = token("//")(input) {
        let (rest, (organization, ())) = (piece(piece::id), token("/")).parse(rest)?;
        reference.organization = Some(organization);
        model(rest, &mut reference)?.0
    } else if let Ok((rest, ())) = token("../")(input) {
        model(rest, &mut reference)?.0
    } else if let Ok((rest, ())) = token("./")(input) {
        rest
    } else if let Ok((rest, ())) = token("/")(input) {
        return typed_literal(rest, depth);
    } else {
        return piece(piece::untyped).map(Ari::Untyped).parse(input);
    };
    let (rest, ()) = object(rest, &mut reference, depth)?;
    Ok((rest, Ari::Reference(Box::new(reference))))
}

/// `id ["@" date] "/"`; both peers let a namespace do without the last slash.
fn model<'a>(input: &'a str, reference: &mut Reference) -> Parsed<'a, ()> {
    let dated = |text: &str| match text.split_once('@') {
        Some((model, date)) if is_date(date) => Ok((piece::id(model)?, Some(date.to_owned()))),
        Some(_) => Err("a model with a revision like @2024-06-25".to_owned()),
        None => Ok((piece::id(text)?, None)),
    };
    let (rest, ((model, revision), _)) = (piece(dated), opt(token("/"))).parse(input)?;
    (reference.model, reference.revision) = (Some(model), revision);
    Ok((rest, ()))
}

/// `[type "/" id [list / map]]`.
fn object<'a>(input: &'a str, reference: &mut Reference, depth: usize) -> Parsed<'a, ()> {
    if raw_piece(input.trim_start()).is_err() {
        return Ok((input, ()));
    }
    let object_type = |text: &str| {
        let is_object =
            |code: &i64| *code < 0 && (Type::from_v1_code(*code).is_some() || Type::is_private_v1_code(*code));
        piece::type_code(text).ok().filter(is_object).ok_or_else(|| "an object type such as CTRL or EDD".to_owned())
    };
    let object_id = |text: &str| match piece::id(text)? {
        OwnedId::Number(..0) => Err("an object number that is not negative".to_owned()),
        id => Ok(id),
    };
    let (mut rest, (code, (), id)) = (piece(object_type), token("/"), piece(object_id)).parse(input)?;
    reference.object = Some((code, id));
    if let Ok((inside, ())) = token("(")(rest) {
        let is_map = (multispace0, raw_piece, token("=")).parse(inside).is_ok();
        let parameters;
        (rest, parameters) = if is_map {
            map(rest, depth)?
        } else {
            list(rest, depth).map(|(rest, items)| (rest, Literal::List(items)))?
        };
        reference.parameters = Some(parameters);
    }
    Ok((rest, ()))
}

fn list(input: &str, depth: usize) -> Parsed<'_, Vec<Ari>> {
    bracketed(input, |input| ari(input, depth + 1))
}

fn map(input: &str, depth: usize) -> Parsed<'_, Literal> {
    let pair = |input| (piece(piece::untyped), preceded(token("="), |input| ari(input, depth + 1))).parse(input);
    bracketed(input, pair).map(|(rest, pairs)| (rest, Literal::Map(pairs)))
}

fn typed_literal(input: &str, depth: usize) -> Parsed<'_, Ari> {
    let literal_type = |text: &str| {
        let is_literal =
            |code: &i64| *code >= 0 && (Type::from_v1_code(*code).is_some() || Type::is_private_v1_code(*code));
        piece::type_code(text).ok().filter(is_literal).ok_or_else(|| "a literal type such as UINT or AC".to_owned())
    };
    let (rest, (code, ())) = (piece(literal_type), token("/")).parse(input)?;
    let (rest, value) = match Type::from_v1_code(code) {
        Some(Type::Ac) => list(rest, depth).map(|(rest, items)| (rest, Literal::List(items)))?,
        Some(Type::Am) => map(rest, depth)?,
        Some(Type::Tbl) => table(rest, depth)?,
        Some(Type::ExecSet) => execution_set(rest, depth)?,
        Some(Type::RptSet) => reporting_set(rest, depth)?,
        Some(Type::Pattern) => count(pattern_part, 4).map(Literal::Pattern).parse(rest)?,
        _ => piece(|text| piece::typed(code, text))(rest)?,
    };
    Ok((rest, Ari::Typed(code, value)))
}

fn table(input: &str, depth: usize) -> Parsed<'_, Literal> {
    let column_count = piece(|text| text.parse::<u64>().map_err(|_| "a count of columns".to_owned()));
    let (mut rest, columns) = delimited(token("c="), column_count, token(";")).parse(input)?;
    let mut cells = Vec::new();
    while token("(")(rest).is_ok() {
        let (after, row) = list(rest, depth)?;
        if row.len() as u64 != columns {
            return expected(rest, format!("a row of {columns} cells, not {}", row.len()));
        }
        cells.extend(row);
        rest = after;
    }
    Ok((rest, Literal::Table { columns, cells }))
}

fn nonce(input: &str) -> Parsed<'_, Primitive> {
    let value = piece(|text| match piece::untyped(text) {
        Ok(nonce @ (Primitive::Null | Primitive::Integer(0..) | Primitive::Bytes(_))) => Ok(nonce),
        _ => Err("a nonce: null, an unsigned integer or bytes".to_owned()),
    });
    delimited(token("n="), value, token(";")).parse(input)
}

fn execution_set(input: &str, depth: usize) -> Parsed<'_, Literal> {
    let (rest, (nonce, targets)) = (nonce, |input| list(input, depth)).parse(input)?;
    Ok((rest, Literal::ExecSet { nonce, targets }))
}

/// `key=TIME;`, where the time may come with its type or bare.
fn keyed_time<'a>(input: &'a str, key: &'static str, read: fn(&str) -> Result<i64, String>) -> Parsed<'a, i64> {
    let declared = (opt(token("ari:")), token("/"), piece(piece::type_code), token("/"));
    delimited((token(key), opt(declared)), piece(read), token(";")).parse(input)
}

fn reporting_set(input: &str, depth: usize) -> Parsed<'_, Literal> {
    let report = |input| {
        let (rest, time) = keyed_time(input, "t=", piece::time_difference)?;
        let (rest, source) = delimited(token("s="), |input| ari(input, depth + 2), token(";")).parse(rest)?;
        let (rest, items) = list(rest, depth + 1)?;
        Ok((rest, Report { time, source, items }))
    };
    let (rest, nonce) = nonce(input)?;
    let (rest, time) = keyed_time(rest, "r=", piece::time_point)?;
    let (rest, reports) = bracketed(rest, report)?;
    Ok((rest, Literal::RptSet { nonce, time, reports }))
}

fn pattern_part(input: &str) -> Parsed<'_, PatternPart> {
    let some_text =
        |text: &str| if text.is_empty() { Err("a part of the pattern".to_owned()) } else { Ok(text.to_owned()) };
    let (rest, pieces) = bracketed(input, piece(some_text))?;
    let part =
        if pieces.is_empty() { Err("a part that is not empty".to_owned()) } else { piece::pattern_part(&pieces) };
    part.map_or_else(|what| expected(input, what), |part| Ok((rest, part)))
}
