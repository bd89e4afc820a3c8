//! Where UTF-16 gives way to plain text.
//!
//! The sign is the byte of a newline that is not part of a newline in UTF-16. Some characters hold
//! that byte too: 上 is `0A 4E`, and 晚上 reads as `Zf`, a newline and `N`. So the run of bytes
//! without NUL around it must also prove to be plain text, by CRLF, by its length, or by a clear
//! start of UTF-16 behind it.

use super::units::{ByteOrder, MARK, NEWLINE, has_control, is_plain};
use memchr::{memchr, memrchr};

/// How far a run is followed beyond its first newline.
const REACH: usize = 4096;

/// A line is held back until it ends, or is this long.
const LONGEST_HELD: usize = 64 << 10;

/// About one Chinese character in five is two printable bytes. In Japanese, half may be kana, which
/// mostly are. So a run of this length is printable by chance once in 100,000 times or less.
const LONG_RUN: usize = 32;

/// The same where there is some other sign: a space, which is rare among those bytes.
const LONG_RUN_WITH_SPACE: usize = 16;

/// Last bytes without a line end are plain from this many on. Passwords are seldom shorter.
const SHORTEST_UNENDED: usize = 8;

/// How many bytes are UTF-16, and how many behind those are known to be plain. If any are, the
/// UTF-16 has ended.
pub struct End {
    pub utf16: usize,
    pub plain: usize,
}

/// Judges `text`, which starts as UTF-16. `is_all` says that no more will come.
pub fn find_end(text: &[u8], order: ByteOrder, is_all: bool) -> End {
    let (mut line, mut from) = (0, 0);
    // The first whole unit behind the last NUL before `end`.
    let run_start = |line: usize, end: usize| {
        memrchr(0, &text[line..end]).map_or(line, |nul| (line + nul + 2) & !1).min(end)
    };
    while let Some(at) = memchr(b'\n', &text[from..]).map(|at| from + at) {
        let unit = order.units(&text[at & !1..]).next();
        if unit == Some(NEWLINE) {
            line = (at & !1) + 2;
            from = line;
            continue;
        }
        // This is no character, but a newline that is a byte out of step. The line is judged anew.
        if unit == Some(NEWLINE.swap_bytes()) {
            return End { utf16: line, plain: 1 };
        }
        let (start, reach) = (run_start(line, at), text.len().min(at + REACH));
        let nul = memchr(0, &text[at..reach]).map(|nul| at + nul);
        // The first half of the next newline is not part of the run.
        let end =
            nul.map_or(reach, |nul| nul - usize::from(nul - 1 > at && text[nul - 1] == b'\n'));
        match plain_lines(&text[start..], at - start, end - start, order, is_all) {
            Some(0) if unit.is_some() => from = end,
            Some(0) if is_all => break,
            Some(0) | None => return End { utf16: line, plain: 0 },
            Some(plain) => return End { utf16: start, plain },
        }
    }
    if !is_all && text.len() - line < LONGEST_HELD {
        return End { utf16: line, plain: 0 };
    }
    let start = run_start(line, text.len());
    let run = &text[start..];
    if run == b"\n" || run.len() >= SHORTEST_UNENDED && is_plain(run, order) {
        return End { utf16: start, plain: run.len() };
    }
    End { utf16: if is_all { text.len() } else { text.len() & !1 }, plain: 0 }
}

/// How many bytes at the start of `text` are plain lines, or `None` if it takes more text to tell.
/// Its first newline is at `newline`, and its run without NUL goes up to `end`.
fn plain_lines(
    text: &[u8],
    newline: usize,
    end: usize,
    order: ByteOrder,
    is_all: bool,
) -> Option<usize> {
    // As one unit CRLF is U+0A0D, which is no character. As parts of two it occurs in Malayalam,
    // where every other byte is that of CR.
    let first = &text[..=newline];
    let is_unassigned = order == ByteOrder::Little && newline % 2 == 1;
    let is_malayalam = || newline < 3 || first[newline - 3] == b'\r' || has_control(first);
    if first.ends_with(b"\r\n") && (is_unassigned || !is_malayalam()) {
        return Some(first.len());
    }
    let len = memrchr(b'\n', &text[..end]).map_or(0, |last| last + 1);
    let (lines, rest) = text.split_at(len);
    let is_text = is_plain(lines, order);
    if is_text && (len >= LONG_RUN || len >= LONG_RUN_WITH_SPACE && lines.contains(&b' ')) {
        return Some(len);
    }
    if !is_all && (end == text.len() || is_text && matches!(rest, [_, 0] | [_, 0, _])) {
        return None;
    }
    // In the other byte order, 上 itself ends in the byte of a newline. So does any letter of Gurmukhi.
    let is_ended_clearly = order == ByteOrder::Little
        && len > 2
        && (matches!(rest, [] | [1..=0xff, 0, 1..=0xff, 0, ..])
            || order.units(rest).next() == Some(MARK));
    Some(if is_text && is_ended_clearly { len } else { 0 })
}
