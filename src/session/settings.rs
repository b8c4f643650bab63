//! What a user may choose about decoding.

use crate::{
    amp::Unit,
    model::{Catalog, Dialect, Variant},
};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) catalog: Catalog,
    pub(crate) with_names: bool,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) variant: Option<Variant>,
    pub(crate) is_big_endian: bool,
    pub(crate) unit: Unit,
    pub(crate) all_bundles: bool,
}

impl Settings {
    pub(crate) fn new(catalog: Catalog) -> Self {
        Self {
            catalog,
            with_names: true,
            dialect: None,
            variant: None,
            is_big_endian: false,
            unit: Unit::Pdu,
            all_bundles: false,
        }
    }
}
