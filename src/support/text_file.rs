//! The one place where a text file from a user is read, however an editor saved it.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest model, key, hex or report file.
pub(crate) const MAX_TEXT_FILE: u64 = 64 << 20;

pub(crate) fn read(path: &Path) -> io::Result<String> {
    read_bytes(File::open(path)?).map(|bytes| decode(&bytes))
}

pub(crate) fn read_bytes(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_TEXT_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_TEXT_FILE {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", MAX_TEXT_FILE >> 20)));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or UTF-32, and makes every line end `\n`.
///
/// Anything else is read as Windows-1252. All that our formats give meaning to is ASCII, so a wrong
/// guess at a legacy code page can change only prose.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => unmarked_encoding(bytes).decode(bytes).0.into_owned(),
    };
    // DOS tools end a file with Ctrl-Z, and joined files repeat the byte-order mark.
    text.trim_end_matches('\x1a')
        .replace('\u{feff}', "")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// Whether [`decode`] has to guess at the code page.
pub(crate) fn is_legacy(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_none() && !bytes.starts_with(&[0, 0]) && unmarked_encoding(bytes) == WINDOWS_1252
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    let (units, _) = bytes.as_chunks();
    units.iter().map(|unit| char::from_u32(read(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// The encoding to assume when there is no byte-order mark.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match bytes {
        [first, 0, second, 0, ..] if is_text(first) && is_text(second) => UTF_16LE,
        [0, first, 0, second, ..] if is_text(first) && is_text(second) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// The line, from 1, that holds the byte at `offset`.
pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "caf\u{e9}\r\nx\r";
        let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
            mark.encode_utf16().chain(text.encode_utf16()).flat_map(order).collect()
        };
        let saved = [
            format!("\u{feff}{text}").into_bytes(),
            b"caf\xe9\r\nx\n\x1a".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
            format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes), "caf\u{e9}\nx\n", "{bytes:02x?}");
        }
    }
}
