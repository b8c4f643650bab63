//! Labels for parameters, entries and cells, and findings for what does not fit its model.

use std::mem;

use super::{
    Annotation, Annotations,
    rule::{self, ModelRules},
};
use crate::{
    amp::{
        Pdu,
        reference::Binding,
        render,
        term::{Kind, MessageType, Role, Scalar, Term},
    },
    model::{Definition, Dialect, Id, Meaning, Origin, Slot, Type},
    support::text::{Append, counted},
    tree::{Finding, Rule, Span},
};

/// The most findings about models that one PDU gets; the tree has its own cap on all.
const MAX_FINDINGS: usize = 2000;

/// Annotates every term of a PDU whose references are bound.
pub(crate) fn annotate(pdu: &mut Pdu) {
    let mut out = mem::take(&mut pdu.annotations);
    out.terms.resize(pdu.entries.len(), Annotation::default());
    let dialect = pdu.family.dialect();
    let mut annotator = Annotator {
        out: &mut out,
        dialect,
        rules: ModelRules::of(dialect),
        unknown: Vec::new(),
        has_loose_type: false,
    };
    pdu.roots().for_each(|root| annotator.term(root, None));
    for Finding { rule, span, message } in out.findings.drain(..) {
        // Where the bytes are at fault already, their misfit is no news.
        let is_explained = |earlier: &Finding| {
            earlier.rule.severity() == crate::tree::Severity::Error
                && (span.contains(earlier.span) || earlier.span.contains(span))
        };
        if rule.is_habit() || !pdu.tree.findings.iter().any(is_explained) {
            pdu.tree.report(rule, span, message);
        }
    }
    pdu.annotations = out;
}

struct Annotator<'o> {
    out: &'o mut Annotations,
    dialect: Dialect,
    rules: ModelRules,
    /// What has been reported as unknown in this PDU, so that each is reported once.
    unknown: Vec<u64>,
    has_loose_type: bool,
}

