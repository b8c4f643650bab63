//! Labels for parameters, entries and cells, and findings for what does not fit its model.

mod parameters;
mod report;

use std::mem;

use smallvec::SmallVec;

use super::{
    Annotation, Annotations,
    rule::{self, ModelRules},
};
use crate::{
    amp::{
        Pdu, render,
        term::{Kind, MessageType, Role, Term},
    },
    model::{Dialect, Meaning, Origin, Slot, Type},
    support::text::counted,
    tree::{Detail, Finding, Message, Rule, Severity, Span, Tree},
};

/// The most findings about models that one PDU gets; the tree has its own cap on all.
const MAX_FINDINGS: usize = 2000;

/// Annotates every term of a PDU whose references are bound, unless that has been done.
#[inline]
pub(crate) fn annotate(pdu: &mut Pdu) {
    if pdu.annotations.terms.is_empty() {
        annotate_terms(pdu);
    }
}

fn annotate_terms(pdu: &mut Pdu) {
    let mut out = mem::take(&mut pdu.annotations);
    out.terms.resize(pdu.entries.len(), Annotation::NONE);
    let dialect = pdu.family.dialect();
    let mut annotator = Annotator {
        out: &mut out,
        dialect,
        rules: ModelRules::of(dialect),
        unknown: SmallVec::new(),
        has_loose_type: false,
        detail: pdu.detail(),
    };
    pdu.roots().for_each(|root| annotator.term(root, None));
    if !out.findings.is_empty() {
        report_findings(&mut pdu.tree, &mut out.findings);
    }
    pdu.annotations = out;
}

#[inline(never)]
fn report_findings(tree: &mut Tree, findings: &mut Vec<Finding>) {
    for Finding { rule, span, message } in findings.drain(..) {
        // Where the bytes are at fault already, their misfit is no news.
        let is_explained = |earlier: &Finding| {
            earlier.rule.severity() == Severity::Error && (span.contains(earlier.span) || earlier.span.contains(span))
        };
        if rule.is_habit() || !tree.findings.iter().any(is_explained) {
            tree.report(rule, span, message);
        }
    }
}

struct Annotator<'o> {
    out: &'o mut Annotations,
    dialect: Dialect,
    rules: &'static ModelRules,
    /// What has been reported as unknown in this PDU, so that each is reported once.
    unknown: SmallVec<[u64; 4]>,
    has_loose_type: bool,
    detail: Detail,
}

