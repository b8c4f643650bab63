//! Writing records to a file, in the background.

use std::{
    io::{self, BufWriter, Write},
    ops::RangeInclusive,
    path::Path,
};

use super::document::{Document, Watch};
use crate::{
    capture::{self, PcapngWriter},
    carrier::FrameSet,
    output::{
        Format, Palette, Printer, TimeFormat,
        file::OutputFile,
        report::{self, Chooser, Facts, ReportFormat},
    },
    session::{Needs, Plan, Record},
    support::printout::Printout,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Export {
    Report {
        format: ReportFormat,
        is_redacted: bool,
    },
    JsonLines,
    /// The frames that the records need.
    Frames,
    /// Every frame, with or without AMP.
    Capture,
}

/// The records to export, and what they have in common, as in "PDUs that …".
pub(super) struct Scope {
    pub(super) indexes: Vec<u32>,
    pub(super) criterion: String,
}

impl Export {
    pub(super) fn default_name(self) -> &'static str {
        match self {
            Self::Report { format: ReportFormat::Text, .. } => "ampscope-report.txt",
            Self::Report { .. } => "ampscope-report.md",
            Self::JsonLines => "ampscope-export.jsonl",
            Self::Frames => "ampscope-export.pcapng",
            Self::Capture => "ampscope-capture.pcapng",
        }
    }

    /// The file takes its name only once it is whole.
    pub(super) fn write(self, document: &Document, scope: &Scope, path: &Path, watch: &Watch) -> io::Result<()> {
        let mut file = OutputFile::staged(path)?;
        let each = |needs, visit: &mut dyn FnMut(&Record) -> io::Result<()>| {
            let mut record = Record::default();
            scope.indexes.iter().try_for_each(|index| {
                watch.step()?;
                document.read(*index as usize, needs, &mut record)?;
                visit(&record)
            })
        };
        let settings = document.decoder.lock().settings().clone();
        match self {
            Self::Report { format, is_redacted } => {
                let mut chooser = Chooser::new(None, facts(document, scope));
                each(Needs::ANALYSIS, &mut |record| {
                    chooser.record(record);
                    Ok(())
                })?;
                let mut open = |position| {
                    document.index_of(position).map(|index| document.record(index, Needs::TREES)).transpose()
                };
                let options = report::Options { format, is_redacted, limit: report::DEFAULT_LIMIT };
                let chosen = chooser.chosen();
                file.write_all(report::write(&chooser.facts, &chosen, &mut open, &settings, options)?.as_bytes())?;
            }
            Self::JsonLines => {
                let mut printer =
                    Printer::new(Format::JsonLines, Palette::default(), TimeFormat::default(), settings.with_names);
                let (mut out, mut line) = (BufWriter::with_capacity(1 << 20, &mut file), Printout::default());
                each(printer.needs(), &mut |record| {
                    line.clear();
                    printer.record(&mut line, record);
                    line.write_to(&mut out)
                })?;
                out.flush()?;
            }
            Self::Frames => {
                let mut needed = FrameSet::default();
                each(Needs::ANALYSIS, &mut |record| {
                    needed.join(&record.bookmark.arrival.trail.frames);
                    Ok(())
                })?;
                copy(document, &needed.runs(), &mut file, watch)?;
            }
            Self::Capture => copy(document, &[1..=u64::MAX], &mut file, watch)?,
        }
        watch.check().and_then(|()| file.finish())
    }
}

fn facts(document: &Document, scope: &Scope) -> Facts {
    let index = document.index.lock();
    Facts {
        name: document.name.clone(),
        frames: index.frames,
        pdus: index.store.entries().len() as u64,
        times: index.times,
        warnings: index.trouble.iter().map(|(_, message)| message.clone()).collect(),
        criterion: scope.criterion.clone(),
        ..Facts::default()
    }
}

fn copy(document: &Document, runs: &[RangeInclusive<u64>], file: &mut OutputFile, watch: &Watch) -> io::Result<()> {
    let plan = document.replay().ok_or_else(|| io::Error::other("pasted bytes have no frames"))?;
    let frames = Plan { interrupt: watch.interrupt.clone(), ..plan }.frames().map_err(io::Error::other)?;
    let mut writer = PcapngWriter::new(file);
    capture::copy_frames(frames, runs, &mut writer)?;
    writer.finish().map(drop)
}
