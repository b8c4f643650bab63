//! Testing a record against a checked filter.

use std::{cmp::Ordering, ops::ControlFlow};

use ipnet::IpNet;
use regex::bytes::Regex;

use super::syntax::{Quantifier, Relation};
use crate::{
    session::Record,
    tree::{Duration, Field, FieldType, Time, Value},
};

#[derive(Clone, Debug)]
pub(super) enum Test {
    Any(Vec<Test>),
    Odd(Vec<Test>),
    All(Vec<Test>),
    Not(Box<Test>),
    Present(&'static Field),
    /// False, whatever the quantifier, if the source has no value.
    Each(Source, Quantifier, Predicate),
    Between(Source, Relation, Quantifier, Source),
}

/// Something that has any number of values in a record.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Field(&'static Field),
    Count(&'static Field),
    Length(Box<Source>),
    Text(Box<Source>, fn(&str) -> String),
    Masked(Box<Source>, u64),
    Sliced(Box<Source>, isize, Option<usize>),
}

#[derive(Clone, Debug)]
pub(super) enum Predicate {
    Exists,
    Compare(Relation, Constant),
    Within(Vec<(Constant, Constant)>),
    Matches(Regex),
}

#[derive(Clone, Debug)]
pub(super) enum Constant {
    Integer(i128),
    Real(f64),
    /// Text too.
    Bytes(Vec<u8>),
    /// One of a field's few words, by its rank among them.
    Word(&'static [&'static str], usize),
    Time(Time),
    Duration(Duration),
    Network(IpNet),
}

fn bytes_of<'a>(value: &'a Value<'_>) -> Option<&'a [u8]> {
    match value {
        Value::Text(text) => Some(text.as_bytes()),
        Value::Bytes(bytes) => Some(bytes),
        _ => None,
    }
}

fn integer_of(value: &Value<'_>) -> Option<i128> {
    match *value {
        Value::Bool(value) => Some(value.into()),
        Value::Uint(value) => Some(value.into()),
        Value::Int(value) => Some(value.into()),
        _ => None,
    }
}

impl Constant {
    fn of(value: &Value<'_>) -> Option<Self> {
        match *value {
            Value::Real(value) => Some(Self::Real(value)),
            Value::Time(time) => Some(Self::Time(time)),
            Value::Duration(duration) => Some(Self::Duration(duration)),
            Value::Address(address) => Some(Self::Network(address.into())),
            _ => integer_of(value)
                .map(Self::Integer)
                .or_else(|| bytes_of(value).map(|bytes| Self::Bytes(bytes.to_vec()))),
        }
    }

    /// How `value` stands to this.
    fn order(&self, value: &Value<'_>) -> Option<Ordering> {
        match (self, value) {
            (Self::Real(constant), Value::Real(value)) => value.partial_cmp(constant),
            (Self::Real(constant), _) => (integer_of(value)? as f64).partial_cmp(constant),
            (Self::Integer(constant), Value::Real(value)) => value.partial_cmp(&(*constant as f64)),
            (Self::Integer(constant), _) => Some(integer_of(value)?.cmp(constant)),
            (Self::Bytes(constant), _) => Some(bytes_of(value)?.cmp(constant)),
            (Self::Word(words, rank), Value::Text(text)) => Some(words.iter().position(|word| word == text)?.cmp(rank)),
            (Self::Time(constant), Value::Time(time)) => Some(time.cmp(constant)),
            (Self::Duration(constant), Value::Duration(duration)) => Some(duration.cmp(constant)),
            (Self::Network(network), Value::Address(address)) => {
                Some(if network.contains(address) { Ordering::Equal } else { address.cmp(&network.network()) })
            }
            _ => None,
        }
    }

    fn relates(&self, value: &Value<'_>, relation: Relation) -> bool {
        let order = || self.order(value);
        match (relation, self) {
            (Relation::Equal, _) => order() == Some(Ordering::Equal),
            (Relation::Unequal, _) => order() != Some(Ordering::Equal),
            (Relation::Less, _) => order().is_some_and(Ordering::is_lt),
            (Relation::AtMost, _) => order().is_some_and(Ordering::is_le),
            (Relation::Greater, _) => order().is_some_and(Ordering::is_gt),
            (Relation::AtLeast, _) => order().is_some_and(Ordering::is_ge),
            (Relation::Contains, Self::Bytes(part)) => {
                bytes_of(value).is_some_and(|whole| memchr::memmem::find(whole, part).is_some())
            }
            (Relation::Contains | Relation::Matches, _) => false,
        }
    }
}

