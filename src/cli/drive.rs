//! What all commands that read a capture share: the filter, notices, progress, and how reading ends.

use std::{
    io::{self, IsTerminal},
    mem,
    ops::ControlFlow,
};

use super::{Console, Failure, Outcome, args::CaptureArguments, console, save, setup};
use crate::{
    analysis::{self, Exchange},
    capture::{Interrupt, Origin},
    carrier::{self, Notice},
    filter::Filter,
    output::{Printer, findings::Groups},
    session::{Ending, Needs, Observer, Plan, Record, Selection, Session, Tap},
    support::{printout::Printout, text::counted},
};

/// How many notices of one code are printed before they are only counted.
const NOTICES_PRINTED: u64 = 5;

/// What a command does with a capture's results.
pub(super) trait Consumer: Send {
    /// A printer that may write selected records on any thread, before the consumer sees them.
    fn printer(&self) -> Option<Printer> {
        None
    }

    /// Whether [`Self::record`] has anything to do.
    fn reads_records(&self) -> bool {
        true
    }

    fn record(&mut self, out: &mut Printout, record: &mut Record, is_selected: bool) -> Outcome<()>;

    /// Returns whether it will show the notice itself.
    fn notice(&mut self, _notice: &Notice) -> bool {
        false
    }

    fn exchange(&mut self, _out: &mut String, _exchange: &Exchange) {}

    /// Input has paused, so anything held back should be written.
    fn pause(&mut self, _out: &mut String) {}
}

/// A capture that a command is about to read.
pub(super) struct Reading {
    pub(super) plan: Plan,
    pub(super) filter: Option<Filter>,
    pub(super) looks_ahead: bool,
    is_two_pass: bool,
    /// What the user named, which a copy on disk may have taken the place of.
    pub(super) name: String,
    is_live: bool,
}

/// A session, and what its consumer will look at in a selected record.
pub(super) struct Opened {
    pub(super) session: Session,
    needs: Needs,
}

impl Reading {
    pub(super) fn new(arguments: &CaptureArguments, console: &Console) -> Outcome<Self> {
        let (plan, filter) = setup::plan(arguments, console)?;
        if plan.origins.is_empty() {
            return Err(
                "no capture was named; give a file, - for standard input, or -i INTERFACE. `ampscope --help` says more"
                    .to_owned()
                    .into(),
            );
        }
        let (looks_ahead, name, is_live) =
            (filter.as_ref().is_some_and(Filter::looks_ahead), plan.name(), plan.size().is_none());
        setup::stop_on_signals(&plan.interrupt);
        Ok(Self { plan, filter, looks_ahead, is_two_pass: arguments.two_pass, name, is_live })
    }

    /// Keeps no more of the past than `needs` and the filter call for. `prints_meanwhile` says that results appear
    /// while the capture is read, so that a terminal has no room for a bar.
    pub(super) fn open(&mut self, needs: Needs, console: &mut Console, prints_meanwhile: bool) -> Outcome<Opened> {
        if let [Origin::Interface { name, .. }] = &self.plan.origins[..]
            && self.is_two_pass
        {
            return Err(format!("-2 needs the whole capture; save {name} with -w, and read the file").into());
        }
        if self.is_two_pass && self.plan.size().is_none() {
            self.plan = Plan {
                origins: vec![Origin::Spool(save::copy_to_disk(&self.plan)?)],
                stop: Default::default(),
                interrupt: Interrupt::default(),
                ..self.plan.clone()
            };
        }
        let size = self.plan.size();
        let has_hindsight = self.is_two_pass || (self.looks_ahead && size.is_some());
        if let Some(size) = size.filter(|_| !(prints_meanwhile && io::stdout().is_terminal())) {
            console.show_progress(self.plan.progress.clone(), if has_hindsight { 2 * size } else { size });
        }
        let retention = self.with_filter(needs).retention();
        let session = if has_hindsight {
            Session::open_with_hindsight(&self.plan, retention)
        } else {
            Session::open(&self.plan, retention)
        };
        let session = session.inspect_err(|_| console.hide_progress())?;
        if let [Origin::Interface { name, .. }] = &self.plan.origins[..] {
            console.say(None, &format!("capturing on {name}; Ctrl-C ends it"));
        }
        Ok(Opened { session, needs })
    }

    fn with_filter(&self, needs: Needs) -> Needs {
        self.filter.as_ref().map_or(needs, |filter| needs.and(filter.needs()))
    }

