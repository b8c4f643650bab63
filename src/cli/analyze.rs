//! `check`, `stats`, `exchanges` and `series`.

use std::{process::ExitCode, sync::Arc};

use parking_lot::Mutex;

use super::{
    Console, DONE, FOUND, Failure, Outcome,
    args::{CheckArguments, ExchangesArguments, ExchangesFormat, SeriesArguments, StatsArguments},
    drive::{Consumer, Reading},
};
use crate::{
    analysis::Exchange,
    carrier::Notice,
    output::{
        Clock,
        check::Check,
        exchanges::Exchanges,
        ladder::Ladder,
        series::{Choice, SeriesOutput},
        stats::Stats,
        table::TableFormat,
    },
    session::{Decoder, Needs, Record, registry},
    support::printout::Printout,
    tree::{Detail, Severity},
};

/// Trees are built only for the few records whose findings are shown in full.
struct Checking {
    check: Check,
    decoder: Arc<Mutex<Decoder>>,
    /// A notice belongs to no PDU, so no filter selects it.
    is_filtered: bool,
}

impl Consumer for Checking {
    fn record(&mut self, _: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()> {
        if is_selected {
            if self.check.wants_trees(record) {
                self.decoder.lock().restore(record, Detail::Nodes);
                record.complete(Needs::TREES);
            }
            self.check.record(record);
        }
        Ok(())
    }

    fn notice(&mut self, notice: &Notice) -> bool {
        if !self.is_filtered {
            self.check.notice(notice);
        }
        true
    }
}

pub(super) fn check(arguments: &CheckArguments, console: &mut Console) -> Outcome {
    let (mut threshold, mut denied) = (Severity::Error, Vec::new());
    for name in &arguments.deny {
        match Severity::ALL
            .into_iter()
            .find(|severity| severity.name().eq_ignore_ascii_case(name.trim_end_matches('s')))
        {
            Some(severity) => threshold = threshold.min(severity),
            None => denied.push(
                registry::rule(name)
                    .map_err(|cause| format!("--deny takes note, warning, error or a code, and {cause}"))?,
            ),
        }
    }
    let allowed = arguments.allow.iter().map(|code| registry::rule(code)).collect::<Result<_, _>>()?;
    let mut reading = Reading::new(&arguments.capture, console)?;
    let opened = reading.open(Needs::ANALYSIS, console, false)?;
    let mut checking = Checking {
        check: Check::new(console.palette, allowed),
        decoder: opened.session.decoder(),
        is_filtered: reading.filter.is_some(),
    };
    let ending = reading.run(opened, &mut (), &mut checking, console)?;
    checking.check.write(console.out.text(), ending.pdus);
    match reading.conclude(ending, console) {
        // The verdict stands even if nobody reads the reasons.
        Ok(()) | Err(Failure::ClosedPipe) if checking.check.has_found(threshold, &denied) => Ok(ExitCode::from(FOUND)),
        concluded => concluded.and(DONE),
    }
}

impl Consumer for Stats {
    fn record(&mut self, _: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()> {
        Stats::record(self, record, is_selected);
        Ok(())
    }

    fn notice(&mut self, notice: &Notice) -> bool {
        Stats::notice(self, notice);
        true
    }

    fn exchange(&mut self, _: &mut String, exchange: &Exchange) {
        Stats::exchange(self, exchange);
    }
}

pub(super) fn stats(arguments: &StatsArguments, console: &mut Console) -> Outcome {
    let mut reading = Reading::new(&arguments.capture, console)?;
    let mut stats = Stats::new(reading.filter.is_some());
    let ending = reading.read(Needs::ANALYSIS, &mut stats, console)?;
    stats.write(console.out.text(), &ending, arguments.format, console.palette);
    reading.conclude(ending, console).and(DONE)
}

impl Consumer for Exchanges {
    fn record(&mut self, _: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()> {
        Exchanges::record(self, record, is_selected);
        Ok(())
    }

    fn exchange(&mut self, out: &mut String, exchange: &Exchange) {
        Exchanges::exchange(self, out, exchange);
    }
}

impl Consumer for Ladder {
    fn record(&mut self, _: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()> {
        if is_selected {
            Ladder::record(self, record);
        }
        Ok(())
    }
}

pub(super) fn exchanges(arguments: &ExchangesArguments, console: &mut Console) -> Outcome {
    let (mut reading, clock) = (Reading::new(&arguments.capture, console)?, Clock::new(arguments.time));
    let format = match arguments.format {
        ExchangesFormat::Text => TableFormat::Text,
        ExchangesFormat::Csv => TableFormat::Csv,
        ExchangesFormat::Json => TableFormat::Json,
        ExchangesFormat::Jsonl => TableFormat::Jsonl,
        ExchangesFormat::Ladder | ExchangesFormat::Mermaid => {
            let mut ladder = Ladder::new(clock);
            let mut ending = reading.read(Needs::LINE.and(Needs::ANALYSIS), &mut ladder, console)?;
            if arguments.format == ExchangesFormat::Ladder {
                ladder.write_text(console.out.text(), console.palette)
            } else {
                ladder.write_mermaid(console.out.text())
            }
            ending.warnings.extend(ladder.omissions());
            return reading.conclude(ending, console).and(DONE);
        }
    };
    let mut exchanges = Exchanges::new(format, console.palette, clock);
    let opened = reading.open(Needs::ANALYSIS, console, true)?;
    let ending = reading.run(opened, &mut (), &mut exchanges, console)?;
    exchanges.finish(console.out.text());
    reading.conclude(ending, console).and(DONE)
}

impl Consumer for SeriesOutput {
    fn record(&mut self, out: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()> {
        if is_selected {
            SeriesOutput::record(self, out.text(), record);
        }
        Ok(())
    }

    fn pause(&mut self, out: &mut String) {
        self.flush(out);
    }
}

pub(super) fn series(arguments: &SeriesArguments, console: &mut Console) -> Outcome {
    let mut reading = Reading::new(&arguments.capture, console)?;
    let choice = Choice { object: arguments.object.clone(), agent: arguments.agent.clone() };
    let mut series = SeriesOutput::new(choice, arguments.format, console.palette);
    let opened = reading.open(Needs::ANALYSIS, console, arguments.format != TableFormat::Text)?;
    let mut ending = reading.run(opened, &mut (), &mut series, console)?;
    let width = std::io::IsTerminal::is_terminal(&std::io::stdout())
        .then(crossterm::terminal::size)
        .and_then(Result::ok)
        .map_or(80, |(columns, _)| columns.clamp(40, 140));
    ending.warnings.extend(series.finish(console.out.text(), width));
    reading.conclude(ending, console).and(DONE)
}
