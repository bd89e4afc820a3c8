//! Digests and defanged names that are only a part of a word, and yet plainly indicators.
//!
//! `C:\Temp\bad[.]example\00112233445566778899aabbccddeeff.bin` has one of each.

use super::words::{Word, WordKind, may_be_in_url, undecorated};
use crate::pattern::indicator::{
    count_from, is_digest_length, is_fingerprint_length, is_label_byte, joins, pairs_len, port_len,
};
use crate::text::utf8::last_char;
use std::ops::Range;

/// The digests in `text` that touch no letter or digit, but for a `0x` before them. They may
/// have colons.
pub fn digests(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = if text.len() < 32 { text.len() } else { 0 };
    std::iter::from_fn(move || {
        loop {
            let mut start = end + text[end..].iter().position(u8::is_ascii_alphanumeric)?;
            end = start + count_from(text, start, u8::is_ascii_alphanumeric);
            let pairs = start..start + pairs_len(&text[start..]);
            end = end.max(pairs.end);
            if is_fingerprint_length(pairs.len())
                && text[pairs.clone()].iter().any(|it| !b"0:".contains(it))
            {
                return Some(pairs);
            }
            start += if text[start..end].starts_with(b"0x") { 2 } else { 0 };
            let digits = &text[start..end];
            // One digit over and over is padding.
            if is_digest_length(digits.len())
                && digits.iter().all(u8::is_ascii_hexdigit)
                && digits.iter().any(|&digit| digit != digits[0])
            {
                return Some(start..end);
            }
        }
    })
}

/// The run of labels and dots around the defanged dot at `fang`, and the indicator there, if any.
pub fn around_fang(line: &[u8], fang: usize) -> (Range<usize>, Option<Word>) {
    let run_of = |is_member: fn(u8) -> bool| {
        let is_in = |&byte: &u8| is_member(byte) || byte == b'.';
        fang - line[..fang].iter().rev().take_while(|&byte| is_in(byte)).count()
            ..fang + count_from(line, fang, is_in)
    };
    let run = run_of(is_label_byte);
    let word = match &line[..run.start] {
        // With the rest of a mailbox or a label lost, it would stand for far more than is meant.
        [.., before, b'@'] if !before.is_ascii_whitespace() => None,
        before if last_char(before).is_some_and(joins) => None,
        _ => name_in(line, run.clone()),
    };
    let address = || {
        let digits = undecorated(line, run_of(|byte| byte.is_ascii_digit()));
        Word::at(line, digits).filter(|word| word.kind == WordKind::Address)
    };
    (run.clone(), word.or_else(address))
}

/// The host that `run` starts with, and with it its path, without which it would be the whole site.
fn name_in(line: &[u8], run: Range<usize>) -> Option<Word> {
    /// A longer path is cut, which keeps the search linear.
    const LONGEST_PATH: usize = 2 << 10;
    let Range { start, end } = undecorated(line, run.clone());
    let slash = run.end + port_len(&line[run.end..]);
    if line.get(slash) == Some(&b'/') {
        let path = &line[slash..line.len().min(slash + LONGEST_PATH)];
        let len = count_from(path, 0, |&byte| may_be_in_url(byte) && !b",;|`".contains(&byte));
        return Word::at(line, undecorated(line, start..slash + len));
    }
    // No top-level domain goes on like `com-TLS` or `com_1`.
    let last_label = start + memchr::memrchr(b'.', &line[start..end])? + 1;
    let letters = count_from(&line[..end], last_label, u8::is_ascii_alphanumeric);
    Word::at(line, start..end).or_else(|| Word::at(line, start..last_label + letters))
}
