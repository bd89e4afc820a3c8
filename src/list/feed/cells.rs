//! The cells of one row of a feed.

use crate::pattern::indicator::count_from;

/// Splits `row` at `delimiter`, or at blanks. The cells lose their quotes and the blanks around them.
pub fn cells(row: &[u8], delimiter: Option<u8>) -> impl Iterator<Item = &[u8]> {
    let is_delimiter =
        move |byte: &u8| delimiter.map_or(byte.is_ascii_whitespace(), |it| it == *byte);
    let mut rest = Some(row);
    std::iter::from_fn(move || {
        let row = rest?;
        let is_padding = |byte: &u8| byte.is_ascii_whitespace() && Some(*byte) != delimiter;
        let row = &row[count_from(row, 0, is_padding)..];
        let quoted = quoted_len(row);
        let end = quoted + count_from(row, quoted, |byte| !is_delimiter(byte));
        rest = row.get(end + 1..);
        Some(if quoted > 0 { &row[1..quoted - 1] } else { &row[..end] }.trim_ascii())
    })
}

/// The length of the quoted text that `row` starts with, or 0.
fn quoted_len(row: &[u8]) -> usize {
    if !row.starts_with(b"\"") {
        return 0;
    }
    let mut quotes = memchr::memchr_iter(b'"', row).skip(1);
    while let Some(at) = quotes.next() {
        if row.get(at + 1) != Some(&b'"') {
            return at + 1;
        }
        quotes.next();
    }
    0
}
