//! `encode`.

use std::io;

use super::{Console, DONE, Outcome, args::EncodeArguments, setup};
use crate::{
    amp::v1::encode::encode,
    model::ari,
    support::{
        text::{Append, underline},
        text_file,
    },
};

pub(super) fn run(arguments: &EncodeArguments, console: &mut Console) -> Outcome {
    let catalog = (!arguments.no_names).then(|| setup::catalog(&arguments.models, console)).transpose()?;
    let (piped, place);
    let texts: Vec<&str> = if arguments.aris.is_empty() {
        (piped, place) = (
            text_file::decode(&text_file::read_bytes(io::stdin()).map_err(|error| format!("standard input: {error}"))?),
            "line",
        );
        piped.lines().collect()
    } else {
        place = "ARI";
        arguments.aris.iter().map(String::as_str).collect()
    };
    let is_filler =
        |text: &str| arguments.aris.is_empty() && (text.trim().is_empty() || text.trim_start().starts_with('#'));
    for (text, number) in texts.into_iter().zip(1..).filter(|(text, _)| !is_filler(text)) {
        let parsed = ari::parse(text).map_err(|error| {
            let column = 1 + text[..error.offset].chars().count();
            format!(
                "{place} {number}, column {column}: {}\n{}",
                error.cause,
                underline(text, error.offset, error.offset)
            )
        })?;
        let encoded = encode(&parsed, catalog.as_ref());
        encoded.warnings.iter().for_each(|warning| console.warning(warning));
        let out = console.out.text();
        out.push_str(if arguments.message { "01" } else { "" });
        out.hex(&encoded.bytes);
        out.push('\n');
        console.flush_if_full()?;
    }
    DONE
}
