//! Hex as people paste it: plain, with any separators, or as the output of a dump tool.

use super::text::{counted, underline};

/// The most bytes that the `*` lines of all dumps in one text may stand for.
const MAX_REPEATED: usize = 1 << 20;

/// A run of hex, in the pieces that its lines gave. A dump with offsets is one piece.
pub(crate) type Paragraph = Vec<Vec<u8>>;

struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    fn error(&self, offset: usize, length: usize, cause: &str) -> String {
        let column = 1 + self.text[..offset].chars().count();
        format!("line {}, column {column}: {cause}\n{}", self.number, underline(self.text, offset, offset + length))
    }

    /// The line without the marks of a quoted mail.
    fn content(&self) -> &str {
        self.text.trim_start_matches(['>', ' ', '\t']).trim_end()
    }
}

/// Reads all hex in `text`. Blank lines, and dumps that start anew at offset 0, part the paragraphs.
pub(crate) fn parse(text: &str) -> Result<Vec<Paragraph>, String> {
    let is_remark = |line: &Line<'_>| line.content().starts_with('#') || line.content().starts_with("```");
    let lines: Vec<_> =
        text.lines().zip(1..).map(|(text, number)| Line { number, text }).filter(|line| !is_remark(line)).collect();
    let (mut paragraphs, mut allowance) = (Vec::new(), MAX_REPEATED);
    for lines in lines.split(|line| line.content().is_empty()).filter(|lines| !lines.is_empty()) {
        let Some(layout) = Layout::of(lines) else {
            paragraphs.push(plain(lines)?);
            continue;
        };
        for dump in lines.chunk_by(|_, next| !is_zero(split_offset(next.content()).0)) {
            paragraphs.push(vec![layout.read(dump, &mut allowance)?]);
        }
    }
    Ok(paragraphs)
}

