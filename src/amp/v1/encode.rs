//! From parsed ARI text to the binary form, with shortest heads and floats (draft-ietf-dtn-ari §5).

use crate::{
    model::{
        Catalog, Family, Id, Origin, OwnedId, Type,
        ari::{Ari, Literal, PatternPart, Primitive, Reference},
    },
    support::nearest,
    wire::cbor::{self, Major},
};

/// The binary form of an ARI, and what is worth telling of it.
#[derive(Debug, Default)]
pub(crate) struct Encoded {
    pub(crate) bytes: Vec<u8>,
    /// Names in a known model that have no number, and so stay text.
    pub(crate) warnings: Vec<String>,
}

/// Encodes `ari`, with numbers in place of the names that `catalog` knows.
pub(crate) fn encode(ari: &Ari, catalog: Option<&Catalog>) -> Encoded {
    let mut encoder = Encoder { catalog, out: Encoded::default() };
    encoder.ari(ari);
    encoder.out
}

struct Encoder<'a> {
    catalog: Option<&'a Catalog>,
    out: Encoded,
}

impl Encoder<'_> {
    fn array(&mut self, count: usize) {
        cbor::write_head(&mut self.out.bytes, Major::Array, count as u64);
    }

    fn integer(&mut self, value: impl Into<i128>) {
        cbor::write_integer(&mut self.out.bytes, value.into());
    }

    fn text(&mut self, text: &str) {
        cbor::write_string(&mut self.out.bytes, Major::Text, text.as_bytes());
    }

    fn ari(&mut self, ari: &Ari) {
        match ari {
            Ari::Untyped(value) => self.primitive(value),
            Ari::Typed(code, value) => {
                self.array(2);
                self.integer(*code);
                self.literal(value);
            }
            Ari::Reference(reference) => self.reference(reference),
        }
    }

    fn aris(&mut self, aris: &[Ari]) {
        aris.iter().for_each(|ari| self.ari(ari));
    }

    fn primitive(&mut self, value: &Primitive) {
        let out = &mut self.out.bytes;
        match value {
            Primitive::Undefined => out.push(cbor::UNDEFINED),
            Primitive::Null => out.push(cbor::NULL),
            Primitive::Bool(value) => out.push(if *value { cbor::TRUE } else { cbor::FALSE }),
            Primitive::Integer(value) => self.integer(*value),
            Primitive::Real(value) => cbor::write_float(out, *value),
            Primitive::Text(text) => self.text(text),
            Primitive::Bytes(bytes) => cbor::write_string(out, Major::Bytes, bytes),
        }
    }

    fn literal(&mut self, literal: &Literal) {
        match literal {
            Literal::Primitive(value) => self.primitive(value),
            Literal::Time(nanos) => self.time(*nanos),
            Literal::List(items) => {
                self.array(items.len());
                self.aris(items);
            }
            Literal::Map(pairs) => {
                cbor::write_head(&mut self.out.bytes, Major::Map, pairs.len() as u64);
                for (key, value) in pairs {
                    self.primitive(key);
                    self.ari(value);
                }
            }
            Literal::Table { columns, cells } => {
                self.array(1 + cells.len());
                self.integer(*columns);
                self.aris(cells);
            }
            Literal::ExecSet { nonce, targets } => {
                self.array(1 + targets.len());
                self.primitive(nonce);
                self.aris(targets);
            }
            Literal::RptSet { nonce, time, reports } => {
                self.array(2 + reports.len());
                self.primitive(nonce);
                self.time(*time);
                for report in reports {
                    self.array(2 + report.items.len());
                    self.time(report.time);
                    self.ari(&report.source);
                    self.aris(&report.items);
                }
            }
            Literal::Pattern(parts) => {
                self.array(parts.len());
                parts.iter().for_each(|part| self.pattern_part(part));
            }
        }
    }

    /// Whole seconds as an integer, else a mantissa without trailing zeros.
    fn time(&mut self, nanos: i64) {
        let zeros = (0..=9).rev().find(|zeros| nanos % 10_i64.pow(*zeros) == 0).unwrap_or(0);
        if zeros < 9 {
            self.array(2);
            self.integer(i64::from(zeros) - 9);
        }
        self.integer(nanos / 10_i64.pow(zeros));
    }

    fn pattern_part(&mut self, part: &PatternPart) {
        let intervals = match part {
            PatternPart::Any => return self.primitive(&Primitive::Bool(true)),
            PatternPart::Name(name) => return self.text(name),
            PatternPart::Intervals(intervals) => match intervals[..] {
                [(low, high)] if low == high => return self.integer(low),
                _ => intervals,
            },
        };
        self.array(2 * intervals.len());
        let mut previous = None;
        for &(low, high) in intervals {
            let start = previous
                .map(|end: i32| i128::from(low) - i128::from(end) - 2)
                .or((low > i32::MIN).then_some(low.into()));
            let width = (high < i32::MAX).then(|| i128::from(high) - i128::from(low));
            [start, width]
                .into_iter()
                .for_each(|number| self.primitive(&number.map_or(Primitive::Null, Primitive::Integer)));
            previous = Some(high);
        }
    }

    fn id(&mut self, id: Option<Id<'_>>) {
        match id {
            Some(Id::Number(number)) => self.integer(number),
            Some(Id::Name(name)) => self.text(name),
            None => self.primitive(&Primitive::Null),
        }
    }

    fn reference(&mut self, reference: &Reference) {
        let [organization, model, object] = self.resolve(reference);
        self.array(4 + usize::from(reference.revision.is_some()) + usize::from(reference.parameters.is_some()));
        self.id(organization);
        self.id(model);
        if let Some(revision) = &reference.revision {
            cbor::write_head(&mut self.out.bytes, Major::Tag, super::reference::DATE_TAG);
            self.text(revision);
        }
        self.id(reference.object.as_ref().map(|(code, _)| Id::Number(*code)));
        self.id(object);
        if let Some(parameters) = &reference.parameters {
            self.literal(parameters);
        }
    }

    /// The organization, model and object to write.
    fn resolve<'r>(&mut self, reference: &'r Reference) -> [Option<Id<'r>>; 3] {
        let id = |id: &'r Option<OwnedId>| id.as_ref().map(OwnedId::as_id);
        let written @ [organization, model, object] = [
            id(&reference.organization),
            id(&reference.model),
            reference.object.as_ref().map(|(_, object)| object.as_id()),
        ];
        let Some(((catalog, organization), model)) = self.catalog.zip(organization).zip(model) else { return written };
        let Some(model) = catalog.model(Family::V1, organization, model) else { return written };
        let namespace = &model.namespace;
        // A number that another model holds would be read as that one.
        let is_holder = catalog.holder_of(namespace).is_some_and(|holder| holder.namespace.is_namesake(namespace));
        if !is_holder && namespace.origin == Origin::BuiltIn {
            return written;
        }
        let kind = reference.object.as_ref().and_then(|(code, _)| Type::from_v1_code(*code));
        let found = kind.zip(object).and_then(|(kind, object)| model.object(kind, object));
        if let (None, Some(kind), Some(Id::Name(name))) = (found, kind, object) {
            let names = model.objects.iter().filter(|object| object.kind == kind).map(|object| object.name.as_str());
            let hint = nearest(name, names).map(|name| format!(" (did you mean `{name}`?)")).unwrap_or_default();
            self.out.warnings.push(format!("{namespace} has no {kind} `{name}`{hint}; it is encoded as text"));
        }
        [
            Some(Id::Number(namespace.organization_number)),
            Some(Id::Number(namespace.number)),
            found.map(|found| Id::Number(found.number)).or(object),
        ]
    }
}
