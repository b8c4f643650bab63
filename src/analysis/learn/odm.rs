//! Definitions in `amp-v1`: ODMs, and the objects that the `ensure-*` controls put into them.

use std::sync::Arc;

use super::{Learner, MAX_ITEMS, is_false};
use crate::{
    amp::{
        names::namespace_key,
        term::{Kind, MessageType, Role, Scalar, Term},
    },
    analysis::{Passage, effects},
    carrier::Sighting,
    model::{Catalog, Definition, Edit, Family, Id, Learned, Meaning, Namespace, Origin, Purpose, Slot, Type},
    support::digest,
};

/// The longest name that is learned.
const MAX_NAME: usize = 200;

/// How sure it is that a control has run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Commanded,
    Succeeded,
    Failed,
}

pub(super) fn from_set(learner: &mut Learner<'_>, set: Term<'_>) {
    if set.message_type() == Some(MessageType::ExecSet) {
        return set.descendants().for_each(|term| learn(learner, term, Evidence::Commanded));
    }
    // Controls inside others report for themselves, so only a report's own source counts.
    for (report, source) in set.items().filter_map(|report| Some((report, report.child(Role::Source)?))) {
        let has_failed = report.items().next().is_some_and(|result| result.scalar() == Some(Scalar::Undefined));
        learn(learner, source, if has_failed { Evidence::Failed } else { Evidence::Succeeded });
    }
}

#[inline]
fn learn(learner: &mut Learner<'_>, control: Term<'_>, evidence: Evidence) {
    match control.purpose() {
        _ if !control.is_whole() => None,
        Purpose::Edit(Edit::Define(Type::Namespace)) => ensure_namespace(learner, control, evidence),
        Purpose::Edit(Edit::Define(kind)) => ensure_object(learner, control, kind, evidence),
        Purpose::Edit(Edit::Store) => store(learner, control, evidence),
        Purpose::Edit(Edit::Switch) => switch_rule(learner, control, evidence),
        _ => None,
    };
}

