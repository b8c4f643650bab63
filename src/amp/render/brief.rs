//! The short form that says what happened: names instead of numbers, and no types.

use super::{NODE_LENGTH, SUMMARY_LENGTH, infix, to_string};
use crate::{
    amp::{
        Pdu, mid,
        reference::Part,
        term::{Kind, MessageType, Role, Scalar, Term},
    },
    model::{Dialect, Meaning, Type},
    support::text::{Append, lossy, printable},
    tree::{Duration, Tree, write_real},
};

/// Writes about `length` bytes of a term, and an ellipsis if there is more.
pub(crate) fn brief(out: &mut String, term: Term<'_>, length: usize) {
    Brief::within(out, length, |brief| brief.term(term));
}

pub(crate) fn brief_string(term: Term<'_>) -> String {
    to_string(|out| brief(out, term, NODE_LENGTH))
}

/// One line on a whole PDU.
pub(crate) fn summary(out: &mut String, pdu: &Pdu) {
    let start = out.len();
    let shown = pdu.roots().filter(|root| root.role() == Role::Item);
    Brief::within(out, SUMMARY_LENGTH, |brief| brief.each(shown, "; ", Brief::term));
    if out.len() == start {
        out.push_str("(nothing readable)");
    }
}

/// The name of the object that a term refers to, or what stands for one.
#[inline]
pub(crate) fn name(out: &mut String, term: Term<'_>) {
    match term.definition() {
        Some(definition) => out.push_str(&definition.name),
        None => written_name(out, term),
    }
}

/// What stands for an object's name where no definition gives one.
#[inline(never)]
pub(crate) fn written_name(out: &mut String, term: Term<'_>) {
    let Some(reference) = term.reference() else { return };
    let (tree, dialect) = (&term.pdu.tree, term.pdu.family.dialect());
    let kind = reference.collection.filter(|_| reference.is_consistent()).or(reference.kind).map_or("?", Type::name);
    match (dialect, term.namespace().filter(|namespace| !namespace.name.is_empty()), reference.object) {
        (Dialect::V1, namespace, _) => {
            out.push_str("//");
            match namespace {
                Some(namespace) => out.extend([&namespace.organization, "/", &namespace.name]),
                None => {
                    part(out, tree, reference.organization);
                    out.push('/');
                    part(out, tree, reference.model);
                }
            }
            out.push('/');
            if !reference.is_namespace() {
                out.extend([kind, "/"]);
                part(out, tree, reference.object);
            }
        }
        (Dialect::Mid, _, Part::Name(oid)) => {
            out.extend([kind, ":"]);
            if reference.organization != Part::Absent {
                part(out, tree, reference.organization);
                out.push(':');
            }
            mid::dotted(out, reference.model.as_unsigned(), tree.bytes(oid), false);
            if reference.revision != Part::Absent {
                out.push('@');
                part(out, tree, reference.revision);
            }
        }
        (_, _, name) if reference.is_user_defined => part(out, tree, name),
        (_, namespace, index) => {
            match namespace {
                Some(namespace) => out.push_str(&namespace.name),
                None => {
                    out.push_str("adm");
                    part(out, tree, reference.model);
                }
            }
            out.extend(["/", kind, "/"]);
            part(out, tree, index);
        }
    }
}

pub(super) fn part(out: &mut String, tree: &Tree, part: Part) {
    match part {
        Part::Absent => out.push('.'),
        Part::Number(number) => out.number(number),
        Part::Name(span) => match printable(tree.bytes(span)) {
            Some(text) => out.push_str(text),
            None => bytes(out, tree.bytes(span)),
        },
    }
}

fn bytes(out: &mut String, bytes: &[u8]) {
    out.push_str("h'");
    out.hex(bytes);
    out.push('\'');
}

fn is_type_code(term: Term<'_>) -> bool {
    term.declared() == Some(Type::Aritype) || term.meaning() == Meaning::TypeCode
}

struct Brief<'o> {
    out: &'o mut String,
    /// The length of `out` at which to stop.
    end: usize,
}

