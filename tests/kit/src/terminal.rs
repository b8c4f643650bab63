//! A program in a pseudo-terminal, with the screen that a user would see.

use std::{
    io::{Read, Write},
    path::Path,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use parking_lot::{Condvar, Mutex};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

/// Only a program that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(30);

struct Seen {
    parser: vt100::Parser,
    bytes: Vec<u8>,
}

/// Dropping it ends the program.
pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    master: Box<dyn MasterPty + Send>,
    seen: Arc<(Mutex<Seen>, Condvar)>,
}

impl Terminal {
    /// Runs `command`, a program and its arguments, in `folder`.
    pub fn start(command: &[&str], folder: &Path, (cols, rows): (u16, u16)) -> Self {
        let pty = portable_pty::native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut builder = CommandBuilder::from_argv(command.iter().map(Into::into).collect());
        builder.cwd(folder);
        builder.env("TERM", "xterm-256color");
        builder.env_remove("NO_COLOR");
        let child = pty.slave.spawn_command(builder).unwrap();
        let seen = Arc::new((
            Mutex::new(Seen {
                parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
                bytes: Vec::new(),
            }),
            Condvar::new(),
        ));
        let (mut output, own) = (pty.master.try_clone_reader().unwrap(), Arc::clone(&seen));
        thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                let mut seen = own.0.lock();
                seen.parser.process(&buffer[..length]);
                seen.bytes.extend(&buffer[..length]);
                own.1.notify_all();
            }
        });
        Self { child, keyboard: pty.master.take_writer().unwrap(), master: pty.master, seen }
    }

    /// Types keys.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Clicks on the first character of some text on the screen.
    pub fn click(&mut self, text: &str) -> &mut Self {
        let screen = self.expect(text).screen().contents();
        let (row, line) = screen.lines().enumerate().find(|(_, line)| line.contains(text)).unwrap();
        let place = format!("\x1b[<0;{};{}", line[..line.find(text).unwrap()].chars().count() + 1, row + 1);
        self.press(&format!("{place}M{place}m"))
    }

    /// Waits until the screen is as `test` wants it, and returns it.
    pub fn until(&self, what: &str, test: impl Fn(&vt100::Screen) -> bool) -> vt100::Screen {
        let mut seen = self.seen.0.lock();
        let wait =
            self.seen.1.wait_while_until(&mut seen, |seen| !test(seen.parser.screen()), Instant::now() + PATIENCE);
        assert!(!wait.timed_out(), "the screen never showed {what}:\n{}", seen.parser.screen().contents());
        seen.parser.screen().clone()
    }

    /// Waits until the screen shows some text.
    pub fn expect(&mut self, text: &str) -> &mut Self {
        self.until(text, |screen| screen.contents().contains(text));
        self
    }

    /// The screen as it is now.
    pub fn screen(&self) -> vt100::Screen {
        self.seen.0.lock().parser.screen().clone()
    }

    /// All that the program has written.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&self.seen.0.lock().bytes).into_owned()
    }

    /// The program's process ID.
    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    /// Waits for the program's end, asserts that it left the terminal as it found it, and returns its exit code.
    pub fn finish(&mut self) -> u32 {
        self.until("the normal screen", |screen| !screen.alternate_screen() && !screen.hide_cursor());
        let code = self.child.wait().unwrap().exit_code();
        assert_eq!(self.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(
            format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON"),
            "it is still in raw mode"
        );
        code
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.child.kill().ok();
        }
    }
}