impl Annotator<'_> {
    #[cold]
    fn report(&mut self, rule: &'static Rule, span: Span, message: impl FnOnce() -> String) {
        if self.out.findings.len() < MAX_FINDINGS {
            self.out.findings.push(Finding::new(rule, span, message()));
        }
    }

    fn annotation(&mut self, term: Term<'_>) -> &mut Annotation {
        &mut self.out.terms[term.index as usize]
    }

    fn label(&mut self, term: Term<'_>, write: impl FnOnce(&mut String)) {
        self.annotation(term).label = self.out.compose(write);
    }

    /// Annotates a term that stands in `slot`, and all within it.
    fn term(&mut self, term: Term<'_>, slot: Option<&Slot>) {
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
    fn place(&mut self, term: Term<'_>, slot: &Slot, rule: &'static Rule) {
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
        (annotation.remark, annotation.description, annotation.meaning) = (remark, description, slot.meaning);
        self.check_type(term, slot, rule);
        self.term(term, Some(slot));
    }

    fn check_type(&mut self, term: Term<'_>, slot: &Slot, rule: &'static Rule) {
        let Some(found) = term.value_type().filter(|found| term.is_whole() && !slot.types.admits(*found)) else {
            return;
        };
        let admits = |alike: fn(Type) -> bool| slot.types.members().any(alike);
        let is_v1 = self.dialect == Dialect::V1;
        if found.is_number() && admits(Type::is_number) {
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
            let place = if slot.name.is_empty() { String::new() } else { format!(" for {}", slot.name) };
            self.report(rule, term.span(), || format!("expected {}{place}, found {found}", slot.types));
        }
    }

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
        match reference.definition() {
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

    fn report_unknown(&mut self, term: Term<'_>) {
        let Some(reference) = term.reference() else { return };
        if self.unknown.len() >= MAX_FINDINGS || self.unknown.contains(&reference.identity) {
            return;
        }
        self.unknown.push(reference.identity);
        let name = || render::to_string(|out| render::name(out, term));
        match &reference.binding {
            _ if reference.is_user_defined => {
                self.report(&rule::DEFINITION_MISSING, term.span(), || {
                    format!("the definition of {} was not captured", name())
                });
            }
            Binding::Namespace(model) if !matches!(model.origin, Origin::Traffic(_)) => {
                self.report(&rule::OBJECT_UNKNOWN, term.span(), || {
                    format!("expected an object of {model}, found {}, which it does not have", name())
                });
            }
            _ => self.report(&rule::MODEL_UNKNOWN, term.span(), || {
                format!("no loaded model has {}; --adm loads one", name())
            }),
        }
    }

    fn parameters(&mut self, term: Term<'_>, definition: &Definition) {
        let rule = self.rules.parameters;
        let (mut given, mut count) = (0_u64, 0);
        let bit = |position: usize| 1_u64.checked_shl(position as u32).unwrap_or(0);
        let surplus = term.items().nth(definition.params.len()).filter(|_| term.child(Role::Key).is_none());
        for (index, (key, argument)) in term.keyed_items().enumerate() {
            count += 1;
            let is_meant = |id: Id<'_>| {
                definition.params.iter().zip(0..).position(|(param, position)| id.is(position, &param.name))
            };
            let position = key.map_or(Some(index), |key| key.as_id().and_then(is_meant));
            let Some((position, param)) =
                position.and_then(|position| Some((position, definition.params.get(position)?)))
            else {
                if let Some(key) = key {
                    self.report(rule, key.span(), || {
                        format!(
                            "expected a parameter of {}, found the key {}",
                            definition.signature(),
                            render::brief_string(key)
                        )
                    });
                }
                self.term(argument, None);
                continue;
            };
            if given & bit(position) != 0 {
                self.report(rule, argument.span(), || {
                    format!("expected {} once, found it by both position and name", param.name)
                });
            }
            given |= bit(position);
            self.label(argument, |out| out.push_str(&param.name));
            // A wrong count explains wrong types.
            if surplus.is_some() { self.term(argument, None) } else { self.place(argument, param, rule) }
        }
        let is_missing = |(position, param): &(usize, &Slot)| {
            !param.is_optional && bit(*position) != 0 && given & bit(*position) == 0
        };
        let missing = definition.params.iter().enumerate().find(is_missing).map(|(_, param)| param);
        // An object that is only named, as in a list of what an agent has, comes without parameters.
        let is_invoked =
            count > 0 || (matches!(definition.kind, Type::Ctrl) && self.annotation(term).meaning == Meaning::Macro);
        let expected =
            || format!("expected {} for {}", counted(definition.params.len(), "parameter"), definition.signature());
        match (surplus, missing) {
            (Some(surplus), _) => {
                self.report(rule, surplus.span().to(term.span()), || format!("{}, found {count}", expected()))
            }
            (_, Some(missing)) if is_invoked && term.is_whole() && given.count_ones() as usize == count => {
                self.report(rule, term.span(), || {
                    format!("{}, found {count}: {} is missing", expected(), missing.name)
                });
            }
            _ => {}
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

    /// `nonce` is that of the report's RPTSET.
    fn report_entries(&mut self, report: Term<'_>, nonce: Option<Scalar>) {
        let Some(source) = report.child(Role::Source) else { return };
        let count = report.items().count();
        let has_nonce = nonce.is_some_and(|nonce| nonce != Scalar::Null);
        let has_failed = has_nonce && count == 1 && report.items().all(|item| item.scalar() == Some(Scalar::Undefined));
        if source.kind() == Kind::List {
            self.list(source, if has_failed { Meaning::Plain } else { Meaning::Template });
        } else {
            self.term(source, None);
        }
        let definition = source.definition();
        let template = definition.and_then(|definition| definition.items.as_deref());
        let expected = match (template, source.kind()) {
            _ if has_failed => None,
            (Some(items), _) => Some(items.len()),
            (None, Kind::List) => Some(source.items().count()),
            (None, _) if source.object_kind() == Some(Type::Ctrl) => (self.dialect == Dialect::V1).then_some(1),
            (None, _) => definition
                .filter(|definition| self.dialect != Dialect::V1 && definition.kind.produces_value())
                .map(|_| 1),
        };
        let may_be_empty = count == 0 && self.dialect != Dialect::V1;
        if let Some(expected) = expected.filter(|expected| *expected != count && report.is_whole() && !may_be_empty) {
            let message = || {
                format!("expected {} for {}, found {count}", counted(expected, "entry"), render::brief_string(source))
            };
            self.report(self.rules.report, report.span(), message);
            return report.items().for_each(|item| self.term(item, None));
        }
        if has_nonce && !has_failed && (template.is_some() || source.kind() == Kind::List) {
            self.report(self.rules.report, source.span(), || {
                "expected a null nonce for the report of a template, found another".into()
            });
        }
        if definition.is_none()
            && source.object_kind() == Some(Type::Rptt)
            && source.reference().is_some_and(|source| source.is_user_defined)
        {
            self.report_unknown(source);
        }
        let mut inline_items = source.items();
        for (index, item) in report.items().enumerate() {
            match (template.filter(|_| !has_failed).map(|items| items.get(index)), source.kind()) {
                (Some(Some(slot)), _) => {
                    self.label(item, |out| fill_parameters(out, &slot.name, source));
                    self.place(item, slot, self.rules.report);
                }
                (None, Kind::List) if !has_failed => self.value_of(item, inline_items.next()),
                (None, _) if count == 1 || !report.is_whole() || source.object_kind() == Some(Type::Ctrl) => {
                    self.result_of(item, source)
                }
                _ => self.term(item, None),
            }
        }
    }

    /// An item that answers for its report's source.
    fn result_of(&mut self, item: Term<'_>, source: Term<'_>) {
        let Some(control) = source.definition().filter(|source| source.kind == Type::Ctrl) else {
            return self.value_of(
                item,
                Some(source).filter(|source| {
                    source.object_kind().is_some_and(|kind| kind.produces_value() || kind == Type::Tblt)
                }),
            );
        };
        match &control.value {
            // `inspect` returns the value of the object that it is given.
            Some(_) if control.name == "inspect" => self.value_of(item, source.items().next()),
            Some(result) if item.scalar() != Some(Scalar::Null) => {
                self.label(item, |out| out.push_str(if result.name.is_empty() { &control.name } else { &result.name }));
                self.place(item, result, self.rules.report);
            }
            _ => {
                self.label(item, |out| out.push_str("Result"));
                self.term(item, None);
            }
        }
    }

    /// An item that is the value of `producer`: an object or an expression.
    fn value_of(&mut self, item: Term<'_>, producer: Option<Term<'_>>) {
        if let Some(producer) = producer {
            self.label(item, |out| render::brief(out, producer, render::LABEL_LENGTH));
        }
        match producer.and_then(Term::definition).and_then(|definition| Some((definition, definition.value.as_ref()?)))
        {
            Some((definition, slot)) => {
                self.place(item, slot, self.rules.report);
                self.annotation(item).description = self.out.keep(&definition.description);
            }
            None => self.term(item, None),
        }
    }

    fn table(&mut self, table: Term<'_>, width: u64, slot: Option<&Slot>) {
        let template = table
            .child(Role::Source)
            .inspect(|source| self.term(*source, None))
            .and_then(Term::definition)
            .filter(|template| template.kind == Type::Tblt);
        let declared = template
            .map(|template| template.columns())
            .or(slot.map(|slot| &slot.columns[..]))
            .filter(|columns| !columns.is_empty());
        let first_row = table.items().next().filter(|row| row.is_whole());
        let found = if self.dialect == Dialect::Draft08 {
            first_row.map(|row| row.items().count())
        } else {
            Some(width as usize).filter(|_| table.is_whole())
        };
        let columns = match (declared, found) {
            (Some(columns), Some(found)) if columns.len() != found => {
                let names = || columns.iter().map(|column| &*column.name).collect::<Vec<_>>().join(", ");
                let message = || format!("expected {} ({}), found {found}", counted(columns.len(), "column"), names());
                self.report(
                    self.rules.table,
                    if self.dialect == Dialect::V1 { table.span() } else { first_row.unwrap_or(table).span() },
                    message,
                );
                &[][..]
            }
            _ => declared.unwrap_or_default(),
        };
        // Rows share their labels, and an empty table still shows its columns.
        let own = table.children().take_while(|child| child.role() == Role::Column).filter_map(Term::as_text);
        let mut labels: smallvec::SmallVec<[Span; 8]> = own.map(|name| self.out.keep(name)).collect();
        if labels.is_empty() {
            labels.extend(columns.iter().map(|column| self.out.keep(&column.name)));
        }
        self.annotation(table).remark = self.out.compose(|out| {
            columns
                .iter()
                .zip(0..)
                .for_each(|(column, index)| out.extend([if index > 0 { ", " } else { "" }, &column.name]));
        });
        for row in table.items() {
            for (index, cell) in row.items().enumerate() {
                self.annotation(cell).label = labels.get(index).copied().unwrap_or_default();
                match columns.get(index).filter(|_| row.is_whole()) {
                    Some(column) => self.place(cell, column, self.rules.table),
                    None => self.term(cell, None),
                }
            }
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

/// Writes an item's name with each `$N` replaced by the template's argument.
fn fill_parameters(out: &mut String, name: &str, template: Term<'_>) {
    let Some(first) = name.find('$') else { return out.push_str(name) };
    out.push_str(&name[..first]);
    for piece in name[first + 1..].split('$') {
        let (digits, rest) =
            piece.split_at(piece.find(|character: char| !character.is_ascii_digit()).unwrap_or(piece.len()));
        let position = digits.parse::<usize>().ok();
        let param = position.and_then(|position| template.definition()?.params.get(position));
        let argument =
            param.and_then(|param| template.argument(&param.name)).or_else(|| template.items().nth(position?));
        match (argument, param) {
            (Some(argument), _) => render::brief(out, argument, render::LABEL_LENGTH),
            (None, Some(param)) => out.push_str(&param.name),
            (None, None) => out.put(format_args!("${digits}")),
        }
        out.push_str(rest);
    }
}
