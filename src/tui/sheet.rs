//! The views on a whole capture: what their rows say, and which PDUs each row leads to.

use std::ops::Range;

use super::document::Document;
use crate::{
    amp::render,
    analysis::{self, Exchange, series::Series},
    filter::quote,
    output::{Ink, exchanges::ink_of, findings::Group, plot},
    session::Needs,
    tree::{Severity, Time},
};

const SPARKLINE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sheet {
    Findings,
    Agents,
    Exchanges,
    Values,
}

pub(super) type Cells = Vec<(Ink, String)>;

/// Where Enter on a row leads.
pub(super) enum Destination {
    Filter(String),
    /// A filter, and the positions of the PDUs that it is known to select.
    Known(String, Vec<u64>),
    /// A finding that belongs to no PDU is in this frame.
    Frame(u64),
}

fn plain(text: impl std::fmt::Display) -> (Ink, String) {
    (Ink::Plain, text.to_string())
}

impl Sheet {
    pub(super) const ALL: [Self; 4] = [Self::Findings, Self::Agents, Self::Exchanges, Self::Values];

    pub(super) fn title(self) -> &'static str {
        ["Findings", "Agents", "Exchanges", "Values"][self as usize]
    }

    /// A `>` before a name says that the column holds numbers.
    pub(super) fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Findings => &["Level", "Code", ">Count", "First message"],
            Self::Agents => &["Agent", "Manager", "Dialect", ">PDUs to", ">PDUs from", ">Faulty", "Last heard"],
            Self::Exchanges => &[">Frame", "Agent", "Outcome", ">Delay", "Control"],
            Self::Values => &["Agent", "Object", ">Count", ">Last", "Trend"],
        }
    }

    pub(super) fn when_empty(self) -> &'static str {
        [
            "There are no findings.",
            "No agent has been seen.",
            "No control has been seen.",
            "No agent has reported a number.",
        ][self as usize]
    }

    pub(super) fn len(self, document: &Document) -> usize {
        match self {
            Self::Findings => document.index.lock().overview.findings.sorted().len(),
            Self::Agents => document.index.lock().overview.agents.len(),
            Self::Exchanges => document.decoder.lock().analyzer.ledger.exchanges().len(),
            Self::Values => document.index.lock().overview.values.series.len(),
        }
    }

    /// Whether a limit has left rows out.
    pub(super) fn is_cut(self, document: &Document) -> bool {
        let overview = &document.index.lock().overview;
        (self == Self::Agents && overview.has_more_agents) || (self == Self::Values && overview.values.left_out > 0)
    }

    pub(super) fn rows(self, document: &Document, rows: Range<usize>) -> Vec<Cells> {
        rows.map_while(|row| self.row(document, row)).collect()
    }

    fn row(self, document: &Document, row: usize) -> Option<Cells> {
        Some(match self {
            Self::Findings => {
                let Group { rule, count, first_message, .. } = group(document, row)?;
                let ink = Ink::of(rule.alarm());
                vec![(ink, rule.level().to_owned()), (ink, rule.code().to_owned()), plain(count), plain(first_message)]
            }
            Self::Agents => {
                let agent = document.index.lock().overview.agents.get(row)?.clone();
                let faulty = (
                    if agent.faulty > 0 { Ink::Alarm(Severity::Warning) } else { Ink::Faint },
                    agent.faulty.to_string(),
                );
                let heard = agent
                    .last_heard
                    .and_then(Time::civil)
                    .map_or_else(|| "never".to_owned(), |time| time.strftime("%T UTC").to_string());
                let dialect = plain(agent.dialect.map_or("", |dialect| dialect.name()));
                vec![
                    (Ink::Name, agent.name),
                    plain(agent.manager),
                    dialect,
                    plain(agent.received),
                    plain(agent.sent),
                    faulty,
                    plain(heard),
                ]
            }
            Self::Exchanges => {
                let exchange = exchange(document, row)?;
                let request = document.record(document.index_of(exchange.request.position)?, Needs::ANALYSIS).ok()?;
                let control = request.pdu.term(exchange.term).map(render::brief_string).unwrap_or_default();
                let mark = if exchange.has_inferred_answer() { " (inferred)" } else { "" };
                vec![
                    (Ink::Faint, exchange.request.frame.to_string()),
                    (Ink::Name, request.parties().unwrap_or_default().0.to_owned()),
                    (ink_of(exchange.outcome()), format!("{}{mark}", exchange.outcome().name())),
                    plain(exchange.delay.map(|delay| delay.rounded()).unwrap_or_default()),
                    plain(control),
                ]
            }
            Self::Values => {
                let series = series(document, row)?;
                let trend = (Ink::Good, plot::sparkline(&series, SPARKLINE));
                vec![(Ink::Name, series.agent), plain(series.object), plain(series.count), plain(series.last.1), trend]
            }
        })
    }

    pub(super) fn destination(self, document: &Document, row: usize) -> Option<Destination> {
        Some(match self {
            Self::Findings => match group(document, row)? {
                Group { rule, has_records, .. } if has_records || analysis::rule::is_hindsight(rule) => {
                    Destination::Filter(format!("finding.code == {}", quote(rule.code())))
                }
                Group { frames, .. } => Destination::Frame(*frames.first()?),
            },
            Self::Agents => Destination::Filter(format!(
                "amp.agent == {}",
                quote(&document.index.lock().overview.agents.get(row)?.name)
            )),
            Self::Exchanges => {
                let exchange = exchange(document, row)?;
                let sightings = || [&exchange.request].into_iter().chain(&exchange.responses);
                let frames: Vec<_> = sightings().map(|seen| seen.frame.to_string()).collect();
                Destination::Known(
                    format!("frame.number in {{{}}}", frames.join(", ")),
                    sightings().map(|seen| seen.position).collect(),
                )
            }
            Self::Values => {
                let series = series(document, row)?;
                let agent = if series.agent.is_empty() {
                    String::new()
                } else {
                    format!(" && amp.agent == {}", quote(&series.agent))
                };
                Destination::Filter(format!("amp.series == {}{agent}", quote(&series.object)))
            }
        })
    }
}

pub(super) fn group(document: &Document, row: usize) -> Option<Group> {
    document.index.lock().overview.findings.sorted().get(row).copied().cloned()
}

fn exchange(document: &Document, row: usize) -> Option<Exchange> {
    document.decoder.lock().analyzer.ledger.exchanges().get(row).cloned()
}

/// Those that have changed come first.
pub(super) fn series(document: &Document, row: usize) -> Option<Series> {
    let all = &document.index.lock().overview.values.series;
    let having = |has_changed| all.iter().filter(move |series| series.least.is_less_than(series.most) == has_changed);
    having(true).chain(having(false)).nth(row).cloned()
}
