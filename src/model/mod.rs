//! The names, types and parameters behind the numbers on the wire.

pub(crate) mod ari;
mod catalog;
mod definition;
mod dialect;
mod json;
mod learned;
mod load;
mod shelf;
pub(crate) mod table;
mod types;
mod yang;

pub use catalog::Catalog;
pub(crate) use catalog::{Id, Model};
pub(crate) use definition::{Build, Definition, Effects, Meaning, Namespace, Origin, Slot};
pub use dialect::Dialect;
pub(crate) use dialect::{Family, Variant};
pub(crate) use learned::Learned;
pub use load::ModelProblem;
pub(crate) use shelf::{Handle, Shelf};
pub(crate) use types::{Type, TypeSet, V1_TYPE_NAMES};
