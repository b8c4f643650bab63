//! Finding out quickly that text is plain, as nearly all is.

#[inline]
pub(super) fn is_plain(byte: u8) -> bool {
    (0x20..0x7f).contains(&byte)
}

/// How many bytes at the start are printable ASCII.
pub(super) fn plain_length(text: &str) -> usize {
    let chunks = text.as_bytes().as_chunks::<16>().0;
    let whole = 16 * chunks.iter().take_while(|chunk| all_of(chunk, is_plain)).count();
    whole + text.as_bytes()[whole..].iter().take_while(|byte| is_plain(**byte)).count()
}

#[inline]
pub(super) fn is_plain_ascii(text: &str) -> bool {
    all_bytes(text.as_bytes(), is_plain)
}

/// Tests many bytes at a time, the last of them overlapping those before.
#[inline(always)]
pub(crate) fn all_bytes(bytes: &[u8], test: impl Fn(u8) -> bool + Copy) -> bool {
    if let Some(last) = bytes.last_chunk::<16>() {
        all_of(last, test) && bytes.as_chunks::<16>().0.iter().all(|chunk| all_of(chunk, test))
    } else if let Some((first, last)) = bytes.first_chunk::<8>().zip(bytes.last_chunk::<8>()) {
        all_of(first, test) & all_of(last, test)
    } else if let Some((first, last)) = bytes.first_chunk::<4>().zip(bytes.last_chunk::<4>()) {
        all_of(first, test) & all_of(last, test)
    } else {
        bytes.iter().all(|byte| test(*byte))
    }
}

/// Without an early exit, the compiler tests them all in one step.
#[inline(always)]
fn all_of<const LENGTH: usize>(bytes: &[u8; LENGTH], test: impl Fn(u8) -> bool) -> bool {
    bytes.iter().fold(true, |all, byte| all & test(*byte))
}

/// True if the text is printable ASCII, but for our own arrows, ellipses and times signs. No character that needs
/// an escape can be made of their bytes.
pub(crate) fn is_harmless(text: &str) -> bool {
    let is_known = |byte| "→…×".bytes().fold(is_plain(byte), |is_known, known| is_known | (byte == known));
    let (blocks, rest) = text.as_bytes().as_chunks::<128>();
    let is_sound = |bytes| all_bytes(bytes, is_plain) || all_bytes(bytes, is_known);
    blocks.iter().all(|block| all_of(block, is_plain) || all_of(block, is_known)) && is_sound(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_odd_character_is_found_at_any_place_in_text_of_any_length() {
        for (length, odd) in (0..40).flat_map(|length| ['\n', '\x7f', '\u{9b}', '\u{202e}'].map(|odd| (length, odd))) {
            let plain = "a".repeat(length);
            assert!(is_plain_ascii(&plain) && is_harmless(&format!("{plain} → … ×")));
            for place in 0..=length {
                let text = format!("{}{odd}{}", &plain[..place], &plain[place..]);
                assert!(!is_plain_ascii(&text) && !is_harmless(&text) && plain_length(&text) == place, "{text:?}");
            }
        }
    }
}
