//! Rules about names, and each dialect's rules for the checks that all share.

use crate::{
    amp::{draft08, mid, v1},
    model::Dialect,
    tree::Rule,
};

crate::tree::rules! {
    MODEL_UNKNOWN: Note "model-unknown", "ampscope docs/models.md", "A reference is to a model that ampscope knows.",
        "The mission's own ADM, which `--adm PATH` loads.";
    OBJECT_UNKNOWN: Warning "object-unknown", "ampscope docs/models.md", "A reference into a known model is to an object that the model has.",
        "A wrong number, or an ADM of a later revision than the one that is loaded.";
    DEFINITION_MISSING: Note "definition-missing", "ampscope docs/analysis.md",
        "The capture holds the definition of each run-time template or ODM object that it uses. Without it, nothing is guessed.",
        "The capture began after the manager made the definition. `desc_rptt`, or repeating the `ensure-*` control, brings it into view.";
}

/// The rules under which a dialect reports what does not fit a model.
pub(super) struct ModelRules {
    pub(super) parameters: &'static Rule,
    pub(super) report: &'static Rule,
    pub(super) table: &'static Rule,
    pub(super) unbalanced: &'static Rule,
    pub(super) expression_item: &'static Rule,
    pub(super) not_runnable: &'static Rule,
    /// For a number of another numeric type than the declared one; none where that is no departure.
    pub(super) loose_type: Option<&'static Rule>,
}

impl ModelRules {
    pub(super) fn of(dialect: Dialect) -> &'static Self {
        macro_rules! of {
            ($dialect:ident, $loose_type:expr) => {{
                static OWN: ModelRules = ModelRules {
                    parameters: &$dialect::rule::PARAMS_MODEL,
                    report: &$dialect::rule::REPORT_MODEL,
                    table: &$dialect::rule::TABLE_MODEL,
                    unbalanced: &$dialect::rule::EXPR_UNBALANCED,
                    expression_item: &$dialect::rule::EXPR_ITEM,
                    not_runnable: &$dialect::rule::NOT_RUNNABLE,
                    loose_type: $loose_type,
                };
                &OWN
            }};
        }
        match dialect {
            Dialect::Mid => of!(mid, None),
            Dialect::Draft08 => of!(draft08, Some(&draft08::rule::LOOSE_TYPE)),
            Dialect::V1 => of!(v1, None),
        }
    }
}
