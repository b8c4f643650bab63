//! Reported values: a list of series, the plot of one, or every value as data.

use super::{
    Ink, Palette, plot,
    table::{Cell, Table, TableFormat},
};
use crate::{
    amp::render,
    analysis::{
        series::{MAX_SERIES, Series, SeriesSet},
        values,
    },
    session::Record,
    support::{
        nearest,
        text::{counted, put},
    },
};

const SPARKLINE: usize = 24;
const PLOT_RESOLUTION: usize = 512;
const PLOT_HEIGHT: u16 = 14;
const MAX_PLOTS: usize = 8;

/// Which series to take.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    /// An object's name, which also takes the object with any parameters, and a table's cells.
    pub(crate) object: Option<String>,
    pub(crate) agent: Option<String>,
}

impl Choice {
    fn takes(&self, agent: &str, object: &str) -> bool {
        let is_named = |wanted: &String| {
            object.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with(['(', '[']))
        };
        self.agent.as_ref().is_none_or(|wanted| wanted == agent) && self.object.as_ref().is_none_or(is_named)
    }
}

pub(crate) struct SeriesOutput {
    choice: Choice,
    palette: Palette,
    set: SeriesSet,
    /// Takes each value as it comes, in the formats for programs.
    data: Option<Table>,
    /// Some names that were not chosen, to suggest one if none was.
    others: Vec<String>,
    count: u64,
}

impl SeriesOutput {
    pub(crate) fn new(choice: Choice, format: TableFormat, palette: Palette) -> Self {
        let data = (format != TableFormat::Text)
            .then(|| Table::new(&["time", "agent", "object", "value", "frame"], format, palette));
        let set = SeriesSet::new(if choice.object.is_some() { PLOT_RESOLUTION } else { 2 * SPARKLINE });
        Self { choice, palette, set, data, others: Vec::new(), count: 0 }
    }

    pub(crate) fn record(&mut self, out: &mut String, record: &Record) {
        let time = record.time().unwrap_or_default();
        values::each_value(&record.pdu, |message, object, value| {
            let agent = record.passage().agent(message);
            if !self.choice.takes(agent, object) {
                let is_new =
                    self.count == 0 && self.others.len() < 500 && !self.others.iter().any(|other| other == object);
                return self.others.extend(is_new.then(|| object.to_owned()));
            }
            self.count += 1;
            match &mut self.data {
                None => self.set.add(agent, object, time, value),
                Some(table) => {
                    let time = Cell::Text(render::to_string(|out| time.write_capture_time(out)));
                    table.row(
                        out,
                        vec![
                            time,
                            Cell::text(agent),
                            Cell::text(object),
                            Cell::number(value),
                            Cell::number(record.frame()),
                        ],
                    );
                }
            }
        });
    }

    pub(crate) fn flush(&mut self, out: &mut String) {
        self.data.iter_mut().for_each(|table| table.flush(out));
    }

    /// Returns what the user should be told besides.
    pub(crate) fn finish(mut self, out: &mut String, width: u16) -> Option<String> {
        self.set.series.sort_by(|a, b| a.agent.cmp(&b.agent));
        match (self.data.take(), &self.choice.object) {
            (Some(table), _) => table.finish(out),
            _ if self.count == 0 => {}
            (None, Some(_)) if self.set.series.len() <= MAX_PLOTS => {
                self.set.series.iter().for_each(|series| self.plot(out, series, width))
            }
            (None, _) => self.list(out),
        }
        match (&self.choice.object, self.count, self.set.left_out) {
            (Some(wanted), 0, _) => {
                let near = nearest(wanted, self.others.iter().map(String::as_str));
                Some(format!(
                    "no value of `{wanted}` was reported{}",
                    near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
                ))
            }
            (None, 0, _) => Some("no numeric value was reported".to_owned()),
            (_, _, left_out @ 1..) => Some(format!(
                "{} left out: at most {MAX_SERIES} series are listed; -T csv has every value",
                counted(left_out, "value")
            )),
            (Some(_), ..) if self.set.series.len() > MAX_PLOTS => {
                Some("too many series match to plot them; name one in full, or add --agent".to_owned())
            }
            _ => None,
        }
    }

    fn list(&self, out: &mut String) {
        let mut table =
            Table::new(&["agent", "object", "count", "min", "max", "last", "trend"], TableFormat::Text, self.palette);
        for series in &self.set.series {
            let [least, most, last] = [series.least, series.most, series.last.1].map(Cell::number);
            let trend = Cell::Painted(Ink::Good, plot::sparkline(series, SPARKLINE));
            table.row(
                out,
                vec![
                    Cell::Painted(Ink::Name, series.agent.clone()),
                    Cell::text(&series.object),
                    Cell::number(series.count),
                    least,
                    most,
                    last,
                    trend,
                ],
            );
        }
        table.finish(out);
    }

    fn plot(&self, out: &mut String, series: &Series, width: u16) {
        self.palette.say(out, Ink::Strong, &format!("{} at {}", series.object, series.agent));
        put!(
            out,
            ": {}, from {} to {}, last {}\n",
            counted(series.count, "value"),
            series.least,
            series.most,
            series.last.1
        );
        plot::write(out, series, width, PLOT_HEIGHT);
        out.push('\n');
    }
}
