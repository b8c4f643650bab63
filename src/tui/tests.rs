//! Every view as a snapshot, and what keys lead to.

use std::time::Duration;

use ampscope_kit::{samples::Sample, wire};
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::{
    Terminal,
    backend::TestBackend,
    buffer::Buffer,
    style::{Color, Modifier},
};

use super::{
    Options,
    app::App,
    document::Document,
    draw,
    event::Events,
    picker::{self, Picker},
};
use crate::{capture::Origin, carrier::bpsec::Keys, exercise, session::Plan, support::text::steers_terminal};

const SMALL: (u16, u16) = (80, 24);
const LARGE: (u16, u16) = (250, 70);
const RULES: &str = "dtnma23-ltp-odm-rules";

struct User {
    app: App,
    size: (u16, u16),
    screen: Buffer,
}

impl User {
    fn of(name: &str, size: (u16, u16)) -> Self {
        let sample = Sample::named(name);
        let keys = sample.keys().map(|path| Keys::read(&path).unwrap()).unwrap_or_default();
        Self::with(Plan { keys, ..Plan::new(vec![Origin::Path(sample.path)], exercise::settings()) }, size)
    }

    fn with(plan: Plan, size: (u16, u16)) -> Self {
        let document = Document::load(plan, Events::new().waker()).unwrap();
        let mut user = Self {
            app: App::new(document, Options { has_colour: true, ..Options::default() }),
            size,
            screen: Buffer::default(),
        };
        user.settle();
        user
    }

    fn settle(&mut self) {
        let is_busy = |app: &App| app.document.is_loading() || app.task.is_some() || app.selection.progress().is_some();
        while is_busy(&self.app) {
            std::thread::sleep(Duration::from_millis(1));
            self.app.task.is_some().then(|| self.app.refresh());
        }
        self.app.refresh();
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        self.screen = terminal.draw(|frame| draw::screen(frame, &mut self.app)).unwrap().buffer.clone();
    }

    fn send(&mut self, event: &Event) {
        self.app.handle(event);
        self.settle();
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let code = match key {
                '\r' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '\x1b' => KeyCode::Esc,
                '↑' => KeyCode::Up,
                other => KeyCode::Char(other),
            };
            self.send(&Event::Key(KeyEvent::from(code)));
        }
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(&Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
        self
    }

    fn text(&self) -> String {
        text_of(&self.screen)
    }

    fn frame(&self) -> u64 {
        self.app.open.as_ref().unwrap().record.frame()
    }

    /// What is in reverse video in the hex pane.
    fn lit(&self) -> String {
        let cells = self.app.areas.panes[2].positions().map(|at| &self.screen[at]);
        cells.filter(|cell| cell.modifier.contains(Modifier::REVERSED)).map(ratatui::buffer::Cell::symbol).collect()
    }
}

fn text_of(screen: &Buffer) -> String {
    let line = |cells: &[ratatui::buffer::Cell]| {
        cells.iter().map(ratatui::buffer::Cell::symbol).collect::<String>().trim_end().to_owned() + "\n"
    };
    screen.content.chunks(screen.area.width.into()).map(line).collect()
}

#[test]
fn views() {
    let screens = [
        ("pdus", ":26\r"),
        ("finding", "]d"),
        ("table", "d"),
        ("findings", "2"),
        ("agents", "3"),
        ("exchanges", "4"),
        ("values", "5j"),
        ("help", "?"),
        ("completion", "/amp.re"),
        ("bad_filter", "/udp.port == x"),
        ("no_match", "/ipv6\r"),
        ("export", "mjme"),
        ("zoom", "\tz"),
    ];
    for (name, keys) in screens {
        insta::assert_snapshot!(name, User::of(RULES, SMALL).press(keys).text());
    }
    insta::assert_snapshot!("pdus_large", User::of(RULES, LARGE).press(":26\r").text());
    insta::assert_snapshot!("no_amp", User::of("demo-tcpclv4-tls", SMALL).text());
}

#[test]
fn the_first_screen_offers_the_captures_of_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    ["notes.txt", "pass.pcapng.gz"]
        .into_iter()
        .for_each(|name| std::fs::write(folder.path().join(name), [0; 1500]).unwrap());
    let mut offers = picker::captures_in(folder.path());
    assert_eq!(offers.len(), 1);
    offers[0].origin = Origin::Path("pass.pcapng.gz".into());
    offers.push(picker::Offer {
        origin: Origin::Interface { name: "lo".into(), filter: None },
        description: "127.0.0.1".into(),
    });
    let (mut terminal, mut picker) =
        (Terminal::new(TestBackend::new(80, 10)).unwrap(), Picker { offers, ..Picker::default() });
    insta::assert_snapshot!(text_of(terminal.draw(|frame| draw::picker(frame, &mut picker, true)).unwrap().buffer));
}

#[test]
fn the_tree_lights_bytes_and_bits_and_a_byte_selects_its_field() {
    let mut user = User::of("ion413-udp-reports", SMALL);
    assert_eq!(user.press("sipn:2.6\r\t").lit(), "67 69 70 6e 3a 32gipn:22e 36.6", "two lines, each as hex and text");
    user.press("\th");
    assert!(user.text().contains("amp.message.header "), "{}", user.text());
    assert_eq!(user.press("\t\tljj").lit(), "000.", "one bit in the title, and its byte");
}

