//! EXECSET and RPTSET (draft-ietf-dtn-ari §5.2).

use super::{
    Decoder,
    ari::{self, ari, describe},
    rule,
};
use crate::{
    amp::term::{Entry, Kind, MessageType, Role, Scalar},
    model::Type,
    support::text::counted,
    tree::Rule,
    wire::{Step, cbor::Major},
};

pub(super) fn execution_set(decoder: &mut Decoder<'_>, count: u64) -> Step {
    decoder.begin(Kind::Message(MessageType::ExecSet));
    if count == 0 {
        return lacks(decoder, &rule::SET_SHAPE, "a nonce");
    }
    nonce(decoder)?;
    for _ in 1..count {
        let index = decoder.next_index();
        let target = ari(decoder, Role::Item)?;
        if !matches!(target.kind, Kind::List) {
            check_target(decoder, &target);
            continue;
        }
        let mut next = index + 1;
        while let Some(step) = decoder.entry_at(next).copied() {
            check_target(decoder, &step);
            next = step.end as usize;
        }
    }
    if count == 1 { lacks(decoder, &rule::SET_EMPTY, "a target") } else { Ok(()) }
}

#[inline(always)]
fn check_target(decoder: &mut Decoder<'_>, target: &Entry) {
    let kind = decoder.reference_of(target).map(|reference| reference.kind);
    if target.is_whole && !matches!(kind, Some(None | Some(Type::Ctrl | Type::Const | Type::Var | Type::Edd))) {
        let found = describe(decoder, target.index);
        decoder.report(&rule::TARGET, target.span, format_args!("expected a control or a macro, found {found}"));
    }
}

pub(super) fn reporting_set(decoder: &mut Decoder<'_>, count: u64) -> Step {
    decoder.begin(Kind::Message(MessageType::RptSet));
    if count == 0 {
        return lacks(decoder, &rule::SET_SHAPE, "a nonce");
    }
    nonce(decoder)?;
    if count == 1 {
        return lacks(decoder, &rule::SET_SHAPE, "a reference time");
    }
    decoder.term(Role::Time, |decoder| ari::time(decoder, Type::Tp))?;
    (2..count).try_for_each(|_| decoder.term(Role::Item, report))?;
    if count == 2 { lacks(decoder, &rule::SET_EMPTY, "a report") } else { Ok(()) }
}

fn report(decoder: &mut Decoder<'_>) -> Step {
    const EXPECTED: &str = "a report: an array of time, source and items";
    let (head, _) = decoder.look_at_head("a report")?;
    if head.major() != Major::Array {
        return ari::reject(decoder, &rule::SET_SHAPE, EXPECTED, head.describe());
    }
    if let count @ ..2 = decoder.count_entries(head) {
        return ari::reject(decoder, &rule::SET_SHAPE, EXPECTED, &format!("an array of {}", counted(count, "item")));
    }
    decoder.begin(Kind::Report);
    ari::enclosed(decoder, head, None, |decoder, count| {
        decoder.term(Role::Time, |decoder| ari::time(decoder, Type::Td))?;
        let source = ari(decoder, Role::Source)?;
        let is_object = decoder.reference_of(&source).is_some_and(|reference| !reference.is_namespace());
        if matches!(source.kind, Kind::List) {
            decoder.report(
                &rule::INLINE_SOURCE,
                source.span,
                "expected a reference as the source, found an inline template, as dtnma-tools sends",
            );
        } else if source.is_whole && !is_object {
            let found = describe(decoder, source.index);
            decoder.report(
                &rule::REPORT_SOURCE,
                source.span,
                format_args!("expected a reference to an object as the source, found {found}"),
            );
        }
        ari::items(decoder, count - 2)
    })
}

fn nonce(decoder: &mut Decoder<'_>) -> Step {
    let nonce = ari(decoder, Role::Nonce)?;
    let is_valid = matches!(nonce.kind, Kind::Scalar(Scalar::Null | Scalar::Uint(_) | Scalar::Bytes(_)))
        && nonce.declared.is_none();
    if nonce.is_whole && !is_valid {
        let found = describe(decoder, nonce.index);
        decoder.report(
            &rule::NONCE,
            nonce.span,
            format_args!("expected null, an unsigned integer or bytes as the nonce, found {found}"),
        );
    }
    Ok(())
}

fn lacks(decoder: &mut Decoder<'_>, rule: &'static Rule, what: &str) -> Step {
    let start = decoder.entry().span.start();
    decoder.report(rule, decoder.since(start), format_args!("expected {what}, found the end of the set"));
    Ok(())
}
