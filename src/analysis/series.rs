//! Reported values over time, in bounded memory.

use foldhash::HashMap;

use super::values::Number;
use crate::{support::digest, tree::Time};

/// The most series that are kept; values of further ones are counted as left out.
pub(crate) const MAX_SERIES: usize = 20_000;

/// One object's values at one agent.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) agent: String,
    pub(crate) object: String,
    pub(crate) count: u64,
    pub(crate) least: Number,
    pub(crate) most: Number,
    pub(crate) last: (Time, Number),
    /// Every `stride`-th value. When there are too many, every other one goes and the stride doubles.
    samples: Vec<(Time, f64)>,
    stride: u64,
}

impl Series {
    /// The finite values that were kept, ending with the latest.
    pub(crate) fn points(&self) -> impl Iterator<Item = (Time, f64)> {
        let latest = (!(self.count - 1).is_multiple_of(self.stride)).then(|| (self.last.0, self.last.1.as_f64()));
        self.samples.iter().copied().chain(latest).filter(|(_, value)| value.is_finite())
    }
}

/// All series, in the order in which they first appeared.
#[derive(Debug)]
pub(crate) struct SeriesSet {
    pub(crate) series: Vec<Series>,
    by_name: HashMap<u64, usize>,
    /// The most samples of each.
    resolution: usize,
    pub(crate) left_out: u64,
}

impl SeriesSet {
    pub(crate) fn new(resolution: usize) -> Self {
        Self { series: Vec::new(), by_name: HashMap::default(), resolution, left_out: 0 }
    }

    pub(crate) fn add(&mut self, agent: &str, object: &str, time: Time, value: Number) {
        let key = digest((agent, object));
        let Some(series) = self.by_name.get(&key).map(|index| &mut self.series[*index]) else {
            if self.series.len() >= MAX_SERIES {
                return self.left_out += 1;
            }
            self.by_name.insert(key, self.series.len());
            let (agent, object, samples) = (agent.to_owned(), object.to_owned(), vec![(time, value.as_f64())]);
            return self.series.push(Series {
                agent,
                object,
                count: 1,
                least: value,
                most: value,
                last: (time, value),
                samples,
                stride: 1,
            });
        };
        if series.samples.len() >= self.resolution {
            series.samples = series.samples.iter().copied().step_by(2).collect();
            series.stride *= 2;
        }
        if series.count.is_multiple_of(series.stride) {
            series.samples.push((time, value.as_f64()));
        }
        let is_unset = |bound: Number| bound.as_f64().is_nan();
        series.least = if value.is_less_than(series.least) || is_unset(series.least) { value } else { series.least };
        series.most = if series.most.is_less_than(value) || is_unset(series.most) { value } else { series.most };
        (series.count, series.last) = (series.count + 1, (time, value));
    }
}