    /// Reads to the end. The command is to finish its output before it passes the result to [`Self::conclude`].
    pub(super) fn run(
        &self,
        Opened { session, needs }: Opened,
        tap: &mut (dyn Tap + Send),
        consumer: &mut dyn Consumer,
        console: &mut Console,
    ) -> Outcome<Ending> {
        let all_needs = self.with_filter(needs);
        let (mut printer, reads_records) = (consumer.printer(), consumer.reads_records());
        let select = move |mut selection: Selection<'_>| {
            if let Some(filter) = &self.filter {
                selection.complete(filter.needs());
                selection.retain(|record| filter.holds(record));
            }
            selection.complete(needs);
            if let Some(printer) = &mut printer {
                selection.write(|text, record| printer.record(text, record));
            }
            if !reads_records {
                selection.discard();
            }
        };
        // The process ends with the command, and that is quicker than freeing what the decoder has learned.
        mem::forget(session.decoder());
        console::widen_pipe();
        let mut driver = Driver { consumer, console, notices: Groups::default(), failure: None };
        let ending = session.run_in_parallel((all_needs, select), &self.plan.interrupt, tap, &mut driver);
        let Driver { notices, failure, .. } = driver;
        console.hide_progress();
        failure.map_or(Ok(()), Err)?;
        if self.plan.interrupt.is_raised() && !self.is_live && self.plan.stop.duration.is_none() {
            return Err(Failure::Interrupted);
        }
        for group in notices
            .sorted()
            .into_iter()
            .filter(|group| group.count > NOTICES_PRINTED || group.rule == &carrier::rule::REPEATED)
        {
            console.flush()?;
            let message = if group.rule == &carrier::rule::REPEATED {
                format!(
                    "{} of bundles that are shown once, in {}; -2 notes each with its PDU",
                    counted(group.count, "further sighting"),
                    group.place()
                )
            } else {
                format!("{} more like the above [{}]", group.count - NOTICES_PRINTED, group.rule.code())
            };
            console.say(Some(group.rule.severity()), &message);
        }
        Ok(ending)
    }

    /// Opens the capture and reads it, for a command that prints only at the end.
    pub(super) fn read(&mut self, needs: Needs, consumer: &mut dyn Consumer, console: &mut Console) -> Outcome<Ending> {
        let opened = self.open(needs, console, false)?;
        self.run(opened, &mut (), consumer, console)
    }

    /// Says what there is to say of the capture as a whole.
    pub(super) fn conclude(&self, ending: Ending, console: &mut Console) -> Outcome<()> {
        console.flush()?;
        ending.warnings.iter().for_each(|warning| console.warning(warning));
        if let Some(error) = ending.error {
            return Err(error.into());
        }
        if ending.dropped.is_some() || (self.is_live && self.plan.interrupt.is_raised()) {
            let dropped =
                ending.dropped.map(|dropped| format!(", {dropped} dropped by the kernel")).unwrap_or_default();
            console
                .say(None, &format!("{}, {}{dropped}", counted(ending.frames, "frame"), counted(ending.pdus, "PDU")));
        }
        if ending.pdus == 0 {
            let hint = match (ending.encrypted, ending.tally.bundles) {
                (1.., _) => "; --keys gives the keys to decrypt them",
                (_, 1..) if !self.plan.settings.all_bundles => "; --all-bundles lists the bundles",
                _ => "",
            };
            console.say(None, &format!("{}: no AMP was found. {}{hint}", self.name, ending.contents()));
        }
        Ok(())
    }
}

struct Driver<'a> {
    consumer: &'a mut dyn Consumer,
    console: &'a mut Console,
    notices: Groups,
    failure: Option<Failure>,
}

impl Driver<'_> {
    fn go_on_after(&mut self, outcome: Outcome<()>) -> ControlFlow<()> {
        if let Err(failure) = outcome {
            self.failure.get_or_insert(failure);
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn consume(&mut self, record: &mut Record, is_selected: bool) -> ControlFlow<()> {
        let outcome = self
            .consumer
            .record(&mut self.console.out, record, is_selected)
            .and_then(|()| self.console.flush_if_full());
        self.go_on_after(outcome)
    }
}

impl Observer for Driver<'_> {
    fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
        self.consume(record, true)
    }

    fn passed_over(&mut self, record: &mut Record) -> ControlFlow<()> {
        self.consume(record, false)
    }

    fn text(&mut self, text: &Printout) -> ControlFlow<()> {
        let written = self.console.print(text);
        self.go_on_after(written)
    }

    fn notice(&mut self, notice: Notice) {
        let rule = notice.finding.rule;
        // An unanswered control is a matter for `exchanges` and `check`, not trouble in reading.
        if self.consumer.notice(&notice) || rule == &analysis::rule::UNANSWERED {
            return;
        }
        if self.notices.add_notice(&notice) <= NOTICES_PRINTED && rule != &carrier::rule::REPEATED {
            let flushed = self.console.flush();
            if self.go_on_after(flushed).is_continue() {
                self.console.say(
                    Some(rule.severity()),
                    &format!("frame {}: {} [{}]", notice.frame, notice.finding.message(), rule.code()),
                );
            }
        }
    }

    fn exchange(&mut self, exchange: Exchange) {
        self.consumer.exchange(self.console.out.text(), &exchange);
        let flushed = self.console.flush_if_full();
        let _ = self.go_on_after(flushed);
    }

    fn idle(&mut self, _: Option<u64>) -> ControlFlow<()> {
        self.consumer.pause(self.console.out.text());
        let flushed = self.console.flush();
        self.go_on_after(flushed)
    }
}
