//! What the views on a whole capture show, gathered while it loads.

use foldhash::HashMap;

use crate::{
    analysis::{series::SeriesSet, values},
    model::Dialect,
    output::findings::Groups,
    session::Record,
    support::digest,
    tree::{Severity, Time},
};

const MAX_AGENTS: usize = 16_384;
/// The most points of one chart; a wide terminal has about as many dots.
const CHART_POINTS: usize = 256;

#[derive(Clone, Debug, Default)]
pub(in crate::tui) struct Agent {
    pub(in crate::tui) name: String,
    /// The manager of its first PDU.
    pub(in crate::tui) manager: String,
    pub(in crate::tui) dialect: Option<Dialect>,
    pub(in crate::tui) received: u64,
    pub(in crate::tui) sent: u64,
    /// PDUs with an error or a warning.
    pub(in crate::tui) faulty: u64,
    pub(in crate::tui) last_heard: Option<Time>,
}

pub(in crate::tui) struct Overview {
    pub(in crate::tui) findings: Groups,
    pub(in crate::tui) agents: Vec<Agent>,
    agent_numbers: HashMap<u64, usize>,
    pub(in crate::tui) has_more_agents: bool,
    pub(in crate::tui) values: SeriesSet,
}

impl Overview {
    pub(super) fn new() -> Self {
        let (findings, agents, agent_numbers, has_more_agents) = Default::default();
        Self { findings, agents, agent_numbers, has_more_agents, values: SeriesSet::new(CHART_POINTS) }
    }

    pub(super) fn add(&mut self, record: &Record) {
        self.findings.add_record(record);
        let (passage, time) = (record.passage(), record.time().unwrap_or_default());
        values::each_value(&record.pdu, |message, object, value| {
            self.values.add(passage.agent(message), object, time, value)
        });
        let Some(agent) = record.parties().and_then(|parties| self.agent(parties)) else { return };
        agent.dialect = record.dialect();
        agent.faulty += u64::from(record.alarm() > Some(Severity::Note));
        if record.is_from_manager() {
            agent.received += 1;
        } else {
            (agent.sent, agent.last_heard) = (agent.sent + 1, record.time());
        }
    }

    fn agent(&mut self, (name, manager): (&str, &str)) -> Option<&mut Agent> {
        let key = digest(name);
        if !self.agent_numbers.contains_key(&key) {
            self.has_more_agents = self.agents.len() >= MAX_AGENTS;
            if self.has_more_agents {
                return None;
            }
            self.agent_numbers.insert(key, self.agents.len());
            self.agents.push(Agent { name: name.to_owned(), manager: manager.to_owned(), ..Agent::default() });
        }
        self.agents.get_mut(self.agent_numbers[&key])
    }
}
