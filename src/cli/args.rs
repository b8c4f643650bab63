//! Every command and flag. Those that tshark has mean what they mean there.

use std::{path::PathBuf, time::Duration};

use clap::{
    Args, ColorChoice, Parser, Subcommand, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};

use crate::{
    model::{Dialect, Variant},
    output::{
        TimeFormat,
        reference::ListFormat,
        report::{DEFAULT_LIMIT, ReportFormat},
        table::TableFormat,
    },
};

const EXAMPLES: &str = "\
Examples:
  ampscope trace.pcap                   browse a capture
  ampscope -i eth0                      watch live
  ampscope dump -V -Y 'amp.name == inspect' trace.pcap
  ampscope decode 01821482078501012205818401012301
  ampscope check trace.pcap             findings only; exit 1 on errors
  ampscope report --redact trace.pcap   text for a bug report

Exit codes: 0 done; 1 `check` found something; 2 wrong usage or unusable input.";

/// Shows what DTN managers and agents say to each other in the Asynchronous Management Protocol (AMP).
///
/// With a capture and no command it opens the terminal UI, or acts as `dump` if its output is no terminal.
#[derive(Debug, Parser)]
#[command(name = "ampscope", version, disable_version_flag = true, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 110)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    pub(super) dump: DumpArguments,
    /// When to use colour; `auto` obeys NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", num_args = 0..=1, require_equals = true, default_missing_value = "always", help_heading = "Output")]
    pub(super) color: ColorChoice,
    /// Print the version
    #[arg(short = 'v', long, action = clap::ArgAction::Version, help_heading = "Options")]
    version: (),
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Print a line for each PDU, or its tree, or export it
    Dump(DumpArguments),
    /// Decode pasted hex, a raw file or a bug report
    Decode(DecodeArguments),
    /// Turn amp-v1 ARI text into hex
    Encode(EncodeArguments),
    /// Print only the findings, for scripts and CI
    Check(CheckArguments),
    /// Write a bug report that can be decoded again
    Report(ReportArguments),
    /// Show the capture at a glance
    Stats(StatsArguments),
    /// Pair each control with its results
    Exchanges(ExchangesArguments),
    /// List, plot or export the numbers that agents reported
    Series(SeriesArguments),
    /// List the fields that filters and exports can name
    Fields(FieldsArguments),
    /// Explain a finding's code, or list them all
    Explain(ExplainArguments),
    /// List the known models, or search their objects
    Models(ModelsArguments),
    /// List the interfaces that can be captured from
    Interfaces,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page, or write the pages of all commands into a folder
    Man { folder: Option<PathBuf> },
}

/// Where frames come from.
#[derive(Debug, Args)]
#[command(next_help_heading = "Capture")]
pub(super) struct CaptureArguments {
    /// pcap or pcapng files, perhaps gzipped, or - for standard input. Several are merged by time
    #[arg(value_name = "CAPTURE")]
    pub(super) paths: Vec<PathBuf>,
    /// The same as CAPTURE
    #[arg(short = 'r', long = "read-file", value_name = "CAPTURE")]
    pub(super) read: Vec<PathBuf>,
    /// Capture live from an interface
    #[arg(short, long, conflicts_with_all = ["paths", "read"])]
    pub(super) interface: Option<String>,
    /// A capture filter in tcpdump's syntax, for -i
    #[arg(short = 'f', long = "capture-filter", value_name = "BPF")]
    pub(super) capture_filter: Option<String>,
    /// Stop after this many frames
    #[arg(short, long, value_name = "COUNT", value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) count: Option<u64>,
    /// Stop by itself: duration:SECONDS or packets:COUNT
    #[arg(short = 'a', long, value_name = "CONDITION", value_parser = autostop)]
    pub(super) autostop: Vec<Autostop>,
    /// A display filter in Wireshark's language; `ampscope fields` lists the fields
    #[arg(short = 'Y', long = "display-filter", value_name = "FILTER")]
    pub(super) filter: Option<String>,
    /// Read the capture twice, so that each control also tells what came of it
    #[arg(short = '2', long)]
    pub(super) two_pass: bool,
    /// Also list bundles that hold no AMP
    #[arg(long)]
    pub(super) all_bundles: bool,
    /// Taken for tshark's sake: addresses are never resolved
    #[arg(short = 'n', hide = true)]
    _no_resolution: bool,
    #[command(flatten)]
    pub(super) decoding: DecodingArguments,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Autostop {
    Duration(Duration),
    Frames(u64),
}

fn autostop(text: &str) -> Result<Autostop, &'static str> {
    let condition = match text.split_once(':') {
        Some(("duration", seconds)) => {
            seconds.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).map(Autostop::Duration)
        }
        Some(("packets", count)) => count.parse().ok().map(Autostop::Frames),
        _ => None,
    };
    condition.ok_or("expected duration:SECONDS or packets:COUNT")
}

