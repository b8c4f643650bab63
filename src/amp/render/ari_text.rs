//! The full text form of ARIs.
//!
//! For `amp-v1` it is that of draft-ietf-dtn-ari §4, as ACE reads it. The older dialects have none that
//! tools agree on, so theirs is modelled on it: `ari:/amp_agent/CTRL.gen_rpts(…)`.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use super::brief;
use crate::{
    amp::{
        Pdu, Reference, mid,
        reference::Part,
        term::{Kind, MessageType, Role, Scalar, Term},
    },
    model::{Family, Origin, Type, ari::is_id_text},
    support::text::{Append, lossy, put},
    tree::{Duration, write_real},
};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'\'');
/// Bare, these would read back as something other than text.
const KEYWORDS: [&str; 6] = ["undefined", "null", "true", "false", "nan", "infinity"];

/// The ARIs that lie in no other: in `amp-v1` the sets, and before it what a message runs or reports on.
pub(crate) fn outermost_aris(pdu: &Pdu) -> impl Iterator<Item = Term<'_>> {
    let roots = pdu.roots().filter(|root| root.role() == Role::Item);
    roots.flat_map(|root| {
        let is_ari = pdu.family == Family::V1 || root.message_type().is_none();
        let inner = root.items().filter(move |_| !is_ari).map(|item| item.child(Role::Source).unwrap_or(item));
        is_ari.then_some(root).into_iter().chain(inner)
    })
}

/// The text of each outermost ARI, one a line.
pub(crate) fn ari_texts(out: &mut String, pdu: &Pdu, with_names: bool) {
    for (index, root) in outermost_aris(pdu).enumerate() {
        out.push_str(if index > 0 { "\n" } else { "" });
        ari_text(out, root, with_names);
    }
}

pub(crate) fn ari_text(out: &mut String, term: Term<'_>, with_names: bool) {
    let is_v1 = term.pdu.family == Family::V1;
    if !(is_v1 && term.reference().is_some_and(|reference| reference.organization == Part::Absent)) {
        out.push_str("ari:");
    }
    Writer { out, with_names, is_v1 }.ari(term);
}

struct Writer<'o> {
    out: &'o mut String,
    with_names: bool,
    is_v1: bool,
}

