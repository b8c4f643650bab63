//! Appending numbers, hex and captured text to a `String`, quickly and safely.

use std::{
    borrow::Cow,
    fmt::{self, Write},
    sync::LazyLock,
};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// `write!` for a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {
        $crate::support::text::Append::put(&mut *$out, format_args!($($format)*))
    };
}
pub(crate) use put;

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";

/// The numbers below 1000, each filled to five places. Every row of a tree starts with two of them.
static SMALL_NUMBERS: LazyLock<String> = LazyLock::new(|| (0..1000).map(|number| format!("{number:5}")).collect());

/// What output code appends to its buffers.
pub(crate) trait Append {
    fn put(&mut self, text: fmt::Arguments<'_>);
    fn number(&mut self, number: impl itoa::Integer);
    /// Decimal, filled with `fill` on the left up to `width`.
    fn padded(&mut self, number: u64, width: usize, fill: char);
    /// Lower-case hex.
    fn hex(&mut self, bytes: &[u8]);
    fn spaces(&mut self, count: usize);
    /// Text with everything that could steer a terminal written as an escape.
    fn safe(&mut self, text: &str);
    /// A JSON string, in quotes; it too is safe for a terminal.
    fn json(&mut self, text: &str);
}

impl Append for String {
    fn put(&mut self, text: fmt::Arguments<'_>) {
        // Writing to a string fails only if a `Display` of ours does, and none does.
        let _ = self.write_fmt(text);
    }

    #[inline]
    fn number(&mut self, number: impl itoa::Integer) {
        let mut buffer = itoa::Buffer::new();
        // A copy of fixed length needs no call.
        match buffer.format(number) {
            digits if digits.len() == 1 => self.push_str(&digits[..1]),
            digits if digits.len() == 2 => self.push_str(&digits[..2]),
            digits => self.push_str(digits),
        }
    }

    #[inline]
    fn padded(&mut self, number: u64, width: usize, fill: char) {
        if number < 1000 && width == 5 && fill == ' ' {
            return self.push_str(&SMALL_NUMBERS[5 * number as usize..][..5]);
        }
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(number);
        (digits.len()..width).for_each(|_| self.push(fill));
        self.push_str(digits);
    }

    fn hex(&mut self, bytes: &[u8]) {
        let mut digits = [0; 128];
        for chunk in bytes.chunks(digits.len() / 2) {
            for (pair, byte) in digits.chunks_exact_mut(2).zip(chunk) {
                pair.copy_from_slice(&[HEX_DIGITS[usize::from(byte >> 4)], HEX_DIGITS[usize::from(byte & 15)]]);
            }
            self.push_str(str::from_utf8(&digits[..chunk.len() * 2]).unwrap_or_default());
        }
    }

    #[inline]
    fn spaces(&mut self, count: usize) {
        let end = self.len() + count;
        while self.len() < end {
            self.push_str("                                ");
        }
        self.truncate(end);
    }

    fn safe(&mut self, text: &str) {
        if is_plain_ascii(text) {
            return self.push_str(text);
        }
        for character in text.chars() {
            match character {
                ' '..='~' => self.push(character),
                '\n' => self.push_str("\\n"),
                '\r' => self.push_str("\\r"),
                '\t' => self.push_str("\\t"),
                _ if character.is_ascii_control() => put!(self, "\\x{:02x}", u32::from(character)),
                _ if steers_terminal(character) => put!(self, "\\u{{{:x}}}", u32::from(character)),
                _ => self.push(character),
            }
        }
    }

