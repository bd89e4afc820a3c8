//! A URL whose host and path stand in fields of their own, as in Zeek's `bad.example\t/a.php` or in
//! `{"uri":"/a.php","host":"bad.example"}`.
//!
//! The pattern does not know the log's format, so a field is whatever starts behind a blank, a quote
//! or a delimiter, perhaps with a label such as `uri=`. That leaves out the host in a referrer, and
//! the path in another URL's query.

use super::syntax::is_label_byte;
use crate::text::LineEnds;
use std::ops::Range;

/// How far from its host a path is looked for. Servers refuse a longer request or header, and a line
/// that is much longer holds many events.
const REACH: usize = 8 << 10;

/// How many slashes are looked at on each side, which keeps a line of many hosts linear.
const MOST_SLASHES: usize = 256;

/// Longer than the names that logs give their fields.
const LONGEST_LABEL: usize = 64;

/// Whether a field's value starts at `at`.
pub fn starts_field(text: &[u8], at: usize) -> bool {
    let start = match &text[..at] {
        [label @ .., b'=' | b':'] => {
            let bytes = label.iter().rev().take(LONGEST_LABEL);
            label.len() - bytes.take_while(|&&byte| is_label_byte(byte) || byte == b'.').count()
        }
        _ => at,
    };
    // Behind a label, two slashes are those of a scheme.
    let is_in_url = start < at && text[at..].starts_with(b"//");
    !is_in_url
        && text[..start].last().is_none_or(|&byte| byte <= b' ' || b"\"'(,;>[{|".contains(&byte))
}

/// The slashes that start a field in the record that holds `host`.
pub fn path_starts(
    text: &[u8],
    host: Range<usize>,
    line_ends: LineEnds,
) -> impl Iterator<Item = usize> {
    let ([a, b], from) = (line_ends.bytes, host.start.saturating_sub(REACH));
    let is_slash = |&at: &usize| text[at] == b'/';
    let before =
        memchr::memrchr3_iter(b'/', a, b, &text[from..host.start]).map(move |at| from + at);
    let after = memchr::memchr3_iter(b'/', a, b, &text[host.end..text.len().min(host.end + REACH)]);
    let after = after.map(move |at| host.end + at).take_while(is_slash).take(MOST_SLASHES);
    after.chain(before.take_while(is_slash).take(MOST_SLASHES)).filter(|&at| starts_field(text, at))
}
