//! Fields: the named, typed things that can be shown, filtered and exported.

use std::ptr;

use super::Sieve;
use crate::support::printout::{Excerpt, SHORT};

/// The names of an enumeration's values.
pub(crate) type Names = &'static [(i64, &'static str)];

pub(crate) fn name_in(names: Names, value: impl TryInto<i64>) -> Option<&'static str> {
    let value = value.try_into().ok()?;
    names.iter().find(|(number, _)| *number == value).map(|(_, name)| *name)
}

/// The type of a field's values. Each matches the [`Value`](super::Value) of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldType {
    /// No value: the field groups others, or says enough by being there.
    None,
    /// True or false.
    Bool,
    /// An unsigned integer.
    Uint,
    /// A signed integer.
    Int,
    /// A floating-point number.
    Real,
    /// Text.
    Text,
    /// Bytes.
    Bytes,
    /// An instant.
    Time,
    /// A length of time.
    Duration,
    /// An IPv4 or IPv6 address.
    Address,
}

impl FieldType {
    /// The name that `ampscope fields` prints.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Bool => "bool",
            Self::Uint => "uint",
            Self::Int => "int",
            Self::Real => "real",
            Self::Text => "text",
            Self::Bytes => "bytes",
            Self::Time => "time",
            Self::Duration => "duration",
            Self::Address => "address",
        }
    }
}

/// How a field's values are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Plain,
    /// A number in hex, with leading zeros up to so many bytes.
    Hex {
        bytes: u8,
    },
    /// Bytes with colons between them, as hardware addresses have.
    Colons,
}

/// The declaration of a field, such as `amp.opcode`. [`fields`](crate::fields) lists them all.
#[derive(Debug)]
#[repr(C, align(64))] // What adding a node reads lies in one cache line, and what showing it reads in the next.
pub struct Field {
    /// What lets it, its bit fields and its members through.
    pub(super) sieve: Sieve,
    pub(crate) mask: u64,
    /// The bit fields inside this one.
    pub(crate) bits: &'static [&'static Field],
    /// The bits that its mask reaches, and that those of its bit fields do, in whole bytes.
    pub(super) word_width: u8,
    pub(super) bits_width: u8,
    value_type: FieldType,
    pub(crate) notation: Notation,
    label: &'static str,
    /// Its label and zeros after it, if it fits.
    short_label: [u8; SHORT],
    pub(crate) names: Names,
    /// How its nodes start in JSON, put together at compile time.
    pub(crate) json_opening: &'static str,
    name: &'static str,
    description: &'static str,
    /// The words that a text field can hold, where those are few.
    pub(crate) words: &'static [&'static str],
    /// The fields that this name stands for, as `ip.addr` does for both addresses.
    pub(crate) members: &'static [&'static Field],
}

impl Field {
    pub(crate) const fn new(
        value_type: FieldType,
        name: &'static str,
        label: &'static str,
        description: &'static str,
        json_opening: &'static str,
    ) -> Self {
        let mut short_label = [0; SHORT];
        if let Some((start, _)) = short_label.split_at_mut_checked(label.len()) {
            start.copy_from_slice(label.as_bytes());
        }
        Self {
            name,
            label,
            description,
            short_label,
            json_opening,
            value_type,
            mask: 0,
            names: &[],
            words: &[],
            notation: Notation::Plain,
            bits: &[],
            word_width: 0,
            bits_width: 0,
            members: &[],
            sieve: Sieve::of_name(name),
        }
    }

    pub(crate) const fn mask(self, mask: u64) -> Self {
        Self { mask, word_width: width_of(mask), ..self }
    }

    pub(crate) const fn names(self, names: Names) -> Self {
        Self { names, ..self }
    }

    pub(crate) const fn words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    pub(crate) const fn hex(self, bytes: u8) -> Self {
        Self { notation: Notation::Hex { bytes }, ..self }
    }

    pub(crate) const fn colons(self) -> Self {
        Self { notation: Notation::Colons, ..self }
    }

    pub(crate) const fn bits(self, bits: &'static [&'static Field]) -> Self {
        let (mut rest, mut named_bits) = (bits, 0);
        while let [field, others @ ..] = rest {
            (rest, named_bits) = (others, named_bits | field.mask);
        }
        let bits_width = width_of(named_bits);
        Self { bits, bits_width, sieve: self.sieve.with(bits), ..self }.hex(bits_width / 8)
    }

    pub(crate) const fn any_of(self, members: &'static [&'static Field]) -> Self {
        Self { members, sieve: self.sieve.with(members), ..self }
    }

    /// The name in filters and exports.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What a tree calls it, unless a model has a better name.
    pub fn label(&self) -> &'static str {
        self.label
    }

    /// What it means.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// The type of its values.
    pub fn value_type(&self) -> FieldType {
        self.value_type
    }

    /// The names of its values, if it is an enumeration.
    pub fn value_names(&self) -> impl Iterator<Item = (i64, &'static str)> {
        self.names.iter().copied()
    }

    #[inline(always)]
    pub(super) fn label_excerpt(&self) -> Excerpt<'_> {
        let length = self.label.len();
        Excerpt { source: if length <= SHORT { &self.short_label } else { self.label.as_bytes() }, length }
    }

    /// This bit field's value within `word`.
    pub(crate) fn extract(&self, word: u64) -> u64 {
        (word & self.mask) >> self.mask.trailing_zeros()
    }

    pub(crate) fn is_set(&self, word: u64) -> bool {
        word & self.mask != 0
    }

    /// Whether a node of `field` is an occurrence of this one.
    pub(crate) fn covers(&self, field: &Field) -> bool {
        self == field || self.members.contains(&field)
    }
}

const fn width_of(mask: u64) -> u8 {
    (u64::BITS - mask.leading_zeros()).next_multiple_of(8) as u8
}

/// Each field is declared once, so its address is its identity.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Eq for Field {}

/// Declares a module's fields, and `FIELDS`, the list of them that the registry gathers.
macro_rules! fields {
    ($($id:ident: $type:ident $name:literal $label:literal $about:literal $(.$option:ident($($argument:expr)?))*;)*) => {
        $(pub(crate) static $id: $crate::tree::Field =
            $crate::tree::Field::new($crate::tree::FieldType::$type, $name, $label, $about, concat!("{\"field\":\"", $name, "\",\"label\":\"", $label, "\""))$(.$option($($argument)?))*;)*
        pub(crate) static FIELDS: &[&$crate::tree::Field] = &[$(&$id),*];
    };
}
pub(crate) use fields;
