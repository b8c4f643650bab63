//! The MID: `flags, [issuer], [nickname], OID, [parameters], [tag]`.

use std::sync::Arc;

use nom::{Parser, multi::length_data};
use smallvec::SmallVec;

use super::{Decoder, field, rule, types, value::Place, values};
use crate::{
    amp::{Reference, field as shared, reference::Part, term::Role},
    model::{Definition, Id, Type, Variant},
    support::text::Append,
    wire::{Parsed, Step, sdnv::sdnv},
};

/// Every ADM of this time lies under 1.3.6.1.2.3.
const ADM_ROOT: [u64; 6] = [1, 3, 6, 1, 2, 3];
/// For each ADM: its first nickname, the nickname of its root, and its arc.
const NICKNAMES: [(u64, u64, u64); 3] = [(0, 8, 3), (10, 18, 1), (40, 49, 9)];
/// `dtnmp` has no collections by kind; its tables number an object by its last two arcs, so.
const DTNMP_GROUP: u64 = 1000;

type Arcs = SmallVec<[u64; 12]>;

/// An MC, whose MIDs become items of the term being read.
pub(super) fn collection(decoder: &mut Decoder<'_, '_>) -> Step {
    (0..decoder.sdnv(&shared::COUNT)?).try_for_each(|_| decoder.term(Role::Item, mid))
}

/// A MID, as the term being read.
pub(super) fn mid(decoder: &mut Decoder<'_, '_>) -> Step {
    if decoder.is_done() {
        return decoder.take(1, "a MID").map(drop);
    }
    decoder.refer(|decoder, reference| {
        let flags = flags(decoder, reference)?;
        if field::HAS_ISSUER.is_set(flags) {
            reference.organization = Part::unsigned(decoder.sdnv(&field::ISSUER)?);
        }
        let nickname = if field::COMPRESSED.is_set(flags) { Some(decoder.sdnv(&field::NICKNAME)?) } else { None };
        reference.is_user_defined = field::HAS_ISSUER.is_set(flags) || field::HAS_TAG.is_set(flags);
        oid(decoder, nickname, reference)?;
        // ION takes a MID that ends with its buffer as having no parameters, whatever its flags say.
        if field::HAS_PARAMETERS.is_set(flags) && (!decoder.is_done() || decoder.is_at_known_cut()) {
            reference.has_parameters = true;
            let definition = definition_of(decoder, reference);
            if decoder.syntax().variant == Variant::Agent02 {
                values::tdc(decoder, Place::parameter_of(definition.as_deref()))?;
            } else {
                values::untyped_parameters(decoder, definition.as_deref())?;
            }
        }
        if field::HAS_TAG.is_set(flags) {
            reference.revision = Part::unsigned(decoder.sdnv(&field::TAG)?);
        }
        Ok(())
    })
}

fn flags(decoder: &mut Decoder<'_, '_>, reference: &mut Reference) -> Step<u64> {
    let flags = decoder.number(1, &field::FLAGS)?;
    let (span, nibble) = (decoder.since(decoder.position() - 1), field::KIND.extract(flags));
    reference.kind = types::kind(decoder.syntax().variant, nibble);
    let node = decoder.tree.add_number(&field::KIND, span, flags);
    decoder.name_code(node, reference.kind.map(Type::name), nibble);
    if reference.kind.is_none() {
        reference.is_faulty = true;
        decoder.report_unless_guessing(
            &rule::KIND,
            span,
            format_args!("expected a kind of object in the low nibble, found {nibble}"),
        );
        decoder.guess();
    }
    Ok(flags)
}

