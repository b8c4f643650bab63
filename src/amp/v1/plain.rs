//! The ARIs that nothing can be wrong with, as nearly all are. Where no nodes are kept, they are read in one go.
//!
//! Whatever is not found here is read part by part, and that gives the same terms for these too.

use super::{Decoder, ari::by_parts, reference};
use crate::{
    amp::{
        Reference,
        reference::Part,
        term::{Kind, Role, Scalar},
    },
    model::{Type, ari::is_id_text},
    support::ascii::all_bytes,
    tree::Span,
    wire::{Step, cbor},
};

/// Reads an ARI.
pub(super) fn ari(decoder: &mut Decoder<'_>, role: Role) -> Step {
    match decoder.rest() {
        [0x84, ..] => object::<false>(decoder, role),
        [0x85, ..] => object::<true>(decoder, role),
        [0x82, 2..=7, ..] => literal(decoder, role, |input| input.typed_scalar()),
        [0x82, ..] => by_parts(decoder, role),
        _ => literal(decoder, role, |input| Some((input.scalar()?, None))),
    }
}

#[inline(never)]
fn literal(
    decoder: &mut Decoder<'_>,
    role: Role,
    read: impl FnOnce(&mut Input<'_>) -> Option<(Scalar, Option<Type>)>,
) -> Step {
    let mut input = Input::of(decoder);
    let Some((scalar, declared)) = read(&mut input) else { return by_parts(decoder, role) };
    decoder.whole_ari(role, input.position(), Kind::Scalar(scalar), declared)
}

#[inline(never)]
fn object<const HAS_PARAMETERS: bool>(decoder: &mut Decoder<'_>, role: Role) -> Step {
    let mut input = Input::of(decoder);
    let Some(reference) = input.reference(HAS_PARAMETERS) else { return by_parts(decoder, role) };
    if !HAS_PARAMETERS {
        return decoder.whole_reference(role, input.position(), reference);
    }
    decoder.term_as(role, true, |decoder| {
        decoder.pass(Span::new(decoder.position(), input.position()));
        decoder.refer_to(reference);
        reference::parameters(decoder, false)
    })
}

struct Input<'a> {
    /// The bytes that spans count in.
    source: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Input<'a> {
    #[inline(always)]
    fn of(decoder: &Decoder<'a>) -> Self {
        Self { source: decoder.source(), rest: decoder.rest() }
    }

    #[inline(always)]
    fn position(&self) -> usize {
        self.source.len() - self.rest.len()
    }

    #[inline(always)]
    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    /// The argument of a head whose first byte was read.
    #[inline(always)]
    fn argument(&mut self, initial: u8) -> Option<u64> {
        let argument;
        (self.rest, argument) = cbor::argument_of(initial, self.rest).ok()?;
        Some(argument)
    }

    /// The content of a string whose first byte was read, if it passes `test`.
    #[inline(always)]
    fn content(&mut self, initial: u8, test: impl Fn(&[u8]) -> bool) -> Option<Span> {
        let length = self.argument(initial)?.try_into().ok()?;
        let start = self.position();
        test(self.rest.split_off(..length)?).then(|| Span::at(start, length))
    }

    #[inline(always)]
    fn scalar(&mut self) -> Option<Scalar> {
        let initial = self.byte()?;
        match initial {
            0x00..0x20 => self.argument(initial).map(Scalar::Uint),
            0x60..0x80 => self.content(initial, |text| all_bytes(text, |byte| byte.is_ascii())).map(Scalar::Text),
            cbor::FALSE | cbor::TRUE => Some(Scalar::Bool(initial == cbor::TRUE)),
            cbor::NULL => Some(Scalar::Null),
            cbor::UNDEFINED => Some(Scalar::Undefined),
            _ => None,
        }
    }

    /// `[type, value]`.
    #[inline(always)]
    fn typed_scalar(&mut self) -> Option<(Scalar, Option<Type>)> {
        self.byte();
        let declared = Type::from_v1_code(self.byte()?.into())?;
        let (_, most) = declared.range()?;
        let initial = self.byte().filter(|initial| *initial < 0x20)?;
        let value = self.argument(initial).filter(|value| i128::from(*value) <= most)?;
        Some((Scalar::not_negative(value, Some(declared)), Some(declared)))
    }

    #[inline(always)]
    fn name(&mut self, initial: u8) -> Option<Span> {
        if matches!(initial, 0x60..0x80) { self.content(initial, is_id_text) } else { None }
    }

    #[inline(always)]
    fn id(&mut self) -> Option<Part> {
        match self.byte()? {
            small @ ..24 => Some(Part::Number(small.into())),
            initial @ ..0x40 => {
                let magnitude = i32::try_from(self.argument(initial)?).ok()?;
                Some(Part::Number(if initial < 0x20 { magnitude } else { !magnitude }.into()))
            }
            initial => self.name(initial).map(Part::Name),
        }
    }

    /// `[organization, model, type, object`, up to any parameters.
    #[inline(always)]
    fn reference(&mut self, has_parameters: bool) -> Option<Reference> {
        self.byte();
        let (organization, model) = (self.id()?, self.id()?);
        let is_user_defined = reference::is_odm(model, |name| &self.source[name.range()]);
        let code = 0x1f - i64::from(self.byte().filter(|code| (0x20..0x38).contains(code))?);
        let kind = Type::from_v1_code(code)?;
        let object = self.id().filter(|object| !matches!(object, Part::Number(..0)))?;
        let is_odd = is_user_defined && !reference::fits_odm(kind);
        let (kind, type_id) = (Some(kind), Part::Number(code));
        (!is_odd).then(|| Reference {
            kind,
            collection: kind,
            type_id,
            organization,
            model,
            object,
            has_parameters,
            is_user_defined,
            ..Reference::default()
        })
    }
}
