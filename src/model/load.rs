//! Loading users' ADM files into a catalog.

use std::{
    fmt, fs, io,
    path::{Path, PathBuf},
};

use super::{Catalog, Definition, Family, Model, Namespace, Origin, OwnedId, Slot, Type, json, yang};
use crate::support::text_file;

/// How many folders deep files are looked for; it also ends a loop of links.
const MAX_FOLDER_DEPTH: usize = 8;
/// The most slots that one file may expand to, through typedefs, groupings and templates.
pub(super) const MAX_SLOTS: usize = 200_000;

/// Why a model file, or a part of it, was not loaded as it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelProblem {
    path: PathBuf,
    line: Option<usize>,
    cause: String,
    /// The path that the user named cannot be opened at all.
    is_unusable_path: bool,
}

impl ModelProblem {
    pub(crate) fn unusable_path(&self) -> Option<&Path> {
        self.is_unusable_path.then_some(&self.path)
    }

    pub(super) fn new(path: &Path, line: Option<usize>, cause: impl fmt::Display) -> Self {
        Self { path: path.to_owned(), line, cause: cause.to_string(), is_unusable_path: false }
    }
}

/// `FILE:LINE: cause`.
impl fmt::Display for ModelProblem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(formatter, "{}{line}: {}", self.path.display(), self.cause)
    }
}

impl std::error::Error for ModelProblem {}

/// A model as its file has it: templates still name their items, which may lie in other files.
#[derive(Debug)]
pub(super) struct Unlinked {
    pub(super) namespace: Namespace,
    pub(super) objects: Vec<(Definition, Option<Vec<Item>>)>,
}

/// One item of a template.
#[derive(Debug)]
pub(super) enum Item {
    /// An object; one with no model is in the template's own.
    Object {
        model: Option<(OwnedId, OwnedId)>,
        kind: Type,
        object: OwnedId,
        arguments: String,
    },
    Computed(String),
}

