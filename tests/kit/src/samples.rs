//! The recordings in `captures/`, with what is known to be in them.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde::Deserialize;

/// One PDU of a recording. `captures/README.md` explains the keys.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
#[expect(missing_docs, reason = "they are the keys of the truth files")]
pub struct Message {
    pub frame: u64,
    pub dialect: String,
    pub src: String,
    pub dst: String,
    #[serde(with = "hex")]
    pub hex: Vec<u8>,
    pub names: Vec<String>,
    pub learned: Vec<String>,
    pub columns: Vec<String>,
    pub values: Vec<String>,
    pub text: Option<String>,
    pub text_enum: Option<String>,
    pub faulty: Option<String>,
}

/// A recording.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Sample {
    /// Its file's name, without extensions.
    pub name: String,
    /// Its capture.
    pub path: PathBuf,
    /// Its carriers, such as `udp/bpv7`.
    pub stack: String,
    /// Each PDU that arrives whole.
    pub messages: Vec<Message>,
}

/// The checkout.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

impl Sample {
    /// The recording with this name.
    pub fn named(name: &str) -> Self {
        let folder = root().join("captures");
        let truth = fs::read(folder.join(format!("truth/{name}.json"))).unwrap();
        let path = ["pcap", "pcapng", "pcap.gz"]
            .map(|end| folder.join(format!("{name}.{end}")))
            .into_iter()
            .find(|path| path.exists());
        Self { name: name.to_owned(), path: path.unwrap(), ..serde_json::from_slice(&truth).unwrap() }
    }

    /// All recordings, by name.
    pub fn all() -> Vec<Self> {
        let mut files: Vec<_> =
            fs::read_dir(root().join("captures/truth")).unwrap().map(|file| file.unwrap().path()).collect();
        files.sort();
        files.iter().map(|file| Self::named(file.file_stem().unwrap().to_str().unwrap())).collect()
    }

    /// The recordings of real managers and agents that speak a dialect.
    pub fn of_dialect(dialect: &str) -> Vec<Self> {
        let makers: &[&str] = match dialect {
            "amp-v1" => &["dtnma"],
            "amp-08" => &["ion", "tools"],
            _ => &["agent", "dtnmp"],
        };
        Self::all().into_iter().filter(|sample| makers.iter().any(|maker| sample.name.starts_with(maker))).collect()
    }

    /// Its BPSec keys, if it has any.
    pub fn keys(&self) -> Option<PathBuf> {
        Some(self.path.with_extension("keys.json")).filter(|path| path.exists())
    }

    /// Its capture's bytes.
    pub fn bytes(&self) -> Vec<u8> {
        fs::read(&self.path).unwrap()
    }
}
