//! One capture file's decoder, and what it takes to show each of its payloads again.

use std::{
    collections::HashMap,
    env,
    hash::BuildHasher,
    panic::{self, AssertUnwindSafe},
};

use ampscope::{Bookmark, Catalog, Decoder, Envelope, Record, Time};
use mlua::{BorrowedBytes, Error, Result, Table, UserData, UserDataMethods};

use crate::rows;

pub(crate) struct Session {
    decoder: Decoder,
    /// Each payload that was seen, by a digest of its key and bytes, with its bookmark if it is AMP.
    seen: HashMap<u64, Option<Box<Bookmark>>>,
}

/// Turns a panic into a Lua error, which Wireshark shows in the packet's tree.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Error::runtime("ampscope failed on this packet; please report it with the packet's bytes"))
    })
}

impl Session {
    /// `paths` is a list of files and folders, separated as in `PATH`.
    pub(crate) fn open(paths: &str) -> (Self, Vec<String>) {
        let mut catalog = Catalog::built_in();
        let problems = catalog.load(env::split_paths(paths).filter(|path| !path.as_os_str().is_empty()));
        (
            Self { decoder: Decoder::new(catalog), seen: HashMap::new() },
            problems.iter().map(ToString::to_string).collect(),
        )
    }

    /// Only the first sight of a payload teaches the decoder anything, so order and repetition change nothing after it.
    fn read(&mut self, bytes: &[u8], about: &Table) -> Result<Option<Record>> {
        let (source, destination): (BorrowedBytes, BorrowedBytes) = (about.get("source")?, about.get("destination")?);
        let key = self.seen.hasher().hash_one((&*about.get::<BorrowedBytes>("key")?, &*source, bytes));
        if let Some(seen) = self.seen.get(&key) {
            return Ok(seen.as_ref().map(|bookmark| self.decoder.reopen(bookmark)));
        }
        let (source, destination) = (String::from_utf8_lossy(&source), String::from_utf8_lossy(&destination));
        let time = Time::from_unix(about.get("seconds")?, about.get("nanos")?);
        let envelope = Envelope::new(about.get("frame")?, time, &source, &destination);
        let envelope = if about.get("is_cut")? { envelope.cut() } else { envelope };
        let envelope = if about.get("is_bpv6")? { envelope.bpv6() } else { envelope };
        let record = if about.get("is_forced")? {
            Some(self.decoder.decode_in(bytes, envelope))
        } else {
            self.decoder.recognize(bytes, envelope)
        };
        self.seen.insert(key, record.as_ref().map(|record| Box::new(record.bookmark())));
        Ok(record)
    }
}

impl UserData for Session {
    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method_mut("dissect", |lua, session, (bytes, about, with_tree): (BorrowedBytes, Table, bool)| {
            guarded(|| {
                session
                    .read(&bytes, &about)?
                    .map(|record| rows::describe(lua, &record, bytes.len(), with_tree))
                    .transpose()
            })
        });
    }
}
