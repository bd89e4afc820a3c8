//! Telling the encoding of text that has no byte-order mark, and whether a mark is one.

use super::mixed::{ByteOrder, has_control};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

/// Random bytes hold a lone surrogate in about 30 pairs, so this many tell them from UTF-16.
pub const JUDGED: usize = 4096;

/// The kind of UTF-16 that `head` looks like, though it has no mark: its zero bytes are nearly all
/// on one side of a pair, beside ASCII text.
pub fn guess_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let head = &head[..head.len().min(1024)];
    let pairs = memchr::memchr(0, head).and(Some(head.as_chunks::<2>().0))?;
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let with_zero = pairs.iter().filter(|pair| pair.contains(&0)).count();
    let fits = |zero: usize| {
        let count = pairs.iter().filter(|pair| pair[zero] == 0 && is_text(pair[1 - zero])).count();
        count >= 3 && count * 10 >= with_zero * 9 && count * 16 >= pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(zero, _)| fits(zero))
        .map(|(_, encoding)| encoding)
}

/// Whether `head`, which starts with the mark of `order`, goes on as text. Plain lines may follow its first.
pub fn is_text_in_utf16(head: &[u8], order: ByteOrder) -> bool {
    let mut units: Vec<u16> = order.units(&head[..head.len().min(JUDGED)]).collect();
    // A run of NULs counts once: a log may have been given room in advance.
    units.dedup_by(|a, b| *a == 0 && *b == 0);
    // The head may end inside a surrogate pair.
    units.pop_if(|last| *last == 0 || (0xd800..0xdc00).contains(last));
    let (mut odd, mut ascii, mut count) = (0, 0, 0);
    for character in char::decode_utf16(units).skip(1) {
        match character {
            Ok('\n') if odd == 0 => return true,
            Ok('\t'..='\r' | '\x1b' | ' '..='~') => ascii += 1,
            Ok(..' ' | '\u{e000}'..='\u{f8ff}' | '\u{fffe}' | '\u{ffff}') | Err(_) => odd += 1,
            Ok(_) => {}
        }
        count += 1;
    }
    // Of random units one in eight is odd. Text may have a few, or many if NUL ends its records.
    16 * odd <= count || 2 * ascii > count - odd
}

/// Whether `head` has the mark of UTF-32, and goes on with characters.
pub fn is_text_in_utf32(head: &[u8]) -> bool {
    let units = head[..head.len().min(JUDGED)].as_chunks().0;
    [u32::from_le_bytes, u32::from_be_bytes].iter().any(|unit| {
        let mut characters = units.iter().map(|&bytes| char::from_u32(unit(bytes)));
        characters.next() == Some(Some('\u{feff}')) && characters.all(|it| it.is_some())
    })
}

/// The name of the wide encoding that `head` may be in. It asks less than [`guess_utf16`], for where
/// a miss would leak a secret.
pub fn suspect_wide(head: &[u8]) -> Option<&'static str> {
    let head = &head[..head.len().min(JUDGED)];
    memchr::memchr(0, head)?;
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        is_prose(head.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes))))
    };
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let mut units: Vec<u16> = head.as_chunks().0.iter().map(|&bytes| unit(bytes)).collect();
        // The head may end inside a surrogate pair.
        units.pop_if(|last| (0xd800..0xdc00).contains(last));
        is_prose(char::decode_utf16(units).map(Result::ok))
    };
    // Any ASCII text, NUL bytes and all, is also Chinese in UTF-16.
    let is_narrow = head.utf8_chunks().all(|chunk| {
        let is_cut = chunk.invalid().as_ptr_range().end == head.as_ptr_range().end;
        (chunk.invalid().is_empty() || is_cut) && !has_control(chunk.valid().as_bytes())
    });
    match guess_utf16(head) {
        _ if utf32(u32::from_le_bytes) || utf32(u32::from_be_bytes) => Some("UTF-32"),
        Some(encoding) => Some(encoding.name()),
        None if is_narrow => None,
        None if utf16(u16::from_le_bytes) => Some(UTF_16LE.name()),
        None => utf16(u16::from_be_bytes).then(|| UTF_16BE.name()),
    }
}

/// Whether all are printable, a few at least, with a space or a line end among them.
fn is_prose(characters: impl Iterator<Item = Option<char>>) -> bool {
    let Some(text) = characters.collect::<Option<String>>() else { return false };
    text.chars().count() >= 4
        && text.contains([' ', '\n'])
        && !text.contains('\0')
        && !has_control(text.as_bytes())
}

/// Whether `list` is in the encoding that the user named for the text, and not in UTF-8.
pub fn is_list_in(named: &'static Encoding, list: &[u8]) -> bool {
    if named == UTF_8 || list.starts_with(b"\xef\xbb\xbf") {
        return false;
    }
    // These two can pass for UTF-8, but only with control bytes that a list has no other use for.
    let shows_itself = if named == UTF_16LE || named == UTF_16BE {
        list.len().is_multiple_of(2) && (list.contains(&0) || has_control(list))
    } else {
        named == ISO_2022_JP
            && list.is_ascii()
            && list.windows(2).any(|pair| matches!(pair, b"\x1b$" | b"\x1b("))
    };
    shows_itself || simdutf8::basic::from_utf8(list).is_err()
}