/// Brings `keys` in line with the evidence; `make` builds the definition if it is new. Returns whether it was.
fn settle(
    learner: &mut Learner<'_>,
    keys: &[u64],
    (content, evidence): (u64, Evidence),
    make: impl FnOnce(&Learner<'_>) -> Definition,
) -> bool {
    if evidence == Evidence::Failed {
        keys.iter().for_each(|key| learner.learned.retract(*key, learner.passage.seen.position, content));
        learner.has_changed = true;
        return false;
    }
    let was_deleted = learner.learned.latest(keys[0]).is_some_and(|latest| latest.is_deleted);
    let is_new = !learner.revive(keys[0], content);
    if is_new {
        learner.define(keys, content, make(learner));
    }
    if evidence == Evidence::Succeeded {
        keys.iter().for_each(|key| learner.learned.confirm(*key));
    }
    is_new || was_deleted
}

/// The names and numbers of a model.
#[derive(Clone, Copy, Hash)]
struct ModelId<'a> {
    organization: (&'a str, i64),
    model: (&'a str, i64),
}

impl<'a> ModelId<'a> {
    /// From the four values that `ensure-odm` takes, and that lists of models start each row with.
    fn of(mut values: impl Iterator<Item = Option<Term<'a>>>) -> Option<Self> {
        let mut pair = || {
            Some((
                values.next()??.as_text().filter(|name| name.len() <= MAX_NAME)?,
                values.next()??.as_integer()?.try_into().ok()?,
            ))
        };
        Some(Self { organization: pair()?, model: pair()? })
    }

    /// A reference may give each half by name or by number.
    fn keys(self, agent: u64) -> [u64; 4] {
        let ways = |(name, number)| [Id::Number(number), Id::Name(name)];
        let (organization, model) = (ways(self.organization), ways(self.model));
        [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(first, second)| namespace_key(agent, organization[first], model[second]))
    }

    fn definition(self, seen: Sighting) -> Definition {
        let ((organization, organization_number), (name, number)) = (self.organization, self.model);
        let namespace = Namespace {
            organization: organization.into(),
            organization_number,
            name: name.into(),
            number,
            origin: Origin::Traffic(Some(seen.position)),
            ..Namespace::default()
        };
        Definition { namespace: Arc::new(namespace), ..Definition::new(Type::Namespace, number, name) }
    }
}

#[inline(never)]
fn ensure_namespace(learner: &mut Learner<'_>, control: Term<'_>, evidence: Evidence) -> Option<()> {
    let id =
        ModelId::of(["org-name", "org-id", "model-name", "model-id"].into_iter().map(|name| control.argument(name)))?;
    settle(learner, &id.keys(learner.agent), (digest(id), evidence), |learner| id.definition(learner.passage.seen));
    Some(())
}

/// Learns the models that `odm-list` and `capability` name. It needs labels, so it counts from the next PDU on.
pub(in crate::analysis) fn from_model_tables(
    learned: &mut Learned,
    message: Term<'_>,
    (agent, passage): (u64, &Passage<'_>),
    catalog: &Catalog,
) {
    let is_model_list = |item: &Term<'_>| {
        matches!(item.kind(), Kind::Table { columns: 4.. }) && matches!(item.label(), Some("odm-list" | "capability"))
    };
    for table in message.items().flat_map(Term::items).filter(is_model_list) {
        from_model_table(learned, table, (agent, passage), catalog);
    }
}

#[inline(never)]
fn from_model_table(learned: &mut Learned, table: Term<'_>, (agent, passage): (u64, &Passage<'_>), catalog: &Catalog) {
    let seen = passage.seen;
    for id in table.items().filter_map(|row| ModelId::of(row.items().map(Some))) {
        let (organization, model) = (Id::Number(id.organization.1), Id::Number(id.model.1));
        let latest = || learned.latest(namespace_key(agent, organization, model));
        if catalog.model(Family::V1, organization, model).is_none()
            && latest().is_none_or(|latest| latest.content != digest(id))
        {
            let definition =
                Arc::new(Definition { learned_from: Some((seen.frame, seen.position)), ..id.definition(seen) });
            for key in id.keys(agent) {
                learned.define(key, seen.position + 1, Arc::clone(&definition), digest(id));
            }
        }
    }
}

#[inline(never)]
fn ensure_object(learner: &mut Learner<'_>, control: Term<'_>, kind: Type, evidence: Evidence) -> Option<()> {
    let (odm, tree) = (control.argument("namespace")?.reference()?, &control.pdu().tree);
    let name = control.argument("obj-name")?.as_text().filter(|name| name.len() <= MAX_NAME)?;
    let number = control.argument("obj-enum")?.as_integer()?.try_into().ok()?;
    let scope = learner.scope();
    let keys = [scope.odm_key(odm, tree, kind, Id::Number(number))?, scope.odm_key(odm, tree, kind, Id::Name(name))?];
    let make = |learner: &Learner<'_>| {
        let unnamed = || Arc::new(Namespace { origin: Origin::Traffic(None), ..Namespace::default() });
        let namespace = learner.scope().namespace_of(odm, tree).map_or_else(unnamed, |odm| Arc::clone(&odm.namespace));
        let params = named_slots(control.argument("formal-params"), 0);
        let value = control.argument("type").map(|declared| semantic_type(declared, 0));
        let body = ["value", "init-value", "action"].into_iter().find_map(|name| control.argument(name));
        with_body(learner, Definition { namespace, params, value, ..Definition::new(kind, number, name) }, body)
    };
    let is_new = settle(learner, &keys, (control.digest(), evidence), make);
    if is_new
        && kind == Type::Var
        && let Some(initial) = learner
            .learned
            .latest(keys[0])
            .map(|latest| Arc::clone(latest.definition))
            .filter(|initial| holds_list(initial))
    {
        learner.learned.define(initial_key(keys[0]), learner.passage.seen.position, initial, 0);
    }
    if is_new && matches!(kind, Type::Tbr | Type::Sbr) {
        let timing =
            || Some([control.argument("start-time")?, control.argument("period")?, control.argument("max-count")?]);
        learner.watch(keys[0], timing());
        learner.learned.set_deleted(keys[0], control.argument("init-enabled").is_some_and(is_false));
    }
    Some(())
}

/// Where a variable's first value is kept for `var-reset`.
fn initial_key(key: u64) -> u64 {
    digest((key, "initial"))
}

