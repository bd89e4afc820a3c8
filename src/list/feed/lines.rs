//! Cutting a feed into lines.

use crate::text::BYTE_ORDER_MARK;

/// Takes off `text` the whole lines that hold its first `len` bytes and one more. They end in LF,
/// CRLF or CR.
#[inline]
pub fn take_lines<'a>(text: &mut &'a [u8], len: usize) -> &'a [u8] {
    let end = text.get(len..).and_then(|rest| memchr::memchr2(b'\n', b'\r', rest));
    let end = end.map_or(text.len(), |end| {
        len + end + 1 + usize::from(text[len + end..].starts_with(b"\r\n"))
    });
    let taken;
    (taken, *text) = text.split_at(end);
    taken
}

/// The lines of `text`, without their ends and byte-order marks.
#[inline]
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        Some(take_lines(&mut text, 0)).filter(|line| !line.is_empty()).map(content)
    })
}

/// `line` without its end and its byte-order mark.
#[inline]
pub fn content(line: &[u8]) -> &[u8] {
    let ([line @ .., b'\r', b'\n'] | [line @ .., b'\n' | b'\r'] | line) = line;
    line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
}
