//! The bug report: what a maintainer needs to see a fault, and to decode it again on another machine.

mod choose;
mod page;
mod pdu;
mod redact;
pub(crate) mod replay;

use std::{
    collections::{BTreeMap, BTreeSet},
    io,
};

pub(crate) use choose::Chooser;
use page::Page;
pub(crate) use page::ReportFormat;

use super::findings::Groups;
use crate::{
    capture,
    model::{Namespace, Origin},
    session::{Plan, Record, Settings},
    support::text::{clip, counted, put, safe},
    tree::Time,
};

/// GitHub takes 65,536 characters in an issue; this leaves room for the reporter's own words.
pub(crate) const DEFAULT_LIMIT: usize = 60_000;
/// Kept free for the closing section.
const CLOSING: usize = 1200;

/// What a report says of the capture as a whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub(crate) name: String,
    pub(crate) frames: u64,
    pub(crate) pdus: u64,
    pub(crate) times: Option<(Time, Time)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) findings: Groups,
    pub(crate) models: Vec<Namespace>,
    /// How many PDUs were wanted, of which the chosen are the first or the most varied.
    pub(crate) wanted: u64,
    /// What they were wanted for, as in "PDUs that …".
    pub(crate) criterion: String,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) format: ReportFormat,
    pub(crate) is_redacted: bool,
    /// In characters.
    pub(crate) limit: usize,
}

/// Opens the record at a position in the capture, as it was first decoded, with all its trees.
pub(crate) type Opener<'a> = &'a mut dyn FnMut(u64) -> io::Result<Option<Record>>;

/// Writes the report on the PDUs at `chosen` positions, of which the first matter most.
pub(crate) fn write(
    facts: &Facts,
    chosen: &[u64],
    open: Opener<'_>,
    settings: &Settings,
    options: Options,
) -> io::Result<String> {
    let mut included = BTreeMap::<u64, (Record, bool)>::new();
    let mut size = assemble(facts, &included, settings, options).chars().count() + CLOSING;
    let mut refusals = 0;
    for &position in chosen {
        let Some(record) = open(position)? else { continue };
        let mut additions = choose::dependencies(&record, open, |position| included.contains_key(&position))?;
        let cost_of = |record: &Record, is_chosen| pdu::cost(record, is_chosen, options);
        let cost = cost_of(&record, true) + additions.iter().map(|needed| cost_of(needed, false)).sum::<usize>();
        if size + cost <= options.limit {
            size += cost;
            included.extend(additions.drain(..).map(|needed| (needed.position(), (needed, false))));
            included.insert(position, (record, true));
        } else if refusals >= 20 {
            break;
        } else {
            refusals += 1;
        }
    }
    // Users' models and redaction change the size a little, so the estimate is checked.
    let mut ranked: Vec<_> = chosen.iter().filter(|position| included.contains_key(position)).collect();
    loop {
        let report = assemble(facts, &included, settings, options);
        match ranked.pop().filter(|_| report.chars().count() > options.limit) {
            Some(least) => drop(included.remove(least)),
            None => return Ok(report),
        }
    }
}

fn assemble(facts: &Facts, included: &BTreeMap<u64, (Record, bool)>, settings: &Settings, options: Options) -> String {
    let originals: Vec<_> = included.values().map(|(record, _)| record).collect();
    let redaction = options.is_redacted.then(|| redact::redact(&originals, settings));
    let records: Vec<_> =
        redaction.as_ref().map_or_else(|| originals.clone(), |redaction| redaction.records.iter().collect());
    let mut page = Page::new(options.format);
    page.title("ampscope report");
    page.block(&overview(facts, options));
    page.heading("Findings");
    page.findings(&facts.findings, options.is_redacted);
    let mut shown = 0;
    for (record, (_, is_chosen)) in records.iter().zip(included.values()) {
        pdu::write(&mut page, record, *is_chosen, settings.with_names);
        shown += u64::from(*is_chosen);
    }
    let models = replay::write_models(&originals);
    if !models.is_empty() {
        page.heading("Definitions from loaded ADMs");
        page.folded("Replay data", &models);
    }
    page.heading("What this report leaves out");
    let criterion =
        if options.is_redacted && facts.criterion.contains('`') { "the filter selects" } else { &facts.criterion };
    let mut closing = format!("Of the PDUs that {}, it shows {shown} of {}.", safe(criterion), facts.wanted);
    if shown < facts.wanted {
        put!(
            &mut closing,
            "\n{} left out, as more of the same or for lack of room;\n-Y chooses others, and --per-code and --max-chars let in more.",
            counted(facts.wanted - shown, "PDU")
        );
    } else if facts.wanted == 0 {
        closing.push_str("\nTo report on others, choose them with -Y, as in -Y 'frame.number == 7'.");
    }
    redaction.iter().for_each(|redaction| redaction.explain(&mut closing));
    closing.push_str("\nTo decode it again: ampscope decode -V --file THIS_FILE\n");
    page.block(&closing);
    page.finish()
}

fn overview(facts: &Facts, options: Options) -> String {
    let mut text = format!("Made by:  ampscope {}, report format {}\n", env!("CARGO_PKG_VERSION"), replay::FORMAT);
    let name = if options.is_redacted { "(redacted)" } else { &facts.name };
    put!(
        &mut text,
        "Capture:  {}\n          {}, {}\n",
        clip(&safe(name), 300),
        counted(facts.frames, "frame"),
        counted(facts.pdus, "PDU")
    );
    if let Some((first, last)) = facts.times {
        put!(&mut text, "          from {first}, for {}\n", (last - first).rounded());
    }
    for warning in facts.warnings.iter().take(5) {
        let without_name =
            warning.rsplit_once(": ").filter(|_| options.is_redacted).map_or(&**warning, |(_, cause)| cause);
        put!(&mut text, "Warning:  {}\n", safe(without_name));
    }
    let describe = |model: &Namespace| {
        let origin =
            if matches!(model.origin, Origin::File(_)) { "loaded".to_owned() } else { model.origin.to_string() };
        [model.family.name(), &model.to_string(), &format!("({})", model.numbers()), &model.revision]
            .join(" ")
            .trim_end()
            .to_owned()
            + ", "
            + &origin
    };
    for (index, model) in facts.models.iter().map(describe).collect::<BTreeSet<_>>().iter().take(40).enumerate() {
        put!(&mut text, "{:10}{}\n", if index == 0 { "Models:" } else { "" }, safe(model));
    }
    text
}

/// The capture's name without its folders, which say nothing to a maintainer and much of the user.
pub(crate) fn capture_name(plan: &Plan) -> String {
    let name = |origin: &capture::Origin| match origin {
        capture::Origin::Path(path) => path.file_name().unwrap_or_default().display().to_string(),
        other => other.name(),
    };
    plan.origins.iter().map(name).collect::<Vec<_>>().join(", ")
}
