//! The records of a batch that are still wanted.
//!
//! Each step takes all of them before the next begins. The code of one step fits a core's instruction cache, and that
//! of all steps does not.

use super::{Needs, Record};
use crate::support::printout::Printout;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Fate {
    #[default]
    Dropped,
    Selected,
    PassedOver,
}

pub(crate) struct Selection<'a> {
    pub(super) records: &'a mut [(Record, Fate)],
    pub(super) text: &'a mut Printout,
}

fn selected(records: &mut [(Record, Fate)]) -> impl Iterator<Item = &mut (Record, Fate)> {
    records.iter_mut().filter(|(_, fate)| *fate == Fate::Selected)
}

impl Selection<'_> {
    /// As [`Record::complete`].
    pub(crate) fn complete(&mut self, needs: Needs) {
        for step in Record::STEPS {
            selected(self.records).for_each(|(record, _)| step(record, needs));
        }
    }

    /// Passes over those that are not wanted.
    pub(crate) fn retain(&mut self, is_wanted: impl Fn(&Record) -> bool) {
        selected(self.records).filter(|(record, _)| !is_wanted(record)).for_each(|(_, fate)| *fate = Fate::PassedOver);
    }

    /// Keeps all of them from the observer.
    pub(crate) fn discard(self) {
        self.records.iter_mut().for_each(|(_, fate)| *fate = Fate::Dropped);
    }

    /// What `write` appends goes to [`Observer::text`](super::Observer::text).
    pub(crate) fn write(&mut self, mut write: impl FnMut(&mut Printout, &Record)) {
        selected(self.records).for_each(|(record, _)| write(self.text, record));
    }
}
