//! A few bytes of text as one number.

/// The bytes in a word.
pub const WORD: usize = 8;

/// The bytes of `text` from `at`, which lies inside it, as a little-endian word with zeros past the
/// end. A short text is all near its end, so that case takes no branch of its own.
#[inline]
pub fn word_from(text: &[u8], at: usize) -> u64 {
    let start = at.min(text.len().saturating_sub(WORD));
    let word = match text[start..].first_chunk() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => text.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word >> (8 * (at - start))
}

/// The `len` bytes of `text` from `at`, one to eight of them, in the top of a word.
#[inline]
pub fn bytes_at(text: &[u8], at: usize, len: usize) -> u64 {
    word_from(text, at) << (8 * (WORD - len))
}
