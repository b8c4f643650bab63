//! Checking a whole bundle: BCBs first, since BIBs are over plaintext and may be encrypted themselves.

use super::{
    BCB, BIB, Keys, Protection, Security,
    block::{self, AES_GCM, HMAC_SHA2, Items, SecurityBlock, security_block},
    crypto,
};
use crate::{
    carrier::{
        Protocol, SourceKind,
        bundle::{Block, Bundle, v7},
        rule,
        trail::Location,
        walk::{Data, Walk},
    },
    tree::{Field, Rule, Severity, Span},
    wire::cbor::{self, Major},
};

/// The most targets that are checked in one bundle.
const MAX_OPERATIONS: usize = 64;
const DEFAULT_SCOPE: u64 = 7;
const DEFAULT_SHA_VARIANT: u64 = 6;
const DEFAULT_AES_VARIANT: u64 = 3;
const PRIMARY: u64 = 0;

/// What became of a bundle's payload.
pub(in crate::carrier) struct Protected {
    pub(in crate::carrier) security: Security,
    pub(in crate::carrier) plaintext: Option<Vec<u8>>,
    /// It is ciphertext, and stays so.
    pub(in crate::carrier) is_encrypted: bool,
}

/// Why an operation did not succeed.
type Refusal = (&'static Rule, String);

/// `source` holds the bundle's blocks, but for the payload's data.
pub(in crate::carrier) fn process(
    walk: &mut Walk<'_>,
    version: Protocol,
    bundle: &Bundle,
    source: &[u8],
    payload: Data<'_>,
) -> Protected {
    let has = |kinds: &[u64]| bundle.blocks.iter().any(|block| kinds.contains(&block.kind));
    let plain = |payload, is_encrypted| Protected {
        security: Security { payload, covers_primary: false },
        plaintext: None,
        is_encrypted,
    };
    const V6_INTEGRITY: u64 = 3;
    const V6_CONFIDENTIALITY: u64 = 4;
    if version == Protocol::Bpv6 && has(&[V6_INTEGRITY, V6_CONFIDENTIALITY]) {
        walk.report_layer(&rule::SECURITY_UNSUPPORTED, "the security blocks of BPv6 are not checked");
        return plain(Protection::NoKey, false);
    }
    if version == Protocol::Bpv6 || !has(&[BIB, BCB]) {
        return plain(Protection::Unprotected, false);
    }
    let primary = v7::unfragmented(&source[bundle.primary.range()]).unwrap_or_default();
    let (keys, security) =
        (walk.state.keys.clone(), Security { payload: Protection::Unprotected, covers_primary: false });
    let encrypted = block::encrypted_blocks(bundle, source);
    let mut processor =
        Processor { bundle, source, payload, primary, keys, encrypted, decrypted: Vec::new(), security, operations: 0 };
    for kind in [BCB, BIB] {
        bundle.blocks.iter().filter(|block| block.kind == kind).for_each(|block| processor.block(walk, block));
    }
    let payload_number = bundle.payload().map(|block| block.number);
    let Processor { security, encrypted, decrypted, .. } = processor;
    let mut plaintext = None;
    for (number, bytes) in decrypted {
        if Some(number) == payload_number {
            plaintext = Some(bytes);
        } else if bundle.blocks.iter().any(|block| (block.number, block.kind) == (number, BIB)) {
            let trail = walk.trail();
            let at = Location {
                source: trail.add_source(SourceKind::DecryptedBlock, &bytes),
                span: Span::at(0, bytes.len()),
            };
            trail.layers.push((Protocol::SecurityBlock, at));
        }
    }
    Protected {
        security,
        is_encrypted: plaintext.is_none() && payload_number.is_some_and(|number| encrypted.contains(&number)),
        plaintext,
    }
}

struct Processor<'a> {
    bundle: &'a Bundle,
    source: &'a [u8],
    payload: Data<'a>,
    primary: Vec<u8>,
    keys: Keys,
    encrypted: Vec<u64>,
    decrypted: Vec<(u64, Vec<u8>)>,
    security: Security,
    operations: usize,
}

