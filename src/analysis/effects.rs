//! What an agent will send when it runs a control or a macro.

use crate::{
    amp::{
        names::Scope,
        term::{Kind, Term},
    },
    model::{Effects, Family, Purpose, Type},
};

/// The most results, reports or macros that are expected of one control.
const MAX_EFFECTS: usize = 1024;

/// How much is known of what running something brings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    Known,
    /// It may run further controls, on a condition.
    Conditional,
    /// It is a macro whose steps were not seen.
    Unknown,
}

/// Adds the effects of running `target`.
pub(super) fn gather(target: Term<'_>, scope: Scope<'_>, effects: &mut Effects) -> Certainty {
    let certainty = match (target.kind(), target.object_kind()) {
        (Kind::List, _) => target.items().map(|step| gather(step, scope, effects)).max().unwrap_or(Certainty::Known),
        (_, Some(Type::Ctrl)) => control(target, effects),
        _ => {
            effects.macros.extend(target.reference().map(|reference| reference.identity));
            let learned = scope
                .definition_of(target)
                .map(|called| &called.effects)
                .filter(|called| **called != Effects::default());
            learned.map_or(Certainty::Unknown, |called| {
                effects.results.extend(&called.results);
                effects.reports.extend(&called.reports);
                effects.macros.extend(&called.macros);
                Certainty::Conditional
            })
        }
    };
    [&mut effects.results, &mut effects.reports, &mut effects.macros]
        .into_iter()
        .for_each(|list| list.truncate(MAX_EFFECTS));
    certainty
}

fn control(control: Term<'_>, effects: &mut Effects) -> Certainty {
    let purpose = control.purpose();
    let first_argument = || control.definition()?.params.first().and_then(|param| control.argument(&param.name));
    match purpose {
        Purpose::ReportOn => effects.reports.extend(first_argument().map(Term::digest)),
        Purpose::ReportOnEach => {
            effects.reports.extend(first_argument().into_iter().flat_map(Term::items).map(Term::digest))
        }
        _ => {}
    }
    // In the older dialects most controls are silent, and the JSON ADMs do not say which.
    let is_v1 = control.pdu().family == Family::V1;
    if is_v1
        || purpose == Purpose::Describe
        || control.definition().is_some_and(|definition| definition.value.is_some())
    {
        effects.results.push(control.digest());
    }
    if purpose == Purpose::RunOthers || control.definition().is_none() {
        Certainty::Conditional
    } else {
        Certainty::Known
    }
}
