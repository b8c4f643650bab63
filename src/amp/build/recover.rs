//! Going on after a fault, and drawing no second finding from it.

use super::{Decoder, MAX_TERMS, Syntax};
use crate::{
    amp::field,
    support::text::counted,
    tree::{Message, Rule, Span, Stored, common},
    wire::{Flaw, Step, Stop},
};

impl<D: Syntax> Decoder<'_, D> {
    /// Notes that what follows is read on a guess.
    pub(in crate::amp) fn guess(&mut self) {
        self.state.is_guessing = true;
    }

    /// Reports a fault that a wrong guess could have caused.
    pub(in crate::amp) fn report_unless_guessing(&mut self, rule: &'static Rule, span: Span, message: impl Message) {
        if !self.state.is_guessing {
            self.report(rule, span, message);
        }
    }

    /// Whether reading stands at an end that is already known to come too early.
    pub(in crate::amp) fn is_at_known_cut(&self) -> bool {
        self.state.cut_at == Some(self.position())
    }

    /// Makes a leaf of bytes that a finding has explained.
    pub(in crate::amp) fn skip(&mut self, span: Span) {
        self.pass(span);
        if let Some(entry) = self.state.entries.get_mut(self.state.current) {
            entry.is_whole = false;
        }
        self.tree.add(&field::UNREAD, span, Stored::Raw(span));
    }

    /// Reads `what` from the next `length` bytes, a length that stands at `head`. A fault inside does not
    /// stop what follows; bytes left over are reported under `leftover`.
    pub(in crate::amp) fn bounded(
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
    pub(super) fn fill(&mut self, leftover: &'static Rule, what: &'static str, read: impl FnOnce(&mut Self) -> Step) {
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
}
