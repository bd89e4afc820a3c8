//! Digests that are written in pairs of digits with colons between, as OpenSSL and SSH write them.

use super::syntax::{count_from, is_digest_length};
use std::ops::Range;

/// The length of the pairs and their colons that `text` starts with.
pub fn pairs_len(text: &[u8]) -> usize {
    let mut len = 0;
    for start in (0..text.len()).step_by(3) {
        let is_pair =
            count_from(&text[..text.len().min(start + 3)], start, u8::is_ascii_alphanumeric) == 2
                && text[start..start + 2].iter().all(u8::is_ascii_hexdigit);
        if !is_pair || start > 0 && text[start - 1] != b':' {
            break;
        }
        len = start + 2;
    }
    len
}

/// Whether pairs and colons of this length are a digest.
pub fn is_fingerprint_length(len: usize) -> bool {
    len % 3 == 2 && is_digest_length(len - len / 3)
}

/// The fingerprint in a `run` of hexadecimal digits and colons.
pub fn fingerprint_in(text: &[u8], run: Range<usize>) -> Option<Range<usize>> {
    /// That of MD5. Times and hardware addresses end here.
    const SHORTEST: usize = 47;
    if run.len() < SHORTEST {
        return None;
    }
    // The run may begin in a label, such as `sha1:` or `MD5:`.
    let first_group = count_from(text, run.start, u8::is_ascii_hexdigit);
    let has_label =
        first_group != 2 || text[..run.start].last().is_some_and(u8::is_ascii_alphanumeric);
    let mut start = run.start + if has_label { first_group } else { 0 };
    start += count_from(text, start, |&byte| byte == b':');
    let len = pairs_len(&text[start..]);
    is_fingerprint_length(len).then_some(start..start + len)
}
