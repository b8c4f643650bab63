//! Definitions in `amp-08` and `amp-mid`: the add and delete controls, and what the describe controls return.

use super::Learner;
use crate::{
    amp::{
        MACRO_RECURSIVE, render,
        term::{Kind, Role, Term},
    },
    analysis::{
        effects::{self, Certainty},
        periodic,
    },
    model::{Definition, Edit, Effects, Family, Purpose, Type},
};

/// One definition, whichever way it was sent.
struct Sent<'a> {
    kind: Type,
    id: Term<'a>,
    name: Option<&'a str>,
    /// Its items, controls or expression.
    body: Option<Term<'a>>,
    /// Start, period and count.
    timing: Option<[Term<'a>; 3]>,
    /// The agent says that it has this. A command only asks for it, and changes nothing if the id is taken.
    is_authoritative: bool,
}

pub(super) fn from_message(learner: &mut Learner<'_>, message: Term<'_>) {
    let is_command = message.message_type().is_some_and(|message| message.is_from_manager());
    for term in message.descendants().filter(|term| term.is_whole()) {
        match term.purpose() {
            _ if matches!(term.kind(), Kind::Definition) => learn(learner, described(term, !is_command)),
            Purpose::Edit(Edit::Define(kind)) if is_command => learn(learner, commanded(term, kind)),
            Purpose::Edit(Edit::Delete) if is_command => {
                let ids = term.items().next().into_iter().flat_map(Term::items);
                let keys: Vec<_> = ids.filter_map(|id| learner.scope().key_of(id)).collect();
                keys.into_iter().for_each(|key| learner.learned.set_deleted(key, true));
            }
            _ => {}
        }
    }
}

fn commanded(control: Term<'_>, kind: Type) -> Option<Sent<'_>> {
    let body = match kind {
        Type::Rptt => "template",
        Type::Tbr | Type::Sbr => "action",
        _ => "def",
    };
    // The agent-00 agent keeps to neither start nor period.
    let timing = || {
        Some([control.argument("start")?, control.argument("period")?, control.argument("count")?])
            .filter(|_| control.pdu().family != Family::Agent00)
    };
    let name = control.argument("name").and_then(Term::as_text);
    Some(Sent {
        kind,
        id: control.argument("id")?,
        name,
        body: control.argument(body),
        timing: timing(),
        is_authoritative: false,
    })
}

fn described(definition: Term<'_>, is_authoritative: bool) -> Option<Sent<'_>> {
    let id = definition.child(Role::Id)?;
    // `amp-mid` sends macros typed as templates, and has no kind of id for a rule.
    let kind = definition.declared().filter(|kind| matches!(kind, Type::Tbr | Type::Sbr)).or(id.object_kind())?;
    Some(Sent { kind, id, name: None, body: definition.child(Role::Body), timing: None, is_authoritative })
}

fn learn(learner: &mut Learner<'_>, sent: Option<Sent<'_>>) {
    let Some((key, sent)) = sent.and_then(|sent| Some((learner.scope().key_of(sent.id)?, sent))) else { return };
    let mut effects = Effects::default();
    if let Some(body) = sent.body.filter(|_| matches!(sent.kind, Type::Mac | Type::Tbr | Type::Sbr)) {
        if effects::gather(body, learner.scope(), &mut effects) == Certainty::Unknown && sent.kind != Type::Mac {
            effects.results.push(periodic::ANY_RESULT);
        }
        let identity = sent.id.reference().map(|id| id.identity);
        if sent.id.pdu().family == Family::Draft08 && effects.macros.iter().any(|called| Some(*called) == identity) {
            learner.insight.report(
                &MACRO_RECURSIVE,
                body,
                format!("expected {} not to reach itself, found that it does", render::brief_string(sent.id)),
            );
        }
    }
    let in_force = learner.learned.latest(key).filter(|latest| !latest.is_deleted).map(|latest| latest.definition);
    // A described variable has a value, not a body, and that says nothing new.
    if in_force.is_some() && (!sent.is_authoritative || sent.kind == Type::Var) {
        return;
    }
    let is_new = in_force.is_none();
    let known_name = in_force.map(|known| known.name.clone());
    let content = sent.body.map_or(0, Term::digest);
    if !learner.revive(key, content) {
        // A MID is only numbers, so the name that AddMacro gives serves better.
        let given = sent
            .name
            .filter(|name| sent.id.pdu().family != Family::Draft08 && !name.is_empty())
            .map(|name| format!("{name:.80}"));
        let name = given.or(known_name).unwrap_or_else(|| render::to_string(|out| render::written_name(out, sent.id)));
        let items = sent.body.filter(|_| sent.kind == Type::Rptt).and_then(|body| learner.items(body, &[]));
        learner.define(&[key], content, Definition { items, effects, ..Definition::new(sent.kind, 0, name) });
    }
    if is_new && matches!(sent.kind, Type::Tbr | Type::Sbr) {
        learner.watch(key, sent.timing);
    }
}
