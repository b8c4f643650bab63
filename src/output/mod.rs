//! Records as text, JSON, CSV and bug reports. Captured text is escaped here, on its way out.

mod captions;
pub(crate) mod check;
mod ek;
pub(crate) mod exchanges;
mod fields;
pub(crate) mod file;
pub(crate) mod findings;
pub(crate) mod hex;
mod json;
pub(crate) mod ladder;
pub(crate) mod outline;
pub(crate) mod plot;
mod printer;
pub(crate) mod reference;
pub(crate) mod report;
mod row;
mod rows;
pub(crate) mod series;
pub(crate) mod stats;
mod style;
pub(crate) mod table;
mod text;
mod time;

pub(crate) use fields::FieldOptions;
pub(crate) use printer::{Format, Printer};
pub(crate) use style::{Ink, Palette};
pub(crate) use time::{Clock, TimeFormat};