#[test]
fn the_hex_pane_follows_the_byte_source() {
    let mut user = User::of("bpsec-bcb", SMALL);
    assert!(user.text().contains("Bytes: decrypted payload"));
    assert!(user.press("\tg").text().contains("Bytes: frame"));
}

#[test]
fn jumps_lead_to_result_request_and_definition_and_back() {
    let mut user = User::of(RULES, SMALL);
    let frames = [":12\r", "r", "r", "D", "b", "b"].map(|keys| user.press(keys).frame());
    assert_eq!(frames, [12, 13, 12, 10, 12, 13]);
}

#[test]
fn next_finding_passes_over_habits_and_stops_at_an_unanswered_control() {
    assert_eq!(User::of(RULES, SMALL).press("]").frame(), 26);
    assert!(
        User::of("dtnma23-udpcl-basics", SMALL)
            .press("/amp.nonce == 4040 || frame.number == 1\r]")
            .text()
            .contains("control-unanswered")
    );
}

#[test]
fn next_finding_first_stops_in_the_open_pdu() {
    let mut user = User::of(RULES, SMALL);
    assert_eq!([":26\r]", "]"].map(|keys| user.press(keys).frame()), [26, 42]);
}

#[test]
fn a_finding_without_a_pdu_is_pointed_out() {
    assert!(User::of("tcp-gap", SMALL).text().contains("Key 2 shows stream-gap"));
}

#[test]
fn rows_of_other_views_lead_to_their_pdus() {
    for (keys, filter, count) in [
        ("2\r", "finding.code == \"v1-value-negative-unsigned\"", 2),
        ("3\r", "amp.agent == \"ipn:2.6\"", 53),
        ("4\r", "frame.number in {3, 4}", 2),
    ] {
        let mut user = User::of(RULES, SMALL);
        user.press(keys);
        assert_eq!((&*user.app.selection.text, user.app.selection.len()), (filter, count));
    }
    let mut user = User::of(RULES, SMALL);
    assert_eq!(user.press("5\r").frame(), 13);
}

#[test]
fn a_filter_is_completed_and_recalled() {
    let mut user = User::of(RULES, SMALL);
    assert_eq!(user.press("/amp.nam\t == go-\t\x1b").app.selection.text, "");
    assert_eq!(user.press("/amp.nam\t == var-st\t\r").app.selection.text, "amp.name == \"var-store\"");
    assert_eq!(user.press("\x1b/↑\r").app.selection.text, "amp.name == \"var-store\"");
}

#[test]
fn search_finds_text_and_hex_in_both_directions() {
    let mut user = User::of(RULES, SMALL);
    assert_eq!(["sSAFE-HOLD\r", "n", "N", "gs82 05 27\r"].map(|keys| user.press(keys).frame()), [15, 16, 15, 26]);
}

#[test]
fn the_mouse_selects_scrolls_and_drags() {
    let (mut user, press) = (User::of(RULES, SMALL), MouseEventKind::Down(MouseButton::Left));
    assert_eq!(user.mouse(press, 30, 4).frame(), 3);
    assert_eq!(user.mouse(MouseEventKind::ScrollDown, 30, 4).frame(), 7);
    let border = user.app.areas.panes[1].y;
    user.mouse(press, 30, border).mouse(MouseEventKind::Drag(MouseButton::Left), 30, border + 3);
    assert_eq!(user.app.areas.panes[1].y, border + 3);
}

#[test]
fn faults_are_coloured_in_all_three_panes_and_without_colour_nothing_is() {
    let mut user = User::of(RULES, SMALL);
    user.press("]");
    for pane in user.app.areas.panes {
        assert!(pane.positions().any(|at| user.screen[at].fg == Color::Yellow));
    }
    user.app.options.has_colour = false;
    for keys in ["1", "2", "5", "?"] {
        assert!(user.press(keys).screen.content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
    }
}

#[test]
fn no_keys_size_or_captured_text_break_anything() {
    let (mut pcap, text) = (wire::Pcap::default(), "日本語\x1b[2J\u{202e}e\u{301}\n".repeat(9));
    let report =
        [&hex::decode("01821583f60083008401012301").unwrap(), &wire::head(3, text.len() as u64), text.as_bytes()]
            .concat();
    pcap.pdu(wire::AGENT, wire::MANAGER, &report).pdu(wire::AGENT, wire::MANAGER, &report[..20]);
    pcap.bytes.extend(&Sample::named("dtnma23-udp-plain").bytes()[24..]);
    let mut user = User::with(Plan::new(vec![Origin::Memory(pcap.bytes.into())], exercise::settings()), SMALL);
    // Exporting is left out, since it would write files.
    let (keys, mut random) = (
        "jkhlgG\t\t\t\r\r\x1b\x1b d*_z+-<>t/=csnN:][rDb1112345mMy?日".chars().collect::<Vec<_>>(),
        fastrand::Rng::with_seed(3),
    );
    for _ in 0..2500 {
        match random.u8(..12) {
            0 => user.size = (random.u16(1..170), random.u16(1..50)),
            1 => {
                let kinds = [
                    MouseEventKind::Down(MouseButton::Left),
                    MouseEventKind::Drag(MouseButton::Left),
                    MouseEventKind::ScrollUp,
                ];
                user.mouse(random.choice(kinds).unwrap(), random.u16(..user.size.0), random.u16(..user.size.1));
            }
            _ => {
                user.press(&random.choice(&keys).unwrap().to_string());
            }
        }
        assert!(!user.text().replace('\n', "").contains(steers_terminal));
    }
}