impl Catalog {
    /// Loads ADM files, and folders of them: JSON for `amp-08`, YANG for `amp-v1`.
    ///
    /// They win over the models that are there. `NUMBER=FILE` gives a JSON file its enumeration. A file
    /// with a problem is left out, and the rest still load.
    pub fn load(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<ModelProblem> {
        let (mut files, mut problems) = (Vec::new(), Vec::new());
        for given in paths {
            let (number, path) = split_number(given.as_ref());
            let mut found = Vec::new();
            match find_files(path, 0, &mut found) {
                Err(error) => {
                    problems.push(ModelProblem { is_unusable_path: true, ..ModelProblem::new(path, None, error) })
                }
                Ok(()) if found.is_empty() => {
                    problems.push(ModelProblem::new(path, None, "it holds no .json or .yang file"))
                }
                Ok(()) => {}
            }
            for file in found {
                match fs::File::open(&file).and_then(text_file::read_bytes) {
                    Ok(bytes) => {
                        let guess = "it is not UTF-8, so it is read as Windows-1252; if descriptions look wrong, save it as UTF-8";
                        problems.extend(text_file::is_legacy(&bytes).then(|| ModelProblem::new(&file, None, guess)));
                        files.push((file, number, text_file::decode(&bytes)));
                    }
                    Err(error) => problems.push(ModelProblem::new(&file, None, error)),
                }
            }
        }
        self.load_texts(&files, &mut problems);
        problems
    }

    /// Loads files that were read already, each with the enumeration that the user gave it.
    pub(crate) fn load_texts(&mut self, files: &[(PathBuf, Option<i64>, String)], problems: &mut Vec<ModelProblem>) {
        let (mut models, mut modules) = (Vec::new(), Vec::new());
        for (path, number, text) in files {
            let is_json = has_extension(path, "json") || text.trim_start().starts_with('{');
            let outcome = if is_json {
                json::read(path, text, *number, self).map(|model| models.extend(model))
            } else {
                yang::Module::read(path, text).map(|module| modules.push(module))
            };
            problems.extend(outcome.err());
        }
        models.extend(yang::compile(&modules, self, problems));
        self.install(models, problems);
    }

    fn install(&mut self, mut models: Vec<Unlinked>, problems: &mut Vec<ModelProblem>) {
        // The first to be added keeps a contested number: the newest revision of the model known under it.
        models.sort_by_cached_key(|Unlinked { namespace, .. }| {
            let is_incumbent = self.holder_of(namespace).is_some_and(|holder| holder.namespace.is_namesake(namespace));
            (!is_incumbent, std::cmp::Reverse(namespace.revision.clone()))
        });
        let mut kept: Vec<Unlinked> = Vec::new();
        for model in models {
            let namespace = &model.namespace;
            if kept
                .iter()
                .any(|newer| newer.namespace.is_namesake(namespace) && newer.namespace.number == namespace.number)
            {
                continue;
            }
            problems.extend(self.clash(namespace));
            self.add(Model::new(namespace.clone(), model.objects.iter().map(|(object, _)| object.clone())));
            kept.push(model);
        }
        let linked: Vec<_> = kept.into_iter().map(|model| self.link(model, problems)).collect();
        linked.into_iter().for_each(|model| self.add(model));
    }

    fn clash(&self, new: &Namespace) -> Option<ModelProblem> {
        let old = &self.holder_of(new)?.namespace;
        let Origin::File(path) = &new.origin else { return None };
        let winner = if old.origin == Origin::BuiltIn { new } else { old };
        let cause =
            format!("{new} and {old} ({}) both have the number {}; it is read as {winner}", old.origin, new.numbers());
        (!old.is_namesake(new)).then(|| ModelProblem::new(path, None, cause))
    }

    fn link(&self, Unlinked { namespace, objects }: Unlinked, problems: &mut Vec<ModelProblem>) -> Model {
        let mut weight = 0;
        let mut linked = Vec::new();
        for (mut object, items) in objects {
            let within_limit = |slot: &Slot| {
                weight += slot.weight();
                weight <= MAX_SLOTS
            };
            let slots = items.map(|items| {
                items.into_iter().map(|item| self.slot_for(item, &namespace)).take_while(within_limit).collect()
            });
            object.items = slots.filter(|_| weight <= MAX_SLOTS);
            linked.push(object);
        }
        if let (true, Origin::File(path)) = (weight > MAX_SLOTS, &namespace.origin) {
            problems.push(ModelProblem::new(
                path,
                None,
                format!("its templates exceed the limit of {MAX_SLOTS} items and columns"),
            ));
        }
        Model::new(namespace, linked)
    }

    fn slot_for(&self, item: Item, home: &Namespace) -> Slot {
        let (model, kind, object, arguments) = match item {
            Item::Object { model, kind, object, arguments } => (model, kind, object, arguments),
            Item::Computed(text) => return Slot::named(text),
        };
        let own = || self.models().find(|model| model.namespace.is_namesake(home));
        let model = match (&model, home.family) {
            (Some((organization, model)), Family::V1) => self.model(Family::V1, organization.as_id(), model.as_id()),
            (Some((_, OwnedId::Name(name))), _) => {
                let mut candidates =
                    own().into_iter().chain(self.models().filter(|model| model.namespace.family == home.family));
                candidates.find(|model| model.namespace.answers_to(name))
            }
            _ => own(),
        };
        let found = model.and_then(|model| model.object(kind, object.as_id()));
        found.map_or_else(|| Slot::named(format!("{object}{arguments}")), |found| found.as_item(&arguments))
    }
}

fn split_number(given: &Path) -> (Option<i64>, &Path) {
    let numbered = given.to_str().and_then(|text| text.split_once('=')).filter(|_| !given.exists());
    match numbered.map(|(number, path)| (number.parse(), path)) {
        Some((Ok(number), path)) => (Some(number), Path::new(path)),
        _ => (None, given),
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn find_files(path: &Path, depth: usize, found: &mut Vec<PathBuf>) -> io::Result<()> {
    if !fs::metadata(path)?.is_dir() {
        found.push(path.to_owned());
        return Ok(());
    }
    let mut entries: Vec<_> = fs::read_dir(path)?.flatten().map(|entry| entry.path()).collect();
    entries.sort();
    for entry in entries {
        let is_hidden = entry.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        if is_hidden {
            continue;
        } else if entry.is_dir() && depth < MAX_FOLDER_DEPTH {
            // A folder that cannot be listed must not keep its neighbours from loading.
            find_files(&entry, depth + 1, found).ok();
        } else if has_extension(&entry, "json") || has_extension(&entry, "yang") {
            found.push(entry);
        }
    }
    Ok(())
}
