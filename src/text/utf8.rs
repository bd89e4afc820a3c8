//! Single characters in bytes that may or may not be UTF-8.

#[inline(always)]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The character that `bytes` start with.
#[inline]
pub fn first_char(bytes: &[u8]) -> Option<char> {
    match *bytes {
        [ascii @ ..0x80, ..] => Some(char::from(ascii)),
        [lead @ 0xc2..0xe0, tail @ 0x80..0xc0, ..] => {
            char::from_u32(u32::from(lead & 0x1f) << 6 | u32::from(tail & 0x3f))
        }
        [lead @ 0xe1..0xf0, middle @ 0x80..0xc0, tail @ 0x80..0xc0, ..]
        | [lead @ 0xe0, middle @ 0xa0..0xc0, tail @ 0x80..0xc0, ..] => char::from_u32(
            u32::from(lead & 0xf) << 12 | u32::from(middle & 0x3f) << 6 | u32::from(tail & 0x3f),
        ),
        _ => bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next(),
    }
}

/// The character that `bytes` end with.
#[inline]
pub fn last_char(bytes: &[u8]) -> Option<char> {
    let len = 1 + bytes.iter().rev().take(4).position(|&byte| !is_continuation(byte))?;
    first_char(&bytes[bytes.len() - len..]).filter(|found| found.len_utf8() == len)
}

/// Whether position `at` lies inside a character.
#[inline]
pub fn splits_character(text: &[u8], at: usize) -> bool {
    let reaches = |back: usize| first_char(&text[at - back..]).is_some_and(|c| c.len_utf8() > back);
    text.get(at).is_some_and(|&byte| is_continuation(byte)) && (1..=at.min(3)).any(reaches)
}
