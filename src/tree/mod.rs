//! What every decoder writes and every front end reads: fields, nodes, spans and findings.

mod arena;
mod detail;
mod field;
mod finding;
mod node;
mod span;
mod time;
mod value;

pub(crate) use arena::{NodeId, Stored, Tree};
pub(crate) use detail::{Detail, Sieve};
pub use field::{Field, FieldType};
pub(crate) use field::{Names, Notation, fields, name_in};
pub use finding::{Finding, Rule, Severity};
pub(crate) use finding::{Message, common, rules};
pub use node::{Node, Nodes};
pub(crate) use span::Span;
pub use time::{Duration, Time};
pub use value::Value;
pub(crate) use value::write_real;