fn holds_list(variable: &Definition) -> bool {
    variable.items.is_some()
        || variable.value.as_ref().is_some_and(|value| matches!(value.meaning, Meaning::Template | Meaning::Macro))
}

/// Adds what a value or action means for later reports: a template's items, or a macro's effects.
fn with_body(learner: &Learner<'_>, definition: Definition, body: Option<Term<'_>>) -> Definition {
    let mut definition = Definition { items: None, effects: Default::default(), ..definition };
    let Some(body) = body else { return definition };
    let meaning = definition.value.as_ref().map_or(Meaning::Macro, |value| value.meaning);
    let has_step_of = |kind| body.items().any(|step| step.object_kind() == Some(kind));
    let is_template_item =
        |item: Term<'_>| matches!(item.kind(), Kind::List) || item.object_kind().is_some_and(Type::produces_value);
    if meaning == Meaning::Macro || has_step_of(Type::Ctrl) {
        effects::gather(body, learner.scope(), &mut definition.effects);
    } else if matches!(body.kind(), Kind::List)
        && (meaning == Meaning::Template || (meaning == Meaning::Plain && body.items().all(is_template_item)))
    {
        definition.items = learner.items(body, &definition.params);
    }
    definition
}

/// What a reference into `//ietf/amm-semtype/` says that helps to label a value. The agent does not hold values to their type.
fn semantic_type(declared: Term<'_>, depth: usize) -> Slot {
    let first = declared.items().next();
    match declared.definition().map(|constructor| constructor.name.as_str()) {
        Some("type-use") => {
            let named = first.and_then(Term::definition).and_then(|typedef| typedef.value.clone()).unwrap_or_default();
            Slot { types: Default::default(), ..named }
        }
        Some("tblt") if depth == 0 => Slot { columns: named_slots(first, depth + 1), ..Slot::default() },
        _ => Slot::default(),
    }
}

/// The rows of a table of names and types.
fn named_slots(table: Option<Term<'_>>, depth: usize) -> Vec<Slot> {
    let slot = |row: Term<'_>| {
        let mut cells = row.items();
        let name = format!("{:.MAX_NAME$}", cells.next().and_then(Term::as_text).unwrap_or_default());
        Slot {
            name,
            is_optional: true,
            ..cells.next().map(|declared| semantic_type(declared, depth + 1)).unwrap_or_default()
        }
    };
    table.into_iter().flat_map(Term::items).take(MAX_ITEMS).map(slot).collect()
}

/// Both keys of the object that `target` refers to, and its definition.
fn known(learner: &Learner<'_>, target: Term<'_>) -> Option<([u64; 2], Arc<Definition>)> {
    let (scope, reference) = (learner.scope(), target.reference()?);
    let definition = scope.definition_of(target).filter(|definition| definition.learned_from.is_some())?;
    let key = |id| scope.odm_key(reference, &target.pdu().tree, definition.kind, id);
    Some(([key(Id::Number(definition.number))?, key(Id::Name(&definition.name))?], Arc::clone(definition)))
}

/// Only a variable that holds a template or macro reads differently after a store.
fn store(learner: &mut Learner<'_>, control: Term<'_>, evidence: Evidence) -> Option<()> {
    let (keys, variable) = known(learner, control.argument("target")?).filter(|(_, variable)| holds_list(variable))?;
    let initial = learner.learned.latest(initial_key(keys[0])).map(|initial| Arc::clone(initial.definition));
    settle(learner, &keys, (control.digest(), evidence), |learner| match control.argument("value") {
        Some(value) => with_body(learner, Definition::clone(&variable), Some(value)),
        None => Definition::clone(initial.as_ref().unwrap_or(&variable)),
    });
    Some(())
}

fn switch_rule(learner: &mut Learner<'_>, control: Term<'_>, evidence: Evidence) -> Option<()> {
    let ([key, _], rule) = known(learner, control.argument("obj-id")?)?;
    let is_off = control.argument("enabled").is_none_or(is_false);
    learner.learned.set_deleted(key, is_off != (evidence == Evidence::Failed));
    learner.periodic.restart(learner.agent, &rule);
    Some(())
}
