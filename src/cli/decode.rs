//! `decode`.

use std::{
    fs::File,
    io::{self, IsTerminal},
    ops::ControlFlow,
    path::Path,
    sync::Arc,
};

use parking_lot::Mutex;

use super::{
    Console, DONE, Failure, Outcome,
    args::{DecodeArguments, InputUnit, OutputArguments},
    setup,
};
use crate::{
    amp::Unit,
    analysis::{Retention, rule},
    capture::Interrupt,
    carrier::Notice,
    filter::Filter,
    output::{Printer, report::replay},
    session::{
        Decoder, Observer, Record, Settings,
        pasted::{self, Pasted},
    },
    support::{hex_text, text_file},
    tui,
};

/// An argument of at most this many digits is a piece of hex that was pasted without quotes.
const PIECE: usize = 4;

/// What was handed over, and the settings that a report among it adds to.
struct Gathered {
    inputs: Vec<Pasted>,
    settings: Settings,
}

impl Gathered {
    fn add(&mut self, bytes: Vec<u8>) {
        self.inputs.push(Pasted { bytes, recorded: None });
    }

    fn arguments(&mut self, arguments: &[String]) -> Outcome<()> {
        let is_piece = |argument: &String| argument.trim_start_matches("0x").trim_end_matches(',').len() <= PIECE;
        let are_pieces = self.settings.unit == Unit::Pdu && arguments.len() > 1 && arguments.iter().all(is_piece);
        for text in if are_pieces { vec![arguments.join(" ")] } else { arguments.to_vec() } {
            let paragraphs = hex_text::parse(&text_file::decode(text.as_bytes()))
                .map_err(|cause| format!("that is no hex: {cause}"))?;
            if paragraphs.is_empty() {
                return Err("an argument holds no hex".to_owned().into());
            }
            self.add(paragraphs.concat().concat());
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Outcome<()> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
        let bytes = if is_stdin {
            text_file::read_bytes(io::stdin())
        } else {
            File::open(path).and_then(text_file::read_bytes)
        };
        let before = self.inputs.len();
        let outcome = bytes.map_err(|error| error.to_string()).and_then(|bytes| self.content(bytes));
        outcome
            .and(if self.inputs.len() > before { Ok(()) } else { Err("it holds no hex".to_owned()) })
            .map_err(|cause| format!("{name}: {cause}").into())
    }

    fn content(&mut self, bytes: Vec<u8>) -> Result<(), String> {
        if matches!(
            bytes[..],
            [0xd4, 0xc3, 0xb2, 0xa1, ..]
                | [0x4d, 0x3c, 0xb2, 0xa1, ..]
                | [0xa1, 0xb2, 0xc3 | 0x3c, ..]
                | [0x0a, 0x0d, 0x0d, 0x0a, ..]
                | [0x1f, 0x8b, ..]
        ) {
            return Err("it is a capture, which `ampscope dump` reads".to_owned());
        }
        let text = text_file::decode(&bytes);
        if let Some(replay) = replay::read(&text).transpose()? {
            self.inputs.extend(replay.inputs);
            replay.models.into_iter().for_each(|model| self.settings.catalog.add(model));
            self.settings.with_names &= !replay.is_without_names;
            return Ok(());
        }
        match hex_text::parse(&text) {
            Ok(paragraphs) => {
                for lines in paragraphs {
                    let units = if self.settings.unit == Unit::Pdu {
                        pasted::join_wrapped(&lines, &self.settings.catalog)
                    } else {
                        lines
                    };
                    units.into_iter().for_each(|bytes| self.add(bytes));
                }
            }
            Err(_) if text.contains(|character: char| character.is_control() && !character.is_whitespace()) => {
                self.add(bytes)
            }
            Err(cause) => return Err(cause),
        }
        Ok(())
    }
}

struct Printing<'a> {
    printer: Printer,
    filter: Option<Filter>,
    console: &'a mut Console,
    failure: Option<Failure>,
}

impl Observer for Printing<'_> {
    fn record(&mut self, record: &mut Record) -> ControlFlow<()> {
        if self.filter.as_ref().is_none_or(|filter| filter.matches(record)) {
            record.complete(self.printer.needs());
            self.printer.record(&mut self.console.out, record);
        }
        self.failure = self.console.flush_if_full().err();
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn notice(&mut self, Notice { frame, finding }: Notice) {
        // Pasted PDUs are no capture, so that an answer is missing means nothing.
        if finding.rule == &rule::UNANSWERED {
            return;
        }
        self.console.say(
            Some(finding.rule.severity()),
            &format!("input {frame}: {} [{}]", finding.message(), finding.rule.code()),
        );
    }
}

pub(super) fn run(arguments: &DecodeArguments, console: &mut Console) -> Outcome {
    let filter = setup::filter(arguments.filter.as_deref())?;
    let (settings, keys) = setup::settings(&arguments.decoding, console)?;
    let unit = if arguments.unit == InputUnit::Ari { Unit::Ari } else { Unit::Pdu };
    let mut gathered = Gathered { inputs: Vec::new(), settings: Settings { unit, ..settings } };
    if arguments.file.is_empty() && arguments.inputs.iter().all(|input| input == "-") {
        if io::stdin().is_terminal() {
            console.say(None, "paste hex, a PDU a line, and end with Ctrl-D");
        }
        gathered.file(Path::new("-"))?;
    } else {
        gathered.arguments(&arguments.inputs)?;
        arguments.file.iter().try_for_each(|path| gathered.file(path))?;
    }
    let Gathered { inputs, settings } = gathered;
    if arguments.tui {
        let options = tui::Options {
            filter: arguments.filter.clone().unwrap_or_default(),
            time: arguments.output.time,
            has_colour: console.palette.has_colour,
        };
        setup::stop_on_signals(&Interrupt::default());
        tui::run(tui::Input::Pasted { inputs, settings, keys }, options)?;
        return DONE;
    }
    // Whoever pastes a PDU at a terminal wants to see into it.
    let is_at_terminal = !arguments.output.is_chosen() && io::stdout().is_terminal();
    let output = OutputArguments { tree: arguments.output.tree || is_at_terminal, ..arguments.output.clone() };
    let printer = setup::printer(&output, settings.with_names, console)?;
    let needs = filter.as_ref().map_or(printer.needs(), |filter| printer.needs().and(filter.needs()));
    printer.begin(console.out.text());
    let mut printing = Printing { printer, filter, console, failure: None };
    pasted::decode(
        &inputs,
        &Arc::new(Mutex::new(Decoder::with(settings, Retention::Recent))),
        keys,
        needs,
        &mut printing,
    );
    printing.printer.end(printing.console.out.text());
    printing.failure.map_or(DONE, Err)
}