fn oid(decoder: &mut Decoder<'_, '_>, nickname: Option<u64>, reference: &mut Reference) -> Step {
    let (octets, span) = decoder.parse("an OID", blob)?;
    let content = decoder.since(span.end() - octets.len());
    let arcs = arcs(nickname, octets);
    let value = decoder.tree.made(|out| dotted(out, nickname, octets, true));
    decoder.tree.add(&field::OID, span, value);
    if arcs.is_none() {
        reference.is_faulty = true;
        decoder.report_unless_guessing(
            &rule::OID,
            span,
            "expected an OID of whole arcs, found one that is empty or ends inside an arc",
        );
    }
    (reference.model, reference.object) = (nickname.map_or(Part::Absent, Part::unsigned), Part::Name(content));
    let is_dtnmp = decoder.syntax().variant == Variant::Dtnmp;
    let in_adm = arcs.as_deref().and_then(|arcs| arcs.strip_prefix(&ADM_ROOT)).filter(|_| !reference.is_user_defined);
    match in_adm {
        Some(&[model, group, index]) if is_dtnmp && index < DTNMP_GROUP => {
            // Only later variants have nicknames.
            reference.collection = if nickname.is_some() { Some(Type::Namespace) } else { reference.kind };
            (reference.model, reference.object) =
                (Part::unsigned(model), Part::unsigned(group.wrapping_mul(DTNMP_GROUP).wrapping_add(index)));
        }
        Some(&[model, collection, index]) if !is_dtnmp && types::collection(collection).is_some() => {
            reference.collection = types::collection(collection);
            (reference.model, reference.object) = (Part::unsigned(model), Part::unsigned(index));
        }
        _ => reference.is_user_defined = true,
    }
    Ok(())
}

pub(super) fn blob(input: &[u8]) -> Parsed<'_, &[u8]> {
    length_data(sdnv.map(|length| usize::try_from(length).unwrap_or(usize::MAX))).parse_complete(input)
}

/// The arcs of an OID. A known nickname is expanded; an unknown one adds nothing.
fn arcs(nickname: Option<u64>, mut octets: &[u8]) -> Option<Arcs> {
    let mut arcs = Arcs::new();
    match nickname {
        Some(nickname) => {
            if let Some((first, root, model)) = NICKNAMES
                .into_iter()
                .find(|(first, root, _)| (*first..first + 8).contains(&nickname) || nickname == *root)
            {
                arcs.extend(ADM_ROOT.into_iter().chain([model]).chain((nickname != root).then(|| nickname - first)));
            }
        }
        None => {
            let joint;
            (octets, joint) = sdnv(octets).ok()?;
            let first = (joint / 40).min(2);
            arcs.extend([first, joint - 40 * first]);
        }
    }
    while !octets.is_empty() {
        let arc;
        (octets, arc) = sdnv(octets).ok()?;
        arcs.push(arc);
    }
    (!arcs.is_empty()).then_some(arcs)
}

/// An OID in dotted form. A nickname that is not expanded stands first, like an arc.
pub(in crate::amp) fn dotted(out: &mut String, nickname: Option<u64>, octets: &[u8], expands: bool) {
    const UNKNOWN_NICKNAME: u64 = u64::MAX;
    let Some(arcs) = arcs(nickname.map(|nickname| if expands { nickname } else { UNKNOWN_NICKNAME }), octets) else {
        return out.hex(octets);
    };
    let mut separator = "";
    if let Some(nickname) = nickname.filter(|_| !expands || !arcs.starts_with(&ADM_ROOT)) {
        out.number(nickname);
        separator = ".";
    }
    for arc in arcs {
        out.push_str(std::mem::replace(&mut separator, "."));
        out.number(arc);
    }
}

pub(super) fn definition_of(decoder: &Decoder<'_, '_>, reference: &Reference) -> Option<Arc<Definition>> {
    let (Part::Number(model), Part::Number(index), true) =
        (reference.model, reference.object, reference.is_consistent())
    else {
        return None;
    };
    let syntax = &decoder.state.syntax;
    let model = syntax.catalog.model(syntax.variant.family(), Id::Number(0), Id::Number(model))?;
    model.object(reference.collection?, Id::Number(index)).cloned()
}

/// Moves past an MC without reading it; parameters have the extent of a DC in every variant.
pub(super) fn skip_collection(input: &[u8]) -> Option<&[u8]> {
    let number = |input| sdnv(input).ok().map(|(rest, _)| rest);
    let (rest, count) = sdnv(input).ok()?;
    (0..count).try_fold(rest, |rest, _| {
        let (flags, mut rest) = rest.split_first().map(|(flags, rest)| (u64::from(*flags), rest))?;
        for flag in [&field::HAS_ISSUER, &field::COMPRESSED] {
            rest = if flag.is_set(flags) { number(rest)? } else { rest };
        }
        (rest, _) = blob(rest).ok()?;
        if field::HAS_PARAMETERS.is_set(flags) && !rest.is_empty() {
            let (after, count) = sdnv(rest).ok()?;
            rest = values::skip_blobs(after, count)?;
        }
        if field::HAS_TAG.is_set(flags) { number(rest) } else { Some(rest) }
    })
}