    fn json(&mut self, text: &str) {
        self.push('"');
        let is_literal = |byte: u8| (0x20..0x7f).contains(&byte) & (byte != b'"') & (byte != b'\\');
        let mut rest = text;
        if !all_bytes(text, is_literal) {
            while let Some(at) = rest.bytes().position(|byte| !is_literal(byte)) {
                self.push_str(&rest[..at]);
                let mut characters = rest[at..].chars();
                match characters.next().unwrap_or_default() {
                    '"' => self.push_str("\\\""),
                    '\\' => self.push_str("\\\\"),
                    '\n' => self.push_str("\\n"),
                    '\r' => self.push_str("\\r"),
                    '\t' => self.push_str("\\t"),
                    other if steers_terminal(other) => put!(self, "\\u{:04x}", u32::from(other)),
                    other => self.push(other),
                }
                rest = characters.as_str();
            }
        }
        self.push_str(rest);
        self.push('"');
    }
}

fn is_plain_ascii(text: &str) -> bool {
    all_bytes(text, |byte| (0x20..0x7f).contains(&byte))
}

/// Tests eight bytes at a time, the last eight overlapping those before, which the compiler does in one step each.
#[inline]
fn all_bytes(text: &str, test: impl Fn(u8) -> bool) -> bool {
    let all = |bytes: &[u8; 8]| bytes.iter().fold(true, |all, byte| all & test(*byte));
    match text.as_bytes().last_chunk() {
        Some(last) => all(last) && text.as_bytes().as_chunks().0.iter().all(all),
        None => text.bytes().all(&test),
    }
}

/// Control characters, line separators and the marks that reorder text.
pub(crate) fn steers_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// See [`Append::safe`].
pub(crate) fn safe(text: &str) -> Cow<'_, str> {
    if is_plain_ascii(text) {
        return Cow::Borrowed(text);
    }
    let mut out = String::new();
    out.safe(text);
    Cow::Owned(out)
}

/// Bytes as text; what is not UTF-8 becomes U+FFFD.
pub(crate) fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

/// The bytes as text, if a person would call them text.
pub(crate) fn printable(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| !text.is_empty() && !text.chars().any(steers_terminal))
}

/// Cuts `text` to at most `columns` cells of a terminal, ending it with an ellipsis if anything was lost.
pub(crate) fn clip(text: &str, columns: usize) -> Cow<'_, str> {
    if text.len() <= columns || text.width() <= columns {
        return Cow::Borrowed(text);
    }
    let mut used = 0;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used < columns
    };
    Cow::Owned(text.chars().take_while(fits).chain((columns > 0).then_some('…')).collect())
}

/// "1 frame", "2 frames".
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match (count.try_into().unwrap_or(u64::MAX), noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (count, Some(stem)) if !stem.ends_with(['a', 'e', 'o']) => format!("{count} {stem}ies"),
        (count, _) => format!("{count} {noun}s"),
    }
}

/// Two lines: `line`, and carets under its bytes from `start` to `end`. A long line is cut to the part that matters.
pub(crate) fn underline(line: &str, start: usize, end: usize) -> String {
    const CONTEXT: usize = 60;
    let start = line.floor_char_boundary(start);
    let end = line.floor_char_boundary(end.clamp(start, start + CONTEXT));
    let first = line.floor_char_boundary(start.saturating_sub(CONTEXT));
    let before = format!("{}{}", if first > 0 { "…" } else { "" }, safe(&line[first..start]));
    let marked = safe(&line[start..end]);
    let after = safe(&line[end..]);
    let carets = "^".repeat(marked.width().max(1));
    format!("  {before}{marked}{}\n  {}{carets}", clip(&after, CONTEXT), " ".repeat(before.width()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steering_characters_become_escapes() {
        assert_eq!(safe("a\x1b[2J\u{202e}é\n\u{9b}"), "a\\x1b[2J\\u{202e}é\\n\\u{9b}");
    }

    #[test]
    fn json_strings_parse_back_and_hold_no_raw_control() {
        let text = "q\"\\\x7f\u{202e}\0é😀";
        let mut out = String::new();
        out.json(text);
        assert!(!out.chars().any(steers_terminal));
        assert_eq!(serde_json::from_str::<String>(&out).unwrap(), text);
    }

    #[test]
    fn clipping_counts_cells() {
        assert_eq!(clip("日本語です", 6), "日本…");
        assert_eq!(clip("abc", 3), "abc");
        assert_eq!(clip("abc", 0), "");
    }
}
