//! Instants and durations wide enough for anything a sender can claim.

use std::{
    fmt,
    ops::{Add, Sub},
    str::FromStr,
};

use jiff::{Timestamp, civil::DateTime, tz::Offset};
use serde::{Deserialize, Serialize};

use crate::support::text::{Append, put};

const NANOS: u32 = 1_000_000_000;

/// A signed length of time, to the nanosecond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[repr(Rust, packed(4))] // Without padding, a value that holds one fits in 16 bytes.
pub struct Duration {
    /// Rounded down, so that `nanos` is never negative.
    seconds: i64,
    nanos: u32,
}

impl Duration {
    pub(crate) const ZERO: Self = Self::from_seconds(0);

    pub(crate) const fn from_seconds(seconds: i64) -> Self {
        Self { seconds, nanos: 0 }
    }

    pub(crate) fn from_unsigned(seconds: u64) -> Self {
        Self::from_seconds(i64::try_from(seconds).unwrap_or(i64::MAX))
    }

    pub(crate) fn from_nanos(nanos: i64) -> Self {
        Self { seconds: nanos.div_euclid(NANOS.into()), nanos: nanos.rem_euclid(NANOS.into()) as u32 }
    }

    pub(crate) fn from_millis(millis: u64) -> Self {
        Self { seconds: (millis / 1000) as i64, nanos: (millis % 1000) as u32 * 1_000_000 }
    }

    /// The whole length in nanoseconds.
    pub fn as_nanos(self) -> i128 {
        i128::from(self.seconds) * i128::from(NANOS) + i128::from(self.nanos)
    }

    pub(crate) fn as_seconds(self) -> f64 {
        self.seconds as f64 + f64::from(self.nanos) / f64::from(NANOS)
    }

    /// Whether it is negative, and the seconds and nanoseconds of its magnitude.
    pub(crate) fn magnitude(self) -> (bool, u64, u32) {
        match (self.seconds < 0, self.nanos) {
            (true, 1..) => (true, self.seconds.unsigned_abs() - 1, NANOS - self.nanos),
            (negative, nanos) => (negative, self.seconds.unsigned_abs(), nanos),
        }
    }

    /// Seconds as a decimal number, with `digits` after the point, or as many as it takes.
    #[inline(always)]
    pub(crate) fn write(self, out: &mut String, digits: Option<u32>) {
        let (negative, seconds, nanos) = self.magnitude();
        if negative {
            out.push('-');
        }
        out.number(seconds);
        Self::write_fraction(out, nanos, digits);
    }

    /// A point and `digits` of them, or as many as it takes; nothing if that is none.
    #[inline(always)]
    pub(crate) fn write_fraction(out: &mut String, nanos: u32, digits: Option<u32>) {
        let digits = digits.unwrap_or_else(|| significant_digits(nanos));
        if digits > 0 {
            write_digits(out, nanos, digits as usize);
        }
    }

    /// A few digits and a fitting unit, such as `1.25 ms`.
    pub(crate) fn rounded(self) -> String {
        let seconds = self.as_seconds();
        match seconds.abs() {
            ..0.001 => format!("{:.0} µs", seconds * 1e6),
            ..1.0 => format!("{:.2} ms", seconds * 1e3),
            ..120.0 => format!("{seconds:.2} s"),
            ..7200.0 => format!("{:.1} min", seconds / 60.0),
            ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
            _ => format!("{:.1} days", seconds / 86400.0),
        }
    }

    /// Reads `[-]SECONDS[.FRACTION]` exactly.
    pub(crate) fn from_decimal(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        if !all_digits || fraction.len() > 9 || whole.len() + fraction.len() == 0 {
            return None;
        }
        let seconds = if whole.is_empty() { 0 } else { whole.parse().ok()? };
        let magnitude = Self { seconds, nanos: format!("{fraction:0<9}").parse().ok()? };
        Some(if text.starts_with('-') { Self::ZERO - magnitude } else { magnitude })
    }
}

#[inline(never)]
fn write_digits(out: &mut String, nanos: u32, digits: usize) {
    let end = out.len() + 1 + digits;
    out.push('.');
    out.three_digits(nanos / 1_000_000 % 1000);
    if digits > 3 {
        out.three_digits(nanos / 1000 % 1000);
    }
    if digits > 6 {
        out.three_digits(nanos % 1000);
    }
    out.truncate(end);
}

#[inline]
fn significant_digits(nanos: u32) -> u32 {
    let (digits, last) = match (nanos % 1000, nanos / 1000 % 1000, nanos / 1_000_000) {
        (0, 0, 0) => return 0,
        (0, 0, millis) => (3, millis),
        (0, micros, _) => (6, micros),
        (nanos, ..) => (9, nanos),
    };
    digits - u32::from(last % 10 == 0) - u32::from(last % 100 == 0)
}

impl Add for Duration {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let nanos = self.nanos + other.nanos;
        let seconds = self.seconds.saturating_add(other.seconds).saturating_add((nanos >= NANOS).into());
        Self { seconds, nanos: nanos % NANOS }
    }
}