/// Which models there are.
#[derive(Debug, Args)]
#[command(next_help_heading = "Decoding")]
pub(super) struct ModelArguments {
    /// Load ADMs from a file or folder: JSON for amp-08, YANG for amp-v1. NUMBER=FILE gives a JSON file its number.
    /// AMPSCOPE_ADM_PATH lists more
    #[arg(long, value_name = "PATH")]
    pub(super) adm: Vec<PathBuf>,
}

/// How payloads are read.
#[derive(Debug, Args)]
#[command(next_help_heading = "Decoding")]
pub(super) struct DecodingArguments {
    #[command(flatten)]
    pub(super) models: ModelArguments,
    /// Read every payload as this dialect, instead of detecting it
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(Dialect::ALL.map(Dialect::name)).try_map(|name| Dialect::named(&name).ok_or("unknown")))]
    pub(super) dialect: Option<Dialect>,
    /// Read every payload as this variant of its dialect
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(Variant::NAMES).try_map(|name| Variant::named(&name).ok_or("unknown")))]
    pub(super) variant: Option<Variant>,
    /// The amp-mid sender is a big-endian host
    #[arg(long)]
    pub(super) big_endian: bool,
    /// Look up no names: identifiers stay as they were written
    #[arg(long)]
    pub(super) no_names: bool,
    /// BPSec keys: a JWK Set whose `kid`s are the security sources' EIDs
    #[arg(long, value_name = "FILE")]
    pub(super) keys: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum RecordFormat {
    /// A line for each PDU
    Text,
    /// A JSON object on a line for each PDU
    Jsonl,
    /// The same objects in one array
    Json,
    /// The fields that -e names, as columns
    Fields,
    /// A bulk request for Elasticsearch or OpenSearch
    Ek,
    /// CBOR diagnostic notation
    Diag,
    /// The text form of each ARI
    Ari,
}

/// How records are printed.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArguments {
    /// Show each PDU's tree
    #[arg(short = 'V', long)]
    pub(super) tree: bool,
    /// Show each PDU's bytes
    #[arg(short = 'x', long)]
    pub(super) hex: bool,
    /// The output format
    #[arg(short = 'T', long, value_name = "FORMAT")]
    pub(super) format: Option<RecordFormat>,
    /// A field for -T fields or -T ek
    #[arg(short = 'e', long = "field", value_name = "FIELD")]
    pub(super) fields: Vec<String>,
    /// An option for -T fields: header=y, separator=, quote=d, occurrence=f, aggregator=; or bom=y
    #[arg(short = 'E', long = "field-option", value_name = "OPTION")]
    pub(super) field_options: Vec<String>,
    /// How times are shown
    #[arg(short = 't', long = "time-format", value_name = "FORMAT", default_value = "r")]
    pub(super) time: TimeFormat,
}

impl OutputArguments {
    pub(super) fn is_chosen(&self) -> bool {
        self.tree || self.hex || self.format.is_some() || !self.fields.is_empty()
    }
}