impl Brief<'_> {
    #[inline]
    fn within(out: &mut String, length: usize, write: impl FnOnce(&mut Brief<'_>)) {
        let end = out.len().saturating_add(length);
        write(&mut Brief { out, end });
        if out.len() > end {
            out.truncate(out.floor_char_boundary(end));
            out.push('…');
        }
    }

    #[inline(always)]
    fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn room(&self) -> usize {
        self.end.saturating_sub(self.out.len()).saturating_add(1)
    }

    #[inline(always)]
    fn each<T>(&mut self, items: impl Iterator<Item = T>, separator: &str, write: impl Fn(&mut Self, T)) {
        for (index, item) in items.enumerate() {
            if self.out.len() > self.end {
                break;
            }
            if index > 0 {
                self.push(separator);
            }
            write(self, item);
        }
    }

    #[inline(always)]
    fn enclosed(&mut self, term: Term<'_>, [open, close]: [&str; 2], with_labels: bool) {
        self.push(open);
        self.items(term, with_labels);
        self.push(close);
    }

    fn items(&mut self, term: Term<'_>, with_labels: bool) {
        self.each(term.keyed_items(), ", ", |brief, (key, item)| {
            if let Some(key) = key {
                match key.as_text() {
                    Some(name) if term.reference().is_some() => brief.push(name),
                    _ => brief.term(key),
                }
                brief.push("=");
            } else if let Some(label) = with_labels.then(|| item.label()).flatten() {
                brief.push(label);
                brief.push("=");
            }
            brief.term(item);
        });
    }

    #[inline(always)]
    fn term(&mut self, term: Term<'_>) {
        match term.kind() {
            Kind::Object(_) if !term.has_children() => name(self.out, term),
            Kind::Scalar(Scalar::Uint(value)) if !is_type_code(term) => self.out.number(value),
            Kind::Scalar(scalar) => self.scalar(term, scalar),
            _ => self.other_term(term),
        }
    }

    fn other_term(&mut self, term: Term<'_>) {
        match term.kind() {
            Kind::Unread => self.push("?"),
            Kind::Scalar(scalar) => self.scalar(term, scalar),
            Kind::Object(_) => {
                name(self.out, term);
                self.enclosed(term, ["(", ")"], false);
            }
            Kind::List | Kind::Expression => {
                let room = self.room();
                if !infix::write(self.out, term, room) {
                    self.enclosed(term, ["[", "]"], false);
                }
            }
            Kind::Map => self.enclosed(term, ["{", "}"], false),
            Kind::Row => self.enclosed(term, ["", ""], true),
            Kind::Table { .. } => self.table(term, true),
            Kind::Report => self.report(term),
            Kind::Message(message) => self.message(term, message),
            Kind::Definition => self.definition(term),
            Kind::Pattern(text) => self.push(&lossy(term.pdu.tree.bytes(text))),
        }
    }

    #[inline(never)]
    fn scalar(&mut self, term: Term<'_>, scalar: Scalar) {
        let room = self.room();
        let some = |span| {
            let all = term.pdu.tree.bytes(span);
            &all[..all.len().min(room.saturating_add(4))]
        };

        let type_name =
            || super::type_name(term.pdu.family, term.as_integer().filter(|_| is_type_code(term))?.try_into().ok()?);
        let out = &mut *self.out;
        match scalar {
            Scalar::Undefined => out.push_str("undefined"),
            Scalar::Null => out.push_str("null"),
            Scalar::Bool(value) => out.push_str(if value { "true" } else { "false" }),
            Scalar::Uint(_) | Scalar::Int(_) if type_name().is_some() => out.extend(type_name()),
            Scalar::Uint(value) => out.number(value),
            Scalar::Int(value) => out.number(value),
            Scalar::Real(value) if term.declared() == Some(Type::Real32) && f64::from(value as f32) == value => {
                write_real(out, value as f32)
            }
            Scalar::Real(value) => write_real(out, value),
            Scalar::Text(span)
                if matches!(term.declared(), Some(Type::Label | Type::Aritype))
                    || term.role() != Role::Item && term.role() != Role::Key =>
            {
                out.push_str(&lossy(some(span)));
            }
            Scalar::Text(span) => {
                out.push('"');
                out.push_str(&lossy(some(span)));
                out.push('"');
            }
            Scalar::Bytes(span) => bytes(out, some(span)),
            Scalar::Time(time) => time.write(out, None),
            Scalar::Duration(duration) => {
                duration.write(out, None);
                out.push('s');
            }
        }
    }

    #[inline(never)]
    fn table(&mut self, table: Term<'_>, with_name: bool) {
        match table.child(Role::Source).filter(|_| with_name) {
            Some(template) => self.term(template),
            None => self.push("table"),
        }
        self.push(" (");
        row_count(self.out, table);
        self.push(")");
    }

    #[inline(never)]
    fn report(&mut self, report: Term<'_>) {
        let Some(source) = report.child(Role::Source) else { return self.push("?") };
        // The result matters more than the echo of a long command.
        let share = (self.room() * 2 / 3).max(NODE_LENGTH / 2);
        Brief::within(self.out, share, |brief| brief.term(source));
        let mut items = report.items();
        match (items.next(), items.next()) {
            (None, _) => self.push(if report.is_whole() { " (no entries)" } else { " ?" }),
            (Some(only), None)
                if !matches!(source.kind(), Kind::List)
                    && source.definition().is_none_or(|source| source.items.is_none()) =>
            {
                self.push(" = ");
                if matches!(only.kind(), Kind::Table { .. }) { self.table(only, false) } else { self.term(only) }
            }
            _ if source.object_kind() == Some(Type::Ctrl) => self.enclosed(report, [" = ", ""], false),
            _ => self.enclosed(report, [" {", "}"], !matches!(source.kind(), Kind::List)),
        }
    }

    #[inline(never)]
    fn message(&mut self, message: Term<'_>, kind: MessageType) {
        self.push(kind.title());
        self.parts(message);
        if message.child(Role::Item).is_some() {
            self.push(" ");
            self.each(message.items(), ", ", Self::term);
        }
    }

    /// The parts of a message or definition that are worth a word.
    fn parts(&mut self, holder: Term<'_>) {
        for part in holder.children().take_while(|part| part.role() != Role::Item) {
            let prefix = match part.role() {
                Role::Nonce => " n=",
                Role::Agent | Role::Id => " ",
                Role::Start if part.as_duration() == Some(Duration::ZERO) => continue,
                Role::Start if part.as_time().is_some() => " at ",
                Role::Start => " after ",
                Role::Period => " every ",
                Role::Condition => " if ",
                Role::Runs if part.as_integer() != Some(0) => " ×",
                Role::Body => " := ",
                _ => continue,
            };
            self.push(prefix);
            self.term(part);
        }
    }

    #[inline(never)]
    fn definition(&mut self, definition: Term<'_>) {
        self.push("define");
        self.parts(definition);
        if let Some(value) = definition.child(Role::Item) {
            self.push(" := ");
            self.term(value);
        }
    }
}

/// "3 rows".
pub(super) fn row_count(out: &mut String, table: Term<'_>) {
    let rows = table.items().count();
    out.number(rows);
    out.push_str(if rows == 1 { " row" } else { " rows" });
}
