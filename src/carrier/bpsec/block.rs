//! The abstract security block: the data of a BIB or BCB (RFC 9172 §3.6).

use smallvec::SmallVec;

use super::BCB;
use crate::{
    carrier::bundle::{Bundle, Eid, v7},
    support::text::put,
    tree::{Field, FieldType, Span, Stored, Tree, name_in},
    wire::{
        Flaw, Reader, Step,
        cbor::{self, Major},
    },
};

crate::tree::fields! {
    TARGETS: None "bpsec.asb.targets" "Targets" "The blocks that are protected";
    TARGET: Uint "bpsec.asb.target" "Target" "The number of a protected block; 0 is the primary block";
    CONTEXT: Int "bpsec.asb.ctxid" "Context" "The security context" .names(&[(1, "BIB-HMAC-SHA2"), (2, "BCB-AES-GCM"), (3, "COSE")]);
    FLAGS: Uint "bpsec.asb.flags" "Flags" "The security context flags" .bits(&[&HAS_PARAMETERS]);
    HAS_PARAMETERS: Bool "bpsec.asb.flags.has_params" "Has parameters" "Parameters follow the security source" .mask(0x01);
    SOURCE: Text "bpsec.asb.secsrc.uri" "Security source" "The node that added the block; keys are chosen by it";
    PARAMETERS: None "bpsec.asb.params" "Parameters" "The context's parameters";
    PARAMETER: None "bpsec.asb.param" "Parameter" "One parameter";
    PARAMETER_ID: Int "bpsec.asb.param.id" "Id" "Which parameter it is";
    RESULTS: None "bpsec.asb.results" "Results" "A list of results for each target";
    TARGET_RESULTS: None "bpsec.asb.target_results" "For one target" "The results for one target";
    RESULT: None "bpsec.asb.result" "Result" "One result";
    RESULT_ID: Int "bpsec.asb.result.id" "Id" "Which result it is";
    VALUE: Bytes "bpsec.asb.value" "Value" "The CBOR value of a parameter or result that is not known";
    SHA_VARIANT: Uint "bpsec.defaultsc.shavar" "SHA variant" "The hash of the HMAC" .names(&[(5, "SHA-256"), (6, "SHA-384"), (7, "SHA-512")]);
    AES_VARIANT: Uint "bpsec.defaultsc.aesvar" "AES variant" "The size of the key" .names(&[(1, "AES-128-GCM"), (3, "AES-256-GCM")]);
    WRAPPED_KEY: Bytes "bpsec.defaultsc.wrappedkey" "Wrapped key" "The key as it travels, encrypted under another";
    IV: Bytes "bpsec.defaultsc.iv" "Initialization vector" "The nonce of AES-GCM";
    SCOPE: Uint "bpsec.defaultsc.scope" "Scope" "What else is authenticated" .bits(&[&SCOPE_PRIMARY, &SCOPE_TARGET, &SCOPE_SECURITY]);
    SCOPE_PRIMARY: Bool "bpsec.defaultsc.scope.pri_block" "Primary block" "The primary block is authenticated" .mask(0x01);
    SCOPE_TARGET: Bool "bpsec.defaultsc.scope.tgt_head" "Target's header" "The target's type, number and flags are authenticated" .mask(0x02);
    SCOPE_SECURITY: Bool "bpsec.defaultsc.scope.sec_head" "Security block's header" "This block's type, number and flags are authenticated" .mask(0x04);
    HMAC: Bytes "bpsec.defaultsc.hmac" "HMAC" "The expected HMAC";
    TAG: Bytes "bpsec.defaultsc.authtag" "Authentication tag" "The tag of AES-GCM";
}

pub(super) const HMAC_SHA2: i64 = 1;
pub(super) const AES_GCM: i64 = 2;
/// The most targets, parameters or results of one block.
const MAX_ENTRIES: u64 = 64;

#[derive(Clone, Copy, Debug)]
enum Item {
    Number(u64),
    Bytes(Span),
}

