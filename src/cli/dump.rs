//! `dump`.

use std::path::Path;

use super::{
    Console, DONE, Outcome,
    args::DumpArguments,
    drive::{Consumer, Reading},
    save::{self, Saver},
    setup,
};
use crate::{
    carrier::FrameSet,
    filter,
    output::Printer,
    session::{Needs, Record},
    support::printout::Printout,
};

struct Dump {
    printer: Option<Printer>,
    /// The frames of the selected PDUs, if they are to be saved.
    needed: Option<FrameSet>,
}

impl Consumer for Dump {
    fn printer(&self) -> Option<Printer> {
        self.printer.clone().filter(|printer| !printer.is_sequential())
    }

    fn reads_records(&self) -> bool {
        self.needed.is_some() || self.printer.as_ref().is_some_and(Printer::is_sequential)
    }

    fn record(&mut self, out: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()> {
        if is_selected {
            self.printer
                .iter_mut()
                .filter(|printer| printer.is_sequential())
                .for_each(|printer| printer.record(out, record));
            self.needed.iter_mut().for_each(|needed| needed.join(&record.bookmark.arrival.trail.frames));
        }
        Ok(())
    }
}

pub(super) fn run(arguments: &DumpArguments, console: &mut Console) -> Outcome {
    let printer = setup::printer(&arguments.output, !arguments.capture.decoding.no_names, console)?;
    let mut reading = Reading::new(&arguments.capture, console)?;
    reading.looks_ahead |= printer.fields().iter().any(|field| filter::looks_ahead(field));
    let (target, is_filtered) = (arguments.write.as_deref(), reading.filter.is_some());
    target.map_or(Ok(()), |target| save::refuse_own_input(target, &reading.plan))?;
    let prints = !arguments.quiet && target != Some(Path::new("-"));
    let needed = (target.is_some() && is_filtered).then(FrameSet::default);
    let mut dump = Dump { printer: prints.then_some(printer), needed };
    let needs = dump.printer.as_ref().map_or(Needs::NOTHING, Printer::needs);
    // The capture is opened first, so that a file is not replaced for the sake of one that cannot be read.
    let opened = reading.open(needs, console, prints)?;
    let mut saver =
        target.map(|target| Saver::new(target, &reading.plan, is_filtered, opened.session.link_type())).transpose()?;
    dump.printer.iter().for_each(|printer| printer.begin(console.out.text()));
    let ending = match &mut saver {
        Some(saver) => reading.run(opened, saver, &mut dump, console),
        None => reading.run(opened, &mut (), &mut dump, console),
    }?;
    dump.printer.iter().for_each(|printer| printer.end(console.out.text()));
    if let Some(saver) = saver.filter(|_| ending.error.is_none() || ending.pdus > 0) {
        saver.finish(&reading.plan, &dump.needed.unwrap_or_default())?;
    }
    reading.conclude(ending, console)?;
    DONE
}
