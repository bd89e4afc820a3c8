//! Telling mail's quoted-printable (RFC 2045, section 6.7, and RFC 2047) from `width=40px`.

use crate::text::escape::number;
use std::ops::Range;

/// How surely an equals sign starts an escape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    None,
    /// It has two decimal digits, as many a setting has.
    Weak,
    Strong,
}

/// Judges the equals sign at `at`. Encoders write capitals and leave letters and digits alone, so
/// anything else counts only in a row of escapes.
#[inline]
pub fn evidence(text: &[u8], at: usize) -> Evidence {
    let byte_at = |at: usize| number(text.get(at..)?.strip_prefix(b"=")?, 2, 16);
    let Some(byte) = byte_at(at) else { return Evidence::None };
    let digits = &text[at + 1..at + 3];
    if byte_at(at + 3).is_some() || byte_at(at.wrapping_sub(3)).is_some() {
        Evidence::Strong
    } else if (byte as u8).is_ascii_alphanumeric() || digits.iter().any(u8::is_ascii_lowercase) {
        Evidence::None
    } else if digits.iter().all(u8::is_ascii_digit) {
        Evidence::Weak
    } else {
        Evidence::Strong
    }
}

/// The encoded text of the header's word `=?charset?q?text?=` that starts at `at`.
#[inline]
pub fn word_at(text: &[u8], at: usize) -> Option<Range<usize>> {
    /// The standard allows a word 75 bytes. Some programs fill a line, which may have 998.
    const LONGEST_WORD: usize = 998;
    let word = text[at..].strip_prefix(b"=?")?;
    let mut fields = word[..word.len().min(LONGEST_WORD)].splitn(4, |&byte| byte == b'?');
    let (charset, encoding, encoded) = (fields.next()?, fields.next()?, fields.next()?);
    let start = at + "=?".len() + charset.len() + "?q?".len();
    let is_word = encoding.eq_ignore_ascii_case(b"q") && fields.next()?.starts_with(b"=");
    is_word.then_some(start..start + encoded.len())
}

/// The encoded text of the word that follows the one with `encoded`, if only white space parts them.
pub fn word_after(text: &[u8], encoded: &Range<usize>) -> Option<Range<usize>> {
    let rest = text[encoded.end + "?=".len()..].trim_ascii_start();
    word_at(text, text.len() - rest.len())
}
