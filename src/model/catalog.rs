//! All models that are known, and look-up in them by number or name.

use std::{
    hash::{Hash, Hasher},
    sync::{Arc, LazyLock},
};

use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Build, Definition, Family, Handle, Namespace, Origin, Shelf, Type, table};
use crate::support::hasher;

/// A part of a reference: a number or a name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Id<'a> {
    Number(i64),
    Name(&'a str),
}

impl Id<'_> {
    pub(crate) fn is(self, number: i64, name: &str) -> bool {
        match self {
            Id::Number(wanted) => wanted == number,
            Id::Name(wanted) => wanted.eq_ignore_ascii_case(name),
        }
    }
}

/// Names hash alike whatever their case.
impl Hash for Id<'_> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Id::Number(number) => number.hash(state),
            Id::Name(name) => caseless_digest(name).hash(state),
        }
    }
}

fn caseless_digest(name: &str) -> u64 {
    let mut state = hasher();
    name.bytes().chain([0xff]).for_each(|byte| state.write_u8(byte.to_ascii_lowercase()));
    state.finish()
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
        let adopt = |object| Arc::new(Definition { namespace: Arc::clone(&namespace), ..object });
        let objects: Vec<_> = objects.into_iter().map(adopt).collect();
        let mut by_number = HashMap::<_, SmallVec<_>>::default();
        for (index, object) in (0..).zip(&objects) {
            by_number.entry((object.kind, object.number)).or_default().push(index);
        }
        Self { namespace, objects, by_number, handle: Handle::default() }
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
    #[inline]
    pub(crate) fn object_in(
        &self,
        build: Build,
        (kind, number): (Type, i64),
        fits: impl Fn(&Definition) -> bool,
    ) -> Option<Handle> {
        let rank = |index: &&u32| {
            let meaning = &self.objects[**index as usize];
            (!fits(meaning), !meaning.builds.contains(&build))
        };
        let index = match self.meanings(kind, number) {
            [only] => only,
            several => several.iter().min_by_key(rank)?,
        };
        Some(self.handle.after(1 + index))
    }
}

static BUILT_IN: LazyLock<Catalog> = LazyLock::new(|| {
    let mut catalog = Catalog::empty();
    table::built_in().for_each(|model| catalog.add(model));
    catalog
});

/// The models that give names to what is decoded.
///
/// ```
/// let mut catalog = ampscope::Catalog::built_in();
/// let problems = catalog.load(["no/such/folder"]);
/// assert!(problems[0].to_string().starts_with("no/such/folder: "));
/// ```
#[derive(Clone, Debug)]
pub struct Catalog {
    models: Vec<Arc<Model>>,
    /// Of two models with one number, only the first added is here; the other is found by name alone.
    by_number: HashMap<(Family, i64, i64), Arc<Model>>,
    shelf: Shelf,
}

impl Catalog {
    /// The ADMs that ION and dtnma-tools ship.
    pub fn built_in() -> Self {
        BUILT_IN.clone()
    }

    pub(crate) fn empty() -> Self {
        Self { models: Vec::new(), by_number: HashMap::default(), shelf: Shelf::default() }
    }

    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> {
        self.models.iter().map(|model| &**model)
    }

    /// All definitions, by the handles that its models give out.
    pub(crate) fn shelf(&self) -> &Shelf {
        &self.shelf
    }

    /// Outside `amp-v1` the organization is number 0.
    #[inline]
    pub(crate) fn model(&self, family: Family, organization: Id<'_>, model: Id<'_>) -> Option<&Model> {
        match (organization, model) {
            (Id::Number(organization), Id::Number(model)) => {
                self.by_number.get(&(family, organization, model)).map(|model| &**model)
            }
            _ => self.model_by_name(family, organization, model),
        }
    }

    #[inline(never)]
    fn model_by_name(&self, family: Family, organization: Id<'_>, model: Id<'_>) -> Option<&Model> {
        let named = self.models().find(|Model { namespace, .. }| {
            namespace.family == family
                && organization.is(namespace.organization_number, &namespace.organization)
                && model.is(namespace.number, &namespace.name)
        })?;
        match model {
            Id::Number(_) => self.model(family, Id::Number(named.namespace.organization_number), model),
            Id::Name(_) => Some(named),
        }
    }

    /// Adds a model in place of any of its name. It takes the number too, unless a peer holds that.
    pub(crate) fn add(&mut self, model: Model) {
        let namespace = Arc::clone(&model.namespace);
        let itself = Arc::new(Definition { namespace, ..Definition::new(Type::Namespace, model.namespace.number, "") });
        let handle = self.shelf.add_shared([itself].into_iter().chain(model.objects.iter().cloned()));
        let model = Arc::new(Model { handle, ..model });
        let new = &model.namespace;
        self.models.retain(|old| !old.namespace.is_namesake(new));
        self.by_number.retain(|_, old| !old.namespace.is_namesake(new));
        let holder = self
            .by_number
            .entry((new.family, new.organization_number, new.number))
            .or_insert_with(|| Arc::clone(&model));
        if holder.namespace.origin == Origin::BuiltIn && new.origin != Origin::BuiltIn {
            *holder = Arc::clone(&model);
        }
        self.models.push(model);
    }

    /// The model that has this one's number, which may be another.
    pub(crate) fn holder_of(&self, namespace: &Namespace) -> Option<&Model> {
        self.model(namespace.family, Id::Number(namespace.organization_number), Id::Number(namespace.number))
    }
}