impl Predicate {
    fn holds(&self, value: &Value<'_>) -> bool {
        match self {
            Self::Exists => true,
            Self::Compare(relation, constant) => constant.relates(value, *relation),
            Self::Within(ranges) => ranges
                .iter()
                .any(|(least, most)| least.relates(value, Relation::AtLeast) && most.relates(value, Relation::AtMost)),
            Self::Matches(regex) => bytes_of(value).is_some_and(|bytes| regex.is_match(bytes)),
        }
    }
}

impl Source {
    pub(super) fn value_type(&self) -> FieldType {
        match self {
            Self::Field(field) => field.value_type(),
            Self::Count(_) | Self::Length(_) | Self::Masked(..) => FieldType::Uint,
            Self::Text(..) => FieldType::Text,
            Self::Sliced(..) => FieldType::Bytes,
        }
    }

    fn each(&self, record: &Record, visit: &mut dyn FnMut(&Value<'_>) -> ControlFlow<()>) -> ControlFlow<()> {
        let skip = ControlFlow::Continue(());
        match self {
            Self::Field(field) => record
                .occurrences(field)
                .map(|node| node.value())
                .filter(|value| *value != Value::None)
                .try_for_each(|value| visit(&value)),
            Self::Count(field) => visit(&Value::Uint(record.occurrences(field).count() as u64)),
            Self::Length(inner) => match **inner {
                Self::Field(field) => record.occurrences(field).try_for_each(|node| {
                    visit(&Value::Uint(bytes_of(&node.value()).map_or(node.range().len(), <[u8]>::len) as u64))
                }),
                _ => inner.each(record, &mut |value| {
                    bytes_of(value).map_or(skip, |bytes| visit(&Value::Uint(bytes.len() as u64)))
                }),
            },
            Self::Text(inner, convert) => {
                inner.each(record, &mut |value| visit(&Value::Text(convert(&value.to_string()).into())))
            }
            Self::Masked(inner, mask) => inner.each(record, &mut |value| {
                integer_of(value).map_or(skip, |number| visit(&Value::Uint(number as u64 & mask)))
            }),
            Self::Sliced(inner, start, length) => inner.each(record, &mut |value| {
                let part = bytes_of(value).and_then(|bytes| {
                    let rest = bytes
                        .get(if *start < 0 { bytes.len().checked_add_signed(*start)? } else { *start as usize }..)?;
                    rest.get(..length.unwrap_or(rest.len()))
                });
                part.map_or(skip, |part| visit(&Value::Bytes(part)))
            }),
        }
    }

    fn satisfies(&self, record: &Record, quantifier: Quantifier, holds: impl Fn(&Value<'_>) -> bool) -> bool {
        let mut verdict = false;
        let _ = self.each(record, &mut |value| {
            verdict = holds(value);
            if verdict == (quantifier == Quantifier::Any) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        verdict
    }
}

impl Test {
    pub(super) fn holds(&self, record: &Record) -> bool {
        match self {
            Self::Any(tests) => tests.iter().any(|test| test.holds(record)),
            Self::Odd(tests) => tests.iter().filter(|test| test.holds(record)).count() % 2 == 1,
            Self::All(tests) => tests.iter().all(|test| test.holds(record)),
            Self::Not(test) => !test.holds(record),
            Self::Present(field) => record.occurrences(field).next().is_some(),
            Self::Each(source, quantifier, predicate) => {
                source.satisfies(record, *quantifier, |value| predicate.holds(value))
            }
            Self::Between(left, relation, quantifier, right) => right.satisfies(record, *quantifier, |other| {
                Constant::of(other)
                    .is_some_and(|other| left.satisfies(record, *quantifier, |value| other.relates(value, *relation)))
            }),
        }
    }
}
