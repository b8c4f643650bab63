//! The time formats of tshark's `-t`.

use jiff::tz::TimeZone;

use crate::{
    session::Record,
    support::text::{Append, put},
    tree::Time,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TimeFormat {
    /// Seconds since the first frame
    #[default]
    #[value(name = "r")]
    Relative,
    /// Local time of day
    #[value(name = "a")]
    Local,
    /// Local date and time
    #[value(name = "ad")]
    LocalDate,
    /// Local year, day of the year, and time
    #[value(name = "adoy")]
    LocalDayOfYear,
    /// Seconds since the frame before
    #[value(name = "d")]
    Delta,
    /// Seconds since the line before
    #[value(name = "dd")]
    DeltaDisplayed,
    /// Seconds since 1970
    #[value(name = "e")]
    Epoch,
    /// Time of day in UTC
    #[value(name = "u")]
    Utc,
    /// Date and time in UTC
    #[value(name = "ud")]
    UtcDate,
    /// Year, day of the year, and time in UTC
    #[value(name = "udoy")]
    UtcDayOfYear,
}

/// Writes the times of records, one after another.
#[derive(Clone, Debug)]
pub(crate) struct Clock {
    format: TimeFormat,
    zone: TimeZone,
    last_shown: Option<Time>,
}

impl Clock {
    pub(crate) fn new(format: TimeFormat) -> Self {
        let is_local = matches!(format, TimeFormat::Local | TimeFormat::LocalDate | TimeFormat::LocalDayOfYear);
        Self { format, zone: if is_local { TimeZone::system() } else { TimeZone::UTC }, last_shown: None }
    }

    pub(crate) fn format(&self) -> TimeFormat {
        self.format
    }

    /// Writes nothing for a record that has no time.
    pub(crate) fn write(&mut self, out: &mut String, record: &Record) {
        use TimeFormat::*;
        let Some((time, first)) = record.time().zip(record.bookmark.start) else { return };
        let since = match self.format {
            Relative => first,
            Delta => record.bookmark.arrival.trail.frame.time_before,
            DeltaDisplayed => self.last_shown.replace(time).unwrap_or(time),
            Epoch => Time::UNIX_EPOCH,
            format if let Some(timestamp) = time.timestamp() => {
                let civil = self.zone.to_datetime(timestamp);
                match format {
                    LocalDate | UtcDate => put!(out, "{} ", civil.date()),
                    LocalDayOfYear | UtcDayOfYear => put!(out, "{}/{:03} ", civil.year(), civil.day_of_year()),
                    _ => {}
                }
                return Time::write_clock(out, civil, Some(6));
            }
            _ => Time::UNIX_EPOCH,
        };
        let elapsed = time - since;
        let (is_negative, seconds, _) = elapsed.magnitude();
        if is_negative {
            out.pad_for(seconds, 3)
        } else {
            out.pad_for(seconds, 4)
        }
        elapsed.write(out, Some(6));
    }
}
