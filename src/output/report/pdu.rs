//! One PDU's section of a report.

use super::{Options, page::Page, replay};
use crate::{
    output::{
        Palette, hex,
        outline::{self, Item, Row},
        row,
    },
    session::{Place, Record},
    support::text::{Append, clip, counted, put, safe},
};

/// A larger tree shows its faults, and as many levels of the rest as fit.
const TREE_ROWS: usize = 90;
const HEX_LINES: usize = 24;
const LINE_WIDTH: usize = 200;
const FINDINGS_CITED: usize = 20;

/// About how many characters the section takes.
pub(super) fn cost(record: &Record, is_chosen: bool, options: Options) -> usize {
    // Its hex alone settles it for a PDU that is far too large.
    if record.bytes().len() > options.limit / 2 {
        return 2 * record.bytes().len();
    }
    let mut page = Page::new(options.format);
    write(&mut page, record, is_chosen, true);
    page.finish().chars().count() + 1
}

pub(super) fn write(page: &mut Page, record: &Record, is_chosen: bool, with_names: bool) {
    let mut text = String::new();
    page.heading(&format!(
        "Frame {}{}",
        record.frame(),
        if is_chosen { "" } else { " (a request or definition that later ones need)" }
    ));
    record.time().into_iter().for_each(|time| put!(&mut text, "Time:     {time}\n"));
    if !record.source().is_empty() {
        put!(
            &mut text,
            "From, to: {} → {}\n",
            clip(&safe(record.source()), LINE_WIDTH),
            clip(&safe(record.destination()), LINE_WIDTH)
        );
    }
    put!(&mut text, "Summary:  {}\n", safe(record.summary()));
    if is_chosen {
        path(&mut text, record);
        tree(&mut text, record);
        bytes(&mut text, record);
        citations(&mut text, record);
    }
    page.block(&text);
    page.folded("Replay data", &replay::write_pdu(record, with_names));
}

fn path(out: &mut String, record: &Record) {
    let trail = &record.bookmark.arrival.trail;
    let amp = [record.dialect().map(|dialect| dialect.name()), record.variant()]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ");
    let names: Vec<_> = trail
        .layers
        .iter()
        .map(|(protocol, _)| protocol.name())
        .chain(record.passage().identity.map(|_| "proxy"))
        .chain([&*amp])
        .collect();
    put!(out, "Path:     {}\n", names.join(" › "));
    for layer in record.layers().filter(|layer| !layer.root().text().is_empty()) {
        put!(out, "          {}: {}\n", layer.root().label(), clip(&safe(&layer.root().text()), LINE_WIDTH));
    }
    if !trail.frames.is_single() {
        put!(out, "Frames:   {}\n", clip(&trail.frames.to_string(), LINE_WIDTH));
    }
    record.protection().into_iter().for_each(|protection| put!(out, "BPSec:    {}\n", protection.name()));
}

fn tree(out: &mut String, record: &Record) {
    let is_own = |row: &Row<'_>| !matches!(row.place, Place::Layer(_));
    let opens = |row: &Row<'_>, depth| row.depth < depth || row.alarm.is_some();
    let count = |depth| {
        let mut rows = 0;
        outline::walk(record, |row| {
            rows += usize::from(is_own(&row));
            is_own(&row) && opens(&row, depth)
        });
        rows
    };
    let depth = [usize::MAX, 6, 5, 4, 3, 2].into_iter().find(|depth| count(*depth) <= TREE_ROWS).unwrap_or(1);
    let (mut line, mut rows, mut hidden) = (String::new(), 0, 0_usize);
    out.push_str("\noffset len  field\n");
    outline::walk(record, |row| {
        let is_shown = is_own(&row) && (rows < TREE_ROWS || (row.alarm.is_some() && rows < 2 * TREE_ROWS));
        if is_shown {
            line.clear();
            row::write(&mut line, row, Palette::default());
            out.extend([
                &clip(line.trim_end(), if matches!(row.item, Item::Finding(_)) { 2 * LINE_WIDTH } else { LINE_WIDTH }),
                "\n",
            ]);
            rows += 1;
        }
        hidden += usize::from(is_own(&row) && (!is_shown || (row.has_children && !opens(&row, depth))));
        is_shown && opens(&row, depth)
    });
    if hidden > 0 {
        put!(out, "            ({} folded or left out; the replay shows all)\n", counted(hidden, "node"));
    }
}

fn bytes(out: &mut String, record: &Record) {
    let faulty_carriers =
        record.located().filter(|located| located.finding.rule.alarm().is_some()).map(|located| located.place);
    let mut shown: Vec<&[u8]> = Vec::new();
    for place in [Place::Pdu].into_iter().chain(faulty_carriers) {
        let bytes = record.bytes_at(place);
        if !bytes.is_empty() && !shown.iter().any(|other| std::ptr::eq(*other, bytes)) {
            put!(
                out,
                "\n{} of {}:\n",
                counted(bytes.len(), "byte"),
                if place == Place::Pdu {
                    "the PDU".to_owned()
                } else {
                    format!("what {} lies in", record.layer_name(place))
                }
            );
            hex::Dump {
                bytes,
                marks: &hex::marks(record, place),
                palette: Palette::default(),
                margin: "",
                has_carets: true,
            }
            .excerpt(out, HEX_LINES);
            shown.push(bytes);
        }
    }
}

fn citations(out: &mut String, record: &Record) {
    let mut findings: Vec<_> = record.located().collect();
    findings.sort_by_key(|located| std::cmp::Reverse(located.finding.rule.alarm()));
    out.push('\n');
    for &located in findings.iter().take(FINDINGS_CITED) {
        let (finding, rule) = (located.finding, located.finding.rule);
        out.extend(located.finding.rule.title());
        put!(
            out,
            " at {} offset {}, length {}:\n    ",
            record.layer_name(located.place),
            finding.range().start,
            finding.range().len()
        );
        out.safe(&clip(finding.message(), 2 * LINE_WIDTH));
        put!(out, "\n    {}: {}\n", rule.reference(), rule.statement());
    }
    findings.len().checked_sub(FINDINGS_CITED + 1).into_iter().for_each(|more| put!(out, "… and {} more\n", more + 1));
}
