//! The objects of several models by their numbers, so that one look-up finds nearly any reference.

use foldhash::HashMap;

use super::{Family, Found, Model, Type};

/// It lacks numbers that mean different things in different builds, and those beyond 16 bits.
#[derive(Clone, Debug)]
pub(crate) struct Directory(HashMap<u64, Found>);

impl Directory {
    pub(super) fn of<'m>(models: impl Iterator<Item = &'m Model>) -> Self {
        let entries = |model: &'m Model| {
            let numbers = (model.namespace.family, model.namespace.organization_number, model.namespace.number);
            model.unambiguous().filter_map(move |(object, found)| Some((key(numbers, object)?, found)))
        };
        Self(models.flat_map(entries).collect())
    }

    /// `model` is a family, and the numbers of an organization and of a model in it.
    #[inline(always)]
    pub(crate) fn get(&self, model: (Family, i64, i64), object: (Type, i64)) -> Option<Found> {
        self.0.get(&key(model, object)?).copied()
    }
}

#[inline(always)]
fn key((family, organization, model): (Family, i64, i64), (kind, object): (Type, i64)) -> Option<u64> {
    let numbers = (organization << 48 | model << 32 | object << 16) as u64;
    u16::try_from(organization | model | object).ok().map(|_| numbers | (family as u64) << 8 | kind as u64)
}
