//! The conversation as a ladder: in text, or as a Mermaid sequence diagram.

use super::{Clock, Ink, Palette};
use crate::{
    amp::term::MessageType,
    session::Record,
    support::text::{Append, clip, counted, put, safe},
    tree::Severity,
};

/// A diagram of more than this helps nobody; a filter picks the part that matters.
const MAX_RUNGS: usize = 5000;
const MAX_PARTIES: usize = 12;
const SPACING: usize = 16;
const LABEL: usize = 110;

struct Rung {
    frame: u64,
    time: String,
    from: usize,
    to: usize,
    is_control: bool,
    label: String,
    alarm: Option<Severity>,
}

pub(crate) struct Ladder {
    clock: Clock,
    parties: Vec<String>,
    rungs: Vec<Rung>,
    left_out: u64,
}

impl Ladder {
    pub(crate) fn new(clock: Clock) -> Self {
        Self { clock, parties: Vec::new(), rungs: Vec::new(), left_out: 0 }
    }

    fn party(&mut self, name: &str) -> Option<usize> {
        self.parties.iter().position(|party| party == name).or_else(|| {
            self.parties.extend((self.parties.len() < MAX_PARTIES).then(|| name.to_owned()));
            self.parties.iter().position(|party| party == name)
        })
    }

    pub(crate) fn record(&mut self, record: &Record) {
        let (kind, passage) =
            (record.pdu.messages().next().map_or(MessageType::Unknown, |(kind, _)| kind), record.passage());
        let ends = (self.rungs.len() < MAX_RUNGS)
            .then(|| self.party(passage.manager(kind)).zip(self.party(passage.agent(kind))))
            .flatten();
        let Some((manager, agent)) = ends else { return self.left_out += 1 };
        let mut label = clip(&safe(record.summary()), LABEL).into_owned();
        if let Some(delay) =
            record.bookmark.insight.links.iter().filter(|link| link.request.is_some()).find_map(|link| link.delay)
        {
            put!(&mut label, " (after {})", delay.rounded());
        }
        let (is_control, mut time) = (kind.is_from_manager(), String::new());
        self.clock.write(&mut time, record);
        let (from, to) = if is_control { (manager, agent) } else { (agent, manager) };
        self.rungs.push(Rung {
            frame: record.frame(),
            time,
            from,
            to,
            is_control,
            label,
            alarm: record.alarm().filter(|alarm| *alarm > Severity::Note),
        });
    }

    pub(crate) fn omissions(&self) -> Option<String> {
        let limits = format!("a ladder has at most {MAX_RUNGS} PDUs and {MAX_PARTIES} endpoints; -Y picks a part");
        (self.left_out > 0).then(|| format!("{} left out: {limits}", counted(self.left_out, "PDU")))
    }

    pub(crate) fn write_text(&self, out: &mut String, palette: Palette) {
        let margin = 8 + self.rungs.first().map_or(0, |rung| rung.time.len());
        let spacing = self
            .parties
            .iter()
            .map(|party| safe(party).chars().count() + 2)
            .max()
            .unwrap_or(0)
            .clamp(SPACING, 2 * SPACING);
        out.spaces(margin);
        self.parties
            .iter()
            .for_each(|party| palette.say(out, Ink::Name, &format!("{:spacing$}", clip(&safe(party), spacing - 1))));
        out.truncate(out.trim_end().len());
        out.push('\n');
        for rung in &self.rungs {
            palette.say(out, Ink::Faint, &format!("{:5} {}  ", rung.frame, rung.time));
            let (left, right) = (rung.from.min(rung.to) * spacing, rung.from.max(rung.to) * spacing);
            out.extend((0..=(self.parties.len() - 1) * spacing).map(|column| match column {
                _ if column % spacing == 0 && (column <= left || column >= right) => '│',
                _ if column < left || column > right => ' ',
                _ if rung.from < rung.to && column + 1 == right => '▶',
                _ if rung.from > rung.to && column == left + 1 => '◀',
                _ => '─',
            }));
            out.push_str("  ");
            palette.say(
                out,
                rung.alarm.map_or(if rung.is_control { Ink::Control } else { Ink::Plain }, Ink::Alarm),
                &rung.label,
            );
            out.push('\n');
        }
    }

    pub(crate) fn write_mermaid(&self, out: &mut String) {
        out.push_str("sequenceDiagram\n");
        for (index, party) in self.parties.iter().enumerate() {
            put!(out, "    participant p{index} as {}\n", mermaid_text(&safe(party)));
        }
        for rung in &self.rungs {
            let arrow = if rung.is_control { "->>" } else { "-->>" };
            put!(out, "    p{}{arrow}p{}: [{}] {}\n", rung.from, rung.to, rung.frame, mermaid_text(&rung.label));
        }
    }
}

/// Everything that Mermaid, HTML or Markdown could act on becomes an entity.
fn mermaid_text(text: &str) -> String {
    let is_harmless = |character: char| character.is_alphanumeric() || " .,:=()[]/_-+!?…µ".contains(character);
    text.chars()
        .map(
            |character| {
                if is_harmless(character) { character.to_string() } else { format!("#{};", u32::from(character)) }
            },
        )
        .collect()
}
