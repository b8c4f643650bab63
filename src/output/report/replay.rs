//! The blocks of a report that `decode` reads back. docs/reports.md defines them.
//!
//! A block is `key=value` words between two marker lines. Lines are short and blanks mean nothing, so
//! that a mail program can quote, indent or rewrap them. A long value goes on in further words of the same key.

use std::{collections::BTreeMap, sync::Arc};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::{
    amp::{Reading, Unit},
    carrier::{
        Content, Protocol,
        bpsec::{Protection, Security},
    },
    model::{Build, Definition, Dialect, Model, Namespace, Origin, Variant, table},
    session::{
        Place, Record, Shown,
        pasted::{Pasted, Recorded},
        registry,
    },
    tree::{Finding, Span, Time},
};

/// Raised when a reader of the format so far would misread a report. Keys that a reader does not know, it passes over.
pub(super) const FORMAT: u32 = 1;
const BEGIN: &str = "-----BEGIN AMPSCOPE DATA-----";
const END: &str = "-----END AMPSCOPE DATA-----";
const LINE: usize = 70;
const PIECE: usize = 56;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b':').remove(b'/').remove(b',');
const BUILDS: [(Build, &str); 4] =
    [(Build::Bpv7, "bpv7"), (Build::Bpv6, "bpv6"), (Build::Wrapped, "wrapped"), (Build::Tools, "tools")];

fn block(pairs: &[(String, String)]) -> String {
    let mut lines = vec![format!("format={FORMAT}")];
    for (key, value) in pairs {
        let encoded = utf8_percent_encode(value, ESCAPED).to_string();
        for piece in encoded.as_bytes().chunks(PIECE) {
            let word = format!("{key}={}", String::from_utf8_lossy(piece));
            match lines.last_mut().filter(|line| line.len() + 1 + word.len() <= LINE) {
                Some(line) => line.extend([" ", &word]),
                None => lines.push(word),
            }
        }
    }
    format!("{BEGIN}\n{}\n{END}\n", lines.join("\n"))
}

/// What it takes to decode a record again.
pub(super) fn capture(record: &Record) -> Pasted {
    let arrival = &record.bookmark.arrival;
    let carried = record.located().filter_map(|located| match located.place {
        Place::Analysis => Some((None, located.finding.clone())),
        Place::Layer(index) => Some((Some(index), located.finding.clone())),
        Place::Pdu | Place::Identity => None,
    });
    let recorded = Recorded {
        frame: record.frame(),
        time: record.time(),
        source: record.source().to_owned(),
        destination: record.destination().to_owned(),
        shown: record.bookmark.shown,
        has_identity: record.bookmark.prefix > 0,
        is_cut: arrival.is_cut,
        is_encrypted: arrival.content == Content::Encrypted,
        security: arrival.security,
        layers: arrival.trail.layers.iter().map(|(protocol, _)| *protocol).collect(),
        findings: carried.collect(),
    };
    Pasted { bytes: arrival.payload().to_vec(), recorded: Some(recorded) }
}

pub(super) fn write_pdu(record: &Record, with_names: bool) -> String {
    let Pasted { bytes, recorded } = capture(record);
    let (recorded, reading) = (recorded.unwrap_or_default(), record.reading());
    let flags = [
        ("identity", recorded.has_identity),
        ("cut", recorded.is_cut),
        ("encrypted", recorded.is_encrypted),
        ("primary-covered", recorded.security.is_some_and(|security| security.covers_primary)),
        ("byte-head", reading.is_some_and(|reading| reading.byte_has_head)),
        ("big-endian", reading.is_some_and(|reading| reading.is_big_endian)),
        ("ari", record.is_lone_ari()),
        ("no-names", !with_names),
    ];
    let build = reading
        .filter(|reading| reading.dialect == Dialect::Draft08)
        .and_then(|reading| BUILDS.iter().find(|(build, _)| *build == reading.build));
    let words = [
        ("dialect", record.dialect().map(Dialect::name)),
        ("variant", record.variant()),
        ("build", build.map(|(_, name)| *name)),
        ("bpsec", record.protection().map(Protection::name)),
        ("src", Some(record.source())),
        ("dst", Some(record.destination())),
    ];
    let mut pairs = vec![
        ("frame", recorded.frame.to_string()),
        ("time", recorded.time.map(|time| time.to_string()).unwrap_or_default()),
    ];
    pairs.extend(words.map(|(key, word)| (key, word.unwrap_or_default().to_owned())));
    pairs.push((
        "flags",
        flags.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| *name).collect::<Vec<_>>().join(","),
    ));
    pairs.push(("layers", recorded.layers.iter().map(|layer| layer.name()).collect::<Vec<_>>().join(",")));
    let findings = recorded.findings.iter().zip(1..).map(|((layer, finding), number)| {
        let (layer, range) = (layer.map(|layer| layer.to_string()).unwrap_or_default(), finding.range());
        (
            format!("f{number}"),
            format!("{},{layer},{},{},{}", finding.rule.code(), range.start, range.len(), finding.message()),
        )
    });
    let data = [("length".to_owned(), bytes.len().to_string()), ("hex".to_owned(), hex::encode(&bytes))];
    block(
        &pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(findings).chain(data).collect::<Vec<_>>(),
    )
}

