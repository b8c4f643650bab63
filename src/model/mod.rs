//! The names, types and parameters behind the numbers on the wire.

mod adm;
pub(crate) mod ari;
mod catalog;
mod definition;
mod dialect;
mod directory;
mod id;
mod json;
mod learned;
mod load;
mod purpose;
mod shelf;
pub(crate) mod table;
mod types;
mod yang;

pub(crate) use adm::{Found, Model};
pub use catalog::Catalog;
pub(crate) use catalog::Section;
pub(crate) use definition::{Build, Definition, Effects, Meaning, Namespace, Origin, Slot};
pub use dialect::Dialect;
pub(crate) use dialect::{Family, Variant};
pub(crate) use directory::Directory;
pub(crate) use id::{Id, OwnedId};
pub(crate) use learned::Learned;
pub use load::ModelProblem;
pub(crate) use purpose::{Edit, Purpose};
pub(crate) use shelf::{Handle, Shelf};
pub(crate) use types::{Type, TypeSet, V1_TYPE_NAMES};
