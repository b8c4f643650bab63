//! The command line: arguments in, exit code out. It is no part of the library's interface.

mod analyze;
mod args;
mod console;
mod decode;
mod drive;
mod dump;
mod encode;
mod reference;
mod report;
mod save;
mod setup;

use std::{
    io::{self, IsTerminal},
    process::ExitCode,
};

use args::{Arguments, Command, DumpArguments};
use clap::Parser;
use console::Console;

use crate::{
    capture::{CaptureError, Origin},
    tui,
};

/// Why a command did not do its work.
#[derive(Debug)]
enum Failure {
    /// Wrong usage or unusable input. The text may have further lines that point at the place.
    Message(String),
    /// Whoever read the output has had enough, which is no error.
    ClosedPipe,
    /// A signal asked for the end before the work was done.
    Interrupted,
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}

impl From<CaptureError> for Failure {
    fn from(error: CaptureError) -> Self {
        Self::Message(error.to_string())
    }
}

impl Failure {
    fn writing(name: impl std::fmt::Display, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::Message(format!("cannot write {name}: {error}"))
        }
    }
}

type Outcome<T = ExitCode> = Result<T, Failure>;

const DONE: Outcome = Ok(ExitCode::SUCCESS);
const FOUND: u8 = 1;
const UNUSABLE: u8 = 2;

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new(arguments.color);
    let outcome = run(arguments, &mut console);
    // What was done before a failure is still written.
    let flushed = console.flush();
    match outcome.and_then(|code| {
        flushed
            .or_else(|failure| if matches!(failure, Failure::ClosedPipe) { Ok(()) } else { Err(failure) })
            .map(|()| code)
    }) {
        Ok(code) => code,
        Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Interrupted) => {
            signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT).ok();
            ExitCode::from(UNUSABLE)
        }
        Err(Failure::Message(message)) => {
            console.error(&message);
            ExitCode::from(UNUSABLE)
        }
    }
}

fn run(arguments: Arguments, console: &mut Console) -> Outcome {
    match arguments.command {
        None => interactive_or_dump(&arguments.dump, console),
        Some(Command::Dump(arguments)) => dump::run(&arguments, console),
        Some(Command::Decode(arguments)) => decode::run(&arguments, console),
        Some(Command::Encode(arguments)) => encode::run(&arguments, console),
        Some(Command::Check(arguments)) => analyze::check(&arguments, console),
        Some(Command::Report(arguments)) => report::run(&arguments, console),
        Some(Command::Stats(arguments)) => analyze::stats(&arguments, console),
        Some(Command::Exchanges(arguments)) => analyze::exchanges(&arguments, console),
        Some(Command::Series(arguments)) => analyze::series(&arguments, console),
        Some(Command::Fields(arguments)) => reference::fields(&arguments, console),
        Some(Command::Explain(arguments)) => reference::explain(&arguments, console),
        Some(Command::Models(arguments)) => reference::models(&arguments, console),
        Some(Command::Interfaces) => reference::interfaces(console),
        Some(Command::Completions { shell }) => reference::completions(shell, console),
        Some(Command::Man { folder }) => reference::manual(folder.as_deref(), console),
    }
}

/// A flag that only means something for printed output asks for printed output.
fn interactive_or_dump(arguments: &DumpArguments, console: &mut Console) -> Outcome {
    if !io::stdout().is_terminal() || arguments.output.is_chosen() || arguments.write.is_some() || arguments.quiet {
        return dump::run(arguments, console);
    }
    let (plan, _) = setup::plan(&arguments.capture, console)?;
    setup::stop_on_signals(&plan.interrupt);
    if let [origin @ (Origin::Path(_) | Origin::StandardInput)] = &plan.origins[..]
        && origin.size().is_none()
        && !matches!(origin, Origin::Path(path) if !path.exists())
    {
        console.say(None, &format!("waiting for frames from {}", origin.name()));
    }
    let options = tui::Options {
        filter: arguments.capture.filter.clone().unwrap_or_default(),
        time: arguments.output.time,
        has_colour: console.palette.has_colour,
    };
    tui::run(tui::Input::Capture(plan), options)?;
    DONE
}
