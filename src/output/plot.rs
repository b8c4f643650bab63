//! Drawing a series, for the terminal UI and for plain output alike.

use ratatui::{
    buffer::Buffer,
    layout::Rect,
    style::{Color, Style},
    symbols::Marker,
    widgets::{Axis, Chart, Dataset, GraphType, Widget},
};

use crate::{analysis::series::Series, tree::Time};

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// At most `width` bars from the first value to the latest.
pub(crate) fn sparkline(series: &Series, width: usize) -> String {
    let values: Vec<_> = series.points().map(|(_, value)| value).collect();
    let (least, most) = bounds(values.iter().copied());
    let bars = values.len().min(width);
    let level = |value: f64| if most > least { ((value - least) / (most - least) * 7.0).round() as usize } else { 0 };
    (0..bars).map(|bar| BARS[level(values[bar * (values.len() - 1) / (bars - 1).max(1)]).min(7)]).collect()
}

fn bounds(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values
        .map(|value| (value, value))
        .reduce(|(least, most), (value, _)| (least.min(value), most.max(value)))
        .unwrap_or_default()
}

/// A line chart over the capture's time, in UTC.
pub(crate) fn draw(series: &Series, area: Rect, buffer: &mut Buffer, has_colour: bool) {
    let Some((start, end)) =
        series.points().map(|(time, _)| time).min().zip(series.points().map(|(time, _)| time).max())
    else {
        return;
    };
    let (least, most) = bounds(series.points().map(|(_, value)| value));
    // Scaled to 0..1, since the canvas overflows on values near the limits of a float.
    let scale = |value: f64| if most > least { (value / 2.0 - least / 2.0) / (most / 2.0 - least / 2.0) } else { 0.5 };
    let length = (end - start).as_seconds().max(f64::MIN_POSITIVE);
    let points: Vec<_> =
        series.points().map(|(time, value)| ((time - start).as_seconds() / length, scale(value))).collect();
    let clock = |time: Time| {
        time.civil().map_or_else(String::new, |civil| {
            civil.strftime(if length > 86_400.0 { "%F %T" } else { "%T" }).to_string()
        })
    };
    let y_labels = if most > least {
        [least, least / 2.0 + most / 2.0, most].map(short)
    } else {
        [String::new(), short(least), String::new()]
    };
    let style = if has_colour { Style::new().fg(Color::Green) } else { Style::new() };
    let kind = if points.len() > 1 { GraphType::Line } else { GraphType::Scatter };
    Chart::new(vec![Dataset::default().marker(Marker::Braille).graph_type(kind).style(style).data(&points)])
        .x_axis(Axis::default().bounds([0.0, 1.0]).labels([clock(start), format!("{} UTC", clock(end))]))
        .y_axis(Axis::default().bounds([0.0, 1.0]).labels(y_labels))
        .render(area, buffer);
}

fn short(value: f64) -> String {
    if value != 0.0 && !(1e-3..1e12).contains(&value.abs()) {
        format!("{value:.3e}")
    } else {
        ((value * 1000.0).round() / 1000.0).to_string()
    }
}

/// The chart as lines of text.
pub(crate) fn write(out: &mut String, series: &Series, width: u16, height: u16) {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    draw(series, buffer.area, &mut buffer, false);
    for line in buffer.content.chunks(width.into()) {
        out.extend([line.iter().map(|cell| cell.symbol()).collect::<String>().trim_end(), "\n"]);
    }
}
