//! `report`.

use std::io::Write;

use super::{
    Console, DONE, Failure, Outcome,
    args::ReportArguments,
    drive::{Consumer, Reading},
    save,
};
use crate::{
    carrier::Notice,
    output::{
        file::OutputFile,
        report::{self, Chooser, Facts, Options, ReportFormat},
    },
    session::{Needs, Record, store::Store},
    support::printout::Printout,
};

/// Any PDU may turn out to be needed by a later one, so all are stored.
struct Gathering {
    chooser: Chooser,
    store: Store,
    is_filtered: bool,
}

fn spooling(error: &std::io::Error) -> Failure {
    Failure::writing("a temporary file", error)
}

impl Consumer for Gathering {
    fn record(&mut self, _: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()> {
        if is_selected {
            self.chooser.record(record);
        }
        self.store.push(record).map_err(|error| spooling(&error))
    }

    fn notice(&mut self, notice: &Notice) -> bool {
        if !self.is_filtered {
            self.chooser.facts.findings.add_notice(notice);
        }
        true
    }
}

pub(super) fn run(arguments: &ReportArguments, console: &mut Console) -> Outcome {
    let mut reading = Reading::new(&arguments.capture, console)?;
    arguments.output.as_deref().map_or(Ok(()), |path| save::refuse_own_input(path, &reading.plan))?;
    let filter = arguments.capture.filter.as_deref();
    let criterion =
        filter.map_or_else(|| "have errors or warnings".to_owned(), |filter| format!("match `{filter:.200}`"));
    let chooser = Chooser::new(
        filter.is_none().then_some(arguments.per_code),
        Facts { name: report::capture_name(&reading.plan), criterion, ..Facts::default() },
    );
    let mut gathering =
        Gathering { chooser, store: Store::new().map_err(|error| spooling(&error))?, is_filtered: filter.is_some() };
    let opened = reading.open(Needs::ANALYSIS, console, false)?;
    let decoder = opened.session.decoder();
    let ending = reading.run(opened, &mut (), &mut gathering, console)?;
    let Gathering { mut chooser, mut store, .. } = gathering;
    let chosen = chooser.chosen();
    let warnings = ending.warnings.iter().cloned().chain(ending.error.iter().map(ToString::to_string)).collect();
    let facts = Facts { frames: ending.frames, pdus: ending.pdus, times: ending.times, warnings, ..chooser.facts };
    let options = Options {
        format: if arguments.markdown { ReportFormat::Markdown } else { arguments.format },
        is_redacted: arguments.redact,
        limit: if arguments.max_chars == 0 { usize::MAX } else { arguments.max_chars },
    };
    let decoder = decoder.lock();
    let text =
        report::write(&facts, &chosen, &mut |position| store.open(position, &decoder), decoder.settings(), options)
            .map_err(|error| spooling(&error))?;
    match &arguments.output {
        Some(path) => {
            let written = OutputFile::staged(path)
                .and_then(|mut file| file.write_all(text.as_bytes()).and_then(|()| file.finish()));
            written.map_err(|error| Failure::writing(path.display(), &error))?;
        }
        None => console.out.text().push_str(&text),
    }
    reading.conclude(ending, console).and(DONE)
}
