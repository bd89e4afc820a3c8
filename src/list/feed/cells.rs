//! The cells of one row of a feed.

use crate::pattern::indicator::count_from;
use std::ops::Range;

/// Splits `row` at `delimiter`, or at blanks. The cells lose their quotes and the blanks around them.
pub fn cells(row: &[u8], delimiter: Option<u8>) -> impl Iterator<Item = &[u8]> {
    spans(row, delimiter).map(|span| content(&row[span]))
}

/// Where the cells are, with their quotes.
pub fn spans(row: &[u8], delimiter: Option<u8>) -> impl Iterator<Item = Range<usize>> {
    let is_delimiter =
        move |byte: &u8| delimiter.map_or(byte.is_ascii_whitespace(), |it| it == *byte);
    let is_padding = move |byte: &u8| byte.is_ascii_whitespace() && Some(*byte) != delimiter;
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next + count_from(row.get(next..)?, 0, is_padding);
        let quoted = start + quoted_len(&row[start..]);
        let end = quoted + count_from(row, quoted, |byte| !is_delimiter(byte));
        next = end + 1;
        Some(start..end)
    })
}

/// A `cell` without its quotes and the blanks around it.
pub fn content(cell: &[u8]) -> &[u8] {
    let quoted = quoted_len(cell);
    if quoted > 0 { &cell[1..quoted - 1] } else { cell }.trim_ascii()
}

/// Writes what a `cell` says, in which two quotes stand for one.
pub fn write_text(cell: &[u8], out: &mut Vec<u8>) {
    let (is_quoted, mut bytes) = (quoted_len(cell) > 0, content(cell).iter());
    while let Some(&byte) = bytes.next() {
        out.push(byte);
        if is_quoted && byte == b'"' {
            bytes.next();
        }
    }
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
