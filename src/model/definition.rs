//! What a model says of one object. The serde forms are those of the built-in tables.

use std::{fmt, path::PathBuf, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{Family, Purpose, Type, TypeSet};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Where a model came from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Origin {
    #[default]
    BuiltIn,
    File(PathBuf),
    Report,
    /// With the position of the PDU that named it, if one did.
    Traffic(Option<u64>),
}

/// The identity of an ADM or ODM.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Namespace {
    pub(crate) family: Family,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) organization: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) organization_number: i64,
    #[serde(rename = "model")]
    pub(crate) name: String,
    pub(crate) number: i64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) revision: String,
    /// What the JSON files of `amp-08` call it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) aliases: Vec<String>,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

impl Namespace {
    pub(crate) fn numbers(&self) -> String {
        match self.family {
            Family::V1 => format!("{}/{}", self.organization_number, self.number),
            _ => self.number.to_string(),
        }
    }

    /// Whether both are the same model, whatever their revisions and numbers.
    pub(crate) fn is_namesake(&self, other: &Self) -> bool {
        self.family == other.family
            && self.name.eq_ignore_ascii_case(&other.name)
            && self.organization.eq_ignore_ascii_case(&other.organization)
    }

    pub(crate) fn answers_to(&self, name: &str) -> bool {
        self.aliases.iter().chain([&self.name]).any(|known| known.eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for Namespace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.organization.is_empty() {
            write!(formatter, "{}/", self.organization)?;
        }
        formatter.write_str(&self.name)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BuiltIn => formatter.write_str("built in"),
            Self::File(path) => path.display().fmt(formatter),
            Self::Report => formatter.write_str("from the report"),
            Self::Traffic(_) => formatter.write_str("learned"),
        }
    }
}

/// What a value is for, where its type does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Meaning {
    #[default]
    Plain,
    /// A number that only grows.
    Counter,
    /// The code of a type.
    #[serde(rename = "type")]
    TypeCode,
    Expression,
    Macro,
    Template,
}

/// A place for a value: a parameter, a column, a template's item, or an object's own value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Slot {
    /// In a template's item, `$0` stands for the template's first parameter.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) name: String,
    #[serde(rename = "type", skip_serializing_if = "TypeSet::is_any")]
    pub(crate) types: TypeSet,
    #[serde(rename = "as", skip_serializing_if = "is_default")]
    pub(crate) meaning: Meaning,
    #[serde(rename = "optional", skip_serializing_if = "is_default")]
    pub(crate) is_optional: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) columns: Vec<Slot>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) labels: Vec<(i64, String)>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) units: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) description: String,
}

impl Slot {
    pub(crate) fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// This slot and all within it, for the caps on memory.
    pub(crate) fn weight(&self) -> usize {
        let text = self.name.len() + self.description.len();
        1 + text / size_of::<Self>() + self.labels.len() + self.columns.iter().map(Self::weight).sum::<usize>()
    }

    pub(super) fn forget_prose(&mut self) {
        self.description.clear();
        self.columns.iter_mut().for_each(Self::forget_prose);
    }
}

/// A build of ION or dtnma-tools. A few `amp-08` numbers mean different things in each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Build {
    #[default]
    Bpv7,
    Bpv6,
    Wrapped,
    Tools,
}

/// What an agent sends when it runs something, as digests of the reports' sources.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Effects {
    /// The controls that answer for themselves.
    pub(crate) results: Vec<u64>,
    /// The templates and objects that it reports on.
    pub(crate) reports: Vec<u64>,
    /// The identities of the macros that it reaches.
    pub(crate) macros: Vec<u64>,
}

/// One object of a model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[repr(align(64))] // Its `Arc` then counts in a cache line of its own, so both cores keep the rest.
pub(crate) struct Definition {
    pub(crate) kind: Type,
    pub(crate) number: i64,
    pub(crate) name: String,
    /// The builds in which the number has this meaning; empty for all.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) builds: Vec<Build>,
    /// Its value, or a control's result; none for a control that has no result.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) value: Option<Slot>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) params: Vec<Slot>,
    /// How many values an operator pops; none if its first parameter says.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) operands: Option<u8>,
    /// The items of a report template.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) items: Option<Vec<Slot>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) description: String,
    #[serde(skip)]
    pub(crate) namespace: Arc<Namespace>,
    #[serde(skip)]
    pub(crate) purpose: Purpose,
    /// The frame, and the position of the PDU, that it was learned from.
    #[serde(skip)]
    pub(crate) learned_from: Option<(u64, u64)>,
    #[serde(skip)]
    pub(crate) effects: Effects,
}

impl Definition {
    pub(crate) fn new(kind: Type, number: i64, name: impl Into<String>) -> Self {
        Self {
            kind,
            number,
            name: name.into(),
            builds: Vec::new(),
            value: None,
            params: Vec::new(),
            operands: None,
            items: None,
            description: String::new(),
            namespace: Arc::default(),
            purpose: Purpose::Plain,
            learned_from: None,
            effects: Effects::default(),
        }
    }

    /// The place that this object's value takes as an item of a template.
    pub(crate) fn as_item(&self, arguments: &str) -> Slot {
        let value = self.value.clone().filter(|_| self.kind.produces_value()).unwrap_or_default();
        Slot { name: format!("{}{arguments}", self.name), description: self.description.clone(), ..value }
    }

    pub(crate) fn columns(&self) -> &[Slot] {
        self.value.as_ref().map_or(&[], |value| &value.columns)
    }

    pub(crate) fn weight(&self) -> usize {
        let slots = self.value.iter().chain(&self.params).chain(self.items.iter().flatten());
        let effects =
            (self.effects.results.len() + self.effects.reports.len() + self.effects.macros.len()) * size_of::<u64>();
        2 + (self.name.len() + effects) / size_of::<Slot>() + slots.map(Slot::weight).sum::<usize>()
    }

    /// `name(parameter: TYPE, …)`.
    pub(crate) fn signature(&self) -> String {
        let params: Vec<_> = self.params.iter().map(|param| format!("{}: {}", param.name, param.types)).collect();
        if params.is_empty() { self.name.clone() } else { format!("{}({})", self.name, params.join(", ")) }
    }
}
