//! The value of a node.

use std::{borrow::Cow, fmt, net::IpAddr};

use super::{Duration, Time};
use crate::support::text::{Append, put};

/// What a node holds. The variant follows the [`FieldType`](super::FieldType) of its field; a node that
/// could not be read has none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// No value.
    None,
    /// True or false.
    Bool(bool),
    /// An unsigned integer.
    Uint(u64),
    /// A signed integer.
    Int(i64),
    /// A floating-point number.
    Real(f64),
    /// Text as captured; it may hold control characters.
    Text(Cow<'a, str>),
    /// Bytes.
    Bytes(&'a [u8]),
    /// An instant.
    Time(Time),
    /// A length of time.
    Duration(Duration),
    /// An IPv4 or IPv6 address.
    Address(IpAddr),
}

impl Value<'_> {
    /// The plain form that exports use.
    #[inline]
    pub(crate) fn write(&self, out: &mut String) {
        match self {
            Self::None => {}
            Self::Bool(value) => out.push_str(if *value { "true" } else { "false" }),
            Self::Uint(value) => out.number(*value),
            Self::Int(value) => out.number(*value),
            Self::Real(value) => write_real(out, *value),
            Self::Text(text) => out.push_str(text),
            Self::Bytes(bytes) => out.hex(bytes),
            Self::Time(time) => time.write(out, None),
            Self::Duration(duration) => duration.write(out, None),
            Self::Address(IpAddr::V4(address)) => {
                for (index, octet) in address.octets().into_iter().enumerate() {
                    if index > 0 {
                        out.push('.');
                    }
                    out.number(octet);
                }
            }
            Self::Address(address) => put!(out, "{address}"),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text);
        formatter.pad(&text)
    }
}

/// The shortest digits that restore the value, laid out as C's `%g` does, and never like an integer.
pub(crate) fn write_real<F: Copy + Into<f64> + fmt::Display + fmt::LowerExp>(out: &mut String, value: F) {
    let wide: f64 = value.into();
    if !wide.is_finite() {
        return out.push_str(match wide {
            f64::INFINITY => "Infinity",
            f64::NEG_INFINITY => "-Infinity",
            _ => "NaN",
        });
    }
    if wide == 0.0 || (1e-3..1e5).contains(&wide.abs()) {
        return write_decimal(out, value);
    }
    let scientific = format!("{value:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        -4..=5 => write_decimal(out, value),
        exponent => put!(out, "{digits}e{exponent:+03}"),
    }
}

fn write_decimal<F: Copy + Into<f64> + fmt::Display>(out: &mut String, value: F) {
    put!(out, "{value}{}", if value.into().fract() == 0.0 { ".0" } else { "" });
}
