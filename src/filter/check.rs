//! From the syntax of a filter to a test: fields are looked up, and literals read by their types.

use regex::bytes::RegexBuilder;

use super::{
    FilterError, literal,
    syntax::{Expression, Form, Operand, Quantifier, Relation},
    test::{Constant, Predicate, Source, Test},
};
use crate::{
    session::registry,
    tree::{Field, FieldType},
};

type Checked<T> = Result<T, FilterError>;

/// The most memory that one regular expression compiles to.
const MAX_REGEX: usize = 1 << 20;

pub(super) struct Checker<'a> {
    text: &'a str,
    /// Those that the filter names.
    pub(super) fields: Vec<&'static Field>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, fields: Vec::new() }
    }

    fn error(&self, part: &str, cause: impl Into<String>) -> FilterError {
        let start = nom::Offset::offset(self.text, part);
        FilterError { at: start..start + part.len(), cause: cause.into() }
    }

    pub(super) fn test(&mut self, expression: &Expression<'_>) -> Checked<Test> {
        let mut all = |parts: &[Expression<'_>]| parts.iter().map(|part| self.test(part)).collect::<Checked<Vec<_>>>();
        Ok(match expression {
            Expression::Any(parts) => Test::Any(all(parts)?),
            Expression::Odd(parts) => Test::Odd(all(parts)?),
            Expression::All(parts) => Test::All(all(parts)?),
            Expression::Not(inner) => Test::Not(Box::new(self.test(inner)?)),
            Expression::Present(operand) => match self.source(operand)? {
                Source::Field(field) => Test::Present(field),
                number @ (Source::Masked(..) | Source::Count(_) | Source::Length(_)) => {
                    Test::Each(number, Quantifier::Any, Predicate::Compare(Relation::Unequal, Constant::Integer(0)))
                }
                other => Test::Each(other, Quantifier::Any, Predicate::Exists),
            },
            Expression::Compare { left, relation, quantifier, right } => {
                self.comparison(left, (*relation, *quantifier), right)?
            }
            Expression::In { left, quantifier, members } => {
                let source = self.source(left)?;
                let range = |(least, most): &(Operand<'_>, Option<Operand<'_>>)| {
                    Ok((self.constant(least, &source)?, self.constant(most.as_ref().unwrap_or(least), &source)?))
                };
                let ranges = members.iter().map(range).collect::<Checked<_>>()?;
                Test::Each(source, *quantifier, Predicate::Within(ranges))
            }
        })
    }

    fn comparison(
        &mut self,
        left: &Operand<'_>,
        (relation, quantifier): (Relation, Quantifier),
        right: &Operand<'_>,
    ) -> Checked<Test> {
        if let (true, false, Some(mirrored)) = (is_literal(left), is_literal(right), mirror(relation))
            && !left.text.starts_with(char::is_alphabetic)
        {
            return self.comparison(right, (mirrored, quantifier), left);
        }
        let source = self.source(left)?;
        let is_search = mirror(relation).is_none();
        if is_search && !matches!(source.value_type(), FieldType::Text | FieldType::Bytes) {
            return Err(self.error(
                left.text,
                format!("only text and bytes can be searched, and this is of type {}", source.value_type().name()),
            ));
        }
        // Beside text, a word without a dot is meant as text even if a protocol has that name.
        let is_text =
            source.value_type() == FieldType::Text && matches!(right.form, Form::Word) && !right.text.contains('.');
        let predicate = match relation {
            Relation::Matches => self.pattern(right)?,
            _ if !is_literal(right) && !is_text => {
                let other = self.source(right)?;
                if class(other.value_type()) != class(source.value_type()) {
                    let types = (source.value_type().name(), other.value_type().name());
                    return Err(self.error(
                        right.text,
                        format!("a value of type {} cannot be compared with one of type {}", types.0, types.1),
                    ));
                }
                return Ok(Test::Between(source, relation, quantifier, other));
            }
            Relation::Contains => Predicate::Compare(relation, self.literal(right, source.value_type(), None)?),
            _ => Predicate::Compare(relation, self.constant(right, &source)?),
        };
        Ok(Test::Each(source, quantifier, predicate))
    }

    /// Case does not count, as in Wireshark.
    fn pattern(&self, operand: &Operand<'_>) -> Checked<Predicate> {
        let Form::Quoted(pattern) = &operand.form else {
            return Err(self.error(operand.text, "expected a regular expression in quotes"));
        };
        let regex =
            RegexBuilder::new(&String::from_utf8_lossy(pattern)).case_insensitive(true).size_limit(MAX_REGEX).build();
        regex.map(Predicate::Matches).map_err(|error| {
            let cause = error.to_string();
            self.error(
                operand.text,
                format!(
                    "this is no regular expression: {}",
                    cause.lines().last().unwrap_or_default().trim_start_matches("error: ")
                ),
            )
        })
    }

    fn constant(&self, operand: &Operand<'_>, beside: &Source) -> Checked<Constant> {
        self.literal(operand, beside.value_type(), if let Source::Field(field) = beside { Some(field) } else { None })
    }

    fn literal(
        &self,
        operand: &Operand<'_>,
        value_type: FieldType,
        field: Option<&'static Field>,
    ) -> Checked<Constant> {
        let read = match &operand.form {
            Form::Word => literal::read(operand.text.as_bytes(), false, value_type, field),
            Form::Quoted(content) => literal::read(content, true, value_type, field),
            _ => Err("expected a value".to_owned()),
        };
        read.map_err(|cause| self.error(operand.text, cause))
    }

    fn source(&mut self, operand: &Operand<'_>) -> Checked<Source> {
        let is_string = |source: &Source| matches!(source.value_type(), FieldType::Text | FieldType::Bytes);
        match &operand.form {
            Form::Word => {
                let field = registry::field(operand.text).map_err(|cause| self.error(operand.text, cause))?;
                self.fields.push(field);
                Ok(Source::Field(field))
            }
            Form::Quoted(_) => Err(self.error(operand.text, "expected a field, found a string")),
            Form::Call(name, argument) => match (name.to_ascii_lowercase().as_str(), self.source(argument)?) {
                ("count", Source::Field(field)) => Ok(Source::Count(field)),
                ("len", inner) => Ok(Source::Length(Box::new(inner))),
                ("string", inner) => Ok(Source::Text(Box::new(inner), str::to_owned)),
                ("lower", inner) if is_string(&inner) => Ok(Source::Text(Box::new(inner), str::to_lowercase)),
                ("upper", inner) if is_string(&inner) => Ok(Source::Text(Box::new(inner), str::to_uppercase)),
                ("count" | "lower" | "upper", _) => {
                    Err(self.error(argument.text, "count() takes a field, and lower() and upper() take text"))
                }
                _ => Err(self.error(name, "the functions are count, len, lower, upper and string")),
            },
            Form::Masked(number, mask) => match (self.source(number)?, literal::integer(mask.text)) {
                (source, _) if !matches!(source.value_type(), FieldType::Uint | FieldType::Int | FieldType::Bool) => {
                    Err(self.error(
                        number.text,
                        format!("`&` takes a whole number, and this is of type {}", source.value_type().name()),
                    ))
                }
                (source, Some(mask)) => Ok(Source::Masked(Box::new(source), mask as u64)),
                (_, None) => Err(self.error(mask.text, "expected a number as the mask")),
            },
            Form::Sliced(whole, range) => match (self.source(whole)?, slice(range)) {
                (source, _) if !is_string(&source) => Err(self.error(whole.text, "only text and bytes can be sliced")),
                (source, Some((start, length))) => Ok(Source::Sliced(Box::new(source), start, length)),
                (_, None) => Err(self.error(range, "expected a slice like [0], [2:4] or [2-5]")),
            },
        }
    }
}

