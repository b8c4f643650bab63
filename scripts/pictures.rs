//! Makes the README's pictures from real screens: `cargo build && cargo run --example pictures`.

use std::{fmt::Write, fs, thread, time::Duration};

use ampscope_kit::{samples::root, terminal::Terminal};
use vt100::{Cell, Color, Screen};

const CELL: (f64, f64) = (8.4, 17.0);
const MARGIN: f64 = 10.0;
const BACKGROUND: &str = "#16181d";
const FOREGROUND: &str = "#d5d9e0";
const COLOURS: [&str; 8] = ["#3b4048", "#f0717a", "#8fd17f", "#e8c46b", "#6fb3f2", "#cf94ea", "#5fc8d6", "#d5d9e0"];

/// A cell's foreground and background, and its SVG attributes.
fn look(cell: &Cell) -> (&'static str, &'static str, String) {
    let own = if let Color::Idx(index) = cell.fgcolor() { COLOURS[usize::from(index % 8)] } else { FOREGROUND };
    let own = if cell.dim() && own == FOREGROUND { "#858b96" } else { own };
    let marks = [(cell.bold(), " font-weight='bold'"), (cell.underline(), " text-decoration='underline'")];
    let (ink, paper) = if cell.inverse() { (BACKGROUND, own) } else { (own, BACKGROUND) };
    (ink, paper, marks.into_iter().filter_map(|(applies, attribute)| applies.then_some(attribute)).collect())
}

fn svg(screen: &Screen, (columns, rows): (u16, u16)) -> Result<String, std::fmt::Error> {
    let (width, height) = (f64::from(columns) * CELL.0 + 2.0 * MARGIN, f64::from(rows) * CELL.1 + 2.0 * MARGIN);
    let mut out = format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width:.0} {height}' font-size='14' ");
    writeln!(out, "xml:space='preserve' font-family='DejaVu Sans Mono,Menlo,Consolas,monospace'>")?;
    writeln!(out, "<rect width='100%' height='100%' rx='6' fill='{BACKGROUND}'/>")?;
    for row in 0..rows {
        let (cells, y): (Vec<_>, _) =
            ((0..columns).filter_map(|column| screen.cell(row, column)).collect(), MARGIN + f64::from(row) * CELL.1);
        let mut x = MARGIN;
        // Other glyphs may come from a font of another width, so each kind starts a run of its own.
        let kind = |cell: &Cell| Some(cell.contents().to_owned()).filter(|text| !text.is_ascii());
        for run in cells.chunk_by(|left, right| look(left) == look(right) && kind(left) == kind(right)) {
            let ((ink, paper, attributes), length) = (look(run[0]), run.len() as f64 * CELL.0);
            let text: String = run.iter().map(|cell| if cell.has_contents() { cell.contents() } else { " " }).collect();
            if paper != BACKGROUND {
                writeln!(
                    out,
                    "<rect x='{x:.1}' y='{y}' width='{:.1}' height='{}' fill='{paper}'/>",
                    length + 0.4,
                    CELL.1
                )?;
            }
            if !text.trim().is_empty() {
                let text = text.replace('&', "&amp;").replace('<', "&lt;").replace(' ', "\u{a0}");
                writeln!(
                    out,
                    "<text x='{x:.1}' y='{}' textLength='{length:.1}' fill='{ink}'{attributes}>{text}</text>",
                    y + 13.0
                )?;
            }
            x += length;
        }
    }
    Ok(out + "</svg>\n")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let program = std::env::current_exe()?.parent().ok_or("no folder")?.with_file_name("ampscope");
    let pictures = [("review", (132, 36), "]\t", "UINT (5)"), ("values", (100, 24), "5j", "4 to 16")];
    for (name, size, keys, awaited) in pictures {
        let mut terminal =
            Terminal::start(&[&program.to_string_lossy(), "captures/dtnma23-ltp-odm-rules.pcap"], &root(), size);
        terminal.expect("53 PDUs").press(keys).expect(awaited);
        thread::sleep(Duration::from_millis(300));
        fs::write(root().join(format!("docs/pictures/{name}.svg")), svg(&terminal.screen(), size)?)?;
    }
    Ok(())
}
