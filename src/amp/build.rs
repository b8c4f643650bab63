//! What the three decoders share: writing terms beside nodes, and going on after a fault.

use super::{
    Pdu, Reference, field,
    term::{Entry, Kind, Role, Scalar},
};
use crate::{
    model::{Catalog, Type},
    support::{
        append,
        text::{Append, counted},
    },
    tree::{Detail, Field, Message, NodeId, Rule, Span, Stored, Time, common},
    wire::{
        Flaw, MAX_DEPTH, Reader, Step, Stop,
        cbor::{self, Head, Major},
    },
};

/// The most values that are read from one PDU.
const MAX_TERMS: usize = 250_000;

/// What is known of a PDU besides its bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context<'a> {
    pub(crate) catalog: &'a Catalog,
    /// When it was captured.
    pub(crate) clock: Option<Time>,
    /// Its end is missing, and a carrier has said so already.
    pub(crate) is_cut: bool,
    pub(crate) detail: Detail,
}

/// A dialect's own state while it decodes.
pub(super) trait Syntax {
    /// The rule under which a primitive's failure is reported.
    fn rule_for(flaw: Flaw) -> &'static Rule;
}

pub(super) struct Building<'a, D> {
    entries: &'a mut Vec<Entry>,
    references: &'a mut Vec<Reference>,
    current: usize,
    depth: usize,
    /// Where data is known to end early, so that running into that end is no second fault.
    cut_at: Option<usize>,
    /// Reading went on by a guess, so that failing later in the same region is no second fault.
    is_guessing: bool,
    pub(super) syntax: D,
}

pub(super) type Decoder<'a, D> = Reader<'a, Building<'a, D>>;

