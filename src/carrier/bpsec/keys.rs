//! Users' keys, from a JWK Set (RFC 7517). Nothing here, an error least of all, ever shows one.

use std::{fmt, path::Path, sync::Arc};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD_INDIFFERENT};
use serde_json::Value;

use crate::support::text_file;

/// Symmetric keys, each with the EID of its security source.
#[derive(Clone, Default)]
pub(crate) struct Keys(Arc<[(String, Vec<u8>)]>);

impl fmt::Debug for Keys {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.0.iter().map(|(source, _)| source)).finish()
    }
}

impl Keys {
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let keys = text_file::read(path).map_err(|error| error.to_string()).and_then(|text| Self::parse(&text));
        keys.map_err(|cause| format!("{}: {cause}", path.display()))
    }

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        const FORM: &str = r#"expected a JWK Set like {"keys": [{"kty": "oct", "kid": "ipn:1.0", "k": "BASE64URL"}]}"#;
        let set: Value = serde_json::from_str(text)
            .map_err(|error| format!("it is no JSON at line {}, column {}; {FORM}", error.line(), error.column()))?;
        let entries = member(&set, "keys").and_then(Value::as_array).ok_or(FORM)?;
        let text = |entry, name| member(entry, name).and_then(Value::as_str).map(str::trim);
        let mut keys = Vec::new();
        for (number, entry) in (1..)
            .zip(entries)
            .filter(|(_, entry)| text(entry, "kty").is_none_or(|kind| kind.eq_ignore_ascii_case("oct")))
        {
            let source = text(entry, "kid")
                .ok_or_else(|| format!("key {number} has no `kid`; it must be the security source's EID"))?;
            let encoded =
                text(entry, "k").ok_or_else(|| format!("key {number} has no `k`"))?.replace('+', "-").replace('/', "_");
            let key = URL_SAFE_NO_PAD_INDIFFERENT.decode(encoded).ok().filter(|key| !key.is_empty());
            keys.push((source.to_owned(), key.ok_or_else(|| format!("the `k` of key {number} is not base64url"))?));
        }
        if keys.is_empty() { Err(format!("it holds no key of type `oct`; {FORM}")) } else { Ok(Self(keys.into())) }
    }

    pub(super) fn of<'a>(&'a self, source: &'a str) -> impl Iterator<Item = &'a [u8]> {
        self.0.iter().filter(move |(known, _)| known.eq_ignore_ascii_case(source)).map(|(_, key)| &key[..])
    }
}

fn member<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    object.as_object()?.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
}