/// The parameters, or one target's results, that the default contexts define.
#[derive(Clone, Debug, Default)]
pub(super) struct Items(SmallVec<[(&'static Field, Item); 4]>);

impl Items {
    pub(super) fn number(&self, field: &Field) -> Option<u64> {
        self.0.iter().find_map(|item| {
            if let (true, Item::Number(number)) = (item.0 == field, item.1) { Some(number) } else { None }
        })
    }

    pub(super) fn bytes<'a>(&self, field: &Field, source: &'a [u8]) -> Option<&'a [u8]> {
        self.0.iter().find_map(|item| {
            if let (true, Item::Bytes(span)) = (item.0 == field, item.1) { Some(&source[span.range()]) } else { None }
        })
    }
}

#[derive(Clone, Debug)]
pub(in crate::carrier) struct SecurityBlock {
    pub(super) targets: SmallVec<[u64; 4]>,
    pub(super) context: i64,
    pub(super) source: Eid,
    pub(super) parameters: Items,
    pub(super) results: Vec<Items>,
}

fn list<T, C: FromIterator<T>>(
    reader: &mut Reader<'_>,
    field: &'static Field,
    mut entry: impl FnMut(&mut Reader<'_>) -> Step<T>,
) -> Step<C> {
    let start = reader.position();
    reader.cbor_array(field, |reader, count| match count {
        ..=MAX_ENTRIES => (0..count).map(|_| entry(reader)).collect(),
        _ => Err(reader.fail(Flaw::Unexpected("more"), reader.since(start), "at most 64 entries")),
    })
}

fn integer(reader: &mut Reader<'_>, field: &'static Field) -> Step<i64> {
    let (head, span) = reader.look(field.label(), cbor::head)?;
    let number = head
        .integer()
        .and_then(|number| i64::try_from(number).ok())
        .ok_or_else(|| reader.unexpected(head, "an integer"))?;
    reader.pass(span);
    reader.tree.add(field, span, Stored::Int(number));
    Ok(number)
}

pub(in crate::carrier) fn security_block(reader: &mut Reader<'_>) -> Step<SecurityBlock> {
    let targets = list(reader, &TARGETS, |reader| reader.cbor_uint(&TARGET))?;
    let context = integer(reader, &CONTEXT)?;
    let flags = reader.cbor_uint(&FLAGS)?;
    let source = v7::eid(reader, &SOURCE)?;
    let bytes = reader.source();
    reader.summarize(|out| {
        put!(out, "{} by {}", name_in(CONTEXT.names, context).unwrap_or("a local context"), source.to_text(bytes))
    });
    let (known_parameters, known_results): (&[_], &[_]) = match context {
        HMAC_SHA2 => (&[&SHA_VARIANT, &WRAPPED_KEY, &SCOPE], &[&HMAC]),
        AES_GCM => (&[&IV, &AES_VARIANT, &WRAPPED_KEY, &SCOPE], &[&TAG]),
        _ => (&[], &[]),
    };
    let parameters = if HAS_PARAMETERS.is_set(flags) {
        items(reader, [&PARAMETERS, &PARAMETER, &PARAMETER_ID], known_parameters)?
    } else {
        Items::default()
    };
    let results =
        list(reader, &RESULTS, |reader| items(reader, [&TARGET_RESULTS, &RESULT, &RESULT_ID], known_results))?;
    Ok(SecurityBlock { targets, context, source, parameters, results })
}

/// `[[id, value], …]`; `known` has the fields of the ids from 1.
fn items(reader: &mut Reader<'_>, [all, one, id]: [&'static Field; 3], known: &[&'static Field]) -> Step<Items> {
    let item = |reader: &mut Reader<'_>, _| {
        let field = usize::try_from(integer(reader, id)?).ok().and_then(|id| known.get(id.checked_sub(1)?)).copied();
        Ok(match (field, field.map(Field::value_type), reader.peek().map(Major::of)) {
            (Some(field), Some(FieldType::Uint), Some(Major::Uint)) => {
                Some((field, Item::Number(reader.cbor_uint(field)?)))
            }
            (Some(field), Some(FieldType::Bytes), Some(Major::Bytes)) => {
                Some((field, Item::Bytes(reader.cbor_string(Major::Bytes, field)?)))
            }
            _ => reader.cbor_opaque(&VALUE).map(|_| None)?,
        })
    };
    let found: Vec<_> = list(reader, all, |reader| reader.cbor_array(one, item))?;
    Ok(Items(found.into_iter().flatten().collect()))
}

/// The numbers of the blocks that some BCB has as targets.
pub(in crate::carrier) fn encrypted_blocks(bundle: &Bundle, source: &[u8]) -> Vec<u64> {
    let targets = |data| {
        list::<_, Vec<_>>(&mut Reader::new(source, data, &mut Tree::default(), ()), &TARGETS, |reader| {
            reader.cbor_uint(&TARGET)
        })
        .ok()
    };
    bundle.blocks.iter().filter(|block| block.kind == BCB).filter_map(|block| targets(block.data)).flatten().collect()
}
