//! Word characters: the one definition behind `-w` and `--token`.

use super::utf8::{first_char, last_char};
use crate::arch::ByteSet;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The ASCII word characters.
pub const WORD: ByteSet = ByteSet::of(&[(b'0', b'9'), (b'A', b'Z'), (b'_', b'_'), (b'a', b'z')]);

/// The first bytes of UTF-8 that begin only word characters: those of ASCII, of most Latin letters,
/// of Cyrillic, and of most of Chinese and Korean.
pub const WORD_FIRSTS: ByteSet = ByteSet::of(&[
    (b'0', b'9'),
    (b'A', b'Z'),
    (b'_', b'_'),
    (b'a', b'z'),
    (0xc4, 0xca),
    (0xd0, 0xd1),
    (0xd3, 0xd3),
    (0xe5, 0xe9),
    (0xeb, 0xec),
]);

/// The scripts that put no space beside a word, in order. Their text may touch a token.
pub const UNSPACED: [RangeInclusive<char>; 7] = [
    '\u{e00}'..='\u{109f}',    // Thai, Lao, Tibetan and Myanmar
    '\u{1100}'..='\u{11ff}',   // Korean, whose particles cling to a word
    '\u{1780}'..='\u{17ff}',   // Khmer
    '\u{2e80}'..='\u{a4cf}',   // Chinese, Japanese and Yi
    '\u{ac00}'..='\u{faff}',   // Korean, and more Chinese
    '\u{fe00}'..='\u{ffef}',   // Their half-width and full-width forms
    '\u{20000}'..='\u{3ffff}', // Rare Chinese
];

#[inline]
pub fn is_unspaced(character: char) -> bool {
    character >= *UNSPACED[0].start() && UNSPACED.iter().any(|range| range.contains(&character))
}

/// Whether Unicode takes `character` for part of a word. Its table needs a binary search, so the
/// answers for the first plane are kept.
#[inline(always)]
pub fn is_word_character(character: char) -> bool {
    /// A bit for each of 32 characters, below a bit that says they are known.
    static ROWS: [AtomicU64; 1 << 11] = [const { AtomicU64::new(0) }; _];

    #[cold]
    fn row_from(first: u32) -> u64 {
        let is_word = |code| char::from_u32(code).is_some_and(regex_syntax::is_word_character);
        (first..first + 32).rev().fold(1, |bits, code| bits << 1 | u64::from(is_word(code)))
    }

    let code = u32::from(character);
    let Some(row) = ROWS.get(code as usize / 32) else {
        return regex_syntax::is_word_character(character);
    };
    if row.load(Relaxed) == 0 {
        row.store(row_from(code & !31), Relaxed);
    }
    row.load(Relaxed) >> (code % 32) & 1 == 1
}

#[inline(always)]
pub fn starts_with_word(bytes: &[u8], unicode: bool) -> bool {
    match bytes.first() {
        Some(0x80..) => unicode && first_char(bytes).is_some_and(is_word_character),
        byte => byte.is_some_and(|&byte| WORD.contains(byte)),
    }
}

#[inline(always)]
pub fn ends_in_word(bytes: &[u8], unicode: bool) -> bool {
    match bytes.last() {
        Some(0x80..) => unicode && last_char(bytes).is_some_and(is_word_character),
        byte => byte.is_some_and(|&byte| WORD.contains(byte)),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn some_first_bytes_begin_only_word_characters() {
        let is_sure =
            |c: &char| super::WORD_FIRSTS.contains(c.encode_utf8(&mut [0; 4]).as_bytes()[0]);
        assert!(('\0'..=char::MAX).filter(is_sure).all(regex_syntax::is_word_character));
    }

    #[test]
    fn kept_answers_equal_unicodes() {
        assert!(
            ('\0'..=char::MAX)
                .all(|c| super::is_word_character(c) == regex_syntax::is_word_character(c))
        );
    }
}