impl Processor<'_> {
    fn is_payload(&self, number: u64) -> bool {
        self.bundle.payload().is_some_and(|payload| payload.number == number)
    }

    fn on_wire(&self, block: &Block) -> &[u8] {
        if self.is_payload(block.number) { self.payload.bytes() } else { &self.source[block.data.range()] }
    }

    /// A block's plaintext, unless it is encrypted for good.
    fn plaintext(&self, block: &Block) -> Option<&[u8]> {
        let decrypted = self.decrypted.iter().find(|(number, _)| *number == block.number).map(|(_, bytes)| &bytes[..]);
        decrypted.or_else(|| (!self.encrypted.contains(&block.number)).then(|| self.on_wire(block)))
    }

    fn raise(&mut self, protection: Protection) {
        self.security.payload = self.security.payload.max(protection);
    }

    fn block(&mut self, walk: &mut Walk<'_>, holder: &Block) {
        let Some(bytes) = self.plaintext(holder).map(<[u8]>::to_vec) else {
            self.security.covers_primary = true;
            return self.raise(Protection::NoKey);
        };
        let name = if holder.kind == BIB { "BIB" } else { "BCB" };
        // In a reassembled bundle the block lay in another fragment than the one on the trail.
        let report = |walk: &mut Walk<'_>, (rule, message): Refusal, is_on_trail: bool| {
            if is_on_trail { walk.report(rule, holder.data, message) } else { walk.report_layer(rule, message) }
        };
        let is_on_trail = std::ptr::eq(self.source, self.payload.source);
        let block = match walk.read(Data::loose(&bytes), security_block).result {
            Ok(block) => block,
            Err(fault) => {
                let cause = fault.map(|fault| fault.to_string()).unwrap_or_default();
                self.raise(Protection::Failed);
                return report(
                    walk,
                    (&rule::SECURITY_MALFORMED, format!("the {name} cannot be read: {cause}")),
                    is_on_trail,
                );
            }
        };
        let scope = block.parameters.number(&block::SCOPE).unwrap_or(DEFAULT_SCOPE) & DEFAULT_SCOPE;
        self.security.covers_primary |= block.targets.contains(&PRIMARY) || block::SCOPE_PRIMARY.is_set(scope);
        let mut refusals = Vec::new();
        for (index, &target) in block.targets.iter().enumerate() {
            let operation =
                Operation { holder, block: &block, bytes: &bytes, target, results: block.results.get(index), scope };
            let protection = match self.operate(&operation) {
                Ok(()) => Protection::Verified,
                Err((rule, cause)) => {
                    refusals.push((rule, format!("the {name} on block {target} {cause}")));
                    if rule.severity() == Severity::Error { Protection::Failed } else { Protection::NoKey }
                }
            };
            if protection == Protection::Failed || self.is_payload(target) {
                self.raise(protection);
            }
        }
        refusals.dedup_by_key(|(rule, _)| *rule);
        refusals.into_iter().for_each(|refusal| report(walk, refusal, is_on_trail));
    }

    fn operate(&mut self, operation: &Operation<'_>) -> Result<(), Refusal> {
        let Operation { holder, block, bytes, target, .. } = *operation;
        let unsupported = |cause: &str| Err((&rule::SECURITY_UNSUPPORTED, format!("was not checked: {cause}")));
        self.operations += 1;
        if block.context != if holder.kind == BIB { HMAC_SHA2 } else { AES_GCM } {
            return unsupported(&format!("its context is {}", block.context));
        } else if self.operations > MAX_OPERATIONS {
            return unsupported(&format!("the bundle has more than {MAX_OPERATIONS} security operations"));
        } else if self.payload.is_cut && self.is_payload(target) {
            return unsupported("the payload is not whole");
        }
        let target_block = self.bundle.blocks.iter().find(|block| block.number == target && target != PRIMARY);
        if target_block.is_none() && (target != PRIMARY || holder.kind == BCB) {
            return Err((&rule::SECURITY_MALFORMED, "has a target that the bundle lacks".into()));
        }
        let source = block.source.to_text(bytes);
        if self.keys.of(&source).next().is_none() {
            return Err((
                &rule::SECURITY_NO_KEY,
                format!("was not checked: there is no key for {source}; --keys gives them"),
            ));
        }
        let wrapped = block.parameters.bytes(&block::WRAPPED_KEY, bytes);
        let keys: Vec<_> = self
            .keys
            .of(&source)
            .filter_map(|key| wrapped.map_or_else(|| Some(key.to_vec()), |wrapped| crypto::unwrap_key(key, wrapped)))
            .collect();
        let succeeded = match target_block.filter(|_| holder.kind == BCB) {
            Some(target) => self.decrypt(operation, target, &keys)?,
            None => self.verify(operation, target_block, &keys)?,
        };
        let verb = if holder.kind == BIB { "verify" } else { "decrypt" };
        succeeded.then_some(()).ok_or_else(|| {
            (
                &rule::SECURITY_FAILED,
                format!("does not {verb} under any key for {source}: the bundle was changed, or the key is wrong"),
            )
        })
    }

    /// What the scope adds to a target's data (RFC 9173 §3.7, §4.7.2). The primary block as target adds nothing of its own.
    fn associated_data(&self, operation: &Operation<'_>, target: Option<&Block>) -> Vec<u8> {
        let mut data = Vec::new();
        cbor::write_head(&mut data, Major::Uint, operation.scope);
        if block::SCOPE_PRIMARY.is_set(operation.scope) && target.is_some() {
            data.extend(&self.primary);
        }
        let headers = [
            target.filter(|_| block::SCOPE_TARGET.is_set(operation.scope)),
            Some(operation.holder).filter(|_| block::SCOPE_SECURITY.is_set(operation.scope)),
        ];
        for number in headers.into_iter().flatten().flat_map(|block| [block.kind, block.number, block.flags]) {
            cbor::write_head(&mut data, Major::Uint, number);
        }
        data
    }

    fn verify(&self, operation: &Operation<'_>, target: Option<&Block>, keys: &[Vec<u8>]) -> Result<bool, Refusal> {
        let data = target.map_or(Some(&self.primary[..]), |target| self.plaintext(target));
        let data =
            data.ok_or_else(|| (&rule::SECURITY_NO_KEY, "was not checked: its target was not decrypted".to_owned()))?;
        let expected =
            operation.result(&block::HMAC).ok_or_else(|| (&rule::SECURITY_MALFORMED, "has no HMAC".to_owned()))?;
        let variant = operation.block.parameters.number(&block::SHA_VARIANT).unwrap_or(DEFAULT_SHA_VARIANT);
        let mut before = self.associated_data(operation, target);
        cbor::write_head(&mut before, Major::Bytes, data.len() as u64);
        let matches: Option<Vec<_>> =
            keys.iter().map(|key| crypto::hmac_matches(variant, key, &[&before, data], expected)).collect();
        matches
            .map(|matches| matches.contains(&true))
            .ok_or_else(|| (&rule::SECURITY_MALFORMED, format!("has the unknown SHA variant {variant}")))
    }

    fn decrypt(&mut self, operation: &Operation<'_>, target: &Block, keys: &[Vec<u8>]) -> Result<bool, Refusal> {
        let parameters = &operation.block.parameters;
        let iv = parameters
            .bytes(&block::IV, operation.bytes)
            .ok_or_else(|| (&rule::SECURITY_MALFORMED, "has no initialization vector".to_owned()))?;
        let key_length = match parameters.number(&block::AES_VARIANT).unwrap_or(DEFAULT_AES_VARIANT) {
            1 => 16,
            3 => 32,
            other => return Err((&rule::SECURITY_MALFORMED, format!("has the unknown AES variant {other}"))),
        };
        // Without a result, the tag is the end of the target's data.
        let sealed = [self.on_wire(target), operation.result(&block::TAG).unwrap_or_default()].concat();
        let aad = self.associated_data(operation, Some(target));
        let plaintext =
            keys.iter().filter(|key| key.len() == key_length).find_map(|key| crypto::decrypt(key, iv, &sealed, &aad));
        Ok(plaintext.map(|plaintext| self.decrypted.push((target.number, plaintext))).is_some())
    }
}

/// One security block's work on one of its targets.
struct Operation<'a> {
    holder: &'a Block,
    block: &'a SecurityBlock,
    /// What the spans of `block` count in.
    bytes: &'a [u8],
    target: u64,
    results: Option<&'a Items>,
    scope: u64,
}

impl Operation<'_> {
    fn result(&self, field: &Field) -> Option<&[u8]> {
        self.results?.bytes(field, self.bytes)
    }
}
