//! The three primitives of RFC 9173. Each says only whether, never why not.

use aes_gcm::{
    AesGcm, KeyInit,
    aead::{Aead, Payload, consts},
    aes::{Aes128, Aes256},
};
use aes_kw::{KwAes128, KwAes192, KwAes256};
use hmac::{Hmac, Mac};
use sha2::{Sha256, Sha384, Sha512};

/// Whether `expected` is the whole HMAC of `parts`; none for a SHA variant that does not exist.
pub(super) fn hmac_matches(variant: u64, key: &[u8], parts: &[&[u8]], expected: &[u8]) -> Option<bool> {
    fn verify<M: Mac + hmac::KeyInit>(key: &[u8], parts: &[&[u8]], expected: &[u8]) -> bool {
        M::new_from_slice(key).is_ok_and(|mac| parts.iter().fold(mac, Mac::chain_update).verify_slice(expected).is_ok())
    }
    Some(match variant {
        5 => verify::<Hmac<Sha256>>(key, parts, expected),
        6 => verify::<Hmac<Sha384>>(key, parts, expected),
        7 => verify::<Hmac<Sha512>>(key, parts, expected),
        _ => return None,
    })
}

/// AES key wrap (RFC 3394), undone.
pub(super) fn unwrap_key(wrapping_key: &[u8], wrapped: &[u8]) -> Option<Vec<u8>> {
    let mut key = vec![0; wrapped.len().checked_sub(8).filter(|length| *length >= 16)?];
    let unwrapped = match wrapping_key.len() {
        16 => KwAes128::new_from_slice(wrapping_key).ok()?.unwrap_key(wrapped, &mut key),
        24 => KwAes192::new_from_slice(wrapping_key).ok()?.unwrap_key(wrapped, &mut key),
        _ => KwAes256::new_from_slice(wrapping_key).ok()?.unwrap_key(wrapped, &mut key),
    };
    unwrapped.is_ok().then_some(key)
}

/// The plaintext of `sealed`, which ends with its tag, if that tag is right.
pub(super) fn decrypt(key: &[u8], iv: &[u8], sealed: &[u8], aad: &[u8]) -> Option<Vec<u8>> {
    fn open<C: Aead + KeyInit>(key: &[u8], iv: &[u8], payload: Payload<'_, '_>) -> Option<Vec<u8>> {
        C::new_from_slice(key).ok()?.decrypt(iv.try_into().ok()?, payload).ok()
    }
    let payload = Payload { msg: sealed, aad };
    // The length of the IV is part of the cipher's type.
    macro_rules! by_iv_length {
        ($($length:literal $size:ident)*) => {
            match (key.len(), iv.len()) {
                $((16, $length) => open::<AesGcm<Aes128, consts::$size>>(key, iv, payload),
                (32, $length) => open::<AesGcm<Aes256, consts::$size>>(key, iv, payload),)*
                _ => None,
            }
        };
    }
    by_iv_length!(8 U8 9 U9 10 U10 11 U11 12 U12 13 U13 14 U14 15 U15 16 U16)
}
