//! Running the program.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use ampscope_kit::samples::root;
use serde_json::Value;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_ampscope");
pub(crate) const BASICS: &str = "captures/dtnma23-udpcl-basics.pcap";

pub(crate) struct Ran {
    pub(crate) code: Option<i32>,
    pub(crate) bytes: Vec<u8>,
    pub(crate) err: String,
}

impl Ran {
    pub(crate) fn text(&self) -> String {
        String::from_utf8(self.bytes.clone()).unwrap()
    }

    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.err);
        self.text()
    }

    #[track_caller]
    pub(crate) fn json_lines(self) -> Vec<Value> {
        self.ok().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub(crate) fn refused(self, cause: &str) {
        assert!(
            self.code == Some(2) && self.err.contains(cause),
            "expected {cause:?}, found exit {:?} and: {}",
            self.code,
            self.err
        );
    }
}

/// A bash script that runs in the checkout, with `ampscope` on its path.
pub(crate) fn command(script: &str) -> Command {
    let folder = std::path::Path::new(PROGRAM).parent().unwrap();
    let mut command = Command::new("bash");
    command.args(["-o", "pipefail", "-c", script]).current_dir(root()).env("TZ", "UTC").env_remove("AMPSCOPE_ADM_PATH");
    command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs a script on some input. `$T` is an empty folder.
pub(crate) fn feed(script: &str, input: &[u8]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let mut child = command(script).env("T", folder.path()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    Ran { code: output.status.code(), bytes: output.stdout, err: String::from_utf8_lossy(&output.stderr).into_owned() }
}

pub(crate) fn sh(script: &str) -> Ran {
    feed(script, b"")
}

/// Every node of a record's tree, outer ones first.
pub(crate) fn nodes(record: &Value) -> Vec<&Value> {
    let children = record.get("tree").or(record.get("children")).and_then(Value::as_array);
    children.into_iter().flatten().flat_map(|child| [child].into_iter().chain(nodes(child))).collect()
}