impl Writer<'_> {
    #[inline(always)]
    fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn ari(&mut self, term: Term<'_>) {
        if let Some(reference) = term.reference() {
            if self.is_v1 {
                self.reference(term, reference)
            } else {
                self.older_reference(term, reference)
            }
            if reference.has_parameters && (self.is_v1 || term.has_children()) {
                self.list(term);
            }
            return;
        }
        match (term.declared(), term.entry.private_type) {
            (Some(declared), _) => {
                self.push("/");
                self.push(declared.name());
                self.push("/");
            }
            (None, 0) => {}
            (None, code) => put!(self.out, "/{code}/"),
        }
        self.value(term);
    }

    fn value(&mut self, term: Term<'_>) {
        match term.kind() {
            Kind::Scalar(scalar) => self.scalar(term, scalar),
            Kind::Pattern(text) => self.push(&lossy(term.pdu.tree.bytes(text))),
            Kind::Unread | Kind::Object(_) => self.push("?"),
            Kind::List | Kind::Map | Kind::Expression | Kind::Row => self.list(term),
            Kind::Table { columns } => {
                if self.is_v1 {
                    self.push("c=");
                    self.out.number(columns);
                    self.push(";");
                } else {
                    self.parts(term)
                }
                term.items().for_each(|row| self.list(row));
            }
            Kind::Message(_) | Kind::Report | Kind::Definition => {
                self.parts(term);
                self.list(term);
            }
        }
    }

    /// `key=value;` for each part that comes before the items.
    fn parts(&mut self, holder: Term<'_>) {
        for part in holder.children().take_while(|part| part.role() != Role::Item) {
            self.push(match (part.role(), holder.message_type()) {
                (Role::Nonce, _) => "n=",
                (Role::Time, Some(MessageType::RptSet)) => "r=/TP/",
                (Role::Time, _) if self.is_v1 => "t=/TD/",
                (Role::Time | Role::Created, _) => "t=",
                (Role::Source, _) => "s=",
                (Role::Id, _) => "id=",
                (Role::Start, _) => "start=",
                (Role::Period, _) => "period=",
                (Role::Condition, _) => "if=",
                (Role::Runs, _) => "count=",
                (Role::Evaluations, _) => "evaluations=",
                (Role::Body, _) => "body=",
                (Role::Column, _) => "column=",
                (Role::Agent | Role::Recipient | Role::Key | Role::Item, _) => "eid=",
            });
            self.ari(part);
            self.push(";");
        }
    }

    fn list(&mut self, holder: Term<'_>) {
        self.push("(");
        for (index, (key, item)) in holder.keyed_items().enumerate() {
            if index > 0 {
                self.push(",");
            }
            if let Some(key) = key {
                self.ari(key);
                self.push("=");
            }
            self.ari(item);
        }
        self.push(")");
    }

    fn reference(&mut self, term: Term<'_>, reference: &Reference) {
        // Names learned from traffic mean nothing to a reader of the text, so those stay numbers.
        let namespace = term.namespace().filter(|namespace| {
            self.with_names && !matches!(namespace.origin, Origin::Traffic(_)) && !reference.is_user_defined
        });
        match (reference.organization, reference.model) {
            (Part::Absent, Part::Absent) => self.push("."),
            (Part::Absent, _) => self.push("../"),
            (organization, _) => {
                self.push("//");
                self.part(term, organization, namespace.map(|namespace| &*namespace.organization));
                self.push("/");
            }
        }
        self.part(term, reference.model, namespace.map(|namespace| &*namespace.name));
        if reference.revision != Part::Absent {
            self.push("@");
            self.part(term, reference.revision, None);
        }
        self.push("/");
        if !reference.is_namespace() {
            self.part(term, reference.type_id, reference.kind.map(Type::name));
            self.push("/");
            self.part(term, reference.object, namespace.and(term.definition()).map(|object| &*object.name));
        }
    }

    #[inline]
    fn part(&mut self, term: Term<'_>, part: Part, name: Option<&str>) {
        match (name, part) {
            (Some(name), _) => self.push(name),
            (None, Part::Absent) => {}
            (None, Part::Number(number)) => self.out.number(number),
            (None, Part::Name(name)) if is_id_text(term.pdu.tree.bytes(name)) => {
                self.push(&lossy(term.pdu.tree.bytes(name)))
            }
            (None, Part::Name(name)) => self.out.extend(percent_encode(term.pdu.tree.bytes(name), ESCAPED)),
        }
    }

    fn older_reference(&mut self, term: Term<'_>, reference: &Reference) {
        self.push("/");
        let kind = reference.collection.or(reference.kind).map_or("?", Type::name);
        if !reference.is_user_defined {
            self.part(term, reference.model, term.namespace().map(|namespace| &*namespace.name));
            self.out.extend(["/", kind, "."]);
            return self.part(term, reference.object, term.definition().map(|object| &*object.name));
        }
        self.part(term, reference.organization, None);
        self.out.extend(["/", kind, "."]);
        match reference.object {
            Part::Name(oid) if term.pdu.family != Family::Draft08 => {
                mid::dotted(self.out, reference.model.as_unsigned(), term.pdu.tree.bytes(oid), true)
            }
            name => self.part(term, name, None),
        }
        if reference.revision != Part::Absent {
            self.push("@");
            self.part(term, reference.revision, None);
        }
    }

    fn scalar(&mut self, term: Term<'_>, scalar: Scalar) {
        let tree = &term.pdu.tree;
        match (scalar, term.declared()) {
            (Scalar::Text(name), Some(Type::Aritype)) => {
                match Type::v1_code_of(&lossy(tree.bytes(name))).and_then(Type::v1_name_of) {
                    Some(name) => self.push(name),
                    None => self.part(term, Part::Name(name), None),
                }
            }
            (Scalar::Text(name), Some(Type::Label)) => self.part(term, Part::Name(name), None),
            (Scalar::Text(span), _) => self.text(tree.bytes(span)),
            (Scalar::Bytes(span), _) => self.out.extend(["h'", &hex::encode_upper(tree.bytes(span)), "'"]),
            (Scalar::Time(time), _) => time.write_compact(self.out),
            (Scalar::Duration(duration), _) => self.time_difference(duration),
            (Scalar::Real(value), Some(Type::Real32)) if f64::from(value as f32) == value => {
                write_real(self.out, value as f32)
            }
            (Scalar::Uint(number), declared) if declared != Some(Type::Aritype) => self.out.number(number),
            _ => brief(self.out, term, usize::MAX),
        }
    }

    fn text(&mut self, bytes: &[u8]) {
        let text = lossy(bytes);
        if is_id_text(bytes) && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(&text)) {
            return self.push(&text);
        }
        if text.contains(|character| character < ' ' || character == '"' || character == '\\') {
            let quoted = serde_json::to_string(&text).unwrap_or_default();
            return self.out.extend(percent_encode(quoted.as_bytes(), ESCAPED));
        }
        self.push("%22");
        self.out.extend(percent_encode(text.as_bytes(), ESCAPED));
        self.push("%22");
    }

    fn time_difference(&mut self, duration: Duration) {
        let (is_negative, seconds, nanos) = duration.magnitude();
        self.push(if is_negative { "-P" } else { "P" });
        for (amount, unit) in [(seconds / 86400, "D"), (0, "T"), (seconds / 3600 % 24, "H"), (seconds / 60 % 60, "M")] {
            if amount > 0 {
                self.out.number(amount);
            }
            if amount > 0 || unit == "T" {
                self.push(unit);
            }
        }
        if seconds % 60 > 0 || nanos > 0 || seconds == 0 {
            self.out.number(seconds % 60);
            Duration::write_fraction(self.out, nanos, None);
            self.push("S");
        }
    }
}
