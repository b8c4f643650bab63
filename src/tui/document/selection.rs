//! The records that a filter lets through. They are found in the background, also while the capture grows.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use parking_lot::Mutex;

use super::Document;
use crate::{filter::Filter, session::Record, tree::Severity};

#[derive(Default)]
struct Matches {
    /// Indexes of records, rising.
    indexes: Mutex<Vec<u32>>,
    tested: AtomicUsize,
    is_unwanted: AtomicBool,
}

/// Rows are numbered from 0 among the records that are shown.
pub(in crate::tui) struct Selection {
    document: Arc<Document>,
    /// The filter as it was typed; empty if all records are shown.
    pub(in crate::tui) text: String,
    matches: Option<Arc<Matches>>,
    /// Whether results that come later can change what it lets through.
    pub(in crate::tui) is_provisional: bool,
    /// Records from this index on are held back, while a live capture is paused.
    pub(in crate::tui) limit: Option<usize>,
}

impl Selection {
    pub(in crate::tui) fn all(document: &Arc<Document>) -> Self {
        Self { document: Arc::clone(document), text: String::new(), matches: None, is_provisional: false, limit: None }
    }

    pub(in crate::tui) fn filtered(document: &Arc<Document>, text: &str, filter: Filter) -> Self {
        let (mut selection, matches) = (Self::all(document), Arc::<Matches>::default());
        (selection.text, selection.matches) = (text.to_owned(), Some(Arc::clone(&matches)));
        selection.is_provisional = filter.looks_ahead() && document.is_loading();
        let document = Arc::clone(document);
        thread::spawn(move || {
            if let Err(error) = sift(&document, &filter, &matches) {
                document.index.lock().trouble.push((Severity::Error, format!("Filtering has stopped: {error}")));
                matches.tested.store(usize::MAX, Relaxed);
                document.waker.wake();
            }
        });
        selection
    }

    /// Records that are known to be those that `text` lets through.
    pub(in crate::tui) fn known(document: &Arc<Document>, text: String, indexes: Vec<u32>) -> Self {
        let mut selection = Self::all(document);
        let matches = Matches { indexes: Mutex::new(indexes), tested: usize::MAX.into(), ..Matches::default() };
        (selection.text, selection.matches) = (text, Some(Arc::new(matches)));
        selection
    }

    pub(in crate::tui) fn len(&self) -> usize {
        self.row_of(self.limit.unwrap_or(usize::MAX))
    }

    /// The index of the record in a row.
    pub(in crate::tui) fn get(&self, row: usize) -> Option<usize> {
        let index = |matches: &Arc<Matches>| matches.indexes.lock()[row] as usize;
        (row < self.len()).then(|| self.matches.as_ref().map_or(row, index))
    }

    /// The row of a record, or of the first that is shown after it.
    pub(in crate::tui) fn row_of(&self, index: usize) -> usize {
        match &self.matches {
            Some(matches) => matches.indexes.lock().partition_point(|shown| (*shown as usize) < index),
            None => index.min(self.document.len()),
        }
    }

    pub(in crate::tui) fn contains(&self, index: usize) -> bool {
        self.get(self.row_of(index)) == Some(index)
    }

    /// All records that are shown now.
    pub(in crate::tui) fn indexes(&self) -> Vec<u32> {
        let count = self.len();
        self.matches
            .as_ref()
            .map_or_else(|| (0..count as u32).collect(), |matches| matches.indexes.lock()[..count].to_vec())
    }

    /// How many records have been tested and how many there are, while some are left.
    pub(in crate::tui) fn progress(&self) -> Option<(usize, usize)> {
        Some((self.matches.as_ref()?.tested.load(Relaxed), self.document.len())).filter(|(tested, all)| tested < all)
    }
}

impl Drop for Selection {
    fn drop(&mut self) {
        if let Some(matches) = &self.matches {
            let _index = self.document.index.lock();
            matches.is_unwanted.store(true, Relaxed);
            self.document.has_changed.notify_all();
        }
    }
}

fn sift(document: &Document, filter: &Filter, matches: &Matches) -> std::io::Result<()> {
    let mut record = Record::default();
    for next in 0.. {
        let is_wanted = || !matches.is_unwanted.load(Relaxed);
        let mut index = document.index.lock();
        document
            .has_changed
            .wait_while(&mut index, |index| next == index.store.entries().len() && index.is_loading && is_wanted());
        if next == index.store.entries().len() || !is_wanted() {
            break;
        }
        drop(index);
        document.read(next, filter.needs(), &mut record)?;
        if filter.holds(&record) {
            matches.indexes.lock().push(next as u32);
        }
        matches.tested.store(next + 1, Relaxed);
        document.waker.wake();
    }
    Ok(())
}