/// The definitions from users' files that these records refer to; empty if there are none.
pub(super) fn write_models(records: &[&Record]) -> String {
    let mut models = Vec::<(&Arc<Namespace>, Vec<&Arc<Definition>>)>::new();
    for reference in records.iter().flat_map(|record| record.pdu.objects()) {
        let Some(namespace) =
            reference.namespace().filter(|namespace| matches!(namespace.origin, Origin::File(_) | Origin::Report))
        else {
            continue;
        };
        let index = models.iter().position(|(known, _)| Arc::ptr_eq(known, namespace)).unwrap_or(models.len());
        models.resize(models.len().max(index + 1), (namespace, Vec::new()));
        let objects = &mut models[index].1;
        objects.extend(reference.definition().filter(|object| !objects.iter().any(|known| Arc::ptr_eq(known, object))));
    }
    let lines: Vec<_> = models
        .into_iter()
        .flat_map(|(namespace, objects)| {
            table::write(namespace, objects.into_iter().map(|object| Definition::clone(object)))
        })
        .collect();
    if lines.is_empty() { String::new() } else { block(&[("models".to_owned(), lines.join("\n"))]) }
}

/// All that a report holds to be decoded again.
#[derive(Debug, Default)]
pub(crate) struct Replay {
    pub(crate) inputs: Vec<Pasted>,
    pub(crate) models: Vec<Model>,
    pub(crate) is_without_names: bool,
}

/// A line without the marks of a quoted mail.
fn unquoted(line: &str) -> &str {
    line.trim_start_matches(|character: char| character == '>' || character.is_whitespace()).trim_end()
}

/// None if the text is no report.
pub(crate) fn read(text: &str) -> Option<Result<Replay, String>> {
    let is = |line: &str, marker: &str| unquoted(line).eq_ignore_ascii_case(marker);
    if !text.lines().any(|line| is(line, BEGIN) || (line.contains("ampscope") && line.contains("report format"))) {
        return None;
    }
    let (mut lines, mut replay) = (text.lines().zip(1..), Replay::default());
    while let Some((_, number)) = lines.find(|(line, _)| is(line, BEGIN)) {
        let mut pairs = Pairs::default();
        let mut is_closed = false;
        for (line, _) in lines.by_ref() {
            is_closed = is(line, END);
            if is_closed {
                break;
            }
            for (key, value) in unquoted(line).split_whitespace().filter_map(|word| word.split_once('=')) {
                pairs.0.entry(key.to_ascii_lowercase()).or_default().push_str(value);
            }
        }
        if let Err(cause) =
            if is_closed { replay.add(&pairs) } else { Err("it has no end; the report was cut off".to_owned()) }
        {
            return Some(Err(format!("the replay data at line {number}: {cause}")));
        }
    }
    Some(if replay.inputs.is_empty() {
        Err("this report shows no PDU, so there is nothing to decode".to_owned())
    } else {
        Ok(replay)
    })
}

#[derive(Default)]
struct Pairs(BTreeMap<String, String>);

impl Pairs {
    fn text(&self, key: &str) -> String {
        self.0.get(key).map(|value| percent_decode_str(value).decode_utf8_lossy().into_owned()).unwrap_or_default()
    }