impl Annotator<'_> {
    #[cold]
    fn report(&mut self, rule: &'static Rule, span: Span, message: impl Message) {
        if self.out.findings.len() < MAX_FINDINGS {
            self.out.findings.push(Finding::at(self.detail, rule, span, message));
        }
    }

    fn annotation(&mut self, term: Term<'_>) -> &mut Annotation {
        &mut self.out.terms[term.index() as usize]
    }

    fn label(&mut self, term: Term<'_>, write: impl FnOnce(&mut String)) {
        self.annotation(term).label = self.out.compose(write);
    }

    /// Annotates a term that stands in `slot`, and all within it.
    #[inline(always)]
    fn term(&mut self, term: Term<'_>, slot: Option<&Slot>) {
        let is_bare_name = || !term.has_children() && term.definition().is_some_and(|known| known.params.is_empty());
        if !matches!(term.kind(), Kind::Scalar(_)) && !is_bare_name() {
            self.structure(term, slot);
        }
    }

    fn structure(&mut self, term: Term<'_>, slot: Option<&Slot>) {
        let meaning = slot.map_or(Meaning::Plain, |slot| slot.meaning);
        match term.kind() {
            Kind::Object(_) => self.object(term),
            Kind::Report => self.report_entries(term, None),
            Kind::Table { columns } => self.table(term, columns, slot),
            Kind::Message(message) => self.message(term, message),
            Kind::Definition => self.definition(term),
            Kind::Expression => self.list(term, Meaning::Expression),
            Kind::List => self.list(term, meaning),
            Kind::Map | Kind::Row => term.children().for_each(|child| self.term(child, None)),
            Kind::Unread | Kind::Scalar(_) | Kind::Pattern(_) => {}
        }
    }

    /// Puts a term into a slot whose label was given already, and checks its type under `rule`.
    #[inline(always)]
    fn place(&mut self, term: Term<'_>, slot: &Slot, rule: &'static Rule) {
        self.annotation(term).meaning = slot.meaning;
        if self.detail == Detail::Nodes {
            self.remark_on(term, slot);
        }
        if let Some(found) = term.value_type().filter(|found| !slot.types.admits(*found) && term.is_whole()) {
            self.check_other_type(term, found, slot, rule);
        }
        self.term(term, Some(slot));
    }

    /// Gives a term the name of its value or its units, and its description.
    #[inline(never)]
    fn remark_on(&mut self, term: Term<'_>, slot: &Slot) {
        let value_name = || {
            let number = i64::try_from(term.as_integer()?).ok()?;
            match slot.meaning {
                Meaning::TypeCode => render::type_name(term.pdu.family, number),
                _ => slot.labels.iter().find(|(value, _)| *value == number).map(|(_, name)| name.as_str()),
            }
        };
        let remark = self.out.keep(value_name().unwrap_or(&slot.units));
        let description = self.out.keep(&slot.description);
        let annotation = self.annotation(term);
        (annotation.remark, annotation.description) = (remark, description);
    }

    /// Reports a value whose type is not among its slot's, unless agents take it all the same.
    #[inline(never)]
    fn check_other_type(&mut self, term: Term<'_>, found: Type, slot: &Slot, rule: &'static Rule) {
        let is_v1 = self.dialect == Dialect::V1;
        if found.is_number() && slot.types.members().any(Type::is_number) {
            if let Some(rule) = self.rules.loose_type.filter(|_| !mem::replace(&mut self.has_loose_type, true)) {
                let message =
                    "expected the numeric type that the ADM declares, found another, as ION and dtnma-tools send";
                self.out.findings.push(Finding::new(rule, term.span(), message));
            }
            return;
        }
        // An agent converts to BOOL and from LABEL, and a variable may hold its own expression.
        let is_accepted = (term.entry.is_ari && !is_v1 && slot.types.admits(Type::Ari))
            || (is_v1 && (found == Type::Label || (slot.types.admits(Type::Bool) && rule == self.rules.parameters)))
            || (!is_v1 && found == Type::Expr && rule == self.rules.report)
            || (found == Type::Dc && slot.types.admits(Type::Bytes))
            || term.object_kind().is_some_and(|kind| slot.types.admits(kind));
        if !is_accepted {
            let preposition = if slot.name.is_empty() { "" } else { " for " };
            self.report(
                rule,
                term.span(),
                format_args!("expected {}{preposition}{}, found {found}", slot.types, slot.name),
            );
        }
    }

    #[inline(never)]
    fn message(&mut self, message: Term<'_>, kind: MessageType) {
        let nonce = message.child(Role::Nonce).and_then(Term::scalar);
        for item in message.items() {
            match (kind, item.kind()) {
                (MessageType::PerformControl, _) => {
                    self.check_runnable(item);
                    self.term(item, None);
                }
                (MessageType::ExecSet, kind) => {
                    self.annotation(item).meaning = Meaning::Macro;
                    if kind == Kind::List {
                        item.items().for_each(|step| self.annotation(step).meaning = Meaning::Macro);
                    }
                    self.term(item, None);
                }
                (_, Kind::Report) => self.report_entries(item, nonce),
                _ => self.term(item, None),
            }
        }
    }

    fn object(&mut self, term: Term<'_>) {
        let Some(reference) = term.reference() else { return };
        match term.definition() {
            Some(definition) if definition.learned_from.is_none() || self.dialect == Dialect::V1 => {
                return self.parameters(term, definition);
            }
            Some(_) => {}
            None if reference.is_faulty || reference.is_namespace() || reference.model == Default::default() => {}
            None if reference.is_user_defined && self.dialect != Dialect::V1 => {}
            None => self.report_unknown(term),
        }
        term.children().for_each(|child| self.term(child, None));
    }

    #[inline(never)]
    fn report_unknown(&mut self, term: Term<'_>) {
        let Some(reference) = term.reference() else { return };
        if self.unknown.len() >= MAX_FINDINGS || self.unknown.contains(&reference.identity) {
            return;
        }
        self.unknown.push(reference.identity);
        let name = || render::to_string(|out| render::name(out, term));
        match term.namespace().filter(|_| term.definition().is_none()) {
            _ if reference.is_user_defined => {
                self.report(&rule::DEFINITION_MISSING, term.span(), || {
                    format!("the definition of {} was not captured", name())
                });
            }
            Some(model) if !matches!(model.origin, Origin::Traffic(_)) => {
                self.report(&rule::OBJECT_UNKNOWN, term.span(), || {
                    format!("expected an object of {model}, found {}, which it does not have", name())
                });
            }
            _ => self.report(&rule::MODEL_UNKNOWN, term.span(), || {
                format!("no loaded model has {}; --adm loads one", name())
            }),
        }
    }

    fn check_runnable(&mut self, item: Term<'_>) {
        self.annotation(item).meaning = Meaning::Macro;
        let is_runnable = |kind: Type| {
            kind == Type::Ctrl
                || kind == Type::Mac
                || (self.dialect == Dialect::V1 && (kind.produces_value() || kind == Type::Label))
        };
        if let Some(kind) = kind_of(item).filter(|kind| !is_runnable(*kind)) {
            self.report(self.rules.not_runnable, item.span(), || {
                format!("expected a control or a macro, found an identifier of type {kind}")
            });
        }
    }

    #[inline(never)]
    fn definition(&mut self, definition: Term<'_>) {
        let is_action = definition.child(Role::Id).and_then(Term::object_kind) == Some(Type::Mac)
            || definition.child(Role::Start).is_some();
        for part in definition.children() {
            if part.role() == Role::Body && is_action { self.list(part, Meaning::Macro) } else { self.term(part, None) }
        }
    }

    fn list(&mut self, list: Term<'_>, meaning: Meaning) {
        self.annotation(list).meaning = meaning;
        if meaning == Meaning::Expression {
            self.check_expression(list);
        }
        for item in list.items() {
            match (meaning, item.kind()) {
                (Meaning::Template, Kind::List) => self.list(item, Meaning::Expression),
                (Meaning::Macro, _) => {
                    self.check_runnable(item);
                    self.term(item, None);
                }
                _ => self.term(item, None),
            }
        }
    }

    #[inline(never)]
    fn check_expression(&mut self, expression: Term<'_>) {
        let mut depth = Some(0_usize);
        for item in expression.items() {
            match item.object_kind() {
                Some(Type::Oper) => match depth.zip(render::operand_count(item)) {
                    Some((values, operands)) if values < operands => {
                        let message = || {
                            format!(
                                "expected {} for {}, found {values}",
                                counted(operands, "operand"),
                                render::brief_string(item)
                            )
                        };
                        return self.report(self.rules.unbalanced, item.span(), message);
                    }
                    known => depth = known.map(|(values, operands)| values - operands + 1),
                },
                Some(kind) if !kind.produces_value() => {
                    return self.report(self.rules.expression_item, item.span(), || {
                        format!("expected a value or an operator, found an identifier of type {kind}")
                    });
                }
                _ => depth = depth.map(|values| values + 1),
            }
        }
        if let Some(values) = depth.filter(|values| *values != 1 && expression.is_whole()) {
            self.report(self.rules.unbalanced, expression.span(), || {
                format!("expected the expression to leave one value, found that it leaves {values}")
            });
        }
    }
}

/// The kind of object that a sound identifier stands for; a literal is one too.
fn kind_of(item: Term<'_>) -> Option<Type> {
    match item.reference() {
        Some(reference) => reference.kind.filter(|_| !reference.is_faulty),
        None => item.is_whole().then(|| item.value_type().unwrap_or(Type::Lit)),
    }
}
