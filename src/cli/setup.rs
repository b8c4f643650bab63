//! From arguments to what the library works with.

use std::{
    env,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    sync::Arc,
};

use signal_hook::{consts::TERM_SIGNALS, flag};

use super::{
    Console, Outcome,
    args::{Autostop, CaptureArguments, DecodingArguments, ModelArguments, OutputArguments, RecordFormat},
};
use crate::{
    capture::{Interrupt, Origin},
    carrier::bpsec::Keys,
    filter::Filter,
    model::Catalog,
    output::{FieldOptions, Format, Printer},
    session::{Plan, Settings, registry},
};

pub(super) fn catalog(arguments: &ModelArguments, console: &Console) -> Outcome<Catalog> {
    let from_environment: Vec<PathBuf> = env::var_os("AMPSCOPE_ADM_PATH")
        .iter()
        .flat_map(env::split_paths)
        .filter(|path| !path.as_os_str().is_empty())
        .collect();
    let mut catalog = Catalog::built_in();
    for problem in catalog.load(arguments.adm.iter().chain(&from_environment)) {
        // A path on the command line that leads nowhere is a typing error; one in the environment may just be stale.
        match problem.unusable_path() {
            Some(path) if !from_environment.iter().any(|listed| listed == path) => {
                return Err(format!("--adm {problem}").into());
            }
            _ => console.warning(&problem.to_string()),
        }
    }
    Ok(catalog)
}

pub(super) fn settings(arguments: &DecodingArguments, console: &Console) -> Outcome<(Settings, Keys)> {
    let implied = arguments.variant.map(|variant| variant.family().dialect());
    if let Some((dialect, implied)) = arguments.dialect.zip(implied).filter(|(dialect, implied)| dialect != implied) {
        return Err(format!("that variant is one of {implied}, not of {dialect}").into());
    }
    let keys = arguments.keys.as_deref().map(Keys::read).transpose()?.unwrap_or_default();
    let settings = Settings {
        with_names: !arguments.no_names,
        dialect: arguments.dialect.or(implied),
        variant: arguments.variant,
        is_big_endian: arguments.big_endian,
        ..Settings::new(catalog(&arguments.models, console)?)
    };
    Ok((settings, keys))
}

pub(super) fn filter(text: Option<&str>) -> Outcome<Option<Filter>> {
    Ok(text.map(|text| Filter::parse(text).map_err(|error| error.explain(text))).transpose()?)
}

/// The plan has no origins if no capture was named.
pub(super) fn plan(arguments: &CaptureArguments, console: &Console) -> Outcome<(Plan, Option<Filter>)> {
    let filter = filter(arguments.filter.as_deref())?;
    let origin =
        |path: &PathBuf| if path == Path::new("-") { Origin::StandardInput } else { Origin::Path(path.clone()) };
    let origins: Vec<_> = match arguments.interface.as_deref() {
        // tshark also takes a pipe for an interface.
        Some(pipe) if pipe == "-" || pipe.contains('/') => vec![origin(&pipe.into())],
        Some(name) => vec![Origin::Interface { name: name.to_owned(), filter: arguments.capture_filter.clone() }],
        None => arguments.read.iter().chain(&arguments.paths).map(origin).collect(),
    };
    if arguments.capture_filter.is_some() && !matches!(origins[..], [Origin::Interface { .. }]) {
        return Err("-f is a capture filter, which works only with -i INTERFACE; -Y filters what a file holds"
            .to_owned()
            .into());
    }
    match origins.iter().filter(|origin| matches!(origin, Origin::StandardInput)).count() {
        2.. => return Err("standard input can be read only once".to_owned().into()),
        1 if io::stdin().is_terminal() => {
            return Err("standard input is a terminal; pipe a capture in, as in: tcpdump -U -w - | ampscope -"
                .to_owned()
                .into());
        }
        _ => {}
    }
    let (settings, keys) = settings(&arguments.decoding, console)?;
    let mut plan = Plan { keys, ..Plan::new(origins, Settings { all_bundles: arguments.all_bundles, ..settings }) };
    plan.stop.frames = arguments.count;
    for condition in &arguments.autostop {
        match *condition {
            Autostop::Duration(duration) => plan.stop.duration = Some(duration),
            Autostop::Frames(count) => plan.stop.frames = Some(count),
        }
    }
    Ok((plan, filter))
}

pub(super) fn printer(arguments: &OutputArguments, with_names: bool, console: &Console) -> Outcome<Printer> {
    // Two of tshark's columns have fields here.
    let field = |name: &String| {
        registry::field(match name.to_lowercase().as_str() {
            "_ws.col.info" => "amp.summary",
            "_ws.col.protocol" => "amp.dialect",
            _ => name,
        })
    };
    let fields = arguments.fields.iter().map(field).collect::<Result<Vec<_>, _>>()?;
    let format = match (arguments.format.unwrap_or(RecordFormat::Text), fields.is_empty()) {
        (RecordFormat::Fields, true) => {
            return Err("-T fields needs at least one -e FIELD; `ampscope fields` lists them".to_owned().into());
        }
        (RecordFormat::Fields, false) => Format::Fields(fields, FieldOptions::parse(&arguments.field_options)?),
        (RecordFormat::Ek, _) => Format::Ek(fields),
        (_, false) => return Err("-e works with -T fields or -T ek".to_owned().into()),
        (RecordFormat::Text, _) => Format::Text { with_tree: arguments.tree, with_hex: arguments.hex },
        (RecordFormat::Jsonl, _) => Format::JsonLines,
        (RecordFormat::Json, _) => Format::Json,
        (RecordFormat::Diag, _) => Format::Diagnostic,
        (RecordFormat::Ari, _) => Format::Ari,
    };
    Ok(Printer::new(format, console.palette, arguments.time, with_names))
}

/// Lets Ctrl-C and its kin end the reading cleanly.
pub(super) fn stop_on_signals(interrupt: &Interrupt) {
    // Without a handler the signal just ends the program, which is no reason not to start it.
    TERM_SIGNALS.iter().for_each(|signal| drop(flag::register(*signal, Arc::clone(&interrupt.0))));
    // With a handler, a limit on file size is an error from `write` instead of a death.
    #[cfg(unix)]
    drop(flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}
