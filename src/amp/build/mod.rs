//! What the three decoders share: writing terms beside nodes, and going on after a fault.

mod leaf;
mod primitive;
mod recover;

use super::{
    Pdu, Reference, field,
    term::{Entry, Kind, Role},
};
use crate::{
    model::{Catalog, Type},
    support::append,
    tree::{Detail, NodeId, Rule, Span, Stored, Time, common},
    wire::{Flaw, MAX_DEPTH, Reader, Step, Stop},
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
        self.term_as(role, false, read)
    }

    /// As [`Self::term`], for one that may be known for an ARI beforehand.
    #[inline(always)]
    pub(super) fn term_as<T>(&mut self, role: Role, is_ari: bool, read: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let outer = self.open_term(role, is_ari)?;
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
    fn open_term(&mut self, role: Role, is_ari: bool) -> Step<usize> {
        let (start, index) = (self.position(), self.admit_term()?);
        let node = self.tree.open(&field::ITEM, start);
        append(self.state.entries, || Entry { is_ari, node, ..Entry::new(index, role, Span::at(start, 0)) });
        self.state.depth += 1;
        Ok(std::mem::replace(&mut self.state.current, index))
    }

    /// Takes the bytes up to `end` as an ARI that has no children and no node.
    #[inline(always)]
    pub(super) fn whole_ari(&mut self, role: Role, end: usize, kind: Kind, declared: Option<Type>) -> Step {
        let (span, index) = (Span::new(self.position(), end), self.admit_term()?);
        append(self.state.entries, || Entry { kind, declared, is_ari: true, ..Entry::new(index, role, span) });
        self.pass(span);
        Ok(())
    }

    /// As [`Self::whole_ari`], for a reference.
    #[inline(always)]
    pub(super) fn whole_reference(&mut self, role: Role, end: usize, reference: Reference) -> Step {
        let term = self.next_index() as u32;
        self.whole_ari(role, end, Kind::Object(self.state.references.len() as u32), None)?;
        append(self.state.references, || Reference { term, ..reference });
        Ok(())
    }

    /// The index of the next term, if the limits allow one.
    #[inline(always)]
    fn admit_term(&mut self) -> Step<usize> {
        let index = self.next_index();
        if self.state.depth > MAX_DEPTH + 2 || index >= MAX_TERMS { Err(self.refuse_term()) } else { Ok(index) }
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
            Kind::Message(message) => (&field::KIND, Stored::Made(self.tree.keep(message.kind().name()))),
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

    /// Gives the term being read the type that the wire declares for it.
    pub(super) fn declare(&mut self, declared: Type) {
        let entry = self.entry();
        entry.declared = Some(declared);
        entry.is_ari |= declared == Type::Ari;
    }
}
