//! Appending numbers, hex and captured text to a `String`, quickly and safely.

use std::{
    borrow::Cow,
    fmt::{self, Write},
};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::ascii::{all_bytes, is_plain, is_plain_ascii, plain_length};

/// `write!` for a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {
        $crate::support::text::Append::put(&mut *$out, format_args!($($format)*))
    };
}
pub(crate) use put;

/// As many as can be copied without a call.
pub(crate) const BLANKS: &str = "                                ";

/// The numbers from `000` to `999`.
const TRIPLES: &str = {
    const DIGITS: [u8; 3000] = {
        let (mut digits, mut at) = ([0; 3000], 0);
        while at < digits.len() {
            digits[at] = b'0' + (at / 3 / [100, 10, 1][at % 3] % 10) as u8;
            at += 1;
        }
        digits
    };
    match str::from_utf8(&DIGITS) {
        Ok(text) => text,
        Err(_) => panic!("digits are ASCII"),
    }
};

/// What output code appends to its buffers.
pub(crate) trait Append {
    fn put(&mut self, text: fmt::Arguments<'_>);
    fn number(&mut self, number: impl itoa::Integer + TryInto<u32>);
    /// A number below 100.
    fn two_digits(&mut self, number: u8);
    /// A number below 1000.
    fn three_digits(&mut self, number: u32);
    /// `name (number)`, or the number alone.
    fn named_number(&mut self, name: Option<&str>, number: impl itoa::Integer + TryInto<u32>);
    /// The blanks that fill a column of `width` before `number`.
    fn pad_for(&mut self, number: u64, width: usize);
    /// Decimal, at the right of a column of `width`.
    fn padded(&mut self, number: u64, width: usize);
    /// Lower-case hex.
    fn hex(&mut self, bytes: &[u8]);
    fn hex_with_colons(&mut self, bytes: &[u8]);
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
    fn number(&mut self, number: impl itoa::Integer + TryInto<u32>) {
        match number.try_into() {
            Ok(small @ ..10) => self.push(char::from(b'0' + small as u8)),
            Ok(small @ ..100) => self.two_digits(small as u8),
            Ok(small @ ..1000) => self.three_digits(small),
            _ => write_long_number(self, number),
        }
    }

    #[inline(always)]
    fn three_digits(&mut self, number: u32) {
        let start = 3 * number as usize;
        self.push_str(&TRIPLES[start..start + 3]);
    }

    #[inline(always)]
    fn two_digits(&mut self, number: u8) {
        let start = 3 * usize::from(number);
        self.push_str(&TRIPLES[start + 1..start + 3]);
    }

    #[inline]
    fn named_number(&mut self, name: Option<&str>, number: impl itoa::Integer + TryInto<u32>) {
        let Some(name) = name else { return self.number(number) };
        self.push_str(name);
        self.push_str(" (");
        self.number(number);
        self.push(')');
    }

    #[inline(always)]
    fn pad_for(&mut self, number: u64, width: usize) {
        (1..width as u32).rev().take_while(|digits| number < 10_u64.pow(*digits)).for_each(|_| self.push(' '));
    }

    #[inline(always)]
    fn padded(&mut self, number: u64, width: usize) {
        self.pad_for(number, width);
        self.number(number);
    }

    fn hex(&mut self, bytes: &[u8]) {
        // Without a table, the compiler does many at a time.
        let pair = |byte: &u8| [byte >> 4, byte & 15].map(|nibble| nibble + if nibble < 10 { b'0' } else { b'a' - 10 });
        if let [_] | [_, _] = bytes {
            return bytes.iter().flat_map(pair).for_each(|digit| self.push(digit.into()));
        }
        let mut digits = [[0; 2]; 32];
        for chunk in bytes.chunks(digits.len()) {
            digits.iter_mut().zip(chunk).for_each(|(digits, byte)| *digits = pair(byte));
            self.push_str(str::from_utf8(digits[..chunk.len()].as_flattened()).unwrap_or_default());
        }
    }

    fn hex_with_colons(&mut self, bytes: &[u8]) {
        for (index, byte) in bytes.chunks(1).enumerate() {
            self.extend((index > 0).then_some(':'));
            self.hex(byte);
        }
    }

    #[inline]
    fn spaces(&mut self, count: usize) {
        // A copy of fixed length needs no call, so too much is written and then taken back.
        let end = self.len() + count;
        while self.len() < end {
            self.push_str(BLANKS);
        }
        self.truncate(end);
    }

    #[inline]
    fn safe(&mut self, text: &str) {
        if is_plain_ascii(text) { self.push_str(text) } else { write_escaped(self, text) }
    }

    fn json(&mut self, text: &str) {
        self.push('"');
        let is_literal = |byte: u8| is_plain(byte) & (byte != b'"') & (byte != b'\\');
        let mut rest = text;
        if !all_bytes(text.as_bytes(), is_literal) {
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

#[inline(never)]
fn write_long_number(out: &mut String, number: impl itoa::Integer + TryInto<u32>) {
    match number.try_into() {
        Ok(number @ ..1_000_000) => {
            out.number(number / 1000);
            out.three_digits(number % 1000);
        }
        _ => out.push_str(itoa::Buffer::new().format(number)),
    }
}

fn write_escaped(out: &mut String, mut text: &str) {
    while let (plain, rest) = text.split_at(plain_length(text))
        && let Some(character) = rest.chars().next()
    {
        out.push_str(plain);
        match character {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if character.is_ascii_control() => put!(out, "\\x{:02x}", u32::from(character)),
            _ if steers_terminal(character) => put!(out, "\\u{{{:x}}}", u32::from(character)),
            _ => out.push(character),
        }
        text = &rest[character.len_utf8()..];
    }
    out.push_str(text);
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
    fn numbers_read_as_the_standard_library_has_them() {
        for number in (0..19).flat_map(|power| [-1, 0, 1].map(|step| 10_i64.pow(power) + step)) {
            let mut out = String::new();
            out.number(-number);
            out.padded(number as u64, 5);
            assert_eq!(out, format!("{}{number:5}", -number));
        }
    }

    #[test]
    fn clipping_counts_cells() {
        assert_eq!(clip("日本語です", 6), "日本…");
        assert_eq!(clip("abc", 3), "abc");
        assert_eq!(clip("abc", 0), "");
    }
}