impl Sub for Duration {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let seconds = self.seconds.saturating_sub(other.seconds).saturating_sub((self.nanos < other.nanos).into());
        Self { seconds, nanos: if self.nanos < other.nanos { self.nanos + NANOS } else { self.nanos } - other.nanos }
    }
}

/// Seconds, as a decimal number.
impl fmt::Display for Duration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text, None);
        formatter.pad(&text)
    }
}

/// An instant, to the nanosecond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Time(Duration);

impl Time {
    /// 2000-01-01T00:00:00Z, from which bundles and the AMP drafts count.
    pub(crate) const DTN_EPOCH: Self = Self(Duration::from_seconds(946_684_800));
    pub(crate) const UNIX_EPOCH: Self = Self(Duration::ZERO);

    /// The instant `seconds` and `nanos` after 1970-01-01T00:00:00Z.
    ///
    /// ```
    /// assert_eq!(ampscope::Time::from_unix(86_400, 500_000_000).to_string(), "1970-01-02T00:00:00.5Z");
    /// ```
    pub fn from_unix(seconds: i64, nanos: u32) -> Self {
        Self(Duration { seconds: seconds.saturating_add((nanos / NANOS).into()), nanos: nanos % NANOS })
    }

    /// The time since 1970-01-01T00:00:00Z.
    pub fn since_unix_epoch(self) -> Duration {
        self.0
    }

    pub(crate) fn timestamp(self) -> Option<Timestamp> {
        Timestamp::new(self.0.seconds, self.0.nanos as i32).ok()
    }

    /// The date and time in UTC, if its year has four digits.
    pub(crate) fn civil(self) -> Option<DateTime> {
        self.timestamp().map(|timestamp| Offset::UTC.to_datetime(timestamp)).filter(|civil| civil.year() >= 0)
    }

    /// RFC 3339 in UTC, with `digits` after the point, or as many as it takes.
    pub(crate) fn write(self, out: &mut String, digits: Option<u32>) {
        const SECONDS_A_YEAR: i64 = 31_556_952;
        let Some(civil) = self.civil() else {
            return put!(out, "about the year {}", 1970 + self.0.seconds / SECONDS_A_YEAR);
        };
        Self::write_date(out, civil);
        out.push('T');
        Self::write_clock(out, civil, digits);
        out.push('Z');
    }

    /// As [`Self::write`], without separators.
    pub(crate) fn write_compact(self, out: &mut String) {
        let Some(civil) = self.civil() else { return out.extend(self.to_string().split(['-', ' '])) };
        let [year, others @ ..] = [civil.year(), civil.month().into(), civil.day().into()];
        [year / 100, year % 100].into_iter().chain(others).for_each(|part| out.two_digits(part as u8));
        out.push('T');
        [civil.hour(), civil.minute(), civil.second()].into_iter().for_each(|part| out.two_digits(part as u8));
        Duration::write_fraction(out, self.0.nanos, None);
        out.push('Z');
    }

    /// RFC 3339 to the microsecond, or to the nanosecond where the capture has that.
    pub(crate) fn write_capture_time(self, out: &mut String) {
        self.write(out, Some(if self.0.nanos.is_multiple_of(1000) { 6 } else { 9 }));
    }

    pub(crate) fn write_date(out: &mut String, civil: DateTime) {
        out.two_digits((civil.year() / 100) as u8);
        out.two_digits((civil.year() % 100) as u8);
        for part in [civil.month(), civil.day()] {
            out.push('-');
            out.two_digits(part as u8);
        }
    }

    pub(crate) fn write_clock(out: &mut String, civil: DateTime, digits: Option<u32>) {
        out.two_digits(civil.hour() as u8);
        for part in [civil.minute(), civil.second()] {
            out.push(':');
            out.two_digits(part as u8);
        }
        Duration::write_fraction(out, civil.subsec_nanosecond() as u32, digits);
    }

    pub(crate) fn from_timestamp(timestamp: Timestamp) -> Self {
        Self::from_unix(timestamp.as_second(), 0) + Duration::from_nanos(timestamp.subsec_nanosecond().into())
    }

    /// Reads RFC 3339, or its form without separators.
    pub(crate) fn from_rfc3339(text: &str) -> Option<Self> {
        Timestamp::from_str(text).ok().map(Self::from_timestamp)
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0 + duration)
    }
}

impl Sub for Time {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        self.0 - earlier.0
    }
}

/// RFC 3339 in UTC.
impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text, None);
        formatter.pad(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn negative_fractions_keep_their_sign() {
        let duration = Duration::from_decimal("-0.25").unwrap();
        assert_eq!((duration.as_nanos(), duration.to_string().as_str()), (-250_000_000, "-0.25"));
        assert_eq!((Time::DTN_EPOCH + duration).to_string(), "1999-12-31T23:59:59.75Z");
    }

    #[test]
    fn a_time_beyond_the_calendar_is_still_shown() {
        assert_eq!((Time::DTN_EPOCH + Duration::from_millis(u64::MAX)).to_string(), "about the year 584556049");
    }
}