fn is_literal(operand: &Operand<'_>) -> bool {
    match operand.form {
        Form::Word => !registry::fields().any(|field| field.name() == operand.text),
        Form::Quoted(_) => true,
        _ => false,
    }
}

/// The relation with its sides swapped; none for a search.
fn mirror(relation: Relation) -> Option<Relation> {
    Some(match relation {
        Relation::Less => Relation::Greater,
        Relation::Greater => Relation::Less,
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Equal | Relation::Unequal => relation,
        Relation::Contains | Relation::Matches => return None,
    })
}

/// One type for all that can be compared with each other.
fn class(value_type: FieldType) -> FieldType {
    match value_type {
        FieldType::Bool | FieldType::Uint | FieldType::Real => FieldType::Int,
        FieldType::Text => FieldType::Bytes,
        other => other,
    }
}

/// `start:length`, `start-end`, `start`, `:length` or `start:`. A negative start counts from the end.
fn slice(range: &str) -> Option<(isize, Option<usize>)> {
    let range = range.trim();
    if let Some((start, length)) = range.split_once(':') {
        return Some((
            if start.is_empty() { 0 } else { start.parse().ok()? },
            if length.is_empty() { None } else { Some(length.parse().ok()?) },
        ));
    }
    match range.split_once('-').filter(|(start, _)| !start.is_empty()) {
        Some((start, end)) => Some((
            start.parse().ok()?,
            Some(end.parse::<usize>().ok()?.checked_sub(start.parse().ok()?)?.checked_add(1)?),
        )),
        None => Some((range.parse().ok()?, Some(1))),
    }
}
