//! One model, and look-up of its objects.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Build, Definition, Handle, Id, Namespace, Purpose, Shelf, Type};
use crate::support::digest;

/// An object that was looked up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub(crate) handle: Handle,
    pub(crate) purpose: Purpose,
    /// A digest that is the same by its name as by its number.
    pub(crate) identity: u64,
}

/// An ADM: a namespace and its objects.
#[derive(Debug)]
pub(crate) struct Model {
    pub(crate) namespace: Arc<Namespace>,
    pub(crate) objects: Vec<Arc<Definition>>,
    by_number: HashMap<(Type, i64), SmallVec<[u32; 2]>>,
    /// Its own place on its catalog's shelf. Those of its objects follow.
    handle: Handle,
}

impl Model {
    pub(crate) fn new(namespace: Namespace, objects: impl IntoIterator<Item = Definition>) -> Self {
        let namespace = Arc::new(namespace);
        let adopt = |object| {
            let purpose = Purpose::of(&object, &namespace);
            Arc::new(Definition { namespace: Arc::clone(&namespace), purpose, ..object })
        };
        let objects: Vec<_> = objects.into_iter().map(adopt).collect();
        let mut by_number = HashMap::<_, SmallVec<_>>::default();
        for (index, object) in (0..).zip(&objects) {
            by_number.entry((object.kind, object.number)).or_default().push(index);
        }
        Self { namespace, objects, by_number, handle: Handle::default() }
    }

    /// Puts its definitions on the shelf that its handles are then for.
    pub(super) fn shelve(&mut self, shelf: &mut Shelf) {
        let namespace = Arc::clone(&self.namespace);
        let itself = Definition { namespace, ..Definition::new(Type::Namespace, self.namespace.number, "") };
        self.handle = shelf.add_shared([Arc::new(itself)].into_iter().chain(self.objects.iter().cloned()));
    }

    /// The handle of a definition that stands for its namespace.
    pub(crate) fn handle(&self) -> Handle {
        self.handle
    }

    /// The index of every meaning that a number has in some build.
    #[inline]
    fn meanings(&self, kind: Type, number: i64) -> &[u32] {
        self.by_number.get(&(kind, number)).map_or(&[], |indices| indices)
    }

    pub(crate) fn object(&self, kind: Type, id: Id<'_>) -> Option<&Arc<Definition>> {
        match id {
            Id::Number(number) => self.meanings(kind, number).first().map(|index| &self.objects[*index as usize]),
            Id::Name(_) => self.objects.iter().find(|object| object.kind == kind && id.is(object.number, &object.name)),
        }
    }

    /// The meaning of a number in `build`, unless only another build's `fits` what was sent.
    pub(crate) fn object_in(
        &self,
        build: Build,
        (kind, number): (Type, i64),
        fits: impl Fn(&Definition) -> bool,
    ) -> Option<Found> {
        let rank = |index: &&u32| {
            let meaning = &self.objects[**index as usize];
            (!fits(meaning), !meaning.builds.contains(&build))
        };
        let index = match self.meanings(kind, number) {
            [only] => only,
            several => several.iter().min_by_key(rank)?,
        };
        Some(self.found(*index))
    }

    /// The objects whose kind and number mean the same in every build.
    pub(super) fn unambiguous(&self) -> impl Iterator<Item = ((Type, i64), Found)> {
        self.by_number.iter().filter(|(_, indices)| indices.len() == 1).map(|(id, only)| (*id, self.found(only[0])))
    }

    fn found(&self, index: u32) -> Found {
        let Definition { kind, number, purpose, .. } = *self.objects[index as usize];
        Found { handle: self.handle.after(1 + index), purpose, identity: digest((number, self.handle, kind as u8)) }
    }
}
