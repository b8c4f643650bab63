//! The capture at a glance.

use foldhash::HashMap;

use super::{
    Ink, Palette,
    exchanges::Requests,
    findings::Groups,
    table::{Cell, Table, TableFormat},
};
use crate::{
    amp::{render, term::Role},
    analysis::Exchange,
    carrier::Notice,
    session::{Ending, Record},
    support::{
        digest,
        text::{Append, clip, put, safe},
    },
    tree::Duration,
};

/// The most names that one section counts; further ones are counted together.
const MAX_NAMES: usize = 10_000;
/// The most delays that percentiles are exact for; beyond it, an even sample is kept.
const MAX_DELAYS: usize = 1 << 20;

/// A section's key in CSV and JSON, its title in text, and its rows.
type Section = (&'static str, &'static str, Vec<(String, Cell)>);
const NAMES_SHOWN: usize = 15;

#[derive(Default)]
struct Counts(HashMap<u64, (String, u64)>);

impl Counts {
    /// `name` is called only for a key that is new.
    fn add(&mut self, key: u64, name: impl FnOnce() -> String) {
        let is_full = self.0.len() >= MAX_NAMES && !self.0.contains_key(&key);
        let entry = if is_full {
            self.0.entry(0).or_insert_with(|| ("(others)".to_owned(), 0))
        } else {
            self.0.entry(key).or_insert_with(|| (name(), 0))
        };
        entry.1 += 1;
    }

    fn add_name(&mut self, name: &str) {
        self.add(digest(name), || name.to_owned());
    }

    /// The commonest first; keys that have one name count together.
    fn rows(self) -> Vec<(String, Cell)> {
        let mut by_name = std::collections::BTreeMap::<String, u64>::new();
        self.0.into_values().for_each(|(name, count)| *by_name.entry(name).or_default() += count);
        let mut rows: Vec<_> = by_name.into_iter().collect();
        rows.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        rows.into_iter().map(|(name, count)| (name, Cell::number(count))).collect()
    }
}

#[derive(Default)]
struct Delays {
    /// In nanoseconds.
    sample: Vec<i64>,
    count: u64,
    halvings: u32,
    worst: Option<Duration>,
}

impl Delays {
    fn add(&mut self, delay: Duration) {
        if self.sample.len() >= MAX_DELAYS {
            self.sample = self.sample.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        self.sample
            .extend(i64::try_from(delay.as_nanos()).ok().filter(|_| self.count.trailing_zeros() >= self.halvings));
        (self.count, self.worst) = (self.count + 1, self.worst.max(Some(delay)));
    }

    fn rows(mut self, is_text: bool) -> Vec<(String, Cell)> {
        self.sample.sort_unstable();
        let percentile = |percent: usize| {
            self.sample
                .get((self.sample.len() * percent).div_ceil(100).saturating_sub(1))
                .copied()
                .map(Duration::from_nanos)
        };
        let cell = |delay: Duration| if is_text { Cell::Number(delay.rounded()) } else { Cell::number(delay) };
        let rows = [("median", percentile(50)), ("p95", percentile(95)), ("worst", self.worst)];
        rows.into_iter().filter_map(|(name, delay)| Some((name.to_owned(), cell(delay?)))).collect()
    }
}

#[derive(Default)]
pub(crate) struct Stats {
    pdus: u64,
    bytes: u64,
    carriers: Counts,
    dialects: Counts,
    managers: Counts,
    agents: Counts,
    messages: Counts,
    objects: Counts,
    outcomes: Counts,
    protection: Counts,
    delays: Delays,
    findings: Groups,
    /// None when there is no filter, so that every exchange counts.
    requests: Option<Requests<()>>,
}

impl Stats {
    pub(crate) fn new(is_filtered: bool) -> Self {
        Self { requests: is_filtered.then(Requests::default), ..Self::default() }
    }

    pub(crate) fn record(&mut self, record: &Record, is_selected: bool) {
        self.requests.iter_mut().for_each(|requests| requests.record(record, is_selected, |_, _| ()));
        if !is_selected {
            return;
        }
        self.findings.add_record(record);
        record.protection().into_iter().for_each(|protection| self.protection.add_name(protection.name()));
        let Some(dialect) = record.dialect() else { return };
        (self.pdus, self.bytes) = (self.pdus + 1, self.bytes + record.bytes().len() as u64);
        let layers = || record.bookmark.arrival.trail.layers.iter().map(|(protocol, _)| *protocol);
        self.carriers.add(layers().fold(0, |key, protocol| digest((key, protocol))), || {
            layers().map(|protocol| protocol.name()).collect::<Vec<_>>().join(":")
        });
        self.dialects.add(digest((dialect, record.variant())), || {
            record.variant().map_or_else(|| dialect.to_string(), |variant| format!("{dialect} {variant}"))
        });
        if let Some((agent, manager)) = record.parties() {
            self.agents.add_name(agent);
            self.managers.add_name(manager);
        }
        record.pdu.messages().for_each(|(kind, _)| self.messages.add_name(kind.title()));
        for (term, reference) in record
            .pdu
            .terms()
            .filter(|term| term.role() != Role::Key)
            .filter_map(|term| Some((term, term.reference()?)))
        {
            let key = term.definition().map_or(reference.identity, |definition| digest(&definition.name));
            self.objects.add(key, || render::to_string(|out| render::name(out, term)));
        }
    }