fn plain(lines: &[Line<'_>]) -> Result<Paragraph, String> {
    lines.iter().map(plain_line).filter(|bytes| !bytes.as_ref().is_ok_and(Vec::is_empty)).collect()
}

fn plain_line(line: &Line<'_>) -> Result<Vec<u8>, String> {
    let (mut bytes, mut rest) = (Vec::new(), line.content());
    let offset = |rest: &str| nom::Offset::offset(line.text, rest);
    loop {
        rest = rest
            .trim_start_matches(|character: char| character.is_whitespace() || ",:;-_'\"[]{}()".contains(character));
        let prefix = ["0x", "0X", "\\x", "h'", "H'", "b'"]
            .into_iter()
            .find(|prefix| rest.starts_with(prefix) && (*prefix != "b'" || bytes.is_empty()));
        rest = &rest[prefix.map_or(0, str::len)..];
        let (digits, after) =
            rest.split_at(rest.find(|character: char| !character.is_ascii_hexdigit()).unwrap_or(rest.len()));
        // In `0x010x02` the second prefix begins with a digit.
        let (digits, after) = if after.starts_with(['x', 'X']) && digits.len() % 2 == 1 && digits.ends_with('0') {
            rest.split_at(digits.len() - 1)
        } else {
            (digits, after)
        };
        let stray = after.chars().next().filter(|next| next.is_alphabetic() || (digits.is_empty() && prefix.is_none()));
        match (stray, digits.len()) {
            (Some(stray), _) => {
                return Err(line.error(
                    offset(after),
                    stray.len_utf8(),
                    &format!("`{}` is no hex digit", stray.escape_debug()),
                ));
            }
            (_, 0) if after.is_empty() => return Ok(bytes),
            // C arrays drop a leading zero.
            (_, 1) if prefix.is_some() => bytes.extend(u8::from_str_radix(digits, 16)),
            _ => bytes.extend(hex::decode(digits).map_err(|_| {
                line.error(
                    offset(after) - 1,
                    1,
                    &format!("this digit is odd: a byte takes two, and here are {}", counted(digits.len(), "digit")),
                )
            })?),
        }
        rest = after;
    }
}

/// The first word without `0x` or colon, whether it had a colon, and the rest of the line.
fn split_offset(line: &str) -> (&str, bool, &str) {
    let (word, rest) = line.split_at(line.find([' ', '\t']).unwrap_or(line.len()));
    (word.trim_start_matches("0x").trim_end_matches(':'), word.ends_with(':'), rest)
}

fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_zero(offset: &str) -> bool {
    offset.len() >= 4 && offset.bytes().all(|digit| digit == b'0')
}

/// How a dump writes its bytes.
#[derive(Clone, Copy)]
struct Layout {
    /// The digits of a group.
    width: usize,
    radix: u32,
    /// `od` and plain `hexdump` print 16-bit numbers, which puts the second byte first.
    is_swapped: bool,
}

impl Layout {
    fn of(lines: &[Line<'_>]) -> Option<Self> {
        let (offset, has_colon, rest) = split_offset(lines[0].content());
        let width = rest.split_whitespace().next().filter(|group| is_hex(group))?.len();
        let is_offset = |line: &Line<'_>| line.content() == "*" || split_offset(line.content()).0.len() == offset.len();
        let is_dump = is_hex(offset)
            && offset.len() >= 4
            && (has_colon
                || (offset.len() != width
                    && (is_zero(offset) || (lines.len() > 1 && lines.iter().all(is_offset) && offset.ends_with('0')))));
        let is_od = !has_colon && offset.len() >= 6;
        is_dump.then_some(Self {
            width,
            radix: if is_od && width.is_multiple_of(3) { 8 } else { 16 },
            is_swapped: is_od && matches!(width, 4 | 6),
        })
    }

    /// The bytes of a line. They end at a wide gap, or at anything that is not one more group.
    fn bytes(self, mut rest: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        loop {
            let word = rest.trim_start();
            let gap = rest.len() - word.len();
            let group = word.split([' ', '\t']).next().unwrap_or_default();
            let is_apart = !bytes.is_empty() && gap > if self.width == 2 && bytes.len() % 16 == 8 { 2 } else { 1 };
            let fits = group.len() == self.width || (self.radix == 16 && group.len() < self.width);
            let values = match self.radix {
                8 => u16::from_str_radix(group, 8)
                    .ok()
                    .map(|number| number.to_be_bytes()[2 - self.width.min(6) / 3..].to_vec()),
                _ => hex::decode(group).ok(),
            };
            let Some(mut values) = values.filter(|_| !is_apart && fits && is_hex(group)) else { return bytes };
            if self.is_swapped {
                values.reverse();
            }
            bytes.extend(values);
            rest = &word[group.len()..];
        }
    }

    /// Offsets are hex, but for `od`, where they are octal; the bytes tell which. What `*` lines stand for is taken
    /// from `allowance`.
    fn read(self, lines: &[Line<'_>], allowance: &mut usize) -> Result<Vec<u8>, String> {
        let is_od_width = split_offset(lines[0].content()).0.len() == 7;
        let octal = is_od_width.then(|| self.read_with(lines, 8, allowance).ok()).flatten();
        octal.map_or_else(|| self.read_with(lines, 16, allowance), Ok)
    }

    fn read_with(self, lines: &[Line<'_>], radix: u32, allowance: &mut usize) -> Result<Vec<u8>, String> {
        let (mut bytes, mut row, mut first, mut repeats) = (Vec::new(), Vec::new(), None, false);
        for line in lines {
            let (offset, _, rest) = split_offset(line.content());
            let error = |cause: &str| line.error(nom::Offset::offset(line.text, offset), offset.len(), cause);
            if offset == "*" {
                repeats = true;
                continue;
            }
            let offset =
                usize::from_str_radix(offset, radix).map_err(|_| error("expected the offset of a dump's line"))?;
            let offset = offset.saturating_sub(*first.get_or_insert(offset));
            if std::mem::take(&mut repeats) {
                let length = offset.saturating_sub(bytes.len());
                *allowance = allowance.checked_sub(length).ok_or_else(|| {
                    error("the `*` lines up to here stand for more than the limit of 1 MiB; dump with -v, which writes none")
                })?;
                bytes.extend(row.iter().cycle().take(length));
            }
            // The last word of a 16-bit dump may be half padding.
            if !(bytes.len() - usize::from(self.is_swapped && !bytes.is_empty())..=bytes.len()).contains(&offset) {
                return Err(error(&format!(
                    "this offset does not follow the {} before it; is a line missing or damaged?",
                    counted(bytes.len(), "byte")
                )));
            }
            bytes.truncate(offset);
            row = self.bytes(rest);
            bytes.extend(&row);
        }
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_gives_the_same_bytes() {
        let expected = [b"\x01\x82abcdef0123456789ab\xff".to_vec()];
        let forms = [
            "0182616263646566303132333435363738396162FF",
            "h'0182 616263646566 303132333435363738396162 ff'",
            "{0x1, 0x82, 0x61,0x62, 0x63646566, 0x303132333435363738396162, 0xff};",
            "> 01:82:61:62:63:64:65:66:30:31:32:33:34:35:36:37:38:39:61:62:ff",
            "00000000: 0182 6162 6364 6566 3031 3233 3435 3637  ..abcdef01234567\n00000010: 3839 6162 ff                             89ab.",
            "00000000  01 82 61 62 63 64 65 66  30 31 32 33 34 35 36 37  |..abcdef01234567|\n00000010  38 39 61 62 ff                                    |89ab.|\n00000015",
            "0000000 01 82 61 62 63 64 65 66 30 31 32 33 34 35 36 37\n0000020 38 39 61 62 ff\n0000025",
            "0000000 8201 6261 6463 6665 3130 3332 3534 3736\n0000010 3938 6261 00ff\n0000015",
            "0000000 101001 061141 062143 063145 030460 031462 032464 033466\n0000020 034470 061141 000377\n0000025",
            "0000   01 82 61 62 63 64 65 66 30 31 32 33 34 35 36 37   ..abcdef01234567\n0010   38 39 61 62 ff                                    89ab.",
        ];
        for form in forms {
            assert_eq!(parse(form).unwrap(), std::slice::from_ref(&expected), "{form}");
        }
    }

    #[test]
    fn a_star_repeats_the_line_before_it() {
        let dump =
            "00000000  01 01 01 01 01 01 01 01  01 01 01 01 01 01 01 01  |................|\n*\n00000030  02\n00000031";
        assert_eq!(parse(dump).unwrap(), [[[vec![1; 48], vec![2]].concat()]]);
    }

    #[test]
    fn stars_have_one_limit_however_many_dumps_they_are_in() {
        let half = "00000000  01 02\n*\n00080002\n";
        assert_eq!(parse(&half.repeat(2)).unwrap().concat().concat().len(), MAX_REPEATED + 4);
        let refusal = parse(&half.repeat(3)).unwrap_err();
        assert!(refusal.starts_with("line 9, column 1: the `*` lines up to here stand for more than the limit"));
    }

    #[test]
    fn faults_are_named_with_their_place() {
        assert!(parse("0182\n01 8g").unwrap_err().starts_with("line 2, column 5: `g` is no hex digit"));
        assert!(parse("01821").unwrap_err().starts_with("line 1, column 5: this digit is odd"));
        assert!(parse("0000  01 02\n0010  03").unwrap_err().contains("is a line missing"));
    }
}