    /// None if the key is absent.
    fn parsed<T>(&self, key: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<Option<T>, String> {
        let text = self.text(key);
        if text.is_empty() { Ok(None) } else { parse(&text).map(Some).ok_or_else(|| format!("`{key}` is damaged")) }
    }

    fn has_flag(&self, flag: &str) -> bool {
        self.text("flags").split(',').any(|set| set.eq_ignore_ascii_case(flag))
    }
}

impl Replay {
    fn add(&mut self, pairs: &Pairs) -> Result<(), String> {
        match pairs.parsed("format", |text| text.parse().ok())? {
            Some(FORMAT) => {}
            Some(other) => {
                return Err(format!(
                    "it has format {other}, and this ampscope reads up to {FORMAT}; a newer one will read it"
                ));
            }
            None => return Err("it names no format".to_owned()),
        }
        if let Some(models) = pairs.parsed("models", |text| table::read(text, &Origin::Report).ok())? {
            self.models.extend(models);
            return Ok(());
        }
        let bytes = pairs.parsed("hex", |text| hex::decode(text).ok())?.unwrap_or_default();
        if pairs.parsed("length", |text| text.parse().ok())? != Some(bytes.len()) {
            return Err(format!(
                "its hex has {} bytes, which is not its `length`; a line was lost or changed",
                bytes.len()
            ));
        }
        self.is_without_names |= pairs.has_flag("no-names");
        self.inputs.push(Pasted { recorded: Some(recorded(pairs, bytes.len())?), bytes });
        Ok(())
    }
}

fn recorded(pairs: &Pairs, length: usize) -> Result<Recorded, String> {
    let (variant, build) = (
        pairs.parsed("variant", Variant::named)?,
        pairs.parsed("build", |text| BUILDS.iter().find(|(_, name)| name.eq_ignore_ascii_case(text)))?,
    );
    let reading = pairs.parsed("dialect", Dialect::named)?.map(|dialect| Reading {
        dialect,
        variant: variant.filter(|variant| variant.family().dialect() == dialect),
        build: build.map(|(build, _)| *build).unwrap_or_default(),
        byte_has_head: pairs.has_flag("byte-head"),
        is_big_endian: pairs.has_flag("big-endian"),
        unit: if pairs.has_flag("ari") { Unit::Ari } else { Unit::Pdu },
    });
    let protection = pairs.parsed("bpsec", |text| {
        Protection::ALL.into_iter().find(|protection| protection.name().eq_ignore_ascii_case(text))
    })?;
    let layer = |name: &str| Protocol::ALL.iter().copied().find(|protocol| protocol.name().eq_ignore_ascii_case(name));
    let findings =
        (1..).map_while(|number| pairs.parsed(&format!("f{number}"), |text| finding(text, length)).transpose());
    Ok(Recorded {
        frame: pairs.parsed("frame", |text| text.parse().ok())?.unwrap_or(1),
        time: pairs.parsed("time", |text| Some(Time::from_rfc3339(text)))?.flatten(),
        source: pairs.text("src"),
        destination: pairs.text("dst"),
        shown: reading.map_or(Shown::Payload, Shown::Pdu),
        has_identity: pairs.has_flag("identity"),
        is_cut: pairs.has_flag("cut"),
        is_encrypted: pairs.has_flag("encrypted"),
        security: protection.map(|payload| Security { payload, covers_primary: pairs.has_flag("primary-covered") }),
        layers: pairs.parsed("layers", |text| text.split(',').map(layer).collect())?.unwrap_or_default(),
        findings: findings.collect::<Result<_, _>>()?,
    })
}

/// `code,layer,offset,length,message`.
fn finding(text: &str, pdu_length: usize) -> Option<(Option<usize>, Finding)> {
    let [code, layer, offset, length, message] = text.splitn(5, ',').collect::<Vec<_>>()[..] else { return None };
    let (offset, length): (u32, u32) = (offset.parse().ok()?, length.parse().ok()?);
    let layer = if layer.is_empty() { None } else { Some(layer.parse().ok()?) };
    let end = offset.checked_add(length).map(|end| end as usize).filter(|end| layer.is_some() || *end <= pdu_length)?;
    Some((layer, Finding::new(registry::rule(code).ok()?, Span::new(offset as usize, end), message.to_owned())))
}