    pub(crate) fn notice(&mut self, notice: &Notice) {
        self.findings.add_notice(notice);
    }

    pub(crate) fn exchange(&mut self, exchange: &Exchange) {
        if self.requests.as_mut().is_none_or(|requests| requests.take(exchange).is_some()) {
            self.outcomes.add_name(exchange.outcome().name());
            exchange.delay.into_iter().for_each(|delay| self.delays.add(delay));
        }
    }

    fn sections(self, ending: &Ending, is_text: bool) -> [Section; 11] {
        let counts = [
            ("frames", ending.frames),
            ("bundles", ending.tally.bundles),
            ("pdus", self.pdus),
            ("pdu_bytes", self.bytes),
        ];
        let mut capture: Vec<_> =
            counts.into_iter().map(|(name, count)| (name.to_owned(), Cell::number(count))).collect();
        if let Some((first, last)) = ending.times {
            capture.push(("start".to_owned(), Cell::Text(render::to_string(|out| first.write_capture_time(out)))));
            capture.push((
                "duration".to_owned(),
                if is_text { Cell::Number((last - first).rounded()) } else { Cell::number(last - first) },
            ));
        }
        let finding = |group: &super::findings::Group| {
            let name = if is_text { group.rule.title().concat() } else { group.rule.code().to_owned() };
            (name, Cell::number(if group.rule.is_habit() { 1 } else { group.count }))
        };
        [
            ("capture", "Capture", capture),
            ("carriers", "Carriers", self.carriers.rows()),
            ("dialects", "Dialects", self.dialects.rows()),
            ("managers", "Managers (PDUs)", self.managers.rows()),
            ("agents", "Agents (PDUs)", self.agents.rows()),
            ("messages", "Messages", self.messages.rows()),
            ("objects", "Commonest objects", self.objects.rows()),
            ("outcomes", "Controls", self.outcomes.rows()),
            ("delays", "Delay from control to answer", self.delays.rows(is_text)),
            ("protection", "Protection", self.protection.rows()),
            ("findings", "Findings (a habit counts once)", self.findings.sorted().into_iter().map(finding).collect()),
        ]
    }

    pub(crate) fn write(self, out: &mut String, ending: &Ending, format: TableFormat, palette: Palette) {
        let sections = self.sections(ending, format == TableFormat::Text);
        match format {
            TableFormat::Text => {
                for (key, title, rows) in sections.into_iter().filter(|(.., rows)| !rows.is_empty()) {
                    palette.say(out, Ink::Strong, title);
                    let shown = if key == "findings" { rows.len() } else { NAMES_SHOWN };
                    rows.iter()
                        .take(shown)
                        .for_each(|(name, cell)| put!(out, "\n  {:<44} {:>12}", clip(&safe(name), 44), cell.content()));
                    rows.len()
                        .checked_sub(shown + 1)
                        .into_iter()
                        .for_each(|more| put!(out, "\n  … and {} more", more + 1));
                    out.push('\n');
                }
            }
            TableFormat::Json => {
                for (index, (key, _, rows)) in sections.iter().enumerate() {
                    out.extend([if index > 0 { ",\n\"" } else { "{\n\"" }, key, "\":{"]);
                    for (index, (name, cell)) in rows.iter().enumerate() {
                        out.push_str(if index > 0 { "," } else { "" });
                        out.json(name);
                        out.push(':');
                        cell.write_json(out);
                    }
                    out.push('}');
                }
                out.push_str("\n}\n");
            }
            TableFormat::Csv | TableFormat::Jsonl => {
                let mut table = Table::new(&["section", "name", "value"], format, palette);
                for (key, _, rows) in sections {
                    rows.into_iter()
                        .for_each(|(name, cell)| table.row(out, vec![Cell::text(key), Cell::Text(name), cell]));
                }
                table.finish(out);
            }
        }
    }
}