#[derive(Debug, Args)]
pub(super) struct DumpArguments {
    #[command(flatten)]
    pub(super) capture: CaptureArguments,
    #[command(flatten)]
    pub(super) output: OutputArguments,
    /// Save the frames as pcapng; with -Y, those that the chosen PDUs need. - is standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) write: Option<PathBuf>,
    /// Print no PDUs, as when only saving
    #[arg(short, long)]
    pub(super) quiet: bool,
    /// Taken for tshark's sake: lines are always printed, and flushed as they come
    #[arg(short = 'l', short_alias = 'P', hide = true, action = clap::ArgAction::Count)]
    _line_buffered: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum InputUnit {
    /// A PDU, or a bundle or frame that holds one
    Pdu,
    /// A lone ARI or MID
    Ari,
}

#[derive(Debug, Args)]
pub(super) struct DecodeArguments {
    /// Hex in any usual form; without it, standard input is read, a PDU a line
    #[arg(id = "input", value_name = "HEX")]
    pub(super) inputs: Vec<String>,
    /// Read hex, a dump, raw bytes or a bug report from a file
    #[arg(long, value_name = "FILE")]
    pub(super) file: Vec<PathBuf>,
    /// What the bytes are
    #[arg(long = "as", value_name = "UNIT", default_value = "pdu")]
    pub(super) unit: InputUnit,
    /// Open them in the terminal UI
    #[arg(long)]
    pub(super) tui: bool,
    /// A display filter in Wireshark's language
    #[arg(short = 'Y', long = "display-filter", value_name = "FILTER")]
    pub(super) filter: Option<String>,
    #[command(flatten)]
    pub(super) decoding: DecodingArguments,
    #[command(flatten)]
    pub(super) output: OutputArguments,
}

#[derive(Debug, Args)]
pub(super) struct EncodeArguments {
    /// ARI text; without it, standard input is read, an ARI a line
    #[arg(value_name = "ARI", allow_negative_numbers = true)]
    pub(super) aris: Vec<String>,
    /// Put the version before each, which makes an EXECSET or RPTSET a whole message
    #[arg(long)]
    pub(super) message: bool,
    /// Look up no names: they are encoded as text
    #[arg(long)]
    pub(super) no_names: bool,
    #[command(flatten)]
    pub(super) models: ModelArguments,
}

#[derive(Debug, Args)]
pub(super) struct CheckArguments {
    /// Exit with 1 from this severity on (note, warning or error), or on this code. Habits count only by their code
    #[arg(long, value_name = "SEVERITY", value_delimiter = ',')]
    pub(super) deny: Vec<String>,
    /// Pass over findings with this code
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    pub(super) allow: Vec<String>,
    #[command(flatten)]
    pub(super) capture: CaptureArguments,
}

#[derive(Debug, Args)]
pub(super) struct ReportArguments {
    /// The report's form
    #[arg(short = 'T', long, value_name = "FORMAT", default_value = "text")]
    pub(super) format: ReportFormat,
    /// The same as -T markdown
    #[arg(long, conflicts_with = "format")]
    pub(super) markdown: bool,
    /// Replace addresses, endpoints, and text and byte strings
    #[arg(long)]
    pub(super) redact: bool,
    /// How many faulty PDUs to show for each code; with -Y, all that it selects are taken
    #[arg(long, value_name = "COUNT", default_value_t = 3)]
    pub(super) per_code: usize,
    /// The most characters; 0 is no limit
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_LIMIT)]
    pub(super) max_chars: usize,
    /// Write to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    #[command(flatten)]
    pub(super) capture: CaptureArguments,
}

#[derive(Debug, Args)]
pub(super) struct StatsArguments {
    /// The output format
    #[arg(short = 'T', long, value_name = "FORMAT", default_value = "text")]
    pub(super) format: TableFormat,
    #[command(flatten)]
    pub(super) capture: CaptureArguments,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum ExchangesFormat {
    Text,
    Csv,
    Json,
    Jsonl,
    /// The conversation, drawn in text
    Ladder,
    /// The conversation, as a Mermaid diagram
    Mermaid,
}

#[derive(Debug, Args)]
pub(super) struct ExchangesArguments {
    /// The output format
    #[arg(short = 'T', long, value_name = "FORMAT", default_value = "text")]
    pub(super) format: ExchangesFormat,
    /// How times are shown in text
    #[arg(short = 't', long = "time-format", value_name = "FORMAT", default_value = "r")]
    pub(super) time: TimeFormat,
    #[command(flatten)]
    pub(super) capture: CaptureArguments,
}

#[derive(Debug, Args)]
pub(super) struct SeriesArguments {
    /// Take only this object; in text, plot it
    #[arg(long, visible_alias = "plot", value_name = "NAME")]
    pub(super) object: Option<String>,
    /// Take only this agent's values
    #[arg(long, value_name = "EID")]
    pub(super) agent: Option<String>,
    /// The output format; all but text give every value
    #[arg(short = 'T', long, value_name = "FORMAT", default_value = "text")]
    pub(super) format: TableFormat,
    #[command(flatten)]
    pub(super) capture: CaptureArguments,
}

#[derive(Debug, Args)]
pub(super) struct FieldsArguments {
    /// List only fields whose name or meaning has this in it
    pub(super) search: Option<String>,
    /// The output format
    #[arg(short = 'T', long, value_name = "FORMAT", default_value = "text")]
    pub(super) format: ListFormat,
}

#[derive(Debug, Args)]
pub(super) struct ExplainArguments {
    /// A finding's code, such as 08-truncated
    pub(super) code: Option<String>,
    /// The format of the list
    #[arg(short = 'T', long, value_name = "FORMAT", default_value = "text")]
    pub(super) format: ListFormat,
}

#[derive(Debug, Args)]
pub(super) struct ModelsArguments {
    /// List the objects whose name, model or description has this in it
    pub(super) search: Option<String>,
    /// The output format
    #[arg(short = 'T', long, value_name = "FORMAT", default_value = "text")]
    pub(super) format: ListFormat,
    /// Print the loaded files in the form of the built-in tables; scripts/models uses it
    #[arg(long, hide = true)]
    pub(super) as_table: bool,
    #[command(flatten)]
    pub(super) models: ModelArguments,
}
