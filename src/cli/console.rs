//! Standard output and standard error.

use std::{
    env,
    io::{self, IsTerminal, Write},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use clap::ColorChoice;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Failure, Outcome};
use crate::{
    capture::Progress,
    output::{Ink, Palette},
    support::{printout::Printout, text::Append},
    tree::Severity,
};

const BUFFER: usize = 60 << 10;

pub(super) struct Console {
    /// Results, on their way to standard output.
    pub(super) out: Printout,
    pub(super) palette: Palette,
    error_palette: Palette,
    bar: Option<(ProgressBar, mpsc::Sender<()>, thread::JoinHandle<()>)>,
}

impl Console {
    pub(super) fn new(choice: ColorChoice) -> Self {
        let is_welcome = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|name| name != "dumb");
        let palette = |is_terminal| Palette {
            has_colour: choice == ColorChoice::Always || (choice == ColorChoice::Auto && is_welcome && is_terminal),
        };
        Self {
            out: Printout::default(),
            palette: palette(io::stdout().is_terminal()),
            error_palette: palette(io::stderr().is_terminal()),
            bar: None,
        }
    }

    pub(super) fn flush(&mut self) -> Outcome<()> {
        let written = write_out(&self.out);
        self.out.clear();
        written
    }

    /// Adds text to the results. A long one is not copied first.
    pub(super) fn print(&mut self, text: &Printout) -> Outcome<()> {
        if text.len() >= BUFFER / 2 {
            return self.flush().and_then(|()| write_out(text));
        }
        self.out.append(text);
        self.flush_if_full()
    }

    pub(super) fn flush_if_full(&mut self) -> Outcome<()> {
        if self.out.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    pub(super) fn error(&self, message: &str) {
        self.say(Some(Severity::Error), message);
    }

    pub(super) fn warning(&self, message: &str) {
        self.say(Some(Severity::Warning), message);
    }

    /// A line on standard error. Further lines that start with blanks, such as a caret's, are kept as lines.
    pub(super) fn say(&self, severity: Option<Severity>, message: &str) {
        let mut text = String::from("ampscope: ");
        if let Some(severity) = severity {
            self.error_palette.say(&mut text, Ink::Alarm(severity), severity.name());
            text.push_str(": ");
        }
        for (index, line) in message.split("\n  ").enumerate() {
            text.push_str(if index > 0 { "\n  " } else { "" });
            text.safe(line);
        }
        // There is nowhere left to say that standard error is closed.
        let write = || drop(writeln!(io::stderr(), "{text}"));
        self.bar.as_ref().map_or_else(write, |(bar, ..)| bar.suspend(write));
    }

    /// Shows a bar on a terminal if reading `total` bytes takes long enough to be worth one.
    pub(super) fn show_progress(&mut self, progress: Progress, total: u64) {
        const DELAY: Duration = Duration::from_millis(300);
        const TICK: Duration = Duration::from_millis(100);
        if !io::stderr().is_terminal() {
            return;
        }
        let style = ProgressStyle::with_template("{wide_bar} {bytes} of {total_bytes}, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let (bar, (stop, stopped)) = (ProgressBar::new(total).with_style(style), mpsc::channel());
        let own = bar.clone();
        let ticker = thread::spawn(move || {
            let mut wait = DELAY;
            while stopped.recv_timeout(std::mem::replace(&mut wait, TICK)) == Err(RecvTimeoutError::Timeout) {
                own.set_position(progress.bytes());
                // At the line's end, the echo of Ctrl-C would start a new line, and the bar could not be cleared.
                io::stderr().write_all(b"\r").ok();
            }
            own.finish_and_clear();
        });
        self.bar = Some((bar, stop, ticker));
    }

    pub(super) fn hide_progress(&mut self) {
        if let Some((_, stop, ticker)) = self.bar.take() {
            drop(stop);
            ticker.join().ok();
        }
    }
}

/// Gives a pipe on standard output more room, so that its two ends need not wake each other for every write.
pub(super) fn widen_pipe() {
    // It is the most that Linux allows by default. Any other output refuses, and stays as it is.
    #[cfg(target_os = "linux")]
    rustix::pipe::fcntl_setpipe_size(io::stdout(), 1 << 20).ok();
}

fn write_out(text: &Printout) -> Outcome<()> {
    let mut stdout = io::stdout().lock();
    text.write_to(&mut stdout).and_then(|()| stdout.flush()).map_err(|error| Failure::writing("the output", &error))
}