/// Decodes `bytes` into `pdu` with `read`. What that leaves is reported under `leftover`.
pub(super) fn run<D: Syntax>(
    pdu: &mut Pdu,
    bytes: &[u8],
    context: Context<'_>,
    (syntax, leftover): (D, &'static Rule),
    read: impl FnOnce(&mut Decoder<'_, D>) -> Step,
) -> D {
    pdu.reset(bytes, context.detail);
    let Pdu { tree, entries, references, .. } = pdu;
    let cut_at = context.is_cut.then_some(bytes.len());
    let state = Building { entries, references, current: usize::MAX, depth: 0, cut_at, is_guessing: false, syntax };
    let mut decoder = Reader::new(bytes, Span::at(0, bytes.len()), tree, state);
    decoder.fill(leftover, "the PDU", read);
    decoder.state.syntax
}

impl<D: Syntax> Decoder<'_, D> {
    pub(super) fn syntax(&mut self) -> &mut D {
        &mut self.state.syntax
    }

    /// The term being read.
    pub(super) fn entry(&mut self) -> &mut Entry {
        &mut self.state.entries[self.state.current]
    }

    /// The index that the next term will have.
    pub(super) fn next_index(&self) -> usize {
        self.state.entries.len()
    }

    pub(super) fn entry_at(&self, index: usize) -> Option<&Entry> {
        self.state.entries.get(index)
    }

    pub(super) fn reference_of(&self, entry: &Entry) -> Option<&Reference> {
        if let Kind::Object(index) = entry.kind { self.state.references.get(index as usize) } else { None }
    }

    /// Reads one term; `read` says what it is by [`Self::begin`], [`Self::refer`] or [`Self::scalar`].
    #[inline(always)]
    pub(super) fn term<T>(&mut self, role: Role, read: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let outer = self.open_term(role)?;
        let result = read(self);
        self.close_term(outer, result.is_ok());
        result
    }

    /// As [`Self::term`], and returns the term.
    #[inline(always)]
    pub(super) fn read_term(&mut self, role: Role, read: impl FnOnce(&mut Self) -> Step) -> Step<Entry> {
        let index = self.next_index();
        self.term(role, read)?;
        Ok(self.state.entries[index])
    }

    #[inline(always)]
    fn open_term(&mut self, role: Role) -> Step<usize> {
        let (start, index) = (self.position(), self.state.entries.len());
        if self.state.depth > MAX_DEPTH + 2 || index >= MAX_TERMS {
            return Err(self.refuse_term());
        }
        let node = self.tree.open(&field::ITEM, start);
        append(self.state.entries, || Entry {
            kind: Kind::Unread,
            role,
            declared: None,
            private_type: 0,
            is_ari: false,
            is_whole: true,
            span: Span::at(start, 0),
            name: Span::default(),
            node,
            index: index as u32,
            end: 0,
        });
        self.state.depth += 1;
        Ok(std::mem::replace(&mut self.state.current, index))
    }

    #[cold]
    fn refuse_term(&mut self) -> Stop {
        let here = Span::at(self.position(), self.rest().len().min(1));
        if self.state.depth > MAX_DEPTH + 2 {
            return self.fail(Flaw::TooDeep, here, "a value");
        }
        self.report_unless_guessing(
            &common::LIMIT,
            here,
            format_args!("expected at most {MAX_TERMS} values in a PDU, found more"),
        );
        self.guess();
        Stop
    }

    #[inline(always)]
    fn close_term(&mut self, outer: usize, succeeded: bool) {
        let (end, position) = (self.state.entries.len() as u32, self.position());
        let entry = self.entry();
        (entry.end, entry.span) = (end, Span::new(entry.span.start(), position));
        let node = entry.node;
        self.tree.close(node, position);
        if !succeeded {
            self.break_term();
        }
        self.state.depth -= 1;
        self.state.current = outer;
    }

    /// Marks the term being read as not whole, or takes it back if nothing of it was read.
    #[cold]
    fn break_term(&mut self) {
        self.entry().is_whole = false;
        let Entry { span, node, .. } = *self.entry();
        if span.is_empty() && self.state.current + 1 == self.state.entries.len() {
            self.state.entries.pop();
            self.tree.retract(node);
        }
    }

    /// Says that the term being read holds others.
    #[inline(always)]
    pub(super) fn begin(&mut self, kind: Kind) {
        let entry = self.entry();
        entry.kind = kind;
        let node = entry.node;
        if node == NodeId::NONE {
            return;
        }
        let (field, value) = match kind {
            Kind::Object(_) => (&field::OBJECT, Stored::None),
            Kind::List => (&field::LIST, Stored::None),
            Kind::Map => (&field::MAP, Stored::None),
            Kind::Expression => (&field::EXPRESSION, Stored::None),
            Kind::Table { .. } => (&field::TABLE, Stored::None),
            Kind::Row => (&field::ROW, Stored::None),
            Kind::Report => (&field::REPORT, Stored::None),
            Kind::Message(message) => (&field::KIND, Stored::Word(message.kind().name())),
            Kind::Definition => (&field::DEFINITION, Stored::None),
            Kind::Unread | Kind::Scalar(_) | Kind::Pattern(_) => return,
        };
        self.tree.assign(node, field, value);
    }

    /// Says that the term being read is a reference, and lets `read` fill it in.
    #[inline(always)]
    pub(super) fn refer(&mut self, read: impl FnOnce(&mut Self, &mut Reference) -> Step) -> Step {
        let mut reference = Reference::default();
        let result = read(self, &mut reference);
        reference.is_faulty |= result.is_err() && reference.object == Default::default();
        self.refer_to(reference);
        result
    }

    /// Says that the term being read is `reference`.
    #[inline(always)]
    pub(super) fn refer_to(&mut self, reference: Reference) {
        self.begin(Kind::Object(self.state.references.len() as u32));
        self.entry().is_ari = true;
        append(self.state.references, || Reference { term: self.state.current as u32, ..reference });
    }

    /// Says that the term being read is `scalar`, which was read from `span`.
    #[inline(always)]
    pub(super) fn scalar(&mut self, span: Span, scalar: Scalar) {
        self.scalar_node(span, scalar);
    }

    #[inline(always)]
    fn scalar_node(&mut self, span: Span, scalar: Scalar) -> NodeId {
        let entry = self.entry();
        entry.kind = Kind::Scalar(scalar);
        if entry.node == NodeId::NONE { NodeId::NONE } else { self.show_scalar(span) }
    }

    /// A scalar that is all of its term becomes the term's node, and one with a type or length before it a child.
    fn show_scalar(&mut self, span: Span) -> NodeId {
        let Entry { kind: Kind::Scalar(scalar), node, role, span: whole, .. } = *self.entry() else {
            return NodeId::NONE;
        };
        let (field, value) = leaf(role, scalar);
        if whole.start() == span.start() {
            self.tree.assign(node, field, value);
            node
        } else {
            self.tree.add(field, span, value)
        }
    }

    /// A time, shown with the number that it was sent as: nothing on the wire says which epoch that counts from.
    #[inline]
    pub(super) fn time(&mut self, span: Span, scalar: Scalar, raw: u64) {
        let node = self.scalar_node(span, scalar);
        match scalar {
            Scalar::Time(time) => self.tree.show_as(node, |out| {
                time.write(out, None);
                out.push_str(" (");
                out.number(raw);
                out.push(')');
            }),
            Scalar::Null => self.tree.show_as(node, |out| out.push_str("not set (0)")),
            _ => {}
        }
    }

    /// Gives the term being read the type that the wire declares for it.
    pub(super) fn declare(&mut self, declared: Type) {
        let entry = self.entry();
        entry.declared = Some(declared);
        entry.is_ari |= declared == Type::Ari;
    }

    /// Notes that what follows is read on a guess.
    pub(super) fn guess(&mut self) {
        self.state.is_guessing = true;
    }

    /// Reports a fault that a wrong guess could have caused.
    pub(super) fn report_unless_guessing(&mut self, rule: &'static Rule, span: Span, message: impl Message) {
        if !self.state.is_guessing {
            self.report(rule, span, message);
        }
    }

    /// Reads `count` type codes of one byte each as `field`; `name` knows those that the field does not.
    pub(super) fn type_bytes(
        &mut self,
        count: u64,
        field: &'static Field,
        name: impl Fn(u8) -> Option<&'static str>,
    ) -> Step<Span> {
        const EXPECTED: &str = "a list of types";
        let span = self.take(count.min(self.rest().len() as u64), EXPECTED)?;
        if self.tree.keeps_nodes() && !span.is_empty() {
            let list = self.tree.open(&field::TYPES, span.start());
            for (at, code) in span.range().zip(self.slice(span)).take(MAX_TERMS) {
                let node = self.tree.add(field, Span::at(at, 1), Stored::Uint((*code).into()));
                self.name_code(node, name(*code), (*code).into());
            }
            if let Some(beyond) = Some(span.start() + MAX_TERMS).filter(|beyond| *beyond < span.end()) {
                let rest = Span::new(beyond, span.end());
                self.tree.add(&field::UNREAD, rest, Stored::Raw(rest));
            }
            self.tree.close(list, span.end());
        }
        if count > span.len() as u64 { Err(self.fail(Flaw::Short(Some(count)), span, EXPECTED)) } else { Ok(span) }
    }

    /// Shows a number as `name (number)`.
    #[inline]
    pub(super) fn name_code(&mut self, node: NodeId, name: Option<&str>, code: u64) {
        if let Some(name) = name {
            self.tree.show_as(node, |out| out.named_number(Some(name), code));
        }
    }

    /// Whether reading stands at an end that is already known to come too early.
    pub(super) fn is_at_known_cut(&self) -> bool {
        self.state.cut_at == Some(self.position())
    }

    /// Makes a leaf of bytes that a finding has explained.
    pub(super) fn skip(&mut self, span: Span) {
        self.pass(span);
        if let Some(entry) = self.state.entries.get_mut(self.state.current) {
            entry.is_whole = false;
        }
        self.tree.add(&field::UNREAD, span, Stored::Raw(span));
    }

    /// Reads `what` from the next `length` bytes, a length that stands at `head`. A fault inside does not
    /// stop what follows; bytes left over are reported under `leftover`.
    pub(super) fn bounded(
        &mut self,
        (head, length): (Span, u64),
        leftover: &'static Rule,
        what: &'static str,
        read: impl FnOnce(&mut Self) -> Step,
    ) -> Step {
        let available = self.rest_span();
        let is_short = length > available.len() as u64;
        let outer_cut = self.state.cut_at;
        if is_short {
            self.fall_short(head.to(available), length, what);
        }
        self.limited(length, |decoder| decoder.fill(leftover, what, read));
        self.state.cut_at = outer_cut;
        if is_short { Err(Stop) } else { Ok(()) }
    }

    /// Notes that what is in sight is less than `length`, which `span` claims.
    #[cold]
    fn fall_short(&mut self, span: Span, length: u64, what: &str) {
        let available = self.rest_span();
        if self.state.cut_at.replace(available.end()) != Some(available.end()) {
            let message =
                format_args!("expected {what} of {}, found only {}", counted(length, "byte"), available.len());
            self.report_unless_guessing(D::rule_for(Flaw::Short(None)), span, message);
        }
    }

    /// Lets `read` take all that is in sight, and accounts for what it does not.
    #[inline]
    fn fill(&mut self, leftover: &'static Rule, what: &'static str, read: impl FnOnce(&mut Self) -> Step) {
        let was_guessing = self.state.is_guessing;
        let result = read(self);
        if result.is_err() || !self.is_done() {
            self.account_for_rest(result, leftover, what);
        }
        self.take_fault();
        self.state.is_guessing = was_guessing || self.state.entries.len() >= MAX_TERMS;
    }

    #[cold]
    fn account_for_rest(&mut self, result: Step, leftover: &'static Rule, what: &'static str) {
        let rest = self.rest_span();
        let is_known_cut = self.state.cut_at == Some(rest.end());
        let fault = self.take_fault().filter(|fault| !(fault.is_short() && is_known_cut));
        match (result, fault) {
            _ if self.state.is_guessing => {}
            (Err(Stop), Some(fault)) => {
                let rule = if fault.flaw == Flaw::TooDeep { &common::LIMIT } else { D::rule_for(fault.flaw) };
                self.report(rule, fault.span, fault.to_string());
            }
            // A length that was too large has been reported; what it swallowed is no second fault.
            (Ok(()), _) if !rest.is_empty() && (!is_known_cut || self.state.depth == 0) => {
                self.report(
                    leftover,
                    rest,
                    format_args!("expected the end of {what}, found {} more", counted(rest.len(), "byte")),
                );
            }
            _ => {}
        }
        if !rest.is_empty() {
            self.skip(rest);
        } else if let (Err(Stop), Some(entry)) = (result, self.state.entries.get_mut(self.state.current)) {
            entry.is_whole = false;
        }
    }

    /// Reads the CBOR string whose head was looked at, joining its pieces. Returns its content and its extent.
    #[inline(always)]
    pub(super) fn string(&mut self, head: Head, not_utf8: &'static Rule) -> Step<(Span, Span)> {
        let start = self.position();
        let what = if head.major() == Major::Text { "a text string" } else { "a byte string" };
        let content = if head.is_indefinite() { self.joined_string()? } else { self.cbor_content(head, what)? };
        let extent = self.since(start);
        if head.major() == Major::Text {
            self.check_text(content, extent, not_utf8);
        }
        Ok((content, extent))
    }

    fn check_text(&mut self, content: Span, extent: Span, not_utf8: &'static Rule) {
        let bytes = self.tree.bytes(content);
        if !bytes.is_ascii() && str::from_utf8(bytes).is_err() {
            self.report(not_utf8, extent, "expected UTF-8 text, found bytes that are not");
        }
    }

    #[cold]
    fn joined_string(&mut self) -> Step<Span> {
        let (item, _) = self.parse("a string in pieces", cbor::item)?;
        let joined: Vec<u8> = cbor::pieces(item).flat_map(|piece| &item[piece]).copied().collect();
        Ok(self.tree.keep_bytes(&joined))
    }

    /// Reads the CBOR item whose head was looked at, if it is a plain value. Returns it and its extent.
    #[inline(always)]
    pub(super) fn primitive(
        &mut self,
        head: Head,
        declared: Option<Type>,
        not_utf8: &'static Rule,
    ) -> Step<Option<(Scalar, Span)>> {
        let scalar = match (head.major(), head.initial) {
            (Major::Text, _) => {
                return self.string(head, not_utf8).map(|(content, extent)| Some((Scalar::Text(content), extent)));
            }
            (Major::Bytes, _) => {
                return self.string(head, not_utf8).map(|(content, extent)| Some((Scalar::Bytes(content), extent)));
            }
            (Major::Uint, _) => Some(Scalar::not_negative(head.argument, declared)),
            (Major::Negative, _) => i64::try_from(head.argument).ok().map(|magnitude| Scalar::Int(-1 - magnitude)),
            (_, cbor::FALSE | cbor::TRUE) => Some(Scalar::Bool(head.initial == cbor::TRUE)),
            (_, cbor::NULL) => Some(Scalar::Null),
            (_, cbor::UNDEFINED) => Some(Scalar::Undefined),
            _ => head.float().map(Scalar::Real),
        };
        let extent = Span::at(self.position(), head.size());
        Ok(scalar.inspect(|_| self.pass(extent)).map(|scalar| (scalar, extent)))
    }
}

/// The field and stored value of a scalar in a role.
fn leaf(role: Role, scalar: Scalar) -> (&'static Field, Stored) {
    let (plain, value) = match scalar {
        Scalar::Undefined => (&field::UNDEFINED, Stored::None),
        Scalar::Null => (&field::NULL, Stored::None),
        Scalar::Bool(value) => (&field::BOOL, Stored::Bool(value)),
        Scalar::Uint(value) => (&field::UINT, Stored::Uint(value)),
        Scalar::Int(value) => (&field::INT, Stored::Int(value)),
        Scalar::Real(value) => (&field::REAL, Stored::Real(value)),
        Scalar::Text(span) => (&field::TEXT, Stored::Raw(span)),
        Scalar::Bytes(span) => (&field::BYTES, Stored::Raw(span)),
        Scalar::Time(time) => (&field::INSTANT, Stored::Time(time)),
        Scalar::Duration(duration) => (&field::DURATION, Stored::Duration(duration)),
    };
    let field = match (role, scalar) {
        (Role::Nonce, Scalar::Uint(_)) => &field::NONCE,
        (Role::Nonce, Scalar::Bytes(_)) => &field::NONCE_BYTES,
        (Role::Nonce, Scalar::Null) => &field::NONCE_NULL,
        (Role::Created, Scalar::Time(_) | Scalar::Null) => &field::CREATED,
        (Role::Time, Scalar::Time(_) | Scalar::Null) => &field::TIME,
        (Role::Time, Scalar::Duration(_)) => &field::TIME_OFFSET,
        (Role::Start, Scalar::Time(_)) => &field::START_TIME,
        (Role::Start, Scalar::Duration(_)) => &field::START_DELAY,
        (Role::Period, Scalar::Duration(_)) => &field::PERIOD,
        (Role::Runs, Scalar::Uint(_)) => &field::RUNS,
        (Role::Evaluations, Scalar::Uint(_)) => &field::EVALUATIONS,
        (Role::Recipient, Scalar::Text(_)) => &field::RECIPIENT,
        (Role::Agent, Scalar::Text(_)) => &field::AGENT_NAME,
        (Role::Column, Scalar::Text(_)) => &field::COLUMN,
        _ => plain,
    };
    (field, value)
}
