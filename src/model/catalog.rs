//! All models that are known, and look-up of them by number or name.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::{Dialect, Directory, Family, Id, Model, Namespace, Origin, Shelf, table};

/// The models of one dialect.
#[derive(Clone, Debug, Default)]
pub(crate) struct Section {
    models: Vec<Arc<Model>>,
    /// Of two models with one number, only the first added is here; the other is found by name alone.
    by_number: HashMap<(Family, i64, i64), Arc<Model>>,
    directory: OnceLock<Directory>,
    /// Their definitions, by the handles that they give out.
    pub(crate) shelf: Shelf,
}

impl Section {
    /// A capture seldom holds more than one dialect, so each one's tables are read when they are first needed.
    fn built_in(dialect: Dialect) -> &'static Self {
        static SECTIONS: [OnceLock<Section>; 3] = [const { OnceLock::new() }; 3];
        SECTIONS[dialect as usize].get_or_init(|| {
            let mut section = Self::default();
            table::built_in(dialect).for_each(|model| section.add(model));
            section
        })
    }

    #[inline]
    pub(crate) fn directory(&self) -> &Directory {
        self.directory.get_or_init(|| Directory::of(self.by_number.values().map(|model| &**model)))
    }

    /// See [`Catalog::model`].
    #[inline(always)]
    pub(crate) fn model(&self, family: Family, organization: Id<'_>, model: Id<'_>) -> Option<&Model> {
        let found = match (organization, model) {
            (Id::Number(organization), Id::Number(model)) => self.by_number.get(&(family, organization, model)),
            _ => self.model_by_name(family, organization, model),
        };
        found.map(|model| &**model)
    }

    #[inline(never)]
    fn model_by_name(&self, family: Family, organization: Id<'_>, model: Id<'_>) -> Option<&Arc<Model>> {
        let named = self.models.iter().find(|known| {
            let namespace = &known.namespace;
            namespace.family == family
                && organization.is(namespace.organization_number, &namespace.organization)
                && model.is(namespace.number, &namespace.name)
        })?;
        match model {
            Id::Number(number) => self.by_number.get(&(family, named.namespace.organization_number, number)),
            Id::Name(_) => Some(named),
        }
    }

    fn add(&mut self, mut model: Model) {
        self.directory.take();
        model.shelve(&mut self.shelf);
        let model = Arc::new(model);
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
}

/// The models that give names to what is decoded.
///
/// ```
/// let mut catalog = ampscope::Catalog::built_in();
/// let problems = catalog.load(["no/such/folder"]);
/// assert!(problems[0].to_string().starts_with("no/such/folder: "));
/// ```
#[derive(Clone, Debug)]
pub struct Catalog {
    /// For each dialect, its models if they are not just the built-in ones.
    changed: [Option<Section>; 3],
}

impl Catalog {
    /// The ADMs that ION and dtnma-tools ship.
    pub fn built_in() -> Self {
        Self { changed: Default::default() }
    }

    pub(crate) fn empty() -> Self {
        Self { changed: Dialect::ALL.map(|_| Some(Section::default())) }
    }

    #[inline]
    pub(crate) fn section(&self, dialect: Dialect) -> &Section {
        self.changed[dialect as usize].as_ref().unwrap_or_else(|| Section::built_in(dialect))
    }

    /// Those of the newest dialect come first.
    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> {
        Dialect::ALL.into_iter().rev().flat_map(|dialect| &self.section(dialect).models).map(|model| &**model)
    }

    /// Outside `amp-v1` the organization is number 0.
    pub(crate) fn model(&self, family: Family, organization: Id<'_>, model: Id<'_>) -> Option<&Model> {
        self.section(family.dialect()).model(family, organization, model)
    }

    /// Adds a model in place of any of its name. It takes the number too, unless a peer holds that.
    pub(crate) fn add(&mut self, model: Model) {
        let dialect = model.namespace.family.dialect();
        self.changed[dialect as usize].get_or_insert_with(|| Section::built_in(dialect).clone()).add(model);
    }

    /// The model that has this one's number, which may be another.
    pub(crate) fn holder_of(&self, namespace: &Namespace) -> Option<&Model> {
        self.model(namespace.family, Id::Number(namespace.organization_number), Id::Number(namespace.number))
    }
}
